//! Liveness to safety (Biere, Artho and Schuppan, 2002): save a state, and fail on meeting it again.
//!
//! Saving only some latches finds more loops, so a proof still holds. A spurious loop names more.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::rounds::RankedState;
use super::{LiveFinding, LiveTask, Rounds};
use crate::control::{Control, Stopped};
use crate::engine::cegar::{self, Abstraction, Problem};
use crate::engine::{Algorithm, Finding};
use crate::evidence::{Invariant, InvariantBuilder, Lasso, Proof, Stimulus};
use crate::ir::{Aig, Builder, LatchId, LitMap, Node, Reset, Simulator};
use crate::logic::Lit;
use crate::transform::Version;

/// The circuit of `rounds`, with one more input that asks to save. Its further latches tell whether a
/// state is saved and whether a round has advanced since, and then hold the copy.
struct Saver<'s, 'v> {
    rounds: &'s Rounds<'v>,
    saved: &'s [LatchId],
    aig: &'s Aig,
}

impl<'s, 'v> Saver<'s, 'v> {
    fn circuit(rounds: &Rounds<'_>, saved: &[LatchId]) -> Aig {
        let mut gates = Builder::extending(rounds.aig());
        let (asks, is_saved, has_advanced) = (
            gates.input(),
            gates.latch(Reset::ZERO),
            gates.latch(Reset::ZERO),
        );
        let [wanted, advanced] = [
            gates.or(is_saved, asks),
            gates.or(has_advanced, rounds.advances),
        ];
        // No loop has a step that is not stable, so the copy is dropped there.
        let keeps = gates.and(wanted, rounds.is_stable);
        let mut updates = vec![[is_saved, Lit::TRUE], [has_advanced, advanced]];
        let mut returns = vec![has_advanced];
        for &latch in saved {
            let (own, copy) = (
                rounds.aig().latch_var(latch).lit(),
                gates.latch(Reset::ZERO),
            );
            updates.push([copy, gates.mux(is_saved, copy, own)]);
            returns.push(gates.equal(own, copy));
        }
        for [latch, value] in updates {
            let next = gates.and(keeps, value);
            gates.set_next(latch, next);
        }
        gates.bads = vec![gates.all(returns)];
        gates.finish()
    }

    /// Its signals in the state `latches`, with the two `flags` and the state `copy` saved.
    fn at(
        &self,
        gates: &mut Builder,
        latches: &[Lit],
        flags: [bool; 2],
        copy: Option<&[Lit]>,
    ) -> LitMap {
        let copies = self
            .saved
            .iter()
            .map(|latch| copy.map_or(Lit::FALSE, |copy| copy[latch.index()]));
        let inputs = self.aig.input_vars().map(|_| Lit::FALSE);
        gates.instantiate(
            self.aig,
            inputs
                .chain(latches.iter().copied())
                .chain(flags.map(Lit::constant))
                .chain(copies),
        )
    }

    /// A state ranks above another unless the invariant lets it follow that one.
    fn finding(&self, proof: &Proof, control: &Control) -> Result<LiveFinding<'v>, Stopped> {
        let (rounds, own) = (self.rounds, Invariant::of(proof, self.aig, control)?);
        let formula = rounds.ranking(
            rounds.aig().latches.len(),
            |gates, [first, second]: &[RankedState; 2]| {
                let follows = [false, true].map(|has_advanced| {
                    let signals = self.at(
                        gates,
                        &first.latches,
                        [true, has_advanced],
                        Some(&second.latches),
                    );
                    let holds = own.holds(gates, &signals);
                    gates.and(holds, !signals.get(self.aig.bads[0]))
                });
                !gates.any(follows)
            },
        );
        let mut builder = InvariantBuilder::observing(rounds.aig());
        let latches: Vec<Lit> = rounds.aig().latch_vars().map(|var| var.lit()).collect();
        let unsaved = self.at(&mut builder.gates, &latches, [false; 2], None);
        Ok(LiveFinding::holds(
            &rounds.version,
            builder.adopt(&own, &unsaved),
            formula,
        ))
    }

    /// The loop that a failing path claims, and for each latch whether it fails to come back.
    fn claimed_loop(&self, mut path: Stimulus) -> (Lasso, Vec<bool>) {
        let (aig, count) = (self.aig, self.rounds.aig().latches.len());
        let mut simulator = Simulator::new(aig);
        simulator.set_state(&path.initial);
        simulator.reset();
        let state = |simulator: &Simulator<'_>| -> Vec<bool> {
            aig.latch_vars()
                .map(|var| simulator.bit(var.lit()))
                .collect()
        };
        let (mut start, mut at_start, mut end) = (0, Vec::new(), 0);
        for (step, inputs) in path.inputs.iter().enumerate() {
            simulator.set_inputs(inputs);
            simulator.evaluate();
            end = step;
            if simulator.bit(aig.bads[0]) {
                break;
            }
            if !simulator.bit(aig.latch_var(LatchId::new(count)).lit()) {
                (start, at_start) = (step, state(&simulator));
            }
            simulator.advance();
        }
        path.inputs.truncate(end);
        let differs = state(&simulator)
            .into_iter()
            .zip(at_start)
            .map(|(last, first)| last != first);
        (Lasso { path, start }, differs.take(count).collect())
    }
}

/// The latches, those first that are fewer steps away from the signals.
fn nearest_first(rounds: &Rounds<'_>) -> Vec<LatchId> {
    let (aig, mut order) = (rounds.aig(), Vec::new());
    let mut is_reached = vec![false; aig.var_count()];
    let everything = aig
        .constraints
        .iter()
        .copied()
        .chain(aig.latch_vars().map(|var| var.lit()));
    for roots in [rounds.signals.clone()]
        .into_iter()
        .chain(everything.map(|root| vec![root]))
    {
        let mut pending = VecDeque::from(roots);
        while let Some(var) = pending.pop_front().map(Lit::var) {
            match aig.node(var) {
                _ if std::mem::replace(&mut is_reached[var.index()], true) => {}
                Node::Gate(operands) => {
                    operands.into_iter().for_each(|lit| pending.push_front(lit))
                }
                Node::Latch(latch) => {
                    order.push(latch);
                    pending.push_back(aig.latch(latch).next);
                }
                Node::Constant | Node::Input(_) => {}
            }
        }
    }
    order
}

/// The abstraction: which latches a loop must bring back.
struct SavedLatches<'t, 'v> {
    task: LiveTask<'t, 'v>,
    nearest_first: Vec<LatchId>,
    saved: Vec<LatchId>,
}

impl<'v> Abstraction<'v> for SavedLatches<'_, 'v> {
    type Finding = Finding;
    type Answer = LiveFinding<'v>;

    fn build(&mut self) -> Result<ControlFlow<LiveFinding<'v>, Problem<'v>>, Stopped> {
        self.task.control.note("saved_latches", self.saved.len());
        let version = Version::owning(Saver::circuit(self.task.rounds, &self.saved));
        // Its IC3s leave their lemmas in the exchange that all workers share.
        Ok(ControlFlow::Continue(Problem::new(version, Vec::new())))
    }

    fn judge(
        &mut self,
        version: &Version<'v>,
        finding: Finding,
    ) -> Result<Option<LiveFinding<'v>>, Stopped> {
        let (rounds, control) = (self.task.rounds, self.task.control);
        let saver = Saver {
            rounds,
            saved: &self.saved,
            aig: version.aig(),
        };
        let (lasso, differs) = match finding {
            Finding::Safe(proof) => return saver.finding(&proof, control).map(Some),
            Finding::Unsafe(path) => saver.claimed_loop(path),
            Finding::Bounded => return Ok(Some(LiveFinding::at_depth_limit())),
            Finding::GaveUp(why) => return Ok(Some(Finding::GaveUp(why))),
        };
        let most_steps = control.tuning().spurious_loop_repeats * lasso.path.inputs.len();
        if let Some(lasso) = rounds.close(&lasso, most_steps, control)? {
            return Ok(Some(Finding::Unsafe(lasso)));
        }
        let known = self.saved.len();
        let culprits = self
            .nearest_first
            .iter()
            .filter(|latch| differs[latch.index()]);
        self.saved.extend(culprits.take(2 + known / 2));
        assert!(
            self.saved.len() > known,
            "a loop on which every latch comes back is real"
        );
        Ok(None)
    }
}

pub(super) fn run<'v>(
    task: LiveTask<'_, 'v>,
    algorithm: Algorithm,
    abstracts: bool,
) -> Result<LiveFinding<'v>, Stopped> {
    let rounds = task.rounds;
    // With the monitor's own latches saved, a loop that advances a round completes one.
    let first_saved = if abstracts { rounds.latches.len() } else { 0 };
    let abstraction = SavedLatches {
        task,
        nearest_first: nearest_first(rounds),
        saved: (first_saved..rounds.aig().latches.len())
            .map(LatchId::new)
            .collect(),
    };
    cegar::run(abstraction, task.control, |problem, _| {
        task.solve(algorithm, &problem.system(task.control)?)
    })
}
