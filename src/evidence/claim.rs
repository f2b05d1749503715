//! A counterexample as a file states it, before anything is checked.

use num_bigint::BigUint;

use crate::ir::LatchId;
use crate::word::VariableId;

/// A path and the properties that it is said to violate.
#[derive(Default, Debug)]
pub(crate) struct Claim<Step = ClaimedStep> {
    pub(crate) properties: Vec<usize>,
    /// The justice properties that fail on its loop.
    pub(crate) justice: Vec<usize>,
    /// The first step of that loop, if a comment names it. Not every latch need come back then.
    pub(crate) loop_start: Option<usize>,
    /// The line that lists the properties.
    pub(crate) line: usize,
    pub(crate) steps: Vec<Step>,
}

/// A step of an AIGER trace.
#[derive(Default, Debug)]
pub(crate) struct ClaimedStep {
    pub(crate) line: usize,
    /// The positions of the inputs that are 1.
    pub(crate) high_inputs: Vec<usize>,
    /// They choose the free latches of step 0, which are otherwise 0,
    /// and must agree with the model everywhere else.
    pub(crate) latches: Vec<(LatchId, bool)>,
}

/// A step of a BTOR2 witness. It chooses the free values, which are otherwise 0, and must agree
/// with the model everywhere else.
#[derive(Default, Debug)]
pub(crate) struct WordStep {
    pub(crate) line: usize,
    pub(crate) assignments: Vec<Assignment>,
}

#[derive(Debug)]
pub(crate) struct Assignment {
    pub(crate) variable: VariableId,
    pub(crate) cell: Cell,
    pub(crate) value: BigUint,
}

/// The part of a variable that is assigned.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Cell {
    /// It is no array.
    Word,
    At(BigUint),
    /// The cells that are not listed.
    Rest,
}
