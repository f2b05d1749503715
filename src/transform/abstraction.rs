//! Gate-level abstraction (Mishchenko et al., DATE'13): finds the gates and latches that suffice to
//! clear the first steps, when all others are inputs.
//!
//! A spurious path adds the signals that explain what the real circuit does instead. Once its
//! step is clear, those of them that are outside the solver's core go again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Version;
use super::cut::cut;
use crate::control::{Control, Stopped};
use crate::evidence::Stimulus;
use crate::ir::{Aig, Node, Reset};
use crate::logic::{Lit, Var};
use crate::sat::{Cadical, Query, SatLit, Solver};

pub(crate) enum Deepening {
    /// Clear, and whether that took more signals.
    Clear {
        has_grown: bool,
    },
    Fails(Stimulus),
    TooHard,
}

pub(crate) struct GateAbstraction<'a> {
    aig: &'a Aig,
    control: &'a Control,
    solver: Cadical,
    /// By step.
    images: Vec<FxHashMap<Var, SatLit>>,
    /// By variable. Inputs are never cut.
    is_cut: Vec<bool>,
    kept: Vec<Var>,
    /// Added for the open step, each with the literal that switches it on.
    on_trial: Vec<(Var, SatLit)>,
    cleared_steps: usize,
}

/// The real circuit's values, by step and variable.
struct Values(Vec<Vec<bool>>);

impl Values {
    fn value(&self, step: usize, lit: Lit) -> bool {
        self.0[step][lit.var().index()] != lit.is_negated()
    }
}

impl<'a> GateAbstraction<'a> {
    pub(crate) fn new(aig: &'a Aig, control: &'a Control) -> GateAbstraction<'a> {
        GateAbstraction {
            aig,
            control,
            solver: Cadical::new(control),
            images: Vec::new(),
            is_cut: (0..aig.var_count())
                .map(|index| index > aig.inputs)
                .collect(),
            kept: Vec::new(),
            on_trial: Vec::new(),
            cleared_steps: 0,
        }
    }

    pub(crate) fn cleared_steps(&self) -> usize {
        self.cleared_steps
    }

    pub(crate) fn kept_signals(&self) -> usize {
        self.kept.len() + self.on_trial.len()
    }

    /// The abstraction as a version after `concrete`, whose circuit it must be of.
    pub(crate) fn version<'v>(&self, concrete: &Version<'v>) -> Result<Version<'v>, Stopped> {
        let mut version = concrete.clone();
        version.change(self.control, |aig| cut(aig, &self.is_cut))?;
        Ok(version)
    }

    /// Refines until the first open step is clear.
    pub(crate) fn deepen(&mut self, conflict_limit: Option<u32>) -> Result<Deepening, Stopped> {
        let last = self.cleared_steps;
        if self.images.len() == last {
            self.images.push(FxHashMap::default());
            for position in 0..self.kept.len() {
                self.define(last, self.kept[position], SatLit::TRUE);
            }
            for &constraint in &self.aig.constraints {
                let holds = self.lit(last, constraint);
                self.solver.add_clause(&[holds]);
            }
        }
        let bad = self.lit(last, self.aig.bads[0]);
        loop {
            let switches = self.on_trial.iter().map(|&(_, switch)| switch);
            let assumptions: Vec<SatLit> = switches.chain([bad]).collect();
            match self.solver.ask(Query {
                assumptions: &assumptions,
                clause: None,
                conflict_limit,
            })? {
                None => return Ok(Deepening::TooHard),
                Some(false) => break,
                Some(true) => {}
            }
            let run = self.simulate()?;
            let wrong = self.wrong_cuts(&run);
            if wrong.is_empty() {
                let aig = self.aig;
                return Ok(Deepening::Fails(Stimulus {
                    initial: run.0[0][1 + aig.inputs..aig.first_gate()].to_vec(),
                    inputs: run
                        .0
                        .iter()
                        .map(|values| values[1..=aig.inputs].to_vec())
                        .collect(),
                }));
            }
            for var in self.explanation(&run, wrong) {
                let switch = self.solver.new_var();
                (0..=last).for_each(|step| self.define(step, var, switch));
                self.is_cut[var.index()] = false;
                self.on_trial.push((var, switch));
            }
        }
        let size = self.kept.len();
        let judged: Vec<bool> = self
            .on_trial
            .iter()
            .map(|&(_, switch)| self.solver.failed(switch))
            .collect();
        for ((var, switch), is_needed) in self.on_trial.drain(..).zip(judged) {
            self.solver.add_clause(&[switch.negate_if(!is_needed)]);
            self.is_cut[var.index()] = !is_needed;
            self.kept.extend(is_needed.then_some(var));
        }
        self.solver.add_clause(&[!bad]);
        self.cleared_steps += 1;
        Ok(Deepening::Clear {
            has_grown: self.kept.len() > size,
        })
    }

    fn lit(&mut self, step: usize, lit: Lit) -> SatLit {
        if lit.is_constant() {
            return SatLit::constant(lit == Lit::TRUE);
        }
        let image = self.images[step]
            .entry(lit.var())
            .or_insert_with(|| self.solver.new_var());
        image.negate_if(lit.is_negated())
    }

    fn define(&mut self, step: usize, var: Var, switch: SatLit) {
        let own = self.lit(step, var.lit());
        let operands = match self.aig.node(var) {
            Node::Gate(operands) => operands.map(|lit| self.lit(step, lit)),
            Node::Latch(latch) => match (step.checked_sub(1), self.aig.latch(latch)) {
                (Some(earlier), latch) => [self.lit(earlier, latch.next), SatLit::TRUE],
                (None, latch) => match latch.reset {
                    Reset::To(value) => [self.lit(0, value), SatLit::TRUE],
                    Reset::Free => return,
                },
            },
            Node::Constant | Node::Input(_) => return,
        };
        self.solver.add_switched_and(switch, own, operands);
    }

    /// In the solver's model.
    fn guess(&self, step: usize, lit: Lit) -> bool {
        let image = self.images[step].get(&lit.var());
        (image.and_then(|&image| self.solver.value(image)) == Some(true)) != lit.is_negated()
    }

    /// Runs the real circuit on the model's inputs.
    fn simulate(&self) -> Result<Values, Stopped> {
        let (aig, mut run) = (self.aig, Values(Vec::new()));
        for step in 0..self.images.len() {
            self.control.spend(aig.var_count() as u64 / 8)?;
            let mut values: Vec<bool> = Vec::with_capacity(aig.var_count());
            values.push(false);
            values.extend(aig.input_vars().map(|var| self.guess(step, var.lit())));
            values.extend(aig.each_latch().map(|(var, latch)| {
                match step.checked_sub(1) {
                    Some(earlier) => run.value(earlier, latch.next),
                    None => latch
                        .reset
                        .constant()
                        .unwrap_or_else(|| self.guess(0, var.lit())),
                }
            }));
            for gate in &aig.gates {
                let [a, b] = gate.map(|lit| values[lit.var().index()] != lit.is_negated());
                values.push(a & b);
            }
            run.0.push(values);
        }
        Ok(run)
    }

    /// The cut signals whose wrong values lead to the model's failure. None if it is real.
    fn wrong_cuts(&self, run: &Values) -> Vec<(usize, Var)> {
        let (aig, last) = (self.aig, self.cleared_steps);
        let constraints =
            (0..=last).flat_map(|step| aig.constraints.iter().map(move |&lit| (step, lit)));
        let mut goals = [(last, aig.bads[0])].into_iter().chain(constraints);
        let mut pending: Vec<(usize, Lit)> = goals
            .find(|&(step, lit)| !run.value(step, lit))
            .into_iter()
            .collect();
        let mut seen: FxHashSet<(usize, Var)> = FxHashSet::default();
        let mut wrong: Vec<(usize, Var)> = Vec::new();
        while let Some((step, lit)) = pending.pop() {
            if self.guess(step, lit) == run.value(step, lit) || !seen.insert((step, lit.var())) {
                continue;
            }
            match aig.node(lit.var()) {
                _ if self.is_cut[lit.var().index()] => wrong.push((step, lit.var())),
                Node::Gate(operands) => pending.extend(operands.map(|operand| (step, operand))),
                Node::Latch(latch) => pending.push((step - 1, aig.latch(latch).next)),
                Node::Constant | Node::Input(_) => {}
            }
        }
        wrong
    }

    /// The cut signals that it takes to give those in `pending` their real values.
    fn explanation(&self, run: &Values, mut pending: Vec<(usize, Var)>) -> Vec<Var> {
        let mut seen: FxHashSet<(usize, Var)> = FxHashSet::default();
        while let Some((step, var)) = pending.pop() {
            if !self.is_cut[var.index()] || !seen.insert((step, var)) {
                continue;
            }
            match self.aig.node(var) {
                Node::Gate(operands) if run.value(step, var.lit()) => {
                    pending.extend(operands.map(|lit| (step, lit.var())))
                }
                Node::Gate(operands) => {
                    let zeros = operands.into_iter().filter(|&lit| !run.value(step, lit));
                    let cheapest =
                        zeros.min_by_key(|lit| (self.is_cut[lit.var().index()], lit.var()));
                    pending.extend(cheapest.map(|lit| (step, lit.var())));
                }
                Node::Latch(latch) if step > 0 => {
                    pending.push((step - 1, self.aig.latch(latch).next.var()))
                }
                _ => {}
            }
        }
        let mut vars: Vec<Var> = seen.into_iter().map(|(_, var)| var).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }
}
