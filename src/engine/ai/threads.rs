//! Runs a batch of independent jobs on crossbeam threads that share one queue.

use std::panic::resume_unwind;

use crossbeam::queue::SegQueue;

use crate::control::{Control, Stopped};

/// Each thread has a worker of type `W`, which lasts from batch to batch.
pub(super) struct ThreadPool<'a, W> {
    /// The first is the caller's own, so that a small batch costs no hand-over.
    workers: Vec<(Control, W)>,
    new_worker: Box<dyn Fn(&Control) -> W + 'a>,
    max_threads: usize,
    /// How many jobs are worth one more thread.
    jobs_per_thread: usize,
}

impl<'a, W: Send> ThreadPool<'a, W> {
    pub(super) fn new(
        control: &Control,
        max_threads: usize,
        jobs_per_thread: usize,
        new_worker: impl Fn(&Control) -> W + 'a,
    ) -> ThreadPool<'a, W> {
        ThreadPool {
            workers: vec![(control.clone(), new_worker(control))],
            new_worker: Box::new(new_worker),
            max_threads,
            jobs_per_thread,
        }
    }

    pub(super) fn workers(&mut self) -> impl Iterator<Item = &mut W> {
        self.workers.iter_mut().map(|(_, worker)| worker)
    }

    /// The results in the order of `jobs`. Which worker takes which job is left to chance.
    pub(super) fn map<J: Sync, R: Send>(
        &mut self,
        jobs: &[J],
        work: impl Fn(&mut W, &J) -> Result<R, Stopped> + Sync,
    ) -> Result<Vec<R>, Stopped> {
        let threads = (jobs.len() / self.jobs_per_thread).clamp(1, self.max_threads);
        while self.workers.len() < threads {
            let control = self.workers[0].0.for_another_thread();
            let worker = (self.new_worker)(&control);
            self.workers.push((control, worker));
        }
        let (own, helpers) = self.workers[..threads].split_at_mut(1);
        let (own_control, own_worker) = &mut own[0];
        if helpers.is_empty() {
            return jobs.iter().map(|job| work(own_worker, job)).collect();
        }

        let queue: SegQueue<(usize, &J)> = SegQueue::new();
        jobs.iter().enumerate().for_each(|job| queue.push(job));
        let drain = &|worker: &mut W| -> Result<Vec<(usize, R)>, Stopped> {
            std::iter::from_fn(|| queue.pop())
                .map(|(position, job)| Ok((position, work(worker, job)?)))
                .collect()
        };
        let shares = crossbeam::scope(|scope| {
            let running: Vec<_> = helpers
                .iter_mut()
                // The queue is drained by however many threads the system grants.
                .map_while(|(control, worker)| {
                    let help = |_: &_| control.on_core(|| drain(worker));
                    scope.builder().spawn(help).ok()
                })
                .collect();
            let mut shares = vec![Ok(drain(own_worker))];
            own_control.off_core(|| shares.extend(running.into_iter().map(|thread| thread.join())));
            shares
        });
        let mut results: Vec<(usize, R)> = Vec::with_capacity(jobs.len());
        for share in shares.unwrap_or_else(|panic| resume_unwind(panic)) {
            results.extend(share.unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        results.sort_unstable_by_key(|&(position, _)| position);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }
}
