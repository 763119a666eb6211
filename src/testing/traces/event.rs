//! What a file of traces says, a piece at a time.

use crate::model::script::ScriptStep;
use crate::model::{Exhausted, Warning};

/// One step of a trace.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    /// A label, an event or a letter.
    Text(&'a str),
    /// An edge with no label.
    Unlabelled,
    /// The state in which a run from `suite` starts. This is no step.
    Start(&'a str),
    /// A step of such a run, with its letter if the rest does not tell it.
    Step {
        from: &'a str,
        label: Option<&'a str>,
        to: &'a str,
        letter: Option<Option<&'a str>>,
    },
    /// The start of a script, which is no step, and one of its steps.
    Opening(&'a ScriptStep),
    Scripted(&'a ScriptStep),
}

impl Item<'_> {
    pub(crate) fn is_step(self) -> bool {
        !matches!(self, Item::Start(_) | Item::Opening(_))
    }
}

pub(crate) enum Event<'a> {
    /// A trace begins, with its case's name if it has one. The open traces are numbered from 0.
    Open(Option<&'a str>),
    /// The name that the last trace to begin has as a test.
    Name(&'a str),
    Next {
        trace: usize,
        item: Item<'a>,
        line: usize,
    },
    /// All open traces are over.
    Close,
}

pub(crate) type Sink<'s> = dyn FnMut(Event) -> Result<(), Exhausted> + 's;

/// What a person should know about how a file was read.
#[derive(Default)]
pub(crate) struct Remarks {
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}
