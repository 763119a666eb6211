//! Refusals in scripts, a suite that follows its model, and letters that hide most of a machine.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::Scratch;
use crate::common::Stream::{Stderr, Stdout};

fn scripts(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    scratch.kesu(&format!("suite {arguments} --script -")).exits(0).reports()
}

fn steps(script: &Value) -> &[Value] {
    script["steps"].as_array().unwrap()
}

#[test]
fn refusals_stand_on_every_visit_on_the_first_or_on_none() {
    let scratch = Scratch::new();
    scratch.write("m", "stateDiagram\n[*] --> Open\nOpen --> Paid : pay\nPaid --> Paid : view\nOpen --> Gone : drop");
    let refusals = |flag: &str| {
        let all = scripts(&scratch, &format!("m -k 1 {flag}"));
        let parts =
            all.iter().flat_map(|script| [&script["start"]].into_iter().chain(steps(script)));
        parts
            .map(|part| part["refuses"].as_array().map_or("-".into(), |it| it.len().to_string()))
            .join(" ")
    };
    assert_eq!(refusals(""), "1 3 1 2 2");
    assert_eq!(refusals("--refuses first"), "1 3 - 2 -");
    assert_eq!(refusals("--refuses never"), "- - - - -");
}

#[test]
fn the_gate_rejects_a_stale_refusal_and_keep_mends_it_in_place() {
    let scratch = Scratch::new();
    let model = |most: u32| {
        format!(
            "stateDiagram\n%% kesu: --var n=0\n[*] --> A\nA --> A : add [n < {most}] / n++\nA --> A : look"
        )
    };
    scratch.write("m", model(2)).kesu("suite m -k 2 --labels events --script s").exits(0);
    let gate = "coverage m s -k 2 --labels events --fail-under 100";
    scratch.kesu(gate).exits(0);
    scratch
        .write("m", model(5))
        .kesu(gate)
        .exits(1)
        .says(Stdout, "a refusal of `add` in `A {n=2}`, which allows it");
    scratch
        .kesu("suite m -k 2 --labels events --keep s --script s")
        .exits(0)
        .says(Stdout, "cut short: 0, and added: 0");
    scratch.kesu(gate).exits(0);
    scratch.kesu("suite m -k 2 --given s --script s").exits(2).says(Stderr, "s is an input");
    scratch.kesu("suite m -k 2 --keep s --junit s").exits(2).says(Stderr, "s is an input");
}

#[test]
fn a_kept_run_with_no_step_left_is_dropped() {
    let scratch = Scratch::new();
    for end in ["", "\nB --> [*]"] {
        scratch.write("m", format!("stateDiagram\n[*] --> A\nA --> B : new\nA --> B : old{end}"));
        scratch.kesu("suite m -k 1 -o runs").exits(0);
        scratch.write("m", format!("stateDiagram\n[*] --> A\nA --> B : new{end}"));
        scratch.kesu("suite m -k 1 --keep runs -o runs --allow dropped-run").exits(0);
        assert_eq!(scratch.read("runs").lines().count(), 1);
    }
}

#[test]
fn labels_split_in_one_way_whatever_the_letters_are() {
    let scratch = Scratch::new();
    let transitions = json!([["A", "coin / unlock", "B"], ["B", "coin", "B"]]);
    scratch.write(
        "m.json",
        json!({"nfa": {"initial": "A", "final": ["B"], "transitions": transitions}}).to_string(),
    );
    for labels in [
        "",
        "--labels pairs",
        "--labels inputs",
        "--labels events",
        "--labels transitions",
        "--labels moves",
        "--labels states",
    ] {
        let script = scripts(&scratch, &format!("m.json -k 2 {labels}")).remove(0);
        let first = &steps(&script)[0];
        assert_eq!(
            json!([first["event"], first["action"], script["start"]["refuses"]]),
            json!(["coin", "unlock", []]),
            "{labels}"
        );
    }
}

#[test]
fn a_suite_that_takes_few_of_the_edges_gets_a_warning() {
    let scratch = Scratch::new();
    let edges = (0..20)
        .map(|state| format!("s{state} --> s{} : up\ns{state} --> s0 : reset\n", (state + 1) % 20))
        .join("");
    scratch.write("m", format!("stateDiagram\n[*] --> s0\n{edges}"));
    scratch
        .kesu("suite m -k 2")
        .exits(0)
        .says(Stderr, "of the machine's 40 edges")
        .says(Stderr, "`--labels transitions`");
    scratch.kesu("suite m -k 1 --labels transitions --deny-warnings").exits(0);
}
