//! Large cases, at the sizes where representations break.
//!
//! A large random automaton would be hard for every solver. These are small ones that have grown in
//! ways that add few rests, so a solver that keeps a list of rests finds them easy.
//!
//! A *rest* is the set of letters that a word has read since its last arch, a stretch that holds every letter.

use fastrand::Rng;
use itertools::Itertools;

use super::case::{Automaton, Size};

/// The most paths through [`choices`].
const MOST_RESTS: u32 = 2100;

/// A size up to `most`: often `most` itself, and otherwise next to a round number.
fn edge(rng: &mut Rng, most: u32) -> u32 {
    let round = (3..31).map(|power| 1 << power).chain([10, 26, 100, 1000, 10_000]);
    let largest = round.filter(|&size| size <= most).sorted().rev().take(6).collect_vec();
    match rng.choice(largest).filter(|_| rng.u32(..10) >= 3) {
        // From one below the round number to two above it, and mostly on it or just past it.
        Some(size) => most.min(size - 1 + [0, 1, 1, 1, 2, 2, 2, 3][rng.usize(..8)]),
        None => most,
    }
}

/// `small` has a few letters. The result may be too large, if `small` does not suit the size.
pub(super) fn grown(rng: &mut Rng, small: Automaton, most: Size) -> Automaton {
    let size = Size { letters: edge(rng, most.letters), states: edge(rng, most.states) };
    let small = Automaton { alphabet: None, ..small }.renumbered();
    match rng.u32(..12) {
        0..4 => split(rng, &small, size.letters),
        4 => {
            let wide = split(rng, &small, size.letters);
            lengthened(rng, wide, size.states)
        }
        5..7 => choices(rng, most),
        7 => {
            // With so few letters, nearly every state adds an arch.
            let sigma = rng.u32(1..3);
            let few = small.mapped(|state| state, |letter| Some(letter % sigma));
            with_word(rng, few, size.states)
        }
        _ => lengthened(rng, small, size.states),
    }
}

/// `automaton` with about `states` states.
fn lengthened(rng: &mut Rng, automaton: Automaton, states: u32) -> Automaton {
    match rng.u32(..5) {
        0 => repeated(&automaton, states),
        1 => with_word(rng, automaton, states),
        2 => stretched(rng, automaton, states),
        3 => fanned(rng, automaton, states),
        _ => padded(rng, automaton, states),
    }
}

/// Each letter becomes a word of letters of its own, `letters` in all. That keeps every index.
fn split(rng: &mut Rng, small: &Automaton, letters: u32) -> Automaton {
    let sigma = small.letters().len() as u32;
    let mut words: Vec<Vec<u32>> = (0..sigma).map(|letter| vec![letter]).collect();
    let (favourite, is_even) = (rng.u32(..sigma.max(1)), rng.bool());
    for fresh in (sigma..letters).filter(|_| sigma > 0) {
        words[if is_even { rng.u32(..sigma) } else { favourite } as usize].push(fresh);
    }
    let mut large = Automaton { transitions: Vec::new(), ..small.clone() };
    let mut fresh = small.state_count();
    for &(from, label, to) in &small.transitions {
        match label {
            Some(letter) => {
                let word = words[letter as usize].iter().copied().map(Some);
                large.spell(from, word, to, &mut fresh);
            }
            None => large.transitions.push((from, None, to)),
        }
    }
    large
}

/// Copies in a row, joined by empty moves.
fn repeated(block: &Automaton, states: u32) -> Automaton {
    let (count, mut row) = (block.state_count().max(1), block.clone());
    for copy in 1..states / count {
        let next = block.mapped(|state| copy * count + state, Some);
        let joints = row.finals.iter().cartesian_product(&next.initial);
        row.transitions.extend(joints.map(|(&from, &to)| (from, None, to)).chain(next.transitions));
        row.finals = next.finals;
    }
    row
}

/// A long word that goes round the letters comes before or after.
fn with_word(rng: &mut Rng, mut automaton: Automaton, states: u32) -> Automaton {
    let is_before = rng.bool();
    automaton = if is_before { automaton.reversed() } else { automaton };
    let (start, letters) = (automaton.state_count(), automaton.letters());
    let (end, mut fresh) = (start + 1, start + 2);
    let finals = std::mem::replace(&mut automaton.finals, vec![end]);
    automaton.transitions.extend(finals.into_iter().map(|state| (state, None, start)));
    let length = states.saturating_sub(end).max(1) as usize;
    let word = (0..length).map(|place| letters.get(place % letters.len().max(1)).copied());
    automaton.spell(start, word, end, &mut fresh);
    if is_before { automaton.reversed() } else { automaton }
}

/// One transition, perhaps on a cycle, is followed by many empty moves.
fn stretched(rng: &mut Rng, mut automaton: Automaton, states: u32) -> Automaton {
    let mut fresh = automaton.state_count();
    if let Some(place) = rng.choice(0..automaton.transitions.len()) {
        let (from, label, to) = automaton.transitions.remove(place);
        let word = (0..=states.saturating_sub(fresh)).map(|step| label.filter(|_| step == 0));
        automaton.spell(from, word, to, &mut fresh);
    }
    automaton
}

/// Many one-letter words come first, each from an initial state of its own or all from one.
fn fanned(rng: &mut Rng, automaton: Automaton, states: u32) -> Automaton {
    let (count, letters) = (states.saturating_sub(automaton.state_count()), automaton.letters());
    let mut fan = Automaton::default();
    for state in 1..count {
        fan.transitions.push((state, rng.choice(&letters).copied(), 0));
        fan.initial.push(state);
        fan.finals = vec![0];
    }
    let fan = if rng.bool() { fan.reversed() } else { fan };
    fan.beside(&automaton.mapped(|state| count + state, Some))
}

/// States on no accepting run come first, so the others get high numbers.
fn padded(rng: &mut Rng, automaton: Automaton, states: u32) -> Automaton {
    let (count, letters) = (states.saturating_sub(automaton.state_count()), automaton.letters());
    let step = |state| (state - 1, rng.choice(&letters).copied(), state);
    let transitions = (1..count).map(step).collect();
    let initial = (0..count.min(rng.u32(..2))).collect();
    let padding = Automaton { initial, transitions, ..Automaton::default() };
    padding.beside(&automaton.mapped(|state| count + state, Some))
}

/// Choices between letters, and then a word that completes just one of the many rests, or none.
fn choices(rng: &mut Rng, most: Size) -> Automaton {
    let letters = edge(rng, most.letters.min(most.states));
    let width = if rng.u32(..4) == 0 { letters.max(2) } else { rng.u32(2..4) };
    let count = (letters / width).min(MOST_RESTS.ilog(width).saturating_sub(rng.u32(..3))).max(1);
    let offer = |state| (0..width).map(move |way| (state, Some(state * width + way), state + 1));
    let transitions = (0..count).flat_map(offer).collect();
    let mut automaton = Automaton {
        initial: vec![0],
        finals: vec![count + 1],
        transitions,
        ..Automaton::default()
    };
    // The word has every letter but those of one way through the choices, and now and then lacks one more.
    let mut taken = (0..count).map(|state| state * width + rng.u32(..width)).collect_vec();
    taken.extend((rng.u32(..5) == 0).then(|| rng.u32(..count * width)));
    let others = (0..count * width).filter(|letter| !taken.contains(letter)).map(Some);
    automaton.spell(count, others.chain([None]), count + 1, &mut (count + 2));
    automaton
}
