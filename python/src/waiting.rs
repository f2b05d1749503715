//! Long work runs on a thread of its own, so that the interpreter goes on and Ctrl-C is seen.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// That of a program's main thread. Reading Verilog recurses as deeply as its expressions nest.
const STACK_BYTES: usize = 8 << 20;

/// Ends a check from another thread.
#[pyclass(module = "picket", frozen)]
pub(crate) struct Cancel(picket::Cancel);

#[pymethods]
impl Cancel {
    #[new]
    fn new() -> Cancel {
        Cancel(picket::Cancel::new())
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    #[getter]
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// A signal ends only this work, and leaves the caller's handle as it is.
pub(crate) fn interruptibly<T: Send>(
    python: Python<'_>,
    handle: Option<&Cancel>,
    work: impl FnOnce(&picket::Cancel) -> Result<T, picket::Error> + Send,
) -> PyResult<T> {
    let own = &picket::Cancel::new();
    let follow_handle = || {
        if handle.is_some_and(Cancel::is_cancelled) {
            own.cancel();
        }
    };
    follow_handle();
    python.detach(|| {
        std::thread::scope(|scope| {
            let (is_running, ended) = channel::<()>();
            let worker = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || {
                    let _is_running = is_running;
                    work(own)
                })?;
            while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                follow_handle();
                Python::attach(|python| python.check_signals()).inspect_err(|_| own.cancel())?;
            }
            let result = worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            result.map_err(crate::raised)
        })
    })
}
