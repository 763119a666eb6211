//! Scripts, running them against code, shrinking, `--keep`, and the same bytes each time.

use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Instance, Labels, Options, ReadOptions, Script, Suite, Traces};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, project};

fn plan(text: &str, labels: Labels, k: u64) -> (Instance, Suite) {
    let (mut flags, mut options) = (ReadOptions::default(), Options::default());
    (flags.labels, flags.k, options.improve) = (Some(labels), Some(k), Duration::ZERO);
    let instance = crate::common::reading::told_of("a", text, &flags).unwrap().instance;
    let suite = kesu::suite(&instance, &options).unwrap();
    (instance, suite)
}

fn percent(instance: &Instance, scripts: &[Script]) -> f64 {
    let lines = scripts.iter().map(|it| json!(it)).join("\n");
    let found =
        kesu::coverage(instance, &[Traces::from_bytes("s", lines.as_bytes())], &Options::default())
            .unwrap();
    assert_eq!(found.rejected, [], "{lines}");
    found.percent()
}

#[test]
fn a_script_folds_choices_and_tells_what_to_arrange_and_what_is_refused() {
    let chart = "stateDiagram\nstate c <<choice>>\n[*] --> A : / boot\nA --> c : go / n = 1\nc --> P : [ok] / x--\nc --> A : else\n\
        state P {\n[*] --> B\nB --> [*] : end\n}\nP --> C\nC --> D";
    for (comment, data) in [("", json!({})), ("\n%% kesu: --var n=1", json!({"n": 1}))] {
        let suite = plan(&format!("{chart}{comment}"), Labels::Transitions, 1).1;
        let assume = |is: bool| json!([{"guard": "ok", "is": is}]);
        assert_eq!(
            json!(suite.scripts().collect_vec()),
            json!([{
                "name": "test 1", "start": {"states": ["A"], "data": data, "refuses": ["end"]},
                "steps": [
                    {"event": "go", "action": "n = 1", "states": ["A"], "data": data, "assume": assume(false), "refuses": ["end"]},
                    {"event": "go", "action": "n = 1; x--", "states": ["B"], "data": data, "assume": assume(true), "refuses": ["go"]},
                    {"event": "end", "states": ["C"], "data": data, "assume": [], "refuses": ["end", "go"]},
                    {"event": null, "states": ["D"], "data": data, "assume": [], "refuses": ["end", "go"]},
                ],
            }])
        );
    }
}

#[test]
fn an_event_that_only_a_range_cuts_off_is_not_refused_and_a_mealy_machine_has_outputs() {
    let suite = plan(
        "stateDiagram\n%% kesu: --var n=0:0..1\n[*] --> A\nA --> A : add / n++",
        Labels::Moves,
        1,
    )
    .1;
    assert_eq!(suite.scripts().next().unwrap().steps[0].then.refuses, Some(vec![]));
    let suite =
        plan("digraph { __start0 -> p; p -> q [label=\"set:on / ack\"] }", Labels::Pairs, 1).1;
    let step = suite.scripts().next().unwrap().steps.remove(0);
    assert_eq!(json!([step.event, step.action]), json!(["set:on", "ack"]));
}

#[test]
fn steps_that_loop_through_choices_or_have_a_twin_read_back_whole() {
    let chart = "stateDiagram\nstate c <<choice>>\nstate d <<choice>>\n[*] --> A\nA --> c : go\n\
        c --> B : [ready()]\nc --> d : [else]\nd --> c : [retry()]\nd --> A : [else]";
    let edge = |id| json!({"id": id, "name": "go", "sourceVertexId": "a", "targetVertexId": "b"});
    let model = json!({"models": [{"startElementId": "a", "vertices": [{"id": "a"}, {"id": "b"}], "edges": [edge("e"), edge("f")]}]});
    for text in [chart.to_owned(), format!("{chart}\n--\n[*] --> U"), model.to_string()] {
        let (instance, suite) = plan(&text, Labels::Transitions, 2);
        assert_eq!(percent(&instance, &suite.scripts().collect_vec()), 100.0, "{text}");
    }
}

/// A chart with a choice, a composite and perhaps a counter and a second region.
fn chart(rng: &mut Rng) -> String {
    let mut text = "stateDiagram\nstate c <<choice>>\n[*] --> s0\nstate P {\n[*] --> s2\ns2 --> s3 : a\ns3 --> [*] : b\n}\n\
        P --> s1\ns0 --> c : c\nc --> P : [g]\nc --> s1 : [h] / beep\ns1 --> s0 : b [n < 2] / n++\n".to_owned();
    for number in 0..rng.usize(..5) {
        let [from, to] = [(); 2].map(|()| rng.choice(["s0", "s1", "s2", "s3", "P"]).unwrap());
        text += &format!(
            "{from} --> {to} : {} {} / act{number}\n",
            rng.char('a'..='c'),
            ["", "[g]"][rng.usize(..2)]
        );
    }
    text + ["", "%% kesu: --var n=0", "%% kesu: --var n=0\n--\n[*] --> u\nu --> v : a\nv --> u : c"]
        [rng.usize(..3)]
}

#[test]
fn scripts_read_back_whole_and_each_shrunk_one_is_a_run_of_the_model_that_still_fails() {
    let (rng, mut shrunk) = (&mut Rng::with_seed(0), 0);
    for round in 0..120 {
        let text = chart(rng);
        let (instance, suite) =
            plan(&text, [Labels::Transitions, Labels::Events, Labels::States][round % 3], 2);
        let scripts = suite.scripts().collect_vec();
        assert_eq!(percent(&instance, &scripts), 100.0, "{text}");

        let bug = [(); 2].map(|()| rng.char('a'..='c').to_string());
        let fails = |script: &Script| {
            let mut events = script.steps.iter().filter_map(|step| step.event.as_ref());
            bug.iter().all(|wanted| events.any(|it| it == wanted))
        };
        let trial = suite.test(|script| if fails(script) { Err("wrong".into()) } else { Ok(()) });
        let failed: usize = trial.failures.iter().map(|it| 1 + it.also.len()).sum();
        assert_eq!(
            (trial.passed + failed, failed),
            (scripts.len(), scripts.iter().filter(|it| fails(it)).count())
        );
        for failure in &trial.failures {
            assert!(
                fails(&failure.script)
                    && percent(&instance, std::slice::from_ref(&failure.script)) > 0.0
            );
            shrunk +=
                usize::from(failure.script.steps.len() < scripts[failure.test - 1].steps.len());
        }
    }
    assert!(shrunk > 80, "{shrunk}");
}

#[test]
fn a_panic_is_a_failure_and_one_that_does_not_repeat_is_flaky() {
    let (suite, mut calls) =
        (plan("stateDiagram\n[*] --> A\nA --> B : a\nB --> A : b", Labels::Events, 2).1, 0);
    let trial = suite.test(|_| {
        calls += 1;
        assert!(calls > 1, "at first");
        Ok(())
    });
    let failure = &trial.failures[0];
    assert_eq!(
        (failure.flaky, &*failure.output, &failure.script),
        (true, "at first", &suite.scripts().next().unwrap())
    );
}

#[test]
#[cfg(unix)]
fn a_failure_a_crash_a_hang_and_a_missing_program_each_get_their_message() {
    let scratch = Scratch::new();
    scratch
        .write("m", "stateDiagram\n[*] --> A\nA --> B : a\nB --> A : b\nB --> C : c\nA --> D : d");
    let against = |then: &str, flags: &str| {
        scratch.write(
            "d.sh",
            format!("if grep -q '\"event\":\"c\"' $1; then printf 'oh\\033[2J\\n'; {then}; fi"),
        );
        scratch.kesu(&format!("suite m -k 1 --against 'sh d.sh' {flags}"))
    };
    against("true", "").exits(0).says(Stdout, "2 of 2 tests passed (verified)");
    against("exit 7", "")
        .exits(1)
        .says(Stdout, "exited with status 7")
        .says(Stdout, "a → B\n             c → C\n  output     oh\\u{1b}[2J");
    against("kill -SEGV $$", "").exits(1).says(Stdout, "it crashed");
    against("sleep 600", "--timeout 0.5").exits(1).says(Stdout, "it hung").says(Stdout, "oh");
    scratch.kesu("suite m -k 1 --against ./none").exits(2).says(Stderr, "`./none` was not found");
    scratch
        .kesu("suite m -k 1 --against m")
        .exits(2)
        .says(Stderr, "put `./` or its interpreter before it");

    let report = against("exit 1", "--json --out kept --junit j.xml").exits(1).report();
    let failure = &report["failures"][0];
    assert_eq!(json!([report["passed"], failure["output"]]), json!([1, "oh\u{1b}[2J"]));
    let kept: Value =
        serde_json::from_str(&scratch.read(&format!("kept/test-{}.json", failure["test"])))
            .unwrap();
    assert_eq!((&kept, kept["steps"].as_array().unwrap().len()), (&failure["script"], 2));
    assert!(scratch.read("j.xml").contains(r#"tests="2" failures="1""#));
    scratch.kesu("suite m -k 1 --output runs").exits(0).says(Stdout, "saved      runs");
}

#[test]
fn an_edit_leaves_each_kept_line_that_it_does_not_touch() {
    let rng = &mut Rng::with_seed(1);
    // What is refused changes with the model, and the numbers of tests change where one is dropped.
    let refuses = regex::Regex::new(r#","refuses":\[[^\]]*\]|test \d+"#).unwrap();
    for flag in ["-o", "--script"].repeat(6) {
        let edge = |rng: &mut Rng, number: usize| {
            let from = if number < 8 { number } else { rng.usize(..8) };
            format!(
                "s{from} --> s{} : e{number}.\n",
                from + if number < 8 { 1 } else { rng.usize(..3) }
            )
        };
        let (mut edges, scratch) =
            ((0..20).map(|number| edge(rng, number)).collect_vec(), Scratch::new());
        let suite = |edges: &[String], rest: &str| {
            scratch.write("m", format!("stateDiagram\n[*] --> s0\n{}", edges.concat()));
            scratch
                .kesu(&format!("suite m -k 2 --labels transitions --improve 0 {flag} {rest}"))
                .exits(0);
        };
        suite(&edges, "old");
        suite(&edges, "same --keep old");
        assert_eq!(scratch.read("same"), scratch.read("old"));
        let removed = rng.usize(8..20);
        edges[removed] = edge(rng, 20);
        suite(&edges, "new --keep old");
        let [old, new] =
            ["old", "new"].map(|name| refuses.replace_all(&scratch.read(name), "").into_owned());
        let untouched =
            old.lines().filter(|line| !line.contains(&format!("e{removed}."))).collect_vec();
        assert_eq!(new.lines().filter(|line| untouched.contains(line)).collect_vec(), untouched);
        scratch.kesu("coverage m new -k 2 --labels transitions --fail-under 100").exits(0);
    }
}

#[test]
fn the_same_command_gives_the_same_bytes_and_says_if_a_limit_may_change_that() {
    let scratch = Scratch::new();
    scratch.write("m.mmd", std::fs::read(project("fixtures/breaker.mmd")).unwrap());
    let run = |command: &str| {
        scratch.kesu(&format!("{command} m.mmd --labels moves --timeout 600")).exits(0).stdout
    };
    for command in ["suite -k 2 -o -", "shortest -k 3"] {
        let outputs = std::thread::scope(|scope| {
            [(); 3].map(|()| scope.spawn(|| run(command))).map(|it| it.join().unwrap())
        });
        assert!(outputs.iter().all_equal() && !outputs[0].contains("cut a search short"));
    }
}
