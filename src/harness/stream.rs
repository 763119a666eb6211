//! A program that keeps running, reads a line for each call, and prints a line for each.
//!
//! A thread writes to it and another reads from it, so that a full pipe can never block kesu.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek};
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use serde::de::IgnoredAny;
use tempfile::SpooledTempFile;

use super::output::{KEPT_BYTES, joined, tail};
use super::reply::{End, Input, Reply, most_answer_bytes, passed_limit};
use super::trouble::Trouble;
use crate::model::Limits;
use crate::system::child::Running;
use crate::system::process::{self, STDERR};
use crate::system::{ExternalCommand, Workspace};

/// A longer line waits in a temporary file until the program reads it.
const HELD_BYTES: usize = 1 << 20;

/// The time between two looks at a program that has not answered yet.
const LOOK: Duration = Duration::from_millis(5);

/// How long the last lines of a program that has ended may take to arrive.
const LAST_LINES: Duration = Duration::from_millis(200);

/// How long a program may take to end by itself once its input has ended.
const WINDING_DOWN: Duration = Duration::from_secs(2);

/// What a program prints while it winds down is dropped in portions, so that endless output cannot outlast that time.
const LINES_DROPPED_AT_ONCE: usize = 1 << 10;

pub(super) struct Stream {
    inputs: Sender<SpooledTempFile>,
    lines: Receiver<String>,
    running: Running,
    /// It has the file for standard error.
    workspace: Workspace,
    answer_keys: &'static [&'static str],
    limits: Limits,
}

/// If the program stops reading, this just ends. The call then sees its end, or the time limit.
fn feed(inputs: Receiver<SpooledTempFile>, mut stdin: ChildStdin) {
    let _ = inputs.iter().try_for_each(|mut line| io::copy(&mut line, &mut stdin).map(drop));
}

/// A line of over `most` bytes comes in pieces, of which none is an answer.
fn listen(stdout: ChildStdout, lines: SyncSender<String>, most: u64) {
    let mut stdout = BufReader::new(stdout);
    loop {
        let mut line = Vec::new();
        let has_line = matches!(stdout.by_ref().take(most).read_until(b'\n', &mut line), Ok(1..));
        if !has_line || lines.send(String::from_utf8_lossy(&line).into_owned()).is_err() {
            return;
        }
    }
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<(), Trouble> {
    let spawned = std::thread::Builder::new().spawn(work);
    spawned
        .map(drop)
        .map_err(|error| Trouble::System(format!("kesu cannot start a thread: {error}")))
}

impl Stream {
    pub(super) fn start(
        command: &ExternalCommand,
        answer_keys: &'static [&'static str],
        limits: Limits,
    ) -> Result<Self, Trouble> {
        let (workspace, mut program) = (Workspace::new()?, command.bare());
        let errors = File::options().create(true).append(true).open(workspace.path(STDERR))?;
        let mut running =
            process::start(program.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors))?;
        let (stdin, stdout) = running.take_pipes().expect("both are pipes");
        let ((inputs, to_feed), (heard, lines)) = (mpsc::channel(), mpsc::sync_channel(1));
        spawn(move || feed(to_feed, stdin))?;
        spawn(move || listen(stdout, heard, most_answer_bytes(limits)))?;
        Ok(Stream { inputs, lines, running, workspace, answer_keys, limits })
    }

    fn is_answer(&self, line: &str) -> bool {
        let object = serde_json::from_str::<HashMap<String, IgnoredAny>>(line);
        object.is_ok_and(|object| self.answer_keys.iter().any(|&key| object.contains_key(key)))
    }

    /// Unless the reply is an answer, the stream is of no more use.
    pub(super) fn call(&mut self, input: Input) -> Result<Reply, Trouble> {
        let mut line = BufWriter::new(SpooledTempFile::new(HELD_BYTES));
        input(&mut line)?;
        let mut line = line.into_inner().map_err(|error| error.into_error())?;
        line.rewind()?;
        // What it wrote to standard error before belongs to earlier calls.
        let errors_before = self.workspace.printed_bytes();
        let _ = self.inputs.send(line);

        let mut chatter = String::new();
        let end = self.await_answer(&mut chatter, errors_before)?;
        let errors = self.workspace.read_end(STDERR, errors_before, KEPT_BYTES as u64)?;
        let output = joined(&[&chatter, &errors]);
        let has_spoken = !chatter.trim().is_empty();
        let end =
            if matches!(end, End::Hung) && has_spoken { End::Unanswered(chatter) } else { end };
        Ok(Reply { end, output })
    }

    /// `chatter` gets the end of the other lines before the answer.
    fn await_answer(&mut self, chatter: &mut String, errors_before: u64) -> Result<End, Trouble> {
        let (started, mut ended) = (Instant::now(), None);
        loop {
            let heard = self.lines.recv_timeout(LOOK);
            let is_closed = heard == Err(RecvTimeoutError::Disconnected);
            match heard {
                Ok(line) if self.is_answer(&line) => return Ok(End::Answered(line)),
                Ok(line) => *chatter = tail(&[chatter, tail(&line)].concat()).to_owned(),
                Err(_) if is_closed && ended.is_none() => std::thread::sleep(LOOK),
                Err(_) => {}
            }
            if ended.is_none() {
                ended = self.running.status()?.map(|status| (status, Instant::now()));
            }
            match ended {
                // A process that it has left behind may keep the pipe open.
                Some((status, since)) if is_closed || since.elapsed() > LAST_LINES => {
                    return Ok(End::Exited(status));
                }
                Some(_) => {}
                None => {
                    let errors = self.workspace.printed_bytes().saturating_sub(errors_before);
                    let bytes = errors + self.running.resident_bytes();
                    if let Some(end) = passed_limit(self.limits, started, bytes) {
                        return Ok(end);
                    }
                }
            }
        }
    }

    /// Ends its input, and gives it a moment to end by itself, as one that saves its coverage must.
    pub(super) fn finish(mut self) {
        drop(self.inputs);
        let started = Instant::now();
        let _ = self.running.wait(|_| {
            self.lines.try_iter().take(LINES_DROPPED_AT_ONCE).for_each(drop);
            if started.elapsed() < WINDING_DOWN {
                Ok(())
            } else {
                Err(io::Error::other("it goes on"))
            }
        });
    }
}
