//! Localization: constraints and next-state functions stay out until a spurious path asks for them.
//!
//! A hidden latch is treated as an input, so it appears in no cube. Revealing more only removes
//! steps, and so every lemma survives. Without localization nothing is hidden and every path is
//! real.

use super::Ic3;
use super::obligation::Obligation;
use super::signals::Signals;
use crate::evidence::Stimulus;
use crate::ir::Simulator;
use crate::sat::{SatLit, Solver};

pub(super) struct Localization {
    /// By solver variable.
    hidden: Vec<bool>,
    constraints: Vec<SatLit>,
}

impl Localization {
    pub(super) fn new(signals: &Signals, hide: bool) -> Localization {
        let constraints = if hide {
            Vec::new()
        } else {
            signals.constraints.clone()
        };
        Localization {
            hidden: vec![hide; signals.latches.last().map_or(0, |last| last.var() + 1)],
            constraints,
        }
    }

    pub(super) fn hides(&self, lit: SatLit) -> bool {
        self.hidden.get(lit.var()) == Some(&true)
    }

    /// The constraints that are in force.
    pub(super) fn constraints(&self) -> &[SatLit] {
        &self.constraints
    }
}

impl<S: Solver + Clone> Ic3<'_, S> {
    /// Simulates the path from an obligation that meets Init. If the circuit does not follow it,
    /// reveals what was wrong in the first such step, and drops all obligations.
    pub(super) fn confirm_or_refine(&mut self, start: &Obligation) -> Option<Stimulus> {
        let aig = &self.task.system.aig;
        let stimulus = self.stimulus(start);
        let mut simulator = Simulator::new(aig);
        simulator.set_state(&stimulus.initial);
        for (obligation, inputs) in start.path().zip(&stimulus.inputs) {
            simulator.set_inputs(inputs);
            simulator.evaluate();
            let is_wrong = |lit: &&SatLit| {
                self.localization.hides(**lit) && !simulator.bit(self.signals.meaning(**lit))
            };
            let wrong_latches: Vec<SatLit> =
                obligation.inputs.iter().filter(is_wrong).copied().collect();
            let broken = aig
                .constraints
                .iter()
                .zip(&self.signals.constraints)
                .filter(|(lit, _)| !simulator.bit(**lit));
            let mut broken: Vec<SatLit> = broken.map(|(_, &constraint)| constraint).collect();
            if wrong_latches.is_empty() && broken.is_empty() {
                simulator.advance();
                continue;
            }
            broken.retain(|constraint| !self.localization.constraints.contains(constraint));
            assert!(
                wrong_latches.len() + broken.len() > 0,
                "lifting keeps the constraints in force"
            );
            wrong_latches
                .iter()
                .for_each(|lit| self.localization.hidden[lit.var()] = false);
            broken
                .iter()
                .for_each(|&constraint| self.frames.constrain(constraint));
            self.localization.constraints.extend(broken);
            self.queue.clear();
            self.steps.forget_all();
            let visible = self
                .signals
                .latches
                .iter()
                .filter(|&&latch| !self.localization.hides(latch));
            self.task.control.note("visible_latches", visible.count());
            return None;
        }
        Some(stimulus)
    }

    fn stimulus(&self, start: &Obligation) -> Stimulus {
        let latches = &self.task.system.aig.latches;
        let mut initial: Vec<bool> = latches
            .iter()
            .map(|latch| latch.reset.constant() == Some(true))
            .collect();
        for &lit in start.cube.iter().chain(&start.inputs) {
            if let Some(position) = self
                .signals
                .latch_of(lit)
                .filter(|_| !self.signals.excludes_init(lit))
            {
                initial[position.index()] = !lit.is_negated();
            }
        }
        let values = |obligation: &Obligation, inputs: &[SatLit]| {
            inputs
                .iter()
                .map(|input| obligation.inputs.binary_search(input).is_ok())
                .collect()
        };
        let (now, later) = self.signals.inputs.split_at(self.task.system.aig.inputs);
        let mut inputs: Vec<Vec<bool>> = start
            .path()
            .map(|obligation| values(obligation, now))
            .collect();
        inputs.extend(
            start
                .path()
                .last()
                .filter(|_| self.signals.next_bad.is_some())
                .map(|last| values(last, later)),
        );
        Stimulus { initial, inputs }
    }
}
