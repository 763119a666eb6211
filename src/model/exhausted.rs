//! Why work was stopped.

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Exhausted {
    #[error("the time limit was reached")]
    Time,
    #[error("it needs about {}, which the memory limit of {} does not leave", size(*needed), size(*limit))]
    Memory { needed: u64, limit: u64 },
    #[error("a short first try was not enough")]
    Fuel,
    #[error("it was stopped, because the answer was found first in another way")]
    Cancelled,
    #[error("it was stopped, because more words would settle nothing")]
    InVain,
    #[error("the work was interrupted by a signal")]
    Interrupted,
}

impl Exhausted {
    pub(crate) fn is_memory(self) -> bool {
        matches!(self, Exhausted::Memory { .. })
    }
}

/// Bytes as `--memory` takes them.
pub(crate) fn size(bytes: u64) -> String {
    let unit =
        [(30, "G"), (20, "M"), (10, "K")].into_iter().find(|(shift, _)| bytes >> shift >= 10);
    unit.map_or(format!("{bytes} bytes"), |(shift, name)| format!("{}{name}", bytes >> shift))
}
