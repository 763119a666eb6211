//! The rules for expressions, from the loosest binding to the tightest. Each gives `None` at what it does not know.
//!
//! Prose is text in a drawing that is no expression. Opaque code parses, but kesu does not work out its value.

use super::cursor::{Parser, is_reserved};
use super::tokens::{Kind, unescaped};
use crate::machine::expression::Expression;
use crate::machine::value::{Operator, Value, is_safe};

/// The binary signs between `&&` and a unary one, by how loosely they bind in JavaScript.
const LEVELS: [&[&str]; 9] = [
    &["|"],
    &["^"],
    &["&"],
    &["==", "===", "!=", "!==", "=", "~=", "<>"],
    &["<", ">", "<=", ">=", "in", "instanceof"],
    &["<<", ">>", ">>>"],
    &["+", "-"],
    &["*", "%", "/", "//"],
    &["**"],
];

/// The levels of comparisons.
const COMPARING: std::ops::Range<usize> = 3..5;

fn binary(operator: Operator, left: Expression, right: Expression) -> Expression {
    Expression::Binary(operator, Box::new([left, right]))
}

fn not(inner: Expression) -> Expression {
    Expression::Not(Box::new(inner))
}

/// `left sign right` in the few operators that kesu evaluates: `>` and `>=` swap their sides, and `!=` negates.
/// `None` for any other sign, such as `/`. The caller then treats the value as unknown.
pub(super) fn joined(sign: &str, left: Expression, right: Expression) -> Option<Expression> {
    Some(match sign {
        "==" | "=" => binary(Operator::Equal, left, right),
        "===" => binary(Operator::Identical, left, right),
        "!=" => not(binary(Operator::Equal, left, right)),
        "!==" => not(binary(Operator::Identical, left, right)),
        "<" => binary(Operator::Less, left, right),
        ">" => binary(Operator::Less, right, left),
        "<=" => binary(Operator::AtMost, left, right),
        ">=" => binary(Operator::AtMost, right, left),
        "+" => binary(Operator::Add, left, right),
        "-" => binary(Operator::Subtract, left, right),
        "*" => binary(Operator::Multiply, left, right),
        "%" => binary(Operator::Remainder, left, right),
        _ => return None,
    })
}

impl Parser<'_> {
    /// All of the text, but for semicolons at its end.
    /// If it may assign or define code, its value is unknown, and it joins `roaming` so that its names are never
    /// known.
    pub(super) fn lone_expression(&mut self, is_guard: bool) -> Expression {
        self.is_in_guard = is_guard;
        let parsed = self.expression();
        while self.eat(";") {}
        let parsed = parsed.filter(|_| self.peek().is_none());
        self.place = self.end();
        let equals_compares = is_guard && self.is_drawn();
        let assigns = |kind: Kind| kind.assigns() && !(equals_compares && kind.is_any(&["="]));
        // What is not parsed may hide an assignment. A drawing's prose may have dashes.
        let is_code = !self.is_drawn() || self.has_assigned;
        if self.has_assigned || is_code && self.kinds_since(0).any(assigns) || self.defines_since(0)
        {
            let unread = self.unread_since(0);
            self.words.roaming.push(unread);
            return Expression::FAILED;
        }
        parsed.unwrap_or_else(|| self.prose_since(0))
    }

    /// In JavaScript there is no prose, so text that is no expression is only beyond kesu.
    fn prose_since(&mut self, start: usize) -> Expression {
        let words = self.names_since(start);
        if self.is_drawn() { Expression::Prose(words) } else { Expression::FAILED }
    }

    /// The code since `start` has parsed, but kesu does not evaluate it. Its names help to tell why it is unknown.
    fn opaque_since(&mut self, start: usize) -> Expression {
        Expression::Opaque(self.names_since(start))
    }

    /// `conditional`, perhaps with an assignment to it.
    pub(super) fn expression(&mut self) -> Option<Expression> {
        self.nested(|parser| {
            let (start, value) = (parser.place, parser.conditional()?);
            if !parser.peek().is_some_and(Kind::assigns) || parser.sees(&["++", "--"]) {
                return Some(value);
            }
            parser.place += 1;
            parser.has_assigned = true;
            parser.expression()?;
            Some(parser.opaque_since(start))
        })
    }

    /// A chain `a ? b : c ? d : e` is read in a loop, so its length does not count as depth.
    fn conditional(&mut self) -> Option<Expression> {
        let (mut cases, mut last) = (Vec::new(), self.disjunction()?);
        while self.eat("?") {
            cases.push((last, self.expression()?));
            self.expect(":")?;
            last = self.disjunction()?;
        }
        let wrapped = |other, (test, then)| Expression::Conditional(Box::new([test, then, other]));
        Some(cases.into_iter().rev().fold(last, wrapped))
    }

    fn disjunction(&mut self) -> Option<Expression> {
        let (start, mut all) = (self.place, self.conjunction()?);
        loop {
            if self.eat("||") {
                all = Expression::Or(Box::new([all, self.conjunction()?]));
            } else if self.eat("??") {
                self.conjunction()?;
                all = self.opaque_since(start);
            } else {
                return Some(all);
            }
        }
    }

    fn conjunction(&mut self) -> Option<Expression> {
        let mut all = self.condition()?;
        while self.eat("&&") {
            all = Expression::And(Box::new([all, self.condition()?]));
        }
        Some(all)
    }

    /// `negation`, or in a drawing's guard some prose, so that `n > 2 and door is open` can be false.
    fn condition(&mut self) -> Option<Expression> {
        let (start, parsed) = (self.place, self.negation());
        let ends_well =
            self.peek().is_none() || self.sees(&["&&", "||", "??", ")", "]", "?", ":", ",", ";"]);
        if !(self.is_in_guard && self.is_drawn()) || parsed.is_some() && ends_well {
            return parsed;
        }
        self.place = start;
        self.count_operand()?;
        self.skip_condition()?;
        Some(self.prose_since(start))
    }

    /// As in Python, `not` takes a whole comparison.
    fn negation(&mut self) -> Option<Expression> {
        if self.eat("not") { self.nested(Self::negation).map(not) } else { self.level(0) }
    }

    /// The next token, if it is a sign of this level.
    fn sign_of(&self, level: usize) -> Option<&'static str> {
        let (Kind::Sign(spelled) | Kind::Name(spelled)) = self.peek()? else { return None };
        // Only in a drawing's guard does `=` compare. Elsewhere it assigns, and is left to `expression`.
        let compares = self.is_in_guard && self.is_drawn();
        LEVELS[level].iter().copied().find(|&sign| sign == spelled && (sign != "=" || compares))
    }

    /// Operands of the next level, joined from the left by the signs of this one.
    fn level(&mut self, level: usize) -> Option<Expression> {
        if level == LEVELS.len() {
            return self.unary();
        }
        let (start, mut all) = (self.place, self.level(level + 1)?);
        let mut is_chain = false;
        while let Some(sign) = self.sign_of(level) {
            let before = self.place;
            self.place += 1;
            let right = self.level(level + 1)?;
            // Languages disagree on `a < b < c`, and on `a == b < c`.
            let is_disputed = self.is_drawn()
                && COMPARING.contains(&level)
                && (is_chain
                    || self.compares_bare(start, before)
                    || self.compares_bare(before + 1, self.place));
            let known = joined(sign, all, right).filter(|_| !is_disputed);
            all = known.unwrap_or_else(|| self.opaque_since(start));
            is_chain = true;
        }
        Some(all)
    }

    /// Whether these tokens have a sign such as `<` outside brackets.
    fn compares_bare(&self, start: usize, end: usize) -> bool {
        let mut depth = 0usize;
        (start..end).filter_map(|place| self.kind_at(place)).any(|kind| {
            depth += usize::from(kind.is_any(&["(", "[", "{"]));
            depth = depth.saturating_sub(usize::from(kind.is_any(&[")", "]", "}"])));
            depth == 0 && kind.is_any(LEVELS[COMPARING.end - 1])
        })
    }

    fn unary(&mut self) -> Option<Expression> {
        self.count_operand()?;
        let start = self.place;
        let sign = match self.peek()? {
            Kind::Sign(sign @ ("!" | "-" | "+" | "~" | "++" | "--")) => sign,
            Kind::Name(word @ ("typeof" | "void" | "delete" | "new")) if !self.is_drawn() => word,
            _ => return self.postfix(),
        };
        self.place += 1;
        self.has_assigned |= ["++", "--", "delete"].contains(&sign);
        let zero = Expression::Value(Value::Integer(0));
        Some(match (sign, self.nested(Self::unary)?) {
            ("!", inner) => not(inner),
            ("-", Expression::Value(Value::Integer(number))) => {
                Expression::Value(Value::Integer(-number))
            }
            ("-", inner) => binary(Operator::Subtract, zero, inner),
            ("+", inner) => binary(Operator::Subtract, inner, zero),
            ("typeof", inner) => Expression::TypeOf(Box::new(inner)),
            _ => self.opaque_since(start),
        })
    }

    /// `primary`, and any calls, indexes, fields and `++` after it.
    fn postfix(&mut self) -> Option<Expression> {
        let (start, primary) = (self.place, self.primary()?);
        let primary_end = self.place;
        loop {
            match self.peek() {
                Some(Kind::Sign("(")) => self.list(")")?,
                Some(Kind::Sign("[")) => self.list("]")?,
                Some(Kind::Name(field)) if field.starts_with('.') => self.place += 1,
                Some(Kind::Sign("?")) if matches!(self.kind_at(self.place + 1), Some(Kind::Name(field)) if field.starts_with('.')) =>
                {
                    self.place += 2;
                }
                Some(Kind::Sign("++" | "--")) if !self.is_on_new_line() => {
                    (self.place, self.has_assigned) = (self.place + 1, true);
                }
                _ => {
                    return Some(if self.place == primary_end {
                        primary
                    } else {
                        self.opaque_since(start)
                    });
                }
            }
        }
    }

    /// An opening bracket, expressions between commas, and `closing`.
    /// Only their side effects on the parser are kept. In a drawing's action, `name=` is noted in `keywords`.
    fn list(&mut self, closing: &str) -> Option<()> {
        self.place += 1;
        while !self.eat(closing) {
            if let (Some(Kind::Name(keyword)), Some(Kind::Sign("="))) =
                (self.peek(), self.kind_at(self.place + 1))
                && self.is_drawn()
                && !self.is_in_guard
            {
                self.keywords.push(self.words.name(keyword));
                self.place += 2;
            }
            self.expression()?;
            if !self.sees(&[closing]) {
                self.expect(",")?;
            }
        }
        Some(())
    }

    fn primary(&mut self) -> Option<Expression> {
        let start = self.place;
        let value = match self.peek()? {
            Kind::Sign("(") => return self.parenthesised(),
            Kind::Sign("[" | "{") => {
                self.skip_group()?;
                let assigns = self.kinds_since(start).any(Kind::assigns);
                self.has_assigned |= assigns;
                return Some(self.opaque_since(start));
            }
            Kind::Sign(_) => return None,
            Kind::Name("In") if self.kind_at(start + 1) == Some(Kind::Sign("(")) => {
                return self.in_state();
            }
            Kind::Name("true" | "True") => Value::Bool(true),
            Kind::Name("false" | "False") => Value::Bool(false),
            Kind::Name("null") => Value::Null,
            Kind::Name("None") if self.is_drawn() => Value::Null,
            Kind::Name("undefined") => Value::Undefined,
            Kind::Name(name) if name.starts_with('.') || is_reserved(name) && !self.is_drawn() => {
                return None;
            }
            Kind::Name(name) => {
                self.place += 1;
                return Some(Expression::Name(self.words.name(name)));
            }
            Kind::Number(digits) => self.integer(digits).map_or(Value::FAILED, Value::Integer),
            Kind::Template(inside) if inside.contains("${") => {
                self.place += 1;
                self.has_assigned |= ["=", "++", "--"].iter().any(|sign| {
                    inside
                        .split("${")
                        .skip(1)
                        .any(|code| code.split('}').next().is_some_and(|code| code.contains(sign)))
                });
                return Some(self.opaque_since(start));
            }
            Kind::Text(inside) | Kind::Template(inside) => {
                unescaped(inside).map_or(Value::FAILED, |text| Value::Text(self.words.text(&text)))
            }
            Kind::Pattern => Value::FAILED,
        };
        self.place += 1;
        Some(Expression::Value(value))
    }

    /// A leading zero makes a number octal in some languages.
    fn integer(&self, digits: &str) -> Option<i64> {
        let is_decimal = digits == "0" || !digits.starts_with('0');
        digits.parse().ok().filter(|number| is_decimal && (self.is_drawn() || is_safe(number)))
    }

    fn parenthesised(&mut self) -> Option<Expression> {
        let start = self.place;
        self.place += 1;
        let first = self.expression()?;
        if self.eat(")") {
            return Some(first);
        }
        self.sees(&[","]).then_some(())?;
        self.list(")")?;
        Some(self.opaque_since(start))
    }

    /// `In('id')`, or `In(id)`, whose id may have hyphens.
    fn in_state(&mut self) -> Option<Expression> {
        self.place += 1;
        let start = self.place;
        self.skip_group()?;
        let inside = self.text_since(start).strip_prefix('(')?.strip_suffix(')')?.trim();
        let is_bare =
            !inside.is_empty() && inside.chars().all(|c| c.is_alphanumeric() || "_-.:".contains(c));
        Some(match self.kind_at(start + 1)? {
            Kind::Text(id) if self.place == start + 3 => Expression::In(self.words.text(id), None),
            _ if is_bare && !inside.contains("--") => {
                Expression::In(self.words.text(inside), Some(self.words.name(inside)))
            }
            _ => {
                let assigns = self.kinds_since(start).any(Kind::assigns);
                self.has_assigned |= assigns;
                self.opaque_since(start)
            }
        })
    }
}
