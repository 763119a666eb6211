//! Where code ends that the grammar does not take.
//!
//! A function that skips gives `None` if it cannot tell where the code ends. It may have passed tokens by then.

use super::cursor::Parser;
use super::tokens::Kind;

/// Words after which, in one language or another, later statements may run many times or not at all.
const CONTROLLING: &str = "if elif elseif else unless for foreach while until repeat loop do switch case match when \
    try catch except finally with return throw raise break continue goto def function lambda";

impl Parser<'_> {
    /// Passes a token, and if that is an opening bracket, all up to its partner.
    pub(super) fn skip_group(&mut self) -> Option<()> {
        let mut depth = 0usize;
        loop {
            let kind = self.advance()?;
            depth += usize::from(kind.is_any(&["(", "[", "{"]));
            depth = depth.checked_sub(usize::from(kind.is_any(&[")", "]", "}"])))?;
            if depth == 0 {
                return Some(());
            }
        }
    }

    fn skip_brackets(&mut self, opening: &str) -> Option<()> {
        self.sees(&[opening]).then_some(())?;
        self.skip_group()
    }

    /// Whether an item may end before the next token. An item is a part of a statement between commas, as `a = 1`
    /// is in `a = 1, b = 2`. `else` ends one too, since `if (c) a = 1 else a = 2` has no semicolon there.
    pub(super) fn is_at_item_end(&self) -> bool {
        self.peek().is_none()
            || self.sees(&[",", ";", "}"])
            || self.sees_word("else")
            || self.is_at_line_break()
    }

    /// A line break ends a statement if what stands before it is whole, and the next line cannot go on with that.
    fn is_at_line_break(&self) -> bool {
        let is_whole =
            self.place > 0 && self.kind_at(self.place - 1).is_some_and(Kind::ends_operand);
        let begins_anew = match self.peek() {
            Some(Kind::Name(name)) => {
                !name.starts_with('.') && !["in", "instanceof"].contains(&name)
            }
            Some(sign @ Kind::Sign(_)) => sign.is_any(&["++", "--", "{", "!"]),
            _ => true,
        };
        self.is_on_new_line() && is_whole && begins_anew
    }

    /// Passes one item of a statement. `None` if it may decide whether later ones run.
    pub(super) fn skip_item(&mut self) -> Option<()> {
        let start = self.place;
        while self.place == start || !self.is_at_item_end() {
            let is_control = |word: &str| {
                CONTROLLING.split_whitespace().any(|own| own.eq_ignore_ascii_case(word))
            };
            match self.peek()? {
                // In JavaScript a function is a value, and braces say where it ends.
                Kind::Name("function") if !self.is_drawn() => {}
                Kind::Name(word) if is_control(word) && self.may_control(start, word) => {
                    return None;
                }
                _ => {}
            }
            self.skip_group()?;
        }
        // After a condition, a colon opens a block in Python, and `then` does in Lua.
        let opens_block = self.kinds_since(start).next().is_some_and(|first| first.is_any(&[":"]));
        let has_then = self.kinds_since(start).next().is_some_and(|first| first.is_word("then"));
        (!opens_block && !has_then).then_some(())
    }

    /// Whether the keyword `word`, in the statement that begins at `start`, controls code and is not prose,
    /// as in `wait for input`. It does at the start, or after a label's `:`. But `raise` and `match`
    /// often begin prose (`raise alarm`), and `do` opens a block from the middle of a line (`3.times do`).
    fn may_control(&self, start: usize, word: &str) -> bool {
        let after_label = self.place > start
            && self.kind_at(self.place - 1).is_some_and(|kind| kind.is_any(&[":"]));
        self.place == start && !["raise", "match"].contains(&word) || after_label || word == "do"
    }

    /// Passes a whole statement by its brackets alone. `None` if its end cannot be told.
    pub(super) fn skip_statement(&mut self) -> Option<()> {
        self.nested(|parser| {
            match parser.peek()? {
                Kind::Sign("{") => parser.skip_group()?,
                Kind::Sign(";") => parser.place += 1,
                Kind::Name("if") => {
                    parser.skip_headed()?;
                    if parser.eat("else") {
                        parser.skip_statement()?;
                    }
                }
                Kind::Name("for" | "while" | "with" | "switch") => parser.skip_headed()?,
                Kind::Name("do") => {
                    parser.place += 1;
                    parser.skip_statement()?;
                    parser.expect("while")?;
                    parser.skip_brackets("(")?;
                }
                Kind::Name("function" | "class") => parser.skip_through_braces()?,
                Kind::Name("try") => {
                    parser.skip_through_braces()?;
                    while parser.sees_word("catch") || parser.sees_word("finally") {
                        parser.skip_through_braces()?;
                    }
                }
                _ => {
                    parser.skip_item()?;
                    while parser.eat(",") {
                        parser.skip_item()?;
                    }
                    parser.eat(";");
                }
            }
            Some(())
        })
    }

    /// A word, parentheses, and a statement.
    fn skip_headed(&mut self) -> Option<()> {
        self.place += 1;
        self.skip_brackets("(")?;
        self.skip_statement()
    }

    fn skip_through_braces(&mut self) -> Option<()> {
        while !self.sees(&["{"]) {
            self.skip_group()?;
        }
        self.skip_group()
    }

    /// Passes a part of a guard between `&&` and `||`. `None` if it has a sign that binds more loosely than those.
    pub(super) fn skip_condition(&mut self) -> Option<()> {
        let start = self.place;
        while let Some(kind) = self.peek().filter(|kind| !kind.is_any(&["&&", "||", ")"])) {
            if kind.is_any(&["?", "??", ",", ";", "=>"])
                || kind.is_word("if")
                || kind.is_word("xor")
            {
                return None;
            }
            self.skip_group()?;
        }
        (self.place > start).then_some(())
    }
}
