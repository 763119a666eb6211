//! Commands that a person can copy from a report into a POSIX shell.

use itertools::Itertools;

use crate::model::names::must_be_spelled_out;

/// A terminal must not be sent some characters, so `printf` makes a word that has any.
pub(crate) fn typed<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let octal = |c: char| match c {
        _ if must_be_spelled_out(c) || "%\\'-".contains(c) => {
            c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
        }
        _ => c.to_string(),
    };
    let word = |word: &str| {
        // A shell drops the line ends that a substitution ends in, and `IFS` ends in one.
        let start = word.trim_end_matches('\n');
        let ends = "${IFS#??}".repeat(word.len() - start.len());
        match word.contains(must_be_spelled_out) {
            true => format!("\"$(printf '{}'){ends}\"", start.chars().map(octal).format("")),
            false => shell_words::quote(word).into_owned(),
        }
    };
    words.into_iter().map(word).join(" ")
}
