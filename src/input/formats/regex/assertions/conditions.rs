//! Conditions on the rest of the word, as Boolean functions.
//!
//! There is a variable for each state of a look-ahead's body. It says that the body can go on from
//! there by reading the next byte, and reach its end. Equal functions are equal values, which is what
//! keeps the product finite however deeply assertions are nested.

use crate::input::formats::diagram::{self, Diagrams, MAX_VARIABLES};
use crate::model::{Budget, Exhausted};

pub(super) type Condition = diagram::Node;

pub(super) const FALSE: Condition = diagram::FALSE;
pub(super) const TRUE: Condition = diagram::TRUE;

/// The most nodes that all conditions together may have.
const MOST_NODES: usize = 2_000_000;

/// Why a product is not finished.
#[derive(Debug)]
pub(super) enum Overflow {
    /// It is past a fixed limit.
    TooLarge,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Overflow {
    fn from(cause: Exhausted) -> Self {
        Overflow::Exhausted(cause)
    }
}

pub(super) struct Conditions(Diagrams);

impl Conditions {
    pub(super) fn new(variables: usize, budget: &Budget) -> Self {
        Conditions(Diagrams::new(variables, budget))
    }

    pub(super) fn variable(&mut self, variable: usize) -> Condition {
        self.0.variable(variable)
    }

    /// The first variable of `condition`, and what is left of it if that is false and if it is true.
    pub(super) fn split(&self, condition: Condition) -> Option<(usize, [Condition; 2])> {
        self.0.test(condition)
    }

    pub(super) fn not(&mut self, condition: Condition) -> Result<Condition, Overflow> {
        let result = self.0.not(condition)?;
        self.within_limits(result)
    }

    pub(super) fn and(&mut self, a: Condition, b: Condition) -> Result<Condition, Overflow> {
        let result = self.0.join(a, b, TRUE)?;
        self.within_limits(result)
    }

    pub(super) fn or(&mut self, a: Condition, b: Condition) -> Result<Condition, Overflow> {
        let result = self.0.join(a, b, FALSE)?;
        self.within_limits(result)
    }

    /// `if_true` where `test` holds, and `if_false` elsewhere.
    pub(super) fn choose(
        &mut self,
        test: Condition,
        [if_false, if_true]: [Condition; 2],
    ) -> Result<Condition, Overflow> {
        let (fails, holding) = (self.not(test)?, self.and(test, if_true)?);
        let failing = self.and(fails, if_false)?;
        self.or(holding, failing)
    }

    /// Whether it holds at the end of the word, where no byte follows and so every variable is false.
    pub(super) fn holds_at_end(&self, mut condition: Condition) -> bool {
        while let Some((_, [if_false, _])) = self.split(condition) {
            condition = if_false;
        }
        condition == TRUE
    }

    /// Work on conditions recurses on their height, so that is bounded too.
    fn within_limits(&self, condition: Condition) -> Result<Condition, Overflow> {
        if self.0.height(condition) > MAX_VARIABLES || self.0.len() > MOST_NODES {
            return Err(Overflow::TooLarge);
        }
        Ok(condition)
    }
}
