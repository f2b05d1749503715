//! How to check a model.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;

use crate::error::Error;
use crate::format::basis::Basis;

/// An algorithm, or the default mix of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Our best mix of the engines below, fitted to the number of jobs
    Portfolio,
    /// CDNF-ITP (Alg. 3)
    Cdnf,
    /// The backwards dual of CDNF-ITP
    CdnfBack,
    /// Dual-MB-ITP (Alg. 2)
    Itp,
    /// Model-based interpolation, the backwards dual of Alg. 2
    ItpBack,
    /// Abstract interpretation on the monotonized transition relation (Alg. 5)
    Ai,
    /// Abstract interpretation, hull by hull (Alg. 4)
    AiDirect,
    /// IC3
    Ic3,
    /// IC3 with lemmas over internal signals
    Ic3Signals,
    /// IC3 with localization
    Ic3Local,
    /// IC3 with monotone DNF lemmas
    Ic3Monotone,
    /// Bounded model checking
    Bmc,
    /// k-induction
    Kind,
}

impl Engine {
    pub(crate) fn is_ic3(self) -> bool {
        matches!(
            self,
            Engine::Ic3 | Engine::Ic3Signals | Engine::Ic3Local | Engine::Ic3Monotone
        )
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value()
            .map_or(Ok(()), |value| formatter.write_str(value.get_name()))
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Engine, Error> {
        <Engine as ValueEnum>::from_str(name, false)
            .map_err(|_| Error::new(format!("no engine is called {name:?}")))
    }
}

/// Something that can be switched off, to measure or test it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, ValueEnum)]
pub(crate) enum Technique {
    FirstLook,
    Cone,
    Latches,
    Simulation,
    Sweeping,
    Correspondence,
    CompactCnf,
    Ctg,
    DynamicCtg,
    StepCache,
    PermanentFrame,
    Sharing,
}

/// The settings of a check. Start from [`Options::default`] and change the fields you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engines to run side by side. The first verdict wins.
    pub engines: Vec<Engine>,
    /// The most threads that do solver work at once.
    pub jobs: NonZeroUsize,
    /// Give up after this long.
    pub timeout: Option<Duration>,
    /// Give up when the resident memory of the whole process exceeds this many bytes.
    pub memory_limit: Option<u64>,
    /// The first depth of the interpolation engines.
    pub depth: Option<usize>,
    /// Give up beyond this depth.
    pub max_depth: Option<usize>,
    /// Run the paper's algorithms as printed, on the model as given.
    pub exact: bool,
    /// With one engine and one job, the same seed gives the same evidence and counts.
    pub seed: u64,
    /// The zero-based property to check. `None` asks whether any property fails.
    pub property: Option<usize>,
    /// The basis B of the `ai` engines. Without one they choose and refine their own.
    pub basis: Option<Basis>,
    pub(crate) without: Vec<Technique>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            engines: vec![Engine::Portfolio],
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            timeout: None,
            memory_limit: None,
            depth: None,
            max_depth: None,
            exact: false,
            seed: 0,
            property: None,
            basis: None,
            without: Vec::new(),
        }
    }
}

impl Options {
    pub(crate) fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    pub(crate) fn allows_depth(&self, depth: usize) -> bool {
        self.max_depth.is_none_or(|limit| depth <= limit)
    }
}
