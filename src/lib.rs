//! Picket is a hardware safety model checker.

mod aig;
#[doc(hidden)]
pub mod cli;
mod control;
mod error;
mod evidence;
mod format;
mod logic;
mod model;
mod sat;

pub use control::{Cancel, Stopped};
pub use error::Error;
pub use evidence::Trace;
pub use format::aiger::Encoding;
pub use format::basis::Basis;
pub use logic::{Cdnf, Cube, Dnf, Lit, Var};
pub use model::Model;
