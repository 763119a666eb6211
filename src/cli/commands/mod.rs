//! A file a command, with its flags beside its work.

mod arches;
mod check;
mod convert;
mod coverage;
mod difftest;
mod draw;
mod encode;
mod reduce;
mod shortest;
mod solve;
mod suite;
mod verify;
mod why;

use clap::{CommandFactory, Parser, Subcommand};

use super::invocation::Invocation;
use super::limits::last_words::conclude_with;
use super::output::console::{self, Ending};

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
  kesu suite door.mmd -k 2                     tests that meet every order of two events

Exit status: 0 decided (yes or no), 1 a check failed, 2 bad input or usage, 3 undecided"
)]
pub(super) struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Say on standard error which engine or phase ran, and what it gave
    #[arg(short, long, global = true, display_order = 90)]
    verbose: bool,
}

// Building every command's flags would take a tenth of a small run.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Answer with every engine that fits, compare them, and check a certificate
    Verify(verify::Args),
    /// Answer with a witness as fast as possible, with no cross-check
    Solve(solve::Args),
    /// Run the checker alone on an instance and its certificate
    Check(check::Args),
    /// Put random instances, or your own, to all engines and to your solver
    Difftest(difftest::Args),
    /// Find a shortest K-universal word, or a short one and a bound
    Shortest(shortest::Args),
    /// Name a minimal set of letters that forces a no
    Why(why::Args),
    /// Plan cheap runs that together hold every feasible sequence of up to K letters
    Suite(Box<suite::Args>),
    /// Count the feasible sequences of up to K letters that recorded runs hold
    Coverage(coverage::Args),
    /// Show a word's arches, rest, index and a shortest absent subsequence
    Arches(arches::Args),
    /// Print the CNF that asks for a k-universal word, as DIMACS
    Encode(encode::Args),
    /// Print the paper's reduction of a SAT formula, as an instance
    Reduce(reduce::Args),
    /// Print any readable input as an `nfa` instance
    Convert(convert::Args),
    /// Draw the automaton with the witness's path coloured arch by arch
    Draw(draw::Args),
    /// Print shell completions
    #[command(after_help = "Example:\n  source <(kesu completions bash)")]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

impl Cli {
    pub(super) fn run(self) -> Ending {
        self.verbose.then(console::be_verbose);
        match self.command {
            Command::Verify(args) => verify::run(args),
            Command::Solve(args) => solve::run(args),
            Command::Check(args) => check::run(args),
            Command::Difftest(args) => difftest::run(args, Invocation::of(Cli::command())),
            Command::Shortest(args) => shortest::run(args),
            Command::Why(args) => why::run(args),
            Command::Suite(args) => suite::run(*args, || Invocation::of(Cli::command())),
            Command::Coverage(args) => coverage::run(args),
            Command::Arches(args) => arches::run(args),
            Command::Encode(args) => encode::run(args),
            Command::Reduce(args) => reduce::run(args),
            Command::Convert(args) => convert::run(args),
            Command::Draw(args) => draw::run(&args),
            Command::Completions { shell } => {
                // The generator panics if it cannot write, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "kesu", &mut script);
                conclude_with(|out| out.write_all(&script))
            }
        }
    }
}
