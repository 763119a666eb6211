//! Sound evidence under claims that do not follow from it.

use itertools::iproduct;
use kesu::{Answer, CheckError, EvidenceKind, Quantifier, ReadOptions, Rejection};
use serde_json::{Value, json};

use super::{Target, every_word, some_word};
use crate::common::{asking, certificate, check, finite, read};

/// Every claim about numbers up to 4, and whether it is true for these extremes.
fn claims(max: &Value, min: &Value) -> Vec<(Value, bool)> {
    let mut claims = Vec::new();
    for index in (0..5).map(|index| json!(index)).chain([json!("unbounded"), json!("empty")]) {
        claims.push((json!({"question": "exists", "max": index}), index == *max));
        claims.push((json!({"question": "forall", "min": index}), index == *min));
    }
    for (k, answer) in iproduct!([0, 1, 2, 3, 4, u64::MAX], [false, true]) {
        claims.push((
            some_word(k, answer),
            answer == max.as_u64().map_or(max == "unbounded", |max| max >= k),
        ));
        claims.push((every_word(k, answer), answer == min.as_u64().is_none_or(|min| min >= k)));
    }
    claims
}

#[test]
fn any_choice_of_sound_evidence_proves_only_true_claims_and_the_right_choice_proves_each() {
    let languages = [
        (json!({"regex": "ab|ababab"}), json!(3), json!(1)),
        (json!({"regex": "(ab){2,}"}), json!("unbounded"), json!(2)),
        (json!({"regex": "a|b"}), json!(0), json!(0)),
        (json!({"regex": "ε", "alphabet": ["a"]}), json!(0), json!(0)),
        (json!({"regex": "ε"}), json!("unbounded"), json!("unbounded")),
        (json!({"regex": "a∅"}), json!("empty"), json!("empty")),
        (json!({"regex": "∅", "alphabet": ["a"]}), json!("empty"), json!("empty")),
    ];
    for (language, max, min) in languages {
        let mut pieces = Vec::new();
        for (quantifier, kind) in iproduct!(
            [Quantifier::Exists, Quantifier::Forall],
            [EvidenceKind::Invariant, EvidenceKind::Lrat]
        ) {
            let evidence =
                certificate(&read(&language, &asking(quantifier, None)), kind)["evidence"].take();
            pieces.extend(evidence.as_object().unwrap().clone());
        }
        let pieces: Vec<(String, Value)> =
            itertools::Itertools::unique(pieces.into_iter()).collect();
        let target = Target::new(language.clone());
        for (claim, is_true) in claims(&max, &min) {
            let mut choices = itertools::Itertools::powerset(pieces.iter().cloned());
            let proved = choices.any(|choice| {
                target.judge(&claim, Value::Object(choice.into_iter().collect())).is_ok()
            });
            assert_eq!(proved, is_true, "{claim} about {language}");
        }
    }
}

#[test]
fn a_certificate_is_bound_to_its_automaton_and_alphabet_but_not_to_their_spelling() {
    let nfa = |initial: Value, finals: Value, transitions: Value| json!({"nfa": {"initial": initial, "final": finals, "transitions": transitions}});
    let original = nfa(json!(0), json!(2), json!([[0, "a", 1], [1, "b", 2], [0, "z", 9]]));
    let proof = certificate(&read(&original, &ReadOptions::default()), EvidenceKind::Invariant);
    let verdict = |other: &Value| check(&read(other, &ReadOptions::default()), &proof).unwrap();

    let mut respelled = nfa(
        json!(["0", 0]),
        json!(["2"]),
        json!([[0, "z", 9], ["1", "b", "2"], [0, "a", 1], [0, "a", 1]]),
    );
    respelled["alphabet"] = json!(["b", "a"]);
    assert!(verdict(&respelled).is_ok());
    respelled["alphabet"] = json!(["b", "a", "z"]);
    let others = [
        respelled,
        nfa(json!([0, 9]), json!(2), json!([[0, "a", 1], [1, "b", 2], [0, "z", 9]])),
        nfa(json!(0), json!([1, 2]), json!([[0, "a", 1], [1, "b", 2], [0, "z", 9]])),
        nfa(json!(0), json!(2), json!([[0, "a", 1], [1, "b", 2], [1, "z", 9]])),
        nfa(json!(0), json!(2), json!([[0, "a", 1], [1, "b", 2], [0, "z", 8]])),
        nfa(json!(0), json!(2), json!([[0, "a", 1], [1, "b", 2], [0, "y", 9]])),
        nfa(json!(0), json!(2), json!([[0, "a", 1], [1, "b", 2], [0, "z", 9], [0, null, 9]])),
        nfa(json!(0), json!(2), json!([[0, "a", 1], [1, "b", 2], [0, "z", 9], [0, "a", 9]])),
    ];
    for other in others {
        assert!(
            matches!(verdict(&other), Err(CheckError::Rejected(Rejection::OtherInstance(_)))),
            "{other}"
        );
    }
}

#[test]
fn a_stated_question_must_be_answered_and_its_expectation_met() {
    let language = json!({"regex": "abab|ab"});
    let proof =
        |k| certificate(&read(&language, &asking(Quantifier::Exists, k)), EvidenceKind::Invariant);
    let verdict = |keys: Value, k| {
        let mut instance = language.clone();
        instance.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        check(&read(&instance, &ReadOptions::default()), &proof(k)).unwrap().map(drop)
    };
    for (keys, k) in [
        (json!({}), Some(1)),
        (json!({"k": 7, "expect": false}), None),
        (json!({"expect": 2}), None),
        (json!({"k": 2}), Some(2)),
    ] {
        assert_eq!(verdict(keys, k), Ok(()));
    }
    let unanswered = [
        (json!({"k": 3}), Some(1)),
        (json!({"expect": 2}), Some(2)),
        (json!({"question": "exists"}), Some(2)),
        (json!({"question": "forall"}), None),
        (json!({"question": "forall", "k": 2}), Some(2)),
    ];
    for (keys, k) in unanswered {
        assert!(matches!(
            verdict(keys, k),
            Err(CheckError::Rejected(Rejection::OtherQuestion(..)))
        ));
    }
    assert_eq!(
        verdict(json!({"expect": 3}), None),
        Err(Rejection::Unexpected(finite(2), finite(3)).into())
    );
    assert_eq!(
        verdict(json!({"k": 3, "expect": true}), None),
        Err(Rejection::Unexpected(Answer::Holds(false), Answer::Holds(true)).into())
    );
}

#[test]
fn a_claim_says_exactly_one_thing() {
    let instance = read(&json!({"regex": "ab"}), &ReadOptions::default());
    let mut proof = certificate(&instance, EvidenceKind::Invariant);
    let muddled = [
        json!({"question": "exists", "max": 1, "min": 5}),
        json!({"question": "exists", "max": 1, "k": 2, "answer": true}),
        json!({"question": "exists", "max": 1, "answer": true}),
        json!({"question": "exists", "max": 1, "note": "max is 7"}),
        json!({"question": "forall", "max": 1}),
        json!({"question": "exists", "min": 1}),
        json!({"question": "exists", "max": true}),
        json!({"question": "exists", "k": 1}),
        json!(["exists", null, null, 1, null]),
    ];
    for claim in muddled {
        proof["claim"] = claim;
        assert_eq!(check(&instance, &proof), None, "{}", proof["claim"]);
    }
}
