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
