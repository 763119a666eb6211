//! The questions for the outside solver.

use fastrand::Rng;

use crate::model::{Index, Quantifier, Question};

/// What is asked of a solver under [`difftest`](crate::difftest()).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ask {
    /// The largest index.
    Max,
    /// Whether some word is k-universal, for several k.
    K,
    /// The smallest index.
    Min,
    /// Whether every word is k-universal, for several k.
    Forall,
    /// Beside `Max` or `K`: a word that shows each maximum and each yes.
    Witness,
}

/// A solver that must print a word gets no odd k above this.
const LARGEST_SPELLED_K: u64 = 1 << 8;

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
pub(crate) struct Probe {
    pub(super) quantifier: Quantifier,
    k: Option<K>,
    pub(super) wants_witness: bool,
}

impl Ask {
    /// Each with its name on the command line.
    pub(crate) const ALL: [(&str, Ask); 5] = [
        ("max", Ask::Max),
        ("k", Ask::K),
        ("min", Ask::Min),
        ("forall", Ask::Forall),
        ("witness", Ask::Witness),
    ];

    pub(super) fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    /// The kind of `question`.
    pub(super) fn of(question: Question) -> Self {
        match (question.quantifier == Quantifier::Exists, question.k) {
            (true, None) => Ask::Max,
            (true, Some(_)) => Ask::K,
            (false, None) => Ask::Min,
            (false, Some(_)) => Ask::Forall,
        }
    }
}

/// The questions of all `asks` about one case. Those with a k are on both sides of the index, at the
/// `stated` k of the case's file, and at an odd place.
pub(super) fn probes(asks: &[Ask], stated: Option<Question>, rng: &mut Rng) -> Vec<Probe> {
    let mut probes = Vec::new();
    for &ask in asks {
        let quantifier =
            if matches!(ask, Ask::Max | Ask::K) { Quantifier::Exists } else { Quantifier::Forall };
        let wants_witness = quantifier == Quantifier::Exists && asks.contains(&Ask::Witness);
        let probe = |k| Probe { quantifier, k, wants_witness };
        match ask {
            Ask::Max | Ask::Min => probes.push(probe(None)),
            Ask::K | Ask::Forall => {
                let stated = stated.filter(|it| it.quantifier == quantifier).and_then(|it| it.k);
                let odd = rng.choice(ODD_KS).filter(|&k| !wants_witness || k <= LARGEST_SPELLED_K);
                let fixed = stated.into_iter().chain(odd).map(K::Fixed);
                probes.extend(
                    [K::Above(0), K::Above(1)].into_iter().chain(fixed).map(|k| probe(Some(k))),
                );
            }
            Ask::Witness => {}
        }
    }
    probes
}

impl Probe {
    /// The value of `--ask` that makes it.
    pub(crate) fn asks(self) -> String {
        let own = Ask::of(Question::new(self.quantifier, self.k.map(|_| 0))).name();
        if self.wants_witness { format!("{own},{}", Ask::Witness.name()) } else { own.to_owned() }
    }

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
