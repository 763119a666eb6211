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
const GLOBAL: &str = "global.";

#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(super) names: Interner,
    /// Strings, guards and labels.
    pub(super) texts: Interner,
    pub(crate) events: Interner,
    /// What goes before each name from now on, so that models have their own.
    pub(crate) prefix: String,
    /// The least and the greatest integer that is mentioned, with 0.
    pub(super) mentioned: (i64, i64),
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

    pub(super) fn mention(&mut self, number: i64) {
        self.mentioned = (self.mentioned.0.min(number), self.mentioned.1.max(number));
    }
}
