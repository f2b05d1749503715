//! A counterexample as a file states it, before anything is checked.

use crate::ir::LatchId;

/// A path and the properties that it is said to violate.
#[derive(Default, Debug)]
pub(crate) struct Claim {
    pub(crate) properties: Vec<usize>,
    /// The line that lists the properties.
    pub(crate) line: usize,
    pub(crate) steps: Vec<ClaimedStep>,
}

/// Sparse, because a BTOR2 witness may leave out almost everything.
#[derive(Default, Debug)]
pub(crate) struct ClaimedStep {
    pub(crate) line: usize,
    /// The positions of the inputs that are 1.
    pub(crate) high_inputs: Vec<usize>,
    /// They choose the free latches of step 0, which are otherwise 0,
    /// and must agree with the model everywhere else.
    pub(crate) latches: Vec<(LatchId, bool)>,
}
