//! Look-around, word boundaries and anchors, as a product of automata.
//!
//! The regex is first built as usual, with a marked empty move for each assertion, and so is each
//! assertion's body ([`piece`]). A state of the [`product`] is then a state of the main piece, with what
//! is known of the bytes before it and what is demanded of those after it ([`position`]).
//!
//! Certificates name the product's states, so the construction (`docs/encoding.md`) must not change.

mod blame;
mod conditions;
mod piece;
mod position;
mod product;

use self::conditions::Overflow;
pub(super) use self::piece::{Assertion, Direction, Marked};
use self::product::Product;
use crate::input::draft::Draft;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::listing::admit;
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Origin, Warning, quoted};

pub(super) fn draft(
    pattern: &str,
    marked: Marked,
    mut warnings: Warnings,
    budget: &Budget,
) -> Result<Draft, Fault> {
    let work = budget.fork();
    let pieces = marked.pieces(&work)?;
    let mut product = Product::new(&pieces, &work);
    let explored = product.explore().map_err(|overflow| match overflow {
        Overflow::Exhausted(cause) => Fault::from(cause),
        Overflow::TooLarge => Fault::new(InputErrorKind::Limit, "the automaton would be too large"),
    });
    let admitted = explored.and_then(|()| {
        let (states, transitions) = product.trim();
        admit(states, transitions, 0, budget)
    });
    if let Err(mut fault) = admitted {
        let span = marked.assertions[blame::culprit(&product).index()].span.clone();
        fault.cause += &format!(
            "; the assertion {} multiplies its states, so shorten what that looks at, or leave it out",
            quoted(&pattern[span.clone()])
        );
        return Err(fault.at(span.start));
    }
    let (nfa, states) = product.spell_out(budget)?;
    if nfa.finals.is_empty() && pieces.main.has_word() {
        let first = marked.assertions.iter().map(|assertion| assertion.span.start).min();
        warnings.add(first, Warning::AssertionsLeaveNoWord);
    }
    Ok(Draft { warnings, ..Draft::generated(nfa, states, Origin::RegexWithAssertions) })
}
