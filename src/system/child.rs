//! A program while it runs.

use std::cell::RefCell;
use std::fs;
use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::ending::{Leftover, Listed};
#[cfg(unix)]
use super::{descendants, ending, guardian};

/// The pauses between looks at a program begin short, and grow by half up to the longest.
const FIRST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(5);

/// Finding a program's descendants takes a look at every process, so it is done less often.
const BETWEEN_SEARCHES: Duration = Duration::from_millis(40);

/// It is stopped when dropped, together with whatever it has started.
pub(crate) struct Running {
    child: Child,
    /// When its descendants were last looked for, and it with those that were found.
    family: RefCell<(Instant, Vec<u32>)>,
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
        let family = RefCell::new((Instant::now(), vec![child.id()]));
        Ok(Running { child, family, _listed: listed })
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

    /// Its memory with that of its descendants, where the system tells those as Linux does, and otherwise 0.
    pub(crate) fn resident_bytes(&self) -> u64 {
        let mut family = self.family.borrow_mut();
        #[cfg(unix)]
        if family.0.elapsed() >= BETWEEN_SEARCHES {
            *family = (Instant::now(), descendants::of_group(self.child.id()));
        }
        family.1.iter().map(|&id| resident_bytes(id).unwrap_or(0)).sum()
    }
}

fn resident_bytes(id: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kibibytes: u64 = status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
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
