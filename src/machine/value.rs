//! Values, and the operators on them. Where languages differ, JavaScript decides or kesu gives up.

use std::cmp::Ordering;

use super::vocabulary::{Language, NameId, TextId};

/// JavaScript's numbers are exact only up to this.
const LARGEST_SAFE_INTEGER: i64 = (1 << 53) - 1;

/// Why a value is unknown. The later ones matter more to the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Why {
    /// It comes from outside the machine, so a test can arrange it.
    Outside,
    /// kesu cannot work it out, and has said so.
    Warned,
    /// It is this variable's, which has no value yet, or is part of something that was replaced.
    Unset(NameId),
    /// kesu cannot work it out.
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Unknown(Why),
    Undefined,
    Null,
    Bool(bool),
    Integer(i64),
    Text(TextId),
}

/// The strings of a machine, which can grow.
pub(super) trait Texts {
    fn language(&self) -> Language;

    fn read<T>(&self, text: TextId, reader: impl FnOnce(&str) -> T) -> T;

    /// Equal strings get one id. `None` if there are too many, or this one is too long.
    fn make(&self, text: &str) -> Option<TextId>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// `==`, which converts between types, and `===`.
    Equal,
    Identical,
    Less,
    AtMost,
    Add,
    Subtract,
    Multiply,
    Remainder,
}

/// A value as JavaScript takes it where a number is due.
enum Number {
    Integer(i64),
    NotANumber,
}

impl Value {
    pub(crate) const FAILED: Self = Value::Unknown(Why::Failed);

    /// Whether it counts as true in JavaScript, or why that is unknown.
    pub(super) fn truth(self, texts: &impl Texts) -> Result<bool, Why> {
        match self {
            Value::Unknown(why) => Err(why),
            Value::Undefined | Value::Null => Ok(false),
            Value::Bool(truth) => Ok(truth),
            Value::Integer(number) => Ok(number != 0),
            Value::Text(text) => Ok(!texts.read(text, str::is_empty)),
        }
    }

    /// What `typeof` gives.
    pub(super) fn type_name(self, texts: &impl Texts) -> Value {
        let name = match self {
            // Nothing outside decides whether the machine has declared a name.
            Value::Unknown(why) => {
                return Value::Unknown(if why == Why::Outside { Why::Failed } else { why });
            }
            Value::Undefined => "undefined",
            Value::Null => "object",
            Value::Bool(_) => "boolean",
            Value::Integer(_) => "number",
            Value::Text(_) => "string",
        };
        texts.make(name).map_or(Value::FAILED, Value::Text)
    }

    /// `None` for a fraction or another spelling of a number, and wherever languages differ.
    fn number(self, texts: &impl Texts) -> Option<Number> {
        let of_text = |text: &str| match text.trim_matches(' ') {
            "" => Some(Number::Integer(0)),
            word if word.starts_with(|c: char| c.is_ascii_alphabetic() && c != 'I') => {
                Some(Number::NotANumber)
            }
            digits => digits.parse().ok().filter(is_safe).map(Number::Integer),
        };
        match self {
            Value::Integer(number) => Some(Number::Integer(number)),
            _ if texts.language() == Language::Drawn => None,
            Value::Unknown(_) => None,
            Value::Undefined => Some(Number::NotANumber),
            Value::Null => Some(Number::Integer(0)),
            Value::Bool(truth) => Some(Number::Integer(truth.into())),
            Value::Text(text) => texts.read(text, of_text),
        }
    }

    /// What it adds to a string.
    /// `None` if it is unknown, or if languages spell it differently.
    fn spelled(self, texts: &impl Texts) -> Option<String> {
        match self {
            Value::Text(text) => Some(texts.read(text, str::to_owned)),
            Value::Integer(number) => Some(number.to_string()),
            _ if texts.language() == Language::Drawn => None,
            Value::Unknown(_) => None,
            Value::Undefined => Some("undefined".to_owned()),
            Value::Null => Some("null".to_owned()),
            Value::Bool(truth) => Some(truth.to_string()),
        }
    }
}

pub(super) fn is_safe(number: &i64) -> bool {
    (-LARGEST_SAFE_INTEGER..=LARGEST_SAFE_INTEGER).contains(number)
}

/// The order of two values, which is `Some(None)` if one is not a number.
/// `None` if kesu cannot tell. Strings compare by UTF-16 units, as in JavaScript.
fn compare(left: Value, right: Value, texts: &impl Texts) -> Option<Option<Ordering>> {
    if let (Value::Text(left), Value::Text(right)) = (left, right) {
        let order =
            |left: &str| texts.read(right, |right| left.encode_utf16().cmp(right.encode_utf16()));
        return Some(Some(texts.read(left, order)));
    }
    Some(match (left.number(texts)?, right.number(texts)?) {
        (Number::Integer(left), Number::Integer(right)) => Some(left.cmp(&right)),
        _ => None,
    })
}

impl Operator {
    pub(super) fn apply(self, left: Value, right: Value, texts: &impl Texts) -> Value {
        match (left, right) {
            // A test that can arrange one side can arrange the result.
            (Value::Unknown(left), Value::Unknown(right)) => Value::Unknown(left.min(right)),
            (unknown @ Value::Unknown(_), _) | (_, unknown @ Value::Unknown(_)) => unknown,
            _ => self.apply_to_known(left, right, texts).unwrap_or(Value::FAILED),
        }
    }

    /// `None` if kesu gives up, as on an overflow, a result that is not a number, or a case where languages differ.
    fn apply_to_known(self, left: Value, right: Value, texts: &impl Texts) -> Option<Value> {
        let is_nothing = |value| matches!(value, Value::Undefined | Value::Null);
        let is_text = |value| matches!(value, Value::Text(_));
        let arithmetic = |operation: fn(i64, i64) -> Option<i64>| {
            let (Number::Integer(left), Number::Integer(right)) =
                (left.number(texts)?, right.number(texts)?)
            else {
                return None;
            };
            let is_exact = |result: &i64| texts.language() == Language::Drawn || is_safe(result);
            operation(left, right).filter(is_exact).map(Value::Integer)
        };
        let truth = match self {
            Operator::Add if is_text(left) || is_text(right) => {
                return texts
                    .make(&(left.spelled(texts)? + &right.spelled(texts)?))
                    .map(Value::Text);
            }
            Operator::Add => return arithmetic(i64::checked_add),
            Operator::Subtract => return arithmetic(i64::checked_sub),
            Operator::Multiply => return arithmetic(i64::checked_mul),
            Operator::Remainder => return arithmetic(i64::checked_rem),
            Operator::Identical => left == right,
            Operator::Equal if is_nothing(left) || is_nothing(right) => {
                is_nothing(left) && is_nothing(right)
            }
            Operator::Equal if std::mem::discriminant(&left) == std::mem::discriminant(&right) => {
                left == right
            }
            Operator::Equal => compare(left, right, texts)?.is_some_and(Ordering::is_eq),
            Operator::Less => compare(left, right, texts)?.is_some_and(Ordering::is_lt),
            Operator::AtMost => compare(left, right, texts)?.is_some_and(Ordering::is_le),
        };
        Some(Value::Bool(truth))
    }
}
