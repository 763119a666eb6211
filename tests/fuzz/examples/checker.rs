//! Fuzzes the certificate reader and the checker: no certificate may prove a false claim about a fixture.
#![no_main]

use std::collections::HashMap;
use std::sync::LazyLock;

use kesu::{Answer, Certificate, Claim, Index, Instance, Options, Quantifier, ReadOptions};
use serde_json::{Value, json};

/// A fixture that states no question, with its true largest and smallest index.
struct Known {
    instance: Instance,
    truths: [Claim; 2],
}

/// The fixtures by digest.
static KNOWN: LazyLock<HashMap<String, Known>> = LazyLock::new(|| {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures")).unwrap();
    let fixtures = folder
        .filter_map(|entry| Instance::from_path(entry.ok()?.path(), &ReadOptions::default()).ok());
    fixtures.map(|fixture| know(&fixture)).collect()
});

fn know(fixture: &Instance) -> (String, Known) {
    let mut bare: Value = serde_json::from_str(&fixture.to_nfa_json().unwrap()).unwrap();
    bare.as_object_mut().unwrap().retain(|key, _| key == "nfa" || key == "alphabet");
    let read = |quantifier| {
        let mut options = ReadOptions::default();
        options.quantifier = quantifier;
        Instance::from_bytes("fixture", bare.to_string().as_bytes(), &options).unwrap()
    };
    let mut options = Options::default();
    options.cross_check = std::time::Duration::ZERO;
    let certificates = [Quantifier::Exists, Quantifier::Forall]
        .map(|it| kesu::verify(&read(Some(it)), &options).certificate.unwrap());
    let mut bytes = Vec::new();
    certificates[0].write_json(&mut bytes).unwrap();
    let digest = serde_json::from_slice::<Value>(&bytes).unwrap()["sha256"].to_string();
    (
        digest,
        Known { instance: read(None), truths: certificates.map(|certificate| certificate.claim()) },
    )
}

/// Whether `coverage`, which shares no code with the checker, finds that the words of a suite miss nothing.
fn is_covered(known: &Known, claim: Claim, certificate: &[u8]) -> bool {
    let json: Value = serde_json::from_slice(certificate).unwrap();
    let list = |value: &Value| value.as_array().unwrap().clone();
    let word = |run: Value| {
        list(&run["run"])
            .iter()
            .map(|step| step[0].clone())
            .filter(Value::is_string)
            .collect::<Value>()
    };
    let lines: String = list(&json["evidence"]["suite"]["runs"])
        .into_iter()
        .map(|run| format!("{}\n", word(run)))
        .collect();
    let mut read = ReadOptions::default();
    read.k = claim.question.k;
    let instance =
        Instance::from_bytes("fixture", known.instance.to_nfa_json().unwrap().as_bytes(), &read)
            .unwrap();
    let found = kesu::coverage(
        &instance,
        &[kesu::Traces::from_bytes("runs", lines.as_bytes())],
        &Options::default(),
    );
    found.is_ok_and(|found| found.covered == found.feasible && found.rejected.is_empty())
}

fn attempt(known: &Known, bytes: &[u8]) {
    let Ok(certificate) = Certificate::from_bytes("input", bytes, kesu_fuzz::limits()) else {
        return;
    };
    if let Ok(claim) = kesu::check(&known.instance, &certificate, kesu_fuzz::limits()) {
        if claim.answer == Answer::Covered {
            return assert!(is_covered(known, claim, bytes), "{claim}");
        }
        assert!(
            known.truths.iter().any(|truth| truth.answer_to(claim.question) == Some(claim.answer)),
            "{claim}"
        );
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut json: Value = serde_json::from_slice(bytes).unwrap_or_default();
    let Some(known) = KNOWN.get(&json["sha256"].to_string()) else {
        return drop(Certificate::from_bytes("input", bytes, kesu_fuzz::limits()));
    };
    attempt(known, bytes);
    // The same evidence under the nearest false claims, which random changes would seldom hit.
    for truth in known.truths {
        let Answer::Index(Index::Finite(index)) = truth.answer else { continue };
        for (k, answer) in [(index, false), (index + 1, true)] {
            json["claim"] =
                json!({"question": truth.question.quantifier, "k": k, "answer": answer});
            attempt(known, json.to_string().as_bytes());
        }
    }
});
