//! mimalloc, and an answer in place of an abort when the system refuses memory.
//!
//! Neither Rust's collections nor CaDiCaL can go on after a failed allocation. So the thread that
//! meets one says so and sleeps, and a check's watching thread gives the verdict `unknown`.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ffi::c_long;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use mimalloc::MiMalloc;

use super::exit;
use crate::driver::address_space_limit;

/// Set aside for writing the answer.
const RESERVE_BYTES: usize = 4 << 20;
/// The watcher may be stuck behind a lock of the sleeping thread, which then answers by itself.
const PATIENCE: Duration = Duration::from_secs(3);
/// `mi_option_arena_reserve`, in KiB, for which the bindings have no name.
const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
const SMALL_ARENA_KIB: c_long = 32 << 10;

static IS_EXHAUSTED: AtomicBool = AtomicBool::new(false);
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
/// What standard output gets if the watcher cannot answer. Unset without a watcher.
static FALLBACK_VERDICT: OnceLock<&str> = OnceLock::new();

thread_local! {
    static IS_WATCHER: Cell<bool> = const { Cell::new(false) };
}

/// The global allocator of the `picket` command.
pub struct Allocator;

// SAFETY: every call goes to mimalloc with its arguments unchanged. A failed one changes nothing,
// so it may be repeated, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is mimalloc's.
        retry_until_allocated(|| unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is mimalloc's.
        retry_until_allocated(|| unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is mimalloc's.
        retry_until_allocated(|| unsafe { MiMalloc.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is mimalloc's.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn retry_until_allocated(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let block = allocate();
        if !block.is_null() {
            return block;
        }
        out_of_memory();
    }
}

/// Returns only if it has freed memory. It allocates none.
#[cold]
extern "C" fn out_of_memory() {
    IS_EXHAUSTED.store(true, Ordering::Relaxed);
    if IS_WATCHER.get() {
        if RESERVE
            .try_lock()
            .is_ok_and(|mut reserve| std::mem::take(&mut *reserve).capacity() > 0)
        {
            return;
        }
    } else if FALLBACK_VERDICT.get().is_some() {
        std::thread::sleep(PATIENCE);
    }
    static HAS_ANSWERED: AtomicBool = AtomicBool::new(false);
    if HAS_ANSWERED.swap(true, Ordering::Relaxed) {
        std::thread::sleep(PATIENCE);
    } else {
        let verdict = FALLBACK_VERDICT.get().copied().unwrap_or_default();
        let _ = rustix::io::write(rustix::stdio::stdout(), verdict.as_bytes());
        let _ = rustix::io::write(
            rustix::stdio::stderr(),
            b"picket: the system refused more memory\n",
        );
    }
    signal_hook::low_level::exit(exit::UNKNOWN.into())
}

/// Call it before the first allocation.
pub(super) fn set_up() {
    unsafe extern "C" {
        /// `std::set_new_handler`, under its name in the Itanium C++ ABI.
        #[link_name = "_ZSt15set_new_handlerPFvvE"]
        fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
    }
    // SAFETY: the declaration matches C++'s, and the handler frees memory or ends the process.
    unsafe { set_new_handler(out_of_memory) };
    if address_space_limit().is_some() {
        // Otherwise mimalloc reserves a gigabyte at a time, and glibc 64 MB for each thread.
        // SAFETY: it only stores a number, and no other thread exists yet.
        unsafe { libmimalloc_sys::mi_option_set(ARENA_RESERVE, SMALL_ARENA_KIB) };
        #[cfg(target_env = "gnu")]
        // SAFETY: likewise.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, 1)
        };
    }
}

/// The calling thread promises to end the process soon after [`is_exhausted`].
pub(super) fn watch(fallback_verdict: &'static str) {
    let reserve = Vec::with_capacity(RESERVE_BYTES);
    if let Ok(mut slot) = RESERVE.lock() {
        *slot = reserve;
    }
    IS_WATCHER.set(true);
    FALLBACK_VERDICT.get_or_init(|| fallback_verdict);
}

pub(super) fn is_exhausted() -> bool {
    IS_EXHAUSTED.load(Ordering::Relaxed)
}
