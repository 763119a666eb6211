//! Text to guards and actions, by a grammar with one function a rule.
//!
//! Parsing never fails. What the grammar does not take is skipped as a whole, and its names are
//! kept, so that nothing is taken for known that the skipped code may have changed.
//!
//! The names and strings of the code join the vocabulary. An `offset` is the byte of the file that messages about
//! the code point to.

mod cursor;
mod expressions;
mod skipping;
mod statements;
#[cfg(test)]
mod tests;
pub(super) mod tokens;

use self::cursor::Parser;
pub(super) use self::cursor::limits;
use super::expression::Expression;
use super::statement::{Guard, Statement};
use super::vocabulary::{Language, Vocabulary};
use crate::model::wording::{ELSE, on_one_line};

impl Vocabulary {
    /// An expression that stands alone. If it may assign, its names are never followed.
    pub(crate) fn expression(&mut self, text: &str, offset: Option<usize>) -> Expression {
        Parser::new(self, text, offset).lone_expression(false)
    }

    /// The condition of an edge or a branch. A drawing's `else` gives a guard with no test.
    pub(crate) fn guard(&mut self, text: &str, offset: Option<usize>) -> Guard {
        let is_else = self.language == Language::Drawn
            && text.trim().trim_end_matches([';', ' ']).eq_ignore_ascii_case(ELSE);
        let test = (!is_else).then(|| Parser::new(self, text, offset).lone_expression(true));
        Guard { test, text: self.text(&on_one_line(text)), offset }
    }

    /// The statements of an edge's action, an entry or exit action, or a script. Code that is not understood
    /// becomes `Statement::Unread`, which makes its names unknown when it runs.
    pub(crate) fn action(&mut self, text: &str, offset: Option<usize>) -> Vec<Statement> {
        Parser::new(self, text, offset).program()
    }
}
