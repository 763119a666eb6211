//! Which of many true claims about one automaton can matter to a question.

use foldhash::HashMap;
use itertools::Itertools;

use crate::certificate::claim::Claim;
use crate::model::{Answer, Question};

/// It has the places of the claims, in increasing order.
pub(super) struct Catalogue {
    /// A yes or a no settles only its own question.
    by_question: HashMap<Question, Vec<usize>>,
    /// Any other claim may settle many. The yes with the largest k and the no with the smallest are here too, since
    /// they contradict every `expect` that another yes or no does.
    always: Vec<usize>,
}

impl Catalogue {
    pub(super) fn new(claims: &[Claim]) -> Self {
        let (mut by_question, mut always) = (HashMap::<_, Vec<_>>::default(), Vec::new());
        let mut answers = Vec::new();
        for (place, claim) in claims.iter().enumerate() {
            match claim.answer {
                Answer::Holds(holds) if claim.of_suite().is_none() => {
                    by_question.entry(claim.question).or_default().push(place);
                    answers.push(((claim.question.quantifier, holds), place));
                }
                _ => always.push(place),
            }
        }
        for ((_, holds), places) in answers.into_iter().into_group_map() {
            let (places, k) = (places.into_iter(), |&place: &usize| claims[place].question.k);
            always.extend(if holds { places.max_by_key(k) } else { places.min_by_key(k) });
        }
        always.sort_unstable();
        Catalogue { by_question, always }
    }

    /// There is at least one, unless there is no claim at all.
    pub(super) fn bearing_on(&self, asked: Question) -> impl Iterator<Item = usize> {
        self.by_question.get(&asked).into_iter().flatten().merge(&self.always).copied().dedup()
    }
}
