//! What the `regex` crate reads one way, and PCRE, Python or Java another.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetBinaryOp, ClassSetItem, Flag, RepetitionKind};

use super::doubts::{Literals, bare_posix_class, listed_class};
use crate::model::warning_list::Warnings;
use crate::model::{Notation, Warning};

pub(super) fn watch(pattern: &str, tree: &Ast, warnings: &mut Warnings) {
    let literals = Literals::new(pattern, Notation::Bytes);
    let Ok(()) = ast::visit(tree, Watcher { pattern, literals, folds: vec![false], warnings });
}

struct Watcher<'a> {
    pattern: &'a str,
    literals: Literals<'a>,
    /// For the whole pattern and each open group, whether `(?i)` is on.
    folds: Vec<bool>,
    warnings: &'a mut Warnings,
}

impl ast::Visitor for Watcher<'_> {
    type Output = ();
    type Err = Infallible;

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        let folding = self.folds.last_mut().expect("the whole pattern stays open");
        let after = |flags: &ast::Flags| flags.flag_state(Flag::CaseInsensitive);
        let span = node.span().start.offset..node.span().end.offset;
        match node {
            Ast::Flags(set) => *folding = after(&set.flags).unwrap_or(*folding),
            Ast::Group(group) => {
                let inner = group.flags().and_then(after).unwrap_or(*folding);
                self.folds.push(inner);
            }
            Ast::Literal(literal) if literal.kind == ast::LiteralKind::Verbatim => {
                let c = literal.c;
                if *folding && !c.is_ascii() && !c.to_lowercase().eq(c.to_uppercase()) {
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
                bare_posix_class(&self.pattern[span.clone()], span.start, self.warnings);
                listed_class(&self.pattern[span.clone()], span.start, self.warnings);
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_post(&mut self, node: &Ast) -> Result<(), Infallible> {
        self.folds.pop_if(|_| matches!(node, Ast::Group(_)));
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
