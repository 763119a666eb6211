//! `kesu check`: one certificate, or a batch against a folder of them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueHint;

use crate::batch::audit::{Audit, Flaw};
use crate::batch::demand::Demand;
use crate::batch::folder::CertificateFolder;
use crate::batch::group::Unproved;
use crate::batch::{Source, unread};
use crate::certificate::checker::formula;
use crate::certificate::format::Certificate;
use crate::certificate::scope::Scope;
use crate::cli::files::Output;
use crate::cli::flags::{self, values};
use crate::cli::limits::watchdog;
use crate::cli::output::console::{self, Ending, Exit, Failure};
use crate::cli::output::kind::{FORMULA, Kind, PROOF};
use crate::cli::output::text::counted;
use crate::cli::output::verdict::{Verdict, judged};
use crate::cli::workload::Workload;
use crate::engines::Settings;
use crate::input::options::Scrutiny;
use crate::model::warning_list::judge;
use crate::model::{Budget, Instance, Limits};
use crate::system::ExternalCommand;
use crate::system::atomic::write_file;

const EXPORTED: [(&str, Kind); 2] = [(FORMULA, Kind::Formula), (PROOF, Kind::Proof)];

#[derive(clap::Args)]
#[command(
    override_usage = "kesu check [OPTIONS] <INSTANCE> <CERT>\n       kesu check [OPTIONS] <INSTANCE>... <FOLDER>",
    mut_args(flags::as_demands)
)]
#[command(after_long_help = "\
Examples:
  kesu check a.json a.cert.json
  kesu check a.json a.cert.json -k 3 --export audit/
  kesu check corpus/ certs/ --max --second-checker 'proofs/kesu-audit {source}' --junit audit.xml")]
pub(super) struct Args {
    /// The instance and the certificate, or instances and then a folder of certificates
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// If the proof is in LRAT, write formula.cnf and proof.lrat to this folder, for other checkers
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    export: Option<PathBuf>,
    /// Demand a certificate from `kesu suite`, and ignore the instance's own question and `expect`
    #[arg(long, conflicts_with_all = ["forall", "max", "min"])]
    suite: bool,
    /// Another checker that must prove the same claim; it gets the instance as JSON, or the file itself for {source}, and then the certificate
    #[arg(long, value_name = "CMD", value_parser = values::second_checker)]
    second_checker: Option<ExternalCommand>,
    #[command(flatten)]
    batch: flags::BatchFlags,
    #[command(flatten)]
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: Args) -> Ending {
    let (last, instances) = args.files.split_last().expect("a file is required");
    let (limits, has_regex) = (args.limits.start(), args.input.regex.is_some());
    let source = args.input.source(instances.first()).filter(|_| instances.is_empty() == has_regex);
    match source {
        Some(_) if last.is_dir() => audit(&args, instances, last, limits),
        Some(source) if instances.len() <= 1 && source.file() != Some(last) => {
            one(&args, source, last, limits)
        }
        _ => Err(Failure::usage(
            "check takes an instance (a file or --regex) and then its certificate, or instances and then a folder of certificates",
        )),
    }
}

impl Args {
    fn scrutiny(&self) -> Scrutiny {
        if self.audit().demand == Demand::Unstated {
            Scrutiny::Audit
        } else {
            Scrutiny::AuditOfQuestion
        }
    }

    fn audit(&self) -> Audit<'_> {
        let demand = if self.suite {
            Demand::Suite(self.question.k)
        } else if self.question.ask_anything() {
            Demand::Words
        } else {
            Demand::Unstated
        };
        Audit { demand, second_checker: self.second_checker.as_ref() }
    }
}

fn one(args: &Args, source: Source, certificate: &Path, limits: Limits) -> Ending {
    if args.batch.shard.is_some() || args.batch.junit.is_some() {
        return Err(Failure::usage("--shard and --junit need a folder of certificates"));
    }
    let verdict = |instance: &Instance| {
        let audit = args.audit();
        let (certificate, passed) = audit.of_file(instance, certificate, args.limits.left())?;
        let mut verdict =
            Verdict::new(instance, &passed).confirmed_by(audit.second_checker, passed.second_read);

        if let Some(folder) = &args.export {
            export(instance, &certificate, folder, args.limits.left())?;
            let what = format!("{FORMULA} and {PROOF} in {}", folder.display());
            verdict.add_line("exported", &what);
        }
        Ok(verdict)
    };
    let exported: Vec<Output> = args
        .export
        .iter()
        .flat_map(|it| EXPORTED.map(|(name, kind)| Output::of(&it.join(name), kind)))
        .collect();
    Workload::one(source, None, &args.input, &args.question, args.batch.json, limits)
        .with_scrutiny(args.scrutiny())
        .with_files(&[certificate.to_owned()], &exported)
        .settle(&|instance, _| judged(instance, verdict(instance)))
}

fn audit(args: &Args, instances: &[PathBuf], folder: &Path, limits: Limits) -> Ending {
    if args.export.is_some() {
        return Err(Failure::usage("--export takes one certificate, not a folder"));
    }
    let settings = Settings { limits, ..Settings::default() };
    let mut workload =
        Workload::gather(instances, &args.input, &args.question, &args.batch, settings)
            .with_scrutiny(args.scrutiny());
    let mut certificates = CertificateFolder::scan(folder, limits, || watchdog::allow(1));
    let unread =
        unread::files(instances, &workload.sources, workload.read_options(), || watchdog::allow(1));
    certificates.part_from(&mut workload.sources, instances);
    if workload.sources.is_empty() {
        return Err(Failure::usage("there are only certificates here, and no instance"));
    }
    let mut assumed = Vec::new();
    for (path, doubt) in unread {
        match judge([doubt], &workload.read_options().allow, "") {
            Ok(accepted) => assumed = accepted.assumed,
            Err(error) => workload.sources.push(Source::Refused(path, error)),
        }
    }
    workload
        .sources
        .extend(certificates.take_unreadable().map(|(path, error)| Source::Refused(path, error)));
    let strays: Vec<String> =
        certificates.strays.iter().map(|it| format!("passed over {}", it.1)).collect();
    console::warnings(&folder.to_string_lossy(), &strays);

    let (certificates, strays, is_shard) =
        (Arc::new(certificates), strays.len(), args.batch.shard.is_some());
    let counter = Arc::clone(&certificates);
    workload.form.is_batch = true;
    // The text summary counts these anyway.
    if args.batch.json && workload.form.passed_over > 0 {
        let files = counted(workload.form.passed_over, "file");
        workload
            .form
            .remarks
            .push(Box::new(move || Some(format!("{files} passed over, and not audited"))));
    }
    workload.form.remarks.push(Box::new(move || {
        let unused = Some(counter.unused()).filter(|&count| count > 0)?;
        let (verb, scope) = (
            if unused == 1 { "fits" } else { "fit" },
            if is_shard { " of this shard" } else { "" },
        );
        Some(format!("{} {verb} no instance{scope}", counted(unused, "certificate")))
    }));
    workload.form.remarks.push(Box::new(move || {
        (strays > 0)
            .then(|| format!("{} could not be read as a certificate", counted(strays, "file")))
    }));
    let exit = workload.with_files(&certificates.files(), &[]).settle(&|instance, settings| {
        let (mut outcome, verdict) =
            judged(instance, from_folder(&certificates, instance, args.audit(), settings.limits));
        outcome.assume(&assumed);
        (outcome, verdict)
    })?;
    Ok(if args.input.deny_warnings && strays > 0 { exit.and(Exit::BadInput) } else { exit })
}

fn from_folder(
    certificates: &CertificateFolder,
    instance: &Instance,
    audit: Audit,
    limits: Limits,
) -> Result<Verdict, Failure> {
    let proofs = certificates.audit(instance, audit, limits).map_err(|error| match error {
        Unproved::Missing { .. } => Failure::new(Exit::Failed, error),
        // Its message has the path already.
        Unproved::Flawed(_, Flaw::Unreadable(error)) => error.into(),
        Unproved::Flawed(path, flaw) => {
            let failure = Failure::from(flaw);
            Failure { message: format!("{}: {}", path.display(), failure.message), ..failure }
        }
    })?;
    let claims: Vec<_> = proofs.iter().map(|(passed, _)| passed.proved.claim()).collect();
    let (best, path) = &proofs[0];
    let mut verdict =
        Verdict::new(instance, best).by(path).confirmed_by(audit.second_checker, best.second_read);
    verdict.gap = audit.demand.gap(instance, &claims);
    Ok(verdict)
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
    budget.hold(instance.bytes()).map_err(Failure::undecided)?;
    let cnf = formula(scope, refutation, &budget)?;
    let [formula, proof] = [FORMULA, PROOF].map(|name| folder.join(name));
    write_file(&formula, |out| cnf.write_dimacs(out))?;
    Ok(write_file(&proof, |out| out.write_all(refutation.proof.as_bytes()))?)
}
