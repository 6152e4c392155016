//! Lets Ctrl-C interrupt the main thread's runs.
//!
//! Python's own handler only sets a flag, which nothing reads until the run is over. So for the length of a
//! run another handler stands before it, and wakes a thread that interrupts the VM.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::io::{self, Read};
use std::os::fd::IntoRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;
use std::{mem, ptr, thread};

use chplvm::Interrupter;
use parking_lot::Mutex;

use crate::process;

/// A signal may come just before the run starts, so the watcher asks again until the run is over.
const RETRY: Duration = Duration::from_millis(5);

static IS_PRESSED: AtomicBool = AtomicBool::new(false);
static DOORBELL: AtomicI32 = AtomicI32::new(-1);
static NEXT_HANDLER: AtomicUsize = AtomicUsize::new(0);
static NEXT_TAKES_INFO: AtomicBool = AtomicBool::new(false);

/// There are several when a Python procedure calls another VM.
type Runs = Arc<Mutex<Vec<Interrupter>>>;

thread_local! {
    /// With the generation of the process in which the watcher started.
    static WATCHED: RefCell<Option<(usize, Runs)>> = const { RefCell::new(None) };
}

/// While it lives, Ctrl-C interrupts a VM.
pub struct Watch {
    runs: Runs,
    /// `None` if an outer `Watch` has displaced it already.
    displaced: Option<libc::sigaction>,
}

impl Watch {
    /// `None` on other threads than the main one, and where the signal is ignored or ends the process.
    pub fn begin(interrupter: &Interrupter) -> io::Result<Option<Watch>> {
        if !process::is_main_thread() {
            return Ok(None);
        }
        let current = swap_action(None);
        if matches!(current.sa_sigaction, libc::SIG_DFL | libc::SIG_IGN) {
            return Ok(None);
        }
        let runs = watched_runs()?;
        runs.lock().push(interrupter.clone());
        let displaced = Some(current).filter(|current| current.sa_sigaction != our_handler());
        if displaced.is_some() {
            IS_PRESSED.store(false, SeqCst);
            NEXT_HANDLER.store(current.sa_sigaction, SeqCst);
            NEXT_TAKES_INFO.store(current.sa_flags & libc::SA_SIGINFO != 0, SeqCst);
            let sa_flags = current.sa_flags | libc::SA_SIGINFO;
            swap_action(Some(&libc::sigaction { sa_sigaction: our_handler(), sa_flags, ..current }));
        }
        Ok(Some(Watch { runs, displaced }))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.runs.lock().pop();
        if let Some(displaced) = &self.displaced {
            let latest = swap_action(Some(displaced));
            // A Python procedure has chosen another handler during the run.
            if latest.sa_sigaction != our_handler() {
                swap_action(Some(&latest));
            }
        }
    }
}

fn swap_action(new: Option<&libc::sigaction>) -> libc::sigaction {
    // SAFETY: zeros are a valid `sigaction`, and `new` holds `on_signal` or a handler that was in place before.
    unsafe {
        let mut old = mem::zeroed();
        libc::sigaction(libc::SIGINT, new.map_or(ptr::null(), ptr::from_ref), &mut old);
        old
    }
}

fn our_handler() -> libc::sighandler_t {
    on_signal as *const () as libc::sighandler_t
}

extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let next = NEXT_HANDLER.load(SeqCst);
    // SAFETY: `next` is the handler that this one displaced, and its flags gave its type.
    unsafe {
        if NEXT_TAKES_INFO.load(SeqCst) {
            mem::transmute::<usize, extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void)>(next)(
                signal, info, context,
            );
        } else {
            mem::transmute::<usize, extern "C" fn(c_int)>(next)(signal);
        }
    }
    if !IS_PRESSED.swap(true, SeqCst) {
        // SAFETY: `write` may be called in a handler, and the descriptor is never closed.
        unsafe { libc::write(DOORBELL.load(SeqCst), [0u8].as_ptr().cast(), 1) };
    }
}

/// Starts the watcher, if this process has none yet.
fn watched_runs() -> io::Result<Runs> {
    WATCHED.with_borrow_mut(|watched| {
        if let Some((generation, runs)) = watched
            && *generation == process::generation()
        {
            return Ok(runs.clone());
        }
        let (doorbell, bell) = UnixStream::pair()?;
        let runs = Runs::default();
        let shared = runs.clone();
        thread::Builder::new().name("chplvm-ctrl-c".into()).spawn(move || watch(bell, &shared))?;
        DOORBELL.store(doorbell.into_raw_fd(), SeqCst);
        *watched = Some((process::generation(), runs.clone()));
        Ok(runs)
    })
}

fn watch(mut bell: UnixStream, runs: &Runs) {
    while bell.read_exact(&mut [0]).is_ok() {
        loop {
            let runs = runs.lock();
            if runs.is_empty() || !IS_PRESSED.load(SeqCst) {
                break;
            }
            for run in runs.iter() {
                run.interrupt();
            }
            drop(runs);
            thread::sleep(RETRY);
        }
    }
}
