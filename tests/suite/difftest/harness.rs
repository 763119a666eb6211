//! Other people's programs under `suite --against` and `difftest --against`: no failure is lost, and
//! the wrong party is never blamed.

use std::fs;
use std::time::Duration;

use itertools::Itertools;
use kesu::{Instance, Labels, Options, ReadOptions, Script};
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Output, Scratch, files, run};

/// `c` can come only after `a`, and the suite for k = 2 has it late in a long test.
const MODEL: &str =
    "stateDiagram\n[*] --> A\nA --> B : a\nB --> A : b\nB --> B : d\nA --> A : e\nB --> A : c";
const SUITE: &str = "suite m -k 2 --labels transitions --improve 0";

/// It fails on each script with the event `c`.
const BUG: &str = r#"if grep -q '"event":"c"' "$1"; then echo 'c is broken'; exit 1; fi"#;

/// It answers 1 for a maximum of 2.
pub const LIE: &str = r#"kesu solve --json "$1" | sed 's/"max":2,/"max":1,/'"#;

/// Sets `$n` to the number of this call.
const COUNT: &str = "echo >> calls; n=$(($(wc -l < calls)))";

pub fn scratch(program: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m", MODEL).write("p.sh", program).write("tmp/kept", "");
    scratch
}

/// Runs a line of shell in which `kesu` is the command, for its programs too.
pub fn shell(scratch: &Scratch, line: &str) -> Output {
    let folder = std::path::Path::new(KESU).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let mut command = scratch.command("sh");
    run(command.args(["-c", line]).env("PATH", path).env("TMPDIR", scratch.path("tmp")), b"")
}

/// Each command with a program that has a bug, which `prelude` comes before.
fn both(prelude: &str) -> [(Scratch, String); 2] {
    [(SUITE, BUG), ("difftest --seed 1", LIE)].map(|(command, bug)| {
        let line = format!("exec kesu {command} --against 'sh p.sh' --json --out out");
        (scratch(&format!("{COUNT}; {prelude}\n{bug}")), line)
    })
}

fn calls(scratch: &Scratch) -> usize {
    scratch.read("calls").len()
}

#[test]
fn a_failure_is_told_and_saved_before_it_is_shrunk_and_a_signal_then_loses_nothing() {
    let stop_at = "if [ -f stop ] && [ $n = $(cat stop) ]; then ls out > listed; cp err told; kill -TERM $PPID; sleep 60; fi";
    for (scratch, line) in both(stop_at) {
        shell(&scratch, &format!("{line} --shrink 0")).exits(1);
        let first_repeat = calls(&scratch);
        fs::remove_file(scratch.path("calls")).unwrap();
        shell(&scratch, &line).exits(1);
        let all = calls(&scratch);
        assert!(all > first_repeat + 4);
        for stop in (first_repeat..=all).step_by((all - first_repeat).div_ceil(8)) {
            scratch.write("stop", stop.to_string()).write("calls", "");
            fs::remove_dir_all(scratch.path("out")).unwrap();
            let report =
                shell(&scratch, &format!("{line} --junit j.xml 2> err")).exits(-1).report();
            assert!(
                report["status"] == "failed" && report["message"].to_string().contains("SIGTERM"),
                "{report}"
            );
            assert!(
                scratch.read("told").starts_with("failed: ")
                    && scratch.read("listed").contains(".json")
            );
            assert!(scratch.read("j.xml").contains("<failure"));
            fs::remove_file(scratch.path("stop")).unwrap();
            shell(&scratch, report["failures"][0]["replay"].as_str().unwrap()).exits(1);
            assert_eq!(files(&scratch.path("tmp")).len(), 1);
        }
    }
}

#[test]
fn a_replay_runs_the_program_and_passes_once_the_bug_is_gone() {
    for ((scratch, line), mended) in both("").into_iter().zip(["", "kesu solve --json \"$1\""]) {
        let report = shell(&scratch, &line).exits(1).report();
        let replay = report["failures"][0]["replay"].as_str().unwrap();
        shell(&scratch, replay).exits(1);
        shell(scratch.write("p.sh", mended), replay).exits(0);
    }
}

#[test]
fn shrinking_keeps_to_its_calls_and_a_crash_that_does_not_repeat_is_flaky() {
    for (scratch, line) in both("") {
        let [unshrunk, limited] = [0, 3].map(|most| {
            scratch.write("calls", "");
            shell(&scratch, &format!("{line} --shrink {most}")).exits(1);
            calls(&scratch)
        });
        assert_eq!(limited, unshrunk + 3);
    }
    let scratch = scratch(&format!(
        "{COUNT}; [ $n != 5 ] || {{ echo oops >&2; exit 9; }}; kesu solve --json \"$1\""
    ));
    let failure =
        shell(&scratch, "kesu difftest --against 'sh p.sh' --json").exits(1).report()["failure"]
            .take();
    assert_eq!(
        json!([failure["case"], failure["flaky"], failure["first_output"], calls(&scratch)]),
        json!([4, true, "oops", 6])
    );
}

#[test]
fn random_failures_never_take_the_place_of_a_real_bug() {
    let (mut read, mut options) = (ReadOptions::default(), Options::default());
    (read.labels, read.k, options.improve) = (Some(Labels::Transitions), Some(2), Duration::ZERO);
    let model = format!("{MODEL}\nA --> X : x\nA --> Y : y");
    let suite = kesu::suite(&Instance::from_bytes("m", model.as_bytes(), &read).unwrap(), &options)
        .unwrap();
    let has_bug =
        |script: &Script| script.steps.iter().any(|step| step.event.as_deref() == Some("c"));
    for seed in 0..50 {
        let (mut rng, mut was_shown) = (fastrand::Rng::with_seed(seed), false);
        let trial = suite.test(|script| {
            if rng.f64() < 0.3 {
                return Err(format!("connection reset on port {}", rng.u16(..)));
            }
            was_shown |= has_bug(script);
            if has_bug(script) { Err("the real bug".into()) } else { Ok(()) }
        });
        assert!(was_shown, "{seed}");
        let real = trial.failures.iter().find(|failure| failure.output == "the real bug");
        assert!(
            real.is_some_and(|it| has_bug(&it.script) && it.script.steps.len() == 2),
            "{seed}: {trial:?}"
        );
        assert!(
            trial.failures.iter().all(|it| it.flaky || has_bug(&it.script)),
            "{seed}: {trial:?}"
        );
    }
}

#[test]
fn kesus_own_trouble_is_no_failure_and_hides_none() {
    for (scratch, line) in both("[ -d out ] && [ ! -f none ] && rm -r tmp") {
        let output = shell(&scratch, &format!("export TMPDIR=missing; {line}"))
            .exits(2)
            .says(Stdout, "temporary folder missing");
        assert_eq!(output.report()["failures"], json!([]));
        // The folder goes as soon as there is a failure.
        let report = shell(&scratch, &line)
            .exits(1)
            .says(Stdout, "cannot use the temporary folder")
            .report();
        assert!(
            report["failures"][0]["saved"].is_string() && report["failures"][0]["flaky"].is_null(),
            "{report}"
        );
    }
    for (scratch, line) in both("") {
        scratch.write("plain", "");
        let line = line.replace("sh p.sh", "./plain");
        assert_eq!(
            shell(&scratch, &line).exits(2).says(Stdout, "cannot run").report()["failures"],
            json!([])
        );
    }
}

#[test]
fn a_ring_is_shrunk_in_little_memory_to_a_script_that_fails() {
    let edges =
        (0..300).map(|state| format!("s{state} --> s{} : e{state}\n", (state + 1) % 300)).join("");
    let scratch = scratch(&BUG.replace("\"c\"", "\"e250\""));
    scratch.write("m", format!("stateDiagram\n[*] --> s0\n{edges}"));
    let line = "kesu suite m -k 1 --against 'sh p.sh' --memory 32M --out out";
    let report = shell(&scratch, &format!("{line} --json")).exits(1).report();
    assert_eq!(report["message"], "1 test failed");
    assert_eq!(report["failures"][0]["script"]["steps"].as_array().unwrap().len(), 251);
    shell(&scratch, "sh p.sh out/test-1.json").exits(1);
    assert!(
        shell(&scratch, "kesu suite m -k 1").exits(0).says(Stdout, "…").stdout.lines().count() < 80
    );
}

#[test]
fn outputs_are_refused_before_any_call_if_they_cannot_be_written_or_would_replace_the_program() {
    for (scratch, line) in both("") {
        for (flags, cause) in [
            ("--out m/inside", "m is no folder"),
            ("--out m", "m is no folder"),
            ("--junit p.sh", "p.sh is an input"),
            ("--junit new/", "it names a folder"),
        ] {
            shell(&scratch, &line.replace("--out out", flags)).exits(2).says(Stderr, cause);
        }
        assert!(!scratch.path("calls").exists() && !scratch.path("new").exists());
    }
    let scratch = scratch("");
    shell(&scratch, &format!("kesu {SUITE} --out runs/")).exits(2).says(Stderr, "--against");
    scratch.write("out/test-1.json", BUG);
    shell(&scratch, &format!("kesu {SUITE} --against 'sh out/test-1.json' --out out")).exits(1);
    assert_eq!(scratch.read("out/test-1.json"), BUG);
}

#[test]
fn a_stream_is_started_once_and_again_after_a_crash_or_a_hang() {
    let driver = |on_bug: &str| {
        scratch(&format!(
            r#"echo >> starts; while read -r line; do echo chatter; case "$line" in *'"event":"c"'*) {on_bug};; *) echo '{{"ok": true}}';; esac; done; echo > ended"#
        ))
    };
    let line = format!("kesu {SUITE} --against 'sh p.sh' --stream --json --timeout 1");
    for (on_bug, message, output, restarts) in [
        (
            r#"echo '{"ok": false, "output": "no c"}'"#,
            "it reported a failure",
            "chatter\nno c",
            false,
        ),
        ("echo dying >&2; exit 3", "it exited with status 3", "chatter\ndying", true),
        (r#"echo '{"ok": 1}'"#, "its answer is not", "chatter\n{\"ok\": 1}", false),
    ] {
        let scratch = driver(on_bug);
        let failure =
            shell(&scratch, &line).exits(1).says(Stdout, message).report()["failures"][0].take();
        assert_eq!(
            (failure["output"].as_str(), failure["script"]["steps"].as_array().unwrap().len()),
            (Some(output), 2)
        );
        assert_eq!(scratch.read("starts").len() > 1, restarts);
        assert!(restarts || scratch.path("ended").exists());
    }
    shell(&driver("sleep 60"), &format!("{line} --shrink 0")).exits(1).says(Stdout, "it hung");
    shell(&driver(""), &line.replace("p.sh", "p.sh {}")).exits(2).says(Stderr, "leave out `{}`");
}

#[test]
fn tests_run_one_at_a_time_unless_asked_and_the_report_is_the_same() {
    let scratch = scratch(&format!(
        "mkdir busy 2> /dev/null || echo >> met; sleep 0.02; rmdir busy 2> /dev/null\n{BUG}"
    ));
    let ends = (0..6).map(|end| format!("\nA --> E{end} : end{end}")).join("");
    scratch.write("m", format!("{MODEL}{ends}"));
    let report = |flags: &str| {
        let mut report: Value =
            shell(&scratch, &format!("kesu {SUITE} --against 'sh p.sh' --json {flags}"))
                .exits(1)
                .report();
        report["seconds"].take();
        report
    };
    let alone = report("");
    assert!(!scratch.path("met").exists() && alone["failures"][0]["also"][0].is_u64(), "{alone}");
    assert_eq!(report("--jobs 4"), alone);
    assert!(scratch.path("met").exists());
}

#[test]
fn a_failure_shows_what_changed_and_the_output_that_was_due() {
    let scratch = scratch(BUG);
    scratch.write("m", "stateDiagram\n%% kesu: --var n=0 --var m=7\n[*] --> A\nA --> B : a / n++\nB --> C : b [m > n] / hum\nC --> D : c / beep");
    let output = shell(&scratch, "kesu suite m -k 1 --against 'sh p.sh' --junit j.xml").exits(1);
    let lines = output.stdout.lines().map(str::trim).skip(2).take(4).collect_vec();
    assert_eq!(lines, ["from A {m=7, n=0}", "a → B {n=1}", "b → C", "c / beep → D"]);
    assert!(scratch.read("j.xml").contains(r#"message="it exited with status 1: c is broken""#));
}

#[cfg(target_os = "linux")]
fn is_running(scratch: &Scratch, pid_file: &str) -> bool {
    let stat = fs::read_to_string(format!("/proc/{}/stat", scratch.read(pid_file).trim()));
    stat.is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_is_asked_to_stop_first_and_nothing_that_it_started_outlives_kesu() {
    let away = "setsid sh -c 'trap \"\" TERM; echo $$ > away; exec sleep 600' & until [ -s away ]; do sleep 0.01; done";
    let line = format!("exec kesu {SUITE} --against 'sh p.sh' --shrink 0");

    let hung = scratch(&format!(
        "trap 'echo > asked' TERM; {away}; echo $$ > own; while :; do sleep 0.05; done"
    ));
    shell(&hung, &format!("{line} --timeout 1")).exits(1).says(Stdout, "it hung");
    assert!(hung.path("asked").exists() && !is_running(&hung, "own") && !is_running(&hung, "away"));

    // It ends well, and leaves a process with no mark and no parent. One that kesu only inherits is spared.
    let daemon = scratch(&format!("env -i PATH=\"$PATH\" {away}"));
    shell(&daemon, &format!("sleep 600 > /dev/null 2>&1 & echo $! > inherited; {line}")).exits(0);
    assert!(!is_running(&daemon, "away") && is_running(&daemon, "inherited"));
    shell(&daemon, "kill $(cat inherited)").exits(0);

    let killed = scratch(&format!("{away}; echo $$ > own; kill -KILL $PPID; exec sleep 600"));
    shell(&killed, &line).exits(-1);
    let is_left = || is_running(&killed, "own") || is_running(&killed, "away");
    for _ in (0..600).take_while(|_| is_left()) {
        std::thread::sleep(Duration::from_millis(50));
    }
    assert!(!is_left());
}
