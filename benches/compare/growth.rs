//! What ten times the input costs: every command on the shapes of `benches/peers/shapes.py`, and the library.

use std::fs::{self, File};
use std::hint::black_box;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

use itertools::Itertools;
use kesu::{
    Automaton, Certificate, Factorisation, Instance, Limits, Options, Quantifier, ReadOptions,
    Traces,
};
use serde::Deserialize;

use crate::context::{Context, header};
use crate::measure::{forget_own_peak, kesu, once, wait};
use crate::peers::script;

const FACTOR: usize = 10;

/// Each cost is the least of so many turns.
const TURNS: usize = 3;

/// A job keeps up if it grows by at most these factors, or stays below this cost.
const MOST_GROWTH: Cost = Cost { seconds: 15.0, megabytes: 12.0 };
const TRIFLE: Cost = Cost { seconds: 0.2, megabytes: 100.0 };

#[derive(Deserialize)]
struct Shape {
    name: String,
    size: usize,
    /// Each may end in `< FILE`.
    commands: Vec<String>,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

impl Cost {
    fn least(self, other: Cost) -> Cost {
        Cost {
            seconds: self.seconds.min(other.seconds),
            megabytes: self.megabytes.min(other.megabytes),
        }
    }
}

/// The CPU time and the peak memory of a command line.
fn cost(line: &str, folder: &Path) -> Cost {
    let (words, input) =
        line.split_once(" < ").map_or((line, None), |(words, input)| (words, Some(input)));
    let mut command = kesu(&[]);
    command.args(words.split(' ')).current_dir(folder).stdout(Stdio::null());
    if let Some(input) = input {
        command.stdin(File::open(folder.join(input)).expect("the shape has that file"));
    }
    forget_own_peak();
    let (status, seconds, megabytes) =
        wait(command.spawn().expect("kesu runs")).expect("kesu ends");
    // `arches` exits with 1 for an accepted word that has too few arches.
    let is_decided = status == Some(0) || status == Some(1) && line.starts_with("arches");
    assert!(is_decided, "`{line}` ends with {status:?} in {}", folder.display());
    Cost { seconds, megabytes }
}

pub fn commands(context: &Context) {
    let listed = once(&mut script("shapes.py")).expect("Python runs").stdout;
    header(&[
        "shape",
        "command",
        "CPU s",
        "ten times: CPU s",
        "ratio",
        "MB",
        "ten times: MB",
        "ratio",
    ]);
    let (mut jobs, mut lagging) = (0, Vec::new());
    for line in listed.lines() {
        let Shape { name, size, commands } = serde_json::from_str(line).expect("a shape");
        let folders = [size, FACTOR * size].map(|size| {
            let folder = context.scratch.join(format!("{name}-{size}"));
            fs::create_dir(&folder).unwrap();
            once(script("shapes.py").args([&name, &size.to_string()]).current_dir(&folder));
            folder
        });
        for command in commands {
            // The two sizes take turns, since the machine's speed drifts.
            let turns = (0..TURNS).map(|_| folders.each_ref().map(|it| cost(&command, it)));
            let [small, large] = turns.reduce(|a, b| [a[0].least(b[0]), a[1].least(b[1])]).unwrap();
            let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
            println!(
                "| {name} {size} | `{command}` | {:.3} | {:.3} | {time:.1} | {:.0} | {:.0} | {memory:.1} |",
                small.seconds, large.seconds, small.megabytes, large.megabytes
            );
            jobs += 1;
            if time > MOST_GROWTH.seconds && large.seconds > TRIFLE.seconds
                || memory > MOST_GROWTH.megabytes && large.megabytes > TRIFLE.megabytes
            {
                lagging.push(format!("\n- {name}: `{command}`"));
            }
        }
        folders.iter().for_each(|folder| fs::remove_dir_all(folder).unwrap());
    }
    println!("\n{} of {jobs} jobs do not keep up.\n{}", lagging.len(), lagging.concat());
}

/// The states that the transition for a letter joins, given the letter's number.
type Ends = fn(usize) -> (usize, usize);

/// Each has a letter of its own on each transition.
const AUTOMATA: [(&str, Ends); 3] = [
    ("chain", |number| (number, number + 1)),
    ("fan", |number| (0, number + 1)),
    ("loops", |_| (0, 0)),
];

/// The usual number of letters.
const LETTERS: usize = 5000;

/// The seconds of each of the library's functions.
fn library_times(ends: Ends, letters: usize) -> Vec<(&'static str, f64)> {
    let mut times = Vec::new();
    macro_rules! timed {
        ($name:literal, $work:expr) => {{
            let started = Instant::now();
            let result = black_box($work);
            times.push(($name, started.elapsed().as_secs_f64()));
            result
        }};
    }
    let word = (0..letters).map(|number| format!("e{number}")).collect_vec();
    let (mut read, mut options) = (ReadOptions::default(), Options::default());
    (read.k, read.all_final, read.quantifier) = (Some(1), true, Some(Quantifier::Exists));
    (options.cross_check, options.improve) = (Duration::ZERO, Duration::ZERO);
    options.refuses = kesu::Refuses::Never;

    let instance = timed!("from_automaton", {
        let mut automaton = Automaton::new();
        automaton.initial_state("0");
        for (letter, (from, to)) in word.iter().zip((0..).map(ends)) {
            automaton.transition(from.to_string(), letter, to.to_string());
        }
        Instance::from_automaton(&automaton, &read).unwrap()
    });
    let json = timed!("to_nfa_json", instance.to_nfa_json().unwrap());
    timed!(
        "from_bytes",
        Instance::from_bytes("a.json", json.as_bytes(), &ReadOptions::default()).unwrap()
    );
    timed!("Factorisation::new", Factorisation::new(&word, &word).unwrap());
    timed!("solve", kesu::solve(&instance, &options).answer.unwrap());
    timed!("shortest", kesu::shortest(&instance, &options).answer.unwrap());
    timed!("why", kesu::why(&instance, &options).answer.unwrap());
    timed!("encode", kesu::encode(&instance, 1, Limits::default(), &mut std::io::sink()).unwrap());
    let (certificate, mut bytes) =
        (timed!("verify", kesu::verify(&instance, &options).certificate.unwrap()), Vec::new());
    timed!("write_json", certificate.write_json(&mut bytes).unwrap());
    let certificate = timed!(
        "Certificate::from_bytes",
        Certificate::from_bytes("c", &bytes, Limits::default()).unwrap()
    );
    timed!("check", kesu::check(&instance, &certificate, Limits::default()).unwrap());
    let suite = timed!("suite", kesu::suite(&instance, &options).unwrap());
    let scripts =
        timed!("scripts", suite.scripts().map(|it| serde_json::to_string(&it).unwrap()).join("\n"));
    timed!("Suite::test", suite.test(|_| Ok(())));
    timed!(
        "coverage",
        kesu::coverage(&instance, &[Traces::from_bytes("t.jsonl", scripts.as_bytes())], &options)
            .unwrap()
    );
    times
}

pub fn library(_: &Context) {
    header(&["shape", "function", "s", "ten times: s", "ratio"]);
    for (name, ends) in AUTOMATA {
        let turns = (0..TURNS)
            .map(|_| [LETTERS, FACTOR * LETTERS].map(|it| library_times(ends, it)))
            .collect_vec();
        for (place, (function, _)) in turns[0][0].iter().enumerate() {
            let [small, large] = [0, 1]
                .map(|size| turns.iter().map(|it| it[size][place].1).fold(f64::MAX, f64::min));
            println!(
                "| {name} {LETTERS} | `{function}` | {small:.4} | {large:.4} | {:.1} |",
                large / small
            );
        }
    }
}
