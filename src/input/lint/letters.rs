//! Letters that look like an empty move, a class, or one another.

use itertools::Itertools;
use unicode_normalization::char::is_combining_mark;

use super::alike::twins;
use super::written::Written;
use crate::input::draft::Dialect;
use crate::model::Warning;
use crate::model::warning_list::Warnings;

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

/// `Σ`, `Σ*` or `Σ \ {a}`, which textbooks write for any letter.
fn looks_like_alphabet(name: &str) -> bool {
    name.strip_prefix(['Σ', '∑']).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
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

/// Warns of letters that look like something else.
pub(crate) fn oddities(Written { names, dialect, places }: Written, warnings: &mut Warnings) {
    // The letters inside a regex's ranges have no place, and nobody typed them.
    let written = (0..names.len())
        .filter(|&number| {
            matches!(dialect, Dialect::Code | Dialect::Json) || places.letter(number).is_some()
        })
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
            _ if looks_like_class(name) || !is_greek && looks_like_alphabet(name) => {
                Warning::ClassAsLetter(name.to_owned())
            }
            _ => continue,
        };
        warnings.add(places.letter(number), warning);
    }
    for (number, warning) in twins(written, "letters") {
        warnings.add(places.letter(number), warning);
    }
}
