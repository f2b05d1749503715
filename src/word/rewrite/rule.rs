//! Gives each rule a name, so that the tests can tell that they have proved all of them.

use crate::word::TermId;

/// What a rule has made of a term. Only [`rule`] gives one.
#[derive(Clone, Copy)]
pub(super) struct Rewritten(TermId);

impl Rewritten {
    pub(super) fn term(self) -> TermId {
        self.0
    }
}

#[cfg(test)]
thread_local! {
    pub(super) static FIRED: std::cell::RefCell<std::collections::BTreeSet<&'static str>> = Default::default();
}

/// The tests find the names in the source, so each must be a literal.
pub(super) fn rule(_name: &'static str, result: TermId) -> Option<Rewritten> {
    #[cfg(test)]
    FIRED.with_borrow_mut(|fired| fired.insert(_name));
    Some(Rewritten(result))
}
