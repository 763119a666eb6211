//! `kesu draw`: DOT, and pictures through Graphviz.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use clap::ValueEnum;

use crate::batch::jobs::WARNINGS_DENIED;
use crate::batch::sources::Source;
use crate::cli::args::{DrawArgs, Picture};
use crate::cli::limits::last_words::conclude;
use crate::cli::output::console::{self, Exit, Failure, Outcome};
use crate::cli::output::dot;
use crate::cli::output::heat;
use crate::cli::planning::check_files;
use crate::input::MOST_OF_A_KIND;
use crate::model::budget::{Budget, Limits};
use crate::model::instance::Instance;
use crate::plan::coverage::measure::uses;
use crate::plan::error::PlanError;
use crate::plan::network::legend::Legend;
use crate::plan::shortest::word::shortest;
use crate::solve::answer::solve;
use crate::solve::options::Options;
use crate::solve::report::Status;
use crate::system::atomic::write_file;
use crate::system::process::{ExternalCommand, ProcessError, Workspace};

pub(crate) fn run(args: &DrawArgs) -> Outcome {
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

    let instance = args.one.read()?;
    match args.traces.is_empty() {
        true => with_witness(&instance, args, picture),
        false => with_traces(&instance, args, picture),
    }
}

/// Writes DOT.
type Pen<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

fn deliver(pen: Pen, args: &DrawArgs, picture: Picture, exit: Exit) -> Outcome {
    let rendered = match picture {
        Picture::Dot => None,
        Picture::Svg => Some(render("dot -Tsvg", pen, args.one.limits.left())?),
        Picture::Png => Some(render("dot -Tpng -Gdpi=120", pen, args.one.limits.left())?),
    };
    let write = |out: &mut dyn Write| match &rendered {
        Some(bytes) => out.write_all(bytes),
        None => pen(out),
    };
    Ok(conclude(exit, || match &args.output {
        Some(file) => write_file(file, write),
        None => console::data(write),
    })?)
}

fn with_witness(instance: &Instance, args: &DrawArgs, picture: Picture) -> Outcome {
    let answer = if args.shortest { shortest } else { solve };
    let mut limits = args.one.limits.left();
    if picture != Picture::Dot {
        // A picture with no witness is still worth having, so Graphviz keeps its half of the time.
        limits.timeout /= 2;
    }
    let report = answer(instance, &Options { limits, spells_out: false, ..Options::default() });
    if let (Status::Error, Some(message)) = (report.status, &report.message) {
        return Err(Failure::usage(message));
    }
    console::warnings(&report.instance, report.message.as_slice());
    deliver(
        &|out| dot::picture(&instance.nfa, &report, out),
        args,
        picture,
        Exit::of(report.status),
    )
}

fn with_traces(instance: &Instance, args: &DrawArgs, picture: Picture) -> Outcome {
    let (legend, limits) = (Legend::new(instance), args.one.limits.left());
    let (uses, reading) = uses(instance, &legend, &args.columns.traces(&args.traces), limits)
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
    deliver(
        &|out| heat::picture(instance.whole(), &legend, &uses, out),
        args,
        picture,
        Exit::Decided,
    )
}

fn render(command: &str, pen: Pen, limits: Limits) -> Result<Vec<u8>, Failure> {
    let budget = Budget::new(limits);
    let command: ExternalCommand = command.parse().map_err(Failure::usage)?;
    let workspace = Workspace::new()?;
    let mut source = BufWriter::new(File::create(workspace.path("picture.dot"))?);
    pen(&mut source).and_then(|()| source.flush())?;
    match workspace.run(&command, "picture.dot", &[], &budget.portion(budget.memory_left())) {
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
