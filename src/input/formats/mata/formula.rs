//! Mata's Boolean formulas, in postfix order so that nothing done to them recurses.

use super::tokens::Token;
use crate::model::fault::Fault;
use crate::model::listing::{MAX_DEPTH, too_deep};
use crate::model::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term<N> {
    Name(N),
    Constant(bool),
    Not,
    And,
    Or,
}

/// What differs between formulas over states and over bits.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// Whether operands side by side are a list, and so joined by `|`.
    pub(super) lists: bool,
    /// Whether `true` and `false` need no backslash, as in older files.
    pub(super) bare_constants: bool,
}

impl Rules {
    pub(super) fn constant(self, token: &Token) -> Option<bool> {
        let word = token.text.strip_prefix('\\').or(self.bare_constants.then_some(&token.text));
        word.filter(|_| !token.quoted)?.parse().ok()
    }
}

/// Parses `tokens`, of which there is at least one. `intern` numbers each name.
pub(super) fn parse<N>(
    tokens: &[Token],
    rules: Rules,
    mut intern: impl FnMut(&Token) -> N,
) -> Result<Vec<Term<N>>, Fault> {
    let mut terms = Vec::with_capacity(tokens.len());
    // Operators and `(` that wait for their right side. Those that bind tighter are later in this list.
    let (mut waiting, order): (Vec<(u8, usize)>, _) = (Vec::new(), b"(|&!");
    let strength = |sign| order.iter().position(|&other| other == sign);
    let release = |down_to: u8, waiting: &mut Vec<(u8, usize)>, terms: &mut Vec<Term<N>>| {
        while let Some((sign, _)) = waiting.pop_if(|top| strength(top.0) >= strength(down_to)) {
            terms.push(match sign {
                b'!' => Term::Not,
                b'&' => Term::And,
                _ => Term::Or,
            });
        }
    };
    let (mut has_operand, mut depth) = (false, 0);
    for token in tokens {
        let (at, sign) = (token.offset, token.sign());
        let wrong = |what| Err(Fault::syntax(at, format!("{} {what}", quoted(&token.text))));
        match (matches!(sign, Some(b'&' | b'|' | b')')), has_operand) {
            (true, false) => return wrong("follows no operand"),
            (false, true) if !rules.lists => return wrong("needs `&` or `|` before it"),
            (false, true) => {
                release(b'|', &mut waiting, &mut terms);
                waiting.push((b'|', at));
            }
            _ => {}
        }
        has_operand = matches!(sign, None | Some(b')'));
        match (sign, rules.constant(token)) {
            (None, Some(value)) => terms.push(Term::Constant(value)),
            (None, None) if !token.quoted && token.text.starts_with('\\') => {
                return wrong("is neither `\\true` nor `\\false`; quote an odd name");
            }
            (None, None) => terms.push(Term::Name(intern(token))),
            (Some(b'('), _) if depth == MAX_DEPTH => return Err(too_deep(at)),
            (Some(b')'), _) => {
                release(b'|', &mut waiting, &mut terms);
                if waiting.pop().is_none() {
                    return wrong("closes nothing");
                }
                depth -= 1;
            }
            (Some(sign), _) => {
                if b"&|".contains(&sign) {
                    release(sign, &mut waiting, &mut terms);
                }
                depth += usize::from(sign == b'(');
                waiting.push((sign, at));
            }
        }
    }
    if !has_operand {
        return Err(Fault::syntax(tokens[tokens.len() - 1].offset, "no operand follows this"));
    }
    release(b'|', &mut waiting, &mut terms);
    match waiting.pop() {
        Some((_, at)) => Err(Fault::syntax(at, "this `(` is never closed")),
        None => Ok(terms),
    }
}
