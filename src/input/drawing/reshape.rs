//! What the options change in an automaton as it was read: its letters and its initial states.

use super::draft::{Dialect, Draft};
use super::error::{Fault, InputErrorKind};
use super::options::{Labels, ReadOptions};
use super::{labels, lint};
use crate::model::budget::Budget;
use crate::model::names::{quoted, suggestion};
use crate::model::nfa::State;
use crate::model::nfa_builder::NfaBuilder;
use crate::model::warning::Warning;

/// If letters are only halves of labels, this returns the automaton with its whole labels too.
pub(super) fn reshape(
    draft: &mut Draft,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Option<(NfaBuilder, Labels)>, Fault> {
    use {Dialect::*, Labels::*};
    let labels = match (draft.dialect, options.labels) {
        (Json | Dot | Mata | Code, Some(labels @ (Pairs | Inputs | Outputs | List))) => {
            Some(labels)
        }
        // These readers have seen to it.
        (Jflap, Some(List)) | (Bits, Some(Vectors | Classes)) | (_, None) => None,
        (_, Some(labels)) => {
            draft.warnings.add(None, Warning::IdleFlag(format!("--labels {}", labels.as_str())));
            None
        }
    };
    let labels = labels.or((draft.dialect == Dot).then_some(Pairs));
    match draft.dialect {
        _ if options.initial.is_empty() => {}
        Regex | Generated => draft.warnings.add(None, Warning::IdleFlag("--initial".into())),
        _ => {
            let named = options.initial.iter().map(|name| state_named(draft, name));
            let initial = named.collect::<Result<Vec<State>, Fault>>()?;
            if std::mem::replace(&mut draft.nfa.initial, initial) != draft.nfa.initial {
                draft.keys.changed = Some("initial states");
            }
        }
    }
    if labels != Some(List) && !matches!(draft.dialect, Generated | Bits) {
        lint::letters::lists(draft, labels);
    }
    let whole = labels.filter(|it| it.is_half()).map(|it| (draft.nfa.clone(), it));
    if let Some(labels) = labels {
        let before = draft.nfa.letters.names().clone();
        labels::apply(draft, labels, budget)?;
        let is_changed = before != *draft.nfa.letters.names();
        draft.keys.changed = is_changed.then_some("labels").or(draft.keys.changed);
    }
    // Its parts may still be lists, with another separator.
    if labels == Some(List) {
        lint::letters::lists(draft, labels);
    }
    lint::letters::oddities(draft);

    Ok(whole)
}

fn state_named(draft: &Draft, name: &str) -> Result<State, Fault> {
    draft.states.iter().position(|state| state == name).map(State::new).ok_or_else(|| {
        let hint = suggestion(name, draft.states.iter());
        Fault::new(
            InputErrorKind::Question,
            format!("--initial: there is no state {}{hint}", quoted(name)),
        )
    })
}
