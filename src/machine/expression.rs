//! Expressions, and their values in a logic of three: true, false, and unknown for some reason.

use super::value::{Operator, Texts, Value, Why};
use super::vocabulary::{NameId, TextId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expression {
    Value(Value),
    Name(NameId),
    /// Whether the state of this name is active. Without quotes, the name may be a variable's instead.
    In(TextId, Option<NameId>),
    Not(Box<Expression>),
    TypeOf(Box<Expression>),
    /// The number that is one more, or with −1 one less.
    Stepped(Box<Expression>, i64),
    Binary(Operator, Box<[Expression; 2]>),
    /// These two give one of their operands.
    And(Box<[Expression; 2]>),
    Or(Box<[Expression; 2]>),
    /// `a ? b : c`.
    Conditional(Box<[Expression; 3]>),
    /// Code that has a form, such as a call or a division, but no value that kesu works out. It has these names.
    Opaque(Vec<NameId>),
    /// Text that is no expression at all, with the words in it.
    Prose(Vec<NameId>),
}

/// What an expression can ask about.
pub(super) trait Surroundings: Texts {
    fn value(&self, name: NameId) -> Value;

    /// Whether kesu tracks the value of `name`, even if that is unknown just now.
    fn is_followed(&self, name: NameId) -> bool;

    /// Whether `name` is that of the data of the event in hand, or of a part of that.
    fn is_event_data(&self, name: NameId) -> bool;

    /// `None` if there is no such state.
    fn is_in(&self, state: TextId) -> Option<bool>;
}

impl Expression {
    pub(crate) const FAILED: Self = Expression::Value(Value::FAILED);

    /// Whether it holds, or why that is unknown. Either side can decide `&&` or `||` though the other is unknown. If
    /// both are unknown, the reason that matters more to the user is kept.
    pub(super) fn truth(&self, around: &impl Surroundings) -> Result<bool, Why> {
        let (sides, decisive) = match self {
            Expression::And(sides) => (sides, false),
            Expression::Or(sides) => (sides, true),
            _ => return self.value(around).truth(around),
        };
        match sides.each_ref().map(|side| side.truth(around)) {
            truths if truths.contains(&Ok(decisive)) => Ok(decisive),
            [Err(left), Err(right)] => Err(left.max(right)),
            [left, right] => left.and(right),
        }
    }

    /// Code that kesu does not work out is unknown. It counts as `Outside`, which a test can arrange, if it has a
    /// name from outside, or if it is prose that mentions no followed variable.
    pub(super) fn value(&self, around: &impl Surroundings) -> Value {
        let of_truth = |truth: Result<bool, Why>| truth.map_or_else(Value::Unknown, Value::Bool);
        match self {
            Expression::Value(value) => *value,
            Expression::Name(name) => around.value(*name),
            Expression::In(state, variable) => {
                let state = match variable.filter(|&name| around.is_followed(name)) {
                    Some(name) => around.value(name),
                    None => Value::Text(*state),
                };
                let Value::Text(state) = state else { return Value::FAILED };
                of_truth(around.is_in(state).ok_or(Why::Failed))
            }
            Expression::Not(inner) => of_truth(inner.truth(around).map(|truth| !truth)),
            Expression::TypeOf(inner) if matches!(**inner, Expression::Name(name) if around.is_event_data(name)) => {
                inner.value(around)
            }
            Expression::TypeOf(inner) => inner.value(around).type_name(around),
            // Unlike `+`, a difference never joins strings.
            Expression::Stepped(inner, step) => {
                Operator::Subtract.apply(inner.value(around), Value::Integer(-step), around)
            }
            Expression::Binary(operator, sides) => {
                operator.apply(sides[0].value(around), sides[1].value(around), around)
            }
            Expression::And(sides) | Expression::Or(sides) => {
                let left = sides[0].value(around);
                match left.truth(around) {
                    Ok(truth) if truth == matches!(self, Expression::And(_)) => {
                        sides[1].value(around)
                    }
                    _ => left,
                }
            }
            Expression::Conditional(parts) => match parts[0].truth(around) {
                Ok(truth) => parts[if truth { 1 } else { 2 }].value(around),
                Err(why) => Value::Unknown(why),
            },
            Expression::Opaque(names) => {
                let why = |&name| {
                    if let Value::Unknown(why) = around.value(name) { why } else { Why::Failed }
                };
                Value::Unknown(names.iter().map(why).min().unwrap_or(Why::Failed))
            }
            Expression::Prose(words) if words.iter().any(|&word| around.is_followed(word)) => {
                Value::FAILED
            }
            Expression::Prose(_) => Value::Unknown(Why::Outside),
        }
    }

    /// Itself and all its parts.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expression> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            match part {
                Expression::Not(inner)
                | Expression::TypeOf(inner)
                | Expression::Stepped(inner, _) => pending.push(inner),
                Expression::Binary(_, sides) | Expression::And(sides) | Expression::Or(sides) => {
                    pending.extend(sides.iter().rev());
                }
                Expression::Conditional(parts) => pending.extend(parts.iter().rev()),
                _ => {}
            }
            Some(part)
        })
    }

    /// The names whose values it reads.
    pub(crate) fn names(&self) -> impl Iterator<Item = NameId> {
        self.parts().filter_map(|part| match part {
            Expression::Name(name) | Expression::In(_, Some(name)) => Some(*name),
            _ => None,
        })
    }

    /// The names in its parts that are not worked out.
    pub(crate) fn opaque_names(&self) -> impl Iterator<Item = NameId> {
        let names = self.parts().flat_map(|part| match part {
            Expression::Opaque(names) | Expression::Prose(names) => &names[..],
            _ => &[],
        });
        names.copied()
    }

    /// Whether all of it is in the language.
    /// That is, no part is prose, opaque code or a literal that kesu cannot read. Its names may still be unknown.
    pub(crate) fn is_whole(&self) -> bool {
        let is_unknown = |part: &Expression| {
            matches!(
                part,
                Expression::Opaque(_) | Expression::Prose(_) | Expression::Value(Value::Unknown(_))
            )
        };
        !self.parts().any(is_unknown)
    }
}
