//! Picket is a hardware safety model checker.

#[allow(unused_macros)]
macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var($name).map_or($default, |text| text.parse().unwrap())
        });
        *VALUE
    }};
}

mod aig;
#[doc(hidden)]
pub mod cli;
mod control;
mod engine;
mod error;
mod evidence;
mod fence;
mod format;
mod generate;
mod logic;
mod model;
mod monotone;
mod options;
mod outcome;
mod portfolio;
mod sat;
mod simplify;
mod system;
#[cfg(test)]
mod testing;

pub use control::{Cancel, Stopped};
pub use error::Error;
pub use evidence::check::Certified;
pub use evidence::{Certificate, Trace};
pub use fence::{Fence, Gap};
pub use format::aiger::Encoding;
pub use format::basis::Basis;
pub use generate::Family;
pub use logic::{Cdnf, Cube, Dnf, Lit, Var};
pub use model::Model;
pub use options::{Engine, Options};
pub use outcome::{EngineStatistics, Outcome, Reason, Verdict};
pub use portfolio::check;
