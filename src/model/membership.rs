//! Whether an instance accepts a given word, and by which run.

use super::budget::Budget;
use super::exhausted::Exhausted;
use super::instance::Instance;
use super::nfa::{Letter, Nfa, Run, State, Step};

/// Why a word does not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// No run reads the letter at this place, counted from 0.
    Stuck(usize),
    /// Runs read all of it, but none ends in a final state.
    NotFinal,
    /// It has more letters than `length` allows.
    TooLong,
}

/// How a run came to a state: the visit before, by its place in the list of visits, and the label since.
type Visit = (State, Option<(usize, Option<Letter>)>);

/// An accepting run for `word`, found by following all runs at once.
/// `name_of` tells what a letter of the automaton reads, if it reads anything.
fn find_run<'a>(
    nfa: &Nfa,
    name_of: impl Fn(Letter) -> Option<&'a str>,
    word: &[&str],
    budget: &Budget,
) -> Result<Result<Run, Refusal>, Exhausted> {
    let budget = budget.fork();
    let mut reading: foldhash::HashMap<Option<&str>, Vec<Letter>> = Default::default();
    for letter in (0..nfa.letter_count()).map(Letter::new) {
        reading.entry(name_of(letter)).or_default().push(letter);
    }
    let letters_for = |name| reading.get(&name).map_or(&[][..], Vec::as_slice);

    let mut entered_at = vec![usize::MAX; nfa.state_count()];
    let mut visits: Vec<Visit> = Vec::new();
    let mut pending: Vec<Visit> = nfa.initial.iter().map(|&state| (state, None)).collect();
    let mut first_of_position = 0;
    for position in 0..=word.len() {
        if pending.is_empty() {
            return Ok(Err(position.checked_sub(1).map_or(Refusal::NotFinal, Refusal::Stuck)));
        }
        let wanted = word.get(position).map_or(&[][..], |&name| letters_for(Some(name)));
        let mut next = Vec::new();
        first_of_position = visits.len();
        while let Some(visit) = pending.pop() {
            if std::mem::replace(&mut entered_at[visit.0.index()], position) == position {
                continue;
            }
            let place = visits.len();
            visits.push(visit);
            for edge in nfa.edges_from(visit.0) {
                let silent = letters_for(None);
                budget.spend(8 * (1 + wanted.len() + silent.len()))?;
                let among =
                    |some: &[Letter]| some.iter().copied().find(|&it| edge.allows(Some(it)));
                let by = |label| (edge.to, Some((place, label)));
                pending.extend(if edge.empty {
                    Some(by(None))
                } else {
                    among(silent).map(Some).map(by)
                });
                next.extend(among(wanted).map(Some).map(by));
            }
        }
        budget.hold((size_of::<Visit>() * (visits.capacity() + next.capacity())) as u64)?;
        pending = next;
    }

    let Some(mut visit) = visits[first_of_position..].iter().find(|visit| nfa.is_final(visit.0))
    else {
        return Ok(Err(Refusal::NotFinal));
    };
    let mut steps = Vec::new();
    while let &(to, Some((before, label))) = visit {
        steps.push(Step { label, to });
        visit = &visits[before];
    }
    steps.reverse();
    Ok(Ok(Run { start: visit.0, steps }))
}

impl Instance {
    /// An accepting run of the instance's automaton for `word`. Under `only`, the word may have all the
    /// letters that are passed over, as the file's words do, or none of them, as a witness does.
    pub(crate) fn run_for(
        &self,
        word: &[&str],
        budget: &Budget,
    ) -> Result<Result<Run, Refusal>, Exhausted> {
        if self.length_limit().is_some_and(|most| word.len() as u64 > most) {
            return Ok(Err(Refusal::TooLong));
        }
        let has_other_letters = word.iter().any(|name| self.nfa.letter_named(name).is_none());
        let hiding = self.narrowing.as_ref().and_then(|it| Some((it, it.labels.as_ref()?)));
        let Some((narrowing, labels)) = hiding.filter(|_| has_other_letters) else {
            return find_run(&self.nfa, |letter| Some(self.nfa.letter_name(letter)), word, budget);
        };
        let name_of =
            |it: Letter| Some(labels.letters.get(it.index())).filter(|name| !name.is_empty());
        let whole = find_run(&narrowing.whole, name_of, word, budget)?;
        Ok(whole.and_then(|run| narrowing.narrow(&self.nfa, &run).ok_or(Refusal::TooLong)))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::graph::samples;
    use crate::model::Limits;

    #[test]
    fn a_run_is_found_just_for_accepted_words_and_spells_them() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(7), &Budget::new(Limits::default()));
        let mut accepted = 0;
        for _ in 0..60 {
            let instance = samples::bounded(rng);
            let nfa = &instance.nfa;
            let letters = (0..nfa.letter_count()).map(Letter::new);
            let of_length =
                |length| itertools::repeat_n(letters.clone(), length).multi_cartesian_product();
            for word in (0..4).flat_map(of_length) {
                let names = word.iter().map(|&letter| nfa.letter_name(letter)).collect_vec();
                let found = instance.run_for(&names, budget).unwrap();
                assert_eq!(found.is_ok(), nfa.accepts(&word, budget).unwrap());
                let Ok(run) = found else { continue };
                let states = std::iter::once(run.start).chain(run.steps.iter().map(|it| it.to));
                let mut moves = states.zip(&run.steps);
                assert!(moves.all(|(from, it)| nfa.edge(from, it.to).unwrap().allows(it.label)));
                assert!(nfa.is_initial(run.start) && nfa.is_final(run.end()));
                assert_eq!(run.word().collect_vec(), word);
                accepted += 1;
            }
        }
        assert!(accepted > 40, "{accepted}");
    }
}
