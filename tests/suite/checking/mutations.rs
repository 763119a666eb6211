//! No change to a certificate makes a false claim pass.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;
use kesu::{Answer, EvidenceKind, Index, Quantifier, ReadOptions};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::common::generators::{self, seeded};
use crate::common::{asking, certificate, check, read, verified};

/// Changes one thing somewhere inside `value`.
pub fn mutate(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Object(map) if !map.is_empty() => {
            let place = rng.usize(..map.len());
            mutate(map.values_mut().nth(place).unwrap(), rng);
        }
        Value::Array(items) if !items.is_empty() => {
            let (place, other) = (rng.usize(..items.len()), rng.usize(..items.len()));
            match rng.u32(..10) {
                0 => drop(items.remove(place)),
                1 => items.insert(place, items[other].clone()),
                2 => items[place] = items[other].clone(),
                3 => items[place] = Value::Null,
                _ => mutate(&mut items[place], rng),
            }
        }
        Value::Number(number) => {
            let number = number.as_u64().unwrap();
            *value = json!(
                [number.wrapping_sub(1), number.wrapping_add(1), number / 2, 0, 9, u64::MAX]
                    [rng.usize(..6)]
            );
        }
        Value::String(text) if text.contains(' ') => {
            let mut lines: Value = text
                .lines()
                .map(|line| {
                    line.split(' ')
                        .map(|it| it.parse::<u64>().map_or(json!(it), Value::from))
                        .collect::<Value>()
                })
                .collect();
            mutate(&mut lines, rng);
            let line = |line: &Value| {
                line.as_array()
                    .into_iter()
                    .flatten()
                    .map(|it| it.to_string().replace('"', "") + " ")
                    .collect::<String>()
                    + "\n"
            };
            *text = lines.as_array().unwrap().iter().map(line).collect();
        }
        Value::String(text) => match STANDARD.decode(&text) {
            Ok(mut bytes) if bytes.len() >= 8 => {
                bytes[rng.usize(..2)] ^= 1 << rng.u32(..8);
                *text = STANDARD.encode(bytes);
            }
            _ => *text = ["a", "b", "c", "0", "1", "2", "-1"][rng.usize(..7)].to_owned(),
        },
        _ => *value = json!([json!(0), json!("a")][rng.usize(..2)]),
    }
}

/// The false claims nearest to the truth.
pub fn lies(quantifier: Quantifier, truth: Index) -> Vec<Value> {
    let key = if quantifier == Quantifier::Exists { "max" } else { "min" };
    let about = |k: u64, answer: bool| json!({"question": quantifier, "k": k, "answer": answer});
    let index = |index: Value| json!({"question": quantifier, key: index});
    match truth {
        Index::Finite(n) => vec![
            about(n, false),
            about(n + 1, true),
            index(json!(n + 1)),
            index(json!(n.wrapping_sub(1))),
            index(json!("unbounded")),
        ],
        Index::Unbounded => vec![about(40, false), index(json!(1)), index(json!("empty"))],
        Index::Empty => vec![about(0, quantifier == Quantifier::Exists), index(json!(0))],
    }
}

/// `json` with one transition changed, so that its evidence very nearly fits the original.
pub fn neighbour(json: &Value, rng: &mut Rng) -> Value {
    let mut json = json.clone();
    if let Some(transitions) =
        json["nfa"]["transitions"].as_array_mut().filter(|all| !all.is_empty())
    {
        let (place, other) = (rng.usize(..transitions.len()), rng.usize(..transitions.len()));
        let field = rng.usize(..3);
        transitions[place][field] = transitions[other][field].clone();
    }
    json
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn mutated_and_transplanted_evidence_proves_nothing_false(json in generators::automaton(), seed in any::<u64>()) {
        let rng = &mut Rng::with_seed(seed);
        let instance = read(&json, &ReadOptions::default());
        let cases = [(Quantifier::Exists, EvidenceKind::Invariant), (Quantifier::Exists, EvidenceKind::Lrat), (Quantifier::Exists, EvidenceKind::Tally), (Quantifier::Exists, EvidenceKind::Prices), (Quantifier::Forall, EvidenceKind::Invariant)];
        for (quantifier, kind) in cases {
            let asked = asking(quantifier, None);
            let Answer::Index(truth) = verified(&read(&json, &asked)) else { panic!() };
            let honest = certificate(&read(&json, &asked), kind);
            let mut donors: Vec<Value> = (0..3).map(|_| certificate(&read(&neighbour(&json, rng), &asked), kind)).collect();
            donors.push(honest.clone());
            for (donor, changes) in itertools::iproduct!(&donors, [0, 1, 1, 2, 5]) {
                // Each piece alone, so that a flaw in one does not hide a hole in the check of another.
                for (key, mut piece) in donor["evidence"].as_object().unwrap().clone() {
                    (0..changes).for_each(|_| mutate(&mut piece, rng));
                    let mut forged = honest.clone();
                    forged["evidence"] = json!({key: piece});
                    forged["format"] = json!("kesu-certificate/4");
                    for lie in lies(quantifier, truth) {
                        forged["claim"] = lie;
                        prop_assert!(!matches!(check(&instance, &forged), Some(Ok(_))), "accepted {}", forged);
                    }
                }
            }
        }
    }
}
