//! The monitor that all engines for liveness build on, and its part of every ranking.
//!
//! A step is *stable* if it obeys the stabilizers. A *round* is complete once every signal has been
//! true, over stable steps only. A fair path is stable from some step on, and completes rounds for ever.

use super::stabilizers::{self, Stabilizer};
use crate::control::{Control, Stopped};
use crate::encode::System;
use crate::evidence::{Lasso, Stimulus};
use crate::ir::{Aig, Builder, LitMap, Reset};
use crate::logic::{Lit, Var};
use crate::transform::Version;

pub(crate) struct Rounds<'v> {
    pub(crate) version: Version<'v>,
    pub(super) system: System,
    /// The latches that were there before the monitor.
    pub(super) latches: Vec<Var>,
    pub(super) signals: Vec<Lit>,
    pub(super) is_stable: Lit,
    /// A stable step that completes a round.
    pub(super) completes: Lit,
    /// A signal is true that the round still waits for.
    pub(super) advances: Lit,
    /// For each signal, whether it was true earlier in this round.
    pub(super) seen: Vec<Lit>,
    pub(super) stabilizers: Vec<Stabilizer>,
}

/// One of the two states that a ranking compares.
pub(super) struct RankedState {
    pub(super) latches: Vec<Lit>,
    /// The signals of [`Rounds`] that read no input.
    pub(super) signals: LitMap,
}

/// Whether the first pair that differs goes from false to true, or else `tie`.
pub(super) fn first_rises(
    gates: &mut Builder,
    pairs: impl DoubleEndedIterator<Item = [Lit; 2]>,
    tie: Lit,
) -> Lit {
    pairs.rev().fold(tie, |later, [first, second]| {
        let (rises, holds) = (gates.and(!first, second), gates.implies(first, second));
        let later = gates.and(holds, later);
        gates.or(rises, later)
    })
}

/// For each signal, whether the round waits for it. There is always one.
fn awaited(gates: &mut Builder, seen: &[Lit]) -> Vec<Lit> {
    let all_seen = gates.all(seen.iter().copied());
    seen.iter()
        .map(|&seen| gates.implies(seen, all_seen))
        .collect()
}

fn is_stable(gates: &mut Builder, aig: &Aig, stabilizers: &[Stabilizer]) -> Lit {
    let unread_inputs = aig.input_vars().map(|_| Lit::FALSE);
    let next = gates.instantiate(
        aig,
        unread_inputs.chain(aig.latches.iter().map(|latch| latch.next)),
    );
    let obeyed = |own: &Stabilizer| match own.silences {
        Some(_) => !own.lit,
        None => gates.equal(own.lit, next.get(own.lit)),
    };
    let conditions: Vec<Lit> = stabilizers.iter().map(obeyed).collect();
    gates.all(conditions)
}

impl<'v> Rounds<'v> {
    /// The bad literals of `base` are a false one, and then the signals.
    pub(crate) fn new(
        base: &Version<'v>,
        stabilizes: bool,
        control: &Control,
    ) -> Result<Rounds<'v>, Stopped> {
        let (aig, signals) = (base.aig(), &base.aig().bads[1..]);
        let mut stabilizers = match stabilizes && control.tuning().stabilizing_effort > 0 {
            true => stabilizers::find(&System::new(aig.clone(), control)?, control)?,
            false => Vec::new(),
        };

        let version = base.extended(|gates| {
            let is_stable = is_stable(gates, aig, &stabilizers);
            let seen: Vec<Lit> = match signals {
                [_] => vec![Lit::FALSE],
                _ => signals.iter().map(|_| gates.latch(Reset::ZERO)).collect(),
            };
            let by_now: Vec<Lit> = seen
                .iter()
                .zip(signals)
                .map(|(&seen, &signal)| gates.or(seen, signal))
                .collect();
            let is_full = gates.all(by_now.iter().copied());
            let goes_on = gates.and(is_stable, !is_full);
            for (&seen, by_now) in seen
                .iter()
                .zip(by_now)
                .filter(|(seen, _)| !seen.is_constant())
            {
                let next = gates.and(goes_on, by_now);
                gates.set_next(seen, next);
            }
            let news: Vec<Lit> = awaited(gates, &seen)
                .into_iter()
                .zip(signals)
                .map(|(waits, &signal)| gates.and(waits, signal))
                .collect();
            let named = [
                Lit::FALSE,
                is_stable,
                gates.and(is_stable, is_full),
                gates.any(news),
            ];
            [&named, signals, &seen]
                .concat()
                .into_iter()
                .chain(stabilizers.iter().map(|own| own.lit))
                .collect()
        });
        let (&[_, is_stable, completes, advances], rest) = version
            .aig()
            .bads
            .split_first_chunk()
            .expect("they were named");
        let (signals, rest) = rest.split_at(signals.len());
        let (seen, rest) = rest.split_at(signals.len());
        stabilizers
            .iter_mut()
            .zip(rest)
            .for_each(|(own, &lit)| own.lit = lit);
        Ok(Rounds {
            system: System::new(version.aig().clone(), control)?,
            latches: aig.latch_vars().collect(),
            signals: signals.to_vec(),
            is_stable,
            completes,
            advances,
            seen: seen.to_vec(),
            stabilizers,
            version,
        })
    }

    pub(super) fn aig(&self) -> &Aig {
        self.version.aig()
    }

    /// The first fair loop that a path closes within `most_steps`.
    pub(super) fn close(
        &self,
        lasso: &Lasso,
        most_steps: usize,
        control: &Control,
    ) -> Result<Option<Lasso>, Stopped> {
        lasso.close(
            self.aig(),
            &self.signals,
            &self.latches,
            most_steps,
            control,
        )
    }

    pub(super) fn lasso_in(
        &self,
        path: Stimulus,
        control: &Control,
    ) -> Result<Option<Lasso>, Stopped> {
        self.close(&Lasso::without_loop(path), usize::MAX, control)
    }

    /// The ranking by `levels`, where no stable step lowers the first that changes and a completed round
    /// raises one. Within a level, the signals seen decide.
    pub(super) fn rank_by(
        &self,
        latch_count: usize,
        levels: impl Fn(&mut Builder, &RankedState) -> Vec<Lit>,
    ) -> Aig {
        self.ranking(latch_count, |gates, states| {
            let [first, second] = states.each_ref().map(|state| {
                let mut levels = levels(gates, state);
                levels.extend(self.seen.iter().map(|&seen| state.signals.get(seen)));
                levels
            });
            first_rises(
                gates,
                first.into_iter().zip(second).map(<[Lit; 2]>::from),
                Lit::FALSE,
            )
        })
    }

    /// The ranking formula of a certificate. The stabilizers are compared first, and `descends` decides
    /// between states in which they agree and none silences a signal.
    pub(super) fn ranking(
        &self,
        latch_count: usize,
        descends: impl FnOnce(&mut Builder, &[RankedState; 2]) -> Lit,
    ) -> Aig {
        let (aig, mut gates) = (self.aig(), Builder::new());
        let latches: [Vec<Lit>; 2] =
            [(); 2].map(|()| (0..latch_count).map(|_| gates.input()).collect());
        let states = latches.map(|latches| {
            let leaves = aig
                .input_vars()
                .map(|_| Lit::FALSE)
                .chain(latches[..aig.latches.len()].iter().copied());
            RankedState {
                signals: gates.instantiate(aig, leaves),
                latches,
            }
        });
        // Once a signal is silenced, the later stabilizers promise nothing, and count as false.
        let [(first, is_alive), (second, _)] = states.each_ref().map(|state| {
            let (mut values, mut is_alive): (Vec<Lit>, Lit) = (Vec::new(), Lit::TRUE);
            for own in &self.stabilizers {
                let lit = state.signals.get(own.lit);
                values.push(gates.and(is_alive, lit));
                is_alive = gates.and(is_alive, own.silences.map_or(Lit::TRUE, |_| !lit));
            }
            (values, is_alive)
        });
        let seen: Vec<Lit> = self
            .seen
            .iter()
            .map(|&seen| states[0].signals.get(seen))
            .collect();
        let mut waits: Vec<Lit> = awaited(&mut gates, &seen)
            .into_iter()
            .map(|waits| gates.and(is_alive, waits))
            .collect();
        for (own, &value) in self.stabilizers.iter().zip(&first) {
            if let Some(signal) = own.silences {
                waits[signal] = gates.or(waits[signal], value);
            }
        }
        let tie = descends(&mut gates, &states);
        let tie = gates.and(is_alive, tie);
        let order = first_rises(
            &mut gates,
            first.into_iter().zip(second).map(<[Lit; 2]>::from),
            tie,
        );
        gates.bads = [order].into_iter().chain(waits).collect();
        gates.finish()
    }
}
