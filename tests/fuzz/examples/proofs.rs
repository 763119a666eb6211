//! Fuzzes the readers of models and proofs, and the elaborator: nothing may panic, or prove a false claim.
#![no_main]

use std::sync::LazyLock;

use kesu::{Answer, Instance, Status};

/// Formulas with gaps in their numbers, a tautology and a variable that occurs once, and whether each has a model.
static FORMULAS: LazyLock<[(Instance, bool); 2]> = LazyLock::new(|| {
    let clauses =
        "1 2 3 0\n1 2 -3 0\n1 -2 5 0\n1 -2 -5 0\n-1 3 5 0\n-1 3 -5 0\n-1 -3 2 0\n2 -2 0\n7 1 0\n";
    [(format!("p cnf 7 9\n{clauses}"), true), (format!("p cnf 7 10\n{clauses}-1 -3 -2 0\n"), false)]
        .map(|(text, answer)| {
            (Instance::from_bytes("f", text.as_bytes(), &Default::default()).unwrap(), answer)
        })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (formula, answer) in &*FORMULAS {
        for (model, proof) in [(Some(bytes), None), (None, Some(bytes))] {
            let report = kesu::decode(formula, model, proof, kesu_fuzz::limits());
            assert!(
                report.status != Status::Verified || report.answer == Some(Answer::Holds(*answer))
            );
        }
    }
});
