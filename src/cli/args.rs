//! The commands and their flags, with the help text.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, ValueHint};

use super::flags::values::{self, Letters};
use super::limits::watchdog;
use crate::batch::sources::{Shard, Source};
use crate::difftest::{Ask, Size};
use crate::engines::finding::EvidenceKind;
use crate::engines::name::EngineName;
use crate::input::options::{Format, Labels, ReadOptions, Syntax};
use crate::input::traces::source::Traces;
use crate::model::budget::Limits;
use crate::model::question::Quantifier;
use crate::system::process::ExternalCommand;

/// Decides whether some word of a regular language holds every word of length k as a subsequence,
/// and proves its answer. On top of that, it plans tests for state machines.
#[derive(Parser)]
#[command(
    name = "kesu",
    version,
    after_help = "\
Examples:
  kesu verify a.json                           the largest k, certified and cross-checked
  kesu verify a.json -k 2 --cert a.cert.json   is some word 2-universal? Keep the proof
  kesu check a.json a.cert.json                check that proof alone
  kesu difftest --against './solver {}'        find the bugs in your own solver
  kesu shortest model.dot -k 1                 the shortest test that meets every label
  kesu why model.dot -k 1                      the letters that rule one out
  kesu suite door.mmd -k 2                     tests that meet every order of two events
  kesu coverage door.mmd runs.csv -k 2         how much of that your own tests meet

Exit status: 0 decided (yes or no), 1 a check failed, 2 bad input or usage, 3 undecided"
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
}

// Building every command's flags would take a tenth of a small run.
#[derive(Subcommand)]
#[command(defer = true)]
pub(super) enum Command {
    /// Answer with every engine that fits, compare them, and check a certificate
    #[command(after_help = "\
Examples:
  kesu verify a.json --cert a.cert.json
  kesu verify --regex 'GET /[a-z]+.*' --syntax bytes --forall -k 1
  kesu verify corpus/ --shard 2/8 --cert-dir certs --junit report.xml
  kesu verify hard.cnf --sat-solver 'cadical {} {drat}' --timeout 600")]
    Verify(VerifyArgs),
    /// Answer with a witness as fast as possible, with no cross-check
    #[command(after_help = "\
Examples:
  kesu solve rules.mata -k 2
  kesu solve corpus/ --engine counters --json")]
    Solve(SolveArgs),
    /// Run the checker alone on an instance and its certificate
    #[command(
        override_usage = "kesu check [OPTIONS] <INSTANCE> <CERT>\n       kesu check [OPTIONS] <INSTANCE>... <FOLDER>\n       kesu check [OPTIONS] --regex <EXPR> <CERT>",
        after_help = "\
Examples:
  kesu check a.json a.cert.json
  kesu check a.json a.cert.json -k 3 --export audit/
  kesu check corpus/ certs/ --junit audit.xml"
    )]
    Check(CheckArgs),
    /// Put random instances, or your own, to all engines and to your solver
    #[command(after_help = "\
Examples:
  kesu difftest --cases 10000 --seed 7
  kesu difftest --against 'python3 solver.py {}' --out failures/
  kesu difftest --against ./solver --letters 130 --states 1100 --ask max,k
  kesu difftest corpus/ --against ./solver --junit report.xml")]
    Difftest(DifftestArgs),
    /// Find a shortest K-universal word, or a short one and a bound
    #[command(after_help = "\
Examples:
  kesu shortest model.dot --labels outputs -k 1
  kesu shortest models/ -k 2 --improve 10 --json")]
    Shortest(ShortestArgs),
    /// Name a minimal set of letters that forces a no
    #[command(after_help = "\
Examples:
  kesu why model.dot -k 1
  kesu why model.dot               why no word beats the maximum
  kesu why unsatisfiable.cnf       a minimal set of clauses")]
    Why(SolveArgs),
    /// Plan cheap runs that together hold every feasible sequence of up to K letters
    #[command(after_help = "\
Examples:
  kesu suite door.mmd --labels transitions -k 1
  kesu suite door.mmd --labels transitions -k 2 -o tests.jsonl --cert tests.cert.json
  kesu suite door.mmd -k 2 --given runs.csv --reset-cost 10")]
    Suite(SuiteArgs),
    /// Count the feasible sequences of up to K letters that recorded runs hold
    #[command(
        override_usage = "kesu coverage [OPTIONS] -k <K> <INSTANCE> <TRACES>...\n       kesu coverage [OPTIONS] -k <K> --regex <EXPR> <TRACES>...",
        after_help = "\
Examples:
  kesu coverage door.mmd runs.jsonl --labels transitions -k 2 --fail-under 90
  kesu coverage door.mmd log.csv -k 1 --case order --event step"
    )]
    Coverage(CoverageArgs),
    /// Show a word's arches, rest, index and a shortest absent subsequence
    #[command(after_help = "\
Examples:
  kesu arches baaababb
  kesu arches '<open><read><close>' --in protocol.json")]
    Arches(ArchesArgs),
    /// Print the CNF that asks for a k-universal word, as DIMACS
    #[command(after_help = "Example:\n  kesu encode a.json -k 2 | cadical")]
    Encode(OneInstance),
    /// Print the paper's reduction of a SAT formula, as an instance
    #[command(after_help = "Example:\n  kesu reduce formula.cnf --to nfa > formula.json")]
    Reduce(ReduceArgs),
    /// Print any readable input as an `nfa` instance
    #[command(after_help = "Example:\n  kesu convert homework.jff > homework.json")]
    Convert(OneInstance),
    /// Draw the automaton with the witness's path coloured arch by arch
    #[command(
        after_help = "Examples:\n  kesu draw a.json > a.dot\n  kesu draw a.json -o a.svg\n  kesu draw door.mmd --traces runs.csv -o taken.svg"
    )]
    Draw(DrawArgs),
    /// Print shell completions
    #[command(after_help = "Example:\n  source <(kesu completions bash)")]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub(super) fn limits(&self) -> Option<Limits> {
        let limits = match self {
            Command::Verify(args) => &args.batch.limits,
            Command::Solve(args) | Command::Why(args) => &args.batch.limits,
            Command::Shortest(args) => &args.solve.batch.limits,
            Command::Suite(args) => &args.shortest.solve.batch.limits,
            Command::Coverage(args) => &args.limits,
            Command::Check(args) => &args.limits,
            Command::Arches(args) => &args.limits,
            Command::Encode(args) | Command::Convert(args) => &args.limits,
            Command::Reduce(args) => &args.limits,
            Command::Draw(args) => &args.one.limits,
            Command::Difftest(args) => &args.limits,
            Command::Completions { .. } => return None,
        };
        Some(limits.limits())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputArgs {
    /// A regex, in place of an instance file
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(super) regex: Option<String>,
    /// The regex syntax [default: formal]
    #[arg(long, value_parser = values::syntax())]
    syntax: Option<Syntax>,
    /// The file format, in place of detection by content and extension
    #[arg(long, value_parser = values::format(), conflicts_with = "regex")]
    format: Option<Format>,
    /// What a letter is, given an automaton's labels [default: pairs for DOT and charts, vectors for bits]
    #[arg(long, value_parser = values::labels(), conflicts_with = "regex")]
    labels: Option<Labels>,
    /// The initial state, in place of the file's; repeat it for several
    #[arg(long, value_name = "STATE", conflicts_with = "regex", allow_negative_numbers = true)]
    initial: Vec<String>,
    /// A final state, in place of the file's; repeat it for several
    #[arg(
        long = "final",
        value_name = "STATE",
        conflicts_with = "regex",
        allow_negative_numbers = true
    )]
    finals: Vec<String>,
    /// Let a run stop anywhere
    #[arg(long, conflicts_with_all = ["regex", "finals"])]
    all_final: bool,
    /// A wildcard, whose edges leave from every state
    #[arg(long, value_name = "STATE", conflicts_with = "regex", allow_negative_numbers = true)]
    any: Vec<String>,
    /// Cut labels into parallel ones at TEXT, where \n is a line break; repeat it for several
    #[arg(long, value_name = "TEXT", conflicts_with = "regex", allow_hyphen_values = true)]
    split: Vec<String>,
    /// Which state diagram of the file, from 1
    #[arg(long, value_name = "N", conflicts_with = "regex")]
    diagram: Option<NonZeroUsize>,
    /// The alphabet, in place of the letters of accepted words
    #[arg(long, value_name = "A,B,C", value_parser = values::letters, allow_hyphen_values = true)]
    pub(super) alphabet: Option<Letters>,
    /// Use the alphabet that a .mata file declares
    #[arg(long, conflicts_with = "alphabet")]
    declared_alphabet: bool,
    /// Ask about these letters only, and pass over the others
    #[arg(long, value_name = "A,B", value_parser = values::letters, allow_hyphen_values = true)]
    only: Option<Letters>,
    /// Count only words of at most N letters, those passed over included
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    length: Option<u64>,
    /// Treat any warning as bad input: exit status 2
    #[arg(long)]
    pub(super) deny_warnings: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Question")]
pub(super) struct QuestionArgs {
    /// Is some word (with --forall, every word) K-universal?
    #[arg(short, value_name = "K", allow_negative_numbers = true)]
    pub(super) k: Option<u64>,
    /// Ask about every word: k-USU, or with no k the smallest index
    #[arg(long)]
    forall: bool,
    /// Ask about some word, whatever the file asks
    #[arg(long, conflicts_with = "forall")]
    exists: bool,
    /// Ask for the largest index, whatever the file asks
    #[arg(long, conflicts_with_all = ["k", "forall"])]
    max: bool,
    /// Ask for the smallest index, whatever the file asks
    #[arg(long, conflicts_with_all = ["k", "exists", "max"])]
    min: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArgs {
    /// Time for one instance
    #[arg(long, value_name = "SECS", default_value = "60", value_parser = values::seconds)]
    timeout: Duration,
    /// Memory, such as 512M
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = values::size)]
    memory: u64,
}

impl LimitArgs {
    pub(super) fn limits(&self) -> Limits {
        Limits { timeout: self.timeout, memory: self.memory }
    }

    /// For a later step of a command that has one instance.
    pub(super) fn left(&self) -> Limits {
        Limits { timeout: self.timeout.saturating_sub(watchdog::elapsed()), memory: self.memory }
    }
}

impl InputArgs {
    pub(super) fn read_options(&self, question: &QuestionArgs, limits: &LimitArgs) -> ReadOptions {
        let forall = (question.forall || question.min).then_some(Quantifier::Forall);
        ReadOptions {
            format: self.format,
            syntax: self.syntax,
            labels: self.labels,
            initial: self.initial.clone(),
            finals: self.finals.clone(),
            all_final: self.all_final,
            any: self.any.clone(),
            split: self.split.clone(),
            diagram: self.diagram,
            alphabet: self.alphabet.clone().map(|letters| letters.0),
            declared_alphabet: self.declared_alphabet,
            only: self.only.clone().map(|letters| letters.0),
            length: self.length,
            quantifier: forall.or((question.exists || question.max).then_some(Quantifier::Exists)),
            k: question.k,
            ignore_k: question.max || question.min,
            limits: limits.limits(),
        }
    }

    /// The regex if there is one, and otherwise the file.
    pub(super) fn source(&self, file: Option<&PathBuf>) -> Option<Source> {
        self.regex.clone().map(Source::Regex).or(file.cloned().map(Source::File))
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true).args(["instance", "regex"])))]
pub(super) struct OneInstance {
    /// A file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) instance: Option<PathBuf>,
    #[command(flatten)]
    pub(super) question: QuestionArgs,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true).args(["instances", "regex"])))]
pub(super) struct BatchArgs {
    /// Files, folders, or - for standard input
    #[arg(value_name = "INSTANCE")]
    pub(super) instances: Vec<PathBuf>,
    /// Print one JSON object a line, one line an instance
    #[arg(long)]
    pub(super) json: bool,
    /// A SAT solver in varisat's place: {} is the CNF, and {lrat} or {drat} its proof file
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    pub(super) sat_solver: Option<ExternalCommand>,
    #[command(flatten)]
    pub(super) share: ShareArgs,
    #[command(flatten)]
    pub(super) question: QuestionArgs,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Batches")]
pub(super) struct ShareArgs {
    /// Instances to work on at once [default: the number of cores]
    #[arg(long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,
    /// Take only share I of N, with I from 1 to N
    #[arg(long, value_name = "I/N")]
    pub(super) shard: Option<Shard>,
    /// Write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    pub(super) junit: Option<PathBuf>,
}

#[derive(Args, Default)]
pub(super) struct CertificateArgs {
    /// Keep the certificate of the one instance
    #[arg(long, value_name = "FILE", conflicts_with = "cert_dir")]
    pub(super) cert: Option<PathBuf>,
    /// Keep each instance's certificate in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) cert_dir: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct ShortestArgs {
    /// Time to look for a better one once there is one
    #[arg(long, value_name = "SECS", default_value = "2", value_parser = values::seconds)]
    pub(super) improve: Duration,
    #[command(flatten)]
    pub(super) certificates: CertificateArgs,
    #[command(flatten)]
    pub(super) solve: SolveArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Logs")]
pub(super) struct ColumnArgs {
    /// The column of a CSV log that tells the cases apart
    #[arg(long, value_name = "COLUMN")]
    case: Option<String>,
    /// The column of a CSV log with the events
    #[arg(long, value_name = "COLUMN")]
    event: Option<String>,
}

impl ColumnArgs {
    pub(super) fn traces(&self, paths: &[PathBuf]) -> Vec<Traces> {
        let traces = |path| {
            let mut traces = Traces::from_path(path);
            (traces.case, traces.event) = (self.case.clone(), self.event.clone());
            traces
        };
        paths.iter().map(traces).collect()
    }
}

#[derive(Args)]
pub(super) struct SuiteArgs {
    /// What starting a run costs, in steps
    #[arg(long, value_name = "C", default_value = "1", allow_negative_numbers = true)]
    pub(super) reset_cost: u32,
    /// Count these runs first, and give only the runs to add; repeat it for several files
    #[arg(long, value_name = "TRACES")]
    pub(super) given: Vec<PathBuf>,
    /// Write the runs as JSON lines
    #[arg(short, long, value_name = "FILE", alias = "out")]
    pub(super) output: Option<PathBuf>,
    #[command(flatten)]
    pub(super) shortest: ShortestArgs,
    #[command(flatten)]
    pub(super) columns: ColumnArgs,
}

#[derive(Args)]
pub(super) struct CoverageArgs {
    /// The instance and its traces, as JSON lines or CSV logs, or with --regex the traces alone
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<PathBuf>,
    /// Exit with 1 unless this share of all feasible sequences is covered
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    pub(super) fail_under: Option<f64>,
    /// How many of the missing sequences to list
    #[arg(long, value_name = "N", default_value = "20")]
    pub(super) missing: usize,
    /// Keep a certificate if the accepted traces cover everything
    #[arg(long, value_name = "FILE")]
    pub(super) cert: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) columns: ColumnArgs,
    #[command(flatten)]
    pub(super) question: QuestionArgs,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct VerifyArgs {
    #[command(flatten)]
    pub(super) certificates: CertificateArgs,
    /// Which proof of an upper bound to keep [default: the first one found]
    #[arg(long, value_parser = values::evidence())]
    pub(super) evidence: Option<EvidenceKind>,
    /// Engines that get the whole time limit and must finish
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = values::engine())]
    pub(super) require: Vec<EngineName>,
    /// Time for the other engines once a certified answer exists
    #[arg(long, value_name = "SECS", default_value = "2", value_parser = values::seconds)]
    pub(super) cross_check: Duration,
    #[command(flatten)]
    pub(super) batch: BatchArgs,
}

#[derive(Args)]
pub(super) struct SolveArgs {
    /// Use only this engine (labels, paths and brute answer --forall)
    #[arg(long, value_name = "NAME", value_parser = values::engine())]
    pub(super) engine: Option<EngineName>,
    #[command(flatten)]
    pub(super) batch: BatchArgs,
}

#[derive(Args)]
pub(super) struct CheckArgs {
    /// The instance and the certificate, or instances and then a folder of certificates
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<PathBuf>,
    /// Write an LRAT certificate's formula.cnf and proof.lrat for other checkers
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) export: Option<PathBuf>,
    /// The certificate must be a suite's, and the instance's own question and `expect` do not apply
    #[arg(long, conflicts_with_all = ["forall", "max", "min"])]
    pub(super) suite: bool,
    /// Print each verdict as a JSON object
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) share: ShareArgs,
    #[command(flatten)]
    pub(super) question: QuestionArgs,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct ArchesArgs {
    /// One character a letter, or `<name>` for a longer one
    pub(super) word: String,
    /// Also tell whether this instance accepts the word, and take its alphabet
    #[arg(long = "in", value_name = "INSTANCE", conflicts_with = "regex")]
    pub(super) instance: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Reduction {
    Regex,
    Nfa,
}

#[derive(Args)]
pub(super) struct ReduceArgs {
    /// A DIMACS file, or - for standard input
    #[arg(value_name = "FORMULA.cnf")]
    pub(super) formula: PathBuf,
    /// The kind of instance
    #[arg(long, default_value = "regex")]
    pub(super) to: Reduction,
    /// Accepted for symmetry with the other commands: a formula is always DIMACS
    #[arg(long, hide = true, value_parser = ["dimacs"])]
    format: Option<String>,
    /// Treat any warning as bad input: exit status 2
    #[arg(long)]
    pub(super) deny_warnings: bool,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Picture {
    Dot,
    Svg,
    Png,
}

#[derive(Args)]
pub(super) struct DrawArgs {
    /// Write to this file, in the format of its extension
    #[arg(short, long, value_name = "FILE", alias = "out")]
    pub(super) output: Option<PathBuf>,
    /// The format; svg and png need Graphviz [default: dot]
    #[arg(long)]
    pub(super) to: Option<Picture>,
    /// Colour a shortest K-universal word
    #[arg(long)]
    pub(super) shortest: bool,
    /// Show how often these traces take each edge; repeat it for several files
    #[arg(long, value_name = "FILE", conflicts_with = "shortest")]
    pub(super) traces: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) one: OneInstance,
    #[command(flatten)]
    pub(super) columns: ColumnArgs,
}

#[derive(Args)]
pub(super) struct DifftestArgs {
    /// Files and folders, in place of random instances
    #[arg(value_name = "INSTANCE", conflicts_with_all = ["cases", "seed", "letters", "states", "regex"])]
    pub(super) instances: Vec<PathBuf>,
    /// How many random instances
    #[arg(long, value_name = "N", default_value = "1000")]
    pub(super) cases: u64,
    /// The same seed and sizes give the same instances
    #[arg(long, value_name = "S", default_value = "0")]
    pub(super) seed: u64,
    /// The most letters of a random instance
    #[arg(long, value_name = "N", default_value_t = Size::USUAL.letters, value_parser = values::case_size())]
    pub(super) letters: u32,
    /// The most states of a random instance
    #[arg(long, value_name = "N", default_value_t = Size::USUAL.states, value_parser = values::case_size())]
    pub(super) states: u32,
    /// The questions for your solver
    #[arg(long, value_name = "WHAT,...", default_value = "max", value_delimiter = ',', value_parser = values::ask())]
    pub(super) ask: Vec<Ask>,
    /// Where a failing instance is saved, shrunk
    #[arg(long, value_name = "DIR", default_value = "kesu-failures", value_hint = ValueHint::DirPath)]
    pub(super) out: PathBuf,
    /// Your solver: it gets an instance's path for {} and prints a JSON object with `max`, `min` or `answer`
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    pub(super) against: Option<ExternalCommand>,
    /// A SAT solver in varisat's place, as for verify
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    pub(super) sat_solver: Option<ExternalCommand>,
    /// Print the summary as a JSON object
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) share: ShareArgs,
    #[command(flatten)]
    pub(super) input: InputArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}
