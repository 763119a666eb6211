//! The corpus tests whose outcome depends on the clock. They run one at a time, with the machine to themselves.

use serde_json::Value;

use super::{corpus, kesu, rows, value};
use crate::checking::audit::both_accept;
use crate::common::Scratch;
use crate::engines::hard::{audited, generated};

#[test]
#[ignore = "needs the corpus and proofs/kesu-audit"]
fn suites() {
    let (mut optimal, mut ratios, scratch) = (Vec::new(), Vec::new(), Scratch::new());
    let [runs, certificate] =
        ["runs", "c"].map(|name| scratch.path(name).to_string_lossy().into_owned());
    for row in rows("suites.tsv") {
        let flags = ["--labels", &row[1], "-k", &row[2]];
        let ask = |command: &[&str]| {
            kesu(&[&[command[0], &row[0], "--json"], &flags[..], &command[1..]].concat())
                .exits(0)
                .report()
        };
        let suite = ask(&["suite", "--improve", "1", "-o", &runs, "--cert", &certificate]);
        let feasible = value(&format!("[{}]", row[3]));
        assert_eq!(
            [&suite["feasible"], &ask(&["coverage", &runs])["covered"]],
            [&feasible; 2],
            "{row:?}"
        );
        if feasible.as_array().unwrap().iter().filter_map(Value::as_u64).sum::<u64>() <= 100_000 {
            both_accept(&corpus(&row[0]), &[&flags[..], &["--suite"]].concat(), &scratch.path("c"));
        }
        assert_eq!(ask(&["check", &certificate, "--suite"])["feasible"], feasible);

        let [cost, least] = ["cost", "cost_at_least"].map(|key| suite[key].as_u64().unwrap());
        let [optimum, greedy] = [4, 5].map(|column| row[column].parse::<u64>().ok());
        assert!(
            optimum.is_none_or(|it| least <= it && it <= cost)
                && greedy.is_none_or(|it| cost <= it),
            "{row:?}: {least} to {cost}"
        );
        match (&*row[1], &*row[2]) {
            ("transitions", "1") => assert_eq!([Some(cost), Some(least)], [optimum; 2], "{row:?}"),
            (_, "1") => optimal.extend(optimum.map(|optimum| cost == optimum)),
            _ => ratios.extend(greedy.map(|greedy| (cost as f64 / greedy as f64).ln())),
        }
        // Only a word that is known to be shortest is the same on every run.
        let word =
            (row[1] == "pairs" && row[2] != "3").then(|| ask(&["shortest", "--improve", "0.2"]));
        let shortest = word
            .and_then(|it| it["length"].as_u64().filter(|&length| it["length_at_least"] == length));
        assert!(shortest.is_none_or(|length| cost <= length + 1), "{row:?}: {cost}");
    }
    assert!(10 * optimal.iter().filter(|&&it| it).count() >= 9 * optimal.len());
    assert!((ratios.iter().sum::<f64>() / ratios.len() as f64).exp() <= 0.9);
}

#[test]
#[ignore = "needs the corpus, networkx and proofs/kesu-audit"]
fn classical_problems() {
    for row in rows("problems.tsv") {
        let report = audited(&generated("problems.py", row[0].split(' ')), "--timeout 10");
        let may_be_open = report["status"] == "undecided" && row[2] == "-" && row[4] == "-";
        let is_right = report["status"] == "verified" && report["answer"] == (row[1] == "yes");
        assert!(is_right || may_be_open, "{row:?}: {report}");
    }
}
