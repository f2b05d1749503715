//! `picket generate FAMILY SIZE`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::convert::write_model;
use super::output;
use crate::error::Error;
use crate::generate::Family;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The family; all of its members are safe
    family: Family,
    /// The number of latches, leaves, pairs, rings or bits of a word
    size: usize,
    /// Where the model goes: Verilog if the name ends in .v or .sv, ASCII if in .aag, else binary
    /// [default: ASCII on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Chooses the decision tree
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    if let Some(path) = &arguments.output
        && crate::verilog::is_verilog(path)
    {
        output::write_file(path, arguments.family.verilog(arguments.size)?.as_bytes())?;
        return Ok(ExitCode::SUCCESS);
    }
    let model = arguments.family.generate(arguments.size, arguments.seed)?;
    write_model(
        &model,
        arguments.output.as_deref().filter(|&path| path != "-"),
    )
}
