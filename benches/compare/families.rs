//! Generated instances. They are streamed to files, since a child's peak memory starts at this process's.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use itertools::Itertools;

fn create(path: &Path) -> BufWriter<File> {
    BufWriter::new(File::create(path).expect("a file in the temporary folder"))
}

fn write_json(
    path: &Path,
    initial: Range<usize>,
    finals: Range<usize>,
    transitions: impl Iterator<Item = [usize; 3]>,
) {
    let transitions = transitions.format_with(",", |[from, letter, to], out| {
        out(&format_args!("[{from},\"l{letter}\",{to}]"))
    });
    let (initial, finals) = (initial.format(","), finals.format(","));
    write!(
        create(path),
        r#"{{"nfa":{{"initial":[{initial}],"final":[{finals}],"transitions":[{transitions}]}}}}"#
    )
    .unwrap();
}

/// One of three families of automata over `sigma` letters.
///
/// - `layered`: `size` layers of 8 states. Each has 3 transitions to the next layer, and 1 in 50 a loop.
/// - `slots`: one path of `size` steps that each offer 6 letters.
/// - `diamonds`: `size` choices in a row, each between two words of 3 letters.
pub fn automaton(folder: &Path, family: &str, size: usize, sigma: usize) -> PathBuf {
    let path = folder.join(format!("{family}-{size}-{sigma}.json"));
    let mut rng = Rng::with_seed(0);
    match family {
        "layered" => {
            let leaving = |state: usize| {
                let mut targets = vec![state; usize::from(rng.u32(..50) == 0)];
                targets.extend([(); 3].map(|()| state - state % 8 + 8 + rng.usize(..8)));
                targets.into_iter().map(|to| [state, rng.usize(..sigma), to]).collect_vec()
            };
            write_json(&path, 0..8, 8 * size..8 * size + 8, (0..8 * size).flat_map(leaving));
        }
        "slots" => {
            let step = |state| {
                rng.choose_multiple(0..sigma, 6)
                    .into_iter()
                    .map(move |letter| [state, letter, state + 1])
            };
            write_json(&path, 0..1, size..size + 1, (0..size).flat_map(step));
        }
        _ => {
            let arcs =
                (0..size).cartesian_product([(0, 1), (1, 2), (2, 5), (0, 3), (3, 4), (4, 5)]);
            let transitions = arcs
                .map(|(place, (from, to))| [5 * place + from, rng.usize(..sigma), 5 * place + to]);
            write_json(&path, 0..1, 5 * size..5 * size + 1, transitions);
        }
    }
    path
}

/// A `.mata` automaton shaped like a rule set: literal bytes, between loops on all bytes but one.
pub fn rules(folder: &Path, states: usize) -> PathBuf {
    let path = folder.join("rules.mata");
    let (mut out, mut rng) = (create(&path), Rng::with_seed(0));
    writeln!(out, "@NFA-explicit\n%Initial q0\n%Final q{states}").unwrap();
    for state in 0..states {
        let stop = rng.u8(..8);
        let looped = (0..=u8::MAX).filter(|&byte| state % 10 == 0 && byte != stop);
        for (letter, to) in looped.map(|byte| (byte, state)).chain([(rng.u8(..), state + 1)]) {
            writeln!(out, "q{state} {letter} q{to}").unwrap();
        }
    }
    path
}

/// Random 3-SAT a little past the threshold, so mostly unsatisfiable.
pub fn formula(folder: &Path, variables: i32, seed: u64) -> PathBuf {
    let path = folder.join(format!("random{variables}-{seed}.cnf"));
    let (mut out, mut rng, clauses) = (create(&path), Rng::with_seed(seed), variables * 44 / 10);
    writeln!(out, "p cnf {variables} {clauses}").unwrap();
    for _ in 0..clauses {
        let clause = rng
            .choose_multiple(1..=variables, 3)
            .into_iter()
            .map(|it| if rng.bool() { it } else { -it });
        writeln!(out, "{} 0", clause.format(" ")).unwrap();
    }
    path
}

/// An input of about `size` transitions in one of the formats that take more than a line a transition.
pub fn in_format(folder: &Path, format: &str, size: usize) -> PathBuf {
    let path = folder.join(format!("{size}.{format}"));
    let (mut out, mut rng) = (create(&path), Rng::with_seed(0));
    let (head, tail) = match format {
        "dot" => ("digraph { __start0 -> s0\n", "}"),
        "mmd" => ("stateDiagram-v2\n[*] --> s0\n", ""),
        "puml" => ("@startuml\n[*] --> s0\n", "@enduml"),
        "mata" => ("@NFA-bits\n%Initial q0\n%Final !q0 & !q1\n", ""),
        "jff" => ("<structure><type>re</type><expression>", "</expression></structure>"),
        _ => (r#"{"syntax": "textbook", "regex": ""#, r#""}"#),
    };
    write!(out, "{head}").unwrap();
    for step in 0..size / 2 {
        let (a, b, next) = (rng.u8(..4), rng.u8(..4), step + 1);
        match format {
            "dot" => {
                writeln!(out, "{{ edge [label=\"i{a} / o{b}\"] s{step} -> {{ s{step} s{next} }} }}")
            }
            "mmd" | "puml" => {
                writeln!(
                    out,
                    "state s{step} {{\n[*] --> t{step}\n}}\ns{step} --> s{next} : i{a} [o{b}]"
                )
            }
            "mata" => writeln!(out, "q{step} (a{a} | !a{b}) & a1 & !a2 q{next}"),
            _ => write!(out, "({a}+{b})"),
        }
        .unwrap();
    }
    write!(out, "{tail}").unwrap();
    path
}
