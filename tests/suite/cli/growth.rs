//! Inputs on which a careless method needs the square of their size. Each has its right result, and where memory
//! would show the square, a limit that is far below it. The benchmark's section `growth` has the times.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, dimacs, texts};

fn automaton(
    initial: impl IntoIterator<Item = usize>,
    finals: &[usize],
    transitions: &[Value],
) -> String {
    let initial = initial.into_iter().collect_vec();
    json!({"nfa": {"initial": initial, "final": finals, "transitions": transitions}}).to_string()
}

fn letter(number: usize) -> String {
    format!("e{number}")
}

fn word_of(letters: usize) -> String {
    let transitions = (0..letters).map(|it| json!([it, letter(it), it + 1])).collect_vec();
    automaton([0], &[letters], &transitions)
}

#[test]
fn forall_shares_the_sets_of_many_letters() {
    let scratch = Scratch::new();
    let flags = "--forall --cross-check 0 --json";
    let report = scratch.pipe(word_of(40_000), &format!("verify - {flags} --memory 150M"));
    assert_eq!(report.exits(0).report()["min"], 1);

    scratch
        .write("a.json", word_of(2500))
        .kesu(&format!("verify a.json {flags} --cert c"))
        .exits(0);
    scratch.kesu("check a.json c").exits(0).says(Stdout, "min = 1");
    // The set of a state in the middle is swapped for that of the next, which lacks one letter more.
    let mut forged: Value = serde_json::from_str(&scratch.read("c")).unwrap();
    let states = &mut forged["evidence"]["labels"]["states"];
    states[2000] = states[2001].clone();
    scratch.pipe(forged.to_string(), "check a.json -").exits(1);
}

#[test]
fn rival_guards_share_one_list() {
    let scratch = Scratch::new();
    let chart = |count: usize| {
        let edges = (0..count).map(|it| format!("s --> t{it} : go [ready{it}()]\n")).join("");
        format!(
            "stateDiagram-v2\n%% kesu: --var n=0:0..1\n[*] --> s\n{edges}s --> other : go [else] / n = 1\n"
        )
    };
    let scxml = |count: usize| {
        let edges = (0..count)
            .map(|it| {
                format!(r#"<transition event="go" cond="_event.data.is{it}" target="t{it}"/>"#)
            })
            .join("");
        let targets = (0..count).map(|it| format!(r#"<state id="t{it}"/>"#)).join("");
        format!(
            r#"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="s">{edges}</state>{targets}</scxml>"#
        )
    };
    scratch.write("a.mmd", chart(3000)).kesu("convert a.mmd --memory 50M").exits(0);
    scratch.write("a.scxml", scxml(3000)).kesu("convert a.scxml --memory 50M").exits(0);

    let assumed_for_t1 = |file: &str| {
        let scripts = scratch
            .kesu(&format!("suite {file} -k 1 --labels transitions --script -"))
            .exits(0)
            .reports();
        let step =
            scripts.iter().map(|it| &it["steps"][0]).find(|it| it["states"] == json!(["t1"]));
        let assumed = step.unwrap()["assume"].as_array().unwrap().iter();
        assumed.map(|it| format!("{} {}", it["guard"].as_str().unwrap(), it["is"])).join(", ")
    };
    scratch.write("a.mmd", chart(3)).write("a.scxml", scxml(3));
    assert_eq!(assumed_for_t1("a.mmd"), "ready1() true, ready0() false, ready2() false");
    assert_eq!(assumed_for_t1("a.scxml"), "_event.data.is0 false, _event.data.is1 true");
}

/// The states have more links, and the machines more starts, than are tested one by one.
#[test]
fn wide_machines_are_covered_by_their_own_suites_in_every_form() {
    let (scratch, ways) = (Scratch::new(), 2..100);
    let parallel = ways.clone().map(|it| json!([0, letter(it), 1])).collect_vec();
    let starts = ways.clone().map(|it| json!([it, letter(it), 1])).collect_vec();
    let outputs = ways.clone().map(|it| format!("s --> t : go / out{it}\n")).join("");
    let targets = ways.clone().map(|it| format!("s --> t{it} : go\nt{it} --> u : stop\n")).join("");
    for (file, text, flags) in [
        ("parallel.json", automaton([0], &[1], &parallel), ""),
        ("starts.json", automaton(ways.clone(), &[1], &starts), ""),
        ("outputs.mmd", format!("stateDiagram\n[*] --> s\n{outputs}"), "--labels transitions"),
        ("targets.mmd", format!("stateDiagram\n[*] --> s\n{targets}"), "--labels transitions"),
    ] {
        let command = format!("suite {file} -k 1 {flags} --script {file}.s -o {file}.r");
        scratch.write(file, text).kesu(&command).exits(0);
        for traces in ["s", "r"] {
            scratch
                .kesu(&format!("coverage {file} {file}.{traces} -k 1 {flags} --fail-under 100"))
                .exits(0);
        }
    }
    scratch.write("t.jsonl", "[\"e7\"]\n[\"e9\"]\n[\"e1\"]\n[]\n");
    for file in ["parallel.json", "starts.json"] {
        let report =
            scratch.kesu(&format!("coverage {file} t.jsonl -k 1 --json")).exits(1).report();
        assert_eq!(report["covered"], json!([2]));
        assert_eq!(texts(&report["rejected"][0]["allowed"]).len(), ways.len());
    }
}

#[test]
fn a_long_trace_counts_each_letter_and_each_edge() {
    let scratch = Scratch::new();
    // After each letter, the trace may take either of two ways of empty moves.
    let ways = [json!([1, null, 2]), json!([1, null, 3]), json!([2, null, 0]), json!([3, null, 0])];
    let transitions = (0..300).map(|it| json!([0, letter(it), 1])).chain(ways).collect_vec();
    let trace = (0..200).chain(50..250).map(letter).collect_vec();
    scratch
        .write("a.json", automaton([0], &[0], &transitions))
        .write("t.jsonl", json!(trace).to_string());
    assert_eq!(
        scratch.kesu("coverage a.json t.jsonl -k 1 --json").exits(0).report()["covered"],
        json!([250])
    );
    scratch
        .kesu("draw a.json --traces t.jsonl")
        .exits(0)
        .says(Stdout, "250 of 304 edges taken")
        .says(Stdout, "e50 ×2");
}

#[test]
fn a_letter_on_many_edges_does_not_keep_a_flow_from_the_cheapest_suite() {
    let circles = (1..=2000).flat_map(|it| [json!([0, letter(it), it]), json!([it, "back", 0])]);
    let output =
        Scratch::new().pipe(automaton([0], &[0], &circles.collect_vec()), "suite - -k 1 --json -v");
    let report = output.exits(0).says(Stderr, "phase postman").report();
    assert_eq!([&report["cost"], &report["cost_at_least"]], [4001, 4001]);
}

#[test]
fn the_command_for_a_long_core_can_be_run() {
    let scratch = Scratch::new();
    let why = |clauses: &[Vec<i32>]| {
        let report = scratch
            .write("f.cnf", dimacs(clauses))
            .kesu("why f.cnf --json --timeout 600")
            .exits(0)
            .report();
        assert_eq!(
            (report["core"].as_array().unwrap().len(), &report["minimal"]),
            (25_001, &json!(true))
        );
        report["command"].as_str().unwrap().strip_prefix("kesu ").unwrap().to_owned()
    };
    let mut clauses =
        (1..25_000).map(|it| vec![-it, it + 1]).chain([vec![1], vec![-25_000]]).collect_vec();
    assert_eq!(why(&clauses), "verify f.cnf -k 1");
    clauses.push(vec![1, 2]);
    let command = why(&clauses);
    assert_eq!(command.matches("--only").count(), 2);
    let converted = scratch.kesu(&command.replacen("verify", "convert", 1)).exits(0).report();
    assert_eq!(texts(&converted["alphabet"]).len(), 25_001);
}

#[test]
fn what_only_looks_like_a_look_around_stays_as_it_is() {
    for (regex, word) in [
        (r"(?=a)a[(?=](?<!b)b", "a=b"),
        (r"(?=a)a\(?=(?<!b)b", "a=b"),
        (r"(?!b)a[(?<=](?<==)b[(?!-#]", "a=b\""),
        ("(?x)(?=a)a # (?!\n = ( ?<!b)b", "a=b"),
    ] {
        let scratch = Scratch::new();
        scratch.write("a.json", json!({"regex": regex, "syntax": "bytes"}).to_string());
        let ask = |word: &str| scratch.allowing(word, "arches - --in a.json -k 0");
        ask(word).exits(0);
        ask(&word.replace('=', ":")).exits(1);
    }
}

/// Each `[` inside a class is a letter here, which shows only at the end, after a first reading has nested them.
#[test]
fn a_look_around_counts_although_a_first_reading_took_it_for_part_of_a_class() {
    for (regex, has_word) in [
        ("[a[b](?!x)x](?=y)[[]", false),
        ("[a[b](?!x)x](?=y)(?=y)[[y]", false),
        ("[a[b](?!y)x](?=y)(?=y)[[y]", true),
    ] {
        let instance = json!({"regex": regex, "syntax": "bytes", "k": 0}).to_string();
        assert_eq!(
            Scratch::new().allowing(instance, "verify - --json").exits(0).report()["answer"],
            has_word
        );
    }
}

#[test]
fn a_trace_finds_its_way_through_fans_and_chains_of_empty_moves() {
    let scratch = Scratch::new();
    let (fan, chain) = (
        (0..60).map(|it| format!("<e{it}>+x?")).join("|"),
        (0..60).map(|it| format!("<e{it}>?")).join(""),
    );
    for (regex, fitting, straying) in [
        (format!("({fan})*"), ["e40", "x", "e3"], ["e40", "x", "x", "e3"]),
        (format!("{chain}{chain}"), ["e40", "e3", "e59"], ["e40", "e3", "e2", "e1"]),
    ] {
        scratch.write("a.json", json!({"regex": regex}).to_string());
        scratch.write("t.jsonl", format!("{}\n{}\n", json!(fitting), json!(straying)));
        let report = scratch.kesu("coverage a.json t.jsonl -k 1 --json").exits(1).report();
        let rejected = report["rejected"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| [&it["run"], &it["step"]])
            .collect_vec();
        assert_eq!((&report["covered"], json!(rejected)), (&json!([3]), json!([[2, 3]])));
    }
}

#[test]
fn a_large_machine_gets_a_short_tour_of_its_states() {
    let steps = (0..3000)
        .flat_map(|it| [json!([it, "up", (it + 1) % 3000]), json!([(it + 1) % 3000, "down", it])]);
    let machine = automaton([0], &(0..3000).collect_vec(), &steps.collect_vec());
    let output = Scratch::new().pipe(machine, "suite - -k 1 --labels states --improve 0 --json");
    assert_eq!(output.exits(0).report()["length"], 3000);
}

#[test]
fn many_questions_about_one_automaton_each_find_their_certificate() {
    let scratch = Scratch::new();
    for (k, question) in (0..6).cartesian_product(["exists", "forall"]) {
        let instance = json!({"regex": "ab|ababab", "k": k, "question": question});
        scratch.write(format!("all/{question}-{k}.json"), instance.to_string());
    }
    scratch.kesu("verify all --cert-dir certs").exits(0);
    scratch.kesu("check all certs --jobs 1").exits(0).says(Stdout, "12 verified");
    // These come last, when every claim is known. The first has no certificate, and others contradict the second.
    scratch.write("all/y.json", json!({"regex": "ab|ababab", "k": 9}).to_string());
    scratch.write("all/z.json", json!({"regex": "ab|ababab", "expect": 1}).to_string());
    let reports = scratch.kesu("check all certs --jobs 1 --json").exits(1).reports();
    assert_eq!(reports.iter().positions(|it| it["status"] != "verified").collect_vec(), [12, 13]);
    let reports = scratch.kesu("check all certs --jobs 1 --json --exists -k 1").exits(1).reports();
    assert_eq!(reports.iter().positions(|it| it["status"] != "verified").collect_vec(), [13]);
}

#[test]
fn a_long_chain_of_conditions_is_followed_and_a_longer_one_names_the_limit() {
    let chart = |cases: usize| {
        let chain = (0..cases).map(|it| format!("n == {it} ? {} : ", it + 1)).join("");
        format!("stateDiagram-v2\n[*] --> s\ns --> s : up [n < {cases}] / n = {chain}0\n")
    };
    let scratch = Scratch::new();
    let report = scratch.pipe(chart(300), "solve - --var n=0:0..300 --labels events --json");
    assert_eq!(report.exits(0).report()["max"], 300);
    scratch
        .pipe(chart(400), "solve - --var n=0:0..400")
        .exits(2)
        .says(Stderr, "up to 1000 operands");
    let deep = format!("{}n < 2{}", "(".repeat(50), ")".repeat(50));
    let chart = format!("stateDiagram-v2\n[*] --> s\ns --> s : up [{deep}] / n++\n");
    scratch.pipe(chart, "solve - --var n=0:0..3").exits(2).says(Stderr, "nested up to 40 deep");
}
