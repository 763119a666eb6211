//! JFLAP finite automata, with labels read as JFLAP's simulator reads them.

use foldhash::{HashMap, HashSet};

use super::xml::{StateElement, Structure, TransitionElement};
use crate::input::draft::{Dialect, Draft};
use crate::input::drawing::labels;
use crate::model::fault::Fault;
use crate::model::listing::Listing;
use crate::model::warning_list::Warnings;
use crate::model::{Budget, State, Warning, quoted};

/// With `--labels list`, each part of a label is a transition of its own.
pub(super) fn split_lists(structure: &mut Structure) -> Result<(), Fault> {
    for whole in std::mem::take(&mut structure.transitions) {
        for part in labels::list(whole.read.as_deref().unwrap_or(""), Some(whole.offset))? {
            let (from, to) = (whole.from.clone(), whole.to.clone());
            let read = (part != "ε").then(|| part.to_owned());
            structure.transitions.push(TransitionElement { offset: whole.offset, from, to, read });
        }
    }
    Ok(())
}

pub(super) fn read(mut structure: Structure, budget: &Budget) -> Result<Draft, Fault> {
    let mut listing = Listing::default();
    let states = add_states(&structure.states, &mut listing)?;

    // A longer label needs states of its own. Their names must not depend on the file's order.
    structure.transitions.sort_by(|a, b| (&a.from, &a.to, &a.read).cmp(&(&b.from, &b.to, &b.read)));
    let taken: HashSet<String> = listing.states.names().iter().map(str::to_owned).collect();
    let mut inner_names = (1u64..).map(|n| format!("~{n}")).filter(|name| !taken.contains(name));

    let mut warnings = Warnings::default();
    for TransitionElement { offset, from, to, read } in &structure.transitions {
        let end = |id: &Option<String>, tag: &str| {
            let id = id
                .as_deref()
                .ok_or_else(|| Fault::syntax(*offset, format!("this transition has no <{tag}>")))?;
            let unknown = || {
                Fault::syntax(
                    *offset,
                    format!("<{tag}> is {}, but no state has that id", quoted(id)),
                )
            };
            states.get(id).copied().ok_or_else(unknown)
        };
        let (mut from, to, label) =
            (end(from, "from")?, end(to, "to")?, read.as_deref().unwrap_or(""));
        let range = range_in(label);
        if let Some(oddity) = oddity(label, range) {
            warnings.add(*offset, Warning::JflapLabel(label.to_owned(), oddity));
        }
        let mut letters = range
            .map_or_else(|| label.chars().collect(), |(a, z)| Vec::from_iter(a..=z))
            .into_iter();
        if label.is_empty() {
            listing.nfa.add(from, None, to);
        }
        while let Some(c) = letters.next() {
            let letter = Some(listing.letter(c.encode_utf8(&mut [0; 4]), Some(*offset)));
            if range.is_some() || letters.len() == 0 {
                listing.nfa.add(from, letter, to);
            } else {
                let inner = listing.state(&inner_names.next().expect("names never run out"), None);
                listing.nfa.add(std::mem::replace(&mut from, inner), letter, inner);
            }
            listing.watch(budget)?;
        }
    }
    match listing.nfa.initial.len() {
        0 => warnings.add(None, Warning::NoInitialState),
        1 => {}
        _ => warnings.add(None, Warning::SeveralInitialStates),
    }
    let mut draft = Draft::from_listing(listing, Dialect::Jflap, budget)?;
    draft.warnings = warnings;
    Ok(draft)
}

/// States go by their names if those tell them apart, and otherwise by their ids.
fn add_states<'a>(
    elements: &'a [StateElement],
    listing: &mut Listing,
) -> Result<HashMap<&'a str, State>, Fault> {
    let names: HashSet<&String> = elements.iter().filter_map(|state| state.name.as_ref()).collect();
    let mut states = HashMap::default();
    for element in elements {
        let name = element.name.as_ref().filter(|_| names.len() == elements.len());
        let state = listing.state(name.unwrap_or(&element.id), Some(element.offset));
        if states.insert(element.id.as_str(), state).is_some() {
            return Err(Fault::syntax(
                element.offset,
                format!("two states have the id {}", quoted(&element.id)),
            ));
        }
        listing.nfa.initial.extend(element.is_initial.then_some(state));
        listing.nfa.finals.extend(element.is_final.then_some(state));
    }
    Ok(states)
}

/// JFLAP takes the first and third characters after a `[` as a range, and ignores the others.
fn range_in(label: &str) -> Option<(char, char)> {
    let mut after = label.split_once('[')?.1.chars();
    after.next().zip(after.nth(1))
}

/// How JFLAP's reading of a label differs from what its author probably meant.
fn oddity(label: &str, range: Option<(char, char)>) -> Option<&'static str> {
    match range {
        Some((first, last)) if last < first => Some("as a range that holds no letter"),
        Some((first, last)) if label == format!("[{first}-{last}]") => None,
        Some(_) => Some("as one range, with the rest ignored"),
        None if label.contains(['ε', 'ϵ', 'λ', 'Λ'])
            || matches!(label, "eps" | "epsilon" | "lambda") =>
        {
            Some("literally; an empty move has an empty label")
        }
        None if label.len() > 1 && label.contains(',') => {
            Some("literally, as its characters in sequence; for a choice, pass `--labels list`")
        }
        None if label.contains(char::is_whitespace) => {
            Some("literally, with white space as a letter")
        }
        None if label.len() > 1
            && (label.contains(['|', '+', '[']) || label.get(1..2) == Some("-")) =>
        {
            Some(
                "literally, as its characters in sequence; for a choice, draw one transition a letter",
            )
        }
        None => None,
    }
}
