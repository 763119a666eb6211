//! Other people's programs: SAT solvers, solvers under test, and Graphviz. Shell scripts stand in for most.

use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Scratch, pigeons, project, run};

/// No single path through its reduction is likely to satisfy it, so the solver is asked.
const SATISFIABLE: &str = "p cnf 3 5\n1 2 0\n-1 -2 0\n2 3 0\n-2 -3 0\n1 -3 0\n";

fn with_solver(script: &str, formula: &str, flags: &str) -> crate::common::Output {
    let scratch = Scratch::new();
    scratch.write("solver.sh", script).pipe(formula, flags)
}

#[test]
fn a_lying_sat_solver_fails_the_run() {
    let verify = "verify - --sat-solver 'sh solver.sh'";
    with_solver("echo s UNSATISFIABLE", SATISFIABLE, verify)
        .exits(1)
        .says(Stdout, "the proved answer is yes");
    with_solver("echo s SATISFIABLE; echo v 1 2 0", &pigeons(2), verify)
        .exits(1)
        .says(Stdout, "the proved answer is no");
    with_solver(
        "echo s SATISFIABLE; echo v 1 2 0",
        &pigeons(2),
        "solve - --engine sat --sat-solver 'sh solver.sh'",
    )
    .exits(1);
}

#[test]
fn unsatisfiable_is_evidence_only_with_a_proof_that_replays() {
    let verify = "verify - --timeout 1 --sat-solver 'sh solver.sh {} {lrat}'";
    for script in [
        "echo s UNSATISFIABLE",
        "echo s UNSATISFIABLE; echo 9999 0 1 2 0 > \"$2\"",
        "echo s UNSATISFIABLE; echo junk > \"$2\"",
    ] {
        with_solver(script, &pigeons(14), verify).exits(3);
    }
    let junk = "echo s UNSATISFIABLE; echo junk > \"$2\"";
    let prove = "verify - --evidence lrat --sat-solver 'sh solver.sh {} {drat}'";
    with_solver(junk, &pigeons(4), prove).exits(0).says(Stderr, "neither DRAT nor LRAT at line 1");
    with_solver(junk, &pigeons(4), &format!("{prove} --deny-warnings")).exits(2);
}

#[test]
fn a_broken_sat_solver_is_reported_as_such() {
    with_solver(
        "echo out of luck >&2; exit 7",
        &pigeons(2),
        "verify - --sat-solver 'sh solver.sh'",
    )
    .exits(0)
    .says(Stderr, "warning")
    .says(Stderr, "out of luck");
    with_solver(
        "sleep 600",
        &pigeons(2),
        "solve - --engine sat --timeout 0.3 --sat-solver 'sh solver.sh'",
    )
    .exits(3)
    .says(Stdout, "time limit");
    with_solver("", &pigeons(2), "verify - --sat-solver no-such-solver")
        .exits(2)
        .says(Stderr, "not found");
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_a_solvers_descendants_counts() {
    // The inner shell keeps what it reads, and would take about 200 MB.
    let script = "sh -c 'kept=$(yes | head -c 200000000); sleep 600'; echo s UNSATISFIABLE";
    with_solver(
        script,
        &pigeons(2),
        "solve - --engine sat --memory 40M --sat-solver 'sh solver.sh'",
    )
    .exits(3)
    .says(Stdout, "memory limit");
}

#[test]
#[ignore = "needs cadical"]
fn each_reported_solver_has_its_result() {
    for line in std::fs::read_to_string(project("tests/suite/cli/solvers.jsonl")).unwrap().lines() {
        let (row, scratch) =
            (serde_json::from_str::<serde_json::Value>(line).unwrap(), Scratch::new());
        for (name, text) in row["files"].as_object().unwrap() {
            scratch.write(name, text.as_str().unwrap());
        }
        let output =
            run(scratch.command(KESU).args(crate::common::texts(&row["args"])).arg("--json"), b"");
        if let Some(words) = row["refuses"].as_str() {
            output.exits(2).says(Stderr, words);
            continue;
        }
        let output = output.exits(0);
        assert!(
            row["answer"].is_null() || row["answer"] == output.report()["answer"],
            "{}",
            row["name"]
        );
        assert!(
            output.stderr.contains(row["warns"].as_str().unwrap_or("")),
            "{}: {}",
            row["name"],
            output.stderr
        );
        assert!(
            row["quiet"] != true || output.stderr.is_empty(),
            "{}: {}",
            row["name"],
            output.stderr
        );
    }
}

#[test]
#[ignore = "needs cadical"]
fn cadical_stands_in_for_varisat() {
    for solver in ["cadical", "cadical -q {} {drat}", "cadical --no-binary {} {drat}"] {
        let verify = format!(
            "verify - --json --evidence lrat --require sat --cross-check 0.5 --sat-solver '{solver}'"
        );
        for (input, key, value) in [
            (pigeons(6), "answer", json!(false)),
            (SATISFIABLE.into(), "answer", json!(true)),
            (json!({"regex": "([a-c][b-d]a*){5}"}).to_string(), "max", json!(3)),
        ] {
            let report = with_solver("", &input, &verify).exits(0).report();
            assert_eq!((&report[key], &report["warnings"]), (&value, &json!([])));
        }
    }
    Scratch::new().kesu("difftest --cases 40 --sat-solver 'cadical {} {drat}'").exits(0);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_renders_hostile_names() {
    let scratch = Scratch::new();
    let hostile = json!({"nfa": {"initial": "\"];x[\\", "final": "\0<b>", "transitions": [["\"];x[\\", "</td>&\u{1}\\", "\0<b>"]]}});
    scratch.write("a.json", hostile.to_string()).kesu("draw a.json -o a.svg").exits(0);
    assert!(
        scratch.read("a.svg").contains("&quot;];x[\\<") && scratch.read("a.svg").contains("arch 1")
    );
    scratch.kesu(r"draw --regex '\\<a\\N>' -o b.svg").exits(0);
    assert!(scratch.read("b.svg").contains(r"\\&lt;a\\N&gt;"), "{}", scratch.read("b.svg"));
    scratch.kesu("draw a.json -o a.png").exits(0);
    assert!(std::fs::read(scratch.path("a.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
#[ignore = "needs Python"]
fn suites_replay_on_the_machines_that_sismic_and_python_statemachine_export() {
    let output = run(
        Scratch::new().command("python3").arg(project("tests/suite/cli/exports.py")).arg(KESU),
        b"",
    );
    assert!(
        output.exits(0).report().as_array().unwrap().iter().all(|steps| steps.as_u64() > Some(20))
    );
}

#[test]
#[ignore = "needs Python"]
fn the_real_pybreaker_passes_and_a_planted_bug_is_shrunk() {
    let against = |bug: &str| {
        let driver = shell_words::join([
            "python3",
            project("benches/peers/breaker.py").to_str().unwrap(),
            "drive",
            bug,
        ]);
        let flags = ["--labels", "moves", "-k", "1", "--json", "--against", &driver];
        run(
            Scratch::new()
                .command(KESU)
                .arg("suite")
                .arg(project("fixtures/breaker.mmd"))
                .args(flags),
            b"",
        )
    };
    assert_eq!(against("none").exits(0).report()["failures"], json!([]));
    let report = against("forbidden").exits(1).says(Stdout, "it accepts trip").report();
    let events =
        report["failures"][0]["script"]["steps"].as_array().unwrap().iter().map(|it| &it["event"]);
    assert_eq!(json!(events.collect::<Vec<_>>()), json!(["trip", "timeout", "ok"]));
}

#[test]
fn the_input_is_not_blamed_if_graphviz_crashes_or_lacks_memory() {
    for (script, status, words) in [
        ("kill -SEGV $$", 3, "Graphviz did not finish"),
        ("echo 'out of memory' >&2; exit 1", 3, "Graphviz did not finish"),
        ("echo 'Format: svg not recognized' >&2; exit 1", 2, "not recognized"),
    ] {
        let scratch = Scratch::new();
        // A shell makes the file, since one that any thread here has open for writing cannot be run.
        let install = format!(
            "mkdir bin && cp script bin/dot && chmod +x bin/dot && PATH=bin '{KESU}' draw --regex a -o a.svg"
        );
        scratch.write("script", format!("#!/bin/sh\n{script}\n"));
        run(scratch.command("sh").args(["-c", &install]), b"").exits(status).says(Stderr, words);
        assert!(!scratch.path("a.svg").exists());
    }
}
