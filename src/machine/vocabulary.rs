//! The names, texts and events of one machine.

use crate::model::{Interner, id_type};

id_type!(
    /// A name that some guard or action mentions.
    NameId,
    /// An event that can be sent or raised.
    EventId,
    /// A distinct text's place in the order of first mention.
    TextId
);

/// What GraphWalker puts before a name that all its models share.
pub(crate) const GLOBAL: &str = "global.";

/// The language of a machine's guards and actions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Language {
    JavaScript,
    /// Whatever people write in drawings. Only what the usual languages agree on is followed.
    #[default]
    Drawn,
}

/// Code that is not understood, and the names that it may assign to.
#[derive(Clone, Debug)]
pub(crate) struct Unread {
    pub(crate) names: Vec<NameId>,
    pub(crate) text: TextId,
    pub(crate) offset: Option<usize>,
    /// Whether it has a sign that assigns, and so is surely no prose.
    pub(crate) assigns: bool,
}

#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(super) names: Interner,
    /// Strings, guards and labels.
    pub(super) texts: Interner,
    pub(crate) events: Interner,
    /// What goes before each name from now on, so that models have their own.
    pub(crate) prefix: String,
    pub(crate) language: Language,
    /// Code that may run at any time, such as a function's body. Its names can never be followed.
    pub(crate) roaming: Vec<Unread>,
    /// The names that are declared with no value, and so are undefined at first.
    pub(crate) hoisted: Vec<NameId>,
    /// The places of code that is past the parser's limits.
    pub(super) oversized: std::collections::BTreeSet<usize>,
}

impl Vocabulary {
    pub(crate) fn name(&mut self, name: &str) -> NameId {
        let prefix = if name.starts_with(GLOBAL) { "" } else { &self.prefix };
        NameId(self.names.intern(&[prefix, name].concat()))
    }

    pub(crate) fn text(&mut self, text: &str) -> TextId {
        TextId(self.texts.intern(text))
    }

    pub(crate) fn spelling(&self, name: NameId) -> &str {
        self.names.names().get(name.index())
    }

    pub(crate) fn wording(&self, text: TextId) -> &str {
        self.texts.names().get(text.index())
    }

    pub(crate) fn event_name(&self, event: EventId) -> &str {
        self.events.names().get(event.index())
    }
}
