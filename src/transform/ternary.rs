//! Three-valued simulation with unknown inputs, until a state repeats. Its states contain every
//! reachable one, and show which latches are constant, settle after a reset sequence, or are clocks.

use rustc_hash::FxHashMap;

use super::merge::Merge;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Node, ternary_and};
use crate::logic::{Cube, Lit};

/// By latch or by variable; `None` is unknown.
type Values = Vec<Option<bool>>;

pub(super) struct Lasso {
    /// By step. The last is followed by the one at `loop_start`.
    states: Vec<Values>,
    loop_start: usize,
}

fn read(values: &Values, lit: Lit) -> Option<bool> {
    values[lit.var().index()].map(|value| value != lit.is_negated())
}

fn evaluate(aig: &Aig, values: &mut Values) {
    for (gate, [a, b]) in aig.each_gate() {
        values[gate.index()] = ternary_and(read(values, a), read(values, b));
    }
}

/// Sets the inputs and latches that the constraints force, as they do a reset or a clock that is
/// assumed. Returns whether there were any.
fn obey_constraints(aig: &Aig, values: &mut Values) -> bool {
    let (mut pending, mut has_forced) = (aig.constraints.clone(), false);
    while let Some(lit) = pending.pop() {
        if read(values, lit).is_some() {
            continue;
        }
        values[lit.var().index()] = Some(!lit.is_negated());
        match aig.node(lit.var()) {
            Node::Gate(operands) if !lit.is_negated() => pending.extend(operands),
            Node::Gate([a, b]) if read(values, a) == Some(true) => pending.push(!b),
            Node::Gate([a, b]) if read(values, b) == Some(true) => pending.push(!a),
            Node::Gate(_) => {}
            _ => has_forced = true,
        }
    }
    has_forced
}

impl Lasso {
    /// `None` if it takes too many steps, or would be too large for a certificate.
    pub(super) fn of(aig: &Aig, control: &Control) -> Result<Option<Lasso>, Stopped> {
        let tuning = control.tuning();
        let mut states: Vec<Values> = Vec::new();
        let mut seen: FxHashMap<Values, usize> = FxHashMap::default();
        let mut state: Values = aig
            .latches
            .iter()
            .map(|latch| latch.reset.constant())
            .collect();
        let mut values: Values = vec![Some(false); aig.var_count()];
        for step in 0..tuning.ternary_steps {
            control.checkpoint()?;
            if step >= 2 * control.tuning().ternary_period {
                for (value, earlier) in state
                    .iter_mut()
                    .zip(&states[step - control.tuning().ternary_period])
                {
                    *value = value.filter(|_| value == earlier);
                }
            }
            if let Some(loop_start) = seen.insert(state.clone(), step) {
                let lasso = Lasso { states, loop_start };
                let literals: usize = lasso.cubes(aig).iter().map(|cube| cube.len()).sum();
                return Ok((literals <= tuning.ternary_literals).then_some(lasso));
            }
            values[1..=aig.inputs].fill(None);
            values[1 + aig.inputs..aig.first_gate()].copy_from_slice(&state);
            evaluate(aig, &mut values);
            if obey_constraints(aig, &mut values) {
                evaluate(aig, &mut values);
            }
            let next = aig
                .latches
                .iter()
                .map(|latch| read(&values, latch.next))
                .collect();
            states.push(std::mem::replace(&mut state, next));
        }
        Ok(None)
    }

    pub(super) fn loop_start(&self) -> usize {
        self.loop_start
    }

    pub(super) fn loop_length(&self) -> usize {
        self.states.len() - self.loop_start
    }

    pub(super) fn state(&self, step: usize) -> &[Option<bool>] {
        &self.states[step]
    }

    /// The latch's value, if it has just one in the steps `first`, `first + stride` and so on.
    /// `stride` divides the loop's length, and `first` is below it or else before the loop.
    pub(super) fn steady_value(&self, latch: usize, first: usize, stride: usize) -> Option<bool> {
        let mut values = self.states[first..]
            .iter()
            .step_by(stride)
            .map(|state| state[latch]);
        let value = values.next()?;
        value.filter(|_| values.all(|other| other == value))
    }

    /// Each state as a cube, without the latches that are constant throughout.
    pub(super) fn cubes(&self, aig: &Aig) -> Vec<Cube> {
        let varies: Vec<bool> = (0..aig.latches.len())
            .map(|latch| self.steady_value(latch, 0, 1).is_none())
            .collect();
        let cube = |state: &Values| {
            let latches = aig.latch_vars().zip(state).zip(&varies);
            latches
                .filter_map(|((var, value), &varies)| Some(var.equals(value.filter(|_| varies)?)))
                .collect()
        };
        self.states.iter().map(cube).collect()
    }

    pub(super) fn constants(&self, aig: &Aig) -> Vec<[Lit; 2]> {
        let latches = aig.latch_vars().enumerate();
        latches
            .filter_map(|(latch, var)| {
                Some([var.lit(), Lit::constant(self.steady_value(latch, 0, 1)?)])
            })
            .collect()
    }

    pub(super) fn merge_constants(&self, aig: &Aig) -> Option<Merge> {
        let constants = Some(self.constants(aig)).filter(|constants| !constants.is_empty())?;
        let mut merge = Merge::of_pairs(aig, constants);
        merge.facts.states = Some(self.cubes(aig).into_iter().collect());
        Some(merge)
    }
}
