//! Makes inputs of gates and latches, and drops what only they read.

use super::rebuild::Rebuilder;
use super::reduction::{Facts, Reduction};
use crate::ir::{Aig, LitMap, Node};
use crate::logic::Lit;

/// `is_cut` goes by variable. This pass alone adds paths, so a trace may not lift.
pub(super) fn cut(aig: &Aig, is_cut: &[bool]) -> (Aig, Reduction) {
    debug_assert_eq!(is_cut.len(), aig.var_count());
    // Resets are copied as they are, and so can name no signal.
    debug_assert!(
        aig.latches
            .iter()
            .all(|latch| latch.reset.function().is_none())
    );
    let mut is_read = vec![false; aig.var_count()];
    let mut pending: Vec<Lit> = [&aig.bads[..], &aig.constraints].concat();
    while let Some(var) = pending.pop().map(Lit::var) {
        if !std::mem::replace(&mut is_read[var.index()], true) && !is_cut[var.index()] {
            match aig.node(var) {
                Node::Gate(operands) => pending.extend(operands),
                Node::Latch(latch) => pending.push(aig.latch(latch).next),
                Node::Constant | Node::Input(_) => {}
            }
        }
    }
    let (mut builder, mut map) = (Rebuilder::new(), LitMap::identity(aig.var_count()));
    for var in aig.signals().filter(|var| is_read[var.index()]) {
        let image = match aig.node(var) {
            Node::Gate([a, b]) if !is_cut[var.index()] => builder.gates.and(map.get(a), map.get(b)),
            Node::Latch(latch) if !is_cut[var.index()] => {
                builder.gates.latch(aig.latch(latch).reset)
            }
            _ => builder.gates.input(),
        };
        builder.note(image, 0, var);
        map.set(var, image);
    }
    for (var, latch) in aig
        .each_latch()
        .filter(|(var, _)| is_read[var.index()] && !is_cut[var.index()])
    {
        builder.gates.connect(map.get(var.lit()), latch, &map);
    }
    builder.copy_conditions(aig, &map);
    let (after, origins, _) = builder.finish();
    (after, Reduction::new(origins, Facts::default()))
}
