//! Someone's program, started for each call or kept running for many.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::sync::Mutex;
use std::time::Instant;

use super::output::{KEPT_BYTES, joined};
use super::reply::{End, Input, Reply, most_answer_bytes, passed_limit};
use super::stream::Stream;
use super::trouble::Trouble;
use crate::model::Limits;
use crate::system::ending::{self, lock};
use crate::system::process::INPUT;
use crate::system::process::{STDERR, STDOUT};
use crate::system::{ExternalCommand, Workspace, interrupt};

/// After a failure, the temporary folder must have this much room left, or the failure may be due to that.
const SPARE_BYTES: usize = 1 << 14;

/// What sets the kinds of program apart.
#[derive(Clone, Copy)]
pub(crate) struct Protocol {
    /// The name of the file that a call gets.
    pub(crate) input_name: &'static str,
    /// In a stream, a line is an answer if it is a JSON object with one of these keys.
    pub(crate) answer_keys: &'static [&'static str],
}

pub(crate) struct Program {
    command: ExternalCommand,
    protocol: Protocol,
    /// For each call.
    pub(crate) limits: Limits,
    pub(crate) is_streaming: bool,
    /// The processes that wait for their next line. There are as many as calls have run at once.
    idle: Mutex<Vec<Stream>>,
}

/// Why the wait for a program ends before the program does.
enum Early {
    Limit(End),
    Trouble(Trouble),
}

impl From<io::Error> for Early {
    fn from(error: io::Error) -> Self {
        Early::Trouble(error.into())
    }
}

impl Program {
    pub(crate) fn new(
        command: ExternalCommand,
        protocol: Protocol,
        limits: Limits,
        is_streaming: bool,
    ) -> Self {
        Program { command, protocol, limits, is_streaming, idle: Mutex::default() }
    }

    /// Several threads may call it at once.
    pub(crate) fn call(&self, input: Input) -> Result<Reply, Trouble> {
        let reply = if self.is_streaming { self.call_stream(input) } else { self.call_once(input) };
        // A signal for all of a job's processes ends the program too, which is no failure. The watchdog will report.
        if interrupt::deferred().is_some() {
            ending::halt();
        }
        reply
    }

    /// Call this before a reply is held against the program. Its output goes to the temporary folder,
    /// so it can fail for no fault of its own if that is full.
    pub(crate) fn rule_out_own_trouble(&self) -> Result<(), Trouble> {
        let workspace = Workspace::new()?;
        Ok(fs::write(workspace.path("room"), [1; SPARE_BYTES])?)
    }

    fn call_stream(&self, input: Input) -> Result<Reply, Trouble> {
        let waiting = lock(&self.idle).pop();
        let mut stream = match waiting {
            Some(stream) => stream,
            None => Stream::start(&self.command, self.protocol.answer_keys, self.limits)?,
        };
        let reply = stream.call(input)?;
        if matches!(reply.end, End::Answered(_)) {
            lock(&self.idle).push(stream);
        }
        Ok(reply)
    }

    fn call_once(&self, input: Input) -> Result<Reply, Trouble> {
        let (workspace, name) = (Workspace::new()?, self.protocol.input_name);
        let mut file = BufWriter::new(File::create(workspace.path(name))?);
        input(&mut file)?;
        file.flush()?;
        drop(file);

        let started = Instant::now();
        let waited = workspace
            .start(&mut workspace.fill_in(&self.command, (INPUT, name), &[]))?
            .wait(|running| {
                if interrupt::is_pending() {
                    return Err(Early::Trouble(Trouble::CutOff("a signal came".to_owned())));
                }
                let bytes = workspace.printed_bytes() + running.resident_bytes();
                passed_limit(self.limits, started, bytes)
                    .map_or(Ok(()), |end| Err(Early::Limit(end)))
            });
        let end = match waited {
            Ok(status) if status.success() => {
                End::Answered(workspace.read_end(STDOUT, 0, most_answer_bytes(self.limits))?)
            }
            Ok(status) => End::Exited(status),
            Err(Early::Limit(end)) => end,
            Err(Early::Trouble(trouble)) => return Err(trouble),
        };
        let end_of = |name| workspace.read_end(name, 0, KEPT_BYTES as u64);
        // The folder is another on each call, and would make equal failures look different.
        let output = joined(&[&end_of(STDOUT)?, &end_of(STDERR)?]);
        Ok(Reply { end, output: output.replace(&*workspace.path(name).to_string_lossy(), name) })
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        lock(&self.idle).drain(..).for_each(Stream::finish);
    }
}
