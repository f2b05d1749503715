mod combinations;
mod lassos;
mod liveness;
mod lost_workers;
mod many;
mod matrix;
mod portfolio;
mod schedule;
mod stand_ins;

use std::num::NonZeroUsize;

use crate::Options;

fn with_jobs(jobs: usize) -> Options {
    Options {
        jobs: NonZeroUsize::new(jobs).unwrap(),
        ..Options::default()
    }
}
