//! Calling other people's programs: a solver that reads a stream, and shrinking a long test.

use std::fs;
use std::path::Path;

use itertools::Itertools;

use crate::context::{Context, header, size};
use crate::measure::{kesu, median, once};

/// A solver in Python, started for each case or once for each job.
pub fn stream(context: &Context) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/solver.py");
    let solver = shell_words::join(["python3", &script.to_string_lossy()]);
    let [filed, streamed] = [None, Some("--stream")].map(|flag| {
        let mut command = kesu(&[&"difftest", &"--json", &"--against", &solver]);
        command
            .args(["--cases", "600", "--letters", "6", "--states", "30"])
            .args(flag)
            .current_dir(context.scratch);
        let found = median(3, command).expect("kesu runs");
        assert_eq!(found.key("status"), "passed");
        found.wall
    });
    header(&["a process a case s", "`--stream` s", "times sooner"]);
    println!("| {filed:.2} | {streamed:.2} | {:.1} |", filed / streamed);
}

/// A ring with an event for each state, against a driver that fails near its end.
pub fn ring(context: &Context) {
    header(&["states", "script MB", "peak MB", "s"]);
    let [model, script, driver] =
        ["ring.mmd", "ring.jsonl", "driver.sh"].map(|name| context.scratch.join(name));
    for states in [100, 1000] {
        let edges = (0..states)
            .map(|state| format!("s{state} --> s{} : e{state}\n", (state + 1) % states))
            .join("");
        fs::write(&model, format!("stateDiagram\n[*] --> s0\n{edges}")).unwrap();
        fs::write(&driver, format!(r#"! grep -q '"event":"e{}"' "$1""#, states * 5 / 6)).unwrap();
        once(&mut kesu(&[&"suite", &model, &"-k", &"1", &"--script", &script])).expect("kesu runs");
        let mut command = kesu(&[&"suite", &model, &"-k", &"1", &"--against", &"sh driver.sh"]);
        let found = once(command.current_dir(context.scratch)).expect("kesu runs");
        assert!(found.stdout.starts_with("0 of 1 test passed"), "{}", found.stdout);
        println!(
            "| {states} | {:.1} | {:.0} | {:.2} |",
            size(&script) as f64 / 1e6,
            found.megabytes,
            found.wall
        );
    }
}
