//! `kesu suite` and `kesu coverage`.

use std::path::Path;

use serde::Serialize;

use super::args::{CoverageArgs, SuiteArgs};
use super::batch::{self, check_output};
use super::ledger::{Body, Form, settle};
use super::output::console::{self, Failure, Outcome};
use super::output::listing;
use super::output::text;
use crate::batch::jobs::{Batch, Job};
use crate::batch::sources::Source;
use crate::input::traces::source::Traces;
use crate::model::instance::Instance;
use crate::model::json;
use crate::plan::coverage::measure;
use crate::plan::coverage::result::Coverage;
use crate::plan::error::PlanError;
use crate::plan::suite::plan;
use crate::plan::suite::result::Suite;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};
use crate::system::atomic::write_file;

/// The keys that every report has, around those of a result.
#[derive(Serialize)]
struct Envelope<'a, T> {
    instance: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: &'a Option<String>,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: &'a Option<String>,
    #[serde(flatten)]
    result: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certificate: &'a Option<String>,
    notes: &'a [String],
    warnings: &'a [String],
    seconds: f64,
}

fn print_json(report: &Report, result: Option<impl Serialize>) -> std::io::Result<()> {
    let Report { instance, name, message, certificate_path: certificate, notes, warnings, .. } =
        report;
    let (status, seconds) = (report.status, report.time.as_micros() as f64 / 1e6);
    console::json(&Envelope {
        instance,
        name,
        status,
        message,
        result,
        certificate,
        notes,
        warnings,
        seconds,
    })
}

/// A report on `instance`, which has ended if there is no result.
fn opening<T>(
    instance: &Instance,
    status: Status,
    outcome: Result<T, PlanError>,
) -> (Report, Option<T>) {
    let mut report = Report::about(instance, status);
    let error = match outcome {
        Ok(result) => return (report, Some(result)),
        Err(error) => error,
    };
    report.wanted_memory = matches!(error, PlanError::OutOfMemory(_));
    report.message = Some(error.to_string());
    report.status = match error {
        PlanError::Question(_) | PlanError::Traces(_) => Status::Error,
        PlanError::OutOfTime(_) | PlanError::OutOfMemory(_) => Status::Undecided,
        PlanError::Rejected(_) => Status::Failed,
    };
    (report, None)
}

impl Body for Option<Suite> {
    fn headline(&self, _: &Report) -> String {
        self.as_ref().map_or("no suite".to_owned(), listing::suite_headline)
    }

    fn details(&self, report: &Report) -> Vec<(String, String)> {
        let own = self.iter().flat_map(|suite| listing::suite_details(suite, report));
        own.chain(text::closing(report)).collect()
    }

    fn print_json(&self, report: &Report) -> std::io::Result<()> {
        print_json(report, self.as_ref())
    }
}

pub(super) fn suite(args: SuiteArgs) -> Outcome {
    let SuiteArgs { reset_cost, given, output, columns, shortest } = args;
    let batch = shortest.solve.batch;
    let is_single = batch.instances.len() <= 1 && !batch.instances.iter().any(|path| path.is_dir());
    if output.is_some() && !is_single {
        return Err(Failure::usage("-o keeps one instance's runs; for several, use --json"));
    }
    let inputs: Vec<Source> =
        given.iter().chain(&batch.instances).cloned().map(Source::File).collect();
    if given.iter().any(|path| path == Path::new("-")) && !is_single {
        return Err(Failure::usage("standard input (-) can be read only once"));
    }
    check_files(
        &inputs,
        [&output, &shortest.certificates.cert, &batch.share.junit].map(Option::as_deref),
    )?;

    let is_denied = batch.input.deny_warnings;
    let answer = |instance: &Instance, options: &Options| {
        let (mut report, mut suite) =
            opening(instance, Status::Verified, plan::suite(instance, options));
        if let Some(suite) = &mut suite {
            suite.prepare_json();
            report.notes.append(&mut suite.notes);
            report.warnings.append(&mut suite.warnings);
            report.accept(suite.certificate.clone());
        }
        suite.take_if(|_| is_denied && !report.warnings.is_empty());
        if let Some((suite, path)) = suite.as_ref().zip(output.as_ref()) {
            match write_file(path, |out| {
                suite
                    .runs()
                    .try_for_each(|run| json::write(&mut *out, &run).and_then(|()| writeln!(out)))
            }) {
                Ok(()) => report.runs_path = Some(path.to_string_lossy().into_owned()),
                Err(error) => report.end(Status::Error, error.to_string()),
            }
        }
        (report, suite)
    };
    let (engine, improve, given) =
        (shortest.solve.engine, shortest.improve, columns.traces(&given));
    batch::run(
        batch,
        shortest.certificates,
        &answer,
        Options { engine, improve, reset_cost, given, ..Options::default() },
    )
}

/// Refuses outputs that would destroy an input or one another, and two readers of standard input.
pub(super) fn check_files<const N: usize>(
    inputs: &[Source],
    outputs: [Option<&Path>; N],
) -> Result<(), Failure> {
    if inputs
        .iter()
        .filter(|source| matches!(source, Source::File(path) if path == Path::new("-")))
        .count()
        > 1
    {
        return Err(Failure::usage("standard input (-) can be read only once"));
    }
    let outputs: Vec<&Path> = outputs.into_iter().flatten().collect();
    if outputs.iter().enumerate().any(|(place, path)| outputs[..place].contains(path)) {
        return Err(Failure::usage("two outputs have the same path"));
    }
    outputs.iter().try_for_each(|output| check_output(output, inputs))
}

impl Body for Option<Coverage> {
    fn headline(&self, _: &Report) -> String {
        self.as_ref().map_or("no figure".to_owned(), listing::coverage_headline)
    }

    fn details(&self, report: &Report) -> Vec<(String, String)> {
        let own = self.iter().flat_map(|coverage| listing::coverage_details(coverage, report));
        own.chain(text::closing(report)).collect()
    }

    fn print_json(&self, report: &Report) -> std::io::Result<()> {
        #[derive(Serialize)]
        struct WithPercent<'a> {
            percent: f64,
            #[serde(flatten)]
            coverage: &'a Coverage,
        }
        print_json(
            report,
            self.as_ref().map(|coverage| WithPercent { percent: coverage.percent(), coverage }),
        )
    }
}

pub(super) fn coverage(args: &CoverageArgs) -> Outcome {
    let (source, files) = match (&args.input.regex, &args.files[..]) {
        (Some(regex), files) => (Source::Regex(regex.clone()), files),
        (None, [instance, files @ ..]) if !files.is_empty() => {
            (Source::File(instance.clone()), files)
        }
        _ => {
            return Err(Failure::usage(
                "coverage takes an instance (a file or --regex) and then its traces",
            ));
        }
    };
    let inputs: Vec<Source> = args.files.iter().cloned().map(Source::File).collect();
    check_files(&inputs, [args.cert.as_deref()])?;
    let traces: Vec<Traces> = args.columns.traces(files);

    let answer = |instance: &Instance, options: &Options| {
        let (mut report, mut found) =
            opening(instance, Status::Solved, measure::coverage(instance, &traces, options));
        let Some(coverage) = &mut found else { return (report, found) };
        report.notes.append(&mut coverage.notes);
        if let Some(certificate) = coverage.certificate.take() {
            report.status = Status::Verified;
            report.accept(certificate);
        }
        if !coverage.rejected.is_empty() {
            report.end(
                Status::Failed,
                format!("the model rejects {}", text::counted(coverage.rejected.len(), "trace")),
            );
        }
        if let Some(least) = args.fail_under.filter(|&least| coverage.percent() < least) {
            report.end(Status::Failed, format!("the coverage is under {least}%"));
        }
        (report, found)
    };
    let options = Options {
        limits: args.limits.limits(),
        missing: args.missing,
        certify: args.cert.is_some(),
        ..Options::default()
    };
    let read = args.input.read_options(&args.question, &args.limits);
    let batch = Batch {
        adjust: &|_| {},
        answer: &answer,
        deny_warnings: args.input.deny_warnings,
        read,
        options,
    };
    let job = Job { source, certificate: args.cert.clone() };
    settle(batch, &[job], 1, Form { as_json: args.json, ..Form::default() })
}
