//! Compares terms by SAT. Each is blasted as it stands, with no rewriting.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::blast::{Word, Words};
use crate::ir::{Builder, Node};
use crate::logic::{Lit, Var};
use crate::sat::{Cadical, SatLit, Solver};
use crate::testing::control;
use crate::word::{Design, Operator, TermId};

pub(super) struct Miter {
    gates: Builder,
    /// By variable, for all designs.
    leaves: Vec<Word>,
    /// What the signed dividers so far divide.
    magnitudes: Vec<Word>,
    /// Results of dividers that both sides share. Whatever holds for any values of them holds for
    /// the true ones.
    cuts: FxHashSet<Var>,
}

impl Miter {
    /// For designs that have the variables of this one.
    pub(super) fn new(design: &Design) -> Miter {
        let mut gates = Builder::new();
        let bits = |(id, _)| {
            (0..design.sort(id).bit_count())
                .map(|_| gates.input())
                .collect()
        };
        let leaves = design.each_variable().map(bits).collect();
        Miter {
            gates,
            leaves,
            magnitudes: Vec::new(),
            cuts: FxHashSet::default(),
        }
    }

    /// No solver can compare two wide dividers. So an operand of an unsigned one that is proved equal
    /// to that of an earlier signed one is replaced by it, and then they are the same gates.
    pub(super) fn blast(&mut self, design: &Design, root: TermId) -> Word {
        use Operator::*;
        let (terms, mut words): (_, FxHashMap<TermId, Word>) = (&design.terms, Default::default());
        for id in terms.cone(root, |_| false) {
            let (operator, mut shared) = (terms[id].operator, 0);
            for operand in terms[id].operands() {
                let word = &words[operand];
                if matches!(operator, Sdiv | Srem | Smod) {
                    let magnitude = Words {
                        gates: &mut self.gates,
                    }
                    .negate_if(word, word[word.len() - 1]);
                    self.magnitudes.push(magnitude);
                } else if matches!(operator, Udiv | Urem)
                    && let Some(same) = self
                        .magnitudes
                        .clone()
                        .into_iter()
                        .find(|other| self.are_equal(word, other))
                {
                    words.insert(*operand, same);
                    shared += 1;
                }
            }
            let word = match design.variable_of(id) {
                Some(variable) => self.leaves[variable.index()].clone(),
                None => Words {
                    gates: &mut self.gates,
                }
                .of(terms, id, |operand| &words[&operand]),
            };
            self.cuts
                .extend(word.iter().map(|bit| bit.var()).filter(|_| shared == 2));
            words.insert(id, word);
        }
        words[&root].clone()
    }

    pub(super) fn are_equal(&mut self, a: &[Lit], b: &[Lit]) -> bool {
        assert_eq!(a.len(), b.len());
        if a == b {
            return true;
        }
        let mut solver = Cadical::plain(&control());
        let mut images = FxHashMap::from_iter([(Var::CONSTANT, SatLit::FALSE)]);
        let mut encode = |solver: &mut Cadical, lit: Lit| self.encode(lit, solver, &mut images);
        // From the lowest bit on, since each helps with the carries of the next.
        a.iter().zip(b).all(|(&a, &b)| {
            let [a, b] = [a, b].map(|bit| encode(&mut solver, bit));
            [[a, !b], [!a, b]].into_iter().all(|differ| {
                let can_differ = solver.solve(&differ).unwrap();
                solver.add_clause(&differ.map(|lit| !lit));
                !can_differ
            })
        })
    }

    fn encode(
        &self,
        lit: Lit,
        solver: &mut Cadical,
        images: &mut FxHashMap<Var, SatLit>,
    ) -> SatLit {
        let mut pending = vec![lit.var()];
        while let Some(var) = pending.pop() {
            let operands = match self.gates.node(var) {
                _ if images.contains_key(&var) => continue,
                Node::Gate(operands) if !self.cuts.contains(&var) => operands,
                _ => {
                    images.insert(var, solver.new_var());
                    continue;
                }
            };
            let image = |lit: Lit| Some(images.get(&lit.var())?.negate_if(lit.is_negated()));
            let [Some(a), Some(b)] = operands.map(image) else {
                pending.extend([var, operands[0].var(), operands[1].var()]);
                continue;
            };
            let own = solver.new_var();
            for clause in [&[!own, a][..], &[!own, b], &[own, !a, !b]] {
                solver.add_clause(clause);
            }
            images.insert(var, own);
        }
        images[&lit.var()].negate_if(lit.is_negated())
    }
}
