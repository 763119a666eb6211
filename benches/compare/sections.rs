//! The comparisons. Each prints a Markdown table, and stops if two programs' answers differ.

use std::collections::BTreeMap;
use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::measure::{Measure, command, kesu, median, once};
use crate::{families, kernel};

pub struct Context<'a> {
    pub scratch: &'a Path,
    pub folders: &'a [PathBuf],
    pub cpsat: Option<&'a str>,
}

type Section = (&'static str, fn(&Context));

pub const ALL: [Section; 8] = [
    ("families", all_families),
    ("table", table),
    ("scaling", scaling),
    ("formats", formats),
    ("reading", reading),
    ("formulas", formulas),
    ("cpsat", cpsat),
    ("kernel", vector_kernel),
];

/// The size in bytes that divides small automata from large ones.
const LARGE: u64 = 500_000;

impl Context<'_> {
    /// The files with this extension in the given folders and below.
    fn files(&self, extension: &str) -> Vec<PathBuf> {
        let (mut found, mut pending) = (Vec::new(), self.folders.to_vec());
        while let Some(path) = pending.pop() {
            match fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => found
                    .extend(path.extension().is_some_and(|own| own == extension).then_some(path)),
            }
        }
        found.sort();
        found
    }
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn solve(runs: usize, file: &Path) -> Measure {
    median(runs, kesu(&[&"solve", &"--json", &file])).expect("kesu runs")
}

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
    header(&["input", "100,000 s", "1,000,000 s", "ratio", "MB", "MB", "ratio"]);
    for (name, format, packer) in [
        ("DOT", "dot", None),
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
    let given = context.files("mata").into_iter().filter(|file| size(file) > LARGE).collect();
    for (origin, files) in
        [("generated", vec![families::rules(context.scratch, 20000)]), ("given", given)]
    {
        let time = |file: &PathBuf| {
            Some((median(11, command("wc", &[&"-w", file]))?.cpu, solve(11, file).cpu))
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

fn cpsat(context: &Context) {
    let Some(words) = context
        .cpsat
        .and_then(|line| shell_words::split(line).ok())
        .filter(|words| !words.is_empty())
    else {
        return println!("Skipped: it needs --cpsat and a folder of .mata files.");
    };
    let (mut finished, mut unfinished, mut theirs, mut apart) = (Vec::new(), 0, 0.0, 0.0);
    for file in context.files("mata").into_iter().filter(|file| size(file) < LARGE) {
        let ours = solve(5, &file);
        if ours.key("max").is_u64() {
            let baseline = once(command(&words[0], &[]).args(&words[1..]).arg(&file).arg("5"))
                .expect("the CP-SAT command runs");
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
