//! `cargo bench`: kesu against its baselines, as ratios within one run. `docs/performance.md` has the method.

mod baselines;
mod context;
mod families;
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
mod sections;
mod suites;

use std::path::PathBuf;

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
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let args = Args::parse();
    if let [name, file] = &args.baseline[..] {
        return baselines::run(name, file);
    }
    if !args.bench {
        return;
    }
    // `cargo bench` links the tests' Unicode tables into the command, and they slow its start.
    let build = std::process::Command::new(env!("CARGO")).args(["build", "--release"]).status();
    assert!(build.is_ok_and(|status| status.success()), "the command builds");
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let mut context = context::Context::new(scratch.path(), &args.folders);
    (context.cpsat, context.postman) = (args.cpsat.as_deref(), args.postman.as_deref());
    (context.highs, context.previous) = (args.highs.as_deref(), args.previous.as_deref());
    for (name, section) in sections::ALL {
        if args.only.is_empty() || args.only.iter().any(|only| only == name) {
            println!("\n## {name}\n");
            section(&context);
        }
    }
}
