//! Standard output and error, colour, and exit statuses.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstyle::{AnsiColor, Style};
use serde::Serialize;

use crate::certificate::sentence::assuming;
use crate::harness::Trouble;
use crate::model::doubt::way_out;
use crate::model::fault::InputError;
use crate::model::{DoubtName, Doubts, Visible};
use crate::solve::Stop;
use crate::solve::{Outcome, Status};
use crate::system::Section;
use crate::system::outlet::{self, Outlet, PIECE, blocking};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Decided = 0,
    Failed = 1,
    BadInput = 2,
    Undecided = 3,
}

impl Exit {
    pub(crate) fn of(status: Status) -> Self {
        match status {
            Status::Verified | Status::Solved => Exit::Decided,
            Status::Failed => Exit::Failed,
            Status::Error => Exit::BadInput,
            Status::Undecided => Exit::Undecided,
        }
    }

    pub(crate) fn of_trouble(trouble: &Trouble) -> Self {
        match trouble {
            Trouble::System(_) => Exit::BadInput,
            Trouble::CutOff(_) => Exit::Undecided,
        }
    }

    /// How a report ends with this status. Nothing ends one with success.
    pub(crate) fn stop(self) -> Stop {
        match self {
            Exit::Failed => Stop::Failed,
            Exit::Undecided => Stop::Undecided,
            Exit::BadInput | Exit::Decided => Stop::Error,
        }
    }

    /// The status of a batch that holds both: 1, else 2, else 3, else 0.
    pub(crate) fn and(self, other: Exit) -> Exit {
        std::cmp::min_by_key(self, other, |&exit| (exit == Exit::Decided, exit as u8))
    }

    pub(crate) fn style(self) -> Style {
        let colour = match self {
            Exit::Decided => AnsiColor::Green,
            Exit::Failed | Exit::BadInput => AnsiColor::Red,
            Exit::Undecided => AnsiColor::Yellow,
        };
        colour.on_default().bold()
    }
}

/// Why a command ends early.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) exit: Exit,
    pub(crate) message: String,
    /// If they are the cause.
    pub(crate) doubts: Doubts,
}

pub(crate) type Ending = Result<Exit, Failure>;

impl Failure {
    pub(crate) fn new(exit: Exit, message: impl Display) -> Self {
        Failure { exit, message: message.to_string(), doubts: Doubts::default() }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Failure::new(Exit::BadInput, message)
    }

    pub(crate) fn undecided(message: impl Display) -> Self {
        Failure::new(Exit::Undecided, message)
    }

    /// Makes it the end of `outcome`.
    pub(crate) fn end(self, outcome: &mut Outcome) {
        outcome.end(self.exit.stop(), self.message);
        outcome.set_doubts(self.doubts);
    }

    pub(crate) fn print(&self) {
        if self.doubts.open.is_empty() {
            error(Visible(&self.message));
        }
        doubts(&self.doubts);
        allowance([&self.doubts]);
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        let exit = if error.is_undecided() { Exit::Undecided } else { Exit::BadInput };
        Failure { exit, message: error.to_string(), doubts: error.into_doubts() }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::usage(error)
    }
}

static REPORTS_GO_ASIDE: AtomicBool = AtomicBool::new(false);

/// From now on standard output is kept for a result, and reports go to standard error.
pub(crate) fn move_reports_aside() {
    REPORTS_GO_ASIDE.store(true, Relaxed);
}

fn printed(written: io::Result<()>) -> io::Result<()> {
    outlet::forgive_closed_pipe(written).map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write to standard output: {error}"))
    })
}

/// Ends whatever lines other threads have begun, and tells whether that cuts any data short.
pub(crate) fn start_afresh() -> bool {
    if io::stderr().is_terminal() {
        let _ = io::stderr().write_all(b"\r\x1b[K");
    }
    outlet::was_cut() && io::stdout().write_all(b"\n").is_ok()
}

/// Streams data to standard output as it is.
pub(crate) fn data(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    stream(io::stdout(), write)
}

fn stream(to: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(PIECE, Outlet(to));
    printed(write(&mut out).and_then(|()| out.flush()))
}

/// Prints a report as JSON.
pub(crate) fn json(value: &impl Serialize) -> io::Result<()> {
    let write = |out: &mut dyn Write| crate::model::json::write_line(out, value);
    if REPORTS_GO_ASIDE.load(Relaxed) { stream(io::stderr(), write) } else { data(write) }
}

/// Prints a line of a report. Its colours are dropped unless it goes to a terminal and `NO_COLOR` is unset.
pub(crate) fn line(text: impl Display) -> io::Result<()> {
    let text = format!("{text}\n");
    printed(blocking(|| match REPORTS_GO_ASIDE.load(Relaxed) {
        true => anstream::stderr().write_all(text.as_bytes()),
        false => anstream::stdout().write_all(text.as_bytes()),
    }))
}

/// Prints a line to standard error. If that fails there is nowhere left to say so.
pub(crate) fn aside(text: impl Display) {
    let (text, _whole) = (format!("{text}\n"), Section::enter());
    let _ = blocking(|| anstream::stderr().write_all(text.as_bytes()));
}

pub(crate) fn error(message: impl Display) {
    let style = Exit::BadInput.style();
    aside(format_args!("{style}error{style:#}: {message}"));
}

/// Prints an error for each doubt.
pub(crate) fn doubts(doubts: &Doubts) {
    doubts.open.iter().for_each(|doubt| error(&doubt.message));
}

/// After all other output, prints the flag that accepts the doubts of `each` instance.
pub(crate) fn allowance<'a>(each: impl IntoIterator<Item = &'a Doubts>) {
    let mut names = each.into_iter().flat_map(Doubts::names).peekable();
    if names.peek().is_some() {
        aside(way_out(names));
    }
}

/// For a command with no verdict, whose first line would name them.
pub(crate) fn assumed(source: &str, names: &[DoubtName]) {
    if !names.is_empty() {
        aside(format_args!(
            "note: {}: it is read{}",
            Visible(source),
            assuming(names).replacen(';', "", 1)
        ));
    }
}

/// Tells of a failure of the program under test, and where it is saved.
pub(crate) fn found(failure: impl Display, saved: Option<&str>) {
    let style = Exit::Failed.style();
    let saved = saved.map_or(String::new(), |path| format!(" (saved as {})", Visible(path)));
    aside(format_args!("{style}failed{style:#}: {failure}{saved}"));
}

pub(crate) fn notes(source: &str, notes: &[String]) {
    notes.iter().for_each(|it| aside(format_args!("note: {}: {}", Visible(source), Visible(it))));
}

pub(crate) fn warnings(source: &str, warnings: &[String]) {
    let style = Exit::Undecided.style();
    for warning in warnings {
        aside(format_args!("{style}warning{style:#}: {}: {}", Visible(source), Visible(warning)));
    }
}

/// From now on, what the library logs goes to standard error.
pub(crate) fn be_verbose() {
    struct Logger;

    impl log::Log for Logger {
        fn enabled(&self, metadata: &log::Metadata) -> bool {
            metadata.target().starts_with("kesu")
        }

        fn log(&self, record: &log::Record) {
            if self.enabled(record.metadata()) {
                aside(format_args!("log: {}", Visible(&record.args().to_string())));
            }
        }

        fn flush(&self) {}
    }
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
}
