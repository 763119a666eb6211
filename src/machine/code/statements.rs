//! The rules for statements. One that is not understood is skipped, and becomes [`Statement::Unread`].
//!
//! A rule gives `None` where even the end of such a statement cannot be told. All the rest of the
//! action is then unread.
//!
//! Unread code makes its names unknown when it runs. Code in `roaming` may run at any time, so its names are never
//! known.

use super::cursor::{Parser, is_reserved};
use super::expressions::joined;
use super::tokens::Kind;
use crate::machine::expression::Expression;
use crate::machine::statement::{Branch, Guard, Statement};
use crate::machine::value::Value;
use crate::machine::vocabulary::Unread;
use crate::model::wording::{ELSE, on_one_line};

/// What stands between the commas of a statement.
enum Item {
    /// An assignment, a call, or one that is not understood.
    Statements(Vec<Statement>),
    /// In a drawing, an action's name.
    Bare,
    /// Any other expression that assigns nothing.
    Idle,
}

impl Parser<'_> {
    /// All of the text as statements.
    pub(super) fn program(&mut self) -> Vec<Statement> {
        // A drawing's action may stand in braces, which make no scope.
        let is_braced = self.is_drawn()
            && self.sees(&["{"])
            && self.skip_group().is_some()
            && self.peek().is_none();
        self.place = usize::from(is_braced);
        let (end, mut all) = (self.end() - usize::from(is_braced), Vec::new());
        while self.place < end {
            let (start, known) = (self.place, all.len());
            if self.statement(false, &mut all).is_none() {
                all.truncate(known);
                self.place = self.end();
                all.push(self.unread(start));
            }
        }
        all
    }

    /// The code since `start`, of which nothing is understood.
    fn unread(&mut self, start: usize) -> Statement {
        let unread = self.unread_since(start);
        if self.defines_since(start) {
            self.words.roaming.push(unread.clone());
        }
        Statement::Unread(unread)
    }

    /// `is_inner` if it stands in a block or under an `if`.
    fn statement(&mut self, is_inner: bool, all: &mut Vec<Statement>) -> Option<()> {
        let start = self.place;
        // In a drawing, such a word may be a variable's name or a function's.
        let is_name = self.is_drawn() && self.kind_at(start + 1).is_some_and(Kind::assigns);
        match self.peek()? {
            Kind::Sign(";") => self.place += 1,
            Kind::Sign("{") => self.nested(|parser| parser.block(all))?,
            Kind::Name("if") => all.extend(self.nested(Self::conditional_statement)?),
            Kind::Name(
                word @ ("for" | "while" | "with" | "switch" | "do" | "try" | "function" | "class"),
            ) if !is_name => {
                self.skip_statement()?;
                let leaves = self
                    .kinds_since(start)
                    .any(|kind| matches!(kind, Kind::Name("return" | "throw")));
                (!leaves || ["function", "class"].contains(&word)).then_some(())?;
                all.push(self.unread(start));
            }
            Kind::Name("let" | "const") if is_inner => {
                // It hides a variable of its name for the rest of the block, and for the part before.
                self.skip_statement()?;
                let unread = self.unread_since(start);
                self.words.roaming.push(unread);
            }
            _ => self.simple_statement(all)?,
        }
        Some(())
    }

    fn block(&mut self, all: &mut Vec<Statement>) -> Option<()> {
        self.expect("{")?;
        while !self.eat("}") {
            self.statement(true, all)?;
        }
        Some(())
    }

    /// `if`, with any `else if` and `else`. It gives nothing if no branch does anything.
    /// That is `Some(None)`, whereas `None` means that it could not be read.
    fn conditional_statement(&mut self) -> Option<Option<Statement>> {
        let mut branches = Vec::new();
        let mut has_test = self.eat("if");
        loop {
            let guard = match has_test {
                true => self.test()?,
                false => Guard { test: None, text: self.words.text(ELSE), offset: self.offset },
            };
            let mut body = Vec::new();
            self.statement(true, &mut body)?;
            branches.push(Branch { guard, body });
            if !has_test || !self.eat(ELSE) {
                break;
            }
            has_test = self.eat("if");
        }
        let is_idle = branches.iter().all(|branch| branch.body.is_empty());
        Some((!is_idle).then_some(Statement::If { branches, always_parts: false }))
    }

    /// `(condition)`, or in a drawing a condition and then a block.
    fn test(&mut self) -> Option<Guard> {
        let has_parentheses = self.eat("(");
        let start = self.place;
        (self.has_assigned, self.operands) = (false, 0);
        self.keywords.clear();
        let test = self.expression().filter(|_| !self.has_assigned && self.keywords.is_empty())?;
        let text = on_one_line(self.text_since(start));
        let is_closed =
            if has_parentheses { self.eat(")") } else { self.is_drawn() && self.sees(&["{"]) };
        (is_closed && !self.defines_since(start)).then(|| Guard {
            test: Some(test),
            text: self.words.text(&text),
            offset: self.offset,
        })
    }

    /// Items between commas, perhaps after `var`.
    fn simple_statement(&mut self, all: &mut Vec<Statement>) -> Option<()> {
        let (start, known) = (self.place, all.len());
        let declaring = match (self.peek(), self.kind_at(start + 1)) {
            (Some(Kind::Name(word @ ("var" | "let" | "const"))), Some(Kind::Name(_))) => Some(word),
            _ => None,
        };
        self.place += usize::from(declaring.is_some());
        // `x, y = 1, 2` is one assignment in Python, and three items in JavaScript.
        let (mut bare_names, mut may_be_tuple, mut is_tuple) = (Vec::new(), false, false);
        loop {
            let item_start = self.place;
            match (self.item()?, declaring) {
                (Item::Bare, Some(word)) => {
                    let name = *self.names_since(item_start).first()?;
                    self.words.hoisted.push(name);
                    let value = Expression::Value(Value::Undefined);
                    all.extend((word != "var").then_some(Statement::Assign {
                        name,
                        value,
                        offset: self.offset,
                    }));
                }
                (Item::Bare | Item::Idle, _) if may_be_tuple => is_tuple = true,
                (Item::Bare, None) => bare_names.extend(self.names_since(item_start)),
                (Item::Idle, _) => all.push(self.unread(item_start)),
                (Item::Statements(own), _) => {
                    may_be_tuple |= !bare_names.is_empty()
                        && self.kind_at(item_start + 1) == Some(Kind::Sign("="));
                    all.extend(own);
                }
            }
            if !self.eat(",") || self.peek().is_none() {
                break;
            }
        }
        if is_tuple {
            all.truncate(known);
            all.push(self.unread(start));
        } else if may_be_tuple {
            all.push(Statement::Unread(Unread { names: bare_names, ..self.unread_since(start) }));
        }
        self.eat(";");
        Some(())
    }

    /// An assignment or an expression. Anything else is skipped and becomes unread, if its end can be told.
    fn item(&mut self) -> Option<Item> {
        let start = self.place;
        (self.has_assigned, self.operands) = (false, 0);
        self.keywords.clear();
        let is_control =
            matches!(self.peek(), Some(Kind::Name("return" | "throw" | "break" | "continue")));
        let item = self.assignment().map(|it| Item::Statements(vec![it])).or_else(|| {
            self.place = start;
            self.expression_item()
        });
        match item.filter(|_| {
            self.is_at_item_end() && !self.has_assigned && !is_control && !self.defines_since(start)
        }) {
            Some(Item::Statements(mut own)) if !self.keywords.is_empty() => {
                let names = std::mem::take(&mut self.keywords);
                own.insert(
                    0,
                    Statement::Unread(Unread { names, assigns: false, ..self.unread_since(start) }),
                );
                Some(Item::Statements(own))
            }
            Some(item) => Some(item),
            None => {
                self.place = start;
                self.skip_item()?;
                Some(Item::Statements(vec![self.unread(start)]))
            }
        }
    }

    /// Takes a token, and gives its name if that can be assigned to.
    fn variable(&mut self) -> Option<&str> {
        let Kind::Name(name) = self.advance()? else { return None };
        (!name.starts_with('.') && (self.is_drawn() || !is_reserved(name))).then_some(name)
    }

    /// `n = …`, `n += …` and their like, `n++` or `++n`, each as a plain assignment of the new value.
    /// On `None` tokens may have been taken, so the caller must go back before it tries another rule.
    fn assignment(&mut self) -> Option<Statement> {
        let prefix = if self.sees(&["++", "--"]) { self.advance() } else { None };
        let spelled = self.variable()?.to_owned();
        // After a line break, `++` belongs to the name that follows it.
        let is_next_statement = self.sees(&["++", "--"]) && self.is_on_new_line();
        let Kind::Sign(sign) = prefix.or_else(|| self.advance().filter(|_| !is_next_statement))?
        else {
            return None;
        };
        ["++", "--", "=", ":=", "+=", "-=", "*=", "%="].contains(&sign).then_some(())?;
        let name = self.words.name(&spelled);
        let value = match sign {
            // This is not `n + 1`, which would join strings if `n` were one.
            "++" => Expression::Stepped(Box::new(Expression::Name(name)), 1),
            "--" => Expression::Stepped(Box::new(Expression::Name(name)), -1),
            "=" | ":=" => self.expression()?,
            _ => joined(&sign[..1], Expression::Name(name), self.expression()?)?,
        };
        Some(Statement::Assign { name, value, offset: self.offset })
    }

    /// An expression as an item. A call gives no statements, as it is taken to change no variable.
    fn expression_item(&mut self) -> Option<Item> {
        let (start, parsed) = (self.place, self.expression()?);
        // A call is a name, any fields and indexes, and arguments at the end.
        let ends_in_arguments = self.kind_at(self.place - 1) == Some(Kind::Sign(")"));
        let begins_call = matches!(self.kind_at(start + 1), Some(Kind::Sign("(" | "[" | "?")));
        Some(match parsed {
            Expression::Name(_) if self.place == start + 1 => Item::Bare,
            Expression::Opaque(_) if ends_in_arguments && (begins_call || !self.is_drawn()) => {
                Item::Statements(Vec::new())
            }
            _ => Item::Idle,
        })
    }
}
