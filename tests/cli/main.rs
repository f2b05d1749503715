//! End-to-end tests of the `picket` command.

mod bench;
mod fence;
mod generate;
