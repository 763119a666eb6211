//! `kesu difftest` with an outside solver.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{KESU, Output, Scratch, project, with_enough_time};
use crate::difftest::planted::{Bug, Crash, Max, Nfa, Solver};

fn difftest_against(script: &str, flags: &str) -> (Scratch, Output) {
    let scratch = Scratch::new();
    let arguments = format!(
        "difftest --json --out 'bad cases' --against 'sh solver.sh {{}} ; $(touch shell)' {flags}"
    );
    let output = scratch
        .write("solver.sh", script.replace("KESU", &shell_words::quote(KESU)))
        .kesu(&arguments);
    assert!(!scratch.path("shell").exists());
    (scratch, output)
}

#[test]
fn a_right_solver_passes_and_gets_plain_automata() {
    let (scratch, output) = difftest_against(
        "cat \"$1\" >> given; echo thinking; KESU solve --json \"$1\"",
        "--cases 60",
    );
    assert_eq!(output.exits(0).report()["coverage"]["engines"]["outside"], 60);
    for instance in
        scratch.read("given").lines().map(|line| serde_json::from_str::<Value>(line).unwrap())
    {
        assert!(
            instance.as_object().unwrap().keys().all(|key| key == "nfa" || key == "allow")
                && instance["nfa"]["initial"].is_array()
                && instance["nfa"]["final"].is_array()
        );
        assert!(
            instance["nfa"]["transitions"]
                .as_array()
                .unwrap()
                .iter()
                .all(|it| it[1] != "" && it[1] != "ε")
        );
    }
}

#[test]
fn a_wrong_solver_is_found_and_its_case_shrunk() {
    for seed in 0..3 {
        let (scratch, output) = difftest_against(
            r#"KESU solve --json "$1" | sed 's/"max":2,/"max":1,/'"#,
            &format!("--cases 200 --seed {seed}"),
        );
        let failure =
            output.exits(1).says(Stdout, "says 1, but the proved answer is 2").report()["failure"]
                .take();
        let saved: Value =
            serde_json::from_str(&scratch.read(failure["saved"].as_str().unwrap())).unwrap();
        assert!(
            saved["nfa"]["transitions"].as_array().unwrap().len() <= 6 && saved["expect"] == 2,
            "{saved}"
        );
        scratch.kesu("verify 'bad cases'").exits(0).says(Stdout, "max = 2");
    }
}

#[test]
fn crashes_silence_and_hangs_are_told_apart() {
    for (script, kind) in [
        ("exit 3", "crash"),
        ("kill -SEGV $$", "crash"),
        ("echo two", "unreadable-output"),
        ("echo '{\"max\": -1}'", "unreadable-output"),
    ] {
        assert_eq!(difftest_against(script, "").1.exits(1).report()["failure"]["kind"], kind);
    }
    // The limit is also that of kesu's own answer.
    let hung = with_enough_time(|seconds| {
        let output = difftest_against("sleep 600", &format!("--timeout {seconds} --shrink 0")).1;
        Some(output).filter(|it| it.report()["failure"]["kind"] != "undecided")
    });
    assert_eq!(hung.exits(1).report()["failure"]["kind"], "timeout");
}

/// Records each instance in the file `given`, and answers rightly.
const RECORDER: &str = r#"cat "$1" >> given; KESU solve --json "$1""#;

/// The summary of a run that passes, and the instances that the solver was given.
fn recorded(flags: &str) -> (Value, Vec<Value>) {
    let (scratch, output) = difftest_against(RECORDER, flags);
    let summary = output.exits(0).report();
    (summary, scratch.read("given").lines().map(|it| serde_json::from_str(it).unwrap()).collect())
}

fn nfa(instance: &Value) -> Nfa {
    let part = |key: &str| instance["nfa"][key].clone();
    let [initial, finals] =
        ["initial", "final"].map(|it| serde_json::from_value(part(it)).unwrap());
    Nfa { initial, finals, transitions: serde_json::from_value(part("transitions")).unwrap() }
}

fn letters(nfa: &Nfa) -> usize {
    nfa.transitions.iter().filter_map(|it| it.1.as_ref()).unique().count()
}

fn states(nfa: &Nfa) -> usize {
    let ends = nfa.transitions.iter().flat_map(|it| [&it.0, &it.2]);
    ends.chain(&nfa.initial).chain(&nfa.finals).unique().count()
}

fn answer(solver: &mut Solver, nfa: &Nfa, k: Option<u64>) -> Result<Value, Crash> {
    Ok(match k {
        Some(k) => json!(solver.has_word(nfa, k)?),
        None => match solver.max(nfa)? {
            Max::Empty => json!("empty"),
            Max::Unbounded => json!("unbounded"),
            Max::Finite(arches) => json!(arches),
        },
    })
}

/// For each bug, the number of the first case that exposes it. The solver with no bug must pass all.
fn exposures(seed: u64) -> Vec<Option<usize>> {
    let flags =
        format!("--cases 600 --letters 130 --states 1100 --ask max,k --jobs 1 --seed {seed}");
    let (summary, given) = recorded(&flags);
    let (mut sound, mut asked, mut case) = (Solver::new(None), Vec::new(), 0);
    for instance in &given {
        let (nfa, k) = (nfa(instance), instance["k"].as_u64());
        let report =
            kesu::solve(&crate::common::read(instance, &Default::default()), &Default::default());
        let right = json!(report.answer.unwrap());
        assert_eq!(answer(&mut sound, &nfa, k).as_ref(), Ok(&right), "{instance}");
        case += usize::from(k.is_none());
        asked.push((case, nfa, k, right, report.letters));
    }
    assert!(sound.most_rests <= 10_000 && case == 600);
    let largest = json!({
        "letters": asked.iter().map(|it| it.4).max(),
        "states": asked.iter().map(|it| states(&it.1)).max(),
        "index": asked.iter().map(|it| it.3.as_u64()).max(),
    });
    assert_eq!(summary["largest"], largest);
    assert_eq!([&largest["letters"], &largest["states"]], [130, 1100]);

    let first = |bug| {
        let mut solver = Solver::new(Some(bug));
        let mut all = asked.iter();
        all.find(|it| answer(&mut solver, &it.1, it.2).as_ref() != Ok(&it.3)).map(|it| it.0)
    };
    Bug::ALL.map(first).into()
}

#[test]
#[ignore = "needs a release build"]
fn every_planted_bug_is_exposed_by_every_seed() {
    let seeds = if crate::common::is_exhaustive() { 5 } else { 1 };
    let by_seed = (0..seeds).map(exposures).collect_vec();
    for (place, bug) in Bug::ALL.iter().enumerate() {
        let cases = by_seed.iter().map(|all| all[place].map_or("-".into(), |it| it.to_string()));
        println!("| {bug:?} | {} |", cases.format(" | "));
    }
    assert!(by_seed.iter().flatten().all(Option::is_some));
}

#[test]
fn cases_keep_to_their_sizes_and_follow_from_the_seed() {
    for (sizes, most) in
        [("", [15, 135]), ("--letters 1 --states 1", [1, 1]), ("--letters 40 --states 9", [40, 9])]
    {
        let (summary, given) = recorded(&format!("--cases 40 {sizes}"));
        assert!(given.iter().map(nfa).all(|it| letters(&it) <= most[0] && states(&it) <= most[1]));
        assert_eq!(
            summary["largest"]["states"],
            given.iter().map(|it| states(&nfa(it))).max().unwrap()
        );
        assert!(sizes.is_empty() || given == recorded(&format!("--cases 40 {sizes}")).1);
    }
    Scratch::new()
        .kesu("difftest --cases 1")
        .exits(0)
        .says(Stdout, "--letters and --states raise these");
}

#[test]
fn each_kind_of_question_is_asked_and_its_failure_saved() {
    let (_, given) = recorded("--cases 3 --ask max,k,min,forall");
    let keys = given.iter().map(|it| (it["question"].as_str(), it["k"].is_u64())).unique();
    let (exists, forall) = (Some("exists"), Some("forall"));
    itertools::assert_equal(keys, [(None, false), (exists, true), (forall, false), (forall, true)]);

    for (ask, lie, says) in [
        ("k", "s/:true/:false/", "says no for `"),
        ("forall", "s/:false/:true/", "says yes for `--forall -k"),
        ("min", r#"s/"min":1,/"min":0,/"#, "says 0 for `min`, but the proved answer is 1"),
        ("k", r#"s/"answer":[a-z]*/"answer":1/"#, "whose `answer` is true or false"),
    ] {
        let script = format!(r#"KESU solve --json "$1" | sed '{lie}'"#);
        let (scratch, output) = difftest_against(&script, &format!("--ask {ask}"));
        output.exits(1).says(Stdout, says);
        let report = scratch.kesu("verify 'bad cases' --json").exits(0).report();
        assert_eq!(report["k"].is_u64(), ask != "min");
    }
}

#[test]
#[ignore = "needs Python"]
fn a_mask_that_wraps_at_32_bits_shrinks_to_33_letters() {
    // The solver reads every 32nd letter as one.
    let wrap = r#"python3 -S -c '
import json, sys
instance, bits = json.load(open(sys.argv[1])), {}
for row in instance["nfa"]["transitions"]:
    if row[1] is not None:
        row[1] = bits.setdefault(row[1], len(bits) % 32)
print(json.dumps(instance))' "$1" | KESU solve --json -"#;
    for seed in 0..if crate::common::is_exhaustive() { 3 } else { 1 } {
        let (scratch, output) =
            difftest_against(wrap, &format!("--letters 130 --states 1100 --seed {seed}"));
        let saved = scratch.read(output.exits(1).report()["failure"]["saved"].as_str().unwrap());
        let saved = nfa(&serde_json::from_str(&saved).unwrap());
        assert!(letters(&saved) == 33 && saved.transitions.len() < 70, "seed {seed}");
    }
}

#[test]
fn the_users_own_files_are_put_to_the_solver_in_any_format() {
    let folder = shell_words::quote(project("fixtures/formats").to_str().unwrap()).into_owned();
    let (summary, given) = recorded(&folder);
    assert_eq!([&summary["cases"], &json!(given.len())], [13, 13]);
    assert!(given.iter().all(|instance| instance.as_object().unwrap().len() == 1));
    assert_eq!(recorded(&format!("{folder} --shard 2/3")).0["cases"], 4);
    let turnstile =
        shell_words::quote(project("fixtures/turnstile.mmd").to_str().unwrap()).into_owned();
    let given = recorded(&format!("{turnstile} --final Jammed")).1;
    assert_eq!(given[0]["nfa"]["final"], json!(["Jammed"]));

    let scratch = Scratch::new();
    let lie =
        format!(r#"{} solve --json "$1" | sed 's/"max":2,/"max":1,/'"#, shell_words::quote(KESU));
    scratch.write("solver.sh", lie).write("c/bad.json", "{");
    for (name, regex) in [("one", "ab"), ("two", "abcabc"), ("two-too", "<ε><ε>")] {
        scratch.write(format!("c/{name}.json"), json!({"regex": regex}).to_string());
    }
    let output = scratch.kesu("difftest c --against 'sh solver.sh' --junit r.xml --out o").exits(1);
    output
        .says(Stdout, "4 instances (failed)")
        .says(Stdout, "c/bad.json:1")
        .says(Stdout, "c/two-too.json: the outside solver says 1");
    assert!(scratch.read("r.xml").contains(r#"tests="4" failures="2" errors="1""#));
    let shrunk = scratch.kesu("verify o --json").exits(0).report();
    assert_eq!([&shrunk["letters"], &shrunk["max"]], [1, 2]);
    scratch.kesu("difftest c").exits(2);
    scratch.kesu("difftest c --cases 5").exits(2).says(Stderr, "cannot be used with");
}
