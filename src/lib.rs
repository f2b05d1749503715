//! Picket is a hardware model checker, and an implementation of Feldman and Shoham's
//! *Invariant Inference With Provable Complexity From the Monotone Theory* (SAS 2022).
//!
//! | To | Use |
//! |---|---|
//! | Load AIGER or BTOR2 | [`Model::read`], [`Model::parse`] |
//! | Load Verilog | [`Verilog`] |
//! | Build a system | [`Circuit`], or a [`Family`] of the paper |
//! | Check it | [`check`], with [`Options`] and a [`Cancel`] handle |
//! | Get a verdict for each property | [`check_each`] |
//! | Read the evidence | [`Verdict`], [`Trace`], [`Certificate`], [`Model::certify`] |
//! | Monotonize a CNF or a circuit | [`Circuit::monotonize`], [`Circuit::hull`] |
//! | Learn a formula from queries | [`learn_cdnf`] |
//!
//! A token that passes between two latches is never in both:
//!
//! ```
//! use picket::{Cancel, Circuit, Encoding, Engine, Options, Verdict};
//!
//! let mut circuit = Circuit::new();
//! let (left, right) = (circuit.latch(Some(true)), circuit.latch(Some(false)));
//! circuit.set_next(left, right);
//! circuit.set_next(right, left);
//! let both = circuit.and(left, right);
//! circuit.add_bad(both);
//! let model = circuit.into_model()?;
//!
//! let mut options = Options::default();
//! options.engines = vec![Engine::Ai];
//! let outcome = picket::check(&model, &options, &Cancel::new())?;
//! let Verdict::Safe(certificate) = outcome.verdict else {
//!     panic!("expected a proof");
//! };
//! model.certify(&certificate.to_aiger(Encoding::Ascii), None, &Cancel::new())?;
//! # Ok::<(), picket::Error>(())
//! ```

// In the order of the layers: a module imports only from those above it. `tests/layers.rs` checks
// it.
mod index;

mod error;

mod process;

mod markup;

mod logic;

mod tuning;

mod control;

mod sat;

mod word;

mod ir;

mod blast;

mod smt;

mod evidence;

mod format;

mod certify;

mod transform;

mod encode;

mod generate;

mod monotone;

mod fence;

mod engine;

mod driver;

mod circuit;

mod verilog;

mod signoff;

mod project;

mod bench;

#[doc(hidden)]
pub mod workloads;

#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod testing;

pub use certify::Certified;
pub use circuit::Circuit;
pub use control::{Cancel, Stopped};
pub use driver::{Engine, EngineStatistics, Options, Outcome, Reason, Verdict, check, check_each};
pub use error::Error;
pub use evidence::{Certificate, Trace};
pub use fence::{Fence, Gap};
pub use format::aiger::Encoding;
pub use format::basis::Basis;
pub use generate::Family;
pub use ir::Model;
pub use logic::{Cdnf, Cube, Dnf, Lit, Var};
pub use monotone::{Equivalence, Membership, learn_cdnf};
pub use verilog::Verilog;
