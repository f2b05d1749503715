//! Tells whether an abstract trace is real, and if not, what the abstraction lacks.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Coarse, Guesses, Link, WordAbstraction, cone_of};
use crate::control::{Control, Stopped};
use crate::evidence::{Trace, path_of_bits};
use crate::word::{FreeValues, Operator, Path, Simulation, TermId, Value, obeys_unit_law};

pub(crate) enum Refinement {
    /// The model fails on this path.
    Real(Path),
    /// The next abstraction rules the trace out.
    Finer,
    /// No tracked cell would: it takes two arrays for equal that differ somewhere else.
    Stuck,
}

impl WordAbstraction<'_> {
    pub(crate) fn refine(
        &mut self,
        coarse: &Coarse,
        trace: &Trace,
        control: &Control,
    ) -> Result<Refinement, Stopped> {
        let (mut path, guesses) = self.read_trace(coarse, trace, control)?;
        self.choose_cells(&mut path, &guesses, control)?;
        if self.fails(&path, &guesses, (0, TermId::new(0)), control)? {
            return Ok(Refinement::Real(path));
        }
        // With all guesses it fails, and with none it does not. So some guess makes the difference.
        let cuts = &coarse.cuts;
        let instance = |position: usize| (position / cuts.len(), cuts[position % cuts.len()].real);
        let (mut passing, mut failing) = (0, cuts.len() * path.len());
        while failing - passing > 1 {
            let middle = passing.midpoint(failing);
            match self.fails(&path, &guesses, instance(middle), control)? {
                true => failing = middle,
                false => passing = middle,
            }
        }
        let (step, culprit) = instance(passing);
        match self.flat.terms[culprit].operator {
            Operator::Read => {
                let mut candidates = self
                    .trackers_for(step, culprit, &path, &guesses, control)?
                    .into_iter();
                let Some(tracker) = candidates.find(|tracker| !self.trackers.contains(tracker))
                else {
                    return Ok(Refinement::Stuck);
                };
                self.trackers.push(tracker);
                self.cone = cone_of(&self.flat, &self.trackers);
            }
            Operator::Eq | Operator::Difference => return Ok(Refinement::Stuck),
            _ => self.refine_arithmetic(step, culprit, &guesses, control),
        }
        Ok(Refinement::Finer)
    }

    pub(super) fn guess(
        &self,
        guesses: &FxHashMap<TermId, BigUint>,
        id: TermId,
    ) -> Option<BigUint> {
        self.is_cut(id).then(|| guesses.get(&id).cloned()).flatten()
    }

    fn read_trace(
        &self,
        coarse: &Coarse,
        trace: &Trace,
        control: &Control,
    ) -> Result<(Path, Guesses), Stopped> {
        let (flat, mut simulation) = (&self.flat, Simulation::new(&coarse.design));
        let (mut path, mut guesses) = (Path::new(), Guesses::new());
        for free in path_of_bits(trace, &coarse.design, &coarse.blasted.places) {
            control.checkpoint()?;
            simulation.step(&free);
            let value = |id: &TermId| {
                coarse
                    .images
                    .get(id)
                    .map(|&image| simulation.bits(image).clone())
            };
            let words = flat
                .each_variable()
                .filter_map(|(id, own)| Some((id, Value::Bits(value(&own.term)?))));
            path.push(words.collect::<FreeValues>());
            let cuts = coarse.cuts.iter().map(|cut| &cut.real);
            let watched = cuts.flat_map(|id| flat.terms[*id].operands().iter().chain([id]));
            guesses.push(watched.filter_map(|id| Some((*id, value(id)?))).collect());
        }
        Ok((path, guesses))
    }

    /// Gives each free cell the value that its first read guessed.
    fn choose_cells(
        &self,
        path: &mut Path,
        guesses: &Guesses,
        control: &Control,
    ) -> Result<(), Stopped> {
        let mut simulation = Simulation::new(&self.flat);
        for (free, guesses) in path.clone().iter().zip(guesses) {
            control.checkpoint()?;
            simulation.step_with(free, |so_far, id| {
                let guess = self.guess(guesses, id)?;
                let [array, address, _] = self.flat.terms[id].slots;
                if self.flat.terms[id].operator == Operator::Read
                    && let (memory, address) = (so_far.value(array).memory(), so_far.bits(address))
                    && let Some((step, variable)) = memory
                        .origin
                        .filter(|_| !memory.cells.contains_key(address))
                {
                    let chosen = path[step]
                        .entry(variable)
                        .or_insert_with(Value::empty_memory)
                        .memory_mut();
                    if !chosen.cells.contains_key(address) {
                        chosen.write(address.clone(), guess.clone());
                    }
                }
                Some(guess)
            });
        }
        Ok(())
    }

    /// Whether the model fails if the cuts before `end`, a step and a term, take their guesses.
    fn fails(
        &self,
        path: &Path,
        guesses: &Guesses,
        end: (usize, TermId),
        control: &Control,
    ) -> Result<bool, Stopped> {
        let mut simulation = Simulation::new(&self.flat);
        for (step, (free, guesses)) in path.iter().zip(guesses).enumerate() {
            control.checkpoint()?;
            simulation.step_with(free, |_, id| {
                self.guess(guesses, id).filter(|_| (step, id) < end)
            });
            if simulation.broken_constraint().is_some() {
                return Ok(false);
            }
        }
        Ok(simulation.holds(self.flat.bads[0]))
    }

    fn refine_arithmetic(
        &mut self,
        step: usize,
        culprit: TermId,
        guesses: &Guesses,
        control: &Control,
    ) {
        let terms = &self.flat.terms;
        let operator = terms[culprit].operator;
        let operands = |step: usize, id: TermId| {
            let mut operands = [0, 1].map(|slot| &guesses[step][&terms[id].slots[slot]]);
            if operator == Operator::Mul {
                operands.sort();
            }
            operands
        };
        let [a, b] = operands(step, culprit);
        if obeys_unit_law(operator, a, b) && !std::mem::replace(&mut self.knows_units, true) {
            return;
        }
        let is_alike = |id: &TermId| {
            self.is_cut(*id)
                && (terms[*id].operator, terms[*id].sort) == (operator, terms[culprit].sort)
        };
        let alike: Vec<TermId> = self.cone.iter().copied().filter(is_alike).collect();
        let near =
            (0..guesses.len()).filter(|other| other.abs_diff(step) <= control.tuning().oldest_link);
        let link = near
            .flat_map(|other| alike.iter().map(move |&id| (other, id)))
            .filter(|&(other, id)| {
                operands(other, id) == [a, b] && guesses[other][&id] != guesses[step][&culprit]
            })
            .map(|other| {
                let (earlier, later) = (other.min((step, culprit)), other.max((step, culprit)));
                Link {
                    later: later.1,
                    earlier: earlier.1,
                    age: later.0 - earlier.0,
                }
            })
            .filter(|link| !self.links.contains(link))
            .min_by_key(|link| link.age);
        match link {
            Some(link) => self.links.push(link),
            None => _ = self.exact.insert(culprit),
        }
    }
}
