//! The public operations on an instance, and their [`Options`].

use std::time::Duration;

use crate::engines::settings::CROSS_CHECK;
use crate::engines::{EngineName, EvidenceKind, Settings};
use crate::model::script::Refuses;
use crate::model::{Instance, Limits};
use crate::shortest::word::{IMPROVE, Shortening, shorten};
use crate::solve::why::explain;
use crate::solve::{Outcome, Report, solving};
use crate::system::ExternalCommand;
use crate::testing::coverage::measure::{Measuring, measure};
use crate::testing::coverage::result::Coverage;
use crate::testing::error::PlanError;
use crate::testing::suite::plan::{Planning, plan};
use crate::testing::suite::result::Suite;
use crate::testing::traces::Traces;
use crate::verify::ALL_ENGINES;

/// Answers the instance's question, has the checker validate a certificate for the answer, and
/// compares it with every other engine that fits.
///
/// ```
/// use kesu::{Answer, Instance, Options, ReadOptions, Status};
///
/// let mut read = ReadOptions::default();
/// read.k = Some(3);
/// let report = kesu::verify(&Instance::from_regex("(a|b)*ca(b|c)*", &read)?, &Options::default());
/// assert_eq!((report.status, report.answer), (Status::Verified, Some(Answer::Holds(false))));
/// assert!(report.certificate.is_some());
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn verify(instance: &Instance, options: &Options) -> Report {
    let Options { require, evidence, cross_check, .. } = options.clone();
    let settings = Settings { engine: None, require, evidence, cross_check, ..options.settings() };
    Outcome::of_doubt(instance)
        .unwrap_or_else(|| crate::verify::verify(instance, &settings, ALL_ENGINES))
        .spell_out(options.limits)
}

/// Answers the instance's question as fast as possible, with a witness but no certificate or cross-check.
///
/// ```
/// use kesu::{Answer, Index, Instance, Options, ReadOptions};
///
/// let instance = Instance::from_regex("(a|b)(a|c)a", &ReadOptions::default())?;
/// let report = kesu::solve(&instance, &Options::default());
/// assert_eq!(report.answer, Some(Answer::Index(Index::Finite(1))));
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn solve(instance: &Instance, options: &Options) -> Report {
    Outcome::of_doubt(instance)
        .unwrap_or_else(|| solving::solve(instance, &options.settings()))
        .spell_out(options.limits)
}

/// Tells why no word is k-universal, or with no k, why none beats the maximum.
///
/// For a no, the report has a [`Core`](crate::Core). A yes has its witness.
///
/// ```
/// use kesu::{Core, Instance};
///
/// let instance = Instance::from_regex("o(r|w)*(c|a)", &Default::default())?;
/// let report = kesu::why(&instance, &Default::default());
/// assert_eq!(report.question.and_then(|question| question.k), Some(1));
/// assert_eq!(report.core, Some(Core::Letters(vec!["a".into(), "c".into()])));
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn why(instance: &Instance, options: &Options) -> Report {
    explain(instance, &options.settings()).spell_out(options.limits)
}

/// Finds a shortest k-universal word, which the checker then accepts. The instance must have a k.
///
/// It stops when [`Report::length`] meets [`Report::length_at_least`], or [`Options::improve`] after
/// the first word. Only in the first case is the word known to be shortest.
///
/// ```
/// let mut read = kesu::ReadOptions::default();
/// read.k = Some(2);
/// let instance = kesu::Instance::from_regex("(o(r|w)*c)*", &read)?;
/// let report = kesu::shortest(&instance, &Default::default());
/// assert_eq!((report.length, report.length_at_least), (Some(8), Some(8)));
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn shortest(instance: &Instance, options: &Options) -> Report {
    let wishes = Shortening { improve: options.improve, proves_no: false, keeps_certificate: true };
    shorten(instance, &options.settings_for_improving(), wishes).spell_out(options.limits)
}

/// Plans cheap runs that together hold every feasible sequence of up to k letters, and has the
/// checker prove that they do. The instance must have a k.
///
/// It stops when [`Suite::cost`] meets [`Suite::cost_at_least`], when it finds no more to gain, or
/// [`Options::improve`] after the first complete suite.
///
/// ```
/// let mut read = kesu::ReadOptions::default();
/// read.k = Some(2);
/// let instance = kesu::Instance::from_regex("o(r|w)*(c|x)", &read)?;
/// let suite = kesu::suite(&instance, &Default::default())?;
/// assert_eq!((&suite.feasible[..], suite.runs().len()), (&[5, 12][..], 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there is no k, the given traces cannot be read, or the limits leave no complete suite.
pub fn suite(instance: &Instance, options: &Options) -> Result<Suite, PlanError> {
    let Options { improve, reset_cost, ref given, ref keep, refuses, .. } = *options;
    let planning = Planning { improve, reset_cost, given, keep, updated: &[], refuses };
    plan(instance, &options.settings_for_improving(), &planning)
}

/// Counts the feasible sequences of up to k letters that `traces` hold. The instance must have a k.
///
/// An item of a trace fits a transition by its whole label, else by its event, else by its letter.
/// A trace may stop early. Where several runs fit one, only what they all hold counts.
///
/// ```
/// let mut read = kesu::ReadOptions::default();
/// read.k = Some(2);
/// let instance = kesu::Instance::from_regex("a(b|c)", &read)?;
/// let traces = kesu::Traces::from_bytes("runs.jsonl", br#"["a", "b"]"#);
/// let coverage = kesu::coverage(&instance, &[traces], &Default::default())?;
/// assert_eq!((coverage.percent(), &coverage.missing[1][..]), (60.0, &["a", "c"].map(String::from)[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If there is no k, the traces cannot be read, or the limits run out.
pub fn coverage(
    instance: &Instance,
    traces: &[Traces],
    options: &Options,
) -> Result<Coverage, PlanError> {
    let Options { limits, missing, certify, .. } = *options;
    measure(instance, traces, Measuring { limits, missing, certify })
}

/// The way back from [`encode`](crate::encode()): a certified answer from a SAT solver's result. No solver runs.
///
/// The instance must have the k that was encoded. `model` is the solver's output, or just its literals. `proof` is its
/// refutation, in DRAT or LRAT, as text or binary. Either may be packed, and one of them is enough.
/// For a DIMACS instance they are about that file itself. If they do not hold, the status is `Failed`.
///
/// ```
/// let mut read = kesu::ReadOptions::default();
/// read.k = Some(1);
/// let instance = kesu::Instance::from_regex("(a|b)(a|b)", &read)?;
/// let report = kesu::decode(&instance, Some(b"s SATISFIABLE\nv 1 -2 0\n"), None, Default::default());
/// assert_eq!(report.status, kesu::Status::Verified);
/// assert_eq!(report.witness.unwrap().to_string(), "(ab)");
/// # Ok::<(), kesu::InputError>(())
/// ```
pub fn decode(
    instance: &Instance,
    model: Option<&[u8]>,
    proof: Option<&[u8]>,
    limits: Limits,
) -> Report {
    let [model, proof] = [("model", model), ("proof", proof)]
        .map(|(name, bytes)| Some((name.to_owned(), bytes?.to_vec())));
    crate::verify::decode::decode(
        instance,
        model,
        proof,
        &Settings { limits, ..Settings::default() },
    )
    .spell_out(limits)
}

/// Settings for [`solve`](crate::solve()), [`verify`](crate::verify()), [`shortest`](crate::shortest()),
/// [`why`](crate::why()), [`suite`](crate::suite()) and [`coverage`](crate::coverage()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Time and memory for the whole call.
    pub limits: Limits,
    /// For all but `verify`: the only engine to use.
    pub engine: Option<EngineName>,
    /// For `verify`: engines that get the whole time limit and must finish.
    pub require: Vec<EngineName>,
    /// For `verify`: which proof of an upper bound to keep. `None` keeps the first one found.
    pub evidence: Option<EvidenceKind>,
    /// For `verify`: time for the other engines once a certified answer exists. The default is 2 seconds.
    pub cross_check: Duration,
    /// A SAT-competition solver in varisat's place. It gets the CNF's path for `{}`, or else as its
    /// last argument, and a path to write its proof to for `{lrat}` or `{drat}`.
    pub sat_solver: Option<ExternalCommand>,
    /// For `shortest` and `suite`: time to look for a better one once there is one. The default is 2 seconds.
    pub improve: Duration,
    /// Whether `improve` is measured in work and not by the clock, so that the same call gives the same result.
    /// The default is `true`.
    pub repeatable: bool,
    /// For `suite`: what starting a run costs, in steps. The default is 1.
    pub reset_cost: u32,
    /// For `suite`: runs that exist already, so that only those to add are planned.
    pub given: Vec<Traces>,
    /// For `suite`: runs to begin the suite with, in their order, as far as the model still allows them.
    pub keep: Vec<Traces>,
    /// For `suite`: on which visits its scripts list the events that must be refused. The default is all.
    pub refuses: Refuses,
    /// For `coverage`: how many of the missing sequences to list. The default is 20.
    pub missing: usize,
    /// For `coverage`: whether to make a certificate if the traces cover everything.
    pub certify: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            limits: Limits::default(),
            engine: None,
            require: Vec::new(),
            evidence: None,
            cross_check: CROSS_CHECK,
            sat_solver: None,
            improve: IMPROVE,
            repeatable: true,
            reset_cost: 1,
            given: Vec::new(),
            keep: Vec::new(),
            refuses: Refuses::default(),
            missing: 20,
            certify: false,
        }
    }
}

impl Options {
    fn settings(&self) -> Settings {
        let (limits, engine, sat_solver) = (self.limits, self.engine, self.sat_solver.clone());
        Settings { limits, engine, sat_solver, ..Settings::default() }
    }

    fn settings_for_improving(&self) -> Settings {
        Settings { is_repeatable: self.repeatable, ..self.settings() }
    }
}
