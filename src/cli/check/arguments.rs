//! The options of a check.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use crate::cli::engines::{EngineChoice, EngineChoiceParser};
use crate::cli::protocol::Protocol;
use crate::cli::shard::Shard;
use crate::cli::{design, slurm, units};
use crate::driver::{Engine, Options, engines_in_use};
use crate::ir::{Model, PropertyId};
use crate::tuning::Setting;
use crate::verilog::{self, is_source, is_verilog};
use clap::builder::ArgPredicate;

#[derive(Args, Clone)]
pub(in crate::cli) struct CheckArguments {
    /// An AIGER or BTOR2 file, plain, gzip or xz; - reads standard input. Or Verilog files, named .v
    /// or .sv, their headers, and file lists named .f
    #[arg(required_unless_present = "file_list")]
    model: Option<PathBuf>,
    /// Where the trace goes on sat
    pub(super) cex: Option<PathBuf>,
    /// Where the certificate goes on unsat: ASCII if the name ends in .aag, else binary. For a
    /// model with large arrays it is BTOR2
    pub(super) cert: Option<PathBuf>,
    #[arg(hide = true)]
    more: Vec<PathBuf>,
    /// The Verilog files among those.
    #[arg(skip)]
    pub(super) sources: Vec<PathBuf>,
    #[arg(skip)]
    pub(super) protocol: Protocol,

    /// Wall-clock limit for the whole run: seconds, or a time such as 5m or 1h30m
    #[arg(short, long, value_name = "TIME", value_parser = units::duration)]
    timeout: Option<Duration>,
    /// Most threads doing solver work at once [default: the available cores, or those that Slurm gave
    /// to the task]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Give a verdict for each property; cex.aiw becomes cex.b3.aiw, and so on
    #[arg(long, conflicts_with_all = ["property", "witness"])]
    pub(super) all: bool,
    /// The same for goals: each is reached, unreachable or unknown. Exit status 0 if all are reached
    #[arg(long, conflicts_with = "witness")]
    pub(super) cover: bool,
    /// Leave out the covers of a design
    #[arg(long, conflicts_with = "cover")]
    pub(super) no_covers: bool,
    /// Give verdicts for the Ith of N parts of the properties, which are split by their cones. The
    /// command `merge` joins the parts
    #[arg(long, value_name = "I/N", conflicts_with_all = ["property", "witness"])]
    pub(super) shard: Option<Shard>,
    /// As --all, but write CERT and --invariant once for all proved properties, and not for each
    #[arg(long, conflicts_with_all = ["property", "witness"])]
    pub(super) joint_only: bool,
    /// Start from the certificate of an earlier version of the design. All of it is checked
    #[arg(long, value_name = "FILE", conflicts_with = "exact")]
    pub(super) reuse: Option<PathBuf>,
    /// Do not reuse the proofs and traces that an earlier run left in the folder of --out
    #[arg(long)]
    pub(super) fresh: bool,
    /// Check only this property: a number, j3 for justice, a name, or a pattern with * and ?. It may
    /// be repeated [default: does any fail?]
    #[arg(long, value_name = "N|NAME")]
    pub(super) property: Vec<String>,
    /// Exit with 10 if a proof is vacuous
    #[arg(long, conflicts_with = "witness")]
    pub(super) strict: bool,
    /// Write the counterexample as a waveform
    #[arg(long, value_name = "FILE")]
    pub(super) vcd: Option<PathBuf>,
    /// Give up once steps 0 to N are cleared (SymbiYosys calls it --bmc-max-k or --end)
    #[arg(long, value_name = "N", aliases = ["bmc-max-k", "end"])]
    pub(super) max_depth: Vec<usize>,
    /// Check the first N cycles by BMC, and count a property that holds for those as a pass
    #[arg(long, value_name = "N", conflicts_with_all = ["max_depth", "witness"])]
    pub(super) bound: Option<NonZeroUsize>,
    /// Resident memory limit: megabytes, or a size such as 4G
    #[arg(long, value_name = "SIZE", value_parser = units::megabytes)]
    memory: Option<NonZeroU64>,

    /// Write all results that have no path of their own into this folder
    #[arg(long, value_name = "DIR", help_heading = OUTPUT)]
    pub(super) out: Option<PathBuf>,
    /// Write a Verilog test bench that replays the counterexample
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) testbench: Option<PathBuf>,
    /// Certify the evidence before printing the verdict; a failure gives unknown
    #[arg(long, help_heading = OUTPUT)]
    recheck: bool,
    /// Write the invariant in the design's signal names: as assertions if the name ends in .sv, else as text
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) invariant: Option<PathBuf>,
    /// Write the verdict for each property as a web page, with the traces drawn
    #[arg(long, value_name = "FILE", conflicts_with = "witness", help_heading = OUTPUT)]
    pub(super) report: Option<PathBuf>,
    /// Write the verdict for each property as JUnit XML, for a CI system
    #[arg(long, value_name = "FILE", conflicts_with = "witness", help_heading = OUTPUT)]
    pub(super) junit: Option<PathBuf>,
    /// Write statistics as JSON
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) stats: Option<PathBuf>,
    /// Answer as SymbiYosys expects: 0, 2 or a trace, and exit status 0
    #[arg(long, help_heading = OUTPUT)]
    pub(super) witness: bool,
    /// 0 keeps standard error to warnings and errors; 2, or a bare -v, logs progress
    #[arg(short, long, value_name = "LEVEL", default_value_t = 1, help_heading = OUTPUT)]
    pub(super) verbosity: u8,

    /// Comma-separated engines to run side by side; portfolio,-cdnf leaves one out
    #[arg(short, long, value_name = "LIST", value_delimiter = ',', value_parser = EngineChoiceParser)]
    #[arg(default_value = "portfolio", allow_hyphen_values = true, help_heading = ENGINES)]
    // Other engines may find a failure beyond the bound, and then the verdict would depend on luck.
    #[arg(default_value_if("bound", ArgPredicate::IsPresent, "bmc"))]
    engine: Vec<EngineChoice>,
    /// With one engine and -j 1, the same seed gives the same evidence and counts
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = ENGINES)]
    seed: u64,
    /// Run the paper's algorithms as printed: full states, no budgets, no simplification
    #[arg(long, help_heading = ENGINES)]
    exact: bool,
    /// Let the engines work over predicates, such as head == tail, in place of single latches
    #[arg(long, conflicts_with_all = ["exact", "basis"], help_heading = ENGINES)]
    predicates: bool,
    /// The first BMC depth of the interpolation engines. For a limit, see --max-depth
    #[arg(long, value_name = "S", help_heading = ENGINES)]
    depth: Option<usize>,
    /// The basis of the ai engines: a cube per line, one of 0, 1, - per latch
    #[arg(long, value_name = "FILE", help_heading = ENGINES)]
    pub(super) basis: Option<PathBuf>,

    /// Set tunables, as NAME=VALUE. The names may change between releases
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide = true)]
    tune: Vec<Setting>,
    /// Set tunables to 0
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide = true)]
    #[arg(value_parser = |name: &str| format!("{name}=0").parse::<Setting>())]
    without: Vec<Setting>,

    #[command(flatten)]
    pub(super) design: design::Arguments,
}

const OUTPUT: &str = "Evidence and output";
const ENGINES: &str = "Engines";

impl CheckArguments {
    /// Works out what the arguments imply together.
    pub(in crate::cli) fn resolve(
        &mut self,
        protocol: Option<Protocol>,
    ) -> Result<(), &'static str> {
        let model = self
            .model
            .clone()
            .filter(|model| is_source(model) || self.design.file_list.is_empty());
        let model = model.unwrap_or_else(|| self.design.file_list[0].clone());
        let is_design = is_source(&model) || !self.design.file_list.is_empty();
        if is_design {
            let paths = [
                self.model.replace(model.clone()),
                self.cex.take(),
                self.cert.take(),
            ]
            .into_iter()
            .flatten();
            (self.sources, self.more) = paths
                .chain(self.more.drain(..))
                .partition(|path| is_source(path));
            let mut evidence = self.more.drain(..self.more.len().min(2));
            self.cex = evidence.next();
            self.cert = evidence.next();
        }
        self.protocol = match protocol {
            Some(protocol) => protocol,
            None if self.witness && model.extension().is_some_and(|end| end == "btor") => {
                Protocol::Btor
            }
            None if self.witness => Protocol::Aiger,
            None if is_design => Protocol::Table,
            None => Protocol::Plain,
        };
        self.all |= self.cover
            || self.shard.is_some()
            || self.joint_only
            || self.report.is_some()
            || self.junit.is_some()
            || self.protocol == Protocol::Table;
        self.name_results(&model);
        if !self.more.is_empty() {
            Err("too many files: a check takes MODEL, CEX and CERT")
        } else if !is_design && (self.design.is_used() || self.testbench.is_some()) {
            Err(design::Arguments::NEED_VERILOG)
        } else if [&self.cex, &self.cert]
            .into_iter()
            .flatten()
            .any(|path| is_verilog(path))
        {
            Err("a Verilog file cannot follow a model: it would be taken for CEX or CERT")
        } else if self.joint_only && !self.writes_proofs() {
            Err("--joint-only has nothing to write: give CERT, --invariant or --out")
        } else if self.bound.is_some() && self.protocol.is_for_symbiyosys() {
            Err("--bound does not apply under SymbiYosys: set `depth` in its options")
        } else if self.all && self.protocol == Protocol::Suprove {
            Err(
                "SymbiYosys would take the first verdict for that of all properties: leave out --all, --cover, --shard and --report",
            )
        } else if engines_in_use(&self.options()).is_empty() {
            Err("--engine leaves out every engine that it names")
        } else {
            Ok(())
        }
    }

    /// For a design, its first file.
    pub(super) fn model(&self) -> &Path {
        self.model.as_deref().expect("clap requires a model")
    }

    pub(super) fn is_cover(&self, model: &Model, property: PropertyId) -> bool {
        self.cover || model.names.covers.contains(&property.index())
    }

    pub(super) fn writes_proofs(&self) -> bool {
        self.cert.is_some() || self.invariant.is_some()
    }

    /// The last one given. But SymbiYosys gives its own first, and reads a bounded pass as one for
    /// that depth, so nothing on its engine line may lower it.
    fn depth_limit(&self) -> Option<usize> {
        match self.protocol.is_for_symbiyosys() {
            true => self.max_depth.iter().max().copied(),
            false => (self.bound.map(|cycles| cycles.get() - 1)).or(self.max_depth.last().copied()),
        }
    }

    pub(super) fn is_design(&self) -> bool {
        !self.sources.is_empty() || !self.design.file_list.is_empty()
    }

    /// A design's waveforms are always written, and with `--out` everything is.
    fn name_results(&mut self, model: &Path) {
        let is_design = self.is_design();
        let folder = self.out.clone().unwrap_or_default();
        let stem = Some(verilog::stem(model))
            .filter(|stem| stem != "-")
            .unwrap_or("model".into());
        let name = |path: &mut Option<PathBuf>, extension: &str| {
            path.get_or_insert_with(|| folder.join(stem.with_added_extension(extension)));
        };
        if is_design || self.out.is_some() {
            name(&mut self.vcd, "vcd");
        }
        if self.out.is_none() {
            return;
        }
        name(&mut self.cex, "cex");
        name(&mut self.cert, "cert.aig");
        name(&mut self.stats, "json");
        if is_design {
            name(&mut self.testbench, "bench.sv");
        }
        if self.all {
            name(&mut self.report, "html");
        }
    }

    pub(super) fn wants_assertions(&self) -> bool {
        self.invariant
            .as_deref()
            .is_some_and(|path| path.extension().is_some_and(|end| end == "sv"))
    }

    /// The options that do not depend on the model.
    pub(super) fn options(&self) -> Options {
        let chosen = |is_excluded: bool| -> Vec<Engine> {
            let choices = self
                .engine
                .iter()
                .filter(|choice| choice.is_excluded == is_excluded);
            choices.map(|choice| choice.engine).collect()
        };
        let defaults = Options::default();
        let mut options = Options {
            engines: Some(chosen(false))
                .filter(|engines| !engines.is_empty())
                .unwrap_or(defaults.engines),
            excluded_engines: chosen(true),
            jobs: self.jobs.unwrap_or_else(slurm::default_jobs),
            timeout: self.timeout,
            memory_limit: self
                .memory
                .map(|megabytes| megabytes.get().saturating_mul(1 << 20)),
            depth: self.depth,
            max_depth: self.depth_limit(),
            exact: self.exact,
            predicates: self.predicates,
            seed: self.seed,
            recheck: self.recheck,
            needs_certificate: self.recheck || self.writes_proofs(),
            prefers_aiger: self.cert.is_some(),
            needs_trace: self.cex.is_some()
                || self.vcd.is_some()
                || self.report.is_some()
                || self.protocol != Protocol::Plain,
            prefers_short_traces: self.cover,
            ..defaults
        };
        let tuning = &mut options.tuning;
        if self.protocol != Protocol::Plain {
            // A person waits for this run, and has written its assumptions.
            tuning.vacuity_signals *= 10;
        }
        if self.wants_assertions() {
            // These prove things about signals that the design does not have.
            tuning.rounds = 0;
            tuning.retiming = false;
            tuning.word_ways = false;
        }
        for setting in self.tune.iter().chain(&self.without) {
            setting.apply(&mut options.tuning);
        }
        options
    }
}
