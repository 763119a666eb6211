//! `kesu check INSTANCE... FOLDER`: a batch against a folder of certificates.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashSet;
use serde_json::json;

use super::check::{Shown, ask_for_suite};
use crate::batch::jobs::Batch;
use crate::batch::shelf::{Shelf, Unproved};
use crate::batch::sources::Source;
use crate::certificate::format::Certificate;
use crate::certificate::rejection::CheckError;
use crate::cli::args::CheckArgs;
use crate::cli::batch::{gather, jobs_of, threads};
use crate::cli::ledger::{Body, Form, settle};
use crate::cli::limits::watchdog;
use crate::cli::output::console::{self, Exit, Failure, Outcome};
use crate::cli::output::text::{self, counted};
use crate::model::instance::Instance;
use crate::model::names::Visible;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};

pub(crate) fn run(args: &CheckArgs, instances: &[PathBuf], folder: &Path) -> Outcome {
    if args.export.is_some() {
        return Err(Failure::usage("--export takes one certificate, not a folder"));
    }
    let (limits, read) =
        (args.limits.limits(), args.input.read_options(&args.question, &args.limits));
    let mut gathered = gather(instances, &args.input, &read)?;
    let shelf = Arc::new(Shelf::scan(folder, limits, || watchdog::allow(1)));

    // Instances and certificates may share a folder.
    let whole = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let certificates: HashSet<PathBuf> = shelf.certificates().map(whole).collect();
    gathered.sources.retain(|source| {
        source.file().is_none_or(|it| instances.contains(it) || !certificates.contains(&whole(it)))
    });
    if gathered.sources.is_empty() {
        return Err(Failure::usage("there are only certificates here, and no instance"));
    }
    let files: HashSet<PathBuf> =
        gathered.sources.iter().filter_map(Source::file).map(|it| whole(it)).collect();
    let strays = shelf.strays.iter().filter(|stray| !files.contains(&whole(&stray.0)));
    let strays: Vec<String> = strays.map(|stray| format!("passed over {}", stray.1)).collect();
    console::warnings(&folder.to_string_lossy(), &strays);

    let answer = |instance: &Instance, options: &Options| audit(args, &shelf, instance, options);
    let (deny_warnings, options) =
        (args.input.deny_warnings, Options { limits, ..Options::default() });
    let adjust = |instance: &mut Instance| ask_for_suite(args, instance);
    let batch = Batch { answer: &answer, adjust: &adjust, deny_warnings, read, options };
    let (counter, stray_count, is_shard) =
        (Arc::clone(&shelf), strays.len(), args.share.shard.is_some());
    let form = Form {
        as_json: args.json,
        junit: args.share.junit.clone(),
        passed_over: Some((gathered.passed_over, gathered.charts)),
        remark: Some(Box::new(move || remark(counter.unused(), stray_count, is_shard))),
    };
    let jobs = jobs_of(gathered.sources, Vec::new(), &args.share)?;
    let exit = settle(batch, &jobs, threads(args.share.jobs), form)?;
    Ok(if deny_warnings && stray_count > 0 { exit.and(Exit::BadInput) } else { exit })
}

fn remark(unused: usize, strays: usize, is_shard: bool) -> Vec<String> {
    let (verb, scope) =
        (if unused == 1 { "fits" } else { "fit" }, if is_shard { " of this shard" } else { "" });
    let unused = (unused > 0)
        .then(|| format!("{} {verb} no instance{scope}", counted(unused, "certificate")));
    let strays = (strays > 0)
        .then(|| format!("{} could not be read as a certificate", counted(strays, "file")));
    unused.into_iter().chain(strays).collect()
}

fn audit(
    args: &CheckArgs,
    shelf: &Shelf,
    instance: &Instance,
    options: &Options,
) -> (Report, Option<Shown>) {
    let mut report = Report::about(instance, Status::Verified);
    let is_wanted = |it: &Certificate| !args.suite || it.claim().of_suite().is_some();
    let (status, message) = match shelf.audit(instance, is_wanted, options.limits) {
        Ok((proved, path)) => {
            let mut shown = Shown::new(instance, &proved);
            let path = path.to_string_lossy();
            shown.keys.insert("certificate".into(), json!(path));
            shown.lines.push(("from".into(), Visible(&path).to_string()));
            return (report, Some(shown));
        }
        Err(Unproved::Check(path, error)) => {
            let status = if matches!(error, CheckError::Rejected(_)) {
                Status::Failed
            } else {
                Status::Undecided
            };
            (status, format!("{}: {}", path.display(), Failure::from(error).message))
        }
        Err(Unproved::Input(error)) if error.is_undecided() => {
            (Status::Undecided, error.to_string())
        }
        Err(other) => (Status::Failed, other.to_string()),
    };
    report.wanted_memory = status == Status::Undecided;
    report.end(status, message);
    (report, None)
}

impl Body for Option<Shown> {
    fn headline(&self, _: &Report) -> String {
        self.as_ref().map_or("not proved".to_owned(), |shown| shown.claim.clone())
    }

    fn details(&self, report: &Report) -> Vec<(String, String)> {
        match self {
            Some(shown) if report.status == Status::Verified => shown.lines.clone(),
            _ => text::closing(report),
        }
    }

    fn print_json(&self, report: &Report) -> std::io::Result<()> {
        let mut keys = self.as_ref().map(|shown| shown.keys.clone()).unwrap_or_default();
        let Report { instance, status, notes, warnings, message, .. } = report;
        let common =
            json!({"instance": instance, "status": status, "notes": notes, "warnings": warnings});
        keys.extend(common.as_object().cloned().unwrap_or_default());
        keys.extend(message.iter().map(|message| ("message".to_owned(), json!(message))));
        console::json(&keys)
    }
}
