//! kesu against the CP-SAT models in `benches/peers/`, which need `pip install ortools networkx`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::context::{Context, LARGE, header, size, solve};
use crate::measure::{Measure, command, kesu, median, once};

/// The seconds that each side gets for one instance.
const SECONDS: &str = "5";

pub fn script(name: &str) -> Command {
    command("python3", &[&Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers").join(name)])
}

/// `modules` are separated by spaces.
pub fn has_modules(modules: &str) -> bool {
    let mut probe = command("python3", &[&"-c", &format!("import {}", modules.replace(' ', ","))]);
    let found = probe.status().is_ok_and(|status| status.success());
    if !found {
        println!("Skipped: it needs `pip install {modules}`.");
    }
    found
}

/// The `given` command line, or else the script `name`.
pub fn baseline(given: Option<&str>, name: &str) -> Command {
    let words = given.and_then(|line| shell_words::split(line).ok()).unwrap_or_default();
    let mut baseline = words.first().map_or_else(|| script(name), |program| command(program, &[]));
    baseline.args(words.iter().skip(1));
    baseline
}

fn cpsat_on(context: &Context, file: &Path) -> Measure {
    once(baseline(context.cpsat, "cpsat.py").arg(file).arg(SECONDS))
        .expect("the CP-SAT command runs")
}

pub fn cpsat(context: &Context) {
    if context.automata.is_empty() {
        return println!("Skipped: it needs a folder of .mata files.");
    }
    if context.cpsat.is_none() && !has_modules("ortools networkx") {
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
    if !has_modules("ortools networkx") {
        return;
    }
    header(&["instance", "kesu", "evidence", "s", "MB", "CP-SAT", "solver s"]);
    for name in [
        "layered 100 24",
        "layered 100 28",
        "layered 100 28 2",
        "layered 100 28 4",
        "layered 100 32",
        "layered 100 40",
        "layered 100 64",
        "layered 150 44",
        "layered 200 56",
        "layered 300 64",
        "layered 1000 32",
        "diamonds 1000 40",
        "diamonds 5000 60",
        "diamonds 10000 60",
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

/// Each model's outputs and pairs, with one arch and with two, wherever there is such a word.
pub fn shortest(context: &Context) {
    let models = context.files("dot");
    if models.is_empty() {
        return println!("Skipped: it needs a folder of .dot files.");
    }
    if !has_modules("ortools networkx") {
        return;
    }
    let (mut cases, mut proved, mut both, mut times) = (0, [0, 0], 0, [0.0; 3]);
    for (model, labels, k) in itertools::iproduct!(&models, ["outputs", "pairs"], ["1", "2"]) {
        let ask = |command: &str| {
            once(&mut kesu(&[&command, model, &"--labels", &labels, &"-k", &k])).unwrap()
        };
        let ours =
            once(&mut kesu(&[&"shortest", &"--json", model, &"--labels", &labels, &"-k", &k]))
                .unwrap();
        if ours.key("answer") != true {
            continue;
        }
        let converted = context.scratch.join("model.json");
        fs::write(&converted, ask("convert").stdout).unwrap();
        let theirs =
            once(script("shortest.py").arg(&converted).args([k, "4"])).expect("Python runs");
        let is_proved = [
            ours.key("length") == ours.key("length_at_least"),
            theirs.key("length") == theirs.key("at_least"),
        ];
        assert!(
            theirs
                .key("length")
                .as_u64()
                .is_none_or(|it| Some(it) >= ours.key("length_at_least").as_u64())
        );
        (cases, proved) = (cases + 1, [0, 1].map(|side| proved[side] + u32::from(is_proved[side])));
        if is_proved.contains(&true) && ours.key("length") == theirs.key("length") {
            let seconds = |side: &Measure, key| side.key(key).as_f64().unwrap_or(f64::NAN);
            let ours_found =
                ours.wall - seconds(&ours, "seconds") + seconds(&ours, "seconds_to_witness");
            let these = [seconds(&theirs, "found_s"), ours_found, seconds(&theirs, "solve_s")];
            (both, times) = (both + 1, [0, 1, 2].map(|place| times[place] + these[place]));
        }
    }
    header(&[
        "cases",
        "kesu proves",
        "CP-SAT proves",
        "both reach the optimum",
        "CP-SAT finds it, s",
        "kesu, s",
        "times sooner",
        "CP-SAT ends, s",
    ]);
    let [theirs, ours, ends] = times;
    println!(
        "| {cases} | {} | {} | {both} | {theirs:.1} | {ours:.2} | {:.0} | {ends:.1} |",
        proved[0],
        proved[1],
        theirs / ours
    );
}
