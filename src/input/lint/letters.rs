//! Letters that look like an empty move, a list, a class, or one another.

use foldhash::HashSet;
use itertools::Itertools;
use unicode_normalization::char::is_combining_mark;

use super::alike::twins;
use crate::input::draft::{Dialect, Draft};
use crate::model::warning::Warning;

/// How other tools write an empty move, in lower case and without `<…>`, `@` or `\`.
const EMPTY_MOVES: [&str; 13] = [
    "ε",
    "ϵ",
    "ɛ",
    "𝜀",
    "𝜖",
    "λ",
    "τ",
    "eps",
    "epsilon",
    "varepsilon",
    "lambda",
    "tau",
    "&epsilon;",
];

fn looks_empty(name: &str, dialect: Dialect) -> bool {
    let bare = name.trim_matches(['<', '>', '@', '\\', '$', '_', ' ']).to_lowercase();
    match dialect {
        // A regex's own signs have their own warnings, and `<λ>` is how one says that λ is meant.
        Dialect::Regex => bare.is_ascii() && EMPTY_MOVES.contains(&bare.as_str()),
        Dialect::Json if name == "null" => true,
        _ => EMPTY_MOVES.contains(&bare.as_str()) || name.is_empty(),
    }
}

/// `[a-c]`, `[^a]` or `a-z`.
fn looks_like_class(name: &str) -> bool {
    let is_range = |window: (char, char, char)| {
        let same_sort = [char::is_ascii_digit, char::is_ascii_lowercase, char::is_ascii_uppercase]
            .iter()
            .any(|is| is(&window.0) && is(&window.2));
        matches!(window.1, '-' | '–') && same_sort && window.0 < window.2
    };
    match name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(inside) => {
            // In `[log-in]` most characters are not the ends of a range.
            let ranges = inside.chars().tuple_windows().filter(|&it| is_range(it)).count();
            let others = inside.chars().filter(char::is_ascii_alphanumeric).count();
            inside.starts_with('^') || ranges > 0 && others <= 2 * ranges + 2
        }
        None => name.chars().collect_tuple().is_some_and(is_range),
    }
}

/// The parts of `label` between separators outside brackets, if there are several and none is empty.
fn parts(label: &str, separator: char) -> Option<Vec<&str>> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i64::from("([{<".contains(c)) - i64::from(")]}>".contains(c));
        c == separator && depth <= 0
    };
    let parts = label.contains(separator).then(|| label.split(is_separator).map(str::trim))?;
    Some(parts.collect_vec()).filter(|parts| parts.len() > 1 && !parts.contains(&""))
}

/// Warns of whole labels that look like several.
pub(crate) fn lists(draft: &mut Draft) {
    let names = draft.nfa.letters.names();
    if !names.iter().any(|name| name.contains([',', '|', '\n'])) {
        return;
    }
    let input = |label: &'_ str| label.split('/').next().unwrap_or(label).trim().to_owned();
    let inputs: HashSet<String> = names.iter().map(input).collect();
    // Where `0,0` occurs, commas make tuples.
    let has_tuples =
        names.iter().filter_map(|name| parts(name, ',')).any(|parts| !parts.iter().all_unique());
    let is_short = |part: &&str| part.chars().count() == 1;
    for (number, name) in names.iter().enumerate() {
        let is_list = |separator| match parts(name, separator) {
            None => false,
            Some(all) if all.iter().all(|part| part.contains('/')) => true,
            // The outputs of a Mealy machine are often sequences, so only its inputs count.
            Some(_) if name.contains('/') => parts(&input(name), separator).is_some_and(|parts| {
                parts.iter().all(is_short) || parts.iter().any(|&part| inputs.contains(part))
            }),
            Some(all) => separator != '|' || all.iter().all(is_short),
        };
        let mend = match draft.dialect {
            _ if !(is_list(',') && !has_tuples || is_list('|') || is_list('\n')) => continue,
            Dialect::Regex => "join the names with `|`",
            _ if is_list(',') && name.split(',').map(|it| it.contains('/')).all_equal() => {
                "pass `--labels list`"
            }
            _ => "write one transition for each",
        };
        draft.warnings.add(draft.places.letter(number), Warning::ListAsLetter(name.into(), mend));
    }
}

/// Warns of letters that look like something else.
pub(crate) fn oddities(draft: &mut Draft) {
    let (dialect, places) = (draft.dialect, &draft.places);
    let names = draft.nfa.letters.names();
    // The letters inside a regex's ranges have no place, and nobody typed them.
    let written = (0..names.len())
        .filter(|&number| dialect == Dialect::Code || places.letter(number).is_some())
        .map(|number| (number, names.get(number)));
    let is_greek = written.clone().any(|(_, name)| ["α", "β", "γ", "δ", "μ"].contains(&name));
    for (number, name) in written.clone() {
        let warning = match (name.chars().exactly_one(), dialect) {
            (Ok(c), _) if is_combining_mark(c) => Warning::Combining(c),
            (Ok('λ' | 'Λ' | 'τ'), _) if is_greek => continue,
            // Its reader warns of whole labels, which these letters are cut from.
            (_, Dialect::Jflap) => continue,
            _ if looks_empty(name, dialect) => Warning::EmptyAsLetter(
                name.to_owned(),
                match dialect {
                    Dialect::Mata => "name it on an `%Epsilon` line",
                    Dialect::Json => "write null, without quotes",
                    _ => "write `ε` (U+03B5)",
                },
            ),
            _ if looks_like_class(name) => Warning::ClassAsLetter(name.to_owned()),
            _ => continue,
        };
        draft.warnings.add(places.letter(number), warning);
    }
    for (number, warning) in twins(written, "letters") {
        draft.warnings.add(places.letter(number), warning);
    }
}
