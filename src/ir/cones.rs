//! Which signals depend on much the same part of a circuit.

use super::{Aig, Node};
use crate::logic::{Lit, Var};
use crate::tuning::Tuning;

/// A sketch sees the latches that lie up to this many steps back.
const SKETCH_STEPS: usize = 24;

impl Aig {
    /// By variable, the lowest `rank` of a latch that can influence it. Two cones agree on that as
    /// often as they overlap (Broder's min-wise hashing).
    fn sketch(&self, rank: impl Fn(Var) -> u32) -> Vec<u32> {
        let mut lowest = vec![u32::MAX; self.var_count()];
        self.latch_vars()
            .for_each(|var| lowest[var.index()] = rank(var));
        for _ in 0..SKETCH_STEPS {
            for (var, [a, b]) in self.each_gate() {
                lowest[var.index()] = lowest[a.var().index()].min(lowest[b.var().index()]);
            }
            for (var, latch) in self.each_latch() {
                lowest[var.index()] = lowest[var.index()].min(lowest[latch.next.var().index()]);
            }
        }
        lowest
    }

    /// The positions of `roots`, in an order in which those with similar cones are neighbours.
    pub(crate) fn order_by_cone(&self, roots: &[Lit]) -> Vec<usize> {
        let sketches = [0x9e37_79b9, 0x85eb_ca6b]
            .map(|factor: u32| self.sketch(|var| (var.index() as u32).wrapping_mul(factor)));
        let mut order: Vec<usize> = (0..roots.len()).collect();
        order.sort_by_key(|&position| {
            sketches
                .each_ref()
                .map(|sketch| sketch[roots[position].var().index()])
        });
        order
    }

    /// The positions of `roots`, in groups whose cones together have at most twice the signals of
    /// the first, or else about the least that the tuning names.
    pub(crate) fn group_by_cone(&self, roots: &[Lit], tuning: &Tuning) -> Vec<Vec<usize>> {
        let order = self.order_by_cone(roots);
        let mut least_signals = tuning
            .least_group_signals
            .max(2 * self.var_count() / tuning.most_groups);
        loop {
            let mut owners = vec![usize::MAX; self.var_count()];
            let (mut groups, mut room): (Vec<Vec<usize>>, usize) = (Vec::new(), 0);
            for &position in &order {
                let number = groups.len();
                if let Some(last) = groups.last_mut()
                    && let Some(left) =
                        room.checked_sub(self.claim(roots[position], number, &mut owners))
                {
                    last.push(position);
                    room = left;
                } else if number == tuning.most_groups {
                    groups.clear();
                    break;
                } else {
                    let size = self.claim(roots[position], number + 1, &mut owners);
                    groups.push(vec![position]);
                    room = size.max(least_signals.saturating_sub(size));
                }
            }
            if !groups.is_empty() || roots.is_empty() {
                return groups;
            }
            least_signals *= 2;
        }
    }

    /// Gives the cone of influence of `root` to `owner`, and counts the signals that it lacked.
    fn claim(&self, root: Lit, owner: usize, owners: &mut [usize]) -> usize {
        let (mut pending, mut count) = (vec![root], 0);
        while let Some(lit) = pending.pop() {
            if std::mem::replace(&mut owners[lit.var().index()], owner) != owner {
                count += 1;
                match self.node(lit.var()) {
                    Node::Gate(operands) => pending.extend(operands),
                    Node::Latch(latch) => pending.push(self.latch(latch).next),
                    _ => {}
                }
            }
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::{Builder, Reset};

    #[test]
    fn roots_of_one_block_come_together() {
        let mut builder = Builder::new();
        let blocks: Vec<Vec<_>> = (0..3)
            .map(|_| (0..8).map(|_| builder.latch(Reset::ZERO)).collect())
            .collect();
        for block in &blocks {
            (0..8).for_each(|place| builder.set_next(block[place], block[(place + 1) % 8]));
        }
        let roots: Vec<_> = (0..12)
            .map(|number| blocks[number % 3][number / 3])
            .collect();
        let aig = builder.finish();
        let blocks_of = |positions: &[usize]| {
            positions
                .iter()
                .map(|position| position % 3)
                .collect::<Vec<_>>()
        };
        for part in aig.order_by_cone(&roots).chunks(4) {
            assert_eq!(blocks_of(part), [part[0] % 3; 4]);
        }
        let tuning = crate::tuning::Tuning {
            least_group_signals: 1,
            ..Default::default()
        };
        let sizes: Vec<_> = aig
            .group_by_cone(&roots, &tuning)
            .iter()
            .map(Vec::len)
            .collect();
        assert_eq!(sizes, [8, 4]);
    }
}
