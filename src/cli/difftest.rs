//! `kesu difftest`.

use std::num::NonZeroUsize;

use itertools::Itertools;
use serde_json::json;

use super::args::DifftestArgs;
use super::batch::cores;
use super::console::{self, Exit, Outcome};
use super::limits::watchdog;
use super::progress::Progress;
use crate::model::names::Visible;
use crate::solve::options::Options;
use crate::verify::difftest::{self, FailureKind, Judge, Plan};

pub(super) fn run(args: DifftestArgs) -> Outcome {
    // Nothing says that someone's solver can run beside a copy of itself.
    let threads = args
        .jobs
        .map_or_else(|| if args.against.is_some() { 1 } else { cores() }, NonZeroUsize::get);
    let options =
        Options { limits: args.limits.limits(), sat_solver: args.sat_solver, ..Options::default() };
    let plan = Plan { cases: args.cases, seed: args.seed, threads, out: &args.out };
    // The time limit is for each of many steps in a case.
    watchdog::allow(usize::MAX);
    let progress = Progress::start(args.cases, None);
    let outcome = difftest::run(&Judge { options, against: args.against }, &plan, &|done| {
        progress.pause(done, || ())
    })?;
    drop(progress);

    let (exit, status) = match &outcome.finding {
        None => (Exit::Decided, "passed"),
        Some(finding) if finding.failure.kind == FailureKind::Undecided => {
            (Exit::Undecided, "undecided")
        }
        Some(_) => (Exit::Failed, "failed"),
    };
    if args.json {
        let (cases, coverage, failure) = (outcome.cases, outcome.coverage, outcome.finding);
        console::json(
            &json!({"status": status, "seed": args.seed, "cases": cases, "failure": failure, "coverage": coverage}),
        )?;
        return Ok(exit);
    }
    let (style, plural) = (exit.style(), if outcome.cases == 1 { "" } else { "s" });
    let mut lines = vec![format!(
        "{} case{plural} from seed {} ({style}{status}{style:#})",
        outcome.cases, args.seed
    )];
    if let Some(finding) = outcome.finding {
        let replay = ["kesu", "verify", &finding.saved]
            .into_iter()
            .chain(finding.failure.flags.iter().map(String::as_str));
        lines.push(format!(
            "{:<12} {}",
            format!("case {}", finding.case),
            Visible(&finding.failure.message)
        ));
        lines.push(format!("{:<12} {}", "replay", Visible(&shell_words::join(replay))));
    }
    for (heading, items) in outcome.coverage.0 {
        lines.push(format!(
            "{heading:<12} {}",
            items.iter().map(|(item, times)| format!("{item} ×{times}")).format(", ")
        ));
    }
    console::line(lines.join("\n  "))?;
    Ok(exit)
}
