//! What the commands that follow a check have in common: their design, and their limits.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::model::ModelSource;
use super::output::OutputKind;
use super::{design, output, signals, slurm, units};
use crate::control::Cancel;
use crate::driver::{Limits, Options};
use crate::error::Error;
use crate::verilog::{self, Elaborated, Request};

#[derive(clap::Args)]
pub(super) struct Budget {
    /// Wall-clock limit for the whole command: seconds, or a time such as 5m
    #[arg(short, long, value_name = "TIME", value_parser = units::duration)]
    pub(super) timeout: Option<Duration>,
    /// Most threads doing solver work at once [default: the available cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The seed for random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Budget {
    /// From now on, SIGINT and SIGTERM only end the search.
    pub(super) fn start(
        &self,
        default_timeout: Option<Duration>,
    ) -> Result<(Options, Limits), Error> {
        let options = Options {
            timeout: self.timeout.or(default_timeout),
            jobs: self.jobs.unwrap_or_else(slurm::default_jobs),
            seed: self.seed,
            ..Options::default()
        };
        let cancel = Cancel::new();
        signals::cancel_on_signal(&cancel)?;
        let limits = Limits::starting_now(&options, &cancel);
        Ok((options, limits))
    }
}

/// `None` if a limit ends it.
pub(super) fn elaborate(
    request: &Request,
    limits: &Limits,
) -> Result<Option<Box<Elaborated>>, Error> {
    let watch = |bytes: u64| limits.exceeded_with(bytes).is_some();
    signals::run_yosys(&[SIGINT, SIGTERM], &watch, |watch| {
        verilog::elaborate(request, watch)
    })
}

/// Refuses outputs that cannot be written, or would replace a source or a model.
pub(super) fn ensure_destinations<'a>(
    inputs: &'a [PathBuf],
    outputs: impl IntoIterator<Item = &'a Path> + Clone,
) -> Result<(), Error> {
    output::ensure_destinations(inputs.iter().map(PathBuf::as_path), outputs.clone())?;
    outputs
        .into_iter()
        .try_for_each(|path| output::ensure_replaceable(path, OutputKind::Other))
}

#[derive(clap::Args)]
pub(super) struct Subject {
    /// The design's files [default: those of picket.toml]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Take the files and options of this task of picket.toml [default: its first]
    #[arg(long, value_name = "NAME")]
    pub(super) task: Option<String>,
    /// Write the results that have no path of their own into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) budget: Budget,
    #[command(flatten)]
    design: design::Arguments,
}

impl Subject {
    pub(super) fn needs_project(&self) -> bool {
        self.task.is_some() || self.files.is_empty() && self.design.file_list.is_empty()
    }

    /// Results are named after it.
    pub(super) fn first_file(&self) -> &Path {
        let first = self.files.iter().chain(&self.design.file_list).next();
        first.expect("a project has a file")
    }

    /// A file in the folder of `--out`, if that is given.
    pub(super) fn in_folder(&self, extension: &str) -> Option<PathBuf> {
        Some(self.out.as_ref()?.join(self.file_name(extension)))
    }

    pub(super) fn file_name(&self, extension: &str) -> PathBuf {
        verilog::stem(self.first_file()).with_added_extension(extension)
    }

    /// With all files that it is read from. `None` if a limit ends it.
    pub(super) fn open(
        &self,
        limits: &Limits,
    ) -> Result<Option<(ModelSource, Vec<PathBuf>)>, Error> {
        self.out.as_deref().map(output::make_folder).transpose()?;
        if let [model] = &self.files[..]
            && !verilog::is_source(model)
        {
            return match self.design.is_used() {
                true => Err(Error::new(design::Arguments::NEED_VERILOG)),
                false => Ok(Some((ModelSource::File, self.files.clone()))),
            };
        }
        let request = self.design.request(&self.files)?;
        Ok(elaborate(&request, limits)?.map(|design| {
            let files = [&design.files[..], &request.file_lists].concat();
            (ModelSource::Verilog(design), files)
        }))
    }
}
