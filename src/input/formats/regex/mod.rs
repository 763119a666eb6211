//! Regexes, in each syntax.

mod assertions;
mod bytes;
mod bytes_advice;
mod bytes_doubts;
mod class_signs;
mod doubts;
mod formal;
mod letters;
mod look_around;

use crate::input::draft::{Dialect, Draft};
use crate::input::options::Syntax;
use crate::model::fault::Fault;
use crate::model::listing::Places;
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Notation};

pub(crate) use self::letters::parse_word;

/// Reads `text` in `syntax`, or in the default one if nobody stated it.
pub(crate) fn read(text: &str, syntax: Option<Syntax>, budget: &Budget) -> Result<Draft, Fault> {
    let notation = match syntax.unwrap_or_default() {
        Syntax::Formal => Notation::Formal,
        Syntax::Textbook => Notation::Textbook,
        Syntax::Bytes => Notation::Bytes,
    };
    read_as(text, notation, syntax.is_some(), budget)
}

pub(super) fn read_as(
    text: &str,
    notation: Notation,
    is_stated: bool,
    budget: &Budget,
) -> Result<Draft, Fault> {
    let mut warnings = Warnings::default();
    doubts::slashes(text, &mut warnings);
    if notation == Notation::Bytes {
        let marked = bytes::parse(text, &mut warnings, budget)?;
        if !marked.assertions.is_empty() {
            return assertions::draft(text, marked, warnings, budget);
        }
        return Ok(Draft { warnings, ..Draft::from_regex(marked.regex, budget)? });
    }
    let mut places = Places::default();
    let regex = formal::parse(text, notation, is_stated, &mut warnings, &mut places, budget)?;
    Ok(Draft { warnings, places, dialect: Dialect::Regex, ..Draft::from_regex(regex, budget)? })
}
