//! Text to guards and actions. It never fails: a part that is outside the language is unknown.

use itertools::Itertools;

use super::expression::{Expression, Guard, Operator, Statement, Value};
use super::tokens::Token::{self, Name, Number, Sign, Text};
use super::tokens::{depths, enclosed, split, tokens};
use super::vocabulary::Vocabulary;
use crate::model::wording::ELSE;
use crate::model::wording::on_one_line;

/// A larger expression is unknown, which bounds the recursion on it.
const MOST_TOKENS: usize = 500;
const MOST_DEPTH: usize = 32;

const ASSIGNING: [&str; 12] =
    ["=", ":=", "+=", "-=", "*=", "/=", "%=", "|=", "&=", "^=", "<<=", ">>="];
const COMPARING: [&str; 9] = ["==", "=", "===", "!=", "!==", "<", ">", "<=", ">="];

fn binary(operator: Operator, left: Expression, right: Expression) -> Expression {
    Expression::Binary(operator, Box::new([left, right]))
}

fn not(inner: Expression) -> Expression {
    Expression::Not(Box::new(inner))
}

fn integer(number: i64) -> Expression {
    Expression::Value(Value::Integer(number))
}

fn is_among(token: Token, signs: &[&str]) -> bool {
    matches!(token, Sign(sign) if signs.contains(&sign))
}

fn ends_operand(token: Token) -> bool {
    !matches!(token, Sign(_)) || is_among(token, &[")", "]", "}", "++", "--"])
}

struct Parser<'v> {
    words: &'v mut Vocabulary,
    /// Whether `=` compares.
    is_drawn_guard: bool,
}

impl Parser<'_> {
    fn whole(&mut self, tokens: &[Token]) -> Expression {
        let tokens = tokens.iter().copied().filter(|&it| it != Sign("\n")).collect_vec();
        let is_small = tokens.len() <= MOST_TOKENS && depths(&tokens).all(|it| it.2 <= MOST_DEPTH);
        if is_small { self.logic(&tokens) } else { Expression::UNKNOWN }
    }

    fn logic(&mut self, tokens: &[Token]) -> Expression {
        // These bind more loosely than `||` where they exist.
        let is_looser = |token| match token {
            Sign("=") => !self.is_drawn_guard,
            _ => {
                is_among(token, &["?", "??", ",", ";", "=>"]) || matches!(token, Name("if" | "xor"))
            }
        };
        if depths(tokens).any(|it| it.2 == 0 && is_looser(it.1)) {
            return Expression::UNKNOWN;
        }
        for (operator, signs) in
            [(Operator::Or, [Sign("||"), Name("or")]), (Operator::And, [Sign("&&"), Name("and")])]
        {
            let parts = split(tokens, |place| signs.contains(&tokens[place]));
            if parts.len() > 1 {
                let parts = parts.into_iter().map(|part| self.logic(part));
                return parts.reduce(|a, b| binary(operator, a, b)).expect("there are several");
            }
        }
        let nots = tokens.iter().take_while(|&&token| token == Name("not")).count();
        let inner = self.comparison(&tokens[nots..]).unwrap_or(Expression::UNKNOWN);
        (0..nots).fold(inner, |inner, _| not(inner))
    }

    /// `a < b < c` is outside the language, since others disagree on it.
    fn comparison(&mut self, tokens: &[Token]) -> Option<Expression> {
        let parts = split(tokens, |place| is_among(tokens[place], &COMPARING));
        let [left, right] = parts[..] else { return (parts.len() == 1).then(|| self.sum(tokens))? };
        let (a, b) = (self.sum(left), self.sum(right));
        let (a, b) = (a.unwrap_or(Expression::UNKNOWN), b.unwrap_or(Expression::UNKNOWN));
        Some(match tokens[left.len()] {
            Sign("===") => binary(Operator::Identical, a, b),
            Sign("!==") => not(binary(Operator::Identical, a, b)),
            Sign("!=") => not(binary(Operator::Equal, a, b)),
            Sign("<") => binary(Operator::Less, a, b),
            Sign(">") => binary(Operator::Less, b, a),
            Sign("<=") => not(binary(Operator::Less, b, a)),
            Sign(">=") => not(binary(Operator::Less, a, b)),
            _ => binary(Operator::Equal, a, b),
        })
    }

    fn sum(&mut self, tokens: &[Token]) -> Option<Expression> {
        self.chain(tokens, [("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self, tokens: &[Token]) -> Option<Expression> {
        self.chain(tokens, [("*", Operator::Multiply), ("%", Operator::Remainder)], Self::unary)
    }

    fn chain(
        &mut self,
        tokens: &[Token],
        operators: [(&str, Operator); 2],
        operand: fn(&mut Self, &[Token]) -> Option<Expression>,
    ) -> Option<Expression> {
        let operator =
            |place: usize| operators.iter().find(|it| tokens[place] == Sign(it.0)).map(|it| it.1);
        let parts =
            split(tokens, |it| it > 0 && ends_operand(tokens[it - 1]) && operator(it).is_some());
        let (mut all, mut place) = (operand(self, parts[0])?, parts[0].len());
        for part in &parts[1..] {
            all = binary(operator(place)?, all, operand(self, part)?);
            place += 1 + part.len();
        }
        Some(all)
    }

    fn unary(&mut self, tokens: &[Token]) -> Option<Expression> {
        Some(match *tokens {
            [Number(digits)] | [Sign("-"), Number(digits)] => {
                let number = digits.parse::<i64>().ok()? * if tokens.len() == 1 { 1 } else { -1 };
                self.words.mention(number);
                integer(number)
            }
            [Sign("-"), ..] => binary(Operator::Subtract, integer(0), self.unary(&tokens[1..])?),
            [Sign("!"), ..] => not(self.unary(&tokens[1..])?),
            [Name("true" | "True")] => Expression::Value(Value::Bool(true)),
            [Name("false" | "False")] => Expression::Value(Value::Bool(false)),
            [Name("null" | "undefined" | "None")] => return None,
            [Name(name)] => Expression::Name(self.words.name(name)),
            [Text(text)] => Expression::Value(Value::Text(self.words.text(text))),
            [Name("In"), Sign("("), Text(state), Sign(")")] => {
                Expression::In(self.words.text(state))
            }
            _ => self.logic(enclosed(tokens, "(", ")")?),
        })
    }

    fn statement(&mut self, tokens: &[Token], offset: Option<usize>, all: &mut Vec<Statement>) {
        let tokens = match tokens {
            [Name("var" | "let" | "const"), Name(_), ..] => &tokens[1..],
            _ => tokens,
        };
        let (name, sign, rest) = match *tokens {
            [Name(name), Sign(sign @ ("++" | "--"))] | [Sign(sign @ ("++" | "--")), Name(name)] => {
                (Some(name), sign, &[][..])
            }
            [Name(name), Sign(sign @ ("=" | ":=" | "+=" | "-=")), ..] => {
                (Some(name), sign, &tokens[2..])
            }
            _ => (None, "", tokens),
        };
        // Whatever else is assigned gets a value that cannot be told. `f(x=1)` names an argument.
        for (place, token, _) in depths(rest) {
            let Name(name) = token else { continue };
            let (before, after) =
                (place.checked_sub(1).map(|it| rest[it]), rest.get(place + 1).copied());
            let is_argument =
                before.is_some_and(|it| is_among(it, &["(", ","])) && after == Some(Sign("="));
            let counts = before.into_iter().chain(after).any(|it| is_among(it, &["++", "--"]));
            if counts || after.is_some_and(|it| is_among(it, &ASSIGNING)) && !is_argument {
                all.push(Statement::Assign {
                    name: self.words.name(name),
                    value: Expression::UNKNOWN,
                    offset,
                });
            }
        }
        let Some(name) = name.map(|name| self.words.name(name)) else { return };
        let right = if matches!(sign, "++" | "--") { integer(1) } else { self.whole(rest) };
        let value = match sign {
            "++" | "+=" => binary(Operator::Add, Expression::Name(name), right),
            "--" | "-=" => binary(Operator::Subtract, Expression::Name(name), right),
            _ => right,
        };
        all.push(Statement::Assign { name, value, offset });
    }
}

impl Vocabulary {
    pub(crate) fn expression(&mut self, text: &str) -> Expression {
        Parser { words: self, is_drawn_guard: false }
            .whole(&tokens(text.trim_end_matches([';', ' ', '\n'])))
    }

    /// Only a drawing has `else`, and `=` as a comparison.
    pub(crate) fn guard(&mut self, text: &str, is_drawn: bool) -> Guard {
        let code = text.trim_end_matches([';', ' ', '\n']);
        let test = (!is_drawn || code != ELSE)
            .then(|| Parser { words: self, is_drawn_guard: is_drawn }.whole(&tokens(code)));
        Guard { test, text: self.text(&on_one_line(text)) }
    }

    /// The assignments of an action.
    pub(crate) fn action(&mut self, text: &str, offset: Option<usize>) -> Vec<Statement> {
        let (tokens, mut all) = (tokens(text.trim()), Vec::new());
        let tokens = enclosed(&tokens, "{", "}").unwrap_or(&tokens);
        let begins = |token: &Token| matches!(token, Name(_) | Sign("++" | "--" | "\n"));
        let parts = split(tokens, |place| match tokens[place] {
            Sign("\n") => {
                let before = place.checked_sub(1).map(|it| tokens[it]);
                before.is_none_or(|it| ends_operand(it) || is_among(it, &[";", ",", "\n"]))
                    && tokens.get(place + 1).is_none_or(begins)
            }
            token => is_among(token, &[";", ","]),
        });
        let mut parser = Parser { words: self, is_drawn_guard: false };
        parts.into_iter().for_each(|part| parser.statement(part, offset, &mut all));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::expression::Surroundings;
    use crate::machine::vocabulary::NameId;
    use crate::machine::vocabulary::TextId;
    use crate::model::Names;

    /// `n` is 3, the state `on` is active, and nothing else is known.
    impl Surroundings for Vocabulary {
        fn value(&self, name: NameId) -> Value {
            if self.spelling(name) == "n" { Value::Integer(3) } else { Value::Unknown }
        }

        fn is_in(&self, state: TextId) -> Option<bool> {
            Some(self.wording(state) == "on")
        }

        fn texts(&self) -> &Names {
            self.texts.names()
        }
    }

    #[test]
    fn a_guard_is_true_false_or_unknown() {
        let deep = format!("{}true{}", "(".repeat(9999), ")".repeat(9999));
        for (truth, guards) in [
            (
                Some(true),
                &[
                    "n = 3;",
                    "1 + n * 2 == 7",
                    "9 - n - 1 === 5",
                    "-n % 2 < 0",
                    "n - -1 >= 4",
                    "not n == 2",
                    "f(a, b) || n",
                    "'a b' < \"b\" and In('on')",
                    "(n / 2 > 1 || true) && !(n !== 3)",
                    "n !== '3'",
                ][..],
            ),
            (
                Some(false),
                &["n > 3 && door is open", "x[0] and not In('on')", "!n", "''", "(n <= 2)"],
            ),
            (
                None,
                &[
                    "x",
                    "n / 3 == 1",
                    "1 < n < 5",
                    "a ? b : c && false",
                    "n == '3'",
                    "n % 0",
                    "n > 1.5",
                    "",
                    "(n",
                    "n & 1",
                    &deep,
                ],
            ),
        ] {
            for guard in guards {
                let words = &mut Vocabulary::default();
                assert_eq!(words.guard(guard, true).test.unwrap().truth(words), truth, "{guard}");
            }
        }
    }

    #[test]
    fn an_action_is_its_assignments_and_what_it_hides_is_unknown() {
        for (action, expected) in [
            ("a = 1, b := n +\n 1; n++\n--n; beep()", "a 1 b 4 n 4 n 2"),
            ("{\nvar a = n;\nn -= 2;\n}", "a 3 n 1"),
            ("n *= 2; if (x) { a = 1; b++ }; f(c=1); d = e = 0", "n ? a ? b ? e ? d ?"),
        ] {
            let words = &mut Vocabulary::default();
            let all = words.action(action, None);
            let mut shown = all.iter().map(|statement| {
                let Statement::Assign { name, value, .. } = statement else { unreachable!() };
                let value = if let Value::Integer(it) = value.value(words) {
                    it.to_string()
                } else {
                    "?".into()
                };
                format!("{} {value}", words.spelling(*name))
            });
            assert_eq!(shown.join(" "), expected);
        }
    }
}
