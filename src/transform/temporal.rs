//! Temporal decomposition (Case, Mony, Baumgartner and Kanzelman, FMCAD'09): the model starts after
//! its reset sequence, so the latches that have settled by then are constants.
//!
//! The steps before become logic that computes the first state, from inputs of their own.

use super::Transform;
use super::prover::{Equivalence, Prover};
use super::rebuild::{Preimages, Rebuilder, restate};
use super::ternary::Lasso;
use crate::control::{Control, Stopped};
use crate::evidence::{History, Invariant, InvariantBuilder, Stimulus, Timing};
use crate::ir::{Aig, Builder, LitMap, Node, Reset};
use crate::logic::{Cube, Lit, Var};
use crate::tuning::Tuning;

pub(super) struct Temporal {
    /// The number of steps that are skipped. Preimages call the present by that number.
    skipped: usize,
    origins: Preimages,
    /// The latch that is true in the first step only.
    is_first: Var,
    /// Latches that are 0 in the first step, when logic stands in for them, each with its origin.
    late: Vec<(Var, Var)>,
    /// Free latches whose first value is that of a leaf of the skipped steps, with that leaf.
    handed_on: Vec<(Lit, Var)>,
    cubes: Vec<Cube>,
    constants: Vec<[Lit; 2]>,
}

/// The skipped steps as a circuit without latches. Its inputs are the initial state and then the
/// inputs of each step. Its bad literals are the state after them.
fn unfold(
    aig: &Aig,
    lasso: &Lasso,
    steps: usize,
    control: &Control,
) -> Result<Option<Aig>, Stopped> {
    let mut prover = Prover::new(control);
    let mut state: Vec<Lit> = aig.latches.iter().map(|_| prover.circuit.input()).collect();
    let settle = |state: &mut [Lit], step: usize| {
        for (lit, known) in state.iter_mut().zip(lasso.state(step)) {
            *lit = known.map_or(*lit, Lit::constant);
        }
    };
    for step in 0..steps {
        control.checkpoint()?;
        settle(&mut state, step);
        let inputs: Vec<Lit> = aig.input_vars().map(|_| prover.circuit.input()).collect();
        let map = prover
            .circuit
            .instantiate(aig, inputs.into_iter().chain(state));
        for constraint in aig.constraints.iter().map(|&lit| map.get(lit)) {
            prover.assume_equal(constraint, Lit::TRUE);
            prover.circuit.constraints.push(constraint);
        }
        if prover.compare(map.get(aig.bads[0]), Lit::FALSE)? != Equivalence::Equal {
            return Ok(None);
        }
        state = aig
            .latches
            .iter()
            .map(|latch| map.get(latch.next))
            .collect();
    }
    settle(&mut state, steps);
    prover.circuit.bads = state;
    Ok(Some(prover.circuit.finish()))
}

/// The step and the variable of `aig` behind an input of the unfolded circuit.
fn leaf_behind(aig: &Aig, input: Var) -> (usize, Var) {
    match (input.index() - 1).checked_sub(aig.latches.len()) {
        None => (0, Var::from_index(aig.inputs + input.index())),
        Some(position) => (position / aig.inputs, aig.input_var(position % aig.inputs)),
    }
}

/// The fewest steps after which nearly all the latches have settled that soon will.
fn steps_to_skip(aig: &Aig, lasso: &Lasso, tuning: &Tuning) -> usize {
    let settled = |step: usize| {
        (0..aig.latches.len())
            .filter(|&latch| lasso.steady_value(latch, step, 1).is_some())
            .count()
    };
    let most = tuning.most_skipped_steps.min(lasso.loop_start());
    let (at_once, at_last) = (settled(0), settled(most));
    (0..most)
        .find(|&step| {
            (settled(step) - at_once) as f64 >= tuning.settled_share * (at_last - at_once) as f64
        })
        .unwrap_or(most)
}

impl Temporal {
    pub(super) fn apply(
        before: &Aig,
        lasso: &Lasso,
        control: &Control,
    ) -> Result<Option<(Aig, Temporal)>, Stopped> {
        let skipped = steps_to_skip(before, lasso, control.tuning());
        if skipped == 0 {
            return Ok(None);
        }
        let Some(prefix) = unfold(before, lasso, skipped, control)? else {
            return Ok(None);
        };
        let (mut builder, readers) = (Rebuilder::new(), prefix.reader_counts());
        let leaves = prefix.input_vars().map(|input| {
            if readers[input.index()] == 0 {
                return Lit::FALSE;
            }
            let (image, (step, var)) = (builder.gates.input(), leaf_behind(before, input));
            builder.note(image, step, var);
            image
        });
        let leaves: Vec<Lit> = leaves.collect();
        let start = builder.gates.instantiate(&prefix, leaves);
        let is_first = builder.gates.latch(Reset::ONE);
        builder.gates.set_next(is_first, Lit::FALSE);
        for &constraint in &prefix.constraints {
            let held = builder.gates.implies(is_first, start.get(constraint));
            builder.gates.constraints.push(held);
        }

        let (mut late, mut handed_on, mut latches) = (Vec::new(), Vec::new(), Vec::new());
        let mut values: Vec<Lit> = Vec::new();
        for (position, (var, &first_value)) in before.latch_vars().zip(&prefix.bads).enumerate() {
            if let Some(value) = lasso.steady_value(position, skipped, 1) {
                values.push(Lit::constant(value));
                continue;
            }
            let is_free = matches!(prefix.node(first_value.var()), Node::Input(_))
                && readers[first_value.var().index()] == 1;
            let latch = builder.gates.latch(match first_value {
                _ if is_free => Reset::Free,
                constant if constant.is_constant() => Reset::To(constant),
                _ => Reset::ZERO,
            });
            latches.push((latch, before.latches[position].next));
            if is_free {
                handed_on.push((
                    latch.negate_if(first_value.is_negated()),
                    start.get(first_value).var(),
                ));
            }
            values.push(if is_free || first_value.is_constant() {
                latch
            } else {
                late.push((latch, var));
                builder.gates.mux(is_first, start.get(first_value), latch)
            });
        }
        let now = builder.unfold(before, skipped, &values);
        latches
            .into_iter()
            .for_each(|(latch, next)| builder.gates.set_next(latch, now.get(next)));
        builder.copy_conditions(before, &now);
        let (after, origins, map) = builder.finish();
        let temporal = Temporal {
            skipped,
            origins,
            is_first: map.get(is_first).var(),
            late: late
                .into_iter()
                .map(|(latch, var)| (map.get(latch).var(), var))
                .collect(),
            handed_on: (handed_on.into_iter())
                .map(|(latch, leaf)| (map.get(latch), map.get(leaf.lit()).var()))
                .collect(),
            cubes: lasso.cubes(before),
            constants: lasso.constants(before),
        };
        Ok(Some((after, temporal)))
    }
}

impl Transform for Temporal {
    fn earlier_steps(&self, steps: usize) -> usize {
        self.skipped + steps
    }

    fn lift_trace(
        &self,
        before: &Aig,
        after: &Aig,
        stimulus: &Stimulus,
        control: &Control,
    ) -> Result<Stimulus, Stopped> {
        let mut lifted = Stimulus {
            initial: vec![false; before.latches.len()],
            inputs: vec![vec![false; before.inputs]; self.skipped + stimulus.inputs.len()],
        };
        let mut set = |input: Var, step: usize, value: bool| {
            let origin = self
                .origins
                .of(input.lit())
                .expect("every input has an origin");
            match (before.node(origin.lit.var()), origin.step as usize) {
                (_, own_step) if own_step < self.skipped && step > 0 => {}
                (Node::Input(position), own_step) => {
                    lifted.inputs[own_step + step][position] = value
                }
                (Node::Latch(latch), _) => lifted.initial[latch.index()] = value,
                _ => unreachable!("an input stands for a leaf"),
            }
        };
        for (step, values) in stimulus.inputs.iter().enumerate() {
            control.checkpoint()?;
            after
                .input_vars()
                .zip(values)
                .for_each(|(input, &value)| set(input, step, value));
        }
        for &(latch, input) in &self.handed_on {
            let position = after.latch_of(latch.var()).expect("it is a latch").index();
            set(input, 0, stimulus.initial[position] != latch.is_negated());
        }
        Ok(lifted)
    }

    fn lift_proof(
        &self,
        before: &Aig,
        after: &Aig,
        invariant: &Invariant,
        control: &Control,
    ) -> Result<Invariant, Stopped> {
        let mut builder = InvariantBuilder::observing(before);
        let latches = before.latch_vars().map(Var::lit);
        let history = History::record(&mut builder, before, self.skipped, latches, control)?;
        let has_started = history.happened(self.skipped);
        let has_moved = builder.delay(has_started, false);
        builder.claim_if(has_moved, [has_started]);
        let is_first = builder.gates.and(has_started, !has_moved);
        let oldest = history.signals(self.skipped);
        let resets = before
            .each_latch()
            .filter_map(|(var, latch)| Some(oldest.get(var.equals(latch.reset.constant()?))));
        builder.claim_if(is_first, resets);

        builder.claim_equal(&self.constants, &[]);
        let settled = self.cubes[self.skipped..].iter().cloned().collect();
        let settled = builder
            .gates
            .dnf(&settled, &LitMap::identity(before.first_gate()));
        builder.claim_if(has_started, [settled]);

        let mut late = self.late.iter().peekable();
        let watched = restate(
            &mut builder.gates,
            after,
            |gates: &mut Builder, var: Var| {
                if let Some((_, origin)) = late.next_if(|(latch, _)| *latch == var) {
                    return Some(gates.and(origin.lit(), has_moved));
                }
                let origin = self.origins.of(var.lit());
                let signal = origin.map(|origin| {
                    history
                        .signals(self.skipped - origin.step as usize)
                        .get(origin.lit)
                });
                signal.or((var == self.is_first).then_some(is_first))
            },
        );
        let timing = Timing {
            has_started,
            moves: has_started,
        };
        Ok(builder.adopt_timed(invariant, &watched, timing))
    }
}
