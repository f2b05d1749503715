//! The numbers and switches that steer a search. No value in its range changes a verdict.

mod table;

use std::ops::RangeInclusive;
use std::str::FromStr;

pub(crate) use table::{TUNABLES, Tuning};

/// A row of the table.
#[derive(Debug)]
pub(crate) struct Tunable {
    /// That of its field in [`Tuning`].
    field: &'static str,
    pub(crate) reason: &'static str,
    pub(crate) default: f64,
    pub(crate) range: RangeInclusive<f64>,
    pub(crate) is_whole: bool,
    set: fn(&mut Tuning, f64),
}

impl Tunable {
    /// As the command line spells it.
    pub(crate) fn name(&self) -> String {
        self.field.replace('_', "-")
    }
}

impl Tuning {
    /// A retimed miter does not shrink at all until one round proves it, so transforms get their full weight.
    pub(crate) fn fit_to_miter(&mut self) {
        self.signals_per_transform_weight = 1.0;
        self.unpaid_transform_share = 1.0;
    }
}

/// A value for one tunable, written `name=value`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting {
    tunable: &'static Tunable,
    value: f64,
}

impl Setting {
    pub(crate) fn apply(self, tuning: &mut Tuning) {
        (self.tunable.set)(tuning, self.value);
    }
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Setting, String> {
        let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
        let tunable = TUNABLES.iter().find(|tunable| tunable.name() == name);
        let tunable = tunable.ok_or_else(|| {
            format!("no tunable is called {name:?}; `picket tunables` lists them")
        })?;
        let fits = |value: &f64| {
            tunable.range.contains(value) && (!tunable.is_whole || value.fract() == 0.0)
        };
        let value = value.parse().ok().filter(fits).ok_or_else(|| {
            let kind = if tunable.is_whole { "whole " } else { "" };
            let (least, most) = (tunable.range.start(), tunable.range.end());
            format!("{name} takes a {kind}number from {least} to {most}")
        })?;
        Ok(Setting { tunable, value })
    }
}

/// A type that a tunable can have. Switches are 0 and 1.
trait Value {
    const IS_WHOLE: bool;

    fn from_number(number: f64) -> Self;
}

impl Value for bool {
    const IS_WHOLE: bool = true;

    fn from_number(number: f64) -> bool {
        number != 0.0
    }
}

macro_rules! numeric_values {
    ($($type:ty: $is_whole:literal),*) => {$(
        impl Value for $type {
            const IS_WHOLE: bool = $is_whole;

            fn from_number(number: f64) -> $type {
                number as $type
            }
        }
    )*};
}

numeric_values!(u32: true, u64: true, usize: true, f32: false, f64: false);

/// Declares [`Tuning`] and [`TUNABLES`] from rows of `name: type = default, least..=most;`.
macro_rules! tunables {
    ($(
        $(#[doc = $reason:literal])+
        $name:ident: $type:ty = $default:literal, $least:literal..=$most:literal;
    )*) => {
        /// A value for every tunable.
        #[derive(Clone, Debug)]
        pub(crate) struct Tuning {
            $($(#[doc = $reason])+ pub(crate) $name: $type,)*
        }

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning {
                    $($name: Value::from_number($default as f64),)*
                }
            }
        }

        pub(crate) const TUNABLES: &[Tunable] = &[$(Tunable {
            field: stringify!($name),
            reason: concat!($($reason),+),
            default: $default as f64,
            range: $least as f64..=$most as f64,
            is_whole: <$type as Value>::IS_WHOLE,
            set: |tuning, number| tuning.$name = Value::from_number(number),
        },)*];
    };
}

use tunables;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_a_setting_that_changes_nothing() {
        let mut tuning = Tuning::default();
        for tunable in TUNABLES {
            let text = format!("{}={}", tunable.name(), tunable.default);
            text.parse::<Setting>().unwrap().apply(&mut tuning);
        }
        assert_eq!(format!("{tuning:?}"), format!("{:?}", Tuning::default()));
    }

    #[test]
    fn a_setting_reaches_its_field_or_says_what_is_allowed() {
        let mut tuning = Tuning::default();
        for text in ["ctg=0", "ctg-heat=2.5", "lifting-rounds=3"] {
            text.parse::<Setting>().unwrap().apply(&mut tuning);
        }
        let set = (tuning.ctg, tuning.ctg_heat, tuning.lifting_rounds);
        assert_eq!(set, (false, 2.5, 3));
        for (text, message) in [
            ("ctg", "NAME=VALUE"),
            ("nothing=1", "no tunable"),
            ("lifting-rounds=0", "a whole number from 1 to 16"),
            ("lifting-rounds=1.5", "a whole number from 1 to 16"),
            ("ctg-heat=nan", "a number from 0"),
        ] {
            let error = text.parse::<Setting>().unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }
}
