//! Ways to call the library and the command.

pub mod generators;
pub mod plain;
pub mod reading;

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use kesu::{
    Answer, Certificate, CheckError, Claim, EvidenceKind, Index, Instance, Limits, Options,
    Quantifier, ReadOptions, Report, Status,
};
use serde_json::Value;
use tempfile::TempDir;

pub const KESU: &str = env!("CARGO_BIN_EXE_kesu");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether this is `.ci/run --exhaustive`, in which some tests take more seeds.
pub fn is_exhaustive() -> bool {
    std::env::var_os("KESU_EXHAUSTIVE").is_some()
}

/// The files in a folder and below, sorted.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<PathBuf> =
        entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    found.sort();
    found
}

/// The fixture that a file of `certs/` is about.
pub fn fixture_of(certificate: &Path) -> PathBuf {
    let is_named = |fixture: &PathBuf| fixture.file_stem() == certificate.file_prefix();
    files(&project("fixtures")).into_iter().find(is_named).unwrap()
}

/// The line and column of the `‸` in `marked`.
pub fn place_of_mark(marked: &str) -> (usize, usize) {
    let before = marked.split_once('‸').unwrap().0;
    (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap().chars().count() + 1)
}

pub fn texts(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}

pub fn finite(arches: u64) -> Answer {
    Answer::Index(Index::Finite(arches))
}

pub fn asking(quantifier: Quantifier, k: Option<u64>) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.quantifier, options.k, options.ignore_k) = (Some(quantifier), k, true);
    options
}

pub fn read(json: &Value, options: &ReadOptions) -> Instance {
    Instance::from_bytes("test.json", json.to_string().as_bytes(), options).unwrap()
}

#[track_caller]
pub fn verified_with(instance: &Instance, evidence: Option<EvidenceKind>) -> Report {
    let mut options = Options::default();
    options.evidence = evidence;
    let report = kesu::verify(instance, &options);
    assert_eq!(report.status, Status::Verified, "{}: {:?}", report.instance, report.message);
    report
}

#[track_caller]
pub fn verified(instance: &Instance) -> Answer {
    verified_with(instance, None).answer.unwrap()
}

#[track_caller]
pub fn certificate(instance: &Instance, evidence: EvidenceKind) -> Value {
    let mut bytes = Vec::new();
    verified_with(instance, Some(evidence)).certificate.unwrap().write_json(&mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

/// The oldest format that holds this claim and evidence.
pub fn format_of(claim: &Value, evidence: &Value) -> String {
    let is_used = |key: &&str| claim["question"] == *key || evidence.get(key).is_some();
    let newest = ["tally", "suite", "prices"].iter().rposition(is_used);
    format!("kesu-certificate/{}", newest.map_or(1, |place| place + 2))
}

/// `None` if the JSON is not a certificate at all.
pub fn check(instance: &Instance, certificate: &Value) -> Option<Result<Claim, CheckError>> {
    let certificate =
        Certificate::from_bytes("test", certificate.to_string().as_bytes(), Limits::default())
            .ok()?;
    Some(kesu::check(instance, &certificate, Limits::default()))
}

#[derive(Clone, Copy, Debug)]
pub enum Stream {
    Stdout,
    Stderr,
}

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{:.3000}\n{:.3000}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, stream: Stream, text: &str) -> Self {
        let said = match stream {
            Stream::Stdout => &self.stdout,
            Stream::Stderr => &self.stderr,
        };
        assert!(
            said.contains(text),
            "no {text:?} on {stream:?} in {:.3000}\n{:.3000}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// The names in the flag with which it ends, if it is an error of doubts.
    pub fn allowance(&self) -> Option<&str> {
        self.stderr.lines().last()?.strip_prefix("--allow ")
    }

    pub fn reports(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn report(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn run(command: &mut Command, input: &[u8]) -> Output {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses its arguments never reads its input.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Output {
        code: output.status.code().unwrap_or(-1),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// Runs `command`, and if it ends in doubts, again with the flag that allows them. The errors stay in `stderr`.
pub fn run_allowing(command: &mut Command, input: &[u8]) -> Output {
    let first = run(command, input);
    let Some(names) = first.allowance() else { return first };
    let second = run(command.args(["--allow", names]), input);
    Output { stderr: first.stderr + &second.stderr, ..second }
}

/// For a test in which one piece of work must outlast `--timeout`, and others must not. It gives `attempt` more and
/// more seconds, until that returns something, which it does once those others have finished.
#[track_caller]
pub fn with_enough_time<T>(attempt: impl FnMut(f64) -> Option<T>) -> T {
    [0.25, 1.0, 4.0, 16.0, 64.0].into_iter().find_map(attempt).expect("a minute is enough")
}

/// An empty folder to run the command in.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    /// Runs kesu with a line of arguments, split as a shell would.
    pub fn kesu(&self, arguments: &str) -> Output {
        self.pipe(b"", arguments)
    }

    /// The same as [`Scratch::pipe`], through [`run_allowing`].
    pub fn allowing(&self, input: impl AsRef<[u8]>, arguments: &str) -> Output {
        run_allowing(
            self.command(KESU).args(shell_words::split(arguments).unwrap()),
            input.as_ref(),
        )
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, arguments: &str) -> Output {
        run(self.command(KESU).args(shell_words::split(arguments).unwrap()), input.as_ref())
    }
}

pub fn dimacs(clauses: &[Vec<i32>]) -> String {
    let variables = clauses.iter().flatten().map(|literal| literal.abs()).max().unwrap_or(0);
    let line = |clause: &Vec<i32>| {
        clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n"
    };
    format!("p cnf {variables} {}\n{}", clauses.len(), clauses.iter().map(line).collect::<String>())
}

/// One pigeon more than `holes`: unsatisfiable, and hard for every engine.
pub fn pigeons(holes: i32) -> String {
    let sits = |pigeon, hole| pigeon * holes + hole + 1;
    let mut clauses: Vec<Vec<i32>> =
        (0..=holes).map(|pigeon| (0..holes).map(|hole| sits(pigeon, hole)).collect()).collect();
    for (hole, a, b) in
        itertools::iproduct!(0..holes, 0..=holes, 0..=holes).filter(|(_, a, b)| a < b)
    {
        clauses.push(vec![-sits(a, hole), -sits(b, hole)]);
    }
    dimacs(&clauses)
}
