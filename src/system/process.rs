//! Runs other people's programs: never through a shell, within the limits, and with no leftovers.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use tempfile::TempDir;

use super::child::Running;
use super::command::ExternalCommand;
use super::ending::{Leftover, Listed};
use super::interrupt::{self, Guard};
use crate::model::{Budget, Exhausted, Visible, quoted};

/// Stands in a command for the file that it is to read.
pub(crate) const INPUT: &str = "{}";

/// The files of a [`Workspace`] that get what its program prints.
pub(crate) const STDOUT: &str = "stdout";
pub(crate) const STDERR: &str = "stderr";

#[derive(Debug, thiserror::Error)]
pub(crate) enum ProcessError {
    #[error("cannot run {}: {}", quoted(.0), .1)]
    Start(String, io::Error),
    #[error("cannot use a temporary file: {0}")]
    Io(#[from] io::Error),
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

pub(crate) struct Output {
    pub(crate) status: ExitStatus,
    pub(crate) stdout: Vec<u8>,
    stderr: Vec<u8>,
}

impl Output {
    /// Whether a signal ended the program, or it says that it ran out of memory.
    pub(crate) fn has_broken_down(&self) -> bool {
        self.status.code().is_none()
            || String::from_utf8_lossy(&self.stderr).contains("out of memory")
    }

    /// How the program ended, with its last words on standard error.
    pub(crate) fn ending(&self) -> String {
        match String::from_utf8_lossy(&self.stderr).trim().lines().next_back() {
            Some(last) => {
                format!("{}, after writing `{:.300}`", self.status, Visible(last).to_string())
            }
            None => self.status.to_string(),
        }
    }
}

/// A temporary folder for one program's files. It goes when dropped, even on Ctrl-C.
pub(crate) struct Workspace {
    folder: TempDir,
    _listed: Listed,
    _guard: Guard,
}

impl Workspace {
    pub(crate) fn new() -> io::Result<Self> {
        let guard = Guard::new();
        let (listed, folder) = Listed::make(
            || tempfile::Builder::new().prefix("kesu-").tempdir(),
            |folder| Leftover::Folder(folder.path().to_owned()),
        )?;
        Ok(Workspace { folder, _listed: listed, _guard: guard })
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Reads a file that the program wrote, if the memory limit allows.
    pub(crate) fn read(&self, name: &str, budget: &Budget) -> Result<Vec<u8>, ProcessError> {
        budget.fork().hold(fs::metadata(self.path(name))?.len())?;
        Ok(fs::read(self.path(name))?)
    }

    /// The last `most` bytes of a file that the program wrote, of those after the first `from`.
    pub(crate) fn read_end(&self, name: &str, from: u64, most: u64) -> io::Result<String> {
        let (mut file, mut bytes) = (File::open(self.path(name))?, Vec::new());
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(most).max(from)))?;
        file.take(most).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Runs `command` with the file `input` for `{}`, or else as the last argument,
    /// and with the file `name` for each other placeholder `{name}`.
    pub(crate) fn run(
        &self,
        command: &ExternalCommand,
        input: &str,
        others: &[&str],
        budget: &Budget,
    ) -> Result<Output, ProcessError> {
        self.finish(self.fill_in(command, (INPUT, input), others), budget)
    }

    /// `command` with the file `input` for its `placeholder`, or else as the last argument, and with `others` as in
    /// [`Workspace::run`].
    pub(crate) fn fill_in(
        &self,
        command: &ExternalCommand,
        (placeholder, input): (&str, &str),
        others: &[&str],
    ) -> Command {
        let fill = |word: &String| {
            let word = word.replace(placeholder, &self.path(input).to_string_lossy());
            others.iter().fold(word, |word, name| {
                word.replace(&format!("{{{name}}}"), &self.path(name).to_string_lossy())
            })
        };
        let mut program = Command::new(command.program());
        program.args(command.arguments().iter().map(fill));
        program.args((!command.mentions(placeholder)).then(|| self.path(input)));
        program
    }

    /// Starts `program` with no input, and with its output in this folder.
    pub(crate) fn start(&self, program: &mut Command) -> Result<Running, ProcessError> {
        program.stdin(Stdio::null());
        program.stdout(File::create(self.path(STDOUT))?).stderr(File::create(self.path(STDERR))?);
        start(program)
    }

    /// The bytes that the program has written to standard output and error.
    pub(crate) fn printed_bytes(&self) -> u64 {
        file_size(&self.path(STDOUT)) + file_size(&self.path(STDERR))
    }

    /// Runs `program` to its end.
    pub(crate) fn finish(
        &self,
        mut program: Command,
        budget: &Budget,
    ) -> Result<Output, ProcessError> {
        let for_program = budget.fork();
        let status = self.start(&mut program)?.wait::<ProcessError>(|running| {
            if interrupt::is_pending() {
                return Err(Exhausted::Cancelled.into());
            }
            for_program.poll()?;
            Ok(for_program.hold(self.printed_bytes() + running.resident_bytes())?)
        })?;
        drop(for_program);
        Ok(Output {
            status,
            stdout: self.read(STDOUT, budget)?,
            stderr: self.read(STDERR, budget)?,
        })
    }
}

pub(crate) fn start(program: &mut Command) -> Result<Running, ProcessError> {
    let started = Running::start(program);
    started.map_err(|error| ProcessError::Start(program.get_program().display().to_string(), error))
}

fn file_size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}
