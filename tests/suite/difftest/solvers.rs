//! What `difftest` can ask of a solver: witnesses, streams and patience, and a solver in Rust.

use kesu::{Answer, Ask, DifftestError, DifftestOptions, Instance, Solution, SolverCase};
use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{files, with_enough_time};
use crate::difftest::harness::{LIE, scratch, shell};

const SOLVE: &str = r#"kesu solve --json "$1""#;
const DIFFTEST: &str = "kesu difftest --against 'sh p.sh' --json";

#[test]
fn a_witness_is_judged_by_the_checker() {
    shell(&scratch(SOLVE), &format!("{DIFFTEST} --cases 60 --ask max,k,witness")).exits(0);
    for (lie, says) in [
        (r#"s/"witness":/"witness":["nonsense"],"old":/"#, "no run reads `nonsense`"),
        (r#"s/"witness":/"witness":7,"old":/"#, "its `witness` is unreadable"),
        (r#"s/"witness":/"old":/"#, "gives no `witness`"),
    ] {
        let scratch = scratch(&format!("{SOLVE} | sed '{lie}'"));
        shell(&scratch, &format!("{DIFFTEST} --cases 5")).exits(0);
        let failure = shell(&scratch, &format!("{DIFFTEST} --ask witness"))
            .exits(1)
            .says(Stdout, says)
            .report()["failure"]
            .take();
        assert_eq!(failure["kind"], "wrong-witness");
        shell(&scratch, failure["replay"].as_str().unwrap()).exits(1).says(Stdout, says);
    }
    // The word is accepted, but is one arch short.
    let scratch = scratch(r#"echo '{"max": 2, "witness": ["a"]}'"#);
    scratch.write("a.json", json!({"regex": "a|aa"}).to_string());
    shell(&scratch, &format!("{DIFFTEST} a.json --ask max,witness --shrink 0"))
        .exits(1)
        .says(Stdout, "has 1 arch where 2");
    shell(&scratch, &format!("{DIFFTEST} --ask min,witness"))
        .exits(2)
        .says(Stderr, "needs max or k");
}

#[test]
fn a_saved_failure_keeps_its_question_and_its_order() {
    // It is wrong for a k, and only if some list of transitions is not sorted as kesu would sort it.
    let is_sorted = r#"[ "$(kesu convert "$1" | tr -dc a-z0-9 | sed 's/.*transitions//')" = "$(tr -dc a-z0-9 < "$1" | sed 's/.*transitions//')" ]"#;
    let scratch =
        scratch(&format!("if {is_sorted}; then {SOLVE}; else {SOLVE} | sed s/:true/:false/; fi"));
    let failure =
        shell(&scratch, &format!("{DIFFTEST} --ask k --out out")).exits(1).report()["failure"]
            .take();
    shell(&scratch, failure["replay"].as_str().unwrap()).exits(1).says(Stdout, "says no for `");
    let saved = failure["saved"].as_str().unwrap();
    shell(&scratch, &format!("{DIFFTEST} {saved}"))
        .exits(0)
        .says(Stderr, "to ask it, add `--ask k`");
}

#[test]
fn a_stream_gets_the_same_cases_as_files_do() {
    let streaming = r#"echo >> starts; while read -r line; do printf '%s\n' "$line" > case; set -- case; BODY; done"#;
    let [filed, streamed] = [(LIE.to_owned(), ""), (streaming.replace("BODY", LIE), "--stream")]
        .map(|(solver, flag)| {
            let scratch = scratch(&solver);
            let failure = shell(&scratch, &format!("{DIFFTEST} --seed 2 {flag}")).exits(1).report()
                ["failure"]
                .take();
            assert!(flag.is_empty() || scratch.read("starts").len() == 1);
            shell(&scratch, failure["replay"].as_str().unwrap()).exits(1);
            scratch.read(failure["saved"].as_str().unwrap())
        });
    assert_eq!(filed, streamed);
}

#[test]
fn timeouts_can_be_counted_and_every_case_kept() {
    let (scratch, report) = with_enough_time(|seconds| {
        let scratch =
            scratch(&format!("echo >> calls; [ $(wc -l < calls) != 3 ] || sleep 600; {SOLVE}"));
        let flags = "--cases 12 --letters 3 --states 9 --allow-timeouts --save-cases all";
        let output = shell(&scratch, &format!("{DIFFTEST} {flags} --timeout {seconds}"));
        let others_finished = output.code != 3 && output.report()["timeouts"].as_u64() <= Some(1);
        others_finished.then(|| (scratch, output.exits(0).report()))
    });
    assert_eq!(
        json!([report["timeouts"], report["cases"], files(&scratch.path("all")).len()]),
        json!([1, 12, 12])
    );
    let verified = scratch.kesu("verify all --json --cross-check 0").exits(0).reports();
    assert!(
        verified.len() == 12 && scratch.read("all/case-0-of-seed-0.json").contains("\"expect\":")
    );
}

fn right(case: &SolverCase) -> Answer {
    let instance = Instance::from_bytes("case", case.to_json().as_bytes(), &Default::default());
    kesu::solve(&instance.unwrap(), &Default::default()).answer.unwrap()
}

#[test]
fn a_closure_passes_or_has_its_wrong_answer_panic_or_witness_shrunk() {
    let mut options = DifftestOptions::default();
    (options.cases, options.asks) = (60, vec![Ask::Max, Ask::K, Ask::Min, Ask::Forall]);
    kesu::difftest(&options, right).unwrap();

    let failure = |found| match found {
        Err(DifftestError::Solver(failure)) => failure,
        other => panic!("{other:?}"),
    };
    let panicked = failure(kesu::difftest(&options, |case| {
        assert!(case.transitions.len() < 3, "too many");
        right(case)
    }));
    assert_eq!(
        (panicked.case.transitions.len(), &*panicked.output, panicked.flaky),
        (3, "too many", false)
    );

    options.asks = vec![Ask::Witness];
    let lazy = failure(kesu::difftest(&options, |case| {
        let mut solution = Solution::from(right(case));
        solution.witness = Some(Vec::new());
        solution
    }));
    assert!(
        lazy.to_string().contains("its witness is wrong") && lazy.case.transitions.len() == 1,
        "{lazy}"
    );
}
