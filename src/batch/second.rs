//! Puts a certificate that kesu's checker has accepted to another checker.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use crate::certificate::checker::Proved;
use crate::input::formats::json::Reader;
use crate::model::fault::InputError;
use crate::model::{Budget, Instance, Visible, quoted};
use crate::system::{ExternalCommand, ProcessError, Workspace};

const INSTANCE: &str = "instance.json";
const CERTIFICATE: &str = "certificate.json";

/// The most characters of the other checker's line that a message repeats.
const SHOWN: usize = 300;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Unconfirmed {
    /// It ran, and did not print the claim.
    #[error("the second checker {program} {what}")]
    Dissent { program: String, what: String },
    /// It could not be asked, or a limit stopped it. That says nothing of the certificate.
    #[error("the second checker gave no verdict: {0}")]
    Process(#[from] ProcessError),
    #[error(transparent)]
    Unconvertible(#[from] InputError),
}

/// Succeeds if `command` ends well and prints what `kesu-audit` prints for `proved`.
/// `certificate` is the file's own text, so that nothing in it has passed through kesu's parser.
pub(crate) fn confirm(
    command: &ExternalCommand,
    instance: &Instance,
    certificate: &str,
    proved: &Proved,
    budget: &Budget,
) -> Result<(), Unconfirmed> {
    let write_instance = instance.nfa_json_writer(Reader::SecondChecker)?;
    let run = || {
        let workspace = Workspace::new()?;
        let mut file = BufWriter::new(File::create(workspace.path(INSTANCE))?);
        write_instance(&mut file).and_then(|()| file.flush())?;
        fs::write(workspace.path(CERTIFICATE), certificate)?;
        workspace.run_on(command, &[INSTANCE, CERTIFICATE], budget)
    };
    let output = run()?;
    let dissent = |what| Err(Unconfirmed::Dissent { program: quoted(command.program()), what });

    let text = String::from_utf8_lossy(&output.stdout);
    let first = text.lines().next().unwrap_or_default().trim_end();
    let said = match first {
        "" => "nothing".to_owned(),
        _ => format!("`{:.SHOWN$}`", Visible(first).to_string()),
    };
    if !output.status.success() {
        return dissent(format!("does not accept it: it prints {said} ({})", output.ending()));
    }
    // The converted automaton is narrowed already, so the claim about it is the bare one.
    let expected = format!("proved: {}", proved.claim());
    if first.split(';').next() != Some(&expected) {
        return dissent(format!("prints {said}, and not `{expected}`"));
    }
    let letters =
        text.lines().find_map(|line| line.trim().strip_prefix("letters ")?.trim().parse().ok());
    match letters {
        Some::<usize>(count) if count != proved.letters() => {
            dissent(format!("counts {count} letters, and not {}", proved.letters()))
        }
        _ => Ok(()),
    }
}
