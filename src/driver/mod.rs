//! A run: which engines work on which properties, on what cores, and how their results get out.
//!
//! A *search* asks one [`question`] about some properties, with the workers that the table of
//! [`strategy`] names for it. The [`schedule`] decides which searches have the cores, and the
//! [`pool`] starts their threads. Every verdict leaves through [`results`].

mod assumed;
mod check;
mod execute;
mod job;
mod jobs;
mod lanes;
mod limits;
mod log;
mod memory;
mod monitor;
mod options;
mod outcome;
mod plan;
mod pool;
mod progress;
mod question;
mod recheck;
mod results;
mod run;
mod schedule;
mod search;
mod strategy;
#[cfg(test)]
mod tests;
mod vacuity;
mod work;

pub use check::{check, check_each};
pub(crate) use limits::{Limits, Stop};
pub(crate) use memory::address_space_limit;
pub(crate) use monitor::Monitor;
pub use options::{Engine, Options};
pub(crate) use outcome::Settled;
pub use outcome::{EngineStatistics, Outcome, Reason, Verdict};
pub(crate) use plan::engines_in_use;
pub(crate) use run::Run;
pub(crate) use strategy::VARIETIES;
