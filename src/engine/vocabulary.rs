//! Chooses the predicates that an engine works over, from its spurious traces.

use crate::control::{Control, Stopped};
use crate::encode::{Start, System, Unroller, minimize};
use crate::evidence::Stimulus;
use crate::logic::Lit;
use crate::sat::{Cadical, Query, SatLit, Solver};
use crate::transform::Vocabulary;

/// The largest set of the conjectures that is inductive together with the property, apart from
/// those that are too hard to tell.
pub(crate) fn prove_conjectures(
    vocabulary: &Vocabulary,
    control: &Control,
) -> Result<Vec<Lit>, Stopped> {
    let mut facts = vocabulary.conjectures.clone();
    if facts.is_empty() {
        return Ok(facts);
    }
    let system = System::new(vocabulary.with_conjectures(), control)?;
    let mut step = Unroller::new(&system, Cadical::plain(control), Start::Free);
    let bad = step.bad(0);
    step.solver.add_clause(&[!bad]);
    step.constrain(0);
    step.constrain(1);
    let conflict_limit = Some(control.tuning().conjecture_conflicts);
    let mut proved_in_a_row = 0;
    while proved_in_a_row < facts.len() {
        let (mut assumptions, mut can_fail) = (step.lits(0, &facts), Some(false));
        // Bit by bit from the lowest, so that each carry is known before the next.
        for failure in step.lits(1, &system.aig.disjuncts(!facts[0])) {
            assumptions.push(failure);
            can_fail = step.solver.ask(Query {
                assumptions: &assumptions,
                clause: None,
                conflict_limit,
            })?;
            if can_fail != Some(false) {
                break;
            }
            assumptions.pop();
            assumptions.push(!failure);
        }
        match can_fail {
            Some(false) => {
                facts.rotate_left(1);
                proved_in_a_row += 1;
                continue;
            }
            Some(true) => {
                facts.remove(0);
                facts.retain(|&fact| step.value(1, fact) != Some(false));
            }
            None => _ = facts.remove(0),
        }
        proved_in_a_row = 0;
    }
    Ok(facts)
}

/// Paths along which only some predicates keep their values from one step to the next.
pub(crate) struct Chooser<'a> {
    vocabulary: &'a Vocabulary,
    /// That of [`Vocabulary::with_loose_ties`].
    system: &'a System,
    control: &'a Control,
    path: Unroller<'a, Cadical>,
    /// By predicate: the literal that ties it, and for how many steps that has been said.
    switches: Vec<(SatLit, usize)>,
    constrained_steps: usize,
    pub(crate) chosen: Vec<usize>,
}

impl<'a> Chooser<'a> {
    pub(crate) fn new(
        vocabulary: &'a Vocabulary,
        system: &'a System,
        control: &'a Control,
    ) -> Chooser<'a> {
        let mut path = Unroller::new(system, Cadical::plain(control), Start::Initial);
        let switches = system
            .other_bads
            .iter()
            .map(|_| (path.solver.new_var(), 0))
            .collect();
        Chooser {
            vocabulary,
            system,
            control,
            path,
            switches,
            constrained_steps: 0,
            chosen: Vec::new(),
        }
    }

    /// Chooses more predicates, so that no path fails in step `last` or before. If one of the model
    /// does, returns that, in the inputs of the system.
    pub(crate) fn refute_through(&mut self, last: usize) -> Result<Option<Stimulus>, Stopped> {
        while self.constrained_steps <= last {
            let step = self.constrained_steps;
            self.path.constrain(step);
            let bad = self.path.bad(step);
            if !self.refute(step, bad)? {
                return Ok(Some(self.path.stimulus(step)));
            }
            self.constrained_steps += 1;
        }
        Ok(None)
    }

    /// Tries those that are chosen, then all but the single bits of words, and then all.
    fn refute(&mut self, step: usize, bad: SatLit) -> Result<bool, Stopped> {
        let predicates = &self.vocabulary.predicates;
        let mut extra: Vec<usize> = Vec::new();
        for is_data in [None, Some(false), Some(true)] {
            let tier =
                (0..predicates.len()).filter(|&number| Some(predicates[number].is_data) == is_data);
            extra.extend(tier.filter(|number| !self.chosen.contains(number)));
            if let Some(core) = self.core(step, bad, &extra, None)? {
                let limit = Some(self.control.tuning().conflicts_per_predicate);
                let needed = minimize(core, |rest| self.core(step, bad, rest, limit))?;
                for &number in &needed {
                    self.path.solver.add_clause(&[self.switches[number].0]);
                }
                self.chosen.extend(needed);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Those of `extra` that it takes to keep `bad` false, if they all do that.
    fn core(
        &mut self,
        step: usize,
        bad: SatLit,
        extra: &[usize],
        conflict_limit: Option<u32>,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        for &number in self.chosen.iter().chain(extra) {
            let (switch, steps) = &mut self.switches[number];
            for open in std::mem::replace(steps, step + 1)..=step {
                self.control.checkpoint()?;
                let tie = self.path.lit(open, self.system.other_bads[number]);
                self.path.solver.add_clause(&[!*switch, tie]);
            }
        }
        let switch = |number: &usize| self.switches[*number].0;
        let assumptions: &[SatLit] = &[bad]
            .into_iter()
            .chain(extra.iter().map(switch))
            .collect::<Vec<SatLit>>();
        let answer = self.path.solver.ask(Query {
            assumptions,
            clause: None,
            conflict_limit,
        })?;
        let needed = || {
            extra
                .iter()
                .copied()
                .filter(|number| self.path.solver.failed(switch(number)))
                .collect()
        };
        Ok((answer == Some(false)).then(needed))
    }
}
