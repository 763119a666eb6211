//! DOT files as automata, and their graphs against Graphviz's own reading.

use std::collections::BTreeSet;

use fastrand::Rng;
use kesu::{Instance, Labels, ReadOptions};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::reading::{file, nfa, refuses_files, transitions};
use crate::common::reading::{messages, told_of};
use crate::common::{Scratch, place_of_mark, run};

fn with(text: &str, labels: Option<Labels>, initial: &[&str]) -> Instance {
    let mut options = ReadOptions::default();
    (options.labels, options.initial) = (labels, initial.iter().map(|&it| it.into()).collect());
    Instance::from_bytes("a.dot", text.as_bytes(), &options).expect(text)
}

#[test]
fn errors_have_a_place_and_a_cause() {
    refuses_files(
        "a.dot",
        &[
            ("‸graph { a -- b }", "undirected"),
            ("digraph { a ‸-- b }", "`->`"),
            ("digraph { a -> ‸}", "expected a node"),
            ("digraph { a -> b‸", "the end of the file"),
            ("digraph { ‸node -> b }", "needs quotes"),
            ("digraph { a -> b [label=x‸/y] }", "quoted string"),
            ("digraph { a -> b [label=‸1x] }", "quoted string"),
            ("digraph { a -> b [label=log ‸in] }", "needs quotes"),
            ("digraph { a [label=‸\"x] }", "never closed"),
            ("digraph { a [label=‸<<b>x] }", "never closed"),
            ("digraph { ‸/* a }", "never closed"),
            ("digraph { a‸\u{200b} }", "invisible"),
            ("digraph {}\n‸digraph {}", "one automaton"),
            ("digraph { a ‸-> __start0 }", "start marker"),
            (&format!("digraph {{{}‸{}", "{".repeat(1000), "{".repeat(100_000)), "nesting limit"),
        ],
    );
    let scratch = Scratch::new();
    scratch.pipe("digraph { p -> q }", "verify -").exits(2).says(Stderr, "--initial");
    scratch.pipe("digraph { p -> q }", "verify - --initial p").exits(0).says(Stdout, "so all are");
    let nodes: String = (0..10_001).map(|node| format!("{node} ")).collect();
    scratch
        .pipe(format!("digraph {{ {{{nodes}}} -> {{{nodes}}} }}"), "verify -")
        .exits(2)
        .says(Stderr, "100 million");
    let drawing = scratch.kesu("draw --regex '[a-z]'").exits(0).stdout;
    scratch.pipe(drawing, "verify - --initial s0").exits(2).says(Stderr, "`kesu draw`");
}

#[test]
fn markers_and_shapes_give_the_initial_and_final_states() {
    let ends = |body: &str, initial: &[&str]| {
        let nfa = nfa(&with(&format!("digraph {{ {body}; p -> q [label=a] }}"), None, initial));
        json!([nfa["initial"], nfa["final"]])
    };
    for marker in ["shape=point", "shape=none", "shape=plaintext", "style=\"filled,invis\""] {
        assert_eq!(ends(&format!("i [{marker}]; i -> p"), &[]), json!([["p"], ["p", "q"]]));
    }
    assert_eq!(
        ends("__start0 -> p; __start1 -> q; q [peripheries=2]", &[]),
        json!([["p", "q"], ["q"]])
    );
    assert_eq!(
        ends("node [shape=doublecircle] __start -> p; node [shape=box]", &[]),
        json!([["p"], ["p"]])
    );
    assert_eq!(ends("__start0 -> p", &["q"]), json!([["q"], ["p", "q"]]));
    assert_eq!(ends("node [shape=none]", &["p"]), json!([["p"], ["p", "q"]]));
    assert_eq!(ends("{node [shape=point] i o} i -> p; q -> o", &[]), json!([["p"], ["q"]]));
    assert_eq!(ends("node [shape=none] q -> r", &["p"]), json!([["p"], ["p", "q", "r"]]));
    let dot = r#"d [shape=circle, style=filled, label=""]; d -> p"#;
    assert_eq!(ends(dot, &[]), json!([["p"], ["p", "q"]]));
    assert_eq!(ends(&format!("{dot}; __start0 -> q"), &[]), json!([["q"], ["d", "p", "q"]]));
}

#[test]
fn labels_are_read_as_they_are_shown() {
    let letters = |label: &str, labels| -> Value {
        let text = format!("digraph {{ __start0 -> p; p -> q [label={label}] }}");
        let all = transitions(&with(&text, Some(labels), &[]));
        all.as_array().unwrap().iter().map(|it| it[1].clone()).collect()
    };
    for (label, labels, expected) in [
        (r#"" i / o / p ""#, Labels::Pairs, json!(["i/o / p"])),
        (r#"" i / o / p ""#, Labels::Inputs, json!(["i"])),
        (r#"" i / o / p ""#, Labels::Outputs, json!(["o / p"])),
        (r#""i /""#, Labels::Outputs, json!([null])),
        (r#""ε/o""#, Labels::Inputs, json!([null])),
        (r#""a, b / x,ε""#, Labels::List, json!(["a", "b/x", null])),
        (r#"" ""#, Labels::Pairs, json!([null])),
        (r#""&epsilon;""#, Labels::Pairs, json!([null])),
        (r#""a&amp;&#98;&c;\\\d\"\l""#, Labels::Pairs, json!([r#"a&b&c;\\d""#])),
        (r#""\T to " + "\H""#, Labels::Pairs, json!(["p to q"])),
        ("<a | b<br />out>", Labels::Pairs, json!(["a/out", "b/out"])),
        ("<<b>x</b><sub>1</sub> &lt;>", Labels::Pairs, json!(["x1 <"])),
        (
            "<<table><tr><td>a</td><td>/</td><td>x</td></tr> <tr><td>b / y</td></tr></table>>",
            Labels::Pairs,
            json!(["a/x", "b/y"]),
        ),
        ("<caf&eacute;<!-- <b> -->&rarr;&check;>", Labels::Pairs, json!(["café→&check;"])),
        (
            "<<table><tr><td>a </td> <td></td><td> <b>b</b></td></tr></table>>",
            Labels::Pairs,
            json!(["a b"]),
        ),
        (r#""\G\N""#, Labels::Pairs, json!([r"\N"])),
        (r#""", taillabel=t, xlabel=x"#, Labels::Pairs, json!(["x"])),
        (r#""", headlabel=h"#, Labels::Pairs, json!(["h"])),
    ] {
        assert_eq!(letters(label, labels), expected, "{label}");
    }
}

#[test]
fn a_picture_that_shows_something_else_gets_a_warning() {
    for (body, words) in [
        ("p -> q [label=‸\"0,1\"]", "--labels list"),
        (r#"p -> q [label=‸"a/x\nb/y"]"#, r"--split '\n'"),
        ("p -> q [label=‸λ]", "write `ε`"),
        ("p -> q [label=‸\"[a-z]\"]", "class"),
        ("p ‸-> q [dir=both, label=a]", "`dir=both`"),
        ("p -> q [label=a]; p ‸-> q [label=b]", "`strict`"),
        ("p -> ‸q; q [shape=doubleoctagon]", "not read as final"),
        ("{p q} ‸[shape=doublecircle]", "after a subgraph"),
        ("i [shape=none]; i -> p [label=‸a]", "--initial"),
        ("i [shape=plaintext]; i -> p [label=‸start]", "--initial"),
        ("p -> q; n [shape=plaintext, label=\"logged in\"]; n ‸-> q", "`q` is initial"),
        ("p -> idle; ‸Idle -> p", "`idle` is meant"),
        ("p -> q; ‸r [shape=doublecircle]", "empty"),
    ] {
        let marked = format!("strict digraph {{ __start0 -> p; {body} }}");
        let place = format!("column {}: ", place_of_mark(&marked).1);
        let found = messages("a", &marked.replace('‸', ""));
        let fits = |warning: &String| warning.contains(&place) && warning.contains(words);
        assert!(found.iter().any(fits), "{body}: {found:?}");
    }
    for plain in [
        "i [shape=none]; i -> p",
        "i [shape=point]; i -> p [label=start]; j [shape=none, label=\"\"]; j -> q [label=init]",
        "{ node [shape=plaintext] Start1 Start2 }; Start1 -> p; Start2 -> q",
        "__start0 -> locked; locked -> blocked [label=a]",
    ] {
        assert_eq!(file("a", &format!("digraph {{ {plain} }}")).warnings(), [""; 0], "{plain}");
    }
    let path = "digraph { __start0 -> p; p -> q [label=\"GET /a / 200\"] }";
    assert!(with(path, Some(Labels::Inputs), &[]).warnings()[0].contains("first `/`"));
}

/// Fails unless kesu finds the states, final states and transitions that Graphviz finds in `text`,
/// whose start markers must be named so and whose labels must be plain text.
pub fn agrees_with_graphviz(text: &str) {
    let program = r#"N { printf("%s\t%s\n", name, aget($, "shape")) }
        E { printf("%s\t%s\t%s\n", tail.name, head.name, aget($, "label")) }"#;
    let listed =
        run(Scratch::new().command("gvpr").args(["-q", program]), text.as_bytes()).exits(0);
    assert_eq!(listed.stderr, "", "{text}");
    let [mut nodes, mut finals, mut initial, mut edges] = [(); 4].map(|()| BTreeSet::new());
    for line in listed.stdout.lines() {
        match line.split('\t').collect::<Vec<_>>()[..] {
            ["__start0", _] => false,
            [node, "doublecircle"] => finals.insert(json!(node).to_string()),
            [node, _] => nodes.insert(json!(node).to_string()),
            ["__start0", to, _] => initial.insert(json!(to).to_string()),
            [from, to, label] => {
                let label = label.splitn(2, '/').map(str::trim).collect::<Vec<_>>().join("/");
                edges.insert(json!([from, Some(label).filter(|it| !it.is_empty()), to]).to_string())
            }
            _ => panic!("{line}"),
        };
    }
    // With no label at all, kesu would otherwise take each edge for a letter.
    let mut options = ReadOptions::default();
    options.labels = Some(Labels::Pairs);
    let ours = nfa(&told_of("a.dot", text, &options).unwrap().instance);
    let set = |key: &str| ours[key].as_array().unwrap().iter().map(Value::to_string).collect();
    let finals = if finals.is_empty() { nodes } else { finals };
    assert_eq!(
        ["initial", "final", "transitions"].map::<_, BTreeSet<_>>(set),
        [initial, finals, edges],
        "{text}"
    );
}

fn pick(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].to_owned()
}

fn operand(rng: &mut Rng, depth: u32) -> String {
    let names = [
        "a",
        "\"a\"",
        "b:n",
        "c:p:se",
        "-1.5",
        ".5",
        "é_1",
        "\"x \\\"y\"",
        "\"no\" + \"de\"",
        "<a>",
        "\"b\\\n\"",
        "d, e",
    ];
    if depth == 0 || rng.u8(..4) > 0 {
        return pick(rng, &names);
    }
    let head = pick(rng, &["", "subgraph", "subgraph s", "SubGraph t"]);
    format!("{head} {{ {} }}", statements(rng, depth - 1))
}

fn statements(rng: &mut Rng, depth: u32) -> String {
    let labels = [
        "",
        "[]",
        "[label=x]",
        "[label=\"i / o\", color=red]",
        "[label=1; label=2][weight=3]",
        "[label=\"\"]",
        "[label=\"// #\"]",
    ];
    let shapes = ["[shape=doublecircle]", "[shape=circle]", "[color=red shape=box]"];
    let statement = |_| {
        let body = match rng.u8(..9) {
            0 => format!("node {}", pick(rng, &shapes)),
            1 => format!("EDGE {}", pick(rng, &labels[1..])),
            2 => pick(rng, &["label=g", "graph [label=h, shape=doublecircle]"]),
            3 => format!("{} {}", operand(rng, 0), pick(rng, &shapes)),
            4 => operand(rng, depth),
            _ => {
                let chain: Vec<String> =
                    (0..rng.usize(2..4)).map(|_| operand(rng, depth)).collect();
                chain.join(&pick(rng, &["->", " -> "])) + &pick(rng, &labels)
            }
        };
        body + &pick(rng, &[";", "\n", " /* a -> z */ ", "; // z\n", "\n# z\n"])
    };
    (0..5).map(statement).collect()
}

#[test]
#[ignore = "needs Graphviz"]
fn generated_graphs_are_read_as_an_outside_graphviz_reads_them() {
    let rng = &mut Rng::with_seed(0);
    for _ in 0..500 {
        let head = pick(rng, &["digraph", "strict digraph g", "/**/ DiGraph \"a b\""]);
        agrees_with_graphviz(&format!("{head} {{ __start0 -> a; {} }}\n", statements(rng, 3)));
    }
}
