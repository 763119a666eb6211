//! Forged certificates, each refused for its own reason.

mod claims;
mod invariants;
mod labels;
mod prices;
pub mod refutations;
pub mod suites;
mod tallies;
mod witnesses;

use base64::Engine;
use kesu::{CheckError, Claim, EvidenceKind, Instance, ReadOptions, Rejection};
use serde_json::{Value, json};

use crate::common::{certificate, check, format_of, read};

/// An instance and its digest, which a forger can always compute.
struct Target {
    instance: Instance,
    sha256: Value,
}

impl Target {
    fn new(json: Value) -> Self {
        let instance = read(&json, &ReadOptions::default());
        Target {
            sha256: certificate(&instance, EvidenceKind::Invariant)["sha256"].clone(),
            instance,
        }
    }

    /// States 0, 1, … in a row that read `word`. The first is initial and the last final.
    fn chain(word: &str) -> Self {
        Target::chain_with(word, &[])
    }

    fn chain_with(word: &str, more: &[(usize, Option<&str>, usize)]) -> Self {
        let chain =
            word.chars().enumerate().map(|(state, letter)| json!([state, letter, state + 1]));
        let transitions: Vec<Value> =
            chain.chain(more.iter().map(|transition| json!(transition))).collect();
        Target::new(json!({"nfa": {"initial": 0, "final": word.len(), "transitions": transitions}}))
    }

    #[track_caller]
    fn judge(&self, claim: &Value, evidence: Value) -> Result<Claim, Rejection> {
        let format = format_of(claim, &evidence);
        let certificate =
            json!({"format": format, "claim": claim, "sha256": self.sha256, "evidence": evidence});
        check(&self.instance, &certificate).expect("a well-formed certificate").map_err(|error| {
            match error {
                CheckError::Rejected(rejection) => rejection,
                other => panic!("{other}"),
            }
        })
    }
}

fn some_word(k: u64, answer: bool) -> Value {
    json!({"question": "exists", "k": k, "answer": answer})
}

fn every_word(k: u64, answer: bool) -> Value {
    json!({"question": "forall", "k": k, "answer": answer})
}

fn bits(words: &[u64]) -> String {
    base64::engine::general_purpose::STANDARD
        .encode(words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>())
}

/// A name as rejections quote it.
fn named(name: &str) -> String {
    format!("`{name}`")
}

fn transition(from: usize, letter: &str, to: usize) -> String {
    format!("`{from}` -{}-> `{to}`", if letter.is_empty() { "ε".to_owned() } else { named(letter) })
}
