//! The command line of someone else's program, which no shell ever sees.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use itertools::Itertools;

use crate::model::quoted;

/// A program and its arguments. It parses from a line that is split as a shell would split it,
/// but no shell ever runs, so nothing in it is expanded. On Windows a backslash is no escape.
///
/// ```
/// let mut options = kesu::Options::default();
/// options.sat_solver = Some("cadical -q {} {drat}".parse()?);
/// # Ok::<(), kesu::ParseCommandError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalCommand {
    words: Vec<String>,
}

/// A command line is empty, has an open quote, or needs a shell.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseCommandError(String);

impl FromStr for ExternalCommand {
    type Err = ParseCommandError;

    fn from_str(line: &str) -> Result<Self, Self::Err> {
        let words = split(line, cfg!(windows)).filter(|words| !words.is_empty());
        let words = words
            .ok_or_else(|| ParseCommandError("the command is empty or has an open quote".into()))?;
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        if words[0].split_once('=').is_some_and(|(name, _)| is_name(name)) {
            let first = quoted(&words[0]);
            return Err(ParseCommandError(format!(
                "no shell runs the command, so {first} sets nothing; put `env` before it"
            )));
        }
        match shell_sign(line) {
            Some(sign) => Err(ParseCommandError(format!(
                "no shell runs the command, so `{sign}` would be a plain argument; put the command in a script, \
                 or write it as in `sh -c 'solver < \"$0\" | filter' {{}}`"
            ))),
            None => Ok(ExternalCommand { words }),
        }
    }
}

/// The first sign outside quotes with which a shell would redirect.
fn shell_sign(line: &str) -> Option<char> {
    let (mut quote, mut characters) = (None, line.chars());
    while let Some(c) = characters.next() {
        match (c, quote) {
            ('\\', None | Some('"')) if !cfg!(windows) => drop(characters.next()),
            ('\'' | '"', None) => quote = Some(c),
            _ if Some(c) == quote => quote = None,
            ('<' | '>' | '|', None) => return Some(c),
            _ => {}
        }
    }
    None
}

/// In a script, where braces have other uses, only these names are taken for placeholders.
const LIKELY_NAMES: [&str; 7] = ["proof", "drat", "lrat", "drup", "frat", "source", "cnf"];

fn split(line: &str, keeps_backslashes: bool) -> Option<Vec<String>> {
    // No argument can hold a NUL, so that can stand in for a backslash.
    let line = line.replace('\\', if keeps_backslashes { "\0" } else { "\\" });
    Some(shell_words::split(&line).ok()?.iter().map(|word| word.replace('\0', "\\")).collect())
}

impl fmt::Display for ExternalCommand {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&shell_words::join(&self.words))
    }
}

impl ExternalCommand {
    pub(crate) fn program(&self) -> &str {
        &self.words[0]
    }

    pub(super) fn arguments(&self) -> &[String] {
        &self.words[1..]
    }

    /// The first `{name}` that looks like a placeholder, and is none of those that are `known`.
    pub(crate) fn unknown_placeholder(&self, known: &[&str]) -> Option<String> {
        self.words.iter().find_map(|word| {
            let is_script = word.contains(char::is_whitespace);
            let openings =
                word.split('{').tuple_windows().filter(|(before, _)| !before.ends_with('$'));
            let mut names = openings.filter_map(|(_, after)| Some(after.split_once('}')?.0));
            let is_unknown = |name: &&str| {
                let is_likely = match is_script {
                    true => LIKELY_NAMES.contains(&&*name.to_ascii_lowercase()),
                    false => name.chars().all(|c| c.is_ascii_alphabetic()),
                };
                is_likely && !known.contains(name)
            };
            names.find(is_unknown).map(|name| format!("{{{name}}}"))
        })
    }

    /// With its own arguments alone.
    pub(crate) fn bare(&self) -> Command {
        let mut program = Command::new(self.program());
        program.args(&self.words[1..]);
        program
    }

    /// The file of the program, where the system would look for it.
    pub(crate) fn program_file(&self) -> Option<PathBuf> {
        let program = Path::new(self.program());
        let mut places = vec![program.to_owned()];
        if program.components().count() == 1 {
            let folders = std::env::var_os("PATH").unwrap_or_default();
            places = std::env::split_paths(&folders).map(|folder| folder.join(program)).collect();
        }
        let spellings =
            |path: PathBuf| [path.clone(), path.with_extension(std::env::consts::EXE_EXTENSION)];
        places.into_iter().flat_map(spellings).find(|path| path.is_file())
    }

    /// The program, and the arguments that name files, as a script's does after its interpreter.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let arguments = self.words[1..].iter().map(PathBuf::from).filter(|path| path.is_file());
        self.program_file().into_iter().chain(arguments).collect()
    }

    pub(crate) fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_only_a_shell_understands_is_refused_unless_it_is_quoted() {
        for line in ["a < {}", "a {}|b", "a 2>/dev/null", "N=1 a"] {
            assert!(line.parse::<ExternalCommand>().unwrap_err().0.contains("no shell"), "{line}");
        }
        for line in ["a '<' \"|\"", "sh -c 'a < \"$0\" | b'", "env N=1 a --b=c;d", "./a=b"] {
            assert!(line.parse::<ExternalCommand>().is_ok(), "{line}");
        }
    }

    #[test]
    fn a_misspelt_placeholder_is_told_from_other_braces() {
        let unknown = |line: &str| {
            line.parse::<ExternalCommand>().unwrap().unknown_placeholder(&["", "drat"])
        };
        assert_eq!(unknown("a {} --out={DRAT}").as_deref(), Some("{DRAT}"));
        assert_eq!(unknown("sh -c 'a {} {proof}'").as_deref(), Some("{proof}"));
        assert_eq!(unknown("sh -c 'a ${proof} {} | awk {print}' {drat} {1,2}"), None);
    }

    #[test]
    fn a_windows_path_keeps_its_backslashes() {
        let words = split(r#"C:\tools\x.exe "\\host\my files\" 'a\b' {}"#, true).unwrap();
        assert_eq!(words, [r"C:\tools\x.exe", r"\\host\my files\", r"a\b", "{}"]);
        assert_eq!(split(r"my\ solver {}", false).unwrap(), ["my solver", "{}"]);
    }
}
