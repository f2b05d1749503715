//! Checks a lasso whose loop does not bring every latch back, as with a wide counter.
//!
//! The loop's inputs are repeated for ever. Each pass then starts in another state, so the check is
//! an induction over the passes. Its invariant is the largest set of constants and equalities,
//! among the signals of the loop's first step, that a pass preserves (van Eijk, TCAD 2000).

use rustc_hash::FxHashMap;

use super::formula::Formulas;
use crate::control::{Control, Stopped};
use crate::evidence::Lasso;
use crate::ir::{Aig, LitMap, Node, Simulator};
use crate::logic::{Lit, Var};

/// Whether the constraints hold for ever, and every pass of the loop makes each of `signals` true.
/// False also where that holds for a reason which no such invariant states.
pub(crate) fn repeats_fairly(
    aig: &Aig,
    signals: &[Lit],
    lasso: &Lasso,
    control: &Control,
) -> Result<bool, Stopped> {
    let Some((stem, steps @ [first, ..])) = lasso.path.inputs.split_at_checked(lasso.start) else {
        return Ok(false);
    };
    let mut simulator = lasso.path.first_step(aig);
    if !run(&mut simulator, stem, first, control)? {
        return Ok(false);
    }
    let cone = aig.cone_of_influence(signals.iter().chain(&aig.constraints).copied());
    let mut induction = Induction {
        aig,
        steps,
        cone: aig.signals().filter(|var| cone[var.index()]).collect(),
        leaders: LitMap::identity(aig.var_count()),
        control,
    };
    for &var in &induction.cone {
        induction
            .leaders
            .set(var, Lit::constant(simulator.bit(var.lit())));
    }
    loop {
        // Simulation refutes most equalities, and costs less than a solver.
        run(&mut simulator, steps, first, control)?;
        while induction.split(&simulator) {
            run(&mut simulator, steps, first, control)?;
        }
        let mut pass = induction.pass(signals)?;
        let is_kept = pass.formulas.all(pass.kept);
        pass.premises.push(!is_kept);
        let Some(state) = pass
            .formulas
            .example(&pass.premises, &pass.latches, control)?
        else {
            pass.premises.pop();
            return pass.formulas.entails(pass.premises, pass.fair, control);
        };
        simulator.set_state(&state);
    }
}

/// Takes `steps`, and evaluates the one after them under `then`. False if they break a constraint.
fn run(
    simulator: &mut Simulator<'_>,
    steps: &[Vec<bool>],
    then: &[bool],
    control: &Control,
) -> Result<bool, Stopped> {
    let mut is_legal = true;
    for inputs in steps {
        control.checkpoint()?;
        simulator.set_inputs(inputs);
        simulator.evaluate();
        is_legal &= simulator.constrained() != 0;
        simulator.advance();
    }
    simulator.set_inputs(then);
    simulator.evaluate();
    Ok(is_legal)
}

struct Induction<'a> {
    aig: &'a Aig,
    /// The inputs of the loop.
    steps: &'a [Vec<bool>],
    /// The signals that can influence the constraints or the property, operands first.
    cone: Vec<Var>,
    /// The invariant: each of those equals its leader, which is the lowest signal of its class.
    leaders: LitMap,
    control: &'a Control,
}

/// One pass from any state of the invariant.
struct Pass {
    formulas: Formulas,
    /// Their values at its start.
    latches: Vec<Lit>,
    premises: Vec<Lit>,
    /// The invariant holds after it.
    kept: Vec<Lit>,
    /// It meets the constraints, and sees every signal.
    fair: Vec<Lit>,
}

impl Induction<'_> {
    /// Weakens the invariant until the simulated step meets it. False if it did already.
    fn split(&mut self, simulator: &Simulator<'_>) -> bool {
        let mut successors: FxHashMap<Var, Lit> = FxHashMap::default();
        for &var in &self.cone {
            let leader = self.leaders.get(var.lit());
            debug_assert!(leader.var() <= var);
            if simulator.bit(var.lit()) != simulator.bit(leader) {
                let flips = leader.is_negated();
                let successor = successors
                    .entry(leader.var())
                    .or_insert(var.lit().negate_if(flips));
                self.leaders.set(var, successor.negate_if(flips));
            }
        }
        !successors.is_empty()
    }

    /// The signals of one step. With `equalities`, each gate is read as its leader, and that they
    /// are equal is added there.
    fn step(
        &self,
        formulas: &mut Formulas,
        latches: &[Lit],
        inputs: &[bool],
        mut equalities: Option<&mut Vec<Lit>>,
    ) -> Result<LitMap, Stopped> {
        self.control.spend(self.cone.len() as u64)?;
        let mut values = LitMap::identity(self.aig.var_count());
        for &var in &self.cone {
            let own = match self.aig.node(var) {
                Node::Constant => Lit::FALSE,
                Node::Input(position) => Lit::constant(inputs[position]),
                Node::Latch(latch) => latches[latch.index()],
                Node::Gate([a, b]) => formulas.both(values.get(a), values.get(b)),
            };
            values.set(var, own);
            if let Some(equalities) = &mut equalities {
                let leader = values.get(self.leaders.get(var.lit()));
                equalities.push(formulas.same(own, leader));
                values.set(var, leader);
            }
        }
        Ok(values)
    }

    fn pass(&self, signals: &[Lit]) -> Result<Pass, Stopped> {
        let (aig, mut formulas) = (self.aig, Formulas::new());
        let first: Vec<Lit> = aig.latch_vars().map(|_| formulas.unknown()).collect();
        let (mut premises, mut kept, mut fair): (Vec<Lit>, Vec<Lit>, Vec<Lit>) = Default::default();
        let (mut latches, mut seen) = (first.clone(), vec![Lit::FALSE; signals.len()]);
        for (number, inputs) in self.steps.iter().enumerate() {
            let assumed = (number == 0).then_some(&mut premises);
            let values = self.step(&mut formulas, &latches, inputs, assumed)?;
            fair.extend(aig.constraints.iter().map(|&lit| values.get(lit)));
            for (seen, &signal) in seen.iter_mut().zip(signals) {
                *seen = !formulas.both(!*seen, !values.get(signal));
            }
            for latch in self.cone.iter().filter_map(|&var| aig.latch_of(var)) {
                latches[latch.index()] = values.get(aig.latch(latch).next);
            }
        }
        fair.extend(seen);
        self.step(&mut formulas, &latches, &self.steps[0], Some(&mut kept))?;
        Ok(Pass {
            formulas,
            latches: first,
            premises,
            kept,
            fair,
        })
    }
}
