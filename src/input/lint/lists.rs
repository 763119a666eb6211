//! Labels that look like several letters.

use foldhash::HashSet;
use itertools::Itertools;

use super::written::Written;
use crate::input::draft::Dialect;
use crate::input::drawing::wording::cut;
use crate::model::Warning;
use crate::model::labels::Labels;
use crate::model::names::spells_empty_move;
use crate::model::warning_list::Warnings;

/// What people put between letters. From `+` on, each is common inside a letter too.
const SEPARATORS: [&str; 8] = [",", "|", "\n", "+", "∪", ";", " or ", " "];

/// The parts of `label` between separators outside brackets and quotes, if there are several and none is empty.
fn parts<'a>(label: &'a str, separator: &str) -> Option<Vec<&'a str>> {
    let parts = label.contains(separator).then(|| cut(label, &[separator]))?;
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
        || parts(label, ",").is_some_and(|outer| outer == all)
            && letters.map(|part| part.contains('/')).all_equal()
}

fn input(label: &str) -> &str {
    label.split('/').next().unwrap_or(label).trim()
}

fn is_short(part: &&str) -> bool {
    part.chars().count() == 1
}

/// What all the labels of a file tell about each one.
struct Context<'a> {
    inputs: HashSet<&'a str>,
    /// Where `0,0` occurs, `0,1` is a tuple too: it has that length, and a part in common.
    in_tuples: HashSet<(usize, &'a str)>,
}

impl Context<'_> {
    fn is_known(&self, part: &&str) -> bool {
        self.inputs.contains(part)
    }

    fn is_list(&self, name: &str, separator: &str) -> bool {
        let Some(all) = parts(name, separator) else { return false };
        let is_letter = |part: &&str| is_short(part) || self.is_known(part);
        match separator {
            "," if all.iter().any(|&part| self.in_tuples.contains(&(all.len(), part))) => false,
            " " => all.iter().all(|part| is_short(part) && self.is_known(part)),
            "+" | "∪" | ";" | " or " => {
                all.iter().all(is_short) || all.iter().all(|part| self.is_known(part))
            }
            _ if all.iter().all(|part| part.contains('/')) => true,
            // The outputs of a Mealy machine are often sequences, so only its inputs count.
            _ if name.contains('/') => parts(input(name), separator).is_some_and(|parts| {
                parts.iter().all(is_short) || parts.iter().any(|part| self.is_known(part))
            }),
            _ => separator != "|" || name.contains(" | ") || all.iter().all(is_letter),
        }
    }

    /// Whether `all` has several words in one part, and no part that is a label elsewhere.
    fn is_prose(&self, all: &[&str]) -> bool {
        let has_words = |part: &&str| {
            let event = input(part).split(['[', '(']).next().unwrap_or("").trim();
            event.contains(char::is_whitespace) || event.is_empty()
        };
        all.iter().any(has_words) && !all.iter().any(|part| self.is_known(part))
    }

    /// `{a,b}`, unless the letters are sets, which the empty one shows.
    fn is_set(&self, name: &str) -> bool {
        let inside = name.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        let is_name = |part: &&str| !part.contains([' ', ':', '=', '"']);
        let is_list =
            inside.and_then(|it| parts(it, ",")).is_some_and(|all| all.iter().all(is_name));
        is_list && !["{}", "∅"].iter().any(|empty| self.is_known(empty))
    }
}

/// Warns of labels that look like several. `labels` is what the user has asked for, which settles the doubt.
pub(crate) fn warn(
    Written { names, dialect, places }: Written,
    labels: Option<Labels>,
    warnings: &mut Warnings,
) {
    let may_be_list = |name: &&str| {
        !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_/".contains(&byte))
    };
    if !names.iter().any(|name| may_be_list(&name)) {
        return;
    }
    let repeating =
        names.iter().filter_map(|name| parts(name, ",")).filter(|it| !it.iter().all_unique());
    let in_tuples = repeating.flat_map(|parts| std::iter::repeat(parts.len()).zip(parts)).collect();
    let context = Context { inputs: names.iter().map(input).collect(), in_tuples };
    // The flag cuts every label, and would take the place of `inputs` or `outputs`.
    let is_halved = labels.is_some_and(Labels::is_part);
    let can_cut = !is_halved && names.iter().all(is_plain_list);
    for (number, name) in names.iter().enumerate().filter(|(_, name)| may_be_list(name)) {
        let separator = SEPARATORS.into_iter().find(|separator| context.is_list(name, separator));
        let all = separator.and_then(|separator| parts(name, separator)).unwrap_or_default();
        let mend = match separator {
            None if !context.is_set(name) => continue,
            _ if dialect == Dialect::Regex => "join the names with `|`".to_owned(),
            // In `a,b/x` the output belongs to both inputs, so no cut gives the right letters.
            Some(separator) if all.iter().map(|part| part.contains('/')).all_equal() => {
                match separator {
                    "," if can_cut => "pass `--labels list` or `--split ,`".to_owned(),
                    "," => "pass `--split ,`".to_owned(),
                    other => format!("pass `--split '{}'`", other.replace('\n', "\\n")),
                }
            }
            _ => "write one transition for each".to_owned(),
        };
        let unit = if is_halved { "label" } else { "letter" };
        let is_prose = matches!(separator, Some("," | "\n")) && context.is_prose(&all);
        let warning = Warning::ListAsOne { name: name.into(), unit, mend };
        warnings.add(places.letter(number), warning.harmless_if(is_prose || labels.is_some()));
    }
}
