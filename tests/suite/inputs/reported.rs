//! Forms of logs and diagrams that other tools' users have reported, each with its right result.

use kesu::{Labels, ReadOptions};
use serde_json::Value;

use crate::common::reading::outline;
use crate::common::reading::{Told, told_of};
use crate::common::{KESU, Scratch, run_allowing};

/// A case has `files` and `args`, and an `exit` status with keys to `want`, or `warns`, `refuses` or `quiet`.
pub fn holds(case: &Value) {
    let (scratch, text) = (Scratch::new(), |value: &Value| value.as_str().unwrap().to_owned());
    case["files"]
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(name, it)| _ = scratch.write(name, text(it)));
    let arguments = case["args"].as_array().unwrap().iter().map(text);
    let output = run_allowing(scratch.command(KESU).args(arguments).arg("--json"), b"");
    let (exit, mut report) = (output.code, output.report());
    if let Some(missing) = report.get_mut("missing").and_then(Value::as_array_mut) {
        missing.sort_by_key(Value::to_string);
    }
    let has = |key: &str, words| report[key].to_string().contains(&text(words));
    let is_right = case.as_object().unwrap().iter().all(|(key, value)| match key.as_str() {
        "want" => value.as_object().unwrap().iter().all(|(key, value)| report[key] == *value),
        "warns" => has("warnings", value) || output.stderr.contains(&text(value)),
        "refuses" => has("message", value),
        "quiet" => report["warnings"].as_array().unwrap().is_empty() && report["assumed"].is_null(),
        _ => true,
    });
    let wanted = case["exit"].as_i64().unwrap_or(if case["refuses"].is_null() { 0 } else { 2 });
    assert!(is_right && i64::from(exit) == wanted, "{case}\n{report}");
}

#[test]
fn each_reported_form_has_its_result() {
    include_str!("reported.jsonl")
        .lines()
        .for_each(|line| holds(&serde_json::from_str(line).unwrap()));
}

fn read(text: &str, set: impl FnOnce(&mut ReadOptions)) -> (String, String) {
    let mut options = ReadOptions::default();
    set(&mut options);
    let Told { instance, messages } = told_of("chart", text, &options).unwrap();
    (outline(&instance), messages.join("\n"))
}

#[test]
fn their_relatives_are_read_alike() {
    let uml = |lines: &str| format!("@startuml\n[*] --> A\n{lines}\n@enduml");
    let chart = "stateDiagram\n[*] --> A\nA --> B : x";
    for (text, expected) in [
        (uml("A --> N:U : x\nN:U --> A:y"), "A x N:U; N:U y A"),
        (uml("set separator ::\nA --> N::U : x"), "A x U"),
        (uml("A --> N::U : x\nnote left of N::U\nA --> A\nend note"), "A x N::U"),
        (uml("note left of A #back:red;line:blue\nA --> A\nend note\nA --> B : x"), "A x B"),
        (uml("note on link #red/blue:a: b\nstate B ##[dashed]red:hi\nA --> B : x"), "A x B"),
        (uml("json J {\n\"a}\": {\n\"b\": [1]},\n\"c\": 2\n}\nA --> J\nA --> B : x"), "A x B"),
        (
            uml("state \"B\" <<Red>> as B\n\"A\" -[#Red]-> \"B\": \"<font color=Grey>x</font>\""),
            "A x B",
        ),
        (uml("A --> B : [[{a tip} x]] [[\"a b\" y]] [[z]]"), "A x y z B"),
        ("stateDiagram\n[*] --> A\nA --> B : #lpar;x#rpar; #none;".to_owned(), "A (x) #none; B"),
        (
            format!(
                "=== \"Tab\"\n    ~~~~ mermaid\n    {}\n    ~~~~",
                chart.replace('\n', "\n    ")
            ),
            "A x B",
        ),
        (
            format!("Text\n<div id='a' class='wide mermaid'>{}</div>", chart.replace('>', "&gt;")),
            "A x B",
        ),
        (
            format!(
                "Text\n<!--\n::: mermaid\n{chart}y\n:::\n-->\n\n````md\n::: mermaid\n````\n:::mermaid\n{chart}\n:::"
            ),
            "A x B",
        ),
        (
            "digraph { __start0 -> A -> B [label=<<table><tr><td> </td></tr></table>>]; B -> B [label=x] }"
                .to_owned(),
            "A ε B; B x B",
        ),
    ] {
        assert_eq!(read(&text, |_| {}), (expected.to_owned(), String::new()), "{text}");
    }
}

#[test]
fn the_advice_of_each_warning_mends_the_reading() {
    let chart = "stateDiagram\n[*] --> P\nstate P {\n[*] --> A\nA --> B : go\n}\nP : go [g] / x\nP : tick\nA : waits here";
    assert!(read(chart, |_| {}).1.contains("over: `P : go [g] / x`; if those"));
    let internal = read(chart, |it| (it.internal, it.labels) = (true, Some(Labels::Events)));
    assert_eq!(internal, ("A tick A; A go B; B go B; B tick B".to_owned(), String::new()));

    let chart = "stateDiagram\n[*] --> A\nA --> B : cmd:x\nA --> B : cmd:y";
    assert!(read(chart, |it| it.labels = Some(Labels::Events)).1.contains("`cmd:x`, `cmd:y`"));
    assert_eq!(read(chart, |_| {}), ("A cmd:x B; A cmd:y B".to_owned(), String::new()));

    let chart = "@startuml\n[*] --> P\nstate P {\n[*] --> I\n}\nstate Q {\n[*] --> I\n}\nP --> Q : x\n@enduml";
    assert!(read(chart, |_| {}).1.contains("`I` is used in both `P` and `Q`"));
    let apart = chart.replace("Q {\n[*] --> I", "Q {\nstate \"I\" as J\n[*] --> J");
    assert_eq!(read(&apart, |_| {}), ("I x J".to_owned(), String::new()));
}
