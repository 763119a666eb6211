//! A program while it runs.

use std::fs;
use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus};
use std::time::Duration;

use super::ending::{Leftover, Listed};
#[cfg(unix)]
use super::{descendants, ending, guardian};

/// The pauses between looks at a program begin short, and grow by half up to the longest.
const FIRST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(5);

/// It is stopped when dropped, together with whatever it has started.
pub(crate) struct Running {
    child: Child,
    _listed: Listed,
}

impl Running {
    pub(crate) fn start(program: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        let _starting = descendants::before_starting();
        #[cfg(unix)]
        guardian::entrust(std::os::unix::process::CommandExt::process_group(program, 0));
        let (listed, child) =
            Listed::make(|| program.spawn(), |child| Leftover::Group(child.id()))?;
        Ok(Running { child, _listed: listed })
    }

    /// Its standard input and output, once, if they are pipes.
    pub(crate) fn take_pipes(&mut self) -> Option<(ChildStdin, ChildStdout)> {
        self.child.stdin.take().zip(self.child.stdout.take())
    }

    /// How it has ended, if it has.
    pub(crate) fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        let status = self.child.try_wait();
        #[cfg(unix)]
        descendants::reap_orphans(ending::is_listed_group);
        status
    }

    /// Waits for its end, unless `look` fails first.
    pub(crate) fn wait<E: From<io::Error>>(
        &mut self,
        mut look: impl FnMut(&Self) -> Result<(), E>,
    ) -> Result<ExitStatus, E> {
        let mut pause = FIRST_PAUSE;
        loop {
            if let Some(status) = self.status()? {
                return Ok(status);
            }
            look(self)?;
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(pause * 3 / 2);
        }
    }

    /// Its memory, where the system tells it as Linux does, and otherwise 0.
    pub(crate) fn resident_bytes(&self) -> u64 {
        let status =
            fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap_or_default();
        let field =
            status.split_once("VmRSS:").and_then(|(_, rest)| rest.split_whitespace().next());
        field
            .and_then(|kibibytes| kibibytes.parse::<u64>().ok())
            .map_or(0, |kibibytes| kibibytes << 10)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Each of these fails harmlessly if the process has already ended.
        #[cfg(unix)]
        descendants::stop_group(self.child.id(), || _ = self.child.try_wait());
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
