//! Builds the abstract design, and beside it what each of its variables means in the model.

use rustc_hash::FxHashMap;

use super::{Link, Tracker, WordAbstraction};
use crate::blast::{Blasted, blast};
use crate::evidence::WordWitness;
use crate::ir::{Aig, Names};
use crate::word::{Design, Operator, Sort, Term, TermId, evaluate};

/// One value as a term of the abstract design, and as one of the witness circuit.
#[derive(Clone, Copy)]
pub(super) struct Twins {
    pub(super) coarse: TermId,
    pub(super) real: TermId,
}

/// An abstraction, blasted. It has a failing path of each length that the model has one of.
pub(crate) struct Coarse {
    pub(super) design: Design,
    /// It watches the cuts.
    pub(super) blasted: Blasted,
    /// Of the bit-vectors in the cone.
    pub(super) images: FxHashMap<TermId, TermId>,
    pub(super) cuts: Vec<Twins>,
    /// The model with the states that the abstraction adds, and no invariant yet.
    pub(super) witness: WordWitness,
    /// By variable of the abstract design, its term in the witness.
    pub(super) meanings: Vec<TermId>,
    /// Inductive facts about the added states.
    pub(super) claims: Vec<TermId>,
}

impl Coarse {
    pub(crate) fn aig(&self) -> &Aig {
        &self.blasted.aig
    }

    pub(crate) fn names(&self) -> &Names {
        &self.blasted.names
    }

    /// By latch, what tells it from the others and stays the same in a finer abstraction.
    pub(crate) fn latch_identities(&self) -> impl Iterator<Item = (String, usize)> {
        let variables = self.design.variables.iter().zip(&self.meanings);
        (variables.zip(&self.blasted.places)).flat_map(|((own, meaning), place)| {
            // Only what the abstraction adds is sure to have a name, and its terms are made anew.
            let name = match own.name.contains('$') {
                true => own.name.clone(),
                false => meaning.index().to_string(),
            };
            (0..place.latches.len()).map(move |bit| (name.clone(), bit))
        })
    }
}

struct Builder<'a> {
    plan: &'a WordAbstraction<'a>,
    flat: &'a Design,
    design: Design,
    witness: WordWitness,
    images: FxHashMap<TermId, TermId>,
    /// By array and tracker.
    cells: FxHashMap<(TermId, usize), TermId>,
    /// By tracker.
    addresses: Vec<Twins>,
    /// By operator, its operands and its result in each earlier step.
    histories: FxHashMap<TermId, Vec<[Twins; 3]>>,
    meanings: Vec<TermId>,
    claims: Vec<TermId>,
}

impl WordAbstraction<'_> {
    pub(crate) fn build(&self) -> Coarse {
        let design = Design {
            terms: self.flat.terms.clone(),
            ..self.model.clone()
        };
        let mut builder = Builder {
            plan: self,
            flat: &self.flat,
            design: Design::default(),
            witness: WordWitness::extending(design),
            images: FxHashMap::default(),
            cells: FxHashMap::default(),
            addresses: Vec::new(),
            histories: FxHashMap::default(),
            meanings: Vec::new(),
            claims: Vec::new(),
        };
        let (words, arrays): (Vec<TermId>, Vec<TermId>) = (self.cone.iter())
            .filter(|&&id| self.flat.variable_of(id).is_some())
            .partition(|&&id| !self.flat.terms[id].sort.is_array());
        words.iter().for_each(|&id| builder.translate(id));
        self.trackers
            .iter()
            .for_each(|&tracker| builder.add_address(tracker));
        self.links
            .iter()
            .for_each(|&link| builder.add_history(link));
        self.cone.iter().for_each(|&id| builder.translate(id));
        builder.connect_states(&[words, arrays].concat());
        builder.connect_histories();
        builder.finish()
    }
}

impl Builder<'_> {
    fn twins(&self, real: TermId) -> Twins {
        Twins {
            coarse: self.images[&real],
            real,
        }
    }

    fn declare(&mut self, real: TermId, name: String) -> TermId {
        self.meanings.push(real);
        self.design
            .declare(self.witness.design.terms[real].sort, true, name)
    }

    fn add_state(&mut self, sort: Sort, name: String) -> Twins {
        let real = self.witness.design.declare(sort, true, name.clone());
        Twins {
            coarse: self.declare(real, name),
            real,
        }
    }

    fn connect(&mut self, state: Twins, init: Option<Twins>, next: Twins) {
        self.design.connect(
            state.coarse,
            init.map(|init| init.coarse),
            Some(next.coarse),
        );
        self.witness
            .design
            .connect(state.real, init.map(|init| init.real), Some(next.real));
    }

    fn constant(&mut self, width: usize, value: impl Into<num_bigint::BigUint> + Clone) -> Twins {
        Twins {
            coarse: self.design.terms.constant(width, value.clone()),
            real: self.witness.design.terms.constant(width, value),
        }
    }

    fn equal(&mut self, a: Twins, b: Twins) -> Twins {
        Twins {
            coarse: self.design.terms.equal(a.coarse, b.coarse),
            real: self.witness.design.terms.equal(a.real, b.real),
        }
    }

    fn claim_if(&mut self, premise: TermId, conclusion: TermId) {
        self.claims
            .push(self.witness.design.terms.implies(premise, conclusion));
    }

    /// The terms of an address that never changes. Its cell can be tracked without a prophecy.
    fn fixed_cone(&self, address: TermId) -> Option<Vec<TermId>> {
        let (flat, cone) = (self.flat, self.flat.terms.cone(address, |_| false));
        let is_fixed = |&id: &TermId| match flat.variable_of(id).map(|own| flat.variable(own)) {
            Some(own) => {
                own.next == Some(id)
                    && own
                        .init
                        .is_none_or(|init| flat.terms.value_of(init).is_some())
            }
            None => !self.plan.is_cut(id),
        };
        cone.iter().all(is_fixed).then_some(cone)
    }

    fn add_address(&mut self, tracker: Tracker) {
        let address = match self.fixed_cone(tracker.address) {
            Some(cone) => {
                cone.into_iter().for_each(|id| self.translate(id));
                self.twins(tracker.address)
            }
            None => {
                let name = format!("$address{}", self.addresses.len());
                let chosen = self.add_state(self.flat.terms[tracker.address].sort, name);
                self.connect(chosen, None, chosen);
                chosen
            }
        };
        self.addresses.push(address);
    }

    /// The numbers and addresses of the trackers that fit an array.
    fn trackers_of(&self, array: TermId) -> Vec<(usize, Twins)> {
        let sort = self.flat.terms[array].sort.address();
        let addresses = self.addresses.iter().copied().enumerate();
        addresses
            .filter(|(_, address)| self.design.terms[address.coarse].sort == sort)
            .collect()
    }

    fn add_history(&mut self, Link { earlier, age, .. }: Link) {
        let Term { operator, sort, .. } = self.flat.terms[earlier];
        let mut history = self.histories.remove(&earlier).unwrap_or_default();
        while history.len() < age {
            let name = |part: &str| format!("${part}{}@-{}", earlier.index(), history.len() + 1);
            let [a, b, result] =
                ["left", "right", "result"].map(|part| self.add_state(sort, name(part)));
            let terms = &mut self.witness.design.terms;
            let exact = terms.binary(operator, a.real, b.real);
            self.claims.push(terms.equal(result.real, exact));
            history.push([a, b, result]);
        }
        self.histories.insert(earlier, history);
    }

    fn connect_histories(&mut self) {
        for (id, history) in std::mem::take(&mut self.histories) {
            let Term { operator, sort, .. } = self.flat.terms[id];
            let zero = num_bigint::BigUint::ZERO;
            let first = [
                zero.clone(),
                zero.clone(),
                evaluate(operator, [sort.width; 2], &zero, &zero),
            ];
            let first = first.map(|value| self.constant(sort.width, value));
            let mut later = self.operands_and_result(id);
            for earlier in history {
                (0..3).for_each(|part| self.connect(earlier[part], Some(first[part]), later[part]));
                later = earlier;
            }
        }
    }

    fn operands_and_result(&self, id: TermId) -> [Twins; 3] {
        let [a, b, _] = self.flat.terms[id].slots;
        [a, b, id].map(|term| self.twins(term))
    }

    fn translate(&mut self, id: TermId) {
        let (flat, term) = (self.flat, self.flat.terms[id]);
        let name = flat.variable_of(id).map(|own| &flat.variable(own).name);
        if term.sort.is_array() {
            for (number, address) in self.trackers_of(id) {
                let cell = match name {
                    Some(name) => {
                        let real = self.witness.design.terms.read(id, address.real);
                        self.declare(real, format!("{name}[$address{number}]"))
                    }
                    None => {
                        let image = |own: TermId| {
                            *self
                                .cells
                                .get(&(own, number))
                                .unwrap_or_else(|| &self.images[&own])
                        };
                        self.design.terms.cell(term, address.coarse, image)
                    }
                };
                self.cells.insert((id, number), cell);
            }
        } else if !self.images.contains_key(&id) {
            let image = match name {
                Some(name) => self.declare(id, name.clone()),
                None if self.plan.is_cut(id) => self.approximate(id),
                None => self
                    .design
                    .terms
                    .import(&flat.terms, id, |operand| self.images[&operand]),
            };
            self.images.insert(id, image);
        }
    }

    fn approximate(&mut self, id: TermId) -> TermId {
        let Term {
            operator,
            slots: [a, b, _],
            ..
        } = self.flat.terms[id];
        // Conditions, each with the value that it gives. The first that holds decides.
        let mut cases: Vec<[TermId; 2]> = Vec::new();
        match operator {
            Operator::Eq => {
                let trackers = self.trackers_of(a).into_iter();
                let agreements: Vec<TermId> = trackers
                    .map(|(number, _)| {
                        self.design
                            .terms
                            .equal(self.cells[&(a, number)], self.cells[&(b, number)])
                    })
                    .collect();
                return self.design.terms.all(agreements);
            }
            Operator::Difference => {}
            Operator::Read => {
                for (number, address) in self.trackers_of(a) {
                    let is_tracked = self.design.terms.equal(self.images[&b], address.coarse);
                    cases.push([is_tracked, self.cells[&(a, number)]]);
                }
            }
            _ => {
                let operands = [a, b].map(|operand| self.images[&operand]);
                if self.plan.knows_units {
                    cases = self
                        .design
                        .terms
                        .unit_laws(operator, operands[0], operands[1]);
                }
                for link in self.plan.links.iter().filter(|link| link.later == id) {
                    let [c, d, result] = match link.age {
                        0 => self.operands_and_result(link.earlier),
                        age => self.histories[&link.earlier][age - 1],
                    };
                    let are_alike =
                        self.design
                            .terms
                            .same_operands(operator, operands, [c.coarse, d.coarse]);
                    cases.push([are_alike, result.coarse]);
                }
            }
        }
        let free = self.declare(id, format!("${operator:?}{}", id.index()).to_lowercase());
        let terms = &mut self.design.terms;
        cases
            .into_iter()
            .rfold(free, |otherwise, [condition, value]| {
                terms.ite(condition, value, otherwise)
            })
    }

    /// A word, or the cell of an array that a tracker keeps.
    fn part(&mut self, id: TermId, tracker: Option<(usize, Twins)>) -> Twins {
        match tracker {
            None => self.twins(id),
            Some((number, address)) => Twins {
                coarse: self.cells[&(id, number)],
                real: self.witness.design.terms.read(id, address.real),
            },
        }
    }

    fn connect_states(&mut self, variables: &[TermId]) {
        let (flat, mut first_step) = (self.flat, None);
        for &id in variables {
            let own = flat.variable(flat.variable_of(id).expect("it is a variable"));
            let trackers = match flat.terms[id].sort.is_array() {
                true => self.trackers_of(id).into_iter().map(Some).collect(),
                false => vec![None],
            };
            for tracker in trackers {
                let state = self.part(id, tracker);
                match [own.init, own.next].map(|term| term.map(|term| self.part(term, tracker))) {
                    // As a latch it would be fed by an input, which has no meaning within the step.
                    [Some(init), None] => {
                        let first = *first_step.get_or_insert_with(|| self.add_first_step());
                        let is_initial = self.equal(state, init);
                        let holds = self.design.terms.implies(first.coarse, is_initial.coarse);
                        self.design.constraints.push(holds);
                        self.claim_if(first.real, is_initial.real);
                    }
                    functions => {
                        let [init, next] = functions.map(|term| term.map(|term| term.coarse));
                        self.design.connect(state.coarse, init, next);
                    }
                }
            }
        }
    }

    fn add_first_step(&mut self) -> Twins {
        let first = self.add_state(Sort::BIT, "$initial".to_owned());
        let [yes, no] = [1u8, 0].map(|value| self.constant(1, value));
        self.connect(first, Some(yes), no);
        first
    }

    /// Whether the read had the tracked address. The abstraction delays that one bit, and only the
    /// witness the whole address.
    fn fulfilment(&mut self, number: usize, tracker: Tracker) -> Option<TermId> {
        let (chosen, sort) = (
            self.addresses[number],
            self.flat.terms[tracker.address].sort,
        );
        let state = self
            .witness
            .design
            .variable_of(chosen.real)
            .filter(|_| chosen.real != tracker.address)?;
        let (mut hit, mut choice) = (
            self.equal(self.twins(tracker.address), chosen),
            tracker.address,
        );
        let delays = std::iter::repeat_n(None, tracker.age);
        for (age, capture) in (1..).zip(tracker.capture.map(Some).into_iter().chain(delays)) {
            let (earlier_hit, yes) = (
                self.add_state(Sort::BIT, format!("$hit{number}@-{age}")),
                self.constant(1, 1u8),
            );
            let takes = capture.map_or(yes, |condition| self.twins(condition));
            let next_hit = Twins {
                coarse: self
                    .design
                    .terms
                    .ite(takes.coarse, hit.coarse, earlier_hit.coarse),
                real: self
                    .witness
                    .design
                    .terms
                    .ite(takes.real, hit.real, earlier_hit.real),
            };
            self.connect(earlier_hit, Some(yes), next_hit);
            let witness = &mut self.witness.design;
            let earlier_choice = witness.declare(sort, true, String::new());
            let next_choice = witness.terms.ite(takes.real, choice, earlier_choice);
            witness.connect(earlier_choice, None, Some(next_choice));
            let was_chosen = witness.terms.equal(earlier_choice, chosen.real);
            self.claim_if(was_chosen, earlier_hit.real);
            (hit, choice) = (earlier_hit, earlier_choice);
        }
        self.witness.prophecies.push((state, choice));
        Some(hit.coarse)
    }

    fn finish(mut self) -> Coarse {
        let plan = self.plan;
        let trackers = plan.trackers.iter().enumerate();
        let mut conditions: Vec<TermId> = trackers
            .filter_map(|(number, &own)| self.fulfilment(number, own))
            .collect();
        conditions.push(self.images[&plan.flat.bads[0]]);
        self.design.bads = vec![self.design.terms.all(conditions)];
        self.design
            .constraints
            .extend(plan.flat.constraints.iter().map(|id| self.images[id]));
        let cuts = plan.cone.iter().filter(|&&id| plan.is_cut(id));
        let cuts: Vec<Twins> = cuts.map(|&id| self.twins(id)).collect();
        let watched: Vec<TermId> = cuts.iter().map(|cut| cut.coarse).collect();
        Coarse {
            blasted: blast(&self.design, &watched),
            design: self.design,
            images: self.images,
            cuts,
            witness: self.witness,
            meanings: self.meanings,
            claims: self.claims,
        }
    }
}
