//! rlive (Xia, Cimatti, Griggio and Li, CAV 2024): a depth-first search from one completed round to
//! the next. Where there is no next one, IC3's invariant is a *shoal*, which no fair path enters.

use rustc_hash::FxHashSet;

use super::{LiveFinding, LiveTask, Rounds};
use crate::control::{Counter, Stopped};
use crate::encode::System;
use crate::engine::ic3::Variant;
use crate::engine::{Algorithm, Finding};
use crate::evidence::{Argument, InvariantBuilder, Stimulus};
use crate::ir::{Builder, LitMap, Reset, Simulator};
use crate::logic::{Cdnf, Lit, Var};

/// The path from an initial state, with a stop after each round.
#[derive(Default)]
struct Dive {
    path: Stimulus,
    /// The state at each stop, and the number of steps before it.
    stops: Vec<(Vec<bool>, usize)>,
    states: FxHashSet<Vec<bool>>,
}

impl Dive {
    /// Goes on by `leg`, whose last step is the one after a round. Returns whether the new stop is new.
    fn extend(&mut self, rounds: &Rounds<'_>, mut leg: Stimulus) -> bool {
        let (aig, mut simulator) = (rounds.aig(), Simulator::new(rounds.aig()));
        if self.stops.is_empty() {
            self.path.initial = leg.initial;
        }
        let start = self
            .stops
            .last()
            .map_or(&self.path.initial, |(state, _)| state);
        simulator.set_state(start);
        leg.inputs.pop();
        for inputs in leg.inputs {
            simulator.set_inputs(&inputs);
            simulator.evaluate();
            simulator.advance();
            self.path.inputs.push(inputs);
        }
        let state: Vec<bool> = aig
            .latch_vars()
            .map(|var| simulator.bit(var.lit()))
            .collect();
        self.stops.push((state.clone(), self.path.inputs.len()));
        self.states.insert(state)
    }

    /// Returns false if it was at its start.
    fn retreat(&mut self) -> bool {
        let stop = self.stops.pop();
        self.path
            .inputs
            .truncate(self.stops.last().map_or(0, |&(_, steps)| steps));
        stop.is_some_and(|(state, _)| self.states.remove(&state))
    }
}

/// The unions of the first shoals. Each is closed under steps, and a round leads into the one before.
fn unions(gates: &mut Builder, shoals: &[Cdnf], signals: &LitMap) -> Vec<Lit> {
    let mut union = Lit::FALSE;
    let mut add = |shoal: &Cdnf| {
        let inside = gates.cdnf(shoal, signals);
        union = gates.or(union, inside);
        union
    };
    shoals.iter().map(&mut add).collect()
}

fn proof<'v>(rounds: &Rounds<'v>, shoals: &[Cdnf]) -> LiveFinding<'v> {
    let (aig, mut builder) = (rounds.aig(), InvariantBuilder::observing(rounds.aig()));
    let all = unions(
        &mut builder.gates,
        shoals,
        &LitMap::identity(aig.first_gate()),
    );
    builder.claim_lemma(all[all.len() - 1]);
    let formula = rounds.rank_by(aig.latches.len(), |gates, state| {
        unions(gates, shoals, &state.signals)
    });
    LiveFinding::holds(
        &rounds.version,
        builder.finish(Argument::Inductive),
        formula,
    )
}

pub(super) fn run<'v>(task: LiveTask<'_, 'v>) -> Result<LiveFinding<'v>, Stopped> {
    let (rounds, control, aig) = (task.rounds, task.control, task.rounds.aig());
    let mut gates = Builder::extending(aig);
    let has_completed = gates.latch(Reset::ZERO);
    gates.set_next(has_completed, rounds.completes);
    gates.bads = vec![has_completed];
    // Once the circuit is finished, this latch follows the others.
    let (flag, itself) = (
        Var::from_index(aig.first_gate()),
        LitMap::identity(aig.first_gate()),
    );
    let (mut dive, mut shoals): (Dive, Vec<Cdnf>) = Default::default();
    let mut system = System::new(gates.clone().finish(), control)?;
    loop {
        control.add(Counter::Iterations, 1);
        for (position, (own, latch)) in system.aig.latches.iter_mut().zip(&aig.latches).enumerate()
        {
            own.reset = dive.stops.last().map_or(latch.reset, |(state, _)| {
                Reset::To(Lit::constant(state[position]))
            });
        }
        let algorithm = Algorithm::Ic3(Variant::PLAIN);
        let is_first = dive.stops.is_empty() && shoals.is_empty();
        match if is_first {
            task.solve(algorithm, &system)?
        } else {
            task.solve_alone(algorithm, &system)?
        } {
            Finding::Unsafe(leg) => {
                if !dive.extend(rounds, leg) {
                    let lasso = rounds.lasso_in(dive.path, control)?;
                    return Ok(Finding::Unsafe(
                        lasso.expect("a round lies between the two visits"),
                    ));
                }
                if task
                    .settings
                    .max_depth
                    .is_some_and(|depth| depth < dive.path.inputs.len())
                {
                    return Ok(LiveFinding::at_depth_limit());
                }
            }
            Finding::Safe(found) => {
                let shoal = found.lemmas.map(|lit| {
                    if lit.var() == flag {
                        Lit::constant(lit.is_negated())
                    } else {
                        lit
                    }
                });
                let inside = gates.cdnf(&shoal, &itself);
                gates.constraints.push(!inside);
                shoals.push(shoal);
                control.note("shoals", shoals.len());
                if !dive.retreat() {
                    return Ok(proof(rounds, &shoals));
                }
                system = System::new(gates.clone().finish(), control)?;
            }
            Finding::Bounded => return Ok(LiveFinding::at_depth_limit()),
            Finding::GaveUp(why) => return Ok(Finding::GaveUp(why)),
        }
    }
}
