//! The `picket` command.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: picket::cli::Allocator = picket::cli::Allocator;

fn main() -> ExitCode {
    picket::cli::run()
}
