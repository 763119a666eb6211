//! Ctrl-C and other signals, without leftovers.
//!
//! A signal normally ends the process at once. While a [`Guard`] lives there is something to clean
//! up, a half-written file or a child process, so the signal only raises a flag. The guard's owner
//! sees it and unwinds, and dropping the last guard ends the process. No thread is needed.
//!
//! A command that owes a report whatever happens can [`defer`] signals instead. Work then goes on as
//! if none had come, until the watchdog sees it and takes over.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex};

use super::ending::{self, lock};

#[derive(Default)]
struct Signals {
    guards: Mutex<usize>,
    unguarded: Arc<AtomicBool>,
    /// The signal that came while guarded, or 0.
    pending: Arc<AtomicUsize>,
    are_deferred: AtomicBool,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(Signals::default);

/// For the command alone: a library must leave its host's signals be.
#[cfg(feature = "cli")]
pub(crate) fn install() {
    use signal_hook::{consts, flag};

    SIGNALS.unguarded.store(true, SeqCst);
    let (mut signals, ignored) = (vec![consts::SIGINT, consts::SIGTERM], ignored());
    #[cfg(unix)]
    {
        // `nohup` ignores the first and a shell's `&` the second, and that must stay so.
        if ignored.is_some() {
            signals.extend([consts::SIGHUP, consts::SIGQUIT, consts::SIGXCPU]);
        } else if hangup_ends_a_child() {
            signals.push(consts::SIGHUP);
        }
        // Once it is caught, a write past `ulimit -f` fails as any other write does.
        let _ = flag::register(consts::SIGXFSZ, Arc::default());
    }
    for signal in signals.into_iter().filter(|it| ignored.unwrap_or(0) >> (it - 1) & 1 == 0) {
        // If this fails the signal keeps its default, which still ends the process.
        let _ = flag::register_conditional_default(signal, Arc::clone(&SIGNALS.unguarded))
            .and_then(|_| {
                flag::register_usize(signal, Arc::clone(&SIGNALS.pending), signal as usize)
            });
    }
}

/// The signals that were inherited as ignored, a bit each, where the system tells them as Linux does.
#[cfg(feature = "cli")]
fn ignored() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u128::from_str_radix(status.split_once("\nSigIgn:")?.1.split_whitespace().next()?, 16).ok()
}

/// Where the system does not list the ignored signals, a child shows whether SIGHUP is one, as it inherits that.
#[cfg(all(feature = "cli", unix))]
fn hangup_ends_a_child() -> bool {
    let status = std::process::Command::new("/bin/sh").args(["-c", "kill -s HUP $$"]).status();
    status.is_ok_and(|status| !status.success())
}

/// Whether a signal has come, and work must unwind.
pub(crate) fn is_pending() -> bool {
    SIGNALS.pending.load(SeqCst) != 0 && !SIGNALS.are_deferred.load(SeqCst)
}

/// From now on a signal is left to whoever looks at [`deferred`].
pub(crate) fn defer() {
    SIGNALS.are_deferred.store(true, SeqCst);
    std::mem::forget(Guard::new());
}

pub(crate) fn deferred() -> Option<i32> {
    let signal = SIGNALS.pending.load(SeqCst) as i32;
    (signal != 0 && SIGNALS.are_deferred.load(SeqCst)).then_some(signal)
}

/// Ends the process as `signal` would have.
#[cfg(feature = "cli")]
pub(crate) fn die_of(signal: i32) {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Declare it before whatever it protects, so that it is dropped after.
pub(crate) struct Guard(());

impl Guard {
    pub(crate) fn new() -> Self {
        let mut guards = lock(&SIGNALS.guards);
        *guards += 1;
        SIGNALS.unguarded.store(false, SeqCst);
        Guard(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        let mut guards = lock(&SIGNALS.guards);
        *guards -= 1;
        SIGNALS.unguarded.store(*guards == 0, SeqCst);
        if is_pending() {
            #[cfg(feature = "cli")]
            if *guards == 0 {
                ending::stop_programs();
                die_of(SIGNALS.pending.load(SeqCst) as i32);
            }
            // Another thread is still cleaning up and will end the process. This one must not go on.
            drop(guards);
            loop {
                std::thread::park();
            }
        }
    }
}
