//! What shows only while a machine runs: values that kesu cannot work out, and choices that may be meant otherwise.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::chart::{Chart, EdgeId};
use super::vocabulary::{EventId, NameId, TextId};
use crate::model::Warning;
use crate::model::warning_list::Warnings;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Uncertainty {
    /// This variable was given a value that is unknown.
    Value(NameId),
    /// The guard with this text is unknown, for want of this variable's value or for another reason.
    Guard(TextId, Option<NameId>),
    /// This edge out of a choice has no guard, and is open though another one's guard holds.
    BareDefault(EdgeId),
    /// An edge has taken this event from a test, though the machine sends it to itself after a delay.
    Delayed(EventId),
}

/// Each with its place. They are noted during steps that only read the machine.
#[derive(Default)]
pub(super) struct Uncertainties(RefCell<BTreeSet<(Option<usize>, Uncertainty)>>);

impl Uncertainties {
    pub(super) fn note(&self, offset: Option<usize>, uncertainty: Uncertainty) {
        self.0.borrow_mut().insert((offset, uncertainty));
    }

    pub(super) fn take(&self) -> Self {
        Uncertainties(RefCell::new(self.0.take()))
    }

    pub(super) fn warn(self, chart: &Chart, warnings: &mut Warnings) {
        let words = &chart.words;
        for (offset, uncertainty) in self.0.into_inner() {
            let warning = match uncertainty {
                Uncertainty::Value(name) => Warning::Unfollowable(words.spelling(name).to_owned()),
                Uncertainty::Guard(text, None) => {
                    Warning::GuardBeyond(words.wording(text).to_owned())
                }
                Uncertainty::Guard(text, Some(name)) => Warning::NoValue {
                    guard: words.wording(text).to_owned(),
                    name: words.spelling(name).to_owned(),
                },
                Uncertainty::BareDefault(edge) => {
                    Warning::BareDefault(chart.node(chart.edge(edge).from).name.clone())
                }
                Uncertainty::Delayed(event) => {
                    Warning::DelayedSend(words.event_name(event).to_owned())
                }
            };
            warnings.add(offset, warning);
        }
    }
}
