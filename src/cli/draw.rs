//! `kesu draw`: DOT, and pictures through Graphviz.

use std::io;

use clap::ValueEnum;

use super::args::{DrawArgs, Picture};
use super::console::{self, Exit, Failure, Outcome};
use super::planning::check_files;
use super::{dot, heat};
use crate::input::MOST_OF_A_KIND;
use crate::model::budget::{Budget, Limits};
use crate::model::instance::Instance;
use crate::plan::coverage::measure::uses;
use crate::plan::error::PlanError;
use crate::plan::machine::Machine;
use crate::plan::shortest::shortest;
use crate::solve::answer::solve;
use crate::solve::options::Options;
use crate::solve::report::Status;
use crate::system::atomic::write_file;
use crate::system::process::{ExternalCommand, ProcessError, Workspace};
use crate::verify::batch::WARNINGS_DENIED;
use crate::verify::inputs::Source;

pub(super) fn run(args: &DrawArgs) -> Outcome {
    let extension =
        args.output.as_ref().and_then(|file| file.extension()).map(|it| it.to_string_lossy());
    let picture = match (args.to, extension.as_deref()) {
        (Some(picture), _) => picture,
        (None, None | Some("gv")) => Picture::Dot,
        (None, Some(extension)) => Picture::from_str(extension, true).map_err(|_| {
            Failure::usage(
                "the output file must end in .dot, .svg or .png, or --to must name a format",
            )
        })?,
    };
    let inputs = args.traces.iter().cloned().map(Source::File).chain([args.one.source()]);
    check_files(&inputs.collect::<Vec<_>>(), [args.output.as_deref()])?;

    let (instance, limits) = (args.one.read()?, args.one.limits.limits());
    let (source, exit) = match args.traces.is_empty() {
        true => with_witness(&instance, args.shortest, limits)?,
        false => with_traces(&instance, args, limits)?,
    };
    let bytes = match picture {
        Picture::Dot => source,
        Picture::Svg => render("dot -Tsvg", &source, limits)?,
        Picture::Png => render("dot -Tpng -Gdpi=120", &source, limits)?,
    };
    match &args.output {
        Some(file) => write_file(file, |out| out.write_all(&bytes))?,
        None => console::data(|out| out.write_all(&bytes))?,
    }
    Ok(exit)
}

fn with_witness(
    instance: &Instance,
    is_shortest: bool,
    limits: Limits,
) -> Result<(Vec<u8>, Exit), Failure> {
    let answer = if is_shortest { shortest } else { solve };
    let report = answer(instance, &Options { limits, ..Options::default() });
    if let (Status::Error, Some(message)) = (report.status, &report.message) {
        return Err(Failure::usage(message));
    }
    console::warnings(&report.instance, report.message.as_slice());
    Ok((dot::picture(instance, &report).into_bytes(), Exit::of(report.status)))
}

fn with_traces(
    instance: &Instance,
    args: &DrawArgs,
    limits: Limits,
) -> Result<(Vec<u8>, Exit), Failure> {
    let (machine, mut source) = (Machine::new(instance), Vec::new());
    let (uses, reading) = uses(instance, &machine, &args.columns.traces(&args.traces), limits)
        .map_err(|error| match error {
            PlanError::Traces(error) => Failure::usage(error),
            other => Failure::undecided(other),
        })?;
    let rejected = reading.rejected.iter().take(MOST_OF_A_KIND).map(ToString::to_string);
    console::notes(&instance.source, &reading.notes);
    console::warnings(&instance.source, &rejected.collect::<Vec<_>>());
    if args.one.input.deny_warnings && !reading.rejected.is_empty() {
        return Err(Failure::usage(WARNINGS_DENIED));
    }
    heat::picture(instance.whole(), &machine, &uses, &mut source)?;
    Ok((source, Exit::Decided))
}

fn render(command: &str, source: &[u8], limits: Limits) -> Result<Vec<u8>, Failure> {
    let command: ExternalCommand = command.parse().map_err(Failure::usage)?;
    let workspace = Workspace::new()?;
    std::fs::write(workspace.path("picture.dot"), source)?;
    match workspace.run(&command, "picture.dot", &[], &Budget::new(limits)) {
        Ok(output) if output.status.success() => Ok(output.stdout),
        Ok(output) => Err(Failure::usage(format!("Graphviz failed ({})", output.ending()))),
        Err(ProcessError::Start(_, error)) if error.kind() == io::ErrorKind::NotFound => {
            Err(Failure::usage(
                "SVG and PNG need Graphviz's `dot`, which was not found; install Graphviz, or ask for DOT",
            ))
        }
        Err(ProcessError::Exhausted(cause)) => {
            Err(Failure::undecided(format!("Graphviz did not finish: {cause}")))
        }
        Err(error) => Err(Failure::usage(error)),
    }
}
