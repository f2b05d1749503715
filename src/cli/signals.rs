//! What a signal does: it cancels a command, or ends Yosys and removes its folder before it ends
//! this process.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

use crate::control::Cancel;
use crate::error::Error;
use crate::verilog::Watch;

/// From now on, SIGINT and SIGTERM only cancel.
pub(super) fn cancel_on_signal(cancel: &Cancel) -> Result<(), Error> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, cancel.flag()).map_err(Error::new)?;
    }
    Ok(())
}

/// Runs Yosys through `work`. `handled` are the signals that `watch` already knows of.
pub(super) fn run_yosys<T>(
    handled: &[i32],
    watch: Watch<'_>,
    work: impl FnOnce(Watch<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    thread_local! {
        static SIGNALS: Cell<Option<(Arc<AtomicBool>, Arc<AtomicUsize>)>> = const { Cell::new(None) };
    }
    let register = || {
        let is_idle = Arc::new(AtomicBool::new(true));
        let received = Arc::new(AtomicUsize::new(0));
        for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM]
            .into_iter()
            .filter(|signal| !handled.contains(signal) && !is_ignored(*signal))
        {
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_idle))?;
            signal_hook::flag::register_usize(signal, Arc::clone(&received), signal as usize)?;
        }
        Ok::<_, std::io::Error>((is_idle, received))
    };
    let (is_idle, received) = SIGNALS
        .take()
        .map_or_else(register, Ok)
        .map_err(Error::new)?;
    is_idle.store(false, Ordering::SeqCst);
    let result = work(&|bytes| received.load(Ordering::SeqCst) != 0 || watch(bytes));
    is_idle.store(true, Ordering::SeqCst);
    if let signal @ 1.. = received.load(Ordering::SeqCst) {
        signal_hook::low_level::emulate_default_handler(signal as i32).map_err(Error::new)?;
    }
    SIGNALS.set(Some((is_idle, received)));
    result
}

/// As `nohup` arranges.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: `sigaction` holds only integers and pointers, for which zero is valid.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    // SAFETY: without a new action the call only writes the present one to `action`, which is live.
    unsafe {
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// For a command without limits, which only a signal ends.
pub(super) fn unlimited<T>(
    work: impl FnOnce(Watch<'_>) -> Result<Option<T>, Error>,
) -> Result<T, Error> {
    run_yosys(&[], &|_| false, work)?.ok_or_else(|| Error::new("Yosys was interrupted"))
}
