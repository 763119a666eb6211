//! `kesu solve` as it comes, against the best of its engines alone.

use std::fs;

use crate::context::{Context, header};
use crate::measure::{geometric_mean, kesu, median, once};
use crate::peers::{has_modules, script};

/// A generator in `benches/peers`, and its arguments.
const INSTANCES: [(&str, &str); 14] = [
    ("problems.py", "hamilton cubic,80,3"),
    ("problems.py", "hamilton cubic,100,1"),
    ("problems.py", "hamilton tutte"),
    ("problems.py", "dominate cube,6 11"),
    ("problems.py", "exact 75,160,2"),
    ("problems.py", "cover 60,80,7,1 10"),
    ("families.py", "layered 100 28 2"),
    ("families.py", "layered 1000 22 3"),
    ("families.py", "grid 30 29"),
    ("families.py", "diamonds 5000 60"),
    ("families.py", "sums 21 22"),
    ("families.py", "sums 24 24"),
    ("puzzles.py", "pentomino 3 20"),
    ("puzzles.py", "pentomino 4 15"),
];

const ENGINES: [&str; 7] = ["prices", "alphabet", "sat", "swaps", "counters", "beam", "states"];

/// An engine alone gets this many times the best time so far, since a slower one does not matter.
const PATIENCE: f64 = 1.5;

pub fn beside_single_engines(context: &Context) {
    if !has_modules("networkx") {
        return;
    }
    header(&["instance", "all engines, s", "best engine", "s", "ratio"]);
    let (file, mut ratios) = (context.scratch.join("race.json"), Vec::new());
    for (generator, arguments) in INSTANCES {
        let instance = once(script(generator).args(arguments.split(' '))).expect("Python runs");
        fs::write(&file, instance.stdout).unwrap();
        let all = median(3, kesu(&[&"solve", &"--json", &file])).expect("kesu runs");
        let mut best = ("none", all.wall * PATIENCE);
        for engine in ENGINES {
            let seconds = (best.1 * PATIENCE).to_string();
            let alone = || {
                kesu(&[&"solve", &"--json", &"--engine", &engine, &"--timeout", &seconds, &file])
            };
            if once(&mut alone()).is_some_and(|it| it.key("status") == "solved") {
                let wall = median(3, alone()).expect("kesu runs").wall;
                best = if wall < best.1 { (engine, wall) } else { best };
            }
        }
        let ratio = all.wall / best.1;
        ratios.push(ratio);
        println!("| {arguments} | {:.2} | {} | {:.2} | {ratio:.2} |", all.wall, best.0, best.1);
    }
    let mean = geometric_mean(&ratios);
    println!(
        "\nAll engines together take {mean:.2} times as long as the best, as a geometric mean."
    );
}
