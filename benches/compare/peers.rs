//! kesu against the CP-SAT models in `benches/peers/`, which need `pip install ortools networkx`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::context::{Context, LARGE, header, size, solve};
use crate::measure::{Measure, command, kesu, median, once};

/// The seconds that each side gets for one instance.
const SECONDS: &str = "5";

fn script(name: &str) -> Command {
    command("python3", &[&Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers").join(name)])
}

fn has_ortools() -> bool {
    let mut probe = command("python3", &[&"-c", &"import ortools, networkx"]);
    let found = probe.status().is_ok_and(|status| status.success());
    if !found {
        println!("Skipped: it needs `pip install ortools networkx`.");
    }
    found
}

fn cpsat_on(context: &Context, file: &Path) -> Measure {
    let words = context.cpsat.and_then(|line| shell_words::split(line).ok()).unwrap_or_default();
    let mut model =
        words.first().map_or_else(|| script("cpsat.py"), |program| command(program, &[]));
    once(model.args(words.iter().skip(1)).arg(file).arg(SECONDS)).expect("the CP-SAT command runs")
}

pub fn cpsat(context: &Context) {
    if context.automata.is_empty() {
        return println!("Skipped: it needs a folder of .mata files.");
    }
    if context.cpsat.is_none() && !has_ortools() {
        return;
    }
    let (mut finished, mut unfinished, mut theirs, mut apart) = (Vec::new(), 0, 0.0, 0.0);
    for file in context.automata.iter().filter(|file| size(file) < LARGE) {
        let ours = solve(5, file);
        if ours.key("max").is_u64() {
            let baseline = cpsat_on(context, file);
            match baseline.key("solve_s").as_f64().filter(|_| baseline.key("max").is_u64()) {
                Some(seconds) => {
                    assert_eq!(baseline.key("max"), ours.key("max"), "{}", file.display());
                    (theirs, apart) = (theirs + seconds, apart + ours.wall);
                    finished.push(file);
                }
                None => unfinished += 1,
            }
        }
    }
    let mut batch = kesu(&[&"solve", &"--json", &"--jobs", &"1"]);
    batch.args(&finished);
    let together = median(5, batch).expect("kesu runs").wall;
    header(&[
        "kesu runs as",
        "files",
        "CP-SAT timed out on",
        "CP-SAT solver s",
        "kesu s",
        "times faster",
    ]);
    for (mode, ours) in [("one process, one thread", together), ("one process a file", apart)] {
        println!(
            "| {mode} | {} | {unfinished} more | {theirs:.1} | {ours:.3} | {:.0} |",
            finished.len(),
            theirs / ours
        );
    }
}

pub fn hard(context: &Context) {
    if !has_ortools() {
        return;
    }
    header(&["instance", "kesu", "evidence", "s", "MB", "CP-SAT", "solver s"]);
    for name in [
        "layered 100 24",
        "layered 100 28",
        "layered 100 32",
        "layered 100 40",
        "layered 100 64",
        "layered 150 44",
        "layered 200 56",
        "layered 300 64",
        "layered 1000 32",
        "diamonds 1000 40",
        "diamonds 5000 60",
    ] {
        let file = context.scratch.join("hard.json");
        fs::write(
            &file,
            once(script("families.py").args(name.split(' '))).expect("Python runs").stdout,
        )
        .unwrap();
        let ours = once(&mut kesu(&[
            &"verify",
            &"--json",
            &"--cross-check",
            &"0",
            &"--timeout",
            &SECONDS,
            &file,
        ]));
        let (ours, theirs) = (ours.expect("kesu runs"), cpsat_on(context, &file));
        let answer = match (ours.key("max"), theirs.key("max")) {
            (max, _) if max.is_null() => {
                format!("{} to {}", ours.key("at_least"), ours.key("at_most"))
            }
            (max, other) => {
                assert!(max == other || !other.is_u64(), "{name}");
                max.to_string()
            }
        };
        println!(
            "| {name} | {answer} | {} | {:.2} | {:.0} | {} | {:.1} |",
            ours.key("evidence")[1].as_str().unwrap_or(""),
            ours.wall,
            ours.megabytes,
            theirs.key("max").to_string().trim_matches('"'),
            theirs.key("solve_s").as_f64().unwrap_or(f64::NAN)
        );
    }
}
