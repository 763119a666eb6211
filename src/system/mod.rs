//! What touches the operating system: child processes, threads, signals, sudden ends, and files that are written whole.

pub(crate) mod atomic;
pub(crate) mod child;
pub(crate) mod command;
pub(crate) mod cores;
#[cfg(unix)]
pub(crate) mod descendants;
pub(crate) mod destination;
pub(crate) mod detached;
pub(crate) mod ending;
#[cfg(unix)]
pub(crate) mod guardian;
pub(crate) mod interrupt;
pub(crate) mod outlet;
pub(crate) mod own_file;
pub(crate) mod process;
pub(crate) mod scoped;

pub(crate) use self::command::ExternalCommand;
pub(crate) use self::ending::Section;
pub(crate) use self::process::{ProcessError, Workspace};
