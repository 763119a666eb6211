//! The command as it was typed, to build another one from.

use clap::Command;
use clap::parser::ValueSource;

use super::output::shell::typed;

pub(super) struct Invocation {
    command: String,
    /// Each argument that was given: its name in the code, and its words.
    arguments: Vec<(String, Vec<String>)>,
}

/// A path as an argument, which must not look like a flag.
pub(super) fn as_argument(path: &str) -> String {
    if path.starts_with('-') && path != "-" { format!("./{path}") } else { path.to_owned() }
}

impl Invocation {
    /// `cli` has accepted the process's arguments before.
    pub(super) fn of(mut cli: Command) -> Self {
        let matches = cli.get_matches_mut();
        let (name, matches) = matches.subcommand().expect("a command is required");
        let mut arguments = Vec::new();
        for argument in cli.find_subcommand(name).expect("it was matched").get_arguments() {
            let id = argument.get_id().as_str();
            if !matches.ids().any(|given| given == id)
                || matches.value_source(id) != Some(ValueSource::CommandLine)
            {
                continue;
            }
            let short = || argument.get_short().map(|letter| format!("-{letter}"));
            let flag = argument.get_long().map(|long| format!("--{long}")).or_else(short);
            let mut words = Vec::new();
            for value in matches.get_raw(id).into_iter().flatten().map(|it| it.to_string_lossy()) {
                match flag.clone() {
                    None => words.push(as_argument(&value)),
                    Some(flag) if !argument.get_action().takes_values() => words.push(flag),
                    Some(flag) if value.starts_with('-') => words.push(format!("{flag}={value}")),
                    Some(flag) => words.extend([flag, value.into_owned()]),
                }
            }
            arguments.push((id.to_owned(), words));
        }

        Invocation { command: name.to_owned(), arguments }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.arguments.iter().any(|(id, _)| id == name)
    }

    /// The command for a shell: the arguments whose names are `kept`, with `first` right after the instances, and then `last`.
    pub(super) fn line(
        &self,
        first: &[&str],
        kept: impl Fn(&str) -> bool,
        last: &[&str],
    ) -> String {
        let own = |is_instance: bool| {
            let chosen = self
                .arguments
                .iter()
                .filter(|(id, _)| kept(id))
                .filter(move |(id, _)| (id == "instances") == is_instance);
            chosen.flat_map(|(_, words)| words).map(String::as_str)
        };
        let words =
            ["kesu", &self.command].into_iter().chain(own(true)).chain(first.iter().copied());
        typed(words.chain(own(false)).chain(last.iter().copied()))
    }
}
