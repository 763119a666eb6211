//! A file a command, with its flags beside its work.

mod arches;
mod check;
mod convert;
mod coverage;
mod decode;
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
///
/// Strike letters out of abba, and you can be left with aa, ab, ba or bb. So abba is 2-universal.
/// The largest k for which a word is k-universal is its index.
/// An instance is a file that describes a language, by an automaton or a regex.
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
    /// Answer, prove the answer, and compare it with those of other algorithms
    ///
    /// By default kesu finds the largest index: the largest K for which some accepted word is K-universal, that is,
    /// holds every word of K letters as a subsequence. Several algorithms, the engines, answer independently.
    /// The status is `verified` if none disagrees, and kesu's checker accepts the proof, which is called a certificate.
    Verify(verify::Args),
    /// Answer as fast as possible, with no proof and no comparison
    ///
    /// The questions are those of `kesu verify`. The report has a witness, an accepted word that shows the answer.
    Solve(solve::Args),
    /// Check a saved certificate against its instance
    ///
    /// This runs only the checker, and solves nothing. It prints what the certificate proves.
    /// Add a question, such as --max or --exists -k 3, to demand that the certificate answers it.
    Check(check::Args),
    /// Test your solver, and kesu itself, on random instances or on your own
    ///
    /// kesu compares each answer with a proved one. It saves the first instance that fails, and then shrinks it:
    /// it looks for a smaller instance that fails too.
    Difftest(difftest::Args),
    /// Find a shortest K-universal word, or a short one and a lower bound on the length
    Shortest(shortest::Args),
    /// Explain why no word is K-universal, by a few letters that alone rule it out
    Why(why::Args),
    /// Plan tests of a state machine that meet every possible order of up to K letters
    ///
    /// A letter is an event or an edge, as --labels says. A sequence of letters is feasible if some run of the
    /// machine has them in that order, however far apart. The tests together hold every feasible sequence.
    Suite(Box<suite::Args>),
    /// Measure how many of the possible orders of up to K letters your tests or logs meet
    ///
    /// A trace is one recorded run. A sequence of letters is feasible if some run of the machine has them in
    /// that order, however far apart. A trace that the machine cannot follow is rejected.
    Coverage(coverage::Args),
    /// Show the index of one word, and a shortest subsequence that it lacks
    ///
    /// The word is cut from the left into arches, stretches that are just long enough to hold every letter.
    /// The index is the number of arches, and what is left over is the rest.
    Arches(arches::Args),
    /// Print a DIMACS formula that is satisfiable exactly if some word is K-universal
    ///
    /// It needs an instance and -k. Give the formula to any SAT solver, and the solver's result to `kesu decode`.
    Encode(encode::Args),
    /// Turn a SAT solver's model or proof for that formula into a certified answer
    ///
    /// It needs the instance and the flags that `kesu encode` had, and the solver's --model or --proof.
    /// It runs no solver and believes none: kesu's checker judges the result.
    Decode(decode::Args),
    /// Turn a SAT formula into an instance that has a 1-universal word exactly if it is satisfiable
    ///
    /// It needs a DIMACS file. Each clause becomes a letter, and each variable a choice between two words.
    Reduce(reduce::Args),
    /// Print any input that kesu reads as an automaton in JSON
    Convert(convert::Args),
    /// Draw the automaton, and colour the path of a word that shows the answer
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
            Command::Decode(args) => decode::run(args),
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
