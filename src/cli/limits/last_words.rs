//! What the command says if it must end at once.

use std::io::{self, Write};
use std::sync::Mutex;

use signal_hook::low_level::signal_name;

use crate::cli::output::console::{self, Ending, Exit};
use crate::model::exhausted::{Exhausted, size};
use crate::system::ending::{self, Section, lock};
use crate::system::interrupt;

/// Why it must.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("{}", Exhausted::Time)]
    Time,
    #[error("the memory limit of {} was reached", size(*.0))]
    Memory(u64),
    #[error("the system gave no more memory, whatever the memory limit allows")]
    Refused,
    #[error("{} came", signal_name(*.0).unwrap_or("a signal"))]
    Signal(i32),
}

/// They may allocate a little, but must take no lock under which another thread allocates.
type Words = Box<dyn FnOnce(Cause) -> io::Result<Exit> + Send>;

static WORDS: Mutex<Option<Words>> = Mutex::new(None);

/// Memory that is given back so that there is some to report with.
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn swap<T>(place: &Mutex<T>, value: T) -> T {
    std::mem::replace(&mut lock(place), value)
}

pub(super) fn reserve(bytes: usize) {
    swap(&RESERVE, Vec::with_capacity(bytes));
}

/// From now on an early end says this, in place of a line on standard error.
pub(crate) fn prepare(words: impl FnOnce(Cause) -> io::Result<Exit> + Send + 'static) {
    swap(&WORDS, Some(Box::new(words)));
}

/// Prints a command's last output, after which an early end has nothing to add.
pub(crate) fn conclude(exit: Exit, print: impl FnOnce() -> io::Result<()>) -> io::Result<Exit> {
    let _whole = Section::enter();
    print()?;
    prepare(move |_| Ok(exit));
    Ok(exit)
}

/// The same for a command whose last output is its data.
pub(crate) fn conclude_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Ending {
    Ok(conclude(Exit::Decided, || console::data(write))?)
}

#[cold]
pub(super) fn end(cause: Cause) -> ! {
    if !ending::take_over(|| drop(swap(&RESERVE, Vec::new()))) {
        let _ = io::stderr().write_all(b"error: there is no memory left to report with\n");
        std::process::exit(Exit::Undecided as i32);
    }
    let is_cut = console::start_afresh();
    let exit = match swap(&WORDS, None).map(|words| words(cause)) {
        Some(Ok(exit)) => exit,
        Some(Err(error)) => {
            console::error(error);
            Exit::BadInput
        }
        None => {
            console::error(format_args!("the work was cut off: {cause}"));
            Exit::Undecided
        }
    };
    if is_cut {
        console::error("the output that was being streamed is cut short");
    }
    if let Cause::Signal(signal) = cause {
        interrupt::die_of(signal);
    }
    std::process::exit(exit as i32)
}
