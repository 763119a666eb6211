//! `kesu check`: two files in, one verdict out.

use std::io;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::batch::sources::Source;
use crate::certificate::checker::{Proved, check_fully, formula};
use crate::certificate::claim::Claim;
use crate::certificate::format::Certificate;
use crate::certificate::rejection::{CheckError, Rejection};
use crate::certificate::scope::Scope;
use crate::cli::args::CheckArgs;
use crate::cli::limits::last_words;
use crate::cli::output::console::{self, Exit, Failure, Outcome};
use crate::cli::output::spelling::abridged;
use crate::cli::tools::heed;
use crate::model::budget::{Budget, Limits};
use crate::model::instance::Instance;
use crate::model::names::Visible;
use crate::system::atomic::write_file;

pub(crate) fn run(args: &CheckArgs) -> Outcome {
    if let Some((folder, instances)) = args.files.split_last().filter(|(last, _)| last.is_dir())
        && instances.is_empty() == args.input.regex.is_some()
    {
        return super::audit::run(args, instances, folder);
    }
    if args.share.shard.is_some() || args.share.junit.is_some() {
        return Err(Failure::usage(
            "--shard and --junit need a folder of certificates as the last argument",
        ));
    }
    let (source, certificate) = match (&args.input.regex, &args.files[..]) {
        (None, [instance, certificate]) if instance != certificate => {
            (Source::File(instance.clone()), certificate)
        }
        (Some(regex), [certificate]) => (Source::Regex(regex.clone()), certificate),
        _ => {
            return Err(Failure::usage(
                "check takes an instance (a file or --regex) and then its certificate, or instances and then a folder of certificates",
            ));
        }
    };
    let mut report = json!({"instance": source.name(), "notes": [], "warnings": []});
    prepare_undecided(&report, args.json);
    let outcome = judge(args, &source, certificate, &mut report);
    let exit = outcome.as_ref().map_or_else(|failure| failure.exit, |_| Exit::Decided);
    Ok(last_words::conclude(exit, || print(report, exit, outcome, args.json))?)
}

fn prepare_undecided(report: &Value, as_json: bool) {
    let (report, exit) = (report.clone(), Exit::Undecided);
    last_words::prepare(move |cause| {
        let failure = Failure::undecided(format!("the check was cut off: {cause}"));
        print(report, exit, Err(failure), as_json).map(|()| exit)
    });
}

fn print(
    mut report: Value,
    exit: Exit,
    outcome: Result<String, Failure>,
    as_json: bool,
) -> io::Result<()> {
    if as_json {
        report["status"] = json!(["verified", "failed", "error", "undecided"][exit as usize]);
        if let Err(failure) = &outcome {
            report["message"] = json!(failure.message);
        }
        console::json(&report)?;
    }
    let style = exit.style();
    match outcome {
        Err(failure) if exit == Exit::BadInput => console::error(Visible(&failure.message)),
        _ if as_json => {}
        Ok(proved) => console::line(format_args!("{style}proved{style:#}: {proved}"))?,
        Err(Failure { message, .. }) => {
            let verdict = if exit == Exit::Failed { "rejected" } else { "undecided" };
            console::line(format_args!("{style}{verdict}{style:#}: {}", Visible(&message)))?;
        }
    }
    Ok(())
}

impl From<CheckError> for Failure {
    fn from(error: CheckError) -> Self {
        let exit =
            if matches!(error, CheckError::Rejected(_)) { Exit::Failed } else { Exit::Undecided };
        let hint = match &error {
            CheckError::Rejected(Rejection::SuiteForExpect(_)) => {
                "; to check it as that, pass `--suite`".to_owned()
            }
            CheckError::Rejected(Rejection::OtherQuestion(claim, _))
                if claim.of_suite().is_some() =>
            {
                "; to check it as a suite for its own k, pass `--suite` and no `-k`".to_owned()
            }
            CheckError::Rejected(Rejection::OtherQuestion(claim, _)) => format!(
                "; the instance or the flags ask that, so to check this claim pass `{}`",
                claim.question.flags().join(" ")
            ),
            _ => String::new(),
        };
        Failure { exit, message: format!("{error}{hint}") }
    }
}

/// Returns what was proved, in words, and adds it to `report`.
fn judge(
    args: &CheckArgs,
    source: &Source,
    certificate: &Path,
    report: &mut Value,
) -> Result<String, Failure> {
    let mut instance = source.read(&args.input.read_options(&args.question, &args.limits))?;
    report["warnings"] = json!(instance.warnings());
    report["notes"] = json!(instance.notes);
    heed(&instance, args.input.deny_warnings)?;
    prepare_undecided(report, args.json);
    let certificate = Certificate::from_path(certificate, args.limits.left())?;
    ask_for_suite(args, &mut instance);
    if args.suite && certificate.claim().of_suite().is_none() {
        let message = "the certificate is not about a suite".into();
        return Err(Failure { exit: Exit::Failed, message });
    }
    let proved = check_fully(&instance, &certificate, args.limits.left())?;
    let Shown { claim, keys, mut lines } = Shown::new(&instance, &proved);
    keys.into_iter().for_each(|(key, value)| report[key] = value);
    if let Some(folder) = &args.export {
        export(&instance, &certificate, folder, args.limits.left())?;
        let folder = Visible(&folder.to_string_lossy()).to_string();
        lines.push(("exported".into(), format!("formula.cnf and proof.lrat in {folder}")));
    }
    Ok(lines.iter().fold(claim, |text, (heading, line)| format!("{text}\n  {heading:<10} {line}")))
}

/// With `--suite`, the instance's own question does not apply.
pub(crate) fn ask_for_suite(args: &CheckArgs, instance: &mut Instance) {
    if args.suite {
        let asked = args.question.k.map(|k| Claim::suite(k).question);
        (instance.question, instance.expect) = (asked, None);
    }
}

/// What was proved, for people and as JSON.
pub(crate) struct Shown {
    pub(crate) claim: String,
    /// Each with its heading.
    pub(crate) lines: Vec<(String, String)>,
    pub(crate) keys: Map<String, Value>,
}

impl Shown {
    pub(crate) fn new(instance: &Instance, proved: &Proved) -> Self {
        let claim = proved.claim;
        let asked = instance.question.filter(|&asked| asked != claim.question);
        let implied =
            asked.and_then(|question| Some(Claim { question, answer: claim.answer_to(question)? }));
        let mut objects = vec![json!(claim), json!(implied)];
        objects.push(json!({"letters": proved.letters, "sha256": proved.digest}));
        let mut lines = Vec::from_iter(implied.map(|implied| ("so", implied.to_string())));
        if let Some((runs, feasible)) = &proved.suite {
            objects.push(json!({"runs": runs, "feasible": feasible}));
            lines.push(("runs", runs.to_string()));
            lines.push(("feasible", abridged(feasible, 12, u64::to_string, " + ")));
        }
        lines.push(("letters", proved.letters.to_string()));
        lines.extend(instance.notes.iter().map(|note| ("note", Visible(note).to_string())));
        lines.push(("sha256", proved.digest.clone()));
        Shown {
            claim: claim.to_string(),
            lines: lines.into_iter().map(|(heading, line)| (heading.to_owned(), line)).collect(),
            keys: objects.iter().filter_map(Value::as_object).cloned().flatten().collect(),
        }
    }
}

fn export(
    instance: &Instance,
    certificate: &Certificate,
    folder: &Path,
    limits: Limits,
) -> Result<(), Failure> {
    let scope = &Scope::new(&instance.nfa, instance.alphabet.as_deref());
    // With an empty Σ or language the checker reads no evidence, so none is vouched for.
    let was_checked = !scope.sigma.is_empty() && !scope.language_is_empty();
    let Some(refutation) = certificate.0.evidence.lrat.as_ref().filter(|_| was_checked) else {
        return Err(Failure::usage(
            "the certificate holds, but has no LRAT proof to export; only an upper bound has one, if it was made with `kesu verify --evidence lrat`",
        ));
    };
    let budget = Budget::new(limits);
    budget.hold(instance.bytes()).map_err(CheckError::from)?;
    let cnf = formula(scope, refutation, &budget)?;
    write_file(&folder.join("formula.cnf"), |out| cnf.write_dimacs(out))?;
    Ok(write_file(&folder.join("proof.lrat"), |out| out.write_all(refutation.proof.as_bytes()))?)
}
