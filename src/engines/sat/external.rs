//! A solver that speaks the SAT competition's formats, in varisat's place. Nothing it says is believed.

use std::fs::File;
use std::io::{BufWriter, Write};

use super::lemmas::Lemmas;
use super::verdict::Verdict;
use crate::engines::NoAnswer;
use crate::model::{Assignment, Budget, Cnf, quoted};
use crate::system::{ExternalCommand, ProcessError, Workspace};

pub(super) fn decide(
    command: &ExternalCommand,
    cnf: &Cnf,
    prove: bool,
    budget: &Budget,
) -> Result<Verdict, NoAnswer> {
    budget.outlast_short_try()?;
    run(command, cnf, prove, budget).unwrap_or_else(|error| match error {
        ProcessError::Exhausted(cause) => Err(cause.into()),
        other => Err(NoAnswer::Broken(other.to_string())),
    })
}

fn run(
    command: &ExternalCommand,
    cnf: &Cnf,
    prove: bool,
    budget: &Budget,
) -> Result<Result<Verdict, NoAnswer>, ProcessError> {
    let workspace = Workspace::new()?;
    let mut file = BufWriter::new(File::create(workspace.path("formula.cnf"))?);
    cnf.write_dimacs(&mut file)?;
    file.flush()?;
    let output = workspace.run(command, "formula.cnf", &["lrat", "drat"], budget)?;

    let program = quoted(command.program());
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(match text.lines().find_map(|line| line.strip_prefix("s ")).map(str::trim) {
        Some("SATISFIABLE") => model(&text, cnf.variables).map(Verdict::Model).ok_or_else(|| {
            NoAnswer::Broken(format!(
                "{program} says satisfiable, but prints no readable `v` lines"
            ))
        }),
        Some("UNSATISFIABLE") => {
            // Only the file whose placeholder the command has can exist.
            let name =
                ["lrat", "drat"].into_iter().find(|name| prove && workspace.path(name).exists());
            let Some(name) = name else { return Ok(Ok(Verdict::Unsatisfiable(None))) };
            let bytes = workspace.read(name, budget)?;
            budget.fork().hold(Lemmas::peak_bytes(&bytes))?;
            Ok(Verdict::Unsatisfiable(if name == "lrat" {
                Lemmas::from_lrat(&bytes, cnf)
            } else {
                Lemmas::from_drat(&bytes)
            }))
        }
        Some(other) => Err(NoAnswer::Unfit(format!("{program} says {}", quoted(other)))),
        None => {
            Err(NoAnswer::Broken(format!("{program} printed no `s` line ({})", output.ending())))
        }
    })
}

/// Variables that the `v` lines leave out are false.
fn model(text: &str, variables: usize) -> Option<Assignment> {
    let mut values = vec![false; variables];
    let mut lines = text.lines().filter_map(|line| line.strip_prefix("v ")).peekable();
    if variables > 0 {
        lines.peek()?;
    }
    for token in lines.flat_map(str::split_whitespace) {
        let literal: i64 = token.parse().ok()?;
        if literal != 0 {
            *values.get_mut(literal.unsigned_abs() as usize - 1)? = literal > 0;
        }
    }
    Some(Assignment(values))
}
