//! Runs other people's programs: never through a shell, within the limits, and with no leftovers.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::str::FromStr;
use std::time::Duration;

use tempfile::TempDir;

use super::ending::{Leftover, Listed};
use super::interrupt::{self, Guard};
use crate::model::{Budget, Exhausted, Visible, quoted};

/// A program and its arguments. It parses from a line that is split as a shell would split it,
/// but no shell ever runs, so nothing in it is expanded. On Windows a backslash is no escape.
///
/// ```
/// let mut options = kesu::Options::default();
/// options.sat_solver = Some("cadical -q {} {drat}".parse()?);
/// # Ok::<(), kesu::ParseCommandError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalCommand {
    words: Vec<String>,
}

/// A command line is empty or has an open quote.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the command is empty or has an open quote")]
#[non_exhaustive]
pub struct ParseCommandError;

impl FromStr for ExternalCommand {
    type Err = ParseCommandError;

    fn from_str(line: &str) -> Result<Self, Self::Err> {
        let words = split(line, cfg!(windows)).filter(|words| !words.is_empty());
        Ok(ExternalCommand { words: words.ok_or(ParseCommandError)? })
    }
}

fn split(line: &str, keeps_backslashes: bool) -> Option<Vec<String>> {
    // No argument can hold a NUL, so that can stand in for a backslash.
    let line = line.replace('\\', if keeps_backslashes { "\0" } else { "\\" });
    Some(shell_words::split(&line).ok()?.iter().map(|word| word.replace('\0', "\\")).collect())
}

impl fmt::Display for ExternalCommand {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&shell_words::join(&self.words))
    }
}

impl ExternalCommand {
    pub(crate) fn program(&self) -> &str {
        &self.words[0]
    }

    pub(crate) fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }
}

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

    /// The end of what the last program wrote to standard output, and then to standard error.
    pub(crate) fn last_output(&self) -> String {
        const KEPT: u64 = 2_000;
        let end = |name| {
            let (mut file, mut bytes) = (File::open(self.path(name))?, Vec::new());
            file.seek(SeekFrom::Start(file_size(&self.path(name)).saturating_sub(KEPT)))?;
            file.take(KEPT).read_to_end(&mut bytes)?;
            io::Result::Ok(String::from_utf8_lossy(&bytes).trim_end().to_owned())
        };
        ["stdout", "stderr"]
            .map(|name| end(name).unwrap_or_default())
            .join("\n")
            .trim_matches('\n')
            .to_owned()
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
        let fill = |word: &String| {
            let word = word.replace("{}", &self.path(input).to_string_lossy());
            others.iter().fold(word, |word, name| {
                word.replace(&format!("{{{name}}}"), &self.path(name).to_string_lossy())
            })
        };
        let mut program = Command::new(command.program());
        program.args(command.words[1..].iter().map(fill));
        program.args((!command.mentions("{}")).then(|| self.path(input)));
        self.finish(command, program, budget)
    }

    /// Runs `command` with the files `inputs` as its last arguments.
    pub(crate) fn run_on(
        &self,
        command: &ExternalCommand,
        inputs: &[&str],
        budget: &Budget,
    ) -> Result<Output, ProcessError> {
        let mut program = Command::new(command.program());
        program.args(&command.words[1..]).args(inputs.iter().map(|name| self.path(name)));
        self.finish(command, program, budget)
    }

    /// Starts `program`, which is `command` with its arguments filled in, and waits for it.
    fn finish(
        &self,
        command: &ExternalCommand,
        mut program: Command,
        budget: &Budget,
    ) -> Result<Output, ProcessError> {
        program.stdin(Stdio::null());
        program
            .stdout(File::create(self.path("stdout"))?)
            .stderr(File::create(self.path("stderr"))?);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut program, 0);

        let (listed, child) = Listed::make(|| program.spawn(), |child| Leftover::Group(child.id()))
            .map_err(|error| ProcessError::Start(command.program().to_owned(), error))?;
        let status = self.wait(Running(child), &budget.fork())?;
        drop(listed);
        Ok(Output {
            status,
            stdout: self.read("stdout", budget)?,
            stderr: self.read("stderr", budget)?,
        })
    }

    fn wait(&self, mut running: Running, budget: &Budget) -> Result<ExitStatus, ProcessError> {
        let mut pause = Duration::from_micros(200);
        loop {
            if let Some(status) = running.0.try_wait()? {
                return Ok(status);
            }
            if interrupt::is_pending() {
                return Err(Exhausted::Cancelled.into());
            }
            budget.poll()?;
            let printed = file_size(&self.path("stdout")) + file_size(&self.path("stderr"));
            budget.hold(printed + resident_bytes(running.0.id()).unwrap_or(0))?;
            std::thread::sleep(pause);
            pause = Duration::from_millis(5).min(pause * 3 / 2);
        }
    }
}

fn file_size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

/// A process's memory, where the system tells it as Linux does.
fn resident_bytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes: u64 = status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes << 10)
}

/// A child that is ended when dropped, together with whatever it started.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Each of these fails harmlessly if the process has already ended.
        Leftover::Group(self.0.id()).remove();
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn a_windows_path_keeps_its_backslashes() {
        let words = split(r#"C:\tools\x.exe "\\host\my files\" 'a\b' {}"#, true).unwrap();
        assert_eq!(words, [r"C:\tools\x.exe", r"\\host\my files\", r"a\b", "{}"]);
        assert_eq!(split(r"my\ solver {}", false).unwrap(), ["my solver", "{}"]);
    }
}
