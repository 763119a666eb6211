//! Ctrl-C without leftovers.
//!
//! A signal normally ends the process at once. While a [`Guard`] lives there is something to clean
//! up, a half-written file or a child process, so the signal only raises a flag. The guard's owner
//! sees it and unwinds, and dropping the last guard ends the process. No thread is needed.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex};

use super::ending::lock;

#[derive(Default)]
struct Signals {
    guards: Mutex<usize>,
    unguarded: Arc<AtomicBool>,
    /// The signal that came while guarded, or 0.
    pending: Arc<AtomicUsize>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(Signals::default);

/// For the command alone: a library must leave its host's signals be.
#[cfg(feature = "cli")]
pub(crate) fn install() {
    SIGNALS.unguarded.store(true, SeqCst);
    for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        // If this fails the signal keeps its default, which still ends the process.
        let _ =
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&SIGNALS.unguarded))
                .and_then(|_| {
                    signal_hook::flag::register_usize(
                        signal,
                        Arc::clone(&SIGNALS.pending),
                        signal as usize,
                    )
                });
    }
}

pub(crate) fn is_pending() -> bool {
    SIGNALS.pending.load(SeqCst) != 0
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
                let _ = signal_hook::low_level::emulate_default_handler(
                    SIGNALS.pending.load(SeqCst) as i32,
                );
            }
            // Another thread is still cleaning up and will end the process. This one must not go on.
            drop(guards);
            loop {
                std::thread::park();
            }
        }
    }
}
