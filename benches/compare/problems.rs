//! kesu against HiGHS, on Hamiltonian paths and covers.

use std::fs;

use crate::context::{Context, header};
use crate::measure::{geometric_mean, kesu, median, once};
use crate::peers::{baseline, has_modules, script};

/// The seconds that each side gets for one instance.
const SECONDS: &str = "10";

/// Arguments for `benches/peers/problems.py`.
const PROBLEMS: [&str; 30] = [
    "hamilton karate",
    "hamilton davis",
    "hamilton lesmis",
    "hamilton mutilated,6",
    "hamilton bipartite,12,14",
    "hamilton hubs,40,0",
    "hamilton hoffman",
    "hamilton tutte",
    "hamilton knight,5,5",
    "hamilton knight,8,8",
    "hamilton cubic,60,1",
    "exact 45,70,0",
    "exact 60,100,0",
    "exact 90,160,1",
    "dominate lesmis 9",
    "dominate lesmis 10",
    "dominate grid,7,7 11",
    "dominate grid,7,7 12",
    "dominate grid,8,8 15",
    "dominate grid,8,8 16",
    "dominate queen,8 4",
    "dominate queen,8 5",
    "dominate cubic,50,0 13",
    "dominate cubic,50,0 14",
    "dominate cube,6 11",
    "dominate cube,6 12",
    "cover 50,60,7,0 8",
    "cover 50,60,7,0 9",
    "cover 80,100,8,1 12",
    "cover 80,100,8,1 13",
];

pub fn beside_highs(context: &Context) {
    if !has_modules("highspy networkx") {
        return;
    }
    header(&["problem", "kesu", "s", "HiGHS", "solver s", "times sooner"]);
    let (file, mut ratios) = (context.scratch.join("problem.json"), Vec::new());
    for problem in PROBLEMS {
        let instance = once(script("problems.py").args(problem.split(' '))).expect("Python runs");
        fs::write(&file, instance.stdout).unwrap();
        let verify =
            kesu(&[&"verify", &"--json", &"--cross-check=0", &"--timeout", &SECONDS, &file]);
        let ours = median(3, verify).expect("kesu runs");
        let theirs = once(baseline(context.highs, "highs.py").arg(&file).arg(SECONDS));
        let theirs = theirs.expect("the HiGHS command runs");
        let answers = [&ours, &theirs].map(|side| side.key("answer").as_bool());
        let seconds = theirs.key("solve_s").as_f64().unwrap_or(f64::NAN);
        let mut ratio = String::new();
        if let [Some(one), Some(other)] = answers {
            assert_eq!(one, other, "{problem}");
            ratios.push(seconds / ours.wall);
            ratio = format!("{:.1}", seconds / ours.wall);
        }
        let [one, other] = answers.map(|it| it.map_or("-", |yes| if yes { "yes" } else { "no" }));
        println!("| {problem} | {one} | {:.3} | {other} | {seconds:.2} | {ratio} |", ours.wall);
    }
    let mean = geometric_mean(&ratios);
    println!(
        "\nBoth decide {}, and kesu is {mean:.1} times sooner as a geometric mean.",
        ratios.len()
    );
}
