mod portfolio;
mod supervisor;

use std::num::NonZeroUsize;

use crate::Options;

fn with_jobs(jobs: usize) -> Options {
    Options {
        jobs: NonZeroUsize::new(jobs).unwrap(),
        ..Options::default()
    }
}
