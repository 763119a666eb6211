//! Guards and actions, and their values in a logic of three.

use super::vocabulary::{EventId, NameId, TextId};
use crate::model::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Unknown,
    Bool(bool),
    Integer(i64),
    Text(TextId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    /// `==`, whose meaning across types differs between languages, and `===`.
    Equal,
    Identical,
    Less,
    Add,
    Subtract,
    Multiply,
    Remainder,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expression {
    Value(Value),
    Name(NameId),
    /// Whether the state of this name is active.
    In(TextId),
    Not(Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    /// `None` for `else`.
    pub(crate) test: Option<Expression>,
    pub(crate) text: TextId,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Assign {
        name: NameId,
        value: Expression,
        offset: Option<usize>,
    },
    Raise(EventId),
    /// The first branch whose guard holds.
    If(Vec<(Guard, Vec<Statement>)>),
}

/// What an expression can ask about.
pub(super) trait Surroundings {
    fn value(&self, name: NameId) -> Value;
    fn is_in(&self, state: TextId) -> Option<bool>;
    fn texts(&self) -> &Names;
}

impl Expression {
    pub(crate) const UNKNOWN: Self = Expression::Value(Value::Unknown);

    pub(super) fn truth(&self, around: &impl Surroundings) -> Option<bool> {
        match self.value(around) {
            Value::Unknown => None,
            Value::Bool(truth) => Some(truth),
            Value::Integer(number) => Some(number != 0),
            Value::Text(text) => Some(!around.texts().get(text.index()).is_empty()),
        }
    }

    pub(super) fn value(&self, around: &impl Surroundings) -> Value {
        let truth = match self {
            Expression::Value(value) => return *value,
            Expression::Name(name) => return around.value(*name),
            Expression::In(state) => around.is_in(*state),
            Expression::Not(inner) => inner.truth(around).map(|truth| !truth),
            Expression::Binary(operator @ (Operator::Or | Operator::And), sides) => {
                let (decisive, truths) =
                    (Some(*operator == Operator::Or), sides.each_ref().map(|it| it.truth(around)));
                if truths.contains(&decisive) { decisive } else { truths[0].and(truths[1]) }
            }
            Expression::Binary(operator, sides) => {
                let sides = sides.each_ref().map(|side| side.value(around));
                return operator.apply(sides, around.texts()).unwrap_or(Value::Unknown);
            }
        };
        truth.map_or(Value::Unknown, Value::Bool)
    }

    /// Itself and all its parts.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Expression> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            match part {
                Expression::Not(inner) => pending.push(inner),
                Expression::Binary(_, sides) => pending.extend(sides.iter().rev()),
                _ => {}
            }
            Some(part)
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = NameId> {
        self.parts()
            .filter_map(|part| if let Expression::Name(name) = part { Some(*name) } else { None })
    }

    /// Whether all of it is in the language.
    pub(super) fn is_whole(&self) -> bool {
        self.parts().all(|part| *part != Expression::UNKNOWN)
    }
}

impl Operator {
    fn apply(self, sides: [Value; 2], texts: &Names) -> Option<Value> {
        use {Operator::*, Value::*};
        let is_alike = std::mem::discriminant(&sides[0]) == std::mem::discriminant(&sides[1]);
        match (self, sides) {
            (_, [Unknown, _] | [_, Unknown]) => None,
            (Identical, [a, b]) => Some(Bool(a == b)),
            (Equal, [a, b]) => is_alike.then_some(Bool(a == b)),
            (Less, [Integer(a), Integer(b)]) => Some(Bool(a < b)),
            (Less, [Text(a), Text(b)]) => Some(Bool(texts.get(a.index()) < texts.get(b.index()))),
            (Add, [Integer(a), Integer(b)]) => a.checked_add(b).map(Integer),
            (Subtract, [Integer(a), Integer(b)]) => a.checked_sub(b).map(Integer),
            (Multiply, [Integer(a), Integer(b)]) => a.checked_mul(b).map(Integer),
            (Remainder, [Integer(a), Integer(b)]) => a.checked_rem(b).map(Integer),
            _ => None,
        }
    }
}
