//! An outside corpus of real automata, regexes and formulas with known answers.
//! `KESU_CORPUS` names its folder.
//!
//! A `.tsv` file has a header and then a case a line. A `.jsonl` file has an object a line.
//!
//! | file | each case has |
//! | --- | --- |
//! | `automata.tsv` | Path, then the report's `letters`, `max` and `min` |
//! | `cnf.tsv` | Path, `yes` or `no` |
//! | `awkward.tsv` | Path, a report key, its value |
//! | `dot.tsv` | Path, `--labels`, letters, max, min, shortest lengths for k = 1 and 2 |
//! | `bits.tsv` | Path, then letters, max and min over vectors and over classes |
//! | `charts.tsv` | Path, diagram, feasible sequences and max for pairs and for transitions, unreached edges, text of a refusal |
//! | `suites.tsv` | Path, `--labels`, k, feasible sequences, optimal cost, greedy cost |
//! | `walker.tsv` | Path, start for `--initial`, feasible sequences |
//! | `plans.tsv` | Arguments for `DIR/../peers/planning.py`, k, feasible sequences, two reference costs with their bounds |
//! | `problems.tsv`, `public.tsv` | A formula or arguments for a generator in `benches/peers/`, `yes` or `no`, reference times (`-` allows undecided) |
//! | `families.tsv`, `hard.tsv` | Arguments for `benches/peers/families.py`, and the max or bounds on it |
//! | `misread.jsonl`, `drawn.jsonl` | `file`, perhaps `flags`, and what to expect: `max`, `answer`, `warns`, `refuses`, `sigma`, `letters`, `shortest` or `quiet` |
//! | `statecharts.jsonl` | A chart, `flags`, `initial`, and `transitions` with each one's `rest` |
//! | `scxml.jsonl` | `file`, and its states at the `start` and after some `events` |
//! | `cases.jsonl`, `regexes.jsonl` | `instance` or `regex`, with `letters`, `max` and `min` |
//! | `assertions.jsonl` | `regex`, with words that it `matches` and `misses` |
//! | `proofs/` | `NAME.drat.xz`, a refutation of `public/NAME.cnf.xz` |
//! | `w3c/` | An SCXML file that should rest in `pass` |
//! | `reported.jsonl` | As in `tests/suite/inputs/reported.jsonl` |

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::checking::audit::both_accept;
use crate::common::Stream::Stdout;
use crate::common::{KESU, Output, Scratch, files, project, run, run_allowing, texts};
use crate::engines::hard::generated;
use crate::inputs::assertions;
use crate::inputs::dot::agrees_with_graphviz;
use crate::machines::explorer::{Explored, States};

mod timed;

fn corpus(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("KESU_CORPUS").expect("KESU_CORPUS names the corpus"))
        .canonicalize()
        .unwrap()
        .join(name)
}

fn rows(table: &str) -> Vec<Vec<String>> {
    fs::read_to_string(corpus(table))
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split('\t').map(String::from).collect())
        .collect()
}

fn lines(name: &str) -> Vec<Value> {
    fs::read_to_string(corpus(name))
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn value(cell: &str) -> Value {
    serde_json::from_str(cell).unwrap_or_else(|_| json!(cell))
}

/// Verifies the files in the first column as one batch.
fn verify_all(rows: &[Vec<String>], flags: &[&str]) -> Vec<Value> {
    let paths = rows.iter().map(|row| corpus(&row[0]));
    run(Scratch::new().command(KESU).args(["verify", "--json"]).args(flags).args(paths), b"")
        .exits(0)
        .reports()
}

fn verify(instance: &Value, flags: &str) -> Value {
    Scratch::new().pipe(instance.to_string(), &format!("verify - --json {flags}")).exits(0).report()
}

#[test]
#[ignore = "needs the corpus"]
fn cases() {
    for case in lines("cases.jsonl") {
        let ask = |flags: &str| verify(&case["instance"], flags);
        let report = ask("--require alphabet,states,counters,sat,prices,brute");
        assert_eq!(
            json!([report["letters"], report["max"], ask("--forall")["min"]]),
            json!([case["letters"], case["max"], case["min"]])
        );
        for (k, answer) in case["max"]
            .as_u64()
            .into_iter()
            .flat_map(|max| [(max, true), (max + 1, false), (10u64.pow(18), false)])
        {
            assert_eq!(
                ask(&format!("-k {k} --require alphabet,states,counters,sat"))["answer"],
                answer,
                "{case}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn regexes() {
    for case in lines("regexes.jsonl") {
        let ask = |flags| verify(&json!({"regex": case["regex"], "syntax": "bytes"}), flags);
        let report = ask("");
        assert_eq!(
            json!([report["letters"], report["max"], ask("--forall")["min"]]),
            json!([case["letters"], case["max"], case["min"]]),
            "{case}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn regexes_with_assertions() {
    for row in lines("assertions.jsonl") {
        let instance = assertions::read(row["regex"].as_str().unwrap()).unwrap();
        for (key, is_accepted) in [("matches", true), ("misses", false)] {
            for word in texts(&row[key]) {
                let bytes: Vec<u8> = word.chars().map(|it| it.try_into().unwrap()).collect();
                assert_eq!(assertions::accepts(&instance, &bytes), is_accepted, "{row}: {word:?}");
            }
        }
        let file = json!({"regex": row["regex"], "syntax": "bytes"});
        assert_eq!(verify(&file, "--cross-check 0.1")["status"], "verified", "{row}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn formulas() {
    let rows = rows("cnf.tsv");
    for (row, report) in itertools::zip_eq(&rows, verify_all(&rows, &[])) {
        assert_eq!(
            json!([report["answer"], report["assignment"].is_array()]),
            json!([row[1] == "yes", row[1] == "yes"]),
            "{}",
            row[0]
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn awkward_files() {
    let rows = rows("awkward.tsv");
    for (row, report) in itertools::zip_eq(&rows, verify_all(&rows, &[])) {
        assert_eq!(report[&row[1]], value(&row[2]), "{}", row[0]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn misread_files() {
    for case in lines("misread.jsonl") {
        let file = corpus(case["file"].as_str().unwrap());
        let output =
            run_allowing(Scratch::new().command(KESU).args(["verify", "--json"]).arg(file), b"");
        let report = output.report();
        let holds = |found: &Value, words: &Value| {
            found.as_str().unwrap().contains(words.as_str().unwrap())
        };
        let warnings = report["warnings"].as_array().unwrap();
        let (key, expected) = case.as_object().unwrap().iter().find(|it| it.0 != "file").unwrap();
        // This one file is read right, but draws a letter from which no run ends.
        let is_quiet = match case["file"] == "misread/defaults.dot" {
            true => matches!(&warnings[..], [only] if holds(only, &json!("lies ahead of `c`"))),
            false => output.stderr.is_empty(),
        };
        let is_right = match key.as_str() {
            "warns" => output.stderr.contains(expected.as_str().unwrap()),
            "refuses" => report["status"] == "error" && holds(&report["message"], expected),
            _ => report["status"] == "verified" && report[key] == *expected && is_quiet,
        };
        assert!(is_right, "{case}: {report}");
    }
}

/// Runs kesu in the corpus's folder, with its own reading where that is in doubt.
fn kesu(arguments: &[&str]) -> Output {
    run_allowing(Scratch::new().command(KESU).current_dir(corpus(".")).args(arguments), b"")
}

#[test]
#[ignore = "needs the corpus"]
fn drawn_files() {
    for case in lines("drawn.jsonl") {
        let flags = case["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
        let input = [case["file"].as_str().unwrap()].into_iter().chain(flags).collect::<Vec<_>>();
        let ask = |command: &[&str]| kesu(&[command, &input].concat());
        let output = ask(&["verify", "--json"]);
        let report = output.report();
        let holds = |found: &Value, words: &Value| {
            found.as_str().unwrap().contains(words.as_str().unwrap())
        };
        for (key, expected) in case.as_object().unwrap() {
            let is_right = match key.as_str() {
                "file" | "flags" => true,
                // A drawing with no label is now read as its warning advised.
                "warns" if expected == "--labels transitions" => {
                    report["notes"].to_string().contains("--labels transitions")
                }
                "warns" => output.stderr.contains(expected.as_str().unwrap()),
                "refuses" => report["status"] == "error" && holds(&report["message"], expected),
                "quiet" => report["status"] == "verified" && output.stderr.is_empty(),
                "shortest" => ask(&["shortest", "--json"]).report()["length"] == *expected,
                "sigma" => {
                    // A given alphabet must hold every letter in use.
                    let sigma = expected.as_array().unwrap().iter();
                    let sigma = sigma.map(|it| it.as_str().unwrap().replace(',', "\\,"));
                    let given =
                        ask(&["solve", "--alphabet", &sigma.clone().collect::<Vec<_>>().join(",")]);
                    given.code == 0 && report["letters"] == sigma.len()
                }
                _ => report["status"] == "verified" && report[key] == *expected,
            };
            assert!(is_right, "{case}: {report}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn reported_faults() {
    lines("reported.jsonl").iter().for_each(crate::inputs::reported::holds);
}

fn explored(file: &str, flags: &[&str]) -> Explored {
    Explored::new(
        &kesu(&[&["convert", file, "--labels", "events"], flags].concat()).exits(0).report()["nfa"],
    )
}

/// The simple states, sorted, and the data of the one configuration in `states`.
fn configuration(states: &States) -> Value {
    assert_eq!(states.len(), 1, "{states:?}");
    let name = states.first().unwrap().trim_end_matches('}');
    let (simple, rest) = name.split_once(" {").unwrap_or((name, ""));
    let data = rest
        .split(", ")
        .filter(|it| !it.starts_with("history "))
        .filter_map(|it| it.split_once('='));
    let data: serde_json::Map<_, _> = data.map(|(name, it)| (name.to_owned(), value(it))).collect();
    json!({"states": itertools::sorted(simple.split(" & ")).collect::<Vec<_>>(), "data": data})
}

#[test]
#[ignore = "needs the corpus"]
fn statecharts() {
    let scratch = Scratch::new();
    for (case, format) in itertools::iproduct!(lines("statecharts.jsonl"), ["puml", "mmd"]) {
        let Some(text) = case[format].as_str() else { continue };
        let ours = explored(
            scratch.write(format, text).path(format).to_str().unwrap(),
            &texts(&case["flags"]),
        );
        let transitions: Vec<_> =
            case["transitions"].as_array().unwrap().iter().map(texts).collect();
        let mut pending = vec![(case["initial"].as_str().unwrap(), ours.start())];
        let mut seen = std::collections::BTreeSet::new();
        while let Some((theirs, states)) = pending.pop() {
            if !seen.insert((theirs, states.clone())) {
                continue;
            }
            let mut rest = case["rest"][theirs].clone();
            rest["states"]
                .as_array_mut()
                .unwrap()
                .sort_by_key(|it| it.as_str().unwrap().to_owned());
            assert_eq!(configuration(&states), rest, "{text}");
            let own = transitions.iter().filter(|it| it[0] == theirs);
            let events: States =
                ours.edges(states.first().unwrap()).iter().filter_map(|it| it.0.clone()).collect();
            assert_eq!(
                events,
                own.clone().map(|it| it[1].to_owned()).collect(),
                "{theirs} in {text}"
            );
            pending.extend(own.map(|it| (it[2], ours.after(&states, it[1]))));
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_conformance_tests_of_the_w3c_pass_or_are_refused() {
    let (mut passed, all) = (0, files(&corpus("w3c")));
    for file in &all {
        let output = kesu(&["convert", file.to_str().unwrap(), "--labels", "events"]);
        let rests = (output.code == 0).then(|| Explored::new(&output.report()["nfa"]).start());
        let mut names = rests.iter().flatten().map(|state| state.split(' ').next());
        if rests.as_ref().is_some_and(|rests| !rests.is_empty())
            && names.all(|name| name == Some("pass"))
        {
            passed += 1;
        } else {
            let is_refused =
                output.stderr.starts_with("error:") || output.stderr.contains("<invoke>");
            assert!(is_refused, "{}: {}", file.display(), output.stderr);
        }
    }
    assert!(3 * passed > all.len(), "{passed}");
}

#[test]
#[ignore = "needs the corpus"]
fn few_real_machines_are_in_doubt() {
    let all = ["charts", "scxml", "walker"].map(|folder| files(&corpus(folder))).concat();
    let is_doubted =
        |file: &&PathBuf| kesu(&["convert", file.to_str().unwrap()]).stderr.contains("\n--allow ");
    let doubted: Vec<_> = all.iter().filter(is_doubted).collect();
    assert!(10 * doubted.len() <= all.len(), "{doubted:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn scxml_scripts() {
    for case in lines("scxml.jsonl") {
        let steps = case["events"].as_array().unwrap();
        let events: Vec<_> = steps.iter().map(|it| it["event"].as_str().unwrap()).collect();
        let ours = explored(case["file"].as_str().unwrap(), &["--events", &events.join(",")]);
        let mut states = ours.start();
        let sorted = |list| json!(itertools::sorted(texts(list)).collect::<Vec<_>>());
        assert_eq!(configuration(&states)["states"], sorted(&case["start"]), "{case}");
        for (event, step) in events.iter().zip(steps) {
            states = Some(ours.after(&states, event)).filter(|it| !it.is_empty()).unwrap_or(states);
            assert_eq!(configuration(&states)["states"], sorted(&step["states"]), "{case}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn graphwalker_models() {
    for row in rows("walker.tsv") {
        let initial = if row[1] == "-" { vec![] } else { vec!["--initial", &row[1]] };
        let report = kesu(
            &[&["coverage", &row[0], "/dev/null", "-k", "2", "--json"], &initial[..]].concat(),
        );
        assert_eq!(
            report.exits(0).report()["feasible"],
            value(&format!("[{}]", row[2])),
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn charts() {
    for (row, (labels, column)) in
        itertools::iproduct!(rows("charts.tsv"), [("pairs", 2), ("transitions", 4)])
    {
        let input = [&*row[0], "--diagram", &row[1], "--labels", labels, "--json"];
        let output = kesu(&[&["verify"], &input[..]].concat());
        if row[7] != "-" {
            output.exits(2).says(Stdout, &row[7]);
            continue;
        }
        let report = output.exits(0).report();
        let feasible = value(&format!("[{}]", row[column]));
        assert_eq!(
            [&report["letters"], &report["max"]],
            [&feasible[0], &value(&row[column + 1])],
            "{row:?}"
        );
        let warnings = report["warnings"].to_string();
        let unreached =
            warnings.split("no run reaches ").nth(1).and_then(|it| it.split(' ').next());
        assert_eq!(unreached.unwrap_or("0"), row[6], "{row:?}");

        let scratch = Scratch::new();
        let runs = scratch.path("runs").to_string_lossy().into_owned();
        // With no letter there is nothing to measure, and `--fail-under` fails.
        for k in (1..=3).filter(|_| feasible[0] != 0) {
            let ask = |command: &[&str]| {
                kesu(&[&command[..1], &input[..], &["-k", &k.to_string()], &command[1..]].concat())
                    .exits(0)
                    .report()
            };
            let counts = json!(feasible.as_array().unwrap()[..k]);
            assert_eq!(
                ask(&["suite", "--improve", "0.05", "-o", &runs])["feasible"],
                counts,
                "{row:?}"
            );
            assert_eq!(
                ask(&["coverage", &runs, "--fail-under", "100"])["covered"],
                counts,
                "{row:?}"
            );
        }
    }
}

/// Verifies the files of `rows`, and compares the letters, max and min from `column` on.
fn extremes(rows: &[Vec<String>], column: usize, flags: &[&str]) {
    let (most, fewest) =
        (verify_all(rows, flags), verify_all(rows, &[flags, &["--forall"]].concat()));
    for (row, most, fewest) in itertools::izip!(rows, most, fewest) {
        assert_eq!(
            json!([most["letters"], most["max"], fewest["min"]]),
            row[column..column + 3].iter().map(|cell| value(cell)).collect::<Value>(),
            "{row:?}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn automata() {
    let (mata, jflap): (Vec<_>, _) =
        rows("automata.tsv").into_iter().partition(|row| row[0].ends_with(".mata"));
    extremes(&mata, 1, &["--deny-warnings"]);
    extremes(&jflap, 1, &[]);
}

#[test]
#[ignore = "needs the corpus and Graphviz"]
fn protocol_models() {
    for labels in ["pairs", "inputs", "outputs"] {
        let rows: Vec<_> = rows("dot.tsv").into_iter().filter(|row| row[1] == labels).collect();
        extremes(&rows, 2, &["--labels", labels, "--deny-warnings"]);
    }
    for path in files(&corpus("dot")) {
        agrees_with_graphviz(&fs::read_to_string(path).unwrap());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn shortest_words() {
    for (row, k) in itertools::iproduct!(rows("dot.tsv"), [1, 2]) {
        let Ok(listed) = row[4 + k].trim_start_matches("<=").parse::<u64>() else { continue };
        let mut command = Scratch::new().command(KESU);
        command.current_dir(corpus(".")).args([
            "shortest",
            "--json",
            &row[0],
            "--labels",
            &row[1],
            "-k",
            &k.to_string(),
        ]);
        let report = run(&mut command, b"").exits(0).report();
        let [length, least] =
            ["length", "length_at_least"].map(|key| report[key].as_u64().unwrap());
        let is_optimum = !row[4 + k].starts_with('<');
        assert!(
            least <= listed && (length >= listed || !is_optimum) && 100 * length <= 105 * listed,
            "{row:?}: {report}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn bit_automata() {
    extremes(&rows("bits.tsv"), 1, &["--deny-warnings", "--cross-check", "0.2"]);
    extremes(&rows("bits.tsv"), 4, &["--deny-warnings", "--labels", "classes"]);
}

#[test]
#[ignore = "needs the corpus"]
fn plans() {
    let mut ratios = Vec::new();
    let plan = |machine: &[&str], k: &str| {
        let made = run(
            Scratch::new().command("python3").arg(corpus("../peers/planning.py")).args(machine),
            b"",
        );
        Scratch::new()
            .pipe(made.exits(0).stdout, &format!("suite - -k {k} --json"))
            .exits(0)
            .report()
    };
    let costs = |suite: &Value| ["cost", "cost_at_least"].map(|key| suite[key].as_f64().unwrap());
    for row in rows("plans.tsv") {
        let (suite, figure) = (plan(&[&row[0], &row[1], &row[2]], &row[3]), |at: usize| {
            row[at].parse::<f64>().unwrap()
        });
        let ([cost, bound], least) = (costs(&suite), figure(5).min(figure(7)));
        assert_eq!(suite["feasible"], value(&format!("[{}]", row[4])), "{row:?}");
        assert!(
            cost <= 1.15 * least && bound >= 0.9 * figure(6).max(figure(8)),
            "{row:?}: {bound} to {cost}"
        );
        ratios.push((cost / least).ln());
    }
    assert!(ratios.iter().sum::<f64>() <= 0.0, "{ratios:?}");
    let [cost, bound] = costs(&plan(&["connected", "4000"], "2"));
    assert!(cost <= 1.3 * bound);
    kesu(&["suite", "dot/ASMLRERS2019-m173.dot", "--labels", "transitions", "-k", "2"])
        .exits(0)
        .says(Stdout, "(verified)");
}

#[test]
#[ignore = "needs the corpus"]
fn hard_families() {
    for row in rows("hard.tsv") {
        let instance = value(&generated("families.py", &row[..4]));
        let ask = |k: u64| verify(&instance, &format!("-k {k} --cross-check 0"))["answer"].clone();
        let [least, most] = [4, 5].map(|column| row[column].parse::<u64>().unwrap());
        assert_eq!([ask(least), ask(most + 1)], [true, false], "{row:?}");
    }
}

#[test]
#[ignore = "needs the corpus and proofs/kesu-audit"]
fn published_benchmarks() {
    for row in rows("public.tsv") {
        let scratch = Scratch::new();
        let file = if row[0].contains(' ') {
            let mut python = scratch.command("python3");
            python.current_dir(corpus(".")).arg(project("benches/peers/puzzles.py"));
            scratch.write("a.json", run(python.args(row[0].split(' ')), b"").exits(0).stdout);
            scratch.path("a.json")
        } else {
            corpus(&row[0])
        };
        // No program that was tried decides such a row, and kesu gets only a moment to be wrong about it.
        let may_be_open =
            row[1] == "no" && row[2..].iter().all(|time| ["-", ""].contains(&&**time));
        let timeout = if may_be_open { "2" } else { "60" };
        let flags = ["--json", "--cross-check=0", "--cert=c", "--timeout", timeout];
        let report = run(scratch.command(KESU).arg("verify").arg(&file).args(flags), b"").report();
        if may_be_open && report["status"] == "undecided" {
            continue;
        }
        let expected = json!(["verified", row[1] == "yes"]);
        assert_eq!(json!([report["status"], report["answer"]]), expected, "{row:?}");
        assert_eq!(both_accept(&file, &[], &scratch.path("c")), "source");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn families() {
    let scratch = Scratch::new();
    for row in rows("families.tsv") {
        let instance = generated("families.py", &row[..3]);
        for command in ["solve", "verify --cross-check 0.2"] {
            assert_eq!(
                scratch.pipe(&instance, &format!("{command} - --json")).exits(0).report()["max"],
                value(&row[3]),
                "{row:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn an_audit_pairs_real_automata_with_renamed_certificates() {
    let scratch = Scratch::new();
    for path in files(&corpus("mata")) {
        scratch
            .write(PathBuf::from("in").join(path.file_name().unwrap()), fs::read(&path).unwrap());
    }
    scratch.kesu("verify in --cross-check 0 --cert-dir proofs").exits(0);
    for (place, path) in files(&scratch.path("proofs")).iter().rev().enumerate() {
        fs::rename(path, scratch.path(format!("proofs/{place}"))).unwrap();
    }
    let reports = scratch.kesu("check in proofs --json").exits(0).reports();
    assert_eq!(reports.len(), files(&corpus("mata")).len());

    let is_alone =
        |it: &&Value| reports.iter().filter(|other| other["sha256"] == it["sha256"]).count() == 1;
    let chosen: Vec<&Value> =
        reports.iter().filter(|it| it["max"] == 0).filter(is_alone).take(3).collect();
    let name = |place: usize, key: &str| chosen[place][key].as_str().unwrap();
    scratch.write(name(0, "instance"), scratch.read(name(0, "instance")) + "\nnew 0 new\n");
    scratch.write(
        name(1, "certificate"),
        scratch.read(name(1, "certificate")).replace("\"max\":0", "\"max\":1"),
    );
    fs::remove_file(scratch.path(name(2, "certificate"))).unwrap();
    let after = scratch.kesu("check in proofs --json").exits(1).reports();
    let failed = after.iter().filter(|it| it["status"] != "verified").map(|it| &it["instance"]);
    itertools::assert_equal(failed, chosen.iter().map(|it| &it["instance"]));
}

#[test]
#[ignore = "needs the corpus and proofs/kesu-audit"]
fn fresh_certificates_pass_the_proved_checker() {
    let scratch = Scratch::new();
    for folder in ["mata", "dot", "cnf"] {
        let questions: &[&[&str]] = if folder == "cnf" { &[&[]] } else { &[&[], &["--forall"]] };
        for (path, flags) in itertools::iproduct!(files(&corpus(folder)), questions) {
            let mut command = scratch.command(KESU);
            command.args(["verify", "--cross-check", "0", "--cert", "c"]).arg(&path).args(*flags);
            run(&mut command, b"").exits(0);
            both_accept(&path, flags, &scratch.path("c"));
        }
    }
}

#[test]
#[ignore = "needs the corpus and proofs/kesu-audit"]
fn proofs_that_add_variables_decode() {
    for proof in files(&corpus("proofs")) {
        let name = proof.file_name().unwrap().to_str().unwrap().replace(".drat", ".cnf");
        let (formula, scratch) = (corpus("public").join(name), Scratch::new());
        let mut decode = scratch.command(KESU);
        run(decode.arg("decode").arg(&formula).arg("--proof").arg(&proof).arg("--cert=c"), b"")
            .exits(0);
        assert_eq!(both_accept(&formula, &[], &scratch.path("c")), "source");
    }
}
