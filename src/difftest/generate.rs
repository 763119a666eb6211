//! Random cases. Uniformly random automata are nearly all unbounded or have no arch, so most of
//! these move forwards, with few loops.
//!
//! The bare numbers in each generator are sizes, and shares of a hundred. No answer depends on them.
//! They keep each shape small and its indexes varied, and the planted bugs test that they do.
//!
//! `sigma` is the number of letters to draw from.

use fastrand::Rng;

use super::case::{Automaton, Case, Expression, Size};
use super::grow::grown;
use super::naming::Naming;

/// One case in so many is large, and one in so few if the user has raised a size. Those are the cases 1, 1 + n, ….
const CASES_PER_LARGE: u64 = 8;
const CASES_PER_LARGE_IF_RAISED: u64 = 2;

/// One case in so many is [`layered`], and this is the first.
const CASES_PER_LAYERED: u64 = 16;
const FIRST_LAYERED: u64 = 14;

/// Within tight limits a kind of case may never fit, so after so many tries any small one will do.
const TRIES_OF_A_KIND: usize = 50;

/// 2^64 over the golden ratio, which spreads the numbers of cases over all seeds.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// One of the cases that are grown to the edge of `most`.
pub(super) fn large_case(seed: u64, most: Size) -> Case {
    case(seed, 1, most)
}

/// A case within `most`, which allows at least a letter and a state.
pub(super) fn case(seed: u64, number: u64, most: Size) -> Case {
    let rng = &mut Rng::with_seed(Rng::with_seed(seed).u64(..) ^ number.wrapping_mul(SPREAD));
    let is_raised = most.letters > Size::USUAL.letters || most.states > Size::USUAL.states;
    let is_large =
        number % if is_raised { CASES_PER_LARGE_IF_RAISED } else { CASES_PER_LARGE } == 1;
    let mut tries = 0..;
    loop {
        let is_early = tries.next() < Some(TRIES_OF_A_KIND);
        let mut case = match number % CASES_PER_LAYERED {
            _ if is_large && is_early => large(rng, most),
            FIRST_LAYERED if is_early => Case::Automaton(layered(rng)),
            _ => small(rng, most.letters),
        };
        let fits = match &mut case {
            Case::Automaton(automaton) => {
                disguise(rng, automaton);
                automaton.fits(most)
            }
            Case::Formula(clauses) if clauses.len() > most.letters as usize => false,
            _ => case.plain().fits(most),
        };
        if fits {
            return case;
        }
    }
}

/// Mostly two or three, so that short words have several arches.
fn few_letters(rng: &mut Rng, most: u32) -> u32 {
    most.min([1, 2, 2, 2, 3, 3, 3, 4, 4, 5][rng.usize(..10)])
}

fn small(rng: &mut Rng, letters: u32) -> Case {
    let sigma = few_letters(rng, letters);
    match rng.u32(..20) {
        0..3 => Case::Automaton(tangle(rng, sigma)),
        3..10 => Case::Automaton(forward(rng, sigma, 22)),
        10..13 => Case::Automaton(wide_slots(rng)),
        13 => Case::Automaton(many_letters(rng)),
        14..18 => Case::Regex(Expression::Concat(
            (0..rng.u32(1..7)).map(|_| expression(rng, sigma, 2)).collect(),
        )),
        _ => Case::Formula(formula(rng)),
    }
}

fn large(rng: &mut Rng, most: Size) -> Case {
    let sigma = few_letters(rng, most.letters);
    let small = forward(rng, sigma, 12);
    Case::Automaton(grown(rng, small, most))
}

/// Now and then gives a useless letter, odd names, and another order to the lists. None changes an answer.
fn disguise(rng: &mut Rng, automaton: &mut Automaton) {
    if let Some(useful) = rng.choice(automaton.states()).filter(|_| automaton.alphabet.is_none()) {
        let (apart, letter) =
            (automaton.state_count(), automaton.letters().last().map(|it| it + 1));
        // A new letter into the automaton from nowhere, out of it to nowhere, or wholly apart.
        let useless = [(apart, letter, useful), (useful, letter, apart), (apart, letter, apart)];
        automaton.transitions.extend(useless.get(rng.usize(..16)));
    }
    let naming = Naming::odd(rng, automaton.state_count());
    match rng.u32(..8) {
        0 => automaton.state_names = naming,
        1 => automaton.letter_names = naming,
        2..5 => (automaton.state_names, automaton.letter_names) = (naming.clone(), naming),
        _ => {}
    }
    match rng.u32(..6) {
        0 => rng.shuffle(&mut automaton.transitions),
        1 => automaton.transitions.reverse(),
        _ => return,
    }
    rng.shuffle(&mut automaton.initial);
    rng.shuffle(&mut automaton.finals);
}

fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

/// A letter, or now and then an empty move.
fn label(rng: &mut Rng, sigma: u32) -> Option<u32> {
    (!chance(rng, 10)).then(|| rng.u32(..sigma))
}

/// A few states joined anyhow: the home of empty languages, dead states and cycles of empty moves.
fn tangle(rng: &mut Rng, sigma: u32) -> Automaton {
    let states = rng.u32(1..7);
    let mut some = |percent| (0..states).filter(|_| chance(rng, percent)).collect();
    let (initial, finals) = (some(50), some(40));
    let transitions = (0..rng.u32(..2 * states + 2))
        .map(|_| (rng.u32(..states), label(rng, sigma), rng.u32(..states)))
        .collect();
    let alphabet = chance(rng, 15).then(|| sigma + rng.u32(..2));
    Automaton { initial, finals, transitions, alphabet, ..Automaton::default() }
}

/// States in a row, with jumps ahead, loops, short ways back and dead ends.
fn forward(rng: &mut Rng, sigma: u32, states: u32) -> Automaton {
    let last = rng.u32(1..states);
    let (jumps, loops, returns) = (rng.u32(..70), rng.u32(..25), rng.u32(..12));
    let mut automaton = Automaton { initial: vec![0], finals: vec![last], ..Automaton::default() };
    for state in 0..=last {
        // Each with its chance: the next state, that again, a jump, a loop, and a way back.
        let targets = [
            (98, state + 1),
            (jumps, state + 1),
            (jumps, state + rng.u32(2..4)),
            (if sigma > 1 { loops } else { 1 }, state),
            (returns, state.saturating_sub(rng.u32(1..4))),
        ];
        for (percent, target) in targets {
            if chance(rng, percent) {
                automaton.transitions.push((state, label(rng, sigma), target));
            }
        }
        automaton.initial.extend(chance(rng, 4).then_some(state));
        automaton.finals.extend(chance(rng, 4).then_some(state));
    }
    automaton.alphabet = chance(rng, 5).then_some(sigma);
    automaton
}

/// Steps that each offer many letters, from a few classes, so that only matching tells what they hold.
fn wide_slots(rng: &mut Rng) -> Automaton {
    let (sigma, last) = (rng.u32(3..8), rng.u32(2..18));
    // Letter 0 keeps a class from being empty.
    let class = |rng: &mut Rng| {
        let percent = rng.u32(20..90);
        (0..sigma)
            .filter(|_| chance(rng, percent))
            .chain([0])
            .take(sigma as usize)
            .collect::<Vec<_>>()
    };
    let classes: Vec<Vec<u32>> = (0..rng.u32(2..7)).map(|_| class(rng)).collect();
    let mut automaton = Automaton { initial: vec![0], finals: vec![last], ..Automaton::default() };
    let mut offer = |rng: &mut Rng, from: u32, to: u32| {
        let letters = &classes[rng.usize(..classes.len())];
        let shift = if chance(rng, 30) { rng.u32(..sigma) } else { 0 };
        automaton
            .transitions
            .extend(letters.iter().map(|letter| (from, Some((letter + shift) % sigma), to)));
    };
    for state in 0..last {
        offer(rng, state, state + 1);
        if chance(rng, 20) {
            offer(rng, state, last + 1 + state);
            offer(rng, last + 1 + state, last.min(state + 2));
        }
        if chance(rng, 6) {
            offer(rng, state, state);
        }
    }
    automaton.mapped(|state| state, Some)
}

/// Enough letters for tables of several blocks.
fn many_letters(rng: &mut Rng) -> Automaton {
    let (sigma, last) = (rng.u32(9..14), rng.u32(8..24));
    let mut automaton = Automaton { initial: vec![0], finals: vec![last], ..Automaton::default() };
    let mut letters = std::iter::repeat(0..sigma).flatten();
    for state in 0..last {
        let next = letters.next();
        automaton.transitions.push((state, next, state + 1));
        if chance(rng, 40) {
            automaton.transitions.push((state, label(rng, sigma), last.min(state + rng.u32(1..3))));
        }
        if chance(rng, 15) {
            automaton.transitions.extend(
                letters.by_ref().take(rng.usize(1..4)).map(|letter| (state, Some(letter), state)),
            );
        }
    }
    automaton.mapped(|state| state, Some)
}

/// Long, with many letters, a few loops and few steps to spare, so that counting decides.
fn layered(rng: &mut Rng) -> Automaton {
    let (sigma, layers, width) = (rng.u32(6..12), rng.u32(12..45), rng.u32(2..4));
    let (initial, finals) =
        ((0..width).collect(), (layers * width..(layers + 1) * width).collect());
    let mut automaton = Automaton { initial, finals, ..Automaton::default() };
    for state in 0..layers * width {
        let layer = state / width;
        for _ in 0..1 + u32::from(chance(rng, 25)) {
            let letter = if chance(rng, 75) { Some(layer % sigma) } else { label(rng, sigma) };
            automaton.transitions.push((state, letter, (layer + 1) * width + rng.u32(..width)));
        }
        let loops = if chance(rng, 15) { rng.u32(1..4) } else { 0 };
        automaton.transitions.extend((0..loops).map(|_| (state, Some(rng.u32(..sigma)), state)));
    }
    automaton.mapped(|state| state, Some)
}

fn expression(rng: &mut Rng, sigma: u32, depth: u32) -> Expression {
    let children = |rng: &mut Rng, most| {
        (0..rng.u32(2..=most)).map(|_| expression(rng, sigma, depth - 1)).collect()
    };
    match if depth == 0 { rng.u32(..12) } else { rng.u32(6..32) } {
        0 if chance(rng, 60) => Expression::Nothing,
        1 => Expression::Epsilon,
        0..10 => Expression::Letters(vec![rng.u32(..sigma)]),
        10..12 => Expression::Letters((0..3).map(|_| rng.u32(..sigma)).collect()),
        12..20 => Expression::Concat(children(rng, 4)),
        20..26 => Expression::Union(children(rng, 3)),
        _ => {
            let min = rng.u32(..3);
            let max = chance(rng, 50).then(|| min + rng.u32(..3));
            Expression::Repeat(Box::new(expression(rng, sigma, depth - 1)), min, max)
        }
    }
}

/// With empty and unit clauses, repeated literals, tautologies and variables that never occur.
fn formula(rng: &mut Rng) -> Vec<Vec<i32>> {
    let variables = rng.i32(1..7);
    let clause = |rng: &mut Rng| {
        let length = if chance(rng, 1) { 0 } else { [1, 2, 2, 2, 3, 3][rng.usize(..6)] };
        (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
    };
    (0..rng.u32(..16)).map(|_| clause(rng)).collect()
}
