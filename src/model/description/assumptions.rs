//! What a test must arrange for a transition.
//!
//! Where n guards compete, each way needs most of the others to fail. So the ways share one list of the guards.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Either;

/// The texts of guards that compete, in order. Two of these are quickly equal if they are the same allocation.
pub(crate) type Rivals = Arc<Vec<String>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assumed {
    /// Whether this guard holds.
    Is(String, bool),
    /// The first `count` of the `rivals` fail, but for `spared`.
    Fail { rivals: Rivals, count: usize, spared: Option<String> },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assumptions(pub(crate) Vec<Assumed>);

impl Assumptions {
    /// Each guard, with whether it holds.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, bool)> {
        self.0.iter().flat_map(|part| match part {
            Assumed::Is(guard, holds) => Either::Left(std::iter::once((&**guard, *holds))),
            Assumed::Fail { rivals, count, spared } => {
                let failing = rivals[..*count].iter().filter(|&it| Some(it) != spared.as_ref());
                Either::Right(failing.map(|guard| (&**guard, false)))
            }
        })
    }

    /// The guards that hold. They are few, and mostly tell a way from its rivals.
    pub(crate) fn holding(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|part| match part {
            Assumed::Is(guard, true) => Some(&**guard),
            _ => None,
        })
    }
}

impl PartialEq for Assumptions {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 || self.iter().eq(other.iter())
    }
}

impl Eq for Assumptions {}

impl Hash for Assumptions {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.holding().for_each(|guard| guard.hash(state));
    }
}
