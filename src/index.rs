//! Positions with types of their own, so that the compiler catches one used for another.

/// Declares a zero-based position among things of one kind.
macro_rules! typed_index {
    ($(#[$documentation:meta])* $visibility:vis $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        $visibility struct $name(usize);

        impl $name {
            #[inline]
            $visibility const fn new(index: usize) -> $name {
                $name(index)
            }

            #[inline]
            $visibility const fn index(self) -> usize {
                self.0
            }
        }
    };
}

pub(crate) use typed_index;
