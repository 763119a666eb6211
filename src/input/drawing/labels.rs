//! From the labels that a file has to letters: pairs, inputs, outputs, events and lists.

use crate::input::draft::Draft;
use crate::input::lint::lists::is_plain_list;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::labels::Labels;
use crate::model::wording::as_pair;
use crate::model::{Budget, Names, Warning, quoted};

/// Whole labels as reports spell them.
pub(crate) fn as_pairs(labels: &Names) -> Names {
    let mut spelled = Names::default();
    labels.iter().for_each(|label| _ = spelled.push(&as_pair(label)));
    spelled
}

/// The parts of a list.
pub(crate) fn list(label: &str, offset: Option<usize>) -> Result<Vec<&str>, Fault> {
    let parts: Vec<&str> = label.split(',').map(str::trim).collect();
    if parts.len() > 1 && parts.contains(&"") {
        let cause =
            format!("the list {} has an empty part; for an empty move write `ε`", quoted(label));
        return Err(Fault { offset, ..Fault::new(InputErrorKind::Syntax, cause) });
    }
    Ok(parts)
}

/// The letters that each label of `draft` gives, where `None` is an empty move.
pub(crate) fn letters(
    draft: &mut Draft,
    labels: Labels,
    budget: &Budget,
) -> Result<Vec<Vec<Option<String>>>, Fault> {
    let names = draft.nfa.letters.names();
    if labels == Labels::Outputs && names.len() > 0 && !names.iter().any(|it| it.contains('/')) {
        let cause = "no label has a `/`, so there are no outputs; leave out `--labels outputs`";
        return Err(Fault::new(InputErrorKind::Question, cause));
    }
    let is_spaced = names.iter().all(|label| label.contains(" / ") || !label.contains('/'));
    let mut letters = Vec::with_capacity(names.len());
    for (number, label) in names.iter().enumerate() {
        budget.spend(64 + label.len())?;
        let place = draft.places.letter(number);
        if matches!(labels, Labels::Inputs | Labels::Outputs)
            && has_slash_in_input(label, is_spaced)
        {
            draft.warnings.add(place, Warning::FirstSlash(label.to_owned()));
        }
        if labels == Labels::List && !is_plain_list(label) {
            draft.warnings.add(place, Warning::CutInsideLetter(label.to_owned()));
        }
        let parts = if labels == Labels::List { list(label, place)? } else { vec![label] };
        letters.push(
            parts.into_iter().map(|part| labels.letter(part, &draft.outline.wordings)).collect(),
        );
    }
    Ok(letters)
}

/// Whether the first of several slashes is likely part of the input: it begins a path, as in
/// `GET /a/200`, or it lacks the spaces that every label of the file has around one.
fn has_slash_in_input(label: &str, is_spaced: bool) -> bool {
    let Some((before, after)) = label.split_once('/') else { return false };
    let may_begin_path = before.is_empty() || before.ends_with(' ');
    let is_separator = may_begin_path && after.starts_with(' ');
    after.contains('/') && !is_separator && (is_spaced || may_begin_path)
}
