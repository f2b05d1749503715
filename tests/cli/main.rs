//! End-to-end tests of the `picket` command.

mod bench;
mod check;
mod fence;
mod generate;
