//! `kesu draw`: DOT, and pictures through Graphviz.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use clap::ValueEnum;

use crate::batch::WARNINGS_DENIED;
use crate::cli::files::{Output, claim_files};
use crate::cli::flags;
use crate::cli::limits::last_words::conclude;
use crate::cli::output::console::{self, Ending, Exit, Failure};
use crate::cli::output::kind::Kind;
use crate::cli::output::{dot, heat};
use crate::engines::Settings;
use crate::model::warning_list::MOST_OF_A_KIND;
use crate::model::{Budget, Instance, Limits};
use crate::shortest::word::{Shortening, shorten};
use crate::solve::solving::solve;
use crate::system::atomic::write_file;
use crate::system::{ExternalCommand, ProcessError, Workspace};
use crate::testing::coverage::measure::uses;
use crate::testing::error::PlanError;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Picture {
    Dot,
    Svg,
    Png,
}

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu draw a.json > a.dot
  kesu draw a.json -o a.svg
  kesu draw door.mmd --traces runs.csv -o taken.svg")]
pub(super) struct Args {
    /// Write to this file, in the format of its extension
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The format; svg and png need Graphviz [default: dot]
    #[arg(long)]
    to: Option<Picture>,
    /// Colour a shortest K-universal word
    #[arg(long)]
    shortest: bool,
    /// Show how often these traces take each edge; repeat it for several files
    #[arg(long, value_name = "FILE", conflicts_with = "shortest")]
    traces: Vec<PathBuf>,
    #[command(flatten)]
    file: flags::OneInstance,
    #[command(flatten)]
    logs: flags::LogFlags,
    #[command(flatten)]
    question: flags::QuestionFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

pub(super) fn run(args: &Args) -> Ending {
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
    let kind = match picture {
        Picture::Dot => Kind::Dot,
        Picture::Svg => Kind::Svg,
        Picture::Png => Kind::Png,
    };
    let output = args.output.as_ref().map(|path| Output::of(path, kind));
    claim_files(args.traces.iter().chain(&args.file.instance), output.as_slice())?;
    let instance = args.file.read(&args.input, &args.question, args.limits.start())?;
    match args.traces.is_empty() {
        true => with_witness(&instance, args, picture),
        false => with_traces(&instance, args, picture),
    }
}

/// Writes DOT.
type Pen<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

fn deliver(pen: Pen, args: &Args, picture: Picture, exit: Exit) -> Ending {
    let rendered = match picture {
        Picture::Dot => None,
        Picture::Svg => Some(render("dot -Tsvg", pen, args.limits.left())?),
        Picture::Png => Some(render("dot -Tpng -Gdpi=120", pen, args.limits.left())?),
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

fn with_witness(instance: &Instance, args: &Args, picture: Picture) -> Ending {
    let mut limits = args.limits.left();
    if picture != Picture::Dot {
        // A picture with no witness is still worth having, so Graphviz keeps its half of the time.
        limits.timeout /= 2;
    }
    let settings = &Settings { limits, ..Settings::default() };
    let report = if args.shortest {
        instance.question().k_for("--shortest").map_err(flags::advice).map_err(Failure::usage)?;
        shorten(instance, settings, Shortening::USUAL)
    } else {
        solve(instance, settings)
    };
    console::warnings(&report.instance, report.message.as_slice());
    let pen: Pen = &|out| dot::picture(&instance.nfa, &report, out);
    deliver(pen, args, picture, Exit::of(report.status))
}

fn with_traces(instance: &Instance, args: &Args, picture: Picture) -> Ending {
    let limits = args.limits.left();
    let (uses, reading) =
        uses(instance, &args.logs.traces(&args.traces), limits).map_err(|error| match error {
            PlanError::Traces(error) => Failure::from(error),
            other => Failure::undecided(other),
        })?;
    let rejected = reading.rejected.iter().take(MOST_OF_A_KIND).map(ToString::to_string);
    console::notes(&instance.source, &reading.notes);
    console::assumed(&instance.source, &reading.assumed);
    let warnings: Vec<String> = reading.warnings.into_iter().chain(rejected).collect();
    console::warnings(&instance.source, &warnings);
    if args.input.deny_warnings && !warnings.is_empty() {
        return Err(Failure::usage(WARNINGS_DENIED));
    }
    let pen: Pen = &|out| heat::picture(&instance.machine(), &uses, out);
    deliver(pen, args, picture, Exit::Decided)
}

fn render(command: &str, pen: Pen, limits: Limits) -> Result<Vec<u8>, Failure> {
    let budget = Budget::new(limits);
    let command: ExternalCommand = command.parse().map_err(Failure::usage)?;
    let workspace = Workspace::new()?;
    let mut source = BufWriter::new(File::create(workspace.path("picture.dot"))?);
    pen(&mut source).and_then(|()| source.flush())?;
    match workspace.run(&command, "picture.dot", &[], &budget.portion(budget.memory_left())) {
        Ok(output) if output.status.success() => Ok(output.stdout),
        // Under `ulimit -v` it runs out of memory, which is no fault of the input.
        Ok(output) if output.has_broken_down() => {
            Err(Failure::undecided(format!("Graphviz did not finish ({})", output.ending())))
        }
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
