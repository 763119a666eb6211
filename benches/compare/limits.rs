//! Every command on large inputs, at several limits and under a cap on the address space.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use fastrand::Rng;

use crate::context::{Context, header};
use crate::measure::{command, forget_own_peak, kesu, median, once, wait};
use crate::{families, suites};

/// `--memory` in MiB, `--timeout` in seconds, and the cap in MiB.
const LIMITS: [(u32, f64, Option<u32>); 8] = [
    (16, 4.0, None),
    (100, 4.0, None),
    (400, 4.0, None),
    (2000, 0.2, None),
    (2000, 1.5, None),
    (4000, 10.0, None),
    (200, 4.0, Some(250)),
    (4000, 4.0, Some(120)),
];

/// Each command line, with the files that [`write_inputs`] makes.
const CASES: [&str; 32] = [
    "verify upload.dot --length 500000",
    "verify length.json",
    "verify layered-40000-8.json --cert out/cert.json",
    "verify layered-40000-8.json --forall",
    "verify diamonds-5000-60.json --cert out/cert.json --junit out/junit.xml",
    "verify layered-300-64.json",
    "verify large.cnf",
    "verify large.cnf --sat-solver cadical",
    "solve layered-300-30.json --engine alphabet",
    "solve 1000000.dot",
    "solve 1000000.mmd",
    "solve 1000000.mata",
    "solve 1000000.jff",
    "solve deep.json",
    "solve 1000000.dot layered-300-64.json upload.dot",
    "shortest --regex (a|b)* -k 5000000 --json",
    "shortest --regex (a|b)* -k 50000000 --cert out/cert.json",
    "shortest machine.dot -k 2 --improve 100",
    "why diamonds-5000-60.json",
    "suite machine.dot --labels transitions -k 2 -o out/runs.jsonl",
    "suite layered-40000-8.json -k 6 --json",
    "suite 1000000.dot --labels transitions -k 1 --cert out/cert.json",
    "coverage kettle.mmd log.csv --labels transitions -k 4",
    "check layered-40000-8.json large.cert.json",
    "convert long.dot",
    "convert 1000000.dot",
    "encode diamonds-5000-60.json -k 50",
    "reduce large.cnf --to nfa",
    "draw 1000000.dot -o out/picture.dot",
    "draw machine.dot -o out/picture.svg",
    "draw kettle.mmd --traces log.csv",
    "arches 01 --in 1000000.json",
];

fn create(path: &Path) -> BufWriter<File> {
    BufWriter::new(File::create(path).expect("a scratch file"))
}

/// A chain of 2,000 edges with one label.
fn labelled(path: &Path, label: &str) {
    let mut out = create(path);
    writeln!(out, "digraph {{ __start0 -> s0; edge [label=\"{label}\"]").unwrap();
    (0..2000).for_each(|state| writeln!(out, "s{state} -> s{}", state + 1).unwrap());
    writeln!(out, "}}").unwrap();
}

fn write_inputs(folder: &Path) {
    for name in ["upload.dot", "kettle.mmd"] {
        let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name);
        fs::copy(fixture, folder.join(name)).unwrap();
    }
    let length = r#"{"regex": "(a|b|c|d)*e(a|b)*", "length": 300000}"#;
    fs::write(folder.join("length.json"), length).unwrap();
    let deep = ["(".repeat(900), "[ab]c".repeat(200_000), ")".repeat(900)].concat();
    fs::write(folder.join("deep.json"), format!(r#"{{"syntax": "bytes", "regex": "{deep}"}}"#))
        .unwrap();
    for (family, size, sigma) in
        [("layered", 40000, 8), ("layered", 300, 64), ("layered", 300, 30), ("diamonds", 5000, 60)]
    {
        families::automaton(folder, family, size, sigma);
    }
    for format in ["dot", "mmd", "mata", "jff", "json"] {
        families::in_format(folder, format, 1_000_000);
    }
    fs::rename(families::formula(folder, 100_000, 0), folder.join("large.cnf")).unwrap();
    labelled(&folder.join("long.dot"), &"x".repeat(480_000));
    suites::log(&folder.join("log.csv"), 4_000_000, 500_000);

    let (mut out, mut rng) = (create(&folder.join("machine.dot")), Rng::with_seed(0));
    writeln!(out, "digraph {{ __start0 -> s0").unwrap();
    for (state, input) in itertools::iproduct!(0..600, 0..10) {
        let (to, output) = (rng.u32(..600), rng.u32(..40));
        writeln!(out, "s{state} -> s{to} [label=\"i{input}/o{output}\"]").unwrap();
    }
    writeln!(out, "}}").unwrap();
    let mut certify = kesu(&[&"verify", &"layered-40000-8.json", &"--cert", &"large.cert.json"]);
    once(certify.current_dir(folder));
}

struct Ending {
    status: Option<i32>,
    wall: f64,
    megabytes: f64,
    was_cut_off: bool,
}

/// Output is counted as time but not kept, since a child's peak memory starts at this process's.
fn run(mut command: Command) -> Ending {
    forget_own_peak();
    let started = Instant::now();
    let mut child = command.stderr(Stdio::piped()).spawn().expect("kesu runs");
    let (mut stdout, mut said) = (child.stdout.take().unwrap(), Vec::new());
    stdout.by_ref().take(1 << 12).read_to_end(&mut said).unwrap();
    io::copy(&mut stdout, &mut io::sink()).unwrap();
    child.stderr.take().unwrap().read_to_end(&mut said).unwrap();
    let (status, _, megabytes) = wait(child).expect("kesu ends");
    let was_cut_off = String::from_utf8_lossy(&said).contains("was cut off");
    Ending { status, wall: started.elapsed().as_secs_f64(), megabytes, was_cut_off }
}

pub fn table(context: &Context) {
    let (folder, outputs) = (context.scratch, context.scratch.join("out"));
    write_inputs(folder);
    header(&["command", "decided", "undecided", "by the watchdog", "memory", "time"]);
    for case in CASES {
        let instances = case.split(' ').skip(1).take_while(|word| !word.starts_with('-')).count();
        let instances = if case.starts_with("solve") { instances } else { 1 };
        let (mut counts, mut worst) = ([0; 3], [0f64; 2]);
        for (memory, timeout, cap) in LIMITS {
            let cap = cap.map_or("unlimited".to_owned(), |cap| (cap << 10).to_string());
            let script = format!("ulimit -v {cap}; exec \"$0\" \"$@\"");
            let mut line = command("sh", &[&"-c", &script, &env!("CARGO_BIN_EXE_kesu")]);
            line.args(case.split(' ')).current_dir(folder);
            line.args([format!("--memory={memory}M"), format!("--timeout={timeout}")]);
            let Ending { status, wall, megabytes, was_cut_off } = run(line);
            let place = format!("`{case}` at {memory}M, {timeout} s and a cap of {cap}");
            assert!(matches!(status, Some(0 | 3)), "{place} ends with {status:?}");
            let mut files = fs::read_dir(&outputs).into_iter().flatten().flatten();
            let is_temporary = |file: fs::DirEntry| file.file_name().as_encoded_bytes()[0] == b'.';
            assert!(!files.any(is_temporary), "{place} leaves a file");
            counts[usize::from(status == Some(3))] += 1;
            counts[2] += usize::from(was_cut_off);
            worst[0] = worst[0].max(megabytes / (1.1 * f64::from(memory << 10) / 976.5625 + 30.0));
            worst[1] = worst[1].max(wall / (instances as f64 * (1.1 * timeout + 1.0)));
        }
        let ([decided, undecided, cut], [memory, time]) = (counts, worst);
        let case = case.replace('|', "\\|");
        println!("| `{case}` | {decided} | {undecided} | {cut} | {memory:.2} | {time:.2} |");
    }
}

/// One label of 480 KB on 2,000 edges.
pub fn long_label(context: &Context) {
    let [long, short] = ["long.dot", "short.dot"].map(|name| context.scratch.join(name));
    labelled(&long, &"x".repeat(480_000));
    labelled(&short, "x");
    let time = |command| 1e3 * median(31, command).expect("it runs").wall;
    let [with_long, with_short] = [&long, &short].map(|file| time(kesu(&[&"solve", file])));
    let reading = time(command("wc", &[&"-w", &long]));
    let converted = run(kesu(&[&"convert", &long, &"--memory", &"100M"]));
    assert_eq!(converted.status, Some(0));
    header(&["solve ms", "with a short label ms", "`wc -w` ms", "ratio to both", "convert MB"]);
    println!(
        "| {with_long:.1} | {with_short:.1} | {reading:.1} | {:.2} | {:.0} |",
        with_long / (with_short + reading),
        converted.megabytes
    );
}
