//! Guards that need no variable, for a drawing that is not explored.

use std::cell::RefCell;

use super::expression::{Expression, Surroundings};
use super::value::{Texts, Value, Why};
use super::vocabulary::{Language, NameId, TextId, Vocabulary};

/// Surroundings in which no name has a value.
struct Nowhere(RefCell<Vocabulary>);

impl Texts for Nowhere {
    fn language(&self) -> Language {
        Language::Drawn
    }

    fn read<T>(&self, text: TextId, reader: impl FnOnce(&str) -> T) -> T {
        let text = self.0.borrow().wording(text).to_owned();
        reader(&text)
    }

    fn make(&self, text: &str) -> Option<TextId> {
        Some(self.0.borrow_mut().text(text))
    }
}

impl Surroundings for Nowhere {
    fn value(&self, _: NameId) -> Value {
        Value::Unknown(Why::Outside)
    }

    fn is_followed(&self, _: NameId) -> bool {
        false
    }

    fn is_event_data(&self, _: NameId) -> bool {
        false
    }

    fn is_in(&self, _: TextId) -> Option<bool> {
        None
    }
}

/// Whether a drawn guard holds, if no variable bears on that. A bare number or string, as in `a[0]`, is no guard.
pub(crate) fn truth(guard: &str) -> Option<bool> {
    let mut words = Vocabulary::default();
    match words.guard(guard, None).test? {
        Expression::Value(Value::Bool(truth)) => Some(truth),
        Expression::Value(_) => None,
        test => test.truth(&Nowhere(RefCell::new(words))).ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::truth;

    #[test]
    fn only_what_no_variable_could_change_is_worked_out() {
        for guard in ["false", "1 > 2", "not true", "ready && false", "'a' == 'b'"] {
            assert_eq!(truth(guard), Some(false), "{guard}");
        }
        for guard in ["true", "1 + 1 == 2", "ready || true"] {
            assert_eq!(truth(guard), Some(true), "{guard}");
        }
        for guard in ["0", "else", "ready", "n > 1", "door is open", "In('A')"] {
            assert_eq!(truth(guard), None, "{guard}");
        }
    }
}
