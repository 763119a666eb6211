//! A log as a table or XES gives it: rows of cases, in the file's order.

use crate::model::fault::{Fault, InputError};

/// The columns that the user names.
#[derive(Clone, Copy)]
pub(super) struct Named<'a> {
    pub(super) case: Option<&'a str>,
    pub(super) event: Option<&'a str>,
    pub(super) time: Option<&'a str>,
}

/// The names of the columns that are used.
#[derive(Clone)]
pub(super) struct Columns {
    pub(super) case: String,
    pub(super) event: String,
    pub(super) time: Option<String>,
    pub(super) lifecycle: Option<String>,
}

/// A cell that the log lacks is empty.
pub(super) struct Row<'a> {
    /// From 0, in the order in which the cases begin.
    pub(super) case: usize,
    pub(super) event: &'a str,
    pub(super) time: &'a str,
    pub(super) lifecycle: &'a str,
    pub(super) line: usize,
}

pub(super) enum Entry<'a> {
    /// A case begins, with its name if it has one.
    Case(Option<&'a str>),
    Row(Row<'a>),
    /// At the end of a log with no column for times: this one holds dates, and whether the rows are in its order.
    UnusedDate {
        column: &'a str,
        is_in_order: bool,
    },
}

pub(super) type Visit<'v> = dyn FnMut(Entry) -> Result<(), Fault> + 'v;

pub(super) trait Log {
    fn columns(&self) -> Columns;

    /// Reads to the end.
    fn visit(&mut self, visit: &mut Visit) -> Result<(), InputError>;
}
