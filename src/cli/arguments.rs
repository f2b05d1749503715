//! The commands, and the options of a check.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::{bench, certify};
use crate::options::{Engine, Options, Technique};

const EXAMPLES: &str = "\
Examples:
  picket design.aig                          print sat, unsat or unknown
  picket design.aig cex.aiw cert.aig         also write the evidence
  picket certify design.aig cert.aig         recheck it
  picket -e ic3,bmc -t 60 --vcd bug.vcd design.btor2
  picket --all design.aig                    a verdict for each property

Exit status: 0 unsat (safe), 10 sat (a bad state is reachable), 30 unknown,
1 bad input or an I/O error, 2 bad arguments.";

/// Proves that a circuit reaches no bad state, or shows a trace to one.
#[derive(Parser)]
#[command(name = "picket", version, after_help = EXAMPLES)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    args_override_self = true
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) check: CheckArguments,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Recheck a trace or a certificate, from any tool
    Certify(certify::Arguments),
    /// Run a suite of models under limits, certify each answer, and compare checkers
    Bench(bench::Arguments),
    /// Say whether an invariant meets the fence condition, forwards and backwards
    Fence(super::fence::Arguments),
    /// Write a member of one of the paper's families as AIGER
    Generate(super::generate::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args, Clone)]
pub(super) struct CheckArguments {
    /// An AIGER or BTOR2 file, plain, gzip or xz; - reads standard input
    #[arg(required = true)]
    pub(super) model: Option<PathBuf>,
    /// Where the trace goes on sat
    pub(super) cex: Option<PathBuf>,
    /// Where the certificate goes on unsat: ASCII if the name ends in .aag, else binary
    pub(super) cert: Option<PathBuf>,

    /// Comma-separated engines to run side by side
    #[arg(
        short,
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "portfolio"
    )]
    engine: Vec<Engine>,
    /// Most threads doing solver work at once [default: the available cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Wall-clock limit for the whole run; fractions allowed
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Resident memory limit
    #[arg(long, value_name = "MB")]
    memory: Option<NonZeroU64>,
    /// The first BMC depth of the interpolation engines
    #[arg(long, value_name = "S")]
    depth: Option<usize>,
    /// Give up beyond this depth (SymbiYosys calls it --bmc-max-k or --end)
    #[arg(long, value_name = "N", aliases = ["bmc-max-k", "end"])]
    max_depth: Option<usize>,
    /// Run the paper's algorithms as printed: full states, no budgets, no simplification
    #[arg(long)]
    exact: bool,
    /// The basis of the ai engines: a cube per line, one of 0, 1, - per latch
    #[arg(long, value_name = "FILE")]
    pub(super) basis: Option<PathBuf>,
    /// With one engine and -j 1, the same seed gives the same evidence and counts
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Switch techniques off, to measure them. The names may change between releases
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide = true)]
    without: Vec<Technique>,

    /// Check one property, given by number or name [default: does any fail?]
    #[arg(long, value_name = "N|NAME")]
    pub(super) property: Option<String>,
    /// Give a verdict for each property; cex.aiw becomes cex.b3.aiw, and so on
    #[arg(long, conflicts_with_all = ["property", "witness"])]
    pub(super) all: bool,

    /// Write statistics as JSON
    #[arg(long, value_name = "FILE")]
    pub(super) stats: Option<PathBuf>,
    /// Write the invariant as text, in the design's signal names
    #[arg(long, value_name = "FILE")]
    pub(super) invariant: Option<PathBuf>,
    /// Write the counterexample as a waveform
    #[arg(long, value_name = "FILE")]
    pub(super) vcd: Option<PathBuf>,
    /// Answer as SymbiYosys expects: 0, 2 or a trace, and exit status 0
    #[arg(long)]
    pub(super) witness: bool,
    /// 0 keeps standard error to warnings and errors
    #[arg(short, long, value_name = "LEVEL", default_value_t = 1)]
    pub(super) verbosity: u8,
}

impl CheckArguments {
    /// The options that do not depend on the model.
    pub(super) fn options(&self) -> Options {
        let defaults = Options::default();
        Options {
            engines: self.engine.clone(),
            jobs: self.jobs.unwrap_or(defaults.jobs),
            timeout: self.timeout,
            memory_limit: self
                .memory
                .map(|megabytes| megabytes.get().saturating_mul(1 << 20)),
            depth: self.depth,
            max_depth: self.max_depth,
            exact: self.exact,
            seed: self.seed,
            without: self.without.clone(),
            ..defaults
        }
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}
