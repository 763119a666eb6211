//! Machines with data and regions: exploring them, planning for them, and testing code with them.

use std::fs;

use itertools::Itertools;
use serde_json::json;

use crate::context::{Context, header};
use crate::measure::{kesu, median, once};
use crate::peers::{has_modules, script};

/// A million configurations, against reading the same automaton as JSON.
pub fn exploring(context: &Context) {
    let [chart, listed] = ["counters.mmd", "counters.json"].map(|it| context.scratch.join(it));
    let counter = |name| {
        format!("%% kesu: --var {name}=0:0..99\nA --> A : {name} [{name} < 99] / {name}++\n")
    };
    fs::write(
        &chart,
        format!(
            "stateDiagram\n%% kesu: --labels events\n[*] --> A\n{}",
            ["x", "y", "z"].map(counter).concat()
        ),
    )
    .unwrap();
    fs::write(&listed, once(&mut kesu(&[&"convert", &chart])).unwrap().stdout).unwrap();
    let [explored, read] =
        [&chart, &listed].map(|it| median(3, kesu(&[&"arches", &"x", &"--in", it])).unwrap().wall);
    header(&["explored s", "read as JSON s", "ratio"]);
    println!("| {explored:.2} | {read:.2} | {:.1} |", explored / read);
}

/// The runs for every order of k of n events, beside those of NIST's generator of sequence covering arrays.
pub fn orders(context: &Context) {
    header(&["every order of", "kesu", "at least", "NIST", "s"]);
    let file = context.scratch.join("orders.json");
    for (k, events, nist) in [
        (3, 8, "12"),
        (3, 10, "16"),
        (3, 14, "20 (for 15)"),
        (4, 6, "36"),
        (4, 8, "50"),
        (4, 10, "66"),
    ] {
        let steps = (0..1u64 << events)
            .cartesian_product(0..events)
            .filter(|(done, event)| done >> event & 1 == 0);
        let transitions = steps
            .map(|(done, event)| json!([done, format!("e{event}"), done | 1 << event]))
            .collect_vec();
        let nfa = json!({"initial": [0], "final": [(1 << events) - 1], "transitions": transitions});
        fs::write(&file, json!({"nfa": nfa, "k": k}).to_string()).unwrap();
        let suite = once(&mut kesu(&[&"suite", &"--json", &file])).unwrap();
        let [runs, least] =
            ["cost", "cost_at_least"].map(|key| suite.key(key).as_u64().unwrap() / (events + 1));
        println!("| {k} of {events} | {runs} | {least} | {nist} | {:.1} |", suite.wall);
    }
}

pub fn breaker(_: &Context) {
    if has_modules("pybreaker hypothesis") {
        let table = once(script("breaker.py").args(["compare", env!("CARGO_BIN_EXE_kesu")]));
        print!("{}", table.expect("Python runs").stdout);
    }
}

/// A row of forks, each with its join.
fn forks(count: usize) -> String {
    let fork = |n: usize| {
        let ways = ["a", "b"]
            .map(|way| format!("F{n} --> {way}{n}\n{way}{n} --> J{n} : {way}\n"))
            .concat();
        format!(
            "state F{n} <<fork>>\nstate J{n} <<join>>\nS{n} --> F{n} : go\n{ways}J{n} --> S{}\n",
            n + 1
        )
    };
    format!("@startuml\n[*] --> S0\n{}@enduml", (0..count).map(fork).join(""))
}

/// GraphWalker models that all share one state.
fn sharing_models(count: usize) -> String {
    let model = |n: usize| {
        let edge = json!({"id": "e", "name": format!("e{n}"), "sourceVertexId": "v", "targetVertexId": "v"});
        json!({"name": format!("M{n}"), "startElementId": "v", "vertices": [{"id": "v", "name": "home", "sharedState": "HOME"}], "edges": [edge]})
    };
    json!({"models": (0..count).map(model).collect_vec()}).to_string()
}

/// Ten times as many of each thing that could cost its square.
pub fn growth(context: &Context) {
    header(&["input", "300 s", "3,000 s", "ratio"]);
    let file = context.scratch.join("grown");
    let reading = |text: String| {
        fs::write(&file, text).unwrap();
        let found =
            median(5, kesu(&[&"solve", &"--json", &"-k", &"0", &"--labels", &"events", &file]))
                .unwrap();
        assert_eq!(found.key("status"), "solved");
        found.wall
    };
    let auditing = |copies: usize| {
        let [instances, certificates] =
            ["copies", "proofs"].map(|name| context.scratch.join(format!("{name}-{copies}")));
        fs::create_dir(&instances).unwrap();
        (0..copies).for_each(|n| {
            fs::write(instances.join(format!("{n}.json")), r#"{"regex": "ab"}"#).unwrap()
        });
        once(&mut kesu(&[
            &"verify",
            &instances,
            &"--cross-check",
            &"0",
            &"--cert-dir",
            &certificates,
        ]));
        let found = median(5, kesu(&[&"check", &instances, &certificates])).unwrap();
        assert_eq!(found.stdout.matches("(verified)").count(), copies);
        found.wall
    };
    let inputs: [(&str, &dyn Fn(usize) -> f64); 3] = [
        ("forks in a row", &|count| reading(forks(count))),
        ("models that share a state", &|count| reading(sharing_models(count))),
        ("copies in a folder audit", &auditing),
    ];
    for (name, seconds) in inputs {
        let [few, many] = [300, 3000].map(seconds);
        println!("| {name} | {few:.3} | {many:.3} | {:.1} |", many / few);
    }
}
