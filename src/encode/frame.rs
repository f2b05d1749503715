//! The number of a frame, a set that contains the states reachable within that many steps.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct Frame(u32);

impl Frame {
    pub(crate) const INITIAL: Frame = Frame(0);
    pub(crate) const FIRST: Frame = Frame(1);
    /// Contains every reachable state.
    pub(crate) const FOREVER: Frame = Frame(u32::MAX);

    pub(crate) fn after_steps(steps: usize) -> Frame {
        Frame(u32::try_from(steps).expect("each frame takes memory, so there are fewer"))
    }

    pub(crate) fn steps(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn next(self) -> Frame {
        Frame(self.0.saturating_add(1))
    }

    pub(crate) fn previous(self) -> Frame {
        debug_assert!(Frame::INITIAL < self && self < Frame::FOREVER);
        Frame(self.0 - 1)
    }
}
