//! What the options change in an automaton as it was read: its ends, its edges and its letters.

use super::draft::{Dialect, Draft};
use super::drawing::picture::Drawing;
use super::drawing::{automaton, labels};
use super::lint::{self, Written};
use super::options::ReadOptions;
use crate::model::fault::Fault;
use crate::model::labels::Labels;
use crate::model::listing::Meanings;
use crate::model::warning_list::Warnings;
use crate::model::{Budget, DoubtName, Names, NfaBuilder, State, Warning};

/// The automaton with its whole labels, where letters hide some part of them.
pub(crate) struct Whole {
    pub(crate) nfa: NfaBuilder,
    pub(crate) meanings: Meanings,
}

pub(crate) fn reshape(
    draft: &mut Draft,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Option<Whole>, Fault> {
    use {Dialect::*, Labels::*};
    let options = without_idle(draft, options);
    let is_touched = options.labels.is_some_and(Labels::is_made_up)
        || options.all_final
        || [&options.initial, &options.finals, &options.any, &options.split]
            .iter()
            .any(|names| !names.is_empty());
    if !options.initial.is_empty() {
        draft.warnings.settle(DoubtName::UnclearStart);
    }
    if !options.finals.is_empty() || options.all_final {
        draft.warnings.settle(DoubtName::UnclearFinal);
    }
    if is_touched && !draft.dialect.is_drawn() {
        redraw(draft, &options, budget)?;
    }
    let labels = match (draft.dialect, options.labels) {
        // These readers have seen to it.
        (Jflap, Some(List)) | (Bits, Some(Vectors | Classes)) => None,
        (dialect, labels) => labels.or(dialect.is_drawn().then_some(Pairs)),
    };
    if let Some(mut meanings) = draft.meanings.take() {
        if draft.dialect.is_drawn() {
            meanings.labels = labels::as_pairs(&meanings.labels);
        }
        return read_through(draft, meanings, budget).map(Some);
    }

    if labels != Some(List) && !matches!(draft.dialect, Generated | Bits) {
        lint_with(draft, |written, warnings| lint::lists::warn(written, options.labels, warnings));
    }
    let mut whole = None;
    if let Some(labels) = labels {
        let before = draft.nfa.letters.names().clone();
        let letters = labels::letters(draft, labels, budget)?;
        if labels.is_part() {
            whole = Some(read_through(
                draft,
                Meanings::of_parts(labels::as_pairs(&before), letters),
                budget,
            )?);
        } else {
            draft.replace_letters(&letters, budget)?;
        }
        let is_changed = before != *draft.nfa.letters.names();
        draft.keys.changed = is_changed.then_some("labels").or(draft.keys.changed);
    }
    // Its parts may still be lists, with another separator.
    if labels == Some(List) {
        lint_with(draft, |written, warnings| lint::lists::warn(written, options.labels, warnings));
    }
    lint_with(draft, lint::letters::oddities);
    Ok(whole)
}

fn lint_with(draft: &mut Draft, lint: impl FnOnce(Written, &mut Warnings)) {
    let Draft { nfa, dialect, places, warnings, .. } = draft;
    lint(Written { names: nfa.letters.names(), dialect: *dialect, places }, warnings);
}

/// Gives `draft` the letters of `meanings`, and returns what it was.
fn read_through(draft: &mut Draft, meanings: Meanings, budget: &Budget) -> Result<Whole, Fault> {
    let nfa = draft.nfa.clone();
    let letters: Vec<_> = meanings.of.iter().map(|it| std::slice::from_ref(&it.letter)).collect();
    draft.replace_letters(&letters, budget)?;
    Ok(Whole { nfa, meanings })
}

/// `options` without the flags that mean nothing for this kind of input, each of which gets a warning.
fn without_idle(draft: &mut Draft, options: &ReadOptions) -> ReadOptions {
    use {Dialect::*, Labels::*};
    let (mut options, dialect) = (options.clone(), draft.dialect);
    let has_states = !matches!(dialect, Regex | Generated);
    let has_texts = dialect.has_texts();
    let is_coded = matches!(dialect, Scxml | Walker);
    let idle_labels = options.labels.take_if(|labels| match labels {
        Pairs | Inputs | Outputs | Events => !has_texts,
        List => !has_texts && dialect != Jflap,
        Vectors | Classes => dialect != Bits,
        Transitions | States | Moves => !has_states,
    });
    let mut idle = Vec::from_iter(idle_labels.map(|it| format!("--labels {}", it.as_str())));
    for (flag, names, applies) in [
        ("--initial", &mut options.initial, has_states),
        ("--final", &mut options.finals, has_states),
        ("--any", &mut options.any, has_states && !is_coded),
        ("--split", &mut options.split, has_texts && !is_coded),
        ("--free", &mut options.free, dialect.is_drawn()),
        ("--events", &mut options.events, dialect == Scxml),
    ] {
        if !applies && !std::mem::take(names).is_empty() {
            idle.push(flag.to_owned());
        }
    }
    if !has_states && std::mem::take(&mut options.all_final) {
        idle.push("--all-final".to_owned());
    }
    if dialect != Chart && std::mem::take(&mut options.internal) {
        idle.push("--internal".to_owned());
    }
    if !dialect.is_drawn() && !std::mem::take(&mut options.variables).is_empty() {
        idle.push("--var".to_owned());
    }
    // A file of another format holds one automaton, which is its first.
    if dialect != Chart && options.diagram.is_some_and(|number| number.get() > 1) {
        idle.push("--diagram".to_owned());
    }
    idle.into_iter().for_each(|flag| draft.warnings.add(None, Warning::IdleFlag(flag)));
    options
}

/// Takes a listed automaton along the path of drawings.
fn redraw(draft: &mut Draft, options: &ReadOptions, budget: &Budget) -> Result<(), Fault> {
    fn outline(draft: &Draft) -> ([Vec<String>; 2], usize, Names) {
        let names = |states: &Vec<State>| {
            let mut names: Vec<_> =
                states.iter().map(|it| draft.states.get(it.index()).into()).collect();
            names.sort_unstable();
            names.dedup();
            names
        };
        let nfa = &draft.nfa;
        (
            [&nfa.initial, &nfa.finals].map(names),
            nfa.transition_count(),
            nfa.letters.names().clone(),
        )
    }

    let before = outline(draft);
    let drawing = Drawing::of(draft, &budget.fork())?;
    let (new, _) = automaton::draft(drawing, &draft.empty_moves, options, budget)?;
    let after = outline(&new);
    let changes = [
        (before.2 != after.2 || new.meanings.is_some(), "labels"),
        (before.0[0] != after.0[0], "initial states"),
        (before.0[1] != after.0[1], "final states"),
        (before.1 != after.1 || !options.any.is_empty(), "transitions"),
    ];
    let (mut keys, notes) = (std::mem::take(&mut draft.keys), std::mem::take(&mut draft.notes));
    keys.changed = changes.iter().find(|change| change.0).map(|change| change.1).or(keys.changed);
    keys.declared.take_if(|_| changes[0].0);
    *draft = Draft { keys, notes, ..new };
    Ok(())
}
