//! Runs suites of models on several checkers, and reports on the results.
//!
//! [`runner`] starts one [`job`] process for each checker and model. That process runs the checker
//! under [`monitor`], has its evidence certified, and replies with one [`results::Measurement`],
//! which [`store`] appends to the results file. [`report`] reads nothing but that file.

pub(crate) mod checker;
mod checksum;
mod file_error;
pub(crate) mod job;
mod monitor;
mod process_tree;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod runner;
pub(crate) mod store;
mod suite;
