//! Other workers' lemmas, kept aside until an obligation needs one.
//!
//! Most of them block nothing that this worker meets, and in its frames they would only slow every
//! query and every push. One that does block an obligation spares the generalization.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::frames::{Signature, signature};
use crate::logic::is_sorted_subset;
use crate::sat::SatLit;

/// Every lookup reads all the signatures.
const KEPT_HINTS: usize = 20_000;
/// Each costs a query.
const HINTS_PER_OBLIGATION: usize = 3;

#[derive(Default)]
pub(super) struct Hints {
    signatures: VecDeque<Signature>,
    /// In step with `signatures`: the frame in which another worker has blocked a cube, and the cube.
    cubes: VecDeque<(usize, Vec<SatLit>)>,
}

impl Hints {
    pub(super) fn add(&mut self, frame: usize, cube: Vec<SatLit>) {
        if self.cubes.len() == KEPT_HINTS {
            self.signatures.pop_front();
            self.cubes.pop_front();
        }
        self.signatures.push_back(signature(&cube));
        self.cubes.push_back((frame, cube));
    }

    /// Parts of `cube` that were blocked in `frame` or later: the latest first, then the shortest.
    pub(super) fn within(&self, frame: usize, cube: &[SatLit]) -> Vec<Vec<SatLit>> {
        let bits = signature(cube);
        let mut found: Vec<&(usize, Vec<SatLit>)> = self
            .signatures
            .iter()
            .zip(&self.cubes)
            .filter(|&(other, _)| other & !bits == 0)
            .map(|(_, hint)| hint)
            .filter(|(blocked_in, part)| *blocked_in >= frame && is_sorted_subset(part, cube))
            .collect();
        found.sort_by_key(|(blocked_in, part)| (Reverse(*blocked_in), part.len()));
        found.truncate(HINTS_PER_OBLIGATION);
        found.into_iter().map(|(_, part)| part.clone()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_parts_of_the_cube_from_late_enough_frames_are_offered() {
        let cube = |vars: &[usize]| {
            vars.iter()
                .map(|&var| SatLit::positive(var))
                .collect::<Vec<_>>()
        };
        let mut hints = Hints::default();
        hints.add(2, cube(&[3]));
        hints.add(4, cube(&[3, 4]));
        hints.add(4, cube(&[5]));
        hints.add(6, cube(&[3, 4, 5]));
        // Variables 5 and 69 have the same signature.
        hints.add(9, cube(&[69]));
        assert_eq!(
            hints.within(3, &cube(&[3, 4, 5, 6])),
            [cube(&[3, 4, 5]), cube(&[5]), cube(&[3, 4])]
        );
    }
}
