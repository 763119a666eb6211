//! Puts a certificate that kesu's checker has accepted to another checker.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};

use serde::Serialize;

use crate::certificate::checker::Proved;
use crate::input::formats::json::Reader;
use crate::model::fault::InputError;
use crate::model::{Budget, Instance, Visible, quoted};
use crate::system::{ExternalCommand, ProcessError, Workspace};

/// Stands in a command for the instance's own file, where that will do.
pub(crate) const SOURCE: &str = "{source}";

const CERTIFICATE: &str = "certificate.json";

/// The exit status with which a checker says that it could not tell.
const UNDECIDED: i32 = 3;

/// The exit status with which a checker says that it cannot read a file.
const MALFORMED: i32 = 2;

/// The most characters of the other checker's line that a message repeats.
const SHOWN: usize = 300;

/// Which file the other checker has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Read {
    Source,
    Converted,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Unconfirmed {
    /// It ran, and did not print the claim.
    #[error("the second checker {program} {what}")]
    Dissent { program: String, what: String },
    #[error("the second checker {program} could not tell ({ending})")]
    Undecided { program: String, ending: String },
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
) -> Result<Read, Unconfirmed> {
    let source = command.mentions(SOURCE).then(|| instance.plain_source(proved.digest(), budget));
    let run = |name: &str, write: &dyn Fn(&mut BufWriter<File>) -> io::Result<()>| {
        let workspace = Workspace::new()?;
        let mut file = BufWriter::new(File::create(workspace.path(name))?);
        write(&mut file)?;
        file.flush()?;
        fs::write(workspace.path(CERTIFICATE), certificate)?;
        let mut program = workspace.fill_in(command, (SOURCE, name), &[]);
        program.arg(workspace.path(CERTIFICATE));
        workspace.finish(program, budget)
    };
    let name = if instance.is_formula { "instance.cnf" } else { "instance.json" };
    let source = source.transpose()?.flatten();
    let on_source = source.map(|text| run(name, &|file| file.write_all(text.as_bytes())));
    // A stricter reader may refuse what kesu takes, such as a last clause without its 0. That is no rejection.
    let (read, output) = match on_source.transpose()? {
        Some(output) if output.status.code() != Some(MALFORMED) => (Read::Source, output),
        _ => {
            let write = instance.nfa_json_writer(Reader::SecondChecker)?;
            (Read::Converted, run("instance.json", &|file| write(file))?)
        }
    };
    let program = quoted(command.program());
    if output.status.code() == Some(UNDECIDED) {
        return Err(Unconfirmed::Undecided { program, ending: output.ending() });
    }
    let dissent = |what| Err(Unconfirmed::Dissent { program, what });

    let text = String::from_utf8_lossy(&output.stdout);
    let first = text.lines().next().unwrap_or_default().trim_end();
    let said = match first {
        "" => "nothing".to_owned(),
        _ => format!("`{:.SHOWN$}`", Visible(first).to_string()),
    };
    if !output.status.success() {
        return dissent(format!("does not accept it: it prints {said} ({})", output.ending()));
    }
    // Its first line has the bare claim, whatever narrows the instance.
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
        _ => Ok(read),
    }
}
