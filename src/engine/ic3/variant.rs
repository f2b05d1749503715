//! The switches of IC3, which work in any combination.

use crate::tuning::Tuning;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Variant {
    /// Lemmas may name gates that read only latches.
    pub(super) internal_signals: bool,
    /// Constraints and next-state functions stay out until a spurious path asks for them.
    pub(super) localization: bool,
    pub(super) dnf_lemmas: bool,
    /// Frames assume the property. That wins and loses about as often, so it sets workers apart.
    pub(super) looks_ahead: bool,
}

impl Variant {
    pub(crate) const PLAIN: Variant = Variant {
        internal_signals: false,
        localization: false,
        dnf_lemmas: false,
        looks_ahead: false,
    };
    pub(crate) const SIGNALS: Variant = Variant {
        internal_signals: true,
        looks_ahead: true,
        ..Variant::PLAIN
    };
    pub(crate) const LOCAL: Variant = Variant {
        localization: true,
        looks_ahead: true,
        ..Variant::PLAIN
    };
    pub(crate) const MONOTONE: Variant = Variant {
        dnf_lemmas: true,
        ..Variant::PLAIN
    };

    /// With the switches that `tuning` turns on, too.
    pub(crate) fn with_switches(self, tuning: &Tuning) -> Variant {
        Variant {
            internal_signals: self.internal_signals || tuning.with_internal_signals,
            localization: self.localization || tuning.with_localization,
            dnf_lemmas: self.dnf_lemmas || tuning.with_dnf_lemmas,
            looks_ahead: self.looks_ahead || tuning.with_look_ahead,
        }
    }
}
