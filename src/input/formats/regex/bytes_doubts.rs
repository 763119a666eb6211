//! What the `regex` crate reads one way, and PCRE, Python or Java another.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetBinaryOp, ClassSetItem, Flag, RepetitionKind};

use super::doubts::{Literals, bare_posix_class, listed_class};
use crate::model::warning_list::Warnings;
use crate::model::{Notation, Warning};

pub(super) fn watch(pattern: &str, tree: &Ast, warnings: &mut Warnings) {
    let literals = Literals::new(pattern, Notation::Bytes);
    let Ok(()) =
        ast::visit(tree, Watcher { pattern, literals, modes: vec![Modes::default()], warnings });
}

/// Whether `(?i)` and `(?x)` are on.
#[derive(Clone, Copy, Default)]
struct Modes {
    folds: bool,
    is_verbose: bool,
}

impl Modes {
    fn after(self, flags: &ast::Flags) -> Self {
        Modes {
            folds: flags.flag_state(Flag::CaseInsensitive).unwrap_or(self.folds),
            is_verbose: flags.flag_state(Flag::IgnoreWhitespace).unwrap_or(self.is_verbose),
        }
    }
}

/// Whether `class` has white space or a `#` that no backslash keeps.
fn has_layout(class: &str) -> bool {
    let mut is_escaped = false;
    class.chars().any(|c| {
        let is_layout = !is_escaped && (c.is_whitespace() || c == '#');
        is_escaped = !is_escaped && c == '\\';
        is_layout
    })
}

struct Watcher<'a> {
    pattern: &'a str,
    literals: Literals<'a>,
    /// For the whole pattern and each open group.
    modes: Vec<Modes>,
    warnings: &'a mut Warnings,
}

impl ast::Visitor for Watcher<'_> {
    type Output = ();
    type Err = Infallible;

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        let modes = self.modes.last_mut().expect("the whole pattern stays open");
        let span = node.span().start.offset..node.span().end.offset;
        match node {
            Ast::Flags(set) => {
                *modes = modes.after(&set.flags);
                // A call before any letter would never end, so there it is the flag.
                let is_first = || {
                    self.pattern[..span.start].split_terminator(')').all(|it| {
                        it.strip_prefix("(?")
                            .is_some_and(|flags| flags.bytes().all(|c| c.is_ascii_alphabetic()))
                    })
                };
                if &self.pattern[span.clone()] == "(?R)" && !(is_first() && self.modes.len() == 1) {
                    self.warnings.add(span.start, Warning::Recursion);
                }
            }
            Ast::Group(group) => {
                let inner = group.flags().map_or(*modes, |flags| modes.after(flags));
                self.modes.push(inner);
            }
            Ast::Literal(literal) if literal.kind == ast::LiteralKind::Verbatim => {
                let c = literal.c;
                if modes.folds && !c.is_ascii() && !c.to_lowercase().eq(c.to_uppercase()) {
                    self.warnings.add(span.start, Warning::Unfolded(c));
                }
                self.literals.watch(span.start, c, self.warnings);
            }
            Ast::Repetition(outer)
                if outer.op.kind == RepetitionKind::OneOrMore
                    && matches!(*outer.ast, Ast::Repetition(_)) =>
            {
                self.warnings.add(outer.op.span.start.offset, Warning::Possessive);
            }
            Ast::ClassBracketed(_) => {
                if modes.is_verbose && has_layout(&self.pattern[span.clone()]) {
                    self.warnings.add(span.start, Warning::LayoutInClass);
                }
                bare_posix_class(&self.pattern[span.clone()], span.start, self.warnings);
                listed_class(&self.pattern[span.clone()], span.start, self.warnings);
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_post(&mut self, node: &Ast) -> Result<(), Infallible> {
        self.modes.pop_if(|_| matches!(node, Ast::Group(_)));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        let ClassSetItem::Bracketed(class) = item else { return Ok(()) };
        let at = class.span.start.offset;
        match self.pattern.as_bytes()[..at] {
            // These have their own warning, and a nested class is what is meant.
            [.., b'&', b'&'] | [.., b'-', b'-'] | [.., b'~', b'~'] => {}
            // .NET and XML Schema subtract so.
            [.., b'-'] => self.warnings.add(at - 1, Warning::NoClassOperator("-[".to_owned())),
            _ => self.warnings.add(at, Warning::NestedClass),
        }
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, op: &ClassSetBinaryOp) -> Result<(), Infallible> {
        let operator = match op.kind {
            ast::ClassSetBinaryOpKind::Intersection => "&&",
            ast::ClassSetBinaryOpKind::Difference => "--",
            ast::ClassSetBinaryOpKind::SymmetricDifference => "~~",
        };
        self.warnings.add(op.lhs.span().end.offset, Warning::ClassOperator(operator.to_owned()));
        Ok(())
    }

    fn finish(self) -> Result<(), Infallible> {
        Ok(())
    }
}
