//! Which cell to track for a read that gave a wrong value.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Guesses, Tracker, WordAbstraction};
use crate::control::{Control, Stopped};
use crate::word::{Design, Operator, Path, Simulation, TermId};

/// By term, the fewest steps in which it can influence a condition.
fn distances(design: &Design) -> FxHashMap<TermId, usize> {
    let mut distances: FxHashMap<TermId, usize> = FxHashMap::default();
    let (mut pending, mut distance): (Vec<TermId>, usize) = (design.conditions().collect(), 0);
    while !pending.is_empty() {
        for root in std::mem::take(&mut pending) {
            for id in design.terms.cone(root, |id| distances.contains_key(&id)) {
                distances.insert(id, distance);
                pending.extend(
                    design
                        .variable_of(id)
                        .and_then(|own| design.variable(own).next),
                );
            }
        }
        distance += 1;
    }
    distances
}

impl WordAbstraction<'_> {
    /// Those that would make `read` right in `step`, the most general first. A register can hold
    /// what was read for any number of steps, so no fixed age would do for it.
    pub(super) fn trackers_for(
        &mut self,
        step: usize,
        read: TermId,
        path: &Path,
        guesses: &Guesses,
        control: &Control,
    ) -> Result<Vec<Tracker>, Stopped> {
        let (address, last) = (self.flat.terms[read].slots[1], path.len() - 1);
        let captures = if step < last {
            self.captures(read)
        } else {
            Vec::new()
        };
        let mut steps: Vec<Vec<usize>> = vec![Vec::new(); captures.len()];
        let mut simulation = Simulation::new(&self.flat);
        for (now, (free, guesses)) in path.iter().zip(guesses).enumerate() {
            control.checkpoint()?;
            simulation.step_with(free, |_, id| self.guess(guesses, id));
            for (&(_, capture), steps) in captures.iter().zip(&mut steps) {
                steps.extend((now >= step && simulation.holds(capture)).then_some(now));
            }
        }
        let distances = distances(&self.flat);
        let held = captures
            .into_iter()
            .zip(steps)
            .filter(|(_, steps)| steps.first() == Some(&step));
        let held = held.map(|((register, capture), steps)| {
            // Any step in which the register held the value would do for this trace.
            let likely = distances.get(&register).copied().unwrap_or(0);
            (
                Some(capture),
                likely.clamp(steps.get(1).map_or(0, |lost| last - lost), last - step - 1),
            )
        });
        let trackers = held.chain([(None, last - step)]);
        Ok(trackers
            .map(|(capture, age)| Tracker {
                address,
                capture,
                age,
            })
            .collect())
    }

    /// Each register that can keep its value or take one from `read`, and when it does not keep it.
    fn captures(&mut self, read: TermId) -> Vec<(TermId, TermId)> {
        let Design {
            terms, variables, ..
        } = &mut self.flat;
        let mut readers = FxHashSet::from_iter([read]);
        for &id in &self.cone {
            if terms[id]
                .operands()
                .iter()
                .any(|operand| readers.contains(operand))
            {
                readers.insert(id);
            }
        }
        let mut captures: Vec<(TermId, TermId)> = Vec::new();
        for register in variables.iter() {
            let Some(next) = register
                .next
                .filter(|next| readers.contains(next) && !terms[*next].sort.is_array())
            else {
                continue;
            };
            let (never, always) = (terms.zero(1), terms.ones(1));
            let mut changes = FxHashMap::from_iter([(register.term, never)]);
            for id in terms.cone(next, |id| terms[id].operator != Operator::Ite) {
                let [condition, then, otherwise] = terms[id].slots;
                let [then, otherwise] =
                    [then, otherwise].map(|branch| *changes.get(&branch).unwrap_or(&always));
                changes.insert(id, terms.ite(condition, then, otherwise));
            }
            let capture = changes.get(&next).filter(|&&capture| capture != always);
            captures.extend(capture.map(|&capture| (register.term, capture)));
        }
        captures
    }
}
