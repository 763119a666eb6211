//! Who uses the machine's cores. Each instance in hand has one of its own, and may borrow those that are idle.

use std::num::NonZeroUsize;
use std::sync::{LazyLock, Mutex};

use super::ending::lock;

/// Asking takes a few system calls, which an easy instance is spared.
static COUNT: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get));

#[derive(Debug, Default)]
pub(crate) struct Cores(Mutex<Usage>);

#[derive(Debug, Default)]
struct Usage {
    /// The instances of a batch that are in hand. Outside a batch the one instance is not counted.
    instances: usize,
    lent: usize,
}

/// Borrowed cores, which go back when it is dropped.
pub(crate) struct Loan<'a> {
    cores: &'a Cores,
    pub(crate) count: usize,
}

impl Cores {
    /// Does one instance's `work`, while others of its batch may be in hand.
    pub(crate) fn occupy<T>(&self, work: impl FnOnce() -> T) -> T {
        lock(&self.0).instances += 1;
        let result = work();
        lock(&self.0).instances -= 1;
        result
    }

    /// Up to `most` of the idle cores.
    pub(crate) fn borrow(&self, most: usize) -> Loan<'_> {
        let (all, mut usage) = (*COUNT, lock(&self.0));
        let count = all.saturating_sub(usage.instances.max(1) + usage.lent).min(most);
        usage.lent += count;
        Loan { cores: self, count }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        lock(&self.cores.0).lent -= self.count;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_idle_cores_are_lent() {
        let cores = Cores::default();
        let all = cores.borrow(usize::MAX);
        assert_eq!((all.count, cores.borrow(1).count), (*COUNT - 1, 0));
        drop(all);
        let beside_another = cores.occupy(|| cores.occupy(|| cores.borrow(usize::MAX).count));
        assert_eq!(beside_another, COUNT.saturating_sub(2));
    }
}
