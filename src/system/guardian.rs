//! A second process that stops the command's programs if the command is killed outright.
//!
//! It waits for the end of a pipe that only the command holds. By then the programs have lost their
//! place in the tree of processes, so it knows them by a mark in their environment.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use super::descendants::{self, Process};

/// The first argument of a `kesu` that is a guardian. The second is the mark.
const ARGUMENT: &str = "--guard-programs-marked";

/// The name of a variable that is this run's own, so that a kesu under test keeps the marks of both runs.
static MARK: LazyLock<String> = LazyLock::new(|| format!("KESU_RUN_{:016X}", fastrand::u64(..)));

/// If it cannot be started, the programs are still stopped at every end that the command can see.
static GUARDIAN: LazyLock<io::Result<Child>> = LazyLock::new(|| {
    let mut guardian = Command::new("/proc/self/exe");
    guardian.arg0("kesu").args([ARGUMENT, &MARK]).process_group(0);
    guardian.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()
});

/// Has the guardian watch over `program`.
pub(super) fn entrust(program: &mut Command) {
    if descendants::is_adopting() && GUARDIAN.is_ok() {
        program.env(&*MARK, "1");
    }
}

/// If this process is a guardian, does that job and returns true.
pub(crate) fn serve() -> bool {
    let mut arguments = std::env::args_os().skip(1);
    let (Some(first), Some(mark)) = (arguments.next(), arguments.next()) else { return false };
    if first != ARGUMENT {
        return false;
    }
    let entry = [mark.as_encoded_bytes(), b"=1"].concat();
    let is_marked = |process: &Process| {
        let environment = std::fs::read(format!("/proc/{}/environ", process.id));
        environment.is_ok_and(|bytes| bytes.split(|&byte| byte == 0).any(|own| own == entry))
    };
    if entry.starts_with(b"KESU_RUN_") && io::copy(&mut io::stdin(), &mut io::sink()).is_ok() {
        descendants::stop_trees(&is_marked);
    }
    true
}
