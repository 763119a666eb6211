//! A line on standard error that shows long work going on. It exists only on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::engines::Monitor;
use crate::system::ending::{Section, lock};

const FIRST_AFTER: Duration = Duration::from_millis(600);
const THEN_EVERY: Duration = Duration::from_millis(200);

#[derive(Default)]
struct Line {
    done: u64,
    is_shown: bool,
}

#[derive(Default)]
pub(crate) struct Progress {
    line: Arc<Mutex<Line>>,
    /// Dropping the sender ends the thread.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

fn can_be_shown() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Clears the line, for a message from work that has no hold on it. It comes back by itself.
pub(crate) fn clear() {
    if can_be_shown() {
        let _ = write!(io::stderr(), "\r\x1b[K");
    }
}

impl Progress {
    /// With a `monitor` it shows the bounds on one instance, and otherwise how many of `total` are done.
    pub(crate) fn start(total: u64, monitor: Option<Arc<Monitor>>) -> Self {
        let mut progress = Progress::default();
        if !can_be_shown() {
            return progress;
        }
        let line = Arc::clone(&progress.line);
        let (sender, receiver) = mpsc::channel();
        let tick = move || {
            let started = Instant::now();
            let mut pause = FIRST_AFTER;
            while receiver.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                pause = THEN_EVERY;
                let mut line = lock(&line);
                let known = monitor.as_ref().map(|monitor| *monitor.known());
                let state = match known.map(|known| known.sought) {
                    _ if let Some((test, tests)) = known.and_then(|known| known.test) => {
                        format!(", test {test} of {tests}")
                    }
                    None => format!(", {} of {total} done", line.done),
                    Some(None) => String::new(),
                    Some(Some((lower, None))) => format!(", at least {lower}"),
                    Some(Some((lower, Some(upper)))) => format!(", between {lower} and {upper}"),
                };
                let _whole = Section::enter();
                line.is_shown = true;
                let seconds = started.elapsed().as_secs();
                let _ = write!(io::stderr(), "\r\x1b[Kworking: {seconds} s{state}");
            }
        };
        progress.ticker =
            std::thread::Builder::new().spawn(tick).ok().map(|thread| (sender, thread));
        progress
    }

    /// Records that `done` items are finished, and lets `print` have the terminal.
    pub(crate) fn pause<T>(&self, done: u64, print: impl FnOnce() -> T) -> T {
        self.count(done);
        self.aside(print)
    }

    pub(crate) fn count(&self, done: u64) {
        lock(&self.line).done = done;
    }

    /// Lets `print` have the terminal.
    pub(crate) fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut line = lock(&self.line);
        if std::mem::take(&mut line.is_shown) {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
        print()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.ticker.take() {
            drop(sender);
            let _ = thread.join();
            self.pause(0, || ());
        }
    }
}
