//! The parser's place among the tokens, and what it keeps of code that it does not understand.

use itertools::Itertools;

use super::tokens::{Kind, Token, is_name_part, tokens};
use crate::machine::vocabulary::{Language, NameId, Unread, Vocabulary};
use crate::model::wording::on_one_line;

/// The deepest nesting, and the most operands of one expression. They bound all recursion on code.
const MOST_DEPTH: usize = 40;
const MOST_OPERANDS: usize = 1000;

/// What to say of code that is past them.
pub(crate) fn limits() -> String {
    format!(
        "kesu reads expressions of up to {MOST_OPERANDS} operands, and code that is nested up to {MOST_DEPTH} deep"
    )
}

/// Words that are never a variable's name.
const RESERVED: &str = "break case catch const continue delete do else finally for function if in instanceof \
    let new return switch throw try typeof var void while with true false null undefined";

/// What makes code that may run later.
const DEFINING: [&str; 4] = ["function", "def", "lambda", "class"];

/// What runs a string as code.
const EVALUATING: [&str; 4] = ["eval", "Function", "setTimeout", "setInterval"];

pub(super) struct Parser<'a> {
    pub(super) words: &'a mut Vocabulary,
    text: &'a str,
    tokens: Vec<Token<'a>>,
    /// The next token.
    pub(super) place: usize,
    pub(super) offset: Option<usize>,
    /// In a guard, parts between `&&` and `||` may be prose, and in a drawing's `=` compares.
    pub(super) is_in_guard: bool,
    /// Whether the expression in hand assigns to something.
    pub(super) has_assigned: bool,
    /// The names that it passes arguments by, as in `f(level=2)`, which in C would assign.
    pub(super) keywords: Vec<NameId>,
    pub(super) operands: usize,
    depth: usize,
}

pub(super) fn is_reserved(word: &str) -> bool {
    RESERVED.split_whitespace().contains(&word)
}

impl<'a> Parser<'a> {
    pub(super) fn new(words: &'a mut Vocabulary, text: &'a str, offset: Option<usize>) -> Self {
        Parser {
            tokens: tokens(text, words.language),
            words,
            text,
            place: 0,
            offset,
            is_in_guard: false,
            has_assigned: false,
            keywords: Vec::new(),
            operands: 0,
            depth: 0,
        }
    }

    /// Whether the code is from a drawing, and so may be in any usual language, or prose.
    pub(super) fn is_drawn(&self) -> bool {
        self.words.language == Language::Drawn
    }

    pub(super) fn end(&self) -> usize {
        self.tokens.len()
    }

    pub(super) fn kind_at(&self, place: usize) -> Option<Kind<'a>> {
        self.tokens.get(place).map(|token| token.kind)
    }

    pub(super) fn peek(&self) -> Option<Kind<'a>> {
        self.kind_at(self.place)
    }

    pub(super) fn advance(&mut self) -> Option<Kind<'a>> {
        self.peek().inspect(|_| self.place += 1)
    }

    pub(super) fn sees(&self, signs: &[&str]) -> bool {
        self.peek().is_some_and(|kind| kind.is_any(signs))
    }

    pub(super) fn sees_word(&self, word: &str) -> bool {
        self.peek().is_some_and(|kind| kind.is_word(word))
    }

    /// Takes the next token if it is this sign, or in any letter case this word.
    pub(super) fn eat(&mut self, spelled: &str) -> bool {
        let is_there = self.sees(&[spelled]) || self.sees_word(spelled);
        self.place += usize::from(is_there);
        is_there
    }

    /// As `eat`, but gives `None` if it is not there, so that a rule can fail with `?`.
    pub(super) fn expect(&mut self, sign: &str) -> Option<()> {
        self.eat(sign).then_some(())
    }

    pub(super) fn is_on_new_line(&self) -> bool {
        self.tokens.get(self.place).is_some_and(|token| token.starts_line)
    }

    /// Runs a rule one level deeper, unless that is too deep.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth == MOST_DEPTH {
            return self.give_up();
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    /// `None` once the expression in hand has too many.
    pub(super) fn count_operand(&mut self) -> Option<()> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS { self.give_up() } else { Some(()) }
    }

    fn give_up<T>(&mut self) -> Option<T> {
        self.words.oversized.extend(self.offset);
        None
    }

    /// The tokens from `start` to the parser's place.
    pub(super) fn kinds_since(&self, start: usize) -> impl Iterator<Item = Kind<'a>> + Clone {
        self.tokens[start..self.place].iter().map(|token| token.kind)
    }

    pub(super) fn text_since(&self, start: usize) -> &'a str {
        match &self.tokens[start..self.place] {
            [] => "",
            all => &self.text[all[0].span.start..all[all.len() - 1].span.end],
        }
    }

    /// Whether the code since `start` defines code that may run later, or runs a string.
    pub(super) fn defines_since(&self, start: usize) -> bool {
        // A method or a getter is `name(…) {` inside an object.
        let has_method = self
            .kinds_since(start)
            .tuple_windows()
            .any(|(a, b)| a.is_any(&[")"]) && b.is_any(&["{"]))
            && self
                .kinds_since(start)
                .tuple_windows()
                .any(|(a, b)| a.is_any(&["=", "(", ","]) && b.is_any(&["{"]));
        let defines = |kind: Kind| {
            matches!(kind, Kind::Name(word) if DEFINING.contains(&word) || EVALUATING.contains(&word))
                || kind.is_any(&["=>"])
        };
        has_method || self.kinds_since(start).any(defines)
    }

    /// The names since `start`. Those in strings count only where a string may be code.
    pub(super) fn names_since(&mut self, start: usize) -> Vec<NameId> {
        let runs_strings = self
            .kinds_since(start)
            .any(|kind| matches!(kind, Kind::Name(word) if EVALUATING.contains(&word)));
        // `this['n']` is a variable too.
        let indexes_scope = self
            .kinds_since(start)
            .any(|kind| matches!(kind, Kind::Name("this" | "globalThis" | "window")));
        let mut spellings = Vec::new();
        for kind in self.kinds_since(start) {
            match kind {
                Kind::Name(name) => spellings.push(name.strip_prefix("...").unwrap_or(name)),
                Kind::Text(code) if runs_strings || indexes_scope => {
                    spellings.extend(code.split(|c| !is_name_part(c)))
                }
                Kind::Template(code) if runs_strings || code.contains("${") => {
                    spellings.extend(code.split(|c| !is_name_part(c) || c == '$'));
                }
                _ => {}
            }
        }
        let is_name = |word: &&str| {
            word.starts_with(|c: char| c != '.' && !c.is_ascii_digit()) && !is_reserved(word)
        };
        spellings.into_iter().filter(is_name).unique().map(|name| self.words.name(name)).collect()
    }

    /// The code since `start`, as something that is not understood.
    pub(super) fn unread_since(&mut self, start: usize) -> Unread {
        let (text, assigns) =
            (on_one_line(self.text_since(start)), self.kinds_since(start).any(Kind::assigns));
        Unread {
            names: self.names_since(start),
            text: self.words.text(&text),
            offset: self.offset,
            assigns,
        }
    }
}
