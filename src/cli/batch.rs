//! The commands that take batches: `verify`, `solve`, `shortest`, `why` and `suite`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::args::{
    BatchArgs, CertificateArgs, InputArgs, ShareArgs, ShortestArgs, SolveArgs, VerifyArgs,
};
use super::ledger::{Body, Form, settle};
use super::limits::watchdog;
use super::output::console::{Failure, Outcome};
use crate::batch::jobs::{Batch, Job, Work};
use crate::batch::sources::{self, Gathered, Source};
use crate::input::options::ReadOptions;
use crate::model::instance::Instance;
use crate::solve::options::Options;
use crate::solve::report::Report;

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
    run(solve.batch, certificates, &plain(crate::plan::shortest::word::shortest), options)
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
            Ok(sources::certificate_names(sources).iter().map(|name| folder.join(name)).collect())
        }
        (None, None) => Ok(Vec::new()),
    }
}

/// The regex if there is one, and otherwise the instances that `paths` name.
pub(super) fn gather(
    paths: &[PathBuf],
    input: &InputArgs,
    read: &ReadOptions,
) -> Result<Gathered, Failure> {
    if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
        return Err(Failure::usage("standard input (-) can be read only once"));
    }
    Ok(match input.source(None) {
        Some(regex) => Gathered { sources: vec![regex], ..Gathered::default() },
        None => sources::gather(paths, read, || watchdog::allow(1)),
    })
}

/// This shard's sources, each with its place in `certificates` if there are any.
pub(super) fn jobs_of(
    sources: Vec<Source>,
    certificates: Vec<PathBuf>,
    share: &ShareArgs,
) -> Result<Vec<Job>, Failure> {
    share.junit.as_ref().map_or(Ok(()), |file| check_output(file, &sources))?;
    let mut certificates = certificates.into_iter();
    let jobs = sources.into_iter().map(|source| Job { source, certificate: certificates.next() });
    let own = jobs.enumerate().filter(|(place, _)| share.shard.is_none_or(|it| it.holds(*place)));
    Ok(own.map(|(_, job)| job).collect())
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

/// As many as were asked for, or else as there are cores.
pub(super) fn threads(jobs: Option<NonZeroUsize>) -> usize {
    jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}

pub(super) fn run<T: Body>(
    args: BatchArgs,
    certificates: CertificateArgs,
    answer: Work<T>,
    options: Options,
) -> Outcome {
    let read = args.input.read_options(&args.question, &args.limits);
    let Gathered { sources, passed_over, charts } = gather(&args.instances, &args.input, &read)?;
    let certificates = certificate_paths(certificates, &sources)?;
    let is_batch = sources.len() > 1
        || args.share.shard.is_some()
        || args.instances.iter().any(|path| path.is_dir());
    let jobs = jobs_of(sources, certificates, &args.share)?;
    let batch = Batch {
        answer,
        adjust: &|_| {},
        deny_warnings: args.input.deny_warnings,
        read,
        options: Options { limits: args.limits.limits(), sat_solver: args.sat_solver, ..options },
    };
    let passed_over = is_batch.then_some((passed_over, charts));
    let form = Form { as_json: args.json, junit: args.share.junit, passed_over, remark: None };
    settle(batch, &jobs, if is_batch { threads(args.share.jobs) } else { 1 }, form)
}
