//! States proved equalities so that a plain SAT solver can follow their proof.
//!
//! Each claim says "this one holds if those below it do". Together they mean the same as the
//! equalities, but each hands a checker its premises.

use super::invariant::Statements;
use crate::ir::{Builder, Node};
use crate::logic::{Lit, Var};

/// What is known of the equalities among the signals that a variable reads.
#[derive(Clone, Copy)]
struct Below {
    /// They all hold. A solver's proof may have used any.
    all: Lit,
    /// The nearest ones hold, which is all that hashing uses.
    nearest: Lit,
    /// The gates down to those, counted as a tree.
    gates: usize,
}

const NOTHING: Below = Below {
    all: Lit::TRUE,
    nearest: Lit::TRUE,
    gates: 0,
};

/// The claims, and the conjunction of what they state. Every claim costs a solver a pass over the
/// formula, so a hint is stated only after `hint_spacing` gates without one.
pub(super) fn state_equalities(
    witness: &mut Builder,
    statements: &Statements,
    hint_spacing: usize,
) -> (Vec<Lit>, Lit) {
    let equalities = statements.equalities.iter().map(|pair| (pair, false));
    let hints = statements.hints.iter().map(|pair| (pair, true));
    let mut pairs: Vec<(Lit, Lit, bool)> = equalities
        .chain(hints)
        .map(|(&[a, b], is_hint)| (a.max(b), a.min(b), is_hint))
        .collect();
    pairs.sort_by_key(|(high, ..)| high.var());
    let end = pairs.last().map_or(0, |(high, ..)| high.var().index() + 1);
    let mut pairs = pairs.into_iter().peekable();
    let (mut claims, mut stated): (Vec<Lit>, Vec<Lit>) = Default::default();
    let mut below: Vec<Below> = Vec::with_capacity(end);
    for var in (0..end).map(Var::from_index) {
        below.push(match witness.node(var) {
            Node::Gate(operands) => {
                let [a, b] = operands.map(|lit| below[lit.var().index()]);
                Below {
                    all: witness.and(a.all, b.all),
                    nearest: witness.and(a.nearest, b.nearest),
                    gates: (a.gates + b.gates + 1).min(hint_spacing),
                }
            }
            _ => NOTHING,
        });
        while let Some((high, low, is_hint)) = pairs.next_if(|(high, ..)| high.var() == var) {
            let (own, other) = (below[var.index()], below[low.var().index()]);
            if is_hint && own.gates < hint_spacing {
                continue;
            }
            let all = witness.and(own.all, other.all);
            let premise = if is_hint {
                witness.and(own.nearest, other.nearest)
            } else {
                all
            };
            let equal = witness.equal(high, low);
            claims.push(witness.implies(premise, equal));
            stated.push(equal);
            below[var.index()] = Below {
                all: witness.and(all, equal),
                nearest: equal,
                gates: 0,
            };
        }
    }
    (claims, witness.all(stated))
}
