//! Machines with data and regions, in each format: their automata, warnings and refusals.

use kesu::{InputError, Instance, Labels, ReadOptions};
use serde_json::json;

use crate::common::Scratch;
use crate::common::Stream::{Stderr, Stdout};
use crate::common::reading::told_of;
use crate::common::reading::{outline, refuses, scxml};

fn read(text: &str) -> Result<Instance, InputError> {
    Instance::from_bytes("a", text.as_bytes(), &options_for(text))
}

fn messages(text: &str) -> String {
    told_of("a", text, &options_for(text)).unwrap().messages.join("\n")
}

fn options_for(text: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.labels = (!text.contains("--labels")).then_some(Labels::Events);
    options
}

fn uml(lines: &str) -> String {
    format!("@startuml\n{}\n@enduml", lines.replace(" | ", "\n"))
}

#[test]
fn each_construct_gives_its_automaton() {
    for (text, expected) in [
        (uml("' kesu: --var n=0 | [*] --> A | A --> A : e [n = 0] / n++; n--; n++"), "A {n=0} e A {n=1}"),
        (uml("' kesu: --var s=\"x\" | [*] --> A | A --> A : e [s != 'y'] / s = 'y'"), r#"A {s="x"} e A {s="y"}"#),
        (uml("' kesu: --var n=1:0..9 | [*] --> A | A : exit / n = n * 2 | B : entry / n = n * 3 | A --> B : e / n++"), "A {n=1} e B {n=9}"),
        (uml("' kesu: --var n=0 --internal | [*] --> A | A : entry / n++ | A : e"), "A {n=1} e A {n=1}"),
        (uml("' kesu: --var n=0 | state c <<choice>> | [*] --> A | A --> c : e / n++ | c --> A : [n < 2] | c --> B : else"), "[*] 2 ε A {n=1}; [*] 4 ε B {n=2}; A {n=0} e [*] 2; A {n=1} e [*] 4"),
        (uml("[*] --> A | A --> B : e | -- | [*] --> C | C --> D : e"), "A & C e B & D"),
        (uml("' kesu: --labels transitions | [*] --> P | state P { | [*] --> A | A --> B : e | || | [*] --> C | C --> D : e | }"), "A & C A -> B: e [*] 2; [*] 2 C -> D: e B & D"),
        (uml("' kesu: --labels moves --var n=0:0..2 | [*] --> A | A --> A : e / n++"), "A {n=0} A {n=0} -> A: e / n++ A {n=1}; A {n=1} A {n=1} -> A: e / n++ A {n=2}"),
        (uml("' kesu: --labels moves | [*] --> P | state P { | [*] --> A | A --> B | } | P --> C : e"), "A A -> B B; A A -> C: e C; B B -> C: e C"),
        (uml("state P { | state h <<history>> | [*] --> A | h --> B | } | [*] --> O | O --> h : e | P --> O : f"), "B f O {history h=B}; O e B; O {history h=B} e B"),
        (uml("state P { | state i <<entryPoint>> | state o <<exitPoint>> | [*] --> A | i --> B | B --> o : f | } | [*] --> O | O --> i : e | o --> O"), "B f o; O e i; i ε B; o ε O"),
        (uml("[*] --> ==F== | ==F== --> A | ==F== --> B | A --> ==J== : a | B --> ==J== : b | ==J== --> C"), "A & B a J (1) & B; A & B b A & J (2); A & J (2) a C; J (1) & B b C"),
        (uml("[*] --> P | state P { | [*] --> A | A --> [*] : a | -- | [*] --> B | } | P --> C"), "A & B a [*] end of P & B; [*] end of P & B ε C"),
        ("digraph { // kesu: --var n=0\n// kesu: --var n=0\n__start0 -> A; A -> A [label=\"e [n < 1] / n++\"] }".to_owned(), "A {n=0} e A {n=1}"),
        (scxml("<!-- kesu: --events x.y --><state id='a'><transition event='x.*' target='b'/></state><final id='b'/>"), "a x b; a x.y b"),
        (scxml("<state id='p'><state id='a'><transition event='e' target='f'/></state><final id='f'/><transition event='done.state.p' target='b'/></state><state id='b'/>"), "a e b"),
        (scxml("<state id='a'><transition event='e' cond='ask()' target='b'/><transition event='e' target='c'/></state><state id='b'/><state id='c'/>"), "a e b; a e c"),
    ] {
        let instance = read(&text).unwrap();
        let sorted = |all: &str| itertools::sorted(all.split("; ").map(str::to_owned)).collect::<Vec<_>>();
        assert_eq!((sorted(&outline(&instance)), instance.warnings()), (sorted(expected), &[][..]), "{text}");
    }
}

#[test]
fn graphwalker_models_share_states_and_globals_but_not_their_own_variables() {
    let model = |name: &str, guard: &str| {
        json!({
            "name": name, "actions": ["n = 0; log = [];", "global.g = false"], "startElementId": "e0",
            "vertices": [{"id": "v", "name": "v_Home", "sharedState": "HOME"}],
            "edges": [{"id": "e0", "name": format!("e_{name}"), "sourceVertexId": "v", "targetVertexId": "v", "guard": guard, "actions": ["n++", "global.g = true"]}],
        })
    };
    let text = json!({"models": [model("A", "!global.g"), model("B", "n < 1")]}).to_string();
    let [a, b] = ["A", "B"].map(|it| move |n| format!("{it}.v_Home {{B.n={n}, global.g=true}}"));
    let found = outline(&read(&text).unwrap());
    assert!(found.contains(&format!("start {{B.n=0, global.g=false}} e_A {}", a(0))), "{found}");
    assert_eq!(found.matches(" e_").count(), 2, "{found}");
    assert!(
        found.contains(&format!("{} e_B {}", b(0), b(1)))
            && found.contains(&format!("{} ε {}", b(1), a(1)))
    );

    let mixed = json!({"models": [model("A", "n < 1 && global.g")]}).to_string();
    assert!(messages(&mixed).contains("among the global variables"));
}

#[test]
fn what_cannot_be_followed_is_refused_with_its_place() {
    let cases = [
        (uml("' ‸kesu: --cert x | [*] --> A"), "`--cert` is not allowed here"),
        (uml("' ‸kesu: --var n=5:0..3 | [*] --> A"), "holds the first value"),
        (uml("' kesu: --var n=0 | [*] --> A | A ‸--> A : e / n = read()"), "assigns to `n`"),
        (uml("' kesu: --var n=0 | [*] --> A | A ‸--> A : e / while (x) n++"), "assigns to `n`"),
        (uml("' kesu: --var n=0 | [*] --> A | A ‸--> A : e / n = 1 % n"), "assigns to `n`"),
        (
            uml("state ‸F <<fork>> | [*] --> F | F --> A | F --> B | A --> C : a | B --> C : b"),
            "`C` lies on two branches",
        ),
        (
            uml("state ‸F <<fork>> | [*] --> I | I --> F | F --> A | F --> B | A --> I : a"),
            "`I` lies both before",
        ),
        (scxml("<state id='a'>‸<transition target='a'/></state>"), "a step never ends"),
        (
            scxml(
                "<state id='a'><onentry><raise event='e'/></onentry>‸<transition event='e' target='a'/></state>",
            ),
            "never ends",
        ),
        (scxml("<state id='a'>‸<transition target='b'/></state>"), "there is no state `b`"),
        (scxml("<state id='a'/>‸<state id='a'/>"), "two states have the id"),
        (
            scxml("<state id='a'>‸<transition target='a b'/></state><state id='b'/>"),
            "cannot be active together",
        ),
        (scxml("‸<state id='a' initial='b'><state/></state><state id='b'/>"), "must lie inside"),
        (format!("<!DOCTYPE x [<!ENTITY e 'a'>]>{}", scxml("‸<state id='&e;'/>")), "malformed XML"),
        (
            r#"{"models": [{"vertices": [], "edges": [‸{"targetVertexId": "v"}]}]}"#.to_owned(),
            "names no vertex",
        ),
    ];
    refuses(read, &cases.each_ref().map(|it| (&*it.0, it.1)));
}

#[test]
fn the_advice_of_each_warning_leads_to_the_right_answer() {
    let scratch = Scratch::new();
    scratch.write(
        "m",
        uml("[*] --> A | A --> A : add / n++ | A --> B : go [n > 2] | B --> B : log [debug]"),
    );
    scratch.write("s", scxml("<datamodel><data id='ok' expr='false'/></datamodel><state id='a'><transition event='e' cond='ok' target='b'/><transition event='e'/><transition event='*'/></state><state id='b'><onentry><script src='go.js'/></onentry></state>"));
    let shortest =
        |flags: &str| scratch.allowing("", &format!("shortest -k 1 --labels events {flags}"));
    shortest("m").says(Stderr, "pass `--var n=0`").says(Stdout, "3 letters");
    shortest("m --var n=0")
        .says(Stdout, "5 letters")
        .says(Stderr, "take it out of -6..8")
        .says(Stderr, "`--var n=0:-20..22`");
    shortest("m --var n=0:-20..22 --deny-warnings")
        .exits(0)
        .says(Stdout, "take `n` out of -20..22");
    shortest("m --free n --deny-warnings").exits(0);
    shortest("m --var n=0:0..2")
        .says(Stderr, "no run can take 1 edge")
        .says(Stderr, "`--var n=0:0..4`")
        .says(Stderr, "`--free n`");
    shortest("m --var n=0:0..4 --deny-warnings").exits(0);
    shortest("m --var m=0").exits(2).says(Stderr, "no guard or action has the name `m`");
    shortest("s")
        .says(Stderr, "`--free ok`")
        .says(Stderr, "`--events NAME`")
        .says(Stderr, "the `src` of this <script>");
    assert!(
        !shortest("s --free ok --events error.io")
            .says(Stdout, "2 letters")
            .stderr
            .contains("no run")
    );
    shortest("m --var n=0:0..99999999 --memory 20M")
        .exits(3)
        .says(Stdout, "what multiplies its states is `n`");
}

#[test]
fn near_misses_are_read_as_meant_or_get_a_warning() {
    let counter =
        "' kesu: --var n=0 | [*] --> A | A : entry: n++ | B : on entry / n++ | A --> B : e";
    assert_eq!(outline(&read(&uml(counter)).unwrap()), "A {n=1} e B {n=2}");
    let point =
        "[*] --> P | state P { | [*] --> A | A --> x <<exitPoint>> : e | } | x --> B | P --> B : f";
    assert!(!outline(&read(&uml(point)).unwrap()).contains("x f B"));
    for (chart, words) in [
        (
            "' kesu: --var n=0 | state c <<choice>> | [*] --> A | A --> c : e / n++ | c --> A : if n < 2",
            "write `[n < 2]`",
        ),
        (
            "state F <<fork>> | [*] --> F | F --> A | F --> B | A --> [*] : a | B --> [*] : b",
            "lead them to a join",
        ),
    ] {
        assert!(messages(&uml(chart)).contains(words));
    }
}

#[test]
fn independent_regions_that_are_too_many_are_refused_before_they_are_explored() {
    let regions = |event: fn(u32) -> u32| {
        let all: Vec<_> =
            (0..40).map(|it| format!("[*] --> A{it} | A{it} --> B{it} : e{}", event(it))).collect();
        read(&uml(&format!("[*] --> P | state P {{ | {} | }}", all.join(" | -- | "))))
    };
    let error = regions(|it| it).unwrap_err().to_string();
    assert!(
        error.contains("over 5 million states") && error.contains("the 40 regions of `P`"),
        "{error}"
    );
    assert_eq!(outline(&regions(|it| it % 2).unwrap()).matches(';').count(), 3);
}

#[test]
fn the_command_line_wins_over_a_comment() {
    let scratch = Scratch::new();
    scratch.write(
        "m",
        "stateDiagram\n%% kesu: --var n=0 --labels events\n[*] --> A\nA --> A : add [n < 3] / n++",
    );
    for (flags, max) in
        [("", "3"), ("--var n=2", "1"), ("--free n", "unbounded"), ("--labels moves", "1")]
    {
        scratch.kesu(&format!("verify m {flags}")).exits(0).says(Stdout, &format!("max = {max}"));
    }
}

#[test]
fn coverage_follows_the_data_and_offers_an_event_to_all_regions() {
    let scratch = Scratch::new();
    scratch.write("m", uml("' kesu: --var n=0 | [*] --> A | A --> A : e [n < 2] / n++ | -- | [*] --> C | C --> D : e"));
    let coverage = |trace: &str| scratch.pipe(trace, "coverage m - -k 1 --labels transitions");
    coverage(r#"["e"]"#).exits(0).says(Stdout, "100% covered");
    coverage(r#"["e", "e"]"#).exits(0);
    coverage(r#"["e", "e", "e"]"#).exits(1).says(Stdout, "in `A & D {n=2}`");
}
