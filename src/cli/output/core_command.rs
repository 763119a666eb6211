//! The `verify` command that proves what `why` found.

use super::body::Body;
use crate::cli::flags::values::{SYNTAXES, spell_letters};
use crate::input::ReadOptions;
use crate::reduction::letter_name;
use crate::solve::{Core, Report};

/// A list of more bytes than this is left out if that changes nothing. Windows' shell takes no longer line.
const LONG_LIST: usize = 8_000;

/// Linux takes no argument of over 128 KiB, and macOS no command of over 1 MiB.
const LONGEST_ARGUMENT: usize = 100_000;
const LONGEST_COMMAND: usize = 900_000;

/// The note for a core that has no command.
pub(crate) const TOO_LONG: &str = "the core is too long for a command; to prove it, give its letters as `only` in the instance that `kesu convert` prints, and verify that";

pub(crate) fn can_run(words: &[String]) -> bool {
    words.iter().map(String::len).sum::<usize>() <= LONGEST_COMMAND
}

/// `--only` with `letters`, as often as it takes to keep each argument short enough.
fn only(letters: &[String]) -> Vec<String> {
    let mut lists: Vec<String> = Vec::new();
    for spelled in letters.chunks(1).map(spell_letters) {
        match lists.last_mut().filter(|list| list.len() + spelled.len() < LONGEST_ARGUMENT) {
            Some(list) => list.extend([",", &spelled]),
            None => lists.push(spelled),
        }
    }
    lists.into_iter().flat_map(|list| ["--only".to_owned(), list]).collect()
}

fn name_of<T: PartialEq>(table: &[(&str, T)], value: Option<T>) -> Option<String> {
    table.iter().find(|row| Some(&row.1) == value.as_ref()).map(|row| row.0.to_owned())
}

#[derive(Default)]
pub(crate) struct CoreCommand(pub(crate) Option<Vec<String>>);

impl Body for CoreCommand {
    fn command(&self) -> Option<&[String]> {
        self.0.as_deref()
    }
}

/// It reads the instance as `options` did, over just the core's letters.
pub(crate) fn proof_of_core(
    report: &Report,
    regex: Option<&str>,
    options: &ReadOptions,
) -> Option<Vec<String>> {
    let letters = match report.core.as_ref()? {
        Core::Letters(letters) => letters.clone(),
        Core::Clauses(clauses) => clauses.iter().map(|number| letter_name(number - 1)).collect(),
    };
    let mut words = vec!["kesu".to_owned(), "verify".to_owned()];
    match (regex, &*report.instance) {
        (Some(regex), _) => words.extend(["--regex".to_owned(), regex.to_owned()]),
        (_, name) if name.starts_with('-') && name != "-" => words.push(format!("./{name}")),
        (_, name) => words.push(name.to_owned()),
    }
    words.extend(options.declared_alphabet.then(|| "--declared-alphabet".to_owned()));
    words.extend(options.quantifier.map(|_| "--exists".to_owned()));
    words.extend(options.all_final.then(|| "--all-final".to_owned()));
    words.extend(options.internal.then(|| "--internal".to_owned()));
    for (flag, values) in [
        ("--initial", &options.initial),
        ("--final", &options.finals),
        ("--any", &options.any),
        ("--split", &options.split),
        ("--var", &options.variables.iter().map(ToString::to_string).collect()),
        ("--free", &options.free),
        ("--allow", &options.allow.iter().map(ToString::to_string).collect()),
        ("--events", &options.events),
    ] {
        words.extend(values.iter().map(|value| format!("{flag}={value}")));
    }
    for (flag, value) in [
        ("--format", options.format.map(|format| format.name().to_owned())),
        ("--diagram", options.diagram.map(|number| number.to_string())),
        ("--syntax", name_of(&SYNTAXES, options.syntax)),
        ("--labels", options.labels.map(|labels| labels.as_str().to_owned())),
        ("--alphabet", options.alphabet.as_deref().map(spell_letters)),
        ("--length", options.length.map(|length| length.to_string())),
        ("-k", report.question?.k.map(|k| k.to_string())),
    ] {
        words.extend(value.into_iter().flat_map(|value| [flag.to_owned(), value]));
    }
    let is_whole = report.letters == Some(letters.len());
    let is_long = letters.iter().map(String::len).sum::<usize>() > LONG_LIST;
    words.extend(only(if is_whole && is_long {
        options.only.as_deref().unwrap_or_default()
    } else {
        &letters
    }));
    Some(words)
}
