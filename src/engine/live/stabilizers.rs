//! Stabilizing constraints (Claessen and Sörensson, FMCAD 2012): what must hold on every fair loop.

use crate::control::{Control, Stopped};
use crate::encode::{Start, System, Unroller};
use crate::ir::Aig;
use crate::logic::{Lit, Var};
use crate::sat::{Cadical, Query, Solver};

/// A function of the latches, and a fact about it in the steps that obey all earlier stabilizers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stabilizer {
    pub(super) lit: Lit,
    /// With none, `lit` never falls, so it is constant on a loop. Otherwise it never changes, and
    /// this signal is false while it is true, so it is false on a fair loop.
    pub(super) silences: Option<usize>,
}

/// Steps that the solver has found, with a bit for each. One refutes candidates for as long as it
/// obeys the stabilizers, which spares most queries of the later passes.
struct Examples {
    /// By variable, before and after the step.
    values: [Vec<Vec<u64>>; 2],
    watched: Vec<(usize, Var)>,
    is_valid: Vec<u64>,
    count: usize,
}

impl Examples {
    fn record(&mut self, steps: &Unroller<'_, Cadical>) {
        let (word, bit) = (self.count / 64, self.count % 64);
        self.is_valid.resize(word + 1, 0);
        self.is_valid[word] |= 1 << bit;
        for &(step, var) in &self.watched {
            let words = &mut self.values[step][var.index()];
            words.resize(word + 1, 0);
            words[word] |= u64::from(steps.value(step, var.lit()) == Some(true)) << bit;
        }
        self.count += 1;
    }

    fn with_both(&self, word: usize, both: Case) -> u64 {
        let bits = |(step, lit): (usize, Lit)| {
            self.values[step][lit.var().index()][word] ^ u64::from(lit.is_negated()).wrapping_neg()
        };
        self.is_valid[word] & bits(both[0]) & bits(both[1])
    }

    fn show(&self, both: Case) -> bool {
        (0..self.is_valid.len())
            .rev()
            .any(|word| self.with_both(word, both) != 0)
    }

    fn forget(&mut self, both: Case) {
        for word in 0..self.is_valid.len() {
            self.is_valid[word] &= !self.with_both(word, both);
        }
    }
}

/// Two literals that are true, each before (0) or after (1) a step.
type Case = [(usize, Lit); 2];

struct Finder<'a> {
    steps: Unroller<'a, Cadical>,
    examples: Examples,
    control: &'a Control,
    effort_limit: u64,
    found: Vec<Stabilizer>,
}

/// The latches, and the gates that read nothing else if they are few.
fn candidates(aig: &Aig, most_gates: usize) -> Vec<Var> {
    let mut reads_input = vec![false; aig.var_count()];
    aig.input_vars()
        .for_each(|var| reads_input[var.index()] = true);
    let mut gates: Vec<Var> = Vec::new();
    for (var, operands) in aig.each_gate() {
        reads_input[var.index()] = operands.iter().any(|lit| reads_input[lit.var().index()]);
        gates.extend((!reads_input[var.index()]).then_some(var));
    }
    gates.truncate(if gates.len() > most_gates {
        0
    } else {
        most_gates
    });
    aig.latch_vars().chain(gates).collect()
}

/// The signals are the system's other bad literals.
pub(super) fn find(system: &System, control: &Control) -> Result<Vec<Stabilizer>, Stopped> {
    let (aig, signals) = (&system.aig, &system.other_bads);
    let mut changing = candidates(aig, control.tuning().stabilizing_gates);
    let others = signals
        .iter()
        .map(|signal| signal.var())
        .chain([Var::CONSTANT]);
    let watched = changing
        .iter()
        .flat_map(|&var| [(0, var), (1, var)])
        .chain(others.map(|var| (0, var)));
    let mut finder = Finder {
        steps: Unroller::new(system, Cadical::plain(control), Start::Free),
        examples: Examples {
            values: [(); 2].map(|()| vec![Vec::new(); aig.var_count()]),
            watched: watched.collect(),
            is_valid: Vec::new(),
            count: 0,
        },
        control,
        effort_limit: control
            .effort()
            .saturating_add(control.tuning().stabilizing_effort),
        found: Vec::new(),
    };
    for &(step, var) in &finder.examples.watched {
        control.checkpoint()?;
        finder.steps.lit(step, var.lit());
    }
    [0, 1]
        .into_iter()
        .for_each(|step| finder.steps.constrain(step));
    let mut stable = vec![Lit::TRUE];
    loop {
        let known = finder.found.len();
        for var in std::mem::take(&mut changing) {
            match finder.stabilizes(var)? {
                true => stable.extend([var.lit(), !var.lit()]),
                false => changing.push(var),
            }
        }
        for lit in std::mem::take(&mut stable) {
            match finder.silences(lit, signals)? {
                true if lit == Lit::TRUE => return Ok(finder.found),
                true => {}
                false => stable.push(lit),
            }
        }
        if finder.found.len() == known {
            return Ok(finder.found);
        }
    }
}

impl Finder<'_> {
    /// False only if that is proved.
    fn may_happen(&mut self, both: Case) -> Result<bool, Stopped> {
        if self.examples.show(both) || self.control.effort() >= self.effort_limit {
            return Ok(true);
        }
        let assumptions = &both.map(|(step, lit)| self.steps.lit(step, lit));
        let answer = self.steps.solver.ask(Query {
            assumptions,
            clause: None,
            conflict_limit: Some(self.control.tuning().stabilizer_conflicts),
        })?;
        if answer == Some(true) {
            self.examples.record(&self.steps);
        }
        Ok(answer != Some(false))
    }

    /// Notes a stabilizer that forbids a case, unless the earlier ones do.
    fn forbid(&mut self, both: Case, stabilizer: Stabilizer) -> Result<(), Stopped> {
        if self.may_happen(both)? {
            self.found.push(stabilizer);
        }
        let clause = both.map(|(step, lit)| !self.steps.lit(step, lit));
        self.steps.solver.add_clause(&clause);
        self.examples.forget(both);
        Ok(())
    }

    fn stabilizes(&mut self, var: Var) -> Result<bool, Stopped> {
        for lit in [var.lit(), !var.lit()] {
            if !self.may_happen([(0, lit), (1, !lit)])? {
                return self
                    .forbid(
                        [(0, !lit), (1, lit)],
                        Stabilizer {
                            lit,
                            silences: None,
                        },
                    )
                    .map(|()| true);
            }
        }
        Ok(false)
    }

    fn silences(&mut self, lit: Lit, signals: &[Lit]) -> Result<bool, Stopped> {
        for (number, &signal) in signals.iter().enumerate() {
            if !self.may_happen([(0, lit), (0, signal)])? {
                return self
                    .forbid(
                        [(0, lit); 2],
                        Stabilizer {
                            lit,
                            silences: Some(number),
                        },
                    )
                    .map(|()| true);
            }
        }
        Ok(false)
    }
}
