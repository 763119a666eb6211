//! Letters that look like an empty move, a list, a class, or one another.

use foldhash::HashSet;
use itertools::Itertools;
use unicode_normalization::char::is_combining_mark;

use super::alike::twins;
use crate::input::draft::{Dialect, Draft};
use crate::input::drawing::wording::cut;
use crate::model::Warning;
use crate::model::labels::Labels;
use crate::model::names::spells_empty_move;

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

pub(crate) fn looks_empty(name: &str, dialect: Dialect) -> bool {
    if name.len() > 100 {
        return false;
    }
    // A transducer's empty move is empty on both sides.
    if let Some((input, output)) = name.split_once(['/', ':']).filter(|it| *it != ("", "")) {
        return [input, output].iter().all(|half| is_empty_sign(half, dialect));
    }
    is_empty_sign(name, dialect)
}

fn is_empty_sign(name: &str, dialect: Dialect) -> bool {
    let bare = name.trim_matches(['<', '>', '@', '\\', '$', '_', ' ']).to_lowercase();
    match dialect {
        // A regex's own signs have their own warnings, and `<λ>` is how one says that λ is meant.
        Dialect::Regex => bare.is_ascii() && EMPTY_MOVES.contains(&bare.as_str()),
        Dialect::Json if name == "null" => true,
        _ => EMPTY_MOVES.contains(&bare.as_str()) || name.is_empty(),
    }
}

/// `48..57`, `'a'..'z'` or `b-\uffff`.
fn looks_like_span(name: &str) -> bool {
    let is_code = |end: &str| end.len() == 6 && end.starts_with("\\u");
    let is_character = |end: &str| end.trim_matches('\'').chars().count() == 1 || is_code(end);
    let is_number = |end: &str| end.parse::<i64>().is_ok();
    match (name.split_once(".."), name.split_once('-')) {
        (Some((low, high)), _) => [low, high].iter().all(|it| is_character(it) || is_number(it)),
        (_, Some((low, high))) => is_character(low) && is_code(high),
        _ => false,
    }
}

/// `[a-c]`, `[^a]`, `a-zA-Z` or a span, with or without an output.
fn looks_like_class(name: &str) -> bool {
    let name = name.split_once('/').filter(|it| !it.1.ends_with(']')).map_or(name, |it| it.0);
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
        None if name.is_empty() => false,
        None => {
            name.chars().count().is_multiple_of(3) && name.chars().tuples().all(is_range)
                || looks_like_span(name)
        }
    }
}

/// The parts of `label` between separators outside brackets and quotes, if there are several and none is empty.
fn parts(label: &str, separator: char) -> Option<Vec<&str>> {
    let parts = label.contains(separator).then(|| cut(label, &[separator.to_string()]))?;
    // `--split` does not take angles for brackets, but `<a,b>` is no sign of a list.
    let opens_angle = |part: &str| part.matches('<').count() > part.matches('>').count();
    let is_list = parts.len() > 1 && !parts.contains(&"");
    (is_list && !(opens_angle(parts[0]) && label.contains('>'))).then_some(parts)
}

/// Whether every comma of `label` stands between two whole letters, unlike in `f(x,y)` or `a,b/out`.
pub(crate) fn is_plain_list(label: &str) -> bool {
    let all = label.split(',').map(str::trim).collect_vec();
    let letters = all.iter().filter(|part| !spells_empty_move(part));
    all.len() == 1
        || parts(label, ',').is_some_and(|outer| outer == all)
            && letters.map(|part| part.contains('/')).all_equal()
}

/// Warns of labels that look like several. They are to be read as `labels` says.
pub(crate) fn lists(draft: &mut Draft, labels: Option<Labels>) {
    let names = draft.nfa.letters.names();
    if !names.iter().any(|name| name.contains([',', '|', '\n'])) {
        return;
    }
    let input = |label: &'_ str| label.split('/').next().unwrap_or(label).trim().to_owned();
    let inputs: HashSet<String> = names.iter().map(input).collect();
    // Where `0,0` occurs, `0,1` is a tuple too: it has that length, and a part in common.
    let repeating =
        names.iter().filter_map(|name| parts(name, ',')).filter(|it| !it.iter().all_unique());
    let in_tuples: HashSet<(usize, &str)> =
        repeating.flat_map(|parts| std::iter::repeat(parts.len()).zip(parts)).collect();
    let is_tuple = |name| {
        parts(name, ',')
            .is_some_and(|all| all.iter().any(|&it| in_tuples.contains(&(all.len(), it))))
    };
    let is_short = |part: &&str| part.chars().count() == 1;
    // The flag cuts every label, and would take the place of `inputs` or `outputs`.
    let is_halved = labels.is_some_and(Labels::is_part);
    let can_cut = !is_halved && names.iter().all(is_plain_list);
    for (number, name) in names.iter().enumerate() {
        let is_list = |separator| match parts(name, separator) {
            None => false,
            Some(all) if all.iter().all(|part| part.contains('/')) => true,
            // The outputs of a Mealy machine are often sequences, so only its inputs count.
            Some(_) if name.contains('/') => parts(&input(name), separator).is_some_and(|parts| {
                parts.iter().all(is_short) || parts.iter().any(|&part| inputs.contains(part))
            }),
            Some(all) => {
                separator != '|'
                    || name.contains(" | ")
                    || all.iter().all(|part| is_short(part) || inputs.contains(*part))
            }
        };
        let fits = |&separator: &char| is_list(separator) && !(separator == ',' && is_tuple(name));
        let Some(separator) = [',', '|', '\n'].into_iter().find(fits) else { continue };
        // In `a,b/x` the output belongs to both inputs, so no cut gives the right letters.
        let are_alike = |all: Vec<&str>| all.iter().map(|part| part.contains('/')).all_equal();
        let mend = match separator {
            _ if draft.dialect == Dialect::Regex => "join the names with `|`",
            _ if !parts(name, separator).is_some_and(are_alike) => "write one transition for each",
            ',' if can_cut => "pass `--labels list` or `--split ,`",
            ',' => "pass `--split ,`",
            '|' => "pass `--split '|'`",
            _ => "pass `--split '\\n'`",
        };
        let unit = if is_halved { "label" } else { "letter" };
        let warning = Warning::ListAsOne { name: name.into(), unit, mend };
        draft.warnings.add(draft.places.letter(number), warning);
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
