//! Guards and statements.

use super::expression::Expression;
use super::vocabulary::{EventId, NameId, TextId, Unread};

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    /// `None` for `else`.
    pub(crate) test: Option<Expression>,
    pub(crate) text: TextId,
    pub(crate) offset: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub(crate) guard: Guard,
    pub(crate) body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Assign {
        name: NameId,
        value: Expression,
        offset: Option<usize>,
    },
    /// Each of its names becomes unknown.
    Unread(Unread),
    /// The first branch whose guard holds.
    If {
        branches: Vec<Branch>,
        /// Whether an unknown guard parts the step even if no branch does anything. Certificates
        /// fix that for a condition that stands apart in the file, as an `<if>` does.
        always_parts: bool,
    },
    /// Adds an event to those that the machine raises.
    Raise(EventId),
    /// Adds one to those that it sends itself, which wait until no raised one is left.
    Send(EventId),
    /// Any one of these, where kesu cannot tell which. It has warned of that.
    AnyOf(Vec<Vec<Statement>>),
    /// Statements that end early at an error.
    Block(Vec<Statement>),
    /// Raises this error, and ends the block.
    Fail(EventId),
}

/// `statements`, and all inside them.
pub(crate) fn all_in<'a>(
    statements: impl IntoIterator<Item = &'a Statement>,
) -> impl Iterator<Item = &'a Statement> {
    let (mut outer, mut inner) = (statements.into_iter(), Vec::new());
    std::iter::from_fn(move || {
        let statement = inner.pop().or_else(|| outer.next())?;
        match statement {
            Statement::If { branches, .. } => {
                inner.extend(branches.iter().flat_map(|branch| &branch.body).rev())
            }
            Statement::AnyOf(bodies) => inner.extend(bodies.iter().flatten().rev()),
            Statement::Block(body) => inner.extend(body.iter().rev()),
            _ => {}
        }
        Some(statement)
    })
}

impl Statement {
    /// Its own branches, if it has any.
    pub(crate) fn branches(&self) -> &[Branch] {
        if let Statement::If { branches, .. } = self { branches } else { &[] }
    }

    /// The names that it may assign to by itself.
    pub(crate) fn targets(&self) -> &[NameId] {
        match self {
            Statement::Assign { name, .. } => std::slice::from_ref(name),
            Statement::Unread(unread) => &unread.names,
            _ => &[],
        }
    }

    /// Its own value or tests.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let value = if let Statement::Assign { value, .. } = self { Some(value) } else { None };
        value.into_iter().chain(self.branches().iter().flat_map(|branch| &branch.guard.test))
    }
}
