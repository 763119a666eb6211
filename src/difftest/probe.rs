//! The questions for the outside solver.

use fastrand::Rng;

use crate::model::{Index, Quantifier, Question};

/// A kind of question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ask {
    Max,
    K,
    Min,
    Forall,
}

/// The k at which a representation or a special case may break.
const ODD_KS: [u64; 10] = [0, 0, 1, 2, 1 << 8, 1 << 16, 1 << 31, 1 << 32, 1 << 63, u64::MAX];

#[derive(Clone, Copy, Debug)]
enum K {
    /// This much above the largest or smallest index.
    Above(u64),
    Fixed(u64),
}

/// One question, in a form that still makes sense when its case shrinks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) quantifier: Quantifier,
    k: Option<K>,
}

impl Ask {
    pub(crate) const ALL: [(&str, Ask); 4] =
        [("max", Ask::Max), ("k", Ask::K), ("min", Ask::Min), ("forall", Ask::Forall)];

    /// With a k, these are on both sides of the index, at an odd place, and at the `stated` one.
    pub(super) fn probes(self, stated: Option<Question>, rng: &mut Rng) -> Vec<Probe> {
        let is_exists = matches!(self, Ask::Max | Ask::K);
        let quantifier = if is_exists { Quantifier::Exists } else { Quantifier::Forall };
        if matches!(self, Ask::Max | Ask::Min) {
            return vec![Probe { quantifier, k: None }];
        }
        let stated = stated.filter(|it| it.quantifier == quantifier).and_then(|it| it.k);
        let fixed = stated.into_iter().chain(rng.choice(ODD_KS)).map(K::Fixed);
        let all = [K::Above(0), K::Above(1)].into_iter().chain(fixed);
        all.map(|k| Probe { quantifier, k: Some(k) }).collect()
    }
}

impl Probe {
    /// For a language with this index and so many states. No bounded one has an arch for each state.
    pub(super) fn question(self, index: Index, states: usize) -> Question {
        let near = match index {
            Index::Finite(arches) => arches,
            Index::Unbounded => states as u64,
            Index::Empty => 0,
        };
        let k = self.k.map(|k| match k {
            K::Above(more) => near + more,
            K::Fixed(k) => k,
        });
        Question::new(self.quantifier, k)
    }
}
