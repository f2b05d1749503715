//! Random decision trees: formulas whose CNF and DNF are both short.

use crate::ir::Builder;
use crate::logic::Lit;

struct Leaf {
    /// The variables tested from the root down, each with its value.
    path: Vec<(usize, bool)>,
    label: bool,
}

/// A tree with leaves of both labels, in which no path tests a variable twice.
pub(crate) struct DecisionTree {
    pub(crate) variables: usize,
    leaves: Vec<Leaf>,
}

impl DecisionTree {
    /// Splits random leaves until there are `leaves` of them, which must be two or more.
    pub(crate) fn random(leaves: usize, seed: u64) -> DecisionTree {
        let mut random = fastrand::Rng::with_seed(seed);
        // Twice the depth of a balanced tree, so that different paths test different variables.
        let variables = 2 * leaves.next_power_of_two().ilog2() as usize;
        let root = Leaf {
            path: Vec::new(),
            label: true,
        };
        let mut tree = vec![root];
        while tree.len() < leaves {
            let chosen = random.usize(..tree.len());
            let leaf = &mut tree[chosen];
            let variable = random.usize(..variables);
            if leaf.path.iter().any(|&(tested, _)| tested == variable) {
                continue;
            }
            let value = random.bool();
            let sibling = Leaf {
                path: [&leaf.path[..], &[(variable, !value)]].concat(),
                label: !leaf.label,
            };
            leaf.path.push((variable, value));
            tree.push(sibling);
        }
        DecisionTree {
            variables,
            leaves: tree,
        }
    }

    fn paths_to(&self, label: bool) -> impl Iterator<Item = &[(usize, bool)]> {
        let leaves = self.leaves.iter().filter(move |leaf| leaf.label == label);
        leaves.map(|leaf| &leaf.path[..])
    }

    /// The number of leaves with `label`. The true ones bound the DNF size, the false ones the
    /// CNF size.
    #[cfg(test)]
    pub(crate) fn leaf_count(&self, label: bool) -> usize {
        self.paths_to(label).count()
    }

    #[cfg(test)]
    pub(crate) fn evaluate(&self, state: &[bool]) -> bool {
        self.paths_to(true)
            .any(|path| path.iter().all(|&(tested, value)| state[tested] == value))
    }

    /// A state that the tree gives `label`.
    pub(super) fn example(&self, label: bool) -> Vec<bool> {
        let mut state = vec![false; self.variables];
        for &(tested, value) in self.paths_to(label).take(1).flatten() {
            state[tested] = value;
        }
        state
    }

    /// The tree as a circuit over `bits`. Paths share the gates of their common prefix.
    pub(super) fn build(&self, builder: &mut Builder, bits: &[Lit]) -> Lit {
        let terms: Vec<Lit> = self
            .paths_to(true)
            .map(|path| {
                path.iter().fold(Lit::TRUE, |prefix, &(tested, value)| {
                    builder.and(prefix, bits[tested].negate_if(!value))
                })
            })
            .collect();
        builder.any(terms)
    }
}
