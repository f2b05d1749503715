//! Turns the certificate of an earlier version of a design into guesses about the present one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ir::{Aig, Builder, Model, Reset};
use crate::logic::{Cdnf, Cube, Dnf, Lit, Var};

/// A claim is split into this many terms at most, and a term into as many literals.
const LONGEST_LEMMA: usize = 256;
/// A latch without a name is known by what feeds it within this many steps.
const SHAPE_STEPS: usize = 4;

pub(crate) struct EarlierProof {
    pub(crate) circuit: Aig,
    /// Of some inputs and latches. The name is that of the literal.
    pub(crate) names: Vec<(Lit, String)>,
    pub(crate) equalities: Vec<[Lit; 2]>,
}

/// Nothing is known of them.
#[derive(Debug)]
pub(crate) struct Hints {
    /// Its inputs are the model's inputs and latches, under their own variables. Its latches stand
    /// for those that the model lacks.
    pub(crate) observer: Aig,
    /// Over the observer's signals.
    pub(crate) lemmas: Cdnf,
}

impl Hints {
    /// Those that read only the model's inputs and latches.
    pub(crate) fn lemmas_on_model(&self) -> impl Iterator<Item = &Dnf> {
        let is_on_model = |term: &Cube| {
            term.iter()
                .all(|lit| lit.var().index() <= self.observer.inputs)
        };
        self.lemmas
            .iter()
            .filter(move |lemma| lemma.iter().all(is_on_model))
    }
}

impl EarlierProof {
    pub(crate) fn hints_for(&self, model: &Model) -> Hints {
        let (circuit, mut gates) = (&self.circuit, Builder::new());
        model.aig.leaves().for_each(|_| _ = gates.input());
        let matches = self.matches(model);
        let mut own: Vec<Var> = Vec::new();
        let leaves: Vec<Lit> = circuit
            .leaves()
            .map(|var| {
                let stand_in = || {
                    own.push(circuit.latch_of(var).map(|_| var)?);
                    Some(gates.latch(Reset::ZERO))
                };
                matches[var.index()].or_else(stand_in).unwrap_or(Lit::FALSE)
            })
            .collect();
        let map = gates.instantiate(circuit, leaves);
        for (var, mut latch) in circuit
            .each_latch()
            .filter(|(var, _)| own.binary_search(var).is_ok())
        {
            latch.reset = if latch.reset == Reset::ONE {
                Reset::ONE
            } else {
                Reset::ZERO
            };
            gates.connect(map.get(var.lit()), latch, &map);
        }
        let lemmas = self.lemmas().map(|lit| map.get(lit));
        let (observer, renumbered) = gates.finish_keeping(&lemmas.lits().collect::<Vec<Lit>>());
        Hints {
            observer,
            lemmas: lemmas.map(|lit| renumbered.get(lit)),
        }
    }

    /// The equalities come first and from the bottom up, as they were proved.
    fn lemmas(&self) -> Cdnf {
        let (circuit, mut equalities) = (&self.circuit, self.equalities.clone());
        equalities.sort_by_key(|[a, b]| a.var().max(b.var()));
        let implications = equalities
            .into_iter()
            .flat_map(|[a, b]| [[a, !b], [!a, b]])
            .map(Dnf::excluding);
        let term = |negation: Lit| Cube::from_iter(circuit.conjuncts(!negation, LONGEST_LEMMA));
        let claims = circuit
            .bads
            .iter()
            .flat_map(|&bad| circuit.conjuncts(!bad, usize::MAX));
        let lemmas = claims.map(|claim| {
            circuit
                .conjuncts(!claim, LONGEST_LEMMA)
                .into_iter()
                .map(term)
                .collect()
        });
        implications.chain(lemmas).collect()
    }

    /// By input and latch of the circuit, the model's: by name, else by shape, else in order.
    fn matches(&self, model: &Model) -> Vec<Option<Lit>> {
        let (old, new) = (&self.circuit, &model.aig);
        let mut matches: Vec<Option<Lit>> = vec![None; old.first_gate()];
        let mut is_taken = vec![false; new.first_gate()];
        let named = new.leaves().zip(model.source_names());
        let by_name: FxHashMap<&str, Lit> = named
            .filter_map(|(var, alias)| Some((alias?.name, var.equals(!alias?.is_inverted))))
            .collect();
        let mut is_named = [vec![false; old.first_gate()], is_taken.clone()];
        for (own, name) in self.names.iter().filter(|_| !by_name.is_empty()) {
            is_named[0][own.var().index()] = true;
            if let Some(&image) = by_name.get(&name[..]) {
                matches[own.var().index()] = Some(image.negate_if(own.is_negated()));
                is_taken[image.var().index()] = true;
            }
        }
        if !self.names.is_empty() {
            by_name
                .values()
                .for_each(|lit| is_named[1][lit.var().index()] = true);
            let known = new
                .leaves()
                .map(|var| is_taken[var.index()].then(|| var.lit()));
            let new_shapes = shapes(
                new,
                &[None]
                    .into_iter()
                    .chain(known)
                    .collect::<Vec<Option<Lit>>>(),
            );
            let old_shapes = shapes(old, &matches);
            let mut by_shape: FxHashMap<u64, Vec<Var>> = FxHashMap::default();
            for var in new
                .latch_vars()
                .filter(|var| !is_taken[var.index()])
                .collect::<Vec<Var>>()
                .into_iter()
                .rev()
            {
                by_shape
                    .entry(new_shapes[var.index()])
                    .or_default()
                    .push(var);
            }
            for var in old.latch_vars() {
                if matches[var.index()].is_none()
                    && let Some(image) = by_shape
                        .get_mut(&old_shapes[var.index()])
                        .and_then(Vec::pop)
                {
                    (matches[var.index()], is_taken[image.index()]) = (Some(image.lit()), true);
                }
            }
        }
        for (olds, news) in [
            [old, new]
                .map(|aig| aig.input_vars().collect::<Vec<Var>>())
                .into(),
            [old, new]
                .map(|aig| aig.latch_vars().collect::<Vec<Var>>())
                .into(),
        ] {
            let (olds, news): (Vec<Var>, Vec<Var>) = (olds, news);
            let mut rest = news
                .into_iter()
                .filter(|var| !is_taken[var.index()] && !is_named[1][var.index()]);
            for var in olds.into_iter().filter(|var| !is_named[0][var.index()]) {
                let own = &mut matches[var.index()];
                *own = own.or_else(|| rest.next().map(Var::lit));
            }
        }
        matches
    }
}

/// By variable, a hash of the logic that leads to it from the `known` inputs and latches.
fn shapes(aig: &Aig, known: &[Option<Lit>]) -> Vec<u64> {
    let mut hashes: Vec<u64> = vec![0; aig.var_count()];
    let of = |hashes: &[u64], lit: Lit| hashes[lit.var().index()] ^ u64::from(lit.is_negated());
    for var in aig.leaves() {
        let image = known[var.index()];
        hashes[var.index()] = FxBuildHasher.hash_one((1, image.map(Lit::var)))
            ^ u64::from(image.is_some_and(Lit::is_negated));
    }
    for _ in 0..SHAPE_STEPS {
        for (var, operands) in aig.each_gate() {
            let [a, b] = operands.map(|lit| of(&hashes, lit));
            hashes[var.index()] = FxBuildHasher.hash_one((a.min(b), a.max(b)));
        }
        let unknown = aig
            .each_latch()
            .filter(|(var, _)| known[var.index()].is_none());
        let next: Vec<(Var, u64)> = unknown
            .map(|(var, latch)| {
                (
                    var,
                    FxBuildHasher.hash_one((of(&hashes, latch.next), latch.reset.constant())),
                )
            })
            .collect();
        next.into_iter()
            .for_each(|(var, hash)| hashes[var.index()] = hash);
    }
    hashes
}
