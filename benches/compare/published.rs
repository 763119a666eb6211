//! Benchmarks that other people published: set covers and puzzles, and structured formulas beside CaDiCaL.

use std::fs;
use std::path::Path;

use crate::context::{Context, header, name};
use crate::measure::{Measure, command, kesu, median, once};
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

/// Arguments for `benches/peers/puzzles.py`.
const PUZZLES: [&str; 3] = [
    "pentomino 3 20",
    "pentomino 6 10",
    "sudoku 8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..",
];

pub fn covers(context: &Context) {
    header(&["instance", "status", "s"]);
    let file = context.scratch.join("published.json");
    let row = |title: &str, instance: Option<Measure>| {
        fs::write(&file, instance.expect("Python runs").stdout).unwrap();
        let verify =
            kesu(&[&"verify", &"--json", &"--cross-check=0", &"--timeout", &SECONDS, &file]);
        let ours = median(3, verify).expect("kesu runs");
        assert_ne!(ours.key("answer"), false, "{title}");
        println!("| {title} | {} | {:.2} |", ours.key("status").as_str().unwrap_or("-"), ours.wall);
    };
    let texts = context.files("txt");
    for (format, stem, budget) in COVERS {
        if let Some(path) = texts.iter().find(|path| name(path) == stem) {
            let instance = once(script("puzzles.py").arg(format).arg(path).arg(budget));
            row(&format!("{stem}, {budget} sets"), instance);
        }
    }
    for puzzle in PUZZLES {
        row(&format!("{puzzle:.14}"), once(script("puzzles.py").args(puzzle.split(' '))));
    }
}

/// `verify` with its default cross-check, on each `.cnf.xz` file, as the SAT competitions hand them out.
pub fn beside_cadical(context: &Context) {
    header(&["formula", "answer", "kesu s", "CaDiCaL s", "ratio"]);
    let mut ratios = Vec::new();
    for file in context.files("xz").into_iter().filter(|file| name(file).ends_with(".cnf")) {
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
        ratios.push(ratio.ln());
        println!("| {title} | {answer} | {:.2} | {:.2} | {ratio:.2} |", ours.wall, theirs.wall);
    }
    let mean = (ratios.iter().sum::<f64>() / ratios.len() as f64).exp();
    println!("\nWhere CaDiCaL decides, kesu takes {mean:.2} times as long as a geometric mean.");
}

/// The formula without SATLIB's `%` ending, which CaDiCaL does not read.
fn unpacked(file: &Path) -> String {
    let reader = lzma_rust2::XzReader::new(fs::File::open(file).expect("the file opens"), true);
    let text = std::io::read_to_string(reader).expect("it is packed text");
    text.split_inclusive('\n').take_while(|line| !line.starts_with('%')).collect()
}
