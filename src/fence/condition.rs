//! Sets of states of the form "some choices make this circuit true".

use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, Node, Reset, Simulator};
use crate::logic::{Lit, Var, set_bits};

/// A circuit without latches. Its inputs are the bits of a state, followed by the choices.
pub(super) struct Condition {
    circuit: Aig,
    width: usize,
    holds: Lit,
    /// Where the choices lead, if the condition demands that this be the state.
    destination: Vec<Lit>,
}

/// What a choice is set to, as a function of the state.
#[derive(Clone, Copy)]
pub(super) struct Move {
    /// The choice is the exclusive or of this latch, if any, and `value`.
    pub(super) latch: Option<usize>,
    pub(super) value: bool,
}

impl Condition {
    /// The first `width` inputs of `gates` are the state.
    pub(super) fn new(gates: Builder, width: usize, holds: Lit, destination: &[Lit]) -> Condition {
        let (circuit, map) = gates.finish_keeping(&[destination, &[holds]].concat());
        Condition {
            circuit,
            width,
            holds: map.get(holds),
            destination: destination.iter().map(|&lit| map.get(lit)).collect(),
        }
    }

    /// The states that at most `depth` steps lead to. The constraints restrict each step taken.
    pub(super) fn reachable(
        aig: &Aig,
        depth: usize,
        control: &Control,
    ) -> Result<Condition, Stopped> {
        let mut gates = Builder::new();
        let target = unknowns(&mut gates, aig.latches.len());
        let (mut state, mut inputs) = first_step(&mut gates, aig);
        let mut destination = state.clone();
        let (mut going, mut allowed) = (Lit::TRUE, Lit::TRUE);
        for _ in 0..depth {
            control.checkpoint()?;
            let goes_on = gates.input();
            going = gates.and(going, goes_on);
            let step = gates.instantiate(aig, inputs.into_iter().chain(state));
            let constrained = gates.all(aig.constraints.iter().map(|&lit| step.get(lit)));
            let step_allowed = gates.implies(going, constrained);
            allowed = gates.and(allowed, step_allowed);
            state = aig
                .latches
                .iter()
                .map(|latch| step.get(latch.next))
                .collect();
            for (last, &next) in destination.iter_mut().zip(&state) {
                *last = gates.mux(going, next, *last);
            }
            inputs = unknowns(&mut gates, aig.inputs);
        }
        let pairs = target.iter().zip(&destination);
        let arrives: Vec<Lit> = pairs.map(|(&a, &b)| gates.equal(a, b)).collect();
        let holds = gates.all(arrives.into_iter().chain([allowed]));
        Ok(Condition::new(gates, target.len(), holds, &destination))
    }

    /// The states from which a property fails after at most `depth` steps.
    pub(super) fn reaches_bad(
        aig: &Aig,
        depth: usize,
        control: &Control,
    ) -> Result<Condition, Stopped> {
        let mut gates = Builder::new();
        let mut state = unknowns(&mut gates, aig.latches.len());
        let (mut allowed, mut failed) = (Lit::TRUE, Lit::FALSE);
        for _ in 0..=depth {
            control.checkpoint()?;
            let inputs = unknowns(&mut gates, aig.inputs);
            let step = gates.instantiate(aig, inputs.into_iter().chain(state));
            let constrained = gates.all(aig.constraints.iter().map(|&lit| step.get(lit)));
            allowed = gates.and(allowed, constrained);
            let bad = gates.any(aig.bads.iter().map(|&lit| step.get(lit)));
            let fails_now = gates.and(allowed, bad);
            failed = gates.or(failed, fails_now);
            state = aig
                .latches
                .iter()
                .map(|latch| step.get(latch.next))
                .collect();
        }
        Ok(Condition::new(gates, aig.latches.len(), failed, &[]))
    }

    /// The number of bits in a state.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn choice_count(&self) -> usize {
        self.circuit.inputs - self.width
    }

    pub(super) fn instantiate(&self, gates: &mut Builder, state: &[Lit], choices: &[Lit]) -> Lit {
        let leaves = state.iter().chain(choices).copied();
        gates.instantiate(&self.circuit, leaves).get(self.holds)
    }

    /// Generalises the choices that work for `state` to a rule for all states.
    ///
    /// Fixed choices lead to one destination, so ruling out only that would enumerate the states.
    /// A choice whose flip flips a bit of the destination is therefore made to follow that bit.
    /// Any rule is sound, and this one still gives `choices` in `state`.
    pub(super) fn strategy(
        &self,
        state: &[bool],
        choices: &[bool],
        control: &Control,
    ) -> Result<Vec<Move>, Stopped> {
        let mut moves: Vec<Move> = choices
            .iter()
            .map(|&value| Move { latch: None, value })
            .collect();
        let mut effects = self.effects(choices, control)?;
        // Choices with few side effects go first.
        effects.sort_by_key(|(_, flipped)| flipped.len());
        let mut steered = vec![false; self.width];
        for (choice, flipped) in effects {
            let mut open = flipped.into_iter().filter(|&latch| !steered[latch]);
            if let (Some(latch), None) = (open.next(), open.next()) {
                steered[latch] = true;
                moves[choice] = Move {
                    latch: Some(latch),
                    value: choices[choice] != state[latch],
                };
            }
        }
        Ok(moves)
    }

    /// Each choice with the bits of the destination that flip with it.
    fn effects(
        &self,
        choices: &[bool],
        control: &Control,
    ) -> Result<Vec<(usize, Vec<usize>)>, Stopped> {
        let choice_var = |choice| self.circuit.input_var(self.width + choice);
        let cone = self.circuit.cone(self.destination.iter().copied());
        let relevant = (0..choices.len()).filter(|&choice| cone[choice_var(choice).index()]);
        let mut effects: Vec<_> = relevant.map(|choice| (choice, Vec::new())).collect();
        let mut simulator = Simulator::new(&self.circuit);
        // Run 0 keeps the choices, and each of the 63 others flips one.
        for batch in effects.chunks_mut(63) {
            control.checkpoint()?;
            for (choice, &value) in choices.iter().enumerate() {
                simulator.set_bit(choice_var(choice), value);
            }
            for (run, (choice, _)) in (1..).zip(batch.iter()) {
                let var = choice_var(*choice);
                simulator.set_word(var, simulator.word(var.lit()) ^ 1 << run);
            }
            simulator.evaluate();
            for (latch, &bit) in self.destination.iter().enumerate() {
                for run in set_bits(simulator.word(bit.negate_if(simulator.bit(bit)))) {
                    batch[run - 1].1.push(latch);
                }
            }
        }
        Ok(effects)
    }
}

pub(super) fn unknowns(gates: &mut Builder, count: usize) -> Vec<Lit> {
    (0..count).map(|_| gates.input()).collect()
}

/// The state and inputs of step 0, as functions of new unknowns.
pub(super) fn first_step(gates: &mut Builder, aig: &Aig) -> (Vec<Lit>, Vec<Lit>) {
    let inputs = unknowns(gates, aig.inputs);
    let mut values: Vec<Option<Lit>> = vec![None; aig.var_count()];
    let mut pending: Vec<Var> = aig.latch_vars().collect();
    while let Some(&var) = pending.last() {
        let known = |lit: Lit| {
            let value = values[lit.var().index()].ok_or(lit.var())?;
            Ok(value.negate_if(lit.is_negated()))
        };
        let value = known(var.lit()).or_else(|_| match aig.node(var) {
            Node::Constant => Ok(Lit::FALSE),
            Node::Input(position) => Ok(inputs[position]),
            Node::Latch(position) => match aig.latch(position).reset {
                Reset::Free => Ok(gates.input()),
                Reset::To(lit) => known(lit),
            },
            Node::Gate([a, b]) => Ok(gates.and(known(a)?, known(b)?)),
        });
        match value {
            Ok(value) => {
                values[var.index()] = Some(value);
                pending.pop();
            }
            Err(missing) => pending.push(missing),
        }
    }
    let state = aig.latch_vars().filter_map(|var| values[var.index()]);
    (state.collect(), inputs)
}
