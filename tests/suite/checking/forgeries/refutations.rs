//! Forged blocks and LRAT proofs.

use kesu::Rejection::{self, *};
use serde_json::{Value, json};

use super::{Target, named, some_word, transition};

fn judge(target: &Target, k: u64, bound: u64, blocks: Value, proof: &str) -> Result<(), Rejection> {
    target
        .judge(
            &some_word(k, false),
            json!({"lrat": {"bound": bound, "blocks": blocks, "proof": proof}}),
        )
        .map(drop)
}

/// Judges a proof that `regex`, two slots in a row, has no arch.
fn replay(regex: &str, proof: &str) -> Result<(), Rejection> {
    judge(&Target::new(json!({"regex": regex})), 1, 0, json!([0, 2, 1]), proof)
}

/// Encodes to 1: (1), 2: (-1 2) and 3: (-2).
const NO_ARCH: &str = "[ab][bc]";

/// Encodes to 1: (1 2) and 2: (-1 -2), which have a model.
const ONE_ARCH: &str = "[ab][ab]";

#[test]
fn honest_proofs_replay_with_any_increasing_ids() {
    assert_eq!(replay(NO_ARCH, "4 0 1 2 3 0\n"), Ok(()));
    assert_eq!(replay(NO_ARCH, "7 2 2 0 1 2 0\n7 d 1 2 0\n9000000000000000000 0 7 3 0"), Ok(()));
}

#[test]
fn a_proof_must_end_in_the_empty_clause() {
    for proof in ["", "4 2 0 1 2 0\n", "4 0 1 2 3 0\n4 d 1 0\n", "3 d 1 0\n"] {
        assert_eq!(replay(NO_ARCH, proof), Err(NoEmptyClause));
    }
}

#[test]
fn a_step_cites_only_clauses_that_exist() {
    assert_eq!(replay(NO_ARCH, "3 d 2 0\n4 0 1 2 3 0\n"), Err(DeletedClause(2, 2)));
    assert_eq!(replay(NO_ARCH, "4 0 1 2 4 0\n"), Err(UnknownClause(1, 4)));
    assert_eq!(replay(NO_ARCH, "9 2 0 1 2 0\n10 0 4 3 0\n"), Err(UnknownClause(2, 4)));
    assert_eq!(replay(NO_ARCH, "3 d 8 0\n"), Err(UnknownClause(1, 8)));
    assert_eq!(replay(ONE_ARCH, "3 1 0 -2 0\n"), Err(UnknownClause(1, -2)));
    assert_eq!(replay(NO_ARCH, "3 0 1 2 3 0\n"), Err(IdOrder(1)));
    assert_eq!(replay(NO_ARCH, "-4 0 1 2 3 0\n"), Err(IdOrder(1)));
}

#[test]
fn a_step_must_follow_by_unit_propagation() {
    assert_eq!(replay(ONE_ARCH, "3 0 0\n"), Err(NoConflict(1)));
    assert_eq!(replay(ONE_ARCH, "3 0 1 2 0\n"), Err(NotUnit(1, 1)));
    for clause in ["1", "2", "-1", "-2"] {
        let hints = if clause.starts_with('-') { "2 1 2" } else { "1 2 1" };
        assert_eq!(replay(ONE_ARCH, &format!("3 {clause} 0 {hints} 0\n")), Err(NoConflict(1)));
    }
    // What one step assumed is forgotten by the next.
    assert_eq!(replay(ONE_ARCH, "3 1 2 0 1 0\n4 0 1 0\n"), Err(NotUnit(2, 1)));
}

#[test]
fn malformed_lines_are_refused() {
    let lines = [
        "",
        "x",
        "4",
        "4 0",
        "4 0 1 2 3",
        "4 0 1 2 3 0 0",
        "4 0 1 2 3 0 1",
        "4 d 1",
        "4 d 1 0 0",
        "d 1 0",
        "4 0 one 0",
    ];
    for line in lines.into_iter().chain([
        "4 3 0 1 2 3 0",
        "4 -4294967297 0 1 2 3 0",
        "4 -9223372036854775808 0 1 2 3 0",
    ]) {
        assert_eq!(
            replay(NO_ARCH, &format!("{line}\n4 0 1 2 3 0\n")),
            Err(ProofSyntax(1)),
            "{line}"
        );
    }
}

#[test]
fn blocks_must_be_ordered_and_never_full() {
    let looping = Target::chain_with("ab", &[(2, None, 0)]);
    assert_eq!(judge(&looping, 2, 1, json!([0, 1, 2]), ""), Err(BlockOrder(transition(2, "", 0))));
    assert_eq!(judge(&looping, 2, 1, json!([7, 7, 7]), ""), Err(FullBlock(7)));
    assert_eq!(judge(&looping, 2, 1, json!([0, 1, null]), ""), Err(Unlisted(named("2"))));
    assert_eq!(judge(&looping, 2, 1, json!([0, 1]), ""), Err(StateCount(2, 3)));
}

#[test]
fn the_bound_cannot_wrap_or_differ_from_the_one_refuted() {
    let target = Target::new(json!({"regex": NO_ARCH}));
    assert_eq!(judge(&target, 0, u64::MAX, json!([0, 2, 1]), ""), Err(LevelTooHigh(u64::MAX, 3)));
    assert_eq!(judge(&target, 9, 4, json!([0, 2, 1]), ""), Err(LevelTooHigh(4, 3)));
    assert!(matches!(judge(&target, 0, 0, json!([0, 2, 1]), "4 0 1 2 3 0\n"), Err(Unproved(..))));
}

/// Proofs that [`ONE_ARCH`] has no model. Each would hold if its first false step did.
pub const FORGED_RAT: [(&str, Rejection); 4] = [
    // Both units are RAT, but not one after the other: the second skips the clause that it contradicts.
    ("3 3 0 0\n4 -3 0 0\n5 0 3 4 0\n", SkippedClause(2, 3)),
    // The step is RAT on its second literal, which is new, but only the first counts.
    ("3 1 3 0 0\n4 -3 0 -3 0\n5 0 4 3 0\n", SkippedClause(1, 2)),
    // Neither variable is new, so a clause about one needs hints.
    ("3 1 0 0\n4 2 0 0\n5 0 3 4 2 0\n", SkippedClause(1, 2)),
    // The hints for a partner must reach a conflict.
    ("3 1 0 -2 0\n4 2 0 -2 0\n5 0 3 4 2 0\n", NoConflict(1)),
];

#[test]
fn a_rat_step_must_hold_against_every_clause_with_its_pivot() {
    let judge = |regex: &str, proof: &str| {
        let target = Target::new(json!({"regex": regex}));
        let certificate = json!({
            "format": "kesu-certificate/5", "sha256": target.sha256, "claim": some_word(1, false),
            "evidence": {"lrat": {"bound": 0, "blocks": [0, 2, 1], "proof": proof}},
        });
        crate::common::check(&target.instance, &certificate).unwrap().map(drop)
    };
    for (proof, rejection) in FORGED_RAT {
        assert_eq!(judge(ONE_ARCH, proof), Err(rejection.into()), "{proof}");
    }
    let by_a_definition = "4 9000000000 -2 0 0\n5 -9000000000 2 0 -4 0\n6 0 1 2 4 3 0\n";
    assert_eq!(judge(NO_ARCH, by_a_definition), Ok(()));
    assert_eq!(replay(NO_ARCH, by_a_definition), Err(ProofSyntax(1)));
}
