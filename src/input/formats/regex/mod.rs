//! Regexes, in each syntax.

mod bytes;
pub(crate) mod formal;

use crate::input::draft::Draft;
use crate::input::error::Fault;
use crate::input::options::Syntax;
use crate::model::budget::Budget;

pub(crate) fn read(regex: &str, syntax: Syntax, budget: &Budget) -> Result<Draft, Fault> {
    let regex = match syntax {
        Syntax::Formal => formal::parse(regex, budget)?,
        Syntax::Bytes => bytes::parse(regex, budget)?,
    };
    let warnings = regex.letters.names().iter().filter_map(formal::look_alike).collect();
    Ok(Draft { warnings, ..Draft::from_regex(regex, budget)? })
}
