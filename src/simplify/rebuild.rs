//! Rebuilds a circuit with signals merged, hashed structurally and cut to its cone of influence.

use super::reduction::Stage;
use crate::aig::{Aig, Builder, LitMap, Node};
use crate::logic::{Lit, Var};

/// What a pass has proved.
pub(super) struct Merge {
    /// From each variable to itself, or to a lower literal that can stand for it.
    pub(super) images: LitMap,
    /// The merges that do not follow from the others by hashing.
    pub(super) equalities: Vec<[Lit; 2]>,
}

/// Replaces each variable by `merged.get(variable)`, which is itself or a lower literal.
/// The caller records the equalities that justify it.
pub(super) fn merge(aig: &Aig, merged: &LitMap, cut_to_cone: bool) -> Stage {
    let (whole, origins) = copy(aig, merged, |var| merged.get(var.lit()) == var.lit());
    let stage = Stage {
        aig: whole,
        origins,
        equalities: Vec::new(),
        promises: Vec::new(),
    };
    if !cut_to_cone {
        return stage;
    }
    // Merging folds gates away, so the cone is known only now.
    let cone = stage
        .aig
        .cone_of_influence(stage.aig.bads.iter().chain(&stage.aig.constraints).copied());
    if !cone[1..].contains(&false) {
        return stage;
    }
    let (aig, kept) = copy(
        &stage.aig,
        &LitMap::identity(stage.aig.var_count()),
        |var| cone[var.index()],
    );
    let origins = kept
        .iter()
        .flatten()
        .map(|var| stage.origins[var.index() - 1])
        .collect();
    Stage {
        aig,
        origins,
        ..stage
    }
}

fn copy(aig: &Aig, merged: &LitMap, keep: impl Fn(Var) -> bool) -> (Aig, Vec<Option<Var>>) {
    let mut builder = Builder::new();
    let mut map = LitMap::identity(aig.var_count());
    let mut origins: Vec<Option<Var>> = Vec::new();
    for var in (1..aig.var_count()).map(Var::from_index) {
        let image = match aig.node(var) {
            _ if !keep(var) => map.get(merged.get(var.lit())),
            Node::Gate([a, b]) => builder.and(map.get(a), map.get(b)),
            leaf => {
                origins.push(Some(var));
                match leaf {
                    Node::Latch(position) => builder.latch(aig.latches[position].reset),
                    _ => builder.input(),
                }
            }
        };
        map.set(var, image);
    }
    for (var, latch) in aig.each_latch().filter(|&(var, _)| keep(var)) {
        builder.set_next(map.get(var.lit()), map.get(latch.next));
        builder.set_reset(map.get(var.lit()), latch.reset.map(|lit| map.get(lit)));
    }
    builder.bads = aig.bads.iter().map(|&lit| map.get(lit)).collect();
    builder.constraints = aig
        .constraints
        .iter()
        .map(|&lit| map.get(lit))
        .filter(|&lit| lit != Lit::TRUE)
        .collect();
    builder.constraints.sort_unstable();
    builder.constraints.dedup();
    (builder.finish(), origins)
}
