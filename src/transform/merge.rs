//! Rebuilds a circuit with signals merged, hashed structurally and cut to its cone of influence.

use super::reduction::Reduction;
use crate::control::{Control, Stopped};
use crate::ir::{Aig, Builder, LitMap, Node};
use crate::logic::{Lit, Var};

/// What a pass has proved.
pub(super) struct Merge {
    /// From each variable to itself, or to a lower literal that can stand for it.
    pub(super) images: LitMap,
    /// The merges that do not follow from the others by hashing.
    pub(super) equalities: Vec<[Lit; 2]>,
}

impl Merge {
    pub(super) fn nothing(aig: &Aig) -> Merge {
        Merge {
            images: LitMap::identity(aig.var_count()),
            equalities: Vec::new(),
        }
    }

    /// Replaces each variable by its image.
    pub(super) fn rebuild(self, aig: &Aig, control: &Control) -> Result<(Aig, Reduction), Stopped> {
        let stays = |var: Var| self.images.get(var.lit()) == var.lit();
        let (mut after, mut kept) = copy(aig, &self.images, stays, control)?;
        // Merging folds gates away, so the cone is known only now.
        let cone = after.cone_of_influence(after.bads.iter().chain(&after.constraints).copied());
        if control.tuning().cone && cone[1..].contains(&false) {
            let unmerged = LitMap::identity(after.var_count());
            let (cut, inside) = copy(&after, &unmerged, |var| cone[var.index()], control)?;
            kept = inside.iter().map(|var| kept[var.index() - 1]).collect();
            after = cut;
        }
        Ok((after, Reduction::restriction(kept, self.equalities)))
    }
}

/// The new circuit, and the old variables of its inputs and latches.
fn copy(
    aig: &Aig,
    merged: &LitMap,
    keep: impl Fn(Var) -> bool,
    control: &Control,
) -> Result<(Aig, Vec<Var>), Stopped> {
    let mut builder = Builder::new();
    let mut map = LitMap::identity(aig.var_count());
    let mut origins: Vec<Var> = Vec::new();
    for var in (1..aig.var_count()).map(Var::from_index) {
        control.checkpoint()?;
        debug_assert!(merged.get(var.lit()).var() <= var);
        let image = match aig.node(var) {
            _ if !keep(var) => map.get(merged.get(var.lit())),
            Node::Gate([a, b]) => builder.and(map.get(a), map.get(b)),
            leaf => {
                origins.push(var);
                match leaf {
                    Node::Latch(position) => builder.latch(aig.latch(position).reset),
                    _ => builder.input(),
                }
            }
        };
        map.set(var, image);
    }
    for (var, latch) in aig.each_latch().filter(|&(var, _)| keep(var)) {
        builder.connect(map.get(var.lit()), latch, &map);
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
    Ok((builder.finish(), origins))
}
