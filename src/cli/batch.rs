//! The commands that take batches: `verify`, `solve`, `shortest`, `why` and `suite`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::args::{BatchArgs, CertificateArgs, ShortestArgs, SolveArgs, VerifyArgs};
use super::console::{self, Exit, Failure, Outcome};
use super::junit::TestSuite;
use super::progress::Progress;
use super::{replay, text};
use crate::model::instance::Instance;
use crate::model::names::Visible;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};
use crate::system::atomic::write_file;
use crate::verify::batch::{Batch, Job, Work};
use crate::verify::inputs::{self, Gathered, Source};

/// What a command has to show beside the [`Report`].
pub(super) trait Body: Default + Send {
    fn headline(&self, report: &Report) -> String;

    /// The lines that follow the first, each with its heading.
    fn details(&self, report: &Report) -> Vec<(String, String)>;

    fn print_json(&self, report: &Report) -> std::io::Result<()>;
}

/// The report is all that there is.
impl Body for () {
    fn headline(&self, report: &Report) -> String {
        text::headline(report)
    }

    fn details(&self, report: &Report) -> Vec<(String, String)> {
        text::details(report)
    }

    fn print_json(&self, report: &Report) -> std::io::Result<()> {
        console::json(report)
    }
}

fn plain(
    answer: fn(&Instance, &Options) -> Report,
) -> impl Fn(&Instance, &Options) -> (Report, ()) {
    move |instance, options| (answer(instance, options), ())
}

pub(super) fn verify(args: VerifyArgs) -> Outcome {
    let VerifyArgs { certificates, evidence, require, cross_check, batch } = args;
    let options = Options { require, evidence, cross_check, ..Options::default() };
    run(batch, certificates, &plain(crate::verify::cross_check::verify), options)
}

pub(super) fn solve(SolveArgs { engine, batch }: SolveArgs) -> Outcome {
    let options = Options { engine, ..Options::default() };
    run(batch, CertificateArgs::default(), &plain(crate::solve::answer::solve), options)
}

pub(super) fn shortest(ShortestArgs { improve, certificates, solve }: ShortestArgs) -> Outcome {
    let proves_no = certificates.cert.is_some() || certificates.cert_dir.is_some();
    let options = Options { engine: solve.engine, improve, proves_no, ..Options::default() };
    run(solve.batch, certificates, &plain(crate::plan::shortest::shortest), options)
}

pub(super) fn why(SolveArgs { engine, batch }: SolveArgs) -> Outcome {
    let options = Options { engine, ..Options::default() };
    run(batch, CertificateArgs::default(), &plain(crate::solve::why::why), options)
}

/// Where each source's certificate goes, if they are kept.
fn certificate_paths(args: CertificateArgs, sources: &[Source]) -> Result<Vec<PathBuf>, Failure> {
    match (args.cert, args.cert_dir) {
        (Some(_), _) if sources.len() > 1 => Err(Failure::usage(
            "--cert keeps one instance's certificate; for several, use --cert-dir",
        )),
        (Some(file), _) => check_output(&file, sources).map(|()| vec![file]),
        (None, Some(folder)) => {
            Ok(inputs::certificate_names(sources).iter().map(|name| folder.join(name)).collect())
        }
        (None, None) => Ok(Vec::new()),
    }
}

fn gather(args: &BatchArgs) -> Result<Gathered, Failure> {
    if args.instances.iter().filter(|path| *path == Path::new("-")).count() > 1 {
        return Err(Failure::usage("standard input (-) can be read only once"));
    }
    Ok(match args.input.source(None) {
        Some(regex) => Gathered { sources: vec![regex], ..Gathered::default() },
        None => {
            inputs::gather(&args.instances, &args.input.read_options(&args.question, &args.limits))
        }
    })
}

/// Refuses a path for output that would destroy an input, or be taken for standard output.
pub(super) fn check_output(output: &Path, sources: &[Source]) -> Result<(), Failure> {
    if output == Path::new("-") {
        return Err(Failure::usage("an output file cannot be `-`; name a file, or /dev/stdout"));
    }
    let Ok(output_file) = output.canonicalize() else { return Ok(()) };
    let is_output = |source: &Source| matches!(source, Source::File(path) if path.canonicalize().is_ok_and(|path| path == output_file));
    if output_file.is_file() && sources.iter().any(is_output) {
        return Err(Failure::usage(format!(
            "{} is an input, and writing there would destroy it",
            output.display()
        )));
    }
    Ok(())
}

pub(super) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

pub(super) fn run<T: Body>(
    args: BatchArgs,
    certificates: CertificateArgs,
    answer: Work<T>,
    options: Options,
) -> Outcome {
    let Gathered { sources, passed_over, charts } = gather(&args)?;
    let certificates = certificate_paths(certificates, &sources)?;
    args.junit.as_ref().map_or(Ok(()), |file| check_output(file, &sources))?;
    let is_batch = sources.len() > 1
        || args.shard.is_some()
        || args.instances.iter().any(|path| path.is_dir());
    let mut certificates = certificates.into_iter();
    let jobs = sources
        .into_iter()
        .map(|source| Job { source, certificate: certificates.next() })
        .enumerate();
    let jobs = jobs
        .filter(|(place, _)| args.shard.is_none_or(|shard| shard.holds(*place)))
        .map(|(_, job)| job)
        .collect_vec();
    let threads = if is_batch { args.jobs.map_or_else(cores, NonZeroUsize::get) } else { 1 };

    let progress = Progress::start(jobs.len() as u64);
    let batch = Batch {
        answer,
        deny_warnings: args.input.deny_warnings,
        read: args.input.read_options(&args.question, &args.limits),
        options: Options {
            limits: args.limits.limits(),
            sat_solver: args.sat_solver,
            monitor: progress.monitor.clone(),
            ..options
        },
    };
    let mut suite = args.junit.as_ref().map(|_| TestSuite::default());
    let (mut statuses, mut printed) = (Vec::new(), Ok(()));
    batch.run(&jobs, threads, |(mut report, body)| {
        report.command = replay::proof_of_core(&report, &jobs[statuses.len()].source, &batch.read);
        statuses.push(report.status);
        suite
            .iter_mut()
            .for_each(|suite| suite.add(&report, body.headline(&report), body.details(&report)));
        printed =
            progress.pause(statuses.len() as u64, || print(&report, &body, args.json, is_batch));
        if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    drop(progress);
    printed?;

    if is_batch && !args.json {
        console::line(summary(&statuses, passed_over, charts))?;
    }
    let exit = statuses.into_iter().map(Exit::of).fold(Exit::Decided, Exit::and);
    match args.junit.zip(suite).map(|(file, suite)| write_file(&file, |out| suite.write(out))) {
        Some(Err(error)) => {
            Err(Failure { exit: exit.and(Exit::BadInput), message: error.to_string() })
        }
        _ => Ok(exit),
    }
}

pub(super) fn print(
    report: &Report,
    body: &impl Body,
    as_json: bool,
    is_batch: bool,
) -> std::io::Result<()> {
    console::warnings(&report.instance, &report.warnings);
    if let (Status::Error, Some(message)) = (report.status, &report.message) {
        let is_named = message.starts_with(&Visible(&report.instance).to_string());
        let name = if is_named { String::new() } else { format!("{}: ", report.instance) };
        console::error(Visible(&(name + message)));
    }
    match report.status {
        _ if as_json => body.print_json(report),
        Status::Error => Ok(()),
        _ => console::line(text::report(
            report,
            body.headline(report),
            body.details(report),
            is_batch,
        )),
    }
}

fn summary(statuses: &[Status], passed_over: usize, charts: usize) -> String {
    let part = |status| {
        let count = statuses.iter().filter(|&&own| own == status).count();
        let style = Exit::of(status).style();
        let plural = if status == Status::Error && count > 1 { "s" } else { "" };
        (count > 0)
            .then(|| format!(", {style}{count} {}{plural}{style:#}", text::status_name(status)))
    };
    let parts =
        [Status::Verified, Status::Solved, Status::Failed, Status::Error, Status::Undecided]
            .into_iter()
            .filter_map(part);
    let others = match passed_over {
        0 => String::new(),
        count => format!("; {} passed over", text::counted(count, "other file")),
    };
    let charts = match charts {
        0 => String::new(),
        count => {
            format!(", with {} (to read a chart, name its file)", text::counted(count, "chart"))
        }
    };
    format!("{}{}{others}{charts}", text::counted(statuses.len(), "instance"), parts.format(""))
}
