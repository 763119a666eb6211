//! This build against an earlier release, on the inputs of `reading`, `cpsat` and `formulas`.

use std::path::{Path, PathBuf};

use crate::context::{Context, LARGE, header, size};
use crate::families;
use crate::measure::{Measure, command, once};

pub fn beside(context: &Context) {
    let Some(previous) = context.previous else {
        return println!("Skipped: it needs --previous.");
    };
    let (mut large, mut small): (Vec<PathBuf>, Vec<PathBuf>) =
        context.automata.iter().cloned().partition(|file| size(file) > LARGE);
    small.retain(|file| solve(previous, std::slice::from_ref(file)).key("max").is_u64());
    large.push(families::rules(context.scratch, 20000));
    let generated = (0..5).map(|seed| families::formula(context.scratch, 200, seed));
    let formulas: Vec<PathBuf> = generated.chain(context.files("cnf")).collect();

    header(&["work", "earlier s", "now s", "ratio"]);
    let (cpu, wall) = (|it: Measure| it.cpu, |it: Measure| it.wall);
    let row =
        |work: &str, files: &[PathBuf], at_once: usize, runs: usize, time: fn(Measure) -> f64| {
            let [earlier, now] = files.chunks(at_once).fold([0.0; 2], |sums, files| {
                // The two take turns, since the machine's speed drifts.
                let programs = [previous, Path::new(env!("CARGO_BIN_EXE_kesu"))];
                let mut turns: Vec<[f64; 2]> =
                    (0..runs).map(|_| programs.map(|it| time(solve(it, files)))).collect();
                [0, 1].map(|side| {
                    turns.sort_by(|a, b| a[side].total_cmp(&b[side]));
                    sums[side] + turns[runs / 2][side]
                })
            });
            println!("| {work} | {earlier:.3} | {now:.3} | {:.2} |", now / earlier);
        };
    row("`reading`, in CPU time", &large, 1, 61, cpu);
    row("`cpsat`, one process", &small, usize::MAX, 61, wall);
    row("`cpsat`, one process a file", &small, 1, 15, wall);
    row("`formulas`", &formulas, 1, 9, wall);
}

fn solve(program: &Path, files: &[PathBuf]) -> Measure {
    once(command(program, &[&"solve", &"--json", &"--jobs", &"1"]).args(files)).expect("kesu runs")
}
