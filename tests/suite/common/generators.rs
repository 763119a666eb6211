//! Seeded proptest strategies, weighted so that deep maxima are common.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}

fn letter(sigma: u8) -> impl Strategy<Value = String> + Clone {
    (0..sigma).prop_map(|letter| char::from(b'a' + letter).to_string())
}

/// States in a row. Each has a transition to the next, and some to a neighbour or to itself.
pub fn automaton() -> impl Strategy<Value = Value> {
    let state = |sigma| {
        let offset = prop_oneof![12 => 1..4i32, 3 => Just(0), 1 => -2..0i32];
        (weighted(0.95, letter(sigma)), vec((weighted(0.9, letter(sigma)), offset), 0..3), 0..60u8)
    };
    (1..5u8).prop_flat_map(move |sigma| vec(state(sigma), 1..18)).prop_map(|states| {
        let (mut initial, mut finals, mut transitions) =
            (vec![0], vec![states.len() as i32], Vec::new());
        for (state, (onward, others, role)) in (0..).zip(states) {
            transitions.extend((role != 0).then(|| json!([state, onward, state + 1])));
            transitions.extend(
                others.into_iter().map(|(label, offset)| json!([state, label, state + offset])),
            );
            initial.extend((role == 1).then_some(state));
            finals.extend((2..5).contains(&role).then_some(state));
        }
        json!({"nfa": {"initial": initial, "final": finals, "transitions": transitions}})
    })
}

/// Layers of a few states over many letters, with some loops. Most steps read the next letter in
/// turn, so that there are arches, and few steps to spare.
pub fn layered() -> impl Strategy<Value = Value> {
    let state =
        || (vec((0..3usize, weighted(0.25, 0..64usize)), 1..3), vec(0..64usize, 0..3), 0..6u8);
    (6..12usize, vec([state(), state(), state()], 10..40)).prop_map(|(sigma, layers)| {
        let mut transitions = Vec::new();
        for (from, (steps, loops, role)) in layers.iter().flatten().enumerate() {
            let layer = from / 3;
            let step = |&(to, letter): &(usize, Option<usize>)| {
                json!([from, letter.unwrap_or(layer) % sigma, 3 * layer + 3 + to])
            };
            transitions.extend(steps.iter().map(step));
            transitions.extend(
                loops.iter().filter(|_| *role == 0).map(|it| json!([from, it % sigma, from])),
            );
        }
        let finals = [0, 1, 2].map(|state| 3 * layers.len() + state);
        json!({"nfa": {"initial": [0, 1, 2], "final": finals, "transitions": transitions}})
    })
}

/// A regex whose steps each offer several of up to `most` letters.
pub fn wide_slots(most: u8) -> impl Strategy<Value = Value> {
    let step = |sigma| {
        let class =
            move || vec(letter(sigma), 1..6).prop_map(|letters| format!("[{}]", letters.concat()));
        prop_oneof![
            10 => class(),
            2 => (class(), class(), class()).prop_map(|(a, b, c)| format!("({a}{b}|{c})")),
            1 => class().prop_map(|class| class + "*"),
        ]
    };
    (3..=most)
        .prop_flat_map(move |sigma| vec(step(sigma), 1..20))
        .prop_map(|steps| json!({"regex": steps.concat()}))
}

/// A regex in the formal syntax, and the same in the `regex` crate's.
pub fn regex_pair(sigma: u8, parts: usize) -> impl Strategy<Value = (String, String)> {
    let same = |text: String| (text.clone(), text);
    let leaf = prop_oneof![
        20 => letter(sigma).prop_map(same),
        2 => Just(same("[a-b]".into())),
        1 => Just(("ε".into(), "(?:)".into())),
        1 => Just(("∅".into(), "[a&&b]".into())),
    ];
    let joined = |parts: Vec<(String, String)>, separator: &str| {
        let (formal, bytes): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        (format!("({})", formal.join(separator)), format!("({})", bytes.join(separator)))
    };
    let tree = leaf.prop_recursive(3, 16, 4, move |inner| {
        let repeat = proptest::sample::select(vec!["*", "+", "?", "{2}", "{3}", "{0}", "{2,}", "{0,2}", "{1,3}"]);
        prop_oneof![
            3 => vec(inner.clone(), 2..5).prop_map(move |parts| joined(parts, "")),
            2 => vec(inner.clone(), 2..4).prop_map(move |parts| joined(parts, "|")),
            2 => (inner, repeat).prop_map(|((formal, bytes), op)| (format!("({formal}{op})"), format!("({bytes}{op})"))),
        ]
    });
    vec(tree, 1..=parts).prop_map(move |parts| joined(parts, ""))
}

pub fn regex() -> impl Strategy<Value = Value> {
    let pairs = (2..4u8).prop_flat_map(|sigma| regex_pair(sigma, 7));
    pairs.prop_map(|(formal, _)| json!({"regex": formal}))
}

pub fn formula() -> impl Strategy<Value = Vec<Vec<i32>>> {
    let literal = || {
        (1..7i32, any::<bool>())
            .prop_map(|(variable, sign)| if sign { variable } else { -variable })
    };
    vec(prop_oneof![60 => vec(literal(), 1..4), 1 => Just(Vec::new())], 0..16)
}

/// Choices in a row between short words, as an automaton. Half the time they are all one choice.
pub fn covers() -> impl Strategy<Value = Value> {
    let choice = vec(vec(0..10u8, 3..5), 6..14);
    (vec(choice, 3..5), any::<bool>()).prop_map(|(choices, is_repeat)| {
        let (mut transitions, mut fresh) = (Vec::new(), choices.len());
        for hub in 0..choices.len() {
            for word in &choices[if is_repeat { 0 } else { hub }] {
                let mut state = hub;
                for (place, letter) in word.iter().enumerate() {
                    fresh += 1;
                    let next = if place + 1 == word.len() { hub + 1 } else { fresh };
                    transitions.push(json!([state, char::from(b'a' + letter), next]));
                    state = next;
                }
            }
        }
        json!({"nfa": {"initial": [0], "final": [choices.len()], "transitions": transitions}})
    })
}
