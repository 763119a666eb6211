//! `suite` and `coverage`: their speed, their certificates, and the faults that suites find.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::context::{Context, header, name, proved_checker, size};
use crate::measure::{command, kesu, once};
use crate::peers::{baseline, has_modules, script};

/// The proved checker is run on suites with up to this many feasible sequences.
const AUDITED: u64 = 100_000;

/// Every transition of the largest model, against a minimum-cost flow in OR-Tools.
pub fn postman(context: &Context) {
    let Some(model) = context.files("dot").into_iter().max_by_key(|file| size(file)) else {
        return println!("Skipped: it needs a folder of .dot files.");
    };
    if !has_modules("ortools") {
        return;
    }
    let converted = context.scratch.join("model.json");
    fs::write(&converted, once(&mut kesu(&[&"convert", &model])).unwrap().stdout).unwrap();
    // The two take turns, since the machine's speed drifts.
    let turn = |_| {
        let theirs = once(baseline(context.postman, "postman.py").arg(&converted))
            .expect("the baseline runs");
        let ours = once(&mut kesu(&[
            &"suite",
            &"--json",
            &"--labels",
            &"transitions",
            &"-k",
            &"1",
            &model,
        ]))
        .unwrap();
        assert_eq!(theirs.key("cost"), ours.key("cost"));
        (theirs.key("seconds").as_f64().unwrap_or(f64::NAN), ours.wall)
    };
    let (mut theirs, mut ours): (Vec<f64>, Vec<f64>) = (0..11).map(turn).unzip();
    theirs.sort_by(f64::total_cmp);
    ours.sort_by(f64::total_cmp);
    header(&["model", "OR-Tools s", "kesu s", "ratio"]);
    println!(
        "| {} | {:.3} | {:.3} | {:.2} |",
        name(&model),
        theirs[5],
        ours[5],
        ours[5] / theirs[5]
    );
}

pub fn faults(context: &Context) {
    let models = context.files("dot");
    if models.is_empty() {
        return println!("Skipped: it needs a folder of .dot files.");
    }
    if has_modules("aalpy") {
        print!(
            "{}",
            once(script("faults.py").arg(env!("CARGO_BIN_EXE_kesu")).args(models))
                .expect("Python runs")
                .stdout
        );
    }
}

/// Each model's pairs and transitions, for each k up to 3 that has at most two million sequences.
pub fn certificates(context: &Context) {
    let proved = proved_checker();
    let [instance, certificate] = ["nfa.json", "cert.json"].map(|it| context.scratch.join(it));
    let mut times: [Vec<f64>; 3] = Default::default();
    for (model, labels) in itertools::iproduct!(context.files("dot"), ["pairs", "transitions"]) {
        fs::write(
            &instance,
            once(&mut kesu(&[&"convert", &model, &"--labels", &labels])).unwrap().stdout,
        )
        .unwrap();
        for k in 1..=3 {
            let flags = ["--labels", labels, "--improve", "1", "--json", "-k", &k.to_string()];
            let planned =
                once(kesu(&[&"suite", &model, &"--cert", &certificate]).args(flags)).unwrap();
            let checked = once(kesu(&[&"check", &model, &certificate]).args(&flags[..2])).unwrap();
            assert!(checked.stdout.starts_with("proved: "), "{}", model.display());
            let feasible: u64 = planned
                .key("feasible")
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(|it| it.as_u64())
                .sum();
            if let Some(audit) = proved
                .as_ref()
                .filter(|_| feasible <= AUDITED)
                .and_then(|proved| once(&mut command(proved, &[&instance, &certificate])))
            {
                assert!(audit.stdout.starts_with("proved: "), "{}", model.display());
                times[2].push(audit.wall);
            }
            times[0].push(planned.wall);
            times[1].push(checked.wall);
            if planned.key("letters").as_u64().is_none_or(|letters| letters.pow(k + 1) > 2_000_000)
            {
                break;
            }
        }
    }
    header(&["program", "suites", "s", "slowest s"]);
    for (program, times) in
        ["kesu suite --improve 1", "kesu check", "kesu-audit"].into_iter().zip(times)
    {
        let slowest = times.iter().copied().fold(0.0, f64::max);
        println!(
            "| `{program}` | {} | {:.1} | {slowest:.2} |",
            times.len(),
            times.iter().sum::<f64>()
        );
    }
}

/// A log of the kettle in which `cases` run side by side.
pub fn log(path: &Path, rows: usize, cases: usize) {
    let mut out = BufWriter::new(fs::File::create(path).unwrap());
    writeln!(out, "Case ID,Activity,Time").unwrap();
    for row in 0..rows {
        let event = ["fill", "press", "boil", "cool", "press"][row / cases % 5];
        writeln!(out, "kettle {},{event},{row}", row % cases).unwrap();
    }
}
