//! Whether an instance accepts a given word, and by which run.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use itertools::Itertools;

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

/// What a transition reads, as a number that the word's letters of the same name have too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Symbol(usize);

/// When a search follows a transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cue {
    Reading(Symbol),
    /// It reads nothing.
    Always,
    /// It reads nothing, and its target can only go on by reading. So it is listed before each such symbol, and for
    /// the word's end.
    Before(Option<Symbol>),
}

/// A transition gets the cue [`Cue::Before`] only if its source has more ways on than this, and its target no more.
const FEW_MOVES: usize = 8;

/// The work of following a transition, and the memory of one in a depth-first search.
const MOVE_WORK: usize = 24;
const VISIT_BYTES: usize = 64;

/// A depth-first search may follow so many transitions for each one that there is, and each letter of the word.
const MOVES_PER_ITEM: usize = 4;

/// A state, and how many letters of the word were read on the way there.
type Point = (State, usize);

/// The runs on a part of the word. With no `end`, they end in any final state.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    starts: &'a [State],
    word: &'a [Symbol],
    end: Option<State>,
}

/// Finds a run in memory that is linear in the automaton and the word.
struct Finder<'a> {
    nfa: &'a Nfa,
    /// The transitions that read nothing or a letter of the word, by their sources and then their cues.
    moves: Vec<(Cue, Step)>,
    first_move: Vec<usize>,
    /// A depth-first search gives up after so many. With a word of one letter, it never comes to that.
    most_moves: usize,
    budget: Budget,
}

impl Finder<'_> {
    fn moves(&self, from: State, cue: Cue) -> impl Iterator<Item = Step> {
        let own = &self.moves[self.first_move[from.index()]..self.first_move[from.index() + 1]];
        let found = &own[own.partition_point(|it| it.0 < cue)..];
        found.iter().take_while(move |it| it.0 == cue).map(|it| it.1)
    }

    /// The transitions that read nothing, and may be of use before the symbol `next`.
    fn silent_moves(&self, from: State, next: Option<&Symbol>) -> impl Iterator<Item = Step> {
        self.moves(from, Cue::Always).chain(self.moves(from, Cue::Before(next.copied())))
    }

    fn is_end(&self, stretch: Stretch, state: State) -> bool {
        stretch.end.map_or_else(|| self.nfa.is_final(state), |end| end == state)
    }

    /// Most words are settled depth first. Otherwise the two halves of the word are, one after the other.
    fn run(&self, stretch: Stretch) -> Result<Result<Run, Refusal>, Exhausted> {
        if let Some(settled) = self.depth_first(stretch)? {
            return Ok(settled);
        }
        let (before, after) = stretch.word.split_at(stretch.word.len() / 2);
        let middle = match self.state_after(before.len(), stretch)? {
            Ok(middle) => middle,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let [first, second] = [
            Stretch { word: before, end: Some(middle), ..stretch },
            Stretch { word: after, starts: &[middle], ..stretch },
        ]
        .map(|half| self.run(half).map(|run| run.expect("some run passes the middle")));
        let mut run = first?;
        run.steps.extend(second?.steps);
        Ok(Ok(run))
    }

    /// `None` if it gives up. It tries reading a letter before an empty move.
    fn depth_first(&self, stretch: Stretch) -> Result<Option<Result<Run, Refusal>>, Exhausted> {
        let mut came_by: HashMap<Point, Option<(Point, Option<Letter>)>> = HashMap::default();
        let mut pending =
            stretch.starts.iter().rev().map(|&state| ((state, 0), None)).collect_vec();
        let (mut moves, mut furthest, budget) = (0, 0, self.budget.fork());
        while let Some((point @ (state, read), arrival)) = pending.pop() {
            let Entry::Vacant(entry) = came_by.entry(point) else { continue };
            entry.insert(arrival);
            furthest = furthest.max(read);
            if read == stretch.word.len() && self.is_end(stretch, state) {
                let (mut steps, mut at) = (Vec::new(), point);
                while let Some((before, label)) = came_by[&at] {
                    steps.push(Step { label, to: at.0 });
                    at = before;
                }
                steps.reverse();
                return Ok(Some(Ok(Run { start: at.0, steps })));
            }
            let (known, next) = (pending.len(), stretch.word.get(read));
            let onward = |read| move |step: Step| ((step.to, read), Some((point, step.label)));
            pending.extend(self.silent_moves(state, next).map(onward(read)));
            pending.extend(
                next.iter()
                    .flat_map(|&&it| self.moves(state, Cue::Reading(it)))
                    .map(onward(read + 1)),
            );
            moves += pending.len() - known;
            if moves > self.most_moves {
                return Ok(None);
            }
            budget.spend(MOVE_WORK * (1 + pending.len() - known))?;
            budget.hold((VISIT_BYTES * (came_by.capacity() + pending.capacity())) as u64)?;
        }
        let is_stuck = furthest < stretch.word.len() && !stretch.starts.is_empty();
        Ok(Some(Err(if is_stuck { Refusal::Stuck(furthest) } else { Refusal::NotFinal })))
    }

    /// A state that some run of `stretch` is in after `count` letters, found by following all runs at once.
    fn state_after(
        &self,
        count: usize,
        stretch: Stretch,
    ) -> Result<Result<State, Refusal>, Exhausted> {
        let mut entered_at = vec![usize::MAX; self.nfa.state_count()];
        // From `count` letters on, each state comes with the one that its run was in then.
        let mut pending = stretch.starts.iter().map(|&state| (state, state)).collect_vec();
        for read in 0..=stretch.word.len() {
            let mut next = Vec::new();
            while let Some((state, passed)) = pending.pop() {
                if std::mem::replace(&mut entered_at[state.index()], read) == read {
                    continue;
                }
                let (passed, known) =
                    (if read == count { state } else { passed }, pending.len() + next.len());
                pending.extend(
                    self.silent_moves(state, stretch.word.get(read)).map(|step| (step.to, passed)),
                );
                match stretch.word.get(read) {
                    Some(&symbol) => next
                        .extend(self.moves(state, Cue::Reading(symbol)).map(|it| (it.to, passed))),
                    None if self.is_end(stretch, state) => return Ok(Ok(passed)),
                    None => {}
                }
                self.budget.spend(MOVE_WORK * (1 + pending.len() + next.len() - known))?;
            }
            if next.is_empty() && read < stretch.word.len() {
                return Ok(Err(Refusal::Stuck(read)));
            }
            pending = next;
        }
        Ok(Err(Refusal::NotFinal))
    }
}

/// An accepting run for `word`. `name_of` tells what a letter of the automaton reads, if it reads anything.
fn find_run<'a>(
    nfa: &Nfa,
    name_of: impl Fn(Letter) -> Option<&'a str>,
    word: &[&str],
    budget: &Budget,
) -> Result<Result<Run, Refusal>, Exhausted> {
    let symbols: HashMap<&str, Symbol> = word.iter().copied().zip((0..).map(Symbol)).collect();
    // `None` for a letter that the word does not have.
    let cue = |letter| {
        name_of(letter)
            .map_or(Some(Cue::Always), |name| symbols.get(name).copied().map(Cue::Reading))
    };
    let cues = (0..nfa.letter_count()).map(Letter::new).map(cue).collect_vec();
    let leaving = |from: State| {
        let steps = nfa
            .edges_from(from)
            .flat_map(|edge| edge.labels().map(move |label| Step { label, to: edge.to }));
        steps
            .map(|step| (step.label.map_or(Some(Cue::Always), |letter| cues[letter.index()]), step))
    };
    let cues_before = |to: State| {
        let onward = leaving(to).take(FEW_MOVES + 1).map(|it| it.0).collect_vec();
        let before = |cue| {
            if let Some(Cue::Reading(symbol)) = cue {
                Some(Cue::Before(Some(symbol)))
            } else {
                None
            }
        };
        let only_reads = onward.len() <= FEW_MOVES && !onward.contains(&Some(Cue::Always));
        only_reads.then(|| {
            onward.into_iter().filter_map(before).sorted().dedup().chain([Cue::Before(None)])
        })
    };
    let (mut moves, mut first_move, budget) = (Vec::new(), vec![0], budget.fork());
    for from in nfa.states() {
        let is_wide = nfa.edges_from(from).len() > FEW_MOVES;
        for (cue, step) in leaving(from) {
            match (is_wide && cue == Some(Cue::Always)).then(|| cues_before(step.to)).flatten() {
                Some(cues) => moves.extend(cues.map(|cue| (cue, step))),
                None => moves.extend(cue.map(|cue| (cue, step))),
            }
        }
        moves[first_move[from.index()]..].sort_by_key(|it| it.0);
        first_move.push(moves.len());
    }
    budget.hold((size_of_val(&moves[..]) + 2 * size_of_val(&first_move[..])) as u64)?;
    let most_moves = MOVES_PER_ITEM * (moves.len() + word.len());
    let word = word.iter().map(|name| symbols[name]).collect_vec();
    Finder { nfa, moves, first_move, most_moves, budget }.run(Stretch {
        starts: &nfa.initial,
        word: &word,
        end: None,
    })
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

    #[test]
    fn a_run_is_found_through_a_fan_of_empty_moves() {
        let branches = (0..20).map(|it| format!("<{it}>+")).join("|");
        let instance =
            Instance::from_regex(&format!("({branches})*(<end>|x*)"), &Default::default()).unwrap();
        let run_for =
            |word: &[&str]| instance.run_for(word, &Budget::new(Limits::default())).unwrap();
        assert_eq!(run_for(&["3", "3", "17", "0", "end"]).unwrap().word().count(), 5);
        assert_eq!(run_for(&["3", "19"]).unwrap().word().count(), 2);
        assert_eq!(run_for(&["3", "x", "4"]), Err(Refusal::Stuck(2)));
    }

    /// The optional letters give a depth-first search too many ways to fail.
    #[test]
    fn a_run_is_found_in_little_memory_among_many_dead_ends() {
        let instance =
            Instance::from_regex("(a?){300}a{300}b|(a?){600}c", &Default::default()).unwrap();
        let budget = &Budget::new(Limits { memory: 2 << 20, ..Limits::default() });
        let run_for = |count, last| {
            instance.run_for(&[vec!["a"; count], vec![last]].concat(), budget).unwrap()
        };
        for (count, last) in [(300, "b"), (450, "b"), (450, "c")] {
            let run = run_for(count, last).unwrap();
            let is_transition = |(from, step): (State, Step)| {
                instance.nfa.edge(from, step.to).unwrap().allows(step.label)
            };
            assert!(run.with_sources().all(is_transition));
            assert!(instance.nfa.is_initial(run.start) && instance.nfa.is_final(run.end()));
            assert_eq!(run.word().count(), count + 1);
        }
        assert_eq!(run_for(299, "b"), Err(Refusal::Stuck(299)));
        assert_eq!(run_for(450, "a"), Err(Refusal::NotFinal));
    }
}
