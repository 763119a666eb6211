//! Outputs that must not be written.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::output::console::Failure;

/// Refuses outputs that would destroy an input or one another, and two readers of standard input.
pub(super) fn refuse_clashes<'a>(
    inputs: impl Iterator<Item = &'a PathBuf> + Clone,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let (dash, outputs) = (Path::new("-"), outputs.into_iter().collect_vec());
    if inputs.clone().filter(|&path| path == dash).count() > 1 {
        return Err(Failure::usage("standard input (-) can be read only once"));
    }
    if !outputs.iter().all_unique() {
        return Err(Failure::usage("two outputs have the same path"));
    }
    for output in outputs {
        if output == dash {
            return Err(Failure::usage(
                "an output file cannot be `-`; name a file, or /dev/stdout",
            ));
        }
        let whole = output.canonicalize().ok().filter(|whole| whole.is_file());
        if whole.is_some() && inputs.clone().any(|input| input.canonicalize().ok() == whole) {
            let name = output.display();
            return Err(Failure::usage(format!(
                "{name} is an input, and writing there would destroy it"
            )));
        }
    }
    Ok(())
}
