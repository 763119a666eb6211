//! A machine or a log is followed exactly, or is refused with the cause.
//!
//! The rows of `exact.jsonl` are model-labelled, from the formats' specifications.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::reading::Told;
use crate::common::reading::{names_a_cause, nfa, read_events, scxml};
use crate::common::{KESU, Output, Scratch, run, texts};
use crate::machines::explorer::Explored;

/// Runs kesu on a row's file, and tells whether it was read as the row has it.
fn try_row(row: &Value) -> (bool, Output) {
    let (scratch, name) = (Scratch::new(), row["name"].as_str().unwrap());
    scratch.write(name, row["text"].as_str().unwrap());
    let kesu = |arguments: &[&str]| {
        run(
            scratch
                .command(KESU)
                .args(arguments)
                .args(row.get("flags").into_iter().flat_map(texts)),
            b"",
        )
    };
    if row["order"].is_array() {
        let chain = texts(&row["order"])
            .into_iter()
            .zip(0..)
            .map(|(event, from)| json!([from, event, from + 1]))
            .collect_vec();
        let model = json!({"nfa": {"initial": 0, "final": chain.len(), "transitions": chain}});
        scratch.write("model.json", model.to_string());
        let output = kesu(&["coverage", "model.json", name, "-k", "1", "--fail-under", "100"]);
        return (output.code == 0, output);
    }
    let output = kesu(&["convert", name, "--labels", "events", "--all-final"]);
    let is_right = output.code == 0 && {
        let machine = Explored::new(&output.report()["nfa"]);
        let verdicts = |key: &str| {
            row[key]
                .as_array()
                .unwrap()
                .iter()
                .map(|word| machine.accepts(texts(word)))
                .collect_vec()
        };
        !verdicts("accept").contains(&false) && !verdicts("reject").contains(&true)
    };
    (is_right, output)
}

#[test]
fn each_row_holds() {
    for line in include_str!("exact.jsonl").lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let (is_right, output) = try_row(&row);
        // What an <invoke> starts is left to the test, with a warning.
        let is_warned = (output.code == 2 || output.stderr.contains("<invoke>"))
            && output.stderr.lines().any(|line| !line.starts_with("note:") && names_a_cause(line));
        assert!(is_right || (row["or_warn"] == true && is_warned), "{row}\n{}", output.stderr);
    }
}

#[test]
fn a_send_that_may_be_lost_keeps_both_runs() {
    let text = scxml(
        "<state id='a'><onentry><send event='e' target='#_scxml_other'/></onentry>
           <transition event='error.communication' target='b'/><transition event='fine'/></state>
         <state id='b'><transition event='retry'/></state>",
    );
    let Told { instance, messages } = read_events(&text).unwrap();
    let machine = Explored::new(&nfa(&instance));
    assert!(machine.accepts(["fine"]) && machine.accepts(["retry"]));
    assert!(messages[0].contains("whether this <send> reaches its target"));
}

#[test]
fn unknown_branches_that_only_log_do_not_multiply() {
    let branches =
        (0..60).map(|number| format!("<if cond='ask{number}()'><log expr='1'/></if>")).join("");
    let text =
        scxml(&format!("<state id='a'><transition event='e'>{branches}</transition></state>"));
    let automaton = nfa(&read_events(&text).unwrap().instance);
    assert!(automaton["transitions"].as_array().unwrap().len() < 100);
    assert!(Explored::new(&automaton).accepts(["e", "e"]));
}

#[test]
fn what_could_never_be_explored_is_refused_by_its_cause() {
    let branches =
        (0..30).map(|number| format!("F --> A{number}\nA{number} --> J : e{number}")).join("\n");
    let fork = format!(
        "@startuml\nstate F <<fork>>\nstate J <<join>>\n[*] --> F\n{branches}\nJ --> Z\n@enduml"
    );
    let raising = scxml(
        "<state id='a'><onentry><raise event='e'/></onentry>
           <transition event='e' cond='ask()' target='a'><raise event='e'/></transition></state>",
    );
    for (text, cause) in [
        (&*fork, "over 5 million states"),
        (&*raising, "never ends"),
        ("<ascxml><state id='a'/></ascxml>", "ASCXML"),
    ] {
        let error = read_events(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn flags_need_no_dashes_in_an_xml_comment() {
    let text =
        scxml("<!-- kesu: events=fault.disk --><state id='a'><transition event='*'/></state>");
    assert!(Explored::new(&nfa(&read_events(&text).unwrap().instance)).accepts(["fault.disk"]));
}
