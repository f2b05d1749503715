//! The pool's promises: balance, order, a bound on threads, cancellation and panics.

use std::collections::HashSet;
use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::control::{Control, Stopped};
use crate::engine::ai::threads::ThreadPool;
use crate::testing::control;

#[test]
fn a_long_job_holds_up_no_other() {
    let jobs: Vec<usize> = (0..50).collect();
    let done = AtomicUsize::new(0);
    let results = ThreadPool::new(&control(), 2, 1, |_| ()).map(&jobs, |(), &job| {
        // The first job lasts until the other thread has done all the rest.
        while job == 0 && done.load(Ordering::Relaxed) < jobs.len() - 1 {
            std::thread::yield_now();
        }
        done.fetch_add(1, Ordering::Relaxed);
        Ok(job)
    });
    assert_eq!(results, Ok(jobs));
}

#[test]
fn it_uses_as_many_threads_as_allowed_and_no_more() {
    let all_three = Barrier::new(3);
    let mut pool = ThreadPool::new(&control(), 3, 1, |_| ());
    let threads = pool.map(&[(); 12], |(), ()| {
        all_three.wait();
        Ok(std::thread::current().id())
    });
    assert_eq!(HashSet::<_>::from_iter(threads.unwrap()).len(), 3);
}

#[test]
fn cancelling_ends_the_jobs_of_every_thread() {
    let all_started = Barrier::new(3);
    let result = ThreadPool::new(&control(), 3, 1, Control::clone).map(
        &[0, 1, 2, 3],
        |control, &job| -> Result<(), Stopped> {
            all_started.wait();
            if job == 1 {
                control.stop();
            }
            loop {
                control.checkpoint()?;
                std::thread::yield_now();
            }
        },
    );
    assert_eq!(result, Err(Stopped));
}

#[test]
#[should_panic(expected = "a faulty job")]
fn a_panic_reaches_the_caller() {
    let (caller, both) = (std::thread::current().id(), Barrier::new(2));
    let _ = ThreadPool::new(&control(), 2, 1, |_| ()).map(&[(); 2], |(), ()| {
        both.wait();
        assert_eq!(std::thread::current().id(), caller, "a faulty job");
        Ok(())
    });
}
