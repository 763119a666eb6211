//! Decides whether some word of a regular language holds every length-k word as a subsequence
//! (k-ESU), or every word does (k-USU), and proves the answer.
//!
//! It has five parts:
//!
//! | part | call |
//! | --- | --- |
//! | Two fixed-parameter tractable (FPT) solvers: one is exponential only in the letters, the other only in the states | [`solve()`], with [`EngineName::Alphabet`] or [`EngineName::States`] |
//! | A CNF encoder for the SAT solver varisat | [`solve()`], with [`EngineName::Sat`]. [`encode()`] and [`decode()`] serve any other solver. |
//! | The cross-check of their answers | [`verify()`], which also makes a [`Certificate`] |
//! | The checker of certificates | [`check()`] |
//! | The reduction from SAT | Reading a DIMACS file as an [`Instance`]; [`Instance::to_reduction_json`] |
//!
//! ```
//! use kesu::{Answer, Certificate, Index, Instance, Limits, Options, ReadOptions, Status};
//!
//! let instance = Instance::from_regex("(a|b)*ca(b|c)*", &ReadOptions::default())?;
//! let report = kesu::verify(&instance, &Options::default());
//! assert_eq!(report.status, Status::Verified);
//! assert_eq!(report.answer, Some(Answer::Index(Index::Finite(2))));
//!
//! let mut file = Vec::new();
//! report.certificate.expect("a verified answer has one").write_json(&mut file)?;
//!
//! let certificate = Certificate::from_bytes("a.cert.json", &file, Limits::default())?;
//! let proved = kesu::check(&instance, &certificate, Limits::default())?;
//! assert_eq!(proved.to_string(), "max = 2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`shortest()`] finds a shortest word for a yes, and [`why()`] the letters that force a no.
//! [`difftest()`] finds the bugs in your own solver.
//! [`suite()`] plans tests that meet every order of k events that can happen, and [`coverage()`] measures the tests that exist.
//!
//! [`Automaton`] builds an instance in code. The default feature `cli` is the `kesu` command, which a
//! program that uses only the library can turn off.
//!
//! The algorithms come from *k-Universality of Regular Languages Revisited* by Duncan Adamson,
//! Pamela Fleischmann, Annika Huch, Tore Koß and Florin Manea.

// Batches, outside programs and some report fields serve only the command.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod batch;
mod certificate;
#[cfg(feature = "cli")]
mod cli;
mod difftest;
mod engines;
mod graph;
mod harness;
mod input;
mod machine;
mod model;
mod reduction;
mod shortest;
mod solve;
mod system;
mod testing;
mod verify;

pub use api::{Options, coverage, decode, shortest, solve, suite, verify, why};
pub use certificate::checker::check;
pub use certificate::claim::Claim;
pub use certificate::format::Certificate;
pub use certificate::rejection::{CheckError, Rejection};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Counting as __Allocator, main as __main};
pub use difftest::closure::{DifftestError, DifftestOptions, SolverFailure, difftest};
pub use difftest::probe::Ask;
pub use difftest::solver::{Solution, SolverCase};
pub use engines::finding::EvidenceKind;
pub use engines::name::EngineName;
pub use engines::sat::{EncodeError, encode};
pub use input::automaton::Automaton;
pub use input::options::{Format, ReadOptions, Syntax};
pub use machine::variable::{ParseVariableError, Variable};
pub use model::budget::Limits;
pub use model::doubt::{Doubt, DoubtName, ParseDoubtNameError};
pub use model::fault::{InputError, InputErrorKind};
pub use model::instance::Instance;
pub use model::labels::Labels;
pub use model::question::{Answer, Index, Quantifier, Question};
pub use model::script::{Assumption, Datum, Refuses, Script, ScriptStart, ScriptStep, Situation};
pub use model::terms::Narrowed;
pub use model::word::{Factorisation, ForeignLetter};
pub use solve::report::{Core, EngineReport, EngineStatus, Report, Size, Status, Witness};
pub use system::command::{ExternalCommand, ParseCommandError};
pub use testing::coverage::result::{Coverage, RejectedTrace};
pub use testing::error::PlanError;
pub use testing::suite::result::{Suite, TestRun};
pub use testing::traces::source::Traces;
pub use testing::trial::closure::{TestFailure, Trial};

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Compiles the example of a solver in Rust.
#[cfg(doctest)]
#[doc = include_str!("../docs/ci.md")]
struct SolverGuide;
