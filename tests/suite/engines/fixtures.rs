//! `fixtures/` through every engine, and `certs/` through the checker.

use std::collections::BTreeSet;
use std::fs;

use kesu::{Answer, EngineStatus, Index, Instance, ReadOptions};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::common::{
    KESU, Scratch, check, files, finite, fixture_of, format_of, project, run, verified,
    verified_with,
};

/// Too large for `brute`, and perhaps for `alphabet` and `sat`.
const WIDE: [&str; 2] = ["overlapping-classes.json", "wide-slots.json"];

#[test]
fn every_engine_gives_each_fixture_its_expected_answer() {
    let mut fixtures = files(&project("fixtures"));
    fixtures.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    assert!(fixtures.len() > 30);
    for path in fixtures {
        let instance = Instance::from_path(&path, &ReadOptions::default()).unwrap();
        let report = verified_with(&instance, None);
        assert_eq!(report.answer, instance.expect(), "{}", path.display());
        let agreed =
            report.engines.iter().filter(|engine| engine.status == EngineStatus::Agreed).count();
        let needed = if WIDE.iter().any(|name| path.ends_with(name)) {
            2
        } else {
            report.engines.len().max(3)
        };
        assert!(agreed >= needed, "{}: {:?}", path.display(), report.engines);
    }
}

#[test]
fn awkward_files_in_other_formats_are_read_rightly() {
    let expected = [
        ("blank-lines.mata", finite(1)),
        ("clause-across-lines.cnf", Answer::Holds(true)),
        ("empty-clause.cnf", Answer::Holds(false)),
        ("epsilon-quotes-continuation.mata", finite(1)),
        ("header-in-comment.cnf", Answer::Holds(true)),
        ("mealy.dot", Answer::Index(Index::Unbounded)),
        ("no-states.mata", Answer::Index(Index::Empty)),
        ("opposite-units.cnf", Answer::Holds(false)),
        ("parity.mata", Answer::Index(Index::Unbounded)),
        ("percent-ending.cnf", Answer::Holds(true)),
        ("range-then-empty-move.jff", finite(1)),
        ("string-label.jff", finite(2)),
        ("union.jff", finite(1)),
    ];
    for (path, (name, answer)) in itertools::zip_eq(files(&project("fixtures/formats")), expected) {
        let instance = Instance::from_path(&path, &ReadOptions::default()).unwrap();
        assert!(path.ends_with(name) && instance.warnings().is_empty());
        assert_eq!(verified(&instance), answer, "{name}");
    }
}

/// Stored certificates are never made again to fit a change. If one fails, the format has drifted.
#[test]
fn stored_certificates_still_hold_and_cover_every_kind_of_evidence() {
    let mut kinds = BTreeSet::new();
    for path in files(&project("certs")) {
        let fixture = fixture_of(&path);
        let certificate: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let verdict =
            check(&Instance::from_path(fixture, &ReadOptions::default()).unwrap(), &certificate);
        assert!(matches!(verdict, Some(Ok(_))), "{}: {verdict:?}", path.display());

        let evidence = &certificate["evidence"];
        assert_eq!(certificate["format"], format_of(&certificate["claim"], evidence));
        kinds.extend(evidence.as_object().unwrap().keys().cloned());
        kinds.extend((evidence == &json!({})).then(|| "none".to_owned()));
        let entries = evidence["invariant"]["entries"].as_array().into_iter().flatten();
        kinds.extend(
            entries
                .flat_map(|entry| entry.as_object().unwrap().keys().cloned())
                .filter(|key| key != "level"),
        );
    }
    itertools::assert_equal(
        kinds,
        [
            "cycle",
            "deficits",
            "invariant",
            "labels",
            "lrat",
            "none",
            "prices",
            "suite",
            "table",
            "tally",
            "witness",
        ],
    );
}

/// A proof cites only some clauses, so this pins the others too. The digests are never updated.
#[test]
fn stored_certificates_still_get_the_same_formula() {
    let digests = [
        ("bytes.json", "c2925bd7ffee9903"),
        ("every-operator.json", "45588007398785a3"),
        ("given-alphabet.json", "69ee12c3118a428a"),
        ("paper-a-k3.json", "7f2a70498f0827f0"),
        ("pigeons.cnf", "33ce1c0b7f0a90b2"),
        ("table.json", "23ebe60bfb8eebdb"),
    ];
    let scratch = Scratch::new();
    for (fixture, expected) in digests {
        let certificate =
            project(&format!("certs/{}.lrat.cert.json", fixture.split_once('.').unwrap().0));
        let mut check = scratch.command(KESU);
        check
            .args(["check", "--export", "."])
            .args([project("fixtures").join(fixture), certificate]);
        run(&mut check, b"").exits(0);
        let digest = Sha256::digest(scratch.read("formula.cnf"));
        assert_eq!(
            digest[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>(),
            expected,
            "{fixture}"
        );
    }
}
