//! Writing a result loses no data, however the paths are spelled and however the run ends.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Output, Scratch, files, pigeons, run};

const MODEL: &str = "stateDiagram-v2\n[*] --> A\nA --> B : go\nB --> A : back\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.mmd", MODEL).write("t.jsonl", "[\"go\", \"back\"]\n").write("tmp/kept", "");
    scratch
}

fn shell(scratch: &Scratch, script: &str) -> Output {
    let script = format!("kesu() {{ \"$KESU\" \"$@\"; }}\n{script}");
    let mut command = scratch.command("sh");
    run(command.args(["-c", &script]).env("KESU", KESU).env("TMPDIR", scratch.path("tmp")), b"")
}

fn contents(scratch: &Scratch) -> Vec<(std::path::PathBuf, Option<Vec<u8>>)> {
    files(&scratch.path("")).into_iter().map(|file| (file.clone(), fs::read(file).ok())).collect()
}

#[test]
fn an_output_that_is_an_input_or_another_output_is_refused_by_any_path() {
    let scratch = scratch();
    symlink("m.mmd", scratch.path("link")).unwrap();
    symlink("x", scratch.path("dangling")).unwrap();
    fs::hard_link(scratch.path("m.mmd"), scratch.path("hard")).unwrap();
    scratch.write("formula.cnf", pigeons(2)).write("log", "");
    scratch.kesu("verify formula.cnf --evidence lrat --cert certs/c.json").exits(0);
    let before = contents(&scratch);
    for (script, message) in [
        ("kesu suite m.mmd -k 1 -o new/../m.mmd", "is an input"),
        ("kesu suite - -k 1 -o m.mmd < m.mmd", "is an input"),
        ("kesu suite /dev/stdin -k 1 -o m.mmd < m.mmd", "is an input"),
        ("kesu suite m.mmd -k 1 -o link", "is an input"),
        ("kesu suite m.mmd -k 1 -o hard", "is an input"),
        ("kesu suite m.mmd -k 1 -o - >> m.mmd", "is an input"),
        ("kesu suite m.mmd -k 1 --given t.jsonl -o ./t.jsonl", "is an input"),
        ("kesu coverage m.mmd t.jsonl -k 1 --cert new/../t.jsonl", "is an input"),
        ("kesu coverage m.mmd - -k 1 --cert t.jsonl < t.jsonl", "is an input"),
        ("kesu draw link --to dot -o m.mmd", "is an input"),
        ("kesu check formula.cnf certs/c.json --export .", "is an input"),
        ("kesu check formula.cnf certs --junit certs/c.json", "is an input"),
        ("kesu difftest formula.cnf --junit ./formula.cnf", "is an input"),
        ("kesu suite m.mmd -k 1 -o x --cert ./x", "the same file"),
        ("kesu suite m.mmd -k 1 -o x --cert dangling", "the same file"),
        ("kesu verify m.mmd --cert z --junit z", "the same file"),
        ("kesu verify m.mmd --cert - --junit /dev/stdout", "the same file"),
        ("kesu verify m.mmd --cert log >> log", "already goes to log"),
    ] {
        shell(&scratch, script).exits(2).says(Stderr, message);
        assert_eq!(contents(&scratch), before, "{script}");
    }
    scratch.kesu("verify m.mmd --cert /dev/null --junit /dev/null").exits(0);
}

#[test]
fn a_dash_is_standard_output_and_the_report_moves_aside() {
    let scratch = scratch();
    let output = scratch.kesu("suite m.mmd -k 1 -o -").exits(0);
    assert_eq!(output.report()["steps"][0], json!(["A", "go", "B"]));
    assert!(output.stderr.contains("(verified)"));
    let output = scratch.kesu("verify m.mmd --cert - --json").exits(0);
    assert!(output.stderr.contains(r#""status":"verified""#));
    scratch.pipe(output.stdout, "check m.mmd -").exits(0);
    assert!(scratch.kesu("difftest --cases 1 --junit -").exits(0).stdout.starts_with("<?xml"));
    assert!(!scratch.path("-").exists());
}

#[test]
fn an_open_stream_is_added_to() {
    for script in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "- >> log"] {
        let scratch = scratch();
        shell(scratch.write("log", "earlier\n"), &format!("kesu suite m.mmd -k 1 -o {script}"))
            .exits(0);
        assert!(scratch.read("log").starts_with("earlier\n{\"steps\""), "{script}");
    }
}

#[test]
fn a_file_keeps_its_mode_and_a_link_is_followed() {
    let scratch = scratch();
    for mode in [0o600, 0o775] {
        fs::set_permissions(scratch.write("x", "").path("x"), PermissionsExt::from_mode(mode))
            .unwrap();
        scratch.kesu("suite m.mmd -k 1 -o x").exits(0);
        assert_eq!(scratch.path("x").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
    symlink("new/y", scratch.path("dangling")).unwrap();
    scratch.kesu("suite m.mmd -k 1 -o dangling").exits(0);
    assert!(scratch.path("dangling").is_symlink());
    assert_eq!(scratch.read("new/y"), scratch.read("x"));
}

#[test]
fn a_limit_on_file_size_leaves_the_old_file_and_no_other() {
    let scratch = scratch();
    let before = contents(scratch.write("x", r#"{"steps": []}"#));
    shell(&scratch, "ulimit -f 0; kesu suite m.mmd -k 1 -o x")
        .exits(2)
        .says(Stderr, "cannot write x");
    assert_eq!(contents(&scratch), before);
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_ends_the_solver_and_leaves_no_file_unless_it_is_ignored() {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let ignored = status.split_once("SigIgn:").unwrap().1.split_whitespace().next().unwrap();
    let ignored = u128::from_str_radix(ignored, 16).unwrap();
    let solve = "exec \"$KESU\" solve a.cnf --engine sat --timeout 600 --sat-solver 'sh solver.sh'";
    for (name, number) in [("HUP", 1), ("INT", 2), ("TERM", 15)] {
        let scratch = scratch();
        scratch.write("a.cnf", pigeons(6));
        scratch.write("solver.sh", format!("kill -{name} $PPID; sleep 0.1; echo s UNSATISFIABLE"));
        shell(&scratch, &format!("trap '' {name}; {solve}")).exits(0);

        // The tests may themselves run under `nohup` or in the background.
        if ignored >> (number - 1) & 1 == 0 {
            scratch.write("solver.sh", format!("echo $$ > pid; kill -{name} $PPID; sleep 600"));
            shell(&scratch, solve).exits(-1).says(Stdout, "(undecided)");
            assert!(!fs::exists(format!("/proc/{}", scratch.read("pid").trim())).unwrap());
        }
        assert_eq!(files(&scratch.path("tmp")), [scratch.path("tmp/kept")]);
    }
}

#[test]
fn the_command_that_why_prints_runs_in_a_shell() {
    for label in ["👩\u{200d}🔧", "-100% it's \\n\u{1b}[2J", "a\nb", "end\u{200b}\n"] {
        let nfa = json!({"initial": "p", "final": ["q"], "transitions": [["p", label, "q"], ["p", "z", "q"]]});
        let scratch = scratch();
        scratch.write("a.json", json!({"nfa": nfa}).to_string());
        let report = scratch.kesu("why a.json -k 1 --allow list-as-letter").exits(0).stdout;
        let command = report.split_once("proved by").unwrap().1.lines().next().unwrap();
        shell(&scratch, command).exits(0).says(Stdout, "(verified)");
        assert!(!report.contains(['\u{200d}', '\u{1b}']));
    }
}
