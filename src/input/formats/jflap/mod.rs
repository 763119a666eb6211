//! JFLAP files (`.jff`): finite automata and regexes.

mod automaton;
mod xml;

use self::xml::Kind;
use super::regex;
use crate::input::draft::Draft;
use crate::model::fault::Fault;
use crate::model::labels::Labels;
use crate::model::{Budget, Notation};

pub(crate) fn read(text: &str, labels: Option<Labels>, budget: &Budget) -> Result<Draft, Fault> {
    let for_elements = budget.fork();
    for_elements.hold(12 * text.len() as u64)?;
    let mut structure = xml::parse(text, budget)?;
    if structure.kind == Some(Kind::Regex) {
        return read_regex(text, structure.expression, budget);
    }
    if labels == Some(Labels::List) {
        for_elements.hold(96 * text.len() as u64)?;
        automaton::split_lists(&mut structure)?;
    }
    automaton::read(structure, budget)
}

fn read_regex(
    text: &str,
    expression: Option<(usize, String)>,
    budget: &Budget,
) -> Result<Draft, Fault> {
    let Some((start, expression)) = expression.filter(|it| !it.1.trim().is_empty()) else {
        return Err(Fault::syntax(
            0,
            "there is no <expression>, or it is empty; the empty word is `!`",
        ));
    };
    // Line breaks around it come from laying out the XML, since JFLAP's editor has one line.
    let trimmed = if expression.contains('\n') { expression.trim() } else { &expression };
    // Where entities make the file's text differ, every place is the expression's start.
    let is_verbatim = text.get(start..).is_some_and(|rest| rest.starts_with(&expression));
    let lead = expression.find(trimmed).unwrap_or(0);
    let outer = |offset| if is_verbatim { start + lead + offset } else { start };
    let mut draft = regex::read_as(trimmed, Notation::Jflap, true, budget).map_err(|fault| {
        let offset = outer(fault.offset.unwrap_or(0));
        fault.at(offset)
    })?;
    draft.relocate(outer);
    Ok(draft)
}
