//! The comparisons. Each prints a Markdown table, and stops if two programs' answers differ.

use std::collections::BTreeMap;
use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::Value;

use crate::context::{Context, LARGE, header, name, proved_checker, size, solve};
use crate::measure::{Measure, command, kesu, median, once};
use crate::{families, kernel, limits, peers, previous, problems, published, suites};

type Section = (&'static str, fn(&Context));

pub const ALL: [Section; 32] = [
    ("families", all_families),
    ("table", table),
    ("scaling", scaling),
    ("formats", formats),
    ("reading", reading),
    ("formulas", formulas),
    ("automata", automata),
    ("cpsat", peers::cpsat),
    ("hard", peers::hard),
    ("race", crate::race::beside_single_engines),
    ("problems", problems::beside_highs),
    ("covers", published::covers),
    ("structured", published::beside_cadical),
    ("outside", published::outside_solver),
    ("shortest", peers::shortest),
    ("why", why),
    ("audit", audit),
    ("large-audits", published::large_audits),
    ("postman", suites::postman),
    ("faults", suites::faults),
    ("suites", suites::certificates),
    ("orders", crate::machines::orders),
    ("exploring", crate::machines::exploring),
    ("breaker", crate::machines::breaker),
    ("growth", crate::growth::commands),
    ("library", crate::growth::library),
    ("stream", crate::programs::stream),
    ("ring", crate::programs::ring),
    ("limits", limits::table),
    ("label", limits::long_label),
    ("previous", previous::beside),
    ("kernel", vector_kernel),
];

fn baseline(runs: usize, name: &str, file: &Path) -> Measure {
    let program = std::env::current_exe().expect("the benchmark's own path");
    median(runs, command(program, &[&"--baseline", &name, &file])).expect("the baseline runs")
}

fn all_families(context: &Context) {
    let generated = [
        ("layered", 40000, 8),
        ("layered", 100, 20),
        ("layered", 100, 24),
        ("slots", 2000, 256),
        ("diamonds", 100, 40),
        ("diamonds", 200, 100),
    ];
    let generated = generated
        .map(|(family, size, sigma)| families::automaton(context.scratch, family, size, sigma));
    header(&["instance", "max", "solve s", "MB", "certify s", "MB"]);
    for file in generated.into_iter().chain(context.files("json")) {
        let solved = solve(3, &file);
        let verified = once(&mut kesu(&[&"verify", &"--json", &"--cross-check", &"0", &file]))
            .expect("kesu runs");
        let certify = match verified.key("status").as_str() {
            Some("verified") => format!("{:.3}", verified.wall),
            status => status.unwrap_or("error").to_owned(),
        };
        let (name, max) = (name(&file), solved.key("max"));
        println!(
            "| {name} | {max} | {:.3} | {:.0} | {certify} | {:.0} |",
            solved.wall, solved.megabytes, verified.megabytes
        );
    }
}

/// The `layered` automaton of this size, and any copy of the same name in the given folders.
fn layered(context: &Context, size: usize, sigma: usize) -> Vec<(&'static str, PathBuf)> {
    let generated = families::automaton(context.scratch, "layered", size, sigma);
    let given = context.files("json").into_iter().find(|file| name(file) == name(&generated));
    [("generated", Some(generated)), ("given", given)]
        .into_iter()
        .filter_map(|(origin, file)| Some((origin, file?)))
        .collect()
}

fn table(context: &Context) {
    header(&[
        "layered-100-20",
        "table s",
        "kesu s",
        "times faster",
        "table MB",
        "kesu MB",
        "times smaller",
    ]);
    for (origin, file) in layered(context, 100, 20) {
        let (theirs, ours) = (baseline(3, "table", &file), solve(11, &file));
        assert_eq!(theirs.key("max"), ours.key("max"));
        print!(
            "| {origin} | {:.2} | {:.3} | {:.0} ",
            theirs.wall,
            ours.wall,
            theirs.wall / ours.wall
        );
        println!(
            "| {:.0} | {:.0} | {:.0} |",
            theirs.megabytes,
            ours.megabytes,
            theirs.megabytes / ours.megabytes
        );
    }
}

fn scaling(context: &Context) {
    header(&["layered, σ = 8", "4,000 s", "40,000 s", "ratio", "4,000 MB", "40,000 MB", "ratio"]);
    for ((origin, small), (_, large)) in
        layered(context, 4000, 8).into_iter().zip(layered(context, 40000, 8))
    {
        let (small, large) = (solve(11, &small), solve(11, &large));
        print!(
            "| {origin} | {:.3} | {:.3} | {:.1} ",
            small.wall,
            large.wall,
            large.wall / small.wall
        );
        println!(
            "| {:.0} | {:.0} | {:.1} |",
            small.megabytes,
            large.megabytes,
            large.megabytes / small.megabytes
        );
    }
}

/// Ten times the input, in each format that has more to it than lines.
fn formats(context: &Context) {
    header(&["input", "100,000 s", "1,000,000 s", "ratio", "100,000 MB", "1,000,000 MB", "ratio"]);
    for (name, format, packer) in [
        ("DOT", "dot", None),
        ("Mermaid", "mmd", None),
        ("PlantUML", "puml", None),
        ("bits", "mata", None),
        ("JFLAP regex", "jff", None),
        ("textbook", "json", None),
        ("DOT in gzip", "dot", Some(("gzip", "gz"))),
        ("DOT in xz", "dot", Some(("xz", "xz"))),
    ] {
        let measure = |size| {
            let mut file = families::in_format(context.scratch, format, size);
            if let Some((program, extension)) = packer {
                once(&mut command(program, &[&"-1", &file]))?;
                file.add_extension(extension);
            }
            // With k = 0 the first word answers, so nearly all the work is reading.
            median(5, kesu(&[&"solve", &"-k", &"0", &file]))
        };
        let Some((small, large)) = measure(100_000).zip(measure(1_000_000)) else { continue };
        println!(
            "| {name} | {:.3} | {:.3} | {:.1} | {:.0} | {:.0} | {:.1} |",
            small.wall,
            large.wall,
            large.wall / small.wall,
            small.megabytes,
            large.megabytes,
            large.megabytes / small.megabytes
        );
    }
}

fn reading(context: &Context) {
    header(&[
        "automata over 500 KB",
        "files",
        "MB",
        "`wc -w` CPU s",
        "kesu CPU s",
        "ratio",
        "worst file",
    ]);
    let given = context.automata.iter().filter(|file| size(file) > LARGE).cloned().collect();
    for (origin, files) in
        [("generated", vec![families::rules(context.scratch, 20000)]), ("given", given)]
    {
        // The two take turns, since the machine's speed drifts.
        let time = |file: &PathBuf| {
            let turn =
                |_| Some((once(&mut command("wc", &[&"-w", file]))?.cpu, solve(1, file).cpu));
            let (mut theirs, mut ours): (Vec<f64>, Vec<f64>) =
                (0..31).map(turn).collect::<Option<_>>()?;
            theirs.sort_by(f64::total_cmp);
            ours.sort_by(f64::total_cmp);
            Some((theirs[15], ours[15]))
        };
        let times: Vec<(f64, f64)> = files.iter().filter_map(time).collect();
        let Some(worst) = times.iter().map(|(theirs, ours)| ours / theirs).reduce(f64::max) else {
            continue;
        };
        let (theirs, ours) =
            times.iter().fold((0.0, 0.0), |sum, time| (sum.0 + time.0, sum.1 + time.1));
        let megabytes = files.iter().map(|file| size(file)).sum::<u64>() as f64 / 1e6;
        println!(
            "| {origin} | {} | {megabytes:.1} | {theirs:.3} | {ours:.3} | {:.2} | {worst:.2} |",
            files.len(),
            ours / theirs
        );
    }
}

fn automata(context: &Context) {
    if context.automata.is_empty() {
        return println!("Skipped: it needs a folder of .mata files.");
    }
    let run = once(kesu(&[&"verify", &"--json"]).args(&context.automata)).expect("kesu runs");
    let reports: Vec<Value> = run.stdout.lines().flat_map(serde_json::from_str).collect();
    let count =
        |holds: &dyn Fn(&Value) -> bool| reports.iter().filter(|report| holds(report)).count();
    let sat_agreed = |report: &Value| {
        let mut engines = report["engines"].as_array().into_iter().flatten();
        report["max"].is_u64() && engines.any(|it| it["name"] == "sat" && it["status"] == "agreed")
    };
    header(&["automata", "verified", "bounded", "`sat` agreed on", "s"]);
    println!(
        "| {} | {} | {} | {} | {:.1} |",
        reports.len(),
        count(&|report| report["status"] == "verified"),
        count(&|report| report["max"].is_u64()),
        count(&sat_agreed),
        run.wall
    );
}

/// Each bounded reading of each model.
fn why(context: &Context) {
    let (mut readings, mut solving, mut explaining) = (0, 0.0, 0.0);
    for (model, labels) in
        itertools::iproduct!(context.files("dot"), ["inputs", "outputs", "pairs"])
    {
        let ask = |command: &str| {
            median(5, kesu(&[&command, &"--json", &model, &"--labels", &labels])).unwrap()
        };
        let solved = ask("solve");
        if solved.key("max").is_u64() {
            (readings, solving, explaining) =
                (readings + 1, solving + solved.wall, explaining + ask("why").wall);
        }
    }
    if readings == 0 {
        return println!("Skipped: it needs a folder of .dot files.");
    }
    header(&["bounded readings", "solve s", "why s", "ratio"]);
    println!("| {readings} | {solving:.3} | {explaining:.3} | {:.1} |", explaining / solving);
}

fn audit(context: &Context) {
    let Some(proved) = proved_checker() else {
        return println!("Skipped: it needs `make -C proofs`.");
    };
    header(&["files", "count", "kesu check s", "kesu-audit s", "ratio", "slowest s"]);
    let [instance, certificate] = ["nfa.json", "cert.json"].map(|it| context.scratch.join(it));
    let sets = [context.automata.clone(), context.files("dot"), context.files("cnf")];
    for (format, files) in ["mata", "dot", "cnf"].into_iter().zip(sets) {
        let (mut count, mut ours, mut theirs, mut slowest) = (0, 0.0, 0.0, 0f64);
        for file in &files {
            let mut verify =
                kesu(&[&"verify", file, &"--cross-check", &"0", &"--cert", &certificate]);
            if !verify.output().expect("kesu runs").status.success() {
                continue;
            }
            let converted = kesu(&[&"convert", file]).output().expect("kesu runs");
            fs::write(&instance, converted.stdout).expect("a scratch file");
            let checkers = [
                kesu(&[&"check", &instance, &certificate]),
                command(&proved, &[&instance, &certificate]),
            ];
            let [check, audit] = checkers.map(|it| median(3, it).expect("the checker runs"));
            assert!(audit.stdout.starts_with("proved: "), "{}", file.display());
            (count, ours, theirs) = (count + 1, ours + check.wall, theirs + audit.wall);
            slowest = slowest.max(audit.wall);
        }
        println!(
            "| {format} | {count} | {ours:.2} | {theirs:.2} | {:.1} | {slowest:.1} |",
            theirs / ours
        );
    }
}

fn formulas(context: &Context) {
    // Formulas whose names agree up to the first `-` are summed: their count, then each program's time.
    let mut groups: BTreeMap<String, (usize, [f64; 3])> = BTreeMap::new();
    let generated = (0..5).map(|seed| families::formula(context.scratch, 200, seed));
    for file in generated.chain(context.files("cnf")) {
        // Neither baseline reads SATLIB's `%` ending.
        let bare = context.scratch.join("bare.cnf");
        let text = fs::read_to_string(&file).unwrap_or_default();
        fs::write(
            &bare,
            text.split_inclusive('\n')
                .take_while(|line| !line.starts_with('%'))
                .collect::<String>(),
        )
        .unwrap();
        let (ours, varisat) = (solve(3, &file), baseline(3, "varisat", &bare));
        let cadical = median(3, command("cadical", &[&"-q", &bare]));
        if varisat.key("answer").is_boolean() {
            assert_eq!(ours.key("answer"), varisat.key("answer"), "{}", file.display());
            let group = groups
                .entry(name(&file).split('-').next().unwrap_or_default().to_owned())
                .or_default();
            let times = [ours.wall, varisat.wall, cadical.map_or(f64::NAN, |cadical| cadical.wall)];
            *group = (group.0 + 1, [0, 1, 2].map(|program| group.1[program] + times[program]));
        }
    }
    header(&["formulas", "files", "kesu s", "varisat s", "ratio", "cadical s", "ratio"]);
    // In the other groups starting the process takes most of the time.
    for (group, (count, [ours, varisat, cadical])) in
        groups.into_iter().filter(|(_, (_, times))| times[0] > 0.1)
    {
        let cadical = if cadical.is_nan() {
            "not installed | ".to_owned()
        } else {
            format!("{cadical:.2} | {:.2}", ours / cadical)
        };
        println!(
            "| {group} | {count} | {ours:.2} | {varisat:.2} | {:.2} | {cadical} |",
            ours / varisat
        );
    }
}

fn vector_kernel(_: &Context) {
    header(&["letters", "portable ns a word", "chosen ns a word", "times faster"]);
    for letters in [16, 20] {
        let tables = [(); 3].map(|()| vec![1; kernel::words(letters)]);
        let inputs =
            [(&tables[0][..], 1 << 2), (&tables[1][..], 1 << 7), (&tables[2][..], 1 << 12)];
        let mut out = tables[0].clone();
        let mut time = |fill: fn(&mut [u64], usize, &[kernel::Input], u64)| {
            let pass = |_| {
                let started = Instant::now();
                out.chunks_mut(1024).enumerate().for_each(|(place, chunk)| {
                    fill(black_box(chunk), 1024 * place, black_box(&inputs), 0)
                });
                started.elapsed().as_nanos() as f64 / out.len() as f64
            };
            (0..2000).map(pass).fold(f64::MAX, f64::min)
        };
        let (portable, chosen) = (time(kernel::fill), time(kernel::fill_fastest));
        println!("| {letters} | {portable:.2} | {chosen:.2} | {:.1} |", portable / chosen);
    }
}
