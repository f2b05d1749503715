//! Other workers' lemmas, kept aside until an obligation needs one.
//!
//! Most of them block nothing that this worker meets, and in its frames they would only slow every
//! query and every push. One that does block an obligation spares the generalization.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::frames::{Signature, signature};
use crate::encode::Frame;
use crate::logic::is_sorted_subset;
use crate::sat::SatLit;

#[derive(Default)]
pub(super) struct Hints {
    signatures: VecDeque<Signature>,
    /// In step with `signatures`: the frame in which another worker has blocked a cube, and the
    /// cube.
    cubes: VecDeque<(Frame, Vec<SatLit>)>,
}

impl Hints {
    pub(super) fn add(&mut self, frame: Frame, cube: Vec<SatLit>, kept: usize) {
        if self.cubes.len() == kept {
            self.signatures.pop_front();
            self.cubes.pop_front();
        }
        self.signatures.push_back(signature(&cube));
        self.cubes.push_back((frame, cube));
    }

    /// Parts of `cube` that were blocked in `frame` or later: the latest first, then the shortest.
    pub(super) fn within(&self, frame: Frame, cube: &[SatLit], most: usize) -> Vec<Vec<SatLit>> {
        let bits = signature(cube);
        let mut found: Vec<&(Frame, Vec<SatLit>)> = self
            .signatures
            .iter()
            .zip(&self.cubes)
            .filter(|&(other, _)| other & !bits == 0)
            .map(|(_, hint)| hint)
            .filter(|(blocked_in, part)| *blocked_in >= frame && is_sorted_subset(part, cube))
            .collect();
        found.sort_by_key(|(blocked_in, part)| (Reverse(*blocked_in), part.len()));
        found.truncate(most);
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
        hints.add(Frame::after_steps(2), cube(&[3]), 5);
        hints.add(Frame::after_steps(4), cube(&[3, 4]), 5);
        hints.add(Frame::after_steps(4), cube(&[5]), 5);
        hints.add(Frame::after_steps(6), cube(&[3, 4, 5]), 5);
        // Variables 5 and 69 have the same signature.
        hints.add(Frame::after_steps(9), cube(&[69]), 5);
        assert_eq!(
            hints.within(Frame::after_steps(3), &cube(&[3, 4, 5, 6]), 3),
            [cube(&[3, 4, 5]), cube(&[5]), cube(&[3, 4])]
        );
    }
}
