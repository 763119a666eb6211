//! Outputs that must not be written.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::output::console::{self, Failure};
use super::output::kind::Kind;
use crate::system::destination::{Destination, Identity};

/// A file to write.
#[derive(Clone)]
pub(super) struct Output {
    pub(super) path: PathBuf,
    /// `None` if it gets another name where this one is taken.
    pub(super) kind: Option<Kind>,
}

impl Output {
    pub(super) fn of(path: &Path, kind: Kind) -> Self {
        Output { path: path.to_owned(), kind: Some(kind) }
    }
}

/// Refuses outputs that would destroy an input, a file of another kind or one another, and two readers of standard input.
/// If an output is `-`, reports go to standard error from now on.
pub(super) fn claim_files<'a>(
    inputs: impl Iterator<Item = &'a PathBuf> + Clone,
    outputs: &[Output],
) -> Result<(), Failure> {
    let refuse = |message: String| Err(Failure::usage(message));
    if inputs.clone().filter(|&path| path == Path::new("-")).count() > 1 {
        return refuse("standard input (-) can be read only once".into());
    }
    let streams = [Destination::Stdout, Destination::Stderr].map(|it| it.identity());
    let mut claimed: HashMap<Identity, &Path> = HashMap::default();
    let mut foreign = None;
    for Output { path: output, kind } in outputs {
        let name = output.display();
        let destination = Destination::of(output)
            .map_err(|error| Failure::usage(format!("cannot write {name}: {error}")))?;
        let identity = destination.identity();
        if matches!(destination, Destination::File(_)) && streams.contains(&identity) {
            return refuse(format!(
                "standard output or error already goes to {name}, and would be lost; pass - in its place, or name another file"
            ));
        }
        if let Some(other) = identity.and_then(|it| claimed.insert(it, output)) {
            let other = other.display();
            return refuse(format!("two outputs, {other} and {name}, are the same file"));
        }
        if let (Destination::File(file), Some(kind)) =
            (&destination, kind.filter(|_| foreign.is_none()))
            && !kind.may_replace(file)
        {
            let noun = kind.noun();
            foreign = Some(format!(
                "{name} exists and is no {noun}, so writing there would destroy it; name another file, or delete it first"
            ));
        }
        if output == Path::new("-") {
            console::move_reports_aside();
        }
    }
    let mut inputs = inputs.take_while(|_| !claimed.is_empty());
    match inputs.find_map(|input| claimed.get(&Identity::of_file(input)?)) {
        Some(output) => {
            refuse(format!("{} is an input, and writing there would destroy it", output.display()))
        }
        None => foreign.map_or(Ok(()), refuse),
    }
}
