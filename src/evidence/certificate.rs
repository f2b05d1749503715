//! Witness circuits: the model, extended by an invariant that is inductive and implies safety.

use super::{Argument, Invariant, Proof};
use crate::ir::{Aig, Builder, LitMap, Node, PropertyId};
use crate::logic::{Cdnf, Lit, Var};

/// Evidence that a model is safe: a witness circuit in the format of the competition.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// Its first inputs and latches are the model's. Its bad literal is ¬invariant.
    pub(crate) circuit: Aig,
    /// The parts of the invariant, over the circuit's signals, for people to read.
    pub(crate) equalities: Vec<[Lit; 2]>,
    pub(crate) lemmas: Cdnf,
    pub(crate) argument: Argument,
}

impl Certificate {
    /// For an invariant of `model` itself, which proves `properties`.
    pub(crate) fn new(
        model: &Aig,
        properties: &[PropertyId],
        invariant: &Invariant,
    ) -> Certificate {
        let mut witness = Builder::extending(model);
        let statements = invariant.copy_into(&mut witness, &LitMap::identity(model.var_count()));
        let pairs = [&statements.equalities[..], &statements.hints].concat();
        let (mut claims, all_equal) = state_equalities(&mut witness, pairs);
        let fails = witness.any(properties.iter().map(|&property| model.bad(property)));
        claims.push(witness.implies(all_equal, !fails));
        claims.extend(statements.claims);
        witness.bads = vec![!witness.all(claims)];

        let mut shown: Vec<Lit> = statements.equalities.iter().flatten().copied().collect();
        shown.extend(statements.lemmas.lits());
        let (circuit, renumbered) = witness.finish_keeping(&shown);
        Certificate {
            circuit,
            equalities: renumbered.pairs(&statements.equalities),
            lemmas: statements.lemmas.map(|lit| renumbered.get(lit)),
            argument: invariant.argument,
        }
    }

    /// For a caller that will only count the lemmas. The circuit is empty, and proves nothing.
    pub(crate) fn without_circuit(proof: Proof) -> Certificate {
        Certificate {
            circuit: Aig::default(),
            equalities: Vec::new(),
            lemmas: proof.lemmas,
            argument: proof.argument,
        }
    }

    /// The number of lemmas that the engine found.
    pub fn lemma_count(&self) -> usize {
        self.lemmas.len()
    }
}

/// Claims that amount to the equalities, and their conjunction. Each claim says "this one holds if
/// those below it do". That means the same in the end, but hands a checker the premises from which
/// the equality was proved.
fn state_equalities(witness: &mut Builder, mut pairs: Vec<[Lit; 2]>) -> (Vec<Lit>, Lit) {
    pairs.iter_mut().for_each(|pair| pair.sort_unstable());
    pairs.sort_by_key(|[_, high]| high.var());
    let end = pairs.last().map_or(0, |[_, high]| high.var().index() + 1);
    let mut pairs = pairs.into_iter().peekable();
    let (mut claims, mut equalities): (Vec<Lit>, Vec<Lit>) = Default::default();
    // By variable: the equalities hold for it and for all that it reads.
    let mut below: Vec<Lit> = Vec::with_capacity(end);
    for var in (0..end).map(Var::from_index) {
        below.push(match witness.node(var) {
            Node::Gate([a, b]) => witness.and(below[a.var().index()], below[b.var().index()]),
            _ => Lit::TRUE,
        });
        while let Some([low, high]) = pairs.next_if(|[_, high]| high.var() == var) {
            let premise = witness.and(below[low.var().index()], below[var.index()]);
            let equal = witness.equal(low, high);
            claims.push(witness.implies(premise, equal));
            equalities.push(equal);
            below[var.index()] = witness.and(premise, equal);
        }
    }
    (claims, witness.all(equalities))
}
