//! A solver that speaks the SAT competition's formats, in varisat's place. Nothing it says is believed.

use std::fs::File;
use std::io::{BufWriter, Write};

use super::flaw::Flaw;
use super::model_reader::{self, Said};
use super::numbering::Numbering;
use super::proof_reader;
use super::verdict::Verdict;
use crate::model::{Budget, Cnf, Formula, Visible};
use crate::system::{ExternalCommand, ProcessError, Workspace};

/// The placeholders for a proof's file.
pub(crate) const PROOFS: [&str; 2] = ["lrat", "drat"];

/// The most characters of its last line that a warning repeats.
const SHOWN: usize = 200;

/// The solver gets `source`, if `cnf` is that formula's. The inner error says what the solver did in place of answering.
pub(super) fn decide(
    command: &ExternalCommand,
    cnf: &Cnf,
    source: Option<&Formula>,
    prove: bool,
    budget: &Budget,
) -> Result<Result<Verdict, String>, ProcessError> {
    budget.outlast_short_try()?;
    let workspace = Workspace::new()?;
    let mut file = BufWriter::new(File::create(workspace.path("formula.cnf"))?);
    match source {
        Some(formula) => formula.write_dimacs(&mut file)?,
        None => cnf.write_dimacs(&mut file)?,
    }
    file.flush()?;
    let output = workspace.run(command, "formula.cnf", &PROOFS, budget)?;

    let numbering = Numbering::new(cnf, source.map_or(&[], Formula::numbers));
    let text = String::from_utf8_lossy(&output.stdout);
    let lack = match model_reader::read(&text) {
        Ok(Said::Model(literals)) => {
            return Ok(Ok(Verdict::Model(numbering.assignment(&literals))));
        }
        Ok(Said::Satisfiable) if cnf.variables == 0 => {
            return Ok(Ok(Verdict::Model(numbering.assignment(&[]))));
        }
        Ok(Said::Unsatisfiable) => {
            // Only the file whose placeholder the command has can exist.
            let lemmas =
                match PROOFS.into_iter().find(|name| prove && workspace.path(name).exists()) {
                    Some(name) => proof_reader::read(
                        &workspace.read(name, budget)?,
                        cnf.len(),
                        numbering,
                        budget,
                    )?,
                    None => Err(Flaw::Missing),
                };
            return Ok(Ok(Verdict::Unsatisfiable(lemmas)));
        }
        Ok(Said::Satisfiable) => "says satisfiable, but gives no `v` lines",
        Ok(Said::Nothing) | Err(_) => "gives no answer",
    };
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let printed = match lines.clone().find(|line| line.starts_with("s ")).or(lines.next_back()) {
        Some(line) => format!("`{:.SHOWN$}`", Visible(line).to_string()),
        None => "nothing".to_owned(),
    };
    Ok(Err(format!("{lack}: it printed {printed} ({})", output.ending())))
}
