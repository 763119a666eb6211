//! The flags that say what a drawing means, its notes, and the warnings by effect.

use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Output, Scratch};

/// One machine in each format that has states.
const DOORS: [&str; 5] = [
    r#"digraph { __start0 -> shut; shut -> ajar [label="push [free] | kick"]; ajar -> shut [label="pull / creak"];
       ajar -> gone; all -> gone [label=burn] }"#,
    "stateDiagram-v2\n[*] --> shut\nshut --> ajar : push [free] | kick\najar --> shut : pull / creak\najar --> gone\nall --> gone : burn",
    "@startuml\n[*] -> shut\nshut -> ajar : push [free] | kick\najar -> shut : pull / creak\najar -> gone\nall -> gone : burn\n@enduml",
    r#"{"nfa": {"initial": "shut", "final": [], "transitions": [["shut", "push [free] | kick", "ajar"],
        ["ajar", "pull / creak", "shut"], ["ajar", null, "gone"], ["all", "burn", "gone"]]}}"#,
    "@NFA\n%Initial shut\n%Final\n%Epsilon e\nshut \"push [free] | kick\" ajar\najar \"pull / creak\" shut\najar e gone\nall burn gone",
];

/// The transitions that `convert` prints, as `from letter to; …`.
fn transitions(output: Output) -> String {
    crate::common::reading::outline_of(&output.exits(0).report()["nfa"])
}

#[test]
fn a_flag_means_the_same_in_every_format() {
    let scratch = Scratch::new();
    for door in DOORS {
        let convert = |flags: &str| scratch.allowing(door, &format!("convert - {flags}"));
        assert_eq!(
            transitions(convert("--split '|' --labels events --any all")),
            "ajar burn gone; ajar ε gone; ajar pull shut; gone burn gone; shut kick ajar; shut push ajar; shut burn gone",
        );
        assert_eq!(
            transitions(convert("--labels states")),
            "all gone gone; ajar gone gone; ajar shut shut; shut ajar ajar; [*] before shut shut"
        );
        let named = transitions(convert("--labels transitions --split '|'"));
        assert!(
            named.contains("ajar ajar -> gone gone; ") && named.contains("shut -> ajar: kick"),
            "{named}"
        );
        let finals = |flags| convert(flags).exits(0).report()["nfa"]["final"].take();
        assert_eq!(finals("--final gone --final shut"), json!(["gone", "shut"]));
        assert_eq!(finals("--all-final --any all"), json!(["ajar", "gone", "shut"]));
        convert("--final gnoe")
            .exits(2)
            .says(Stderr, "--final: there is no state `gnoe`; the nearest is `gone`");
        convert("--split ''").exits(2).says(Stderr, "empty");

        let flags = "--split '|' --labels events --any all --all-final";
        scratch
            .write("door", door)
            .kesu(&format!("verify door --cert c {flags}"))
            .exits(0)
            .says(Stdout, "max = 1 (verified)");
        scratch.kesu(&format!("check door c {flags}")).exits(0);
        scratch.allowing("", "check door c --split |").exits(1);
        let shortest =
            scratch.kesu(&format!("shortest door -k 1 --json --only pull {flags}")).report();
        assert_eq!(shortest["steps"][1], "pull/creak");
        let why = scratch.kesu("why door --split '|' --labels events --final gone --any all --alphabet push,kick,pull,burn,x -k 1 --json");
        let command = why.exits(0).report()["command"].as_str().unwrap().replacen("kesu ", "", 1);
        scratch.kesu(&command).exits(0).says(Stdout, "no word is 1-universal");
    }
    scratch
        .pipe(r#"{"regex": "ab"}"#, "solve - --all-final --labels states")
        .exits(0)
        .says(Stderr, "`--all-final` does not apply");
    let expecting = DOORS[3].replacen('{', r#"{"expect": "empty", "#, 1);
    scratch
        .allowing(expecting, "solve - --all-final")
        .exits(0)
        .says(Stderr, "change the final states");
}

#[test]
fn a_state_goes_by_what_the_picture_shows() {
    let dot = r#"digraph { a [label="Wide\nopen"]; b [label=Same]; c [label=<<b>Same</b>>]; d [label=a, shape=none];
                 a -> b [label=x]; b -> c [label=y]; d -> a [label=z] }"#;
    let convert = |flags: &str| Scratch::new().pipe(dot, &format!("convert - {flags}"));
    for flags in ["--initial 'Wide open'", "--initial a"] {
        assert_eq!(convert(flags).exits(0).report()["nfa"]["initial"], json!(["a"]));
    }
    convert("--initial Same")
        .exits(2)
        .says(Stderr, "several states show `Same`; name one of `b`, `c`");
    convert("--initial 'wide open'").exits(2).says(Stderr, "the nearest is `Wide open`");
    assert_eq!(
        transitions(convert("--initial d --labels states")),
        "a Same b; b Same c; d Wide open a; [*] before a d"
    );
}

#[test]
fn a_line_break_of_any_spelling_can_split() {
    for text in [
        r#"digraph { __start0 -> A; A -> B [label="x\ly\l"] }"#,
        "digraph { __start0 -> A; A -> B [label=<x<br/>y>] }",
        "stateDiagram\n[*] --> A\nA --> B : x<BR >y",
        "@startuml\n[*] --> A\nA --> B : x\\n\\ry\n@enduml",
    ] {
        assert_eq!(
            transitions(Scratch::new().pipe(text, r"convert - --split '\n'")),
            "A x B; A y B"
        );
    }
}

#[test]
fn the_advice_of_each_warning_by_effect_leads_to_the_right_answer() {
    let nested = "stateDiagram\n[*] --> a\nstate on {\n[*] --> b\nb --> c : x\n}\na --> on : y\non --> a : z";
    let scratch = Scratch::new();
    for (body, words, mended, flags, expected) in [
        ("a -> b [label=ε]", "no letters", None, "--labels transitions", json!([1, 1])),
        ("a -> b [label=ε]", "no letters", None, "--labels states", json!([2, 1])),
        (
            "a -> b [label=x]; any -> a [label=y]",
            "1 edge from a start: `any` -> `a`",
            None,
            "--any any",
            json!([2, "unbounded"]),
        ),
        (
            "c -> a [label=x]; a -> b [label=y]",
            "`--initial STATE`",
            None,
            "--initial c",
            json!([2, 1]),
        ),
        ("a [peripheries=2]; a -> b [label=x]", "ahead of `x`", None, "--all-final", json!([1, 1])),
        (
            "subgraph cluster_on { b -> c [label=x] } a -> b [label=y]; b -> a [label=z, ltail=cluster_on]",
            "`cluster_on`",
            Some(nested),
            "",
            json!([3, "unbounded"]),
        ),
        (
            "subgraph cluster_on { { i [shape=point] } i -> b } a -> b [label=y]",
            "`cluster_on`",
            Some(nested),
            "",
            json!([3, "unbounded"]),
        ),
    ] {
        let dot = format!("digraph {{ __start0 -> a; {body} }}");
        scratch.pipe(&dot, "verify - --deny-warnings").exits(2).says(Stderr, words);
        let command = format!("verify - --json --deny-warnings {flags}");
        let report = scratch.pipe(mended.unwrap_or(&dot), &command).exits(0).report();
        assert_eq!(json!([report["letters"], report["max"]]), expected, "{body}");
    }
    let startless = "stateDiagram\nb --> c : x\na --> b : y";
    scratch.pipe(startless, "verify -").exits(2).says(Stderr, "`--initial STATE` (such as `a` or");
    scratch.pipe(nested, "verify - --initial a --deny-warnings").exits(0);
}

#[test]
fn every_report_has_the_notes() {
    let scratch = Scratch::new();
    scratch.write("door", DOORS[1]);
    let notes = json!([
        "runs start in `shut`",
        "runs may stop only in `gone`",
        "no variable is followed, so a guard that depends on one may hold or not"
    ]);
    for command in [
        "verify door --cert c",
        "check door c",
        "solve door",
        "shortest door -k 1",
        "why door -k 1 --length 1",
        "arches '' --in door",
    ] {
        let report =
            scratch.kesu(&format!("{command} --final gone --split | --json")).exits(0).report();
        assert_eq!(report["notes"], notes, "{command}");
    }
    for command in ["convert door --split |", "encode door -k 1 --split |"] {
        assert!(scratch.kesu(command).exits(0).stderr.contains("note: door: runs start in `shut`"));
    }
    assert_eq!(scratch.kesu("solve --regex a --json").report()["notes"], json!([]));
}

#[test]
fn a_folder_tells_of_charts_and_of_broken_models() {
    let scratch = Scratch::new();
    scratch.write("d/a.dot", DOORS[0]).write("d/b.mmd", DOORS[1]).write("d/c", DOORS[2]);
    scratch.write("d/README.md", "# Doors").write("d/map.dot", "graph { a -- b }");
    scratch
        .kesu("solve d --split |")
        .exits(0)
        .says(Stdout, "1 instance, 1 solved; 4 other files passed over, with 2 charts");
    scratch.write("d/cut.dot", "digraph { a -> b [label=");
    scratch.kesu("solve d --split |").exits(2).says(Stderr, "cut.dot:1:25");
}

#[test]
fn flattening_past_the_limits_is_refused_before_it_is_done() {
    let inside: String = (0..10_001).map(|state| format!("s{state}\n")).collect();
    let edges: String = (0..10_001).map(|event| format!("P --> P : e{event}\n")).collect();
    let chart = format!("stateDiagram\n[*] --> P\nstate P {{\n{inside}}}\n{edges}");
    Scratch::new()
        .pipe(chart, "verify -")
        .exits(2)
        .says(Stderr, "100 million")
        .says(Stderr, "composite");
}
