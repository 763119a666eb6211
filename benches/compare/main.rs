//! `cargo bench`: kesu against its baselines, as ratios within one run. `docs/performance.md` has the method.

mod baselines;
mod context;
mod families;
mod growth;
#[allow(dead_code, unused_imports)]
#[path = "../../src/engines/alphabet/kernel.rs"]
mod kernel;
mod limits;
mod machines;
mod measure;
mod peers;
mod previous;
mod problems;
mod programs;
mod published;
mod race;
mod sections;
mod suites;

use std::path::PathBuf;
use std::process::Command;

use clap::Parser;

#[derive(Parser)]
struct Args {
    /// Folders of instances to measure beside the generated ones, such as a clone of nfa-bench
    folders: Vec<PathBuf>,
    /// Another CP-SAT baseline than peers/cpsat.py. It gets a file and seconds, and prints JSON with `max` and `solve_s`
    #[arg(long, value_name = "CMD")]
    cpsat: Option<String>,
    /// Another baseline than peers/postman.py. It gets a file, and prints JSON with `cost` and `seconds`
    #[arg(long, value_name = "CMD")]
    postman: Option<String>,
    /// Another baseline than peers/highs.py. It gets a file and seconds, and prints JSON with `answer` and `solve_s`
    #[arg(long, value_name = "CMD")]
    highs: Option<String>,
    /// An earlier release's binary, to run beside this one
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    /// Run only these sections
    #[arg(long, value_delimiter = ',', value_parser = sections::ALL.map(|section| section.0))]
    only: Vec<String>,
    /// Be this baseline on one file, so that its time and memory are a process's own
    #[arg(long, hide = true, num_args = 2)]
    baseline: Vec<String>,
    /// Be the process of this one section
    #[arg(long, hide = true)]
    section: Option<String>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let args = Args::parse();
    if let [name, file] = &args.baseline[..] {
        return baselines::run(name, file);
    }
    match &args.section {
        Some(name) => run_section(name, &args),
        None if args.bench => run_all(&args),
        None => {}
    }
}

/// Each section gets a process, so that memory left over from one cannot count in the next.
fn run_all(args: &Args) {
    // `cargo bench` links the tests' Unicode tables into the command, and they slow its start.
    let build = Command::new(env!("CARGO")).args(["build", "--release"]).status();
    assert!(build.is_ok_and(|status| status.success()), "the command builds");
    let program = std::env::current_exe().expect("the benchmark's own path");
    for (name, _) in sections::ALL {
        if args.only.is_empty() || args.only.iter().any(|only| only == name) {
            println!("\n## {name}\n");
            let ended = Command::new(&program)
                .args(["--section", name])
                .args(std::env::args_os().skip(1))
                .status();
            assert!(ended.is_ok_and(|status| status.success()), "the section {name} failed");
        }
    }
}

fn run_section(name: &str, args: &Args) {
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let mut context = context::Context::new(scratch.path(), &args.folders);
    (context.cpsat, context.postman) = (args.cpsat.as_deref(), args.postman.as_deref());
    (context.highs, context.previous) = (args.highs.as_deref(), args.previous.as_deref());
    let (_, section) = sections::ALL.into_iter().find(|it| it.0 == name).expect("a known section");
    section(&context);
}
