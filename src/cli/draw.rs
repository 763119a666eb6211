//! `kesu draw`: DOT, and pictures through Graphviz.

use std::io;

use clap::ValueEnum;

use super::args::{DrawArgs, Picture};
use super::batch::check_output;
use super::console::{self, Exit, Failure, Outcome};
use super::dot;
use crate::model::budget::{Budget, Limits};
use crate::plan::shortest::shortest;
use crate::solve::answer::solve;
use crate::solve::options::Options;
use crate::solve::report::Status;
use crate::system::atomic::write_file;
use crate::system::process::{ExternalCommand, ProcessError, Workspace};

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
    args.output.as_ref().map_or(Ok(()), |file| check_output(file, &[args.one.source()]))?;

    let (instance, limits) = (args.one.read()?, args.one.limits.limits());
    let answer = if args.shortest { shortest } else { solve };
    let report = answer(&instance, &Options { limits, ..Options::default() });
    if let (Status::Error, Some(message)) = (report.status, &report.message) {
        return Err(Failure::usage(message));
    }
    console::warnings(&report.instance, report.message.as_slice());
    let source = dot::picture(&instance, &report);
    let bytes = match picture {
        Picture::Dot => source.into_bytes(),
        Picture::Svg => render("dot -Tsvg", &source, limits)?,
        Picture::Png => render("dot -Tpng -Gdpi=120", &source, limits)?,
    };
    match &args.output {
        Some(file) => write_file(file, |out| out.write_all(&bytes))?,
        None => console::data(|out| out.write_all(&bytes))?,
    }
    Ok(Exit::of(report.status))
}

fn render(command: &str, source: &str, limits: Limits) -> Result<Vec<u8>, Failure> {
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
