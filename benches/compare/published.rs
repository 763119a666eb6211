//! Benchmarks that other people published: set covers and puzzles, and structured formulas beside CaDiCaL.

use std::fs;
use std::path::{Path, PathBuf};

use crate::context::{Context, header, name, proved_checker, size};
use crate::measure::{Measure, command, geometric_mean, kesu, median, once};
use crate::peers::script;

/// The seconds that each side gets for one instance.
const SECONDS: &str = "10";

/// Each cover's format, its file's name, and the least budget that is known to be enough.
const COVERS: [(&str, &str, &str); 6] = [
    ("steiner", "stn45", "30"),
    ("orlib", "scp41", "38"),
    ("orlib", "scp51", "34"),
    ("orlib", "scp62", "20"),
    ("orlib", "scpcyc06", "60"),
    ("orlib", "scpclr10", "25"),
];

/// The same for a budget that is known to be one set too small.
const TOO_SMALL: (&str, &str, &str) = ("steiner", "stn27", "17");

/// The seconds that both checkers together get for one certificate.
const AUDIT_SECONDS: &str = "20";

/// Arguments for `benches/peers/puzzles.py`.
const PUZZLES: [&str; 3] = [
    "pentomino 3 20",
    "pentomino 6 10",
    "sudoku 8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..",
];

pub fn covers(context: &Context) {
    header(&["instance", "status", "s"]);
    let file = context.scratch.join("published.json");
    let row = |title: &str, instance: Option<Measure>, answer: bool| {
        fs::write(&file, instance.expect("Python runs").stdout).unwrap();
        let verify =
            kesu(&[&"verify", &"--json", &"--cross-check=0", &"--timeout", &SECONDS, &file]);
        let ours = median(3, verify).expect("kesu runs");
        assert_ne!(ours.key("answer"), !answer, "{title}");
        println!("| {title} | {} | {:.2} |", ours.key("status").as_str().unwrap_or("-"), ours.wall);
    };
    let texts = context.files("txt");
    for cover @ (format, stem, budget) in COVERS.into_iter().chain([TOO_SMALL]) {
        if let Some(path) = texts.iter().find(|path| name(path) == stem) {
            let instance = once(script("puzzles.py").arg(format).arg(path).arg(budget));
            row(&format!("{stem}, {budget} sets"), instance, cover != TOO_SMALL);
        }
    }
    for puzzle in PUZZLES {
        row(&format!("{puzzle:.14}"), once(script("puzzles.py").args(puzzle.split(' '))), true);
    }
}

/// `verify` with its default cross-check, on each `.cnf.xz` file, as the SAT competitions hand them out.
pub fn beside_cadical(context: &Context) {
    header(&["formula", "answer", "kesu s", "CaDiCaL s", "ratio"]);
    let mut ratios = Vec::new();
    for file in packed_formulas(context) {
        let bare = context.scratch.join("bare.cnf");
        fs::write(&bare, unpacked(&file)).unwrap();
        // The two take turns, since the machine's speed drifts.
        let mut turns: Vec<[Measure; 2]> = Vec::new();
        for _ in 0..3 {
            let ours = once(&mut kesu(&[&"verify", &"--json", &"--timeout", &SECONDS, &bare]));
            let Some(theirs) = once(&mut command("cadical", &[&"-q", &"-t", &SECONDS, &bare]))
            else {
                return println!("Skipped: it needs cadical.");
            };
            turns.push([ours.expect("kesu runs"), theirs]);
        }
        turns.sort_by(|a, b| (a[0].wall / a[1].wall).total_cmp(&(b[0].wall / b[1].wall)));
        let [ours, theirs] = &turns[1];
        let (answer, title) = (ours.key("answer"), name(Path::new(&name(&file))));
        let said = theirs.stdout.lines().find(|line| line.ends_with("SATISFIABLE"));
        let Some(said) = said else {
            println!("| {title} | {answer} | {:.2} | undecided | |", ours.wall);
            continue;
        };
        assert_ne!(answer, said != "s SATISFIABLE", "{title}");
        let ratio = ours.wall / theirs.wall;
        ratios.push(ratio);
        println!("| {title} | {answer} | {:.2} | {:.2} | {ratio:.2} |", ours.wall, theirs.wall);
    }
    let mean = geometric_mean(&ratios);
    println!("\nWhere CaDiCaL decides, kesu takes {mean:.2} times as long as a geometric mean.");
}

/// `verify` with CaDiCaL as its solver, beside CaDiCaL alone as it writes its proof, on the unsatisfiable ones.
pub fn outside_solver(context: &Context) {
    let [bare, proof] = ["bare.cnf", "bare.lrat"].map(|name| context.scratch.join(name));
    header(&["formula", "kesu with CaDiCaL s", "CaDiCaL s", "ratio"]);
    let mut ratios = Vec::new();
    for file in packed_formulas(context) {
        fs::write(&bare, unpacked(&file)).unwrap();
        let alone =
            once(&mut command("cadical", &[&"-q", &"--lrat", &"-t", &SECONDS, &bare, &proof]));
        let Some(theirs) = alone.filter(|it| it.stdout.contains("UNSATISFIABLE")) else { continue };
        let solver = "cadical --lrat {} {lrat}";
        let ours = once(&mut kesu(&[
            &"verify",
            &"--json",
            &"--cross-check=0",
            &"--sat-solver",
            &solver,
            &bare,
        ]));
        let (ours, title) = (ours.expect("kesu runs"), name(Path::new(&name(&file))));
        assert_eq!(ours.key("answer"), false, "{title}");
        let ratio = ours.wall / theirs.wall;
        ratios.push(ratio);
        println!("| {title} | {:.2} | {:.2} | {ratio:.2} |", ours.wall, theirs.wall);
    }
    if ratios.is_empty() {
        return println!("Skipped: it needs a cadical that has `--lrat`.");
    }
    println!("\nkesu takes {:.2} times as long as a geometric mean.", geometric_mean(&ratios));
}

/// Both checkers on the certificates of the same formulas, which are large where the answer is no.
pub fn large_audits(context: &Context) {
    let Some(proved) = proved_checker() else {
        return println!("Skipped: it needs `make -C proofs`.");
    };
    let second = format!("{} {{source}}", shell_words::quote(&proved.to_string_lossy()));
    let certificate = context.scratch.join("large.cert.json");
    header(&["formula", "certificate MB", "`kesu check` s", "with `kesu-audit` s"]);
    for file in packed_formulas(context) {
        let made = once(&mut kesu(&[
            &"verify",
            &"--json",
            &"--cross-check=0",
            &file,
            &"--cert",
            &certificate,
        ]));
        if made.expect("kesu runs").key("status") != "verified" {
            continue;
        }
        let [alone, both] = [&[][..], &["--second-checker", &second]].map(|flags| {
            let mut check =
                kesu(&[&"check", &"--json", &"--timeout", &AUDIT_SECONDS, &file, &certificate]);
            let checked = once(check.args(flags)).expect("kesu runs");
            match checked.key("status").as_str() {
                Some("verified") => format!("{:.2}", checked.wall),
                Some("undecided") => "undecided".to_owned(),
                _ => panic!("{}: {}", file.display(), checked.stdout),
            }
        });
        let (title, megabytes) = (name(Path::new(&name(&file))), size(&certificate) as f64 / 1e6);
        println!("| {title} | {megabytes:.1} | {alone} | {both} |");
    }
}

fn packed_formulas(context: &Context) -> impl Iterator<Item = PathBuf> {
    context.files("xz").into_iter().filter(|file| name(file).ends_with(".cnf"))
}

/// The formula without SATLIB's `%` ending, which CaDiCaL does not read.
fn unpacked(file: &Path) -> String {
    let reader = lzma_rust2::XzReader::new(fs::File::open(file).expect("the file opens"), true);
    let text = std::io::read_to_string(reader).expect("it is packed text");
    text.split_inclusive('\n').take_while(|line| !line.starts_with('%')).collect()
}
