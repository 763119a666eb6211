//! `kesu difftest`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueHint;
use itertools::Itertools;

use crate::cli::differences::{self, Reporter};
use crate::cli::flags::{self, values};
use crate::cli::invocation::Invocation;
use crate::cli::limits::{last_words, watchdog};
use crate::cli::output::console::{Ending, Failure};
use crate::cli::output::progress::Progress;
use crate::cli::workload::Workload;
use crate::difftest::generated::Campaign;
use crate::difftest::outside::PROTOCOL;
use crate::difftest::summary::{FailedCase, Summary, Watcher};
use crate::difftest::{Ask, Handling, Judge, Size, files};
use crate::harness::Trouble;
use crate::system::atomic::check_folder;
use crate::system::ending::Latest;
use crate::system::{ExternalCommand, Section};

#[derive(clap::Args)]
#[command(after_long_help = "\
Examples:
  kesu difftest --cases 10000 --seed 7
  kesu difftest --against 'python3 solver.py {}' --out failures/
  kesu difftest --against ./solver --letters 130 --states 1100 --ask max,k
  kesu difftest --against 'python3 solver.py' --stream --ask max,witness
  kesu difftest corpus/ --against ./solver --junit report.xml")]
pub(super) struct Args {
    /// Files and folders, in place of random instances
    #[arg(value_name = "INSTANCE", conflicts_with_all = ["cases", "seed", "letters", "states", "regex", "save_cases"])]
    instances: Vec<PathBuf>,
    /// How many random instances
    #[arg(long, value_name = "N", default_value = "1000")]
    cases: u64,
    /// The random seed. The same seed and sizes give the same instances
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// The most letters of a random instance
    #[arg(long, value_name = "N", default_value_t = Size::USUAL.letters, value_parser = values::case_size())]
    letters: u32,
    /// The most states of a random instance
    #[arg(long, value_name = "N", default_value_t = Size::USUAL.states, value_parser = values::case_size())]
    states: u32,
    /// The questions for your solver
    #[arg(long, value_name = "WHAT,...", default_value = "max", value_delimiter = ',', value_parser = values::ask())]
    ask: Vec<Ask>,
    /// The folder in which a failing instance is saved
    #[arg(long, value_name = "DIR", default_value = "kesu-failures", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Your solver: it gets an instance's path for {} and prints a JSON object with `max`, `min` or `answer`
    #[arg(long, value_name = "CMD", value_parser = values::command)]
    against: Option<ExternalCommand>,
    /// Count your solver's timeouts, but do not fail on them
    #[arg(long, requires = "against", hide_short_help = true)]
    allow_timeouts: bool,
    /// Keep every random instance in this folder, with its right answer as `expect`
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath, conflicts_with = "regex", hide_short_help = true)]
    save_cases: Option<PathBuf>,
    #[command(flatten)]
    harness: flags::HarnessFlags,
    #[command(flatten)]
    sat: flags::SatFlag,
    #[command(flatten)]
    batch: flags::BatchFlags,
    #[command(flatten)]
    input: flags::InputFlags,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

/// Keeps what last words need, and tells failures as they come.
struct Console {
    summary: Arc<Latest<Summary>>,
    progress: Progress,
}

impl Watcher for Console {
    fn update(&self, summary: &Summary) {
        self.summary.set(summary.clone());
        self.progress.count(summary.cases);
    }

    fn tell(&self, failed: &FailedCase) {
        self.progress.aside(|| differences::tell(failed));
    }
}

pub(super) fn run(mut args: Args, invocation: Invocation) -> Ending {
    let asks_for_word = args.ask.iter().any(|ask| matches!(ask, Ask::Max | Ask::K));
    if args.ask.contains(&Ask::Witness) && !asks_for_word && args.ask.len() > 1 {
        return Err(Failure::usage(
            "--ask witness needs max or k beside it, as in --ask max,witness",
        ));
    }
    // The default folder is needed only if a case fails, and the report stands without it.
    let folders = invocation.has("out").then_some(&args.out).into_iter().chain(&args.save_cases);
    folders.into_iter().try_for_each(|folder| check_folder(folder))?;
    // Nothing says that someone's solver can run beside a copy of itself.
    args.batch.jobs = args.batch.jobs.or(args.against.as_ref().map(|_| NonZeroUsize::MIN));
    let settings = args.sat.settings(None, args.limits.start());
    let program = args.harness.program(args.against.as_ref(), PROTOCOL, settings.limits)?;
    let judge = &Judge::new(settings, program.as_ref(), &args.ask, args.allow_timeouts);

    let has_files = !args.instances.is_empty() || args.input.regex.is_some();
    if !has_files && args.batch.shard.is_some() {
        return Err(Failure::usage("--shard divides instances; for generated cases, vary --seed"));
    }
    let program_files = args.against.iter().flat_map(ExternalCommand::files).collect_vec();
    let workload = Workload::gather(
        &args.instances,
        &args.input,
        &Default::default(),
        &args.batch,
        judge.settings.clone(),
    )
    .with_files(&program_files, &[]);
    let taken = workload.files();
    let batch = workload.into_batch()?.0;

    let reporter = Arc::new(Reporter {
        invocation,
        seed: args.seed,
        as_json: args.batch.json,
        junit: args.batch.junit.clone(),
        reports: has_files.then(|| batch.jobs.iter().map(|_| Latest::new(None)).collect()),
    });
    let summary = Arc::new(Latest::new(Summary::default()));
    let (owed, so_far) = (Arc::clone(&reporter), Arc::clone(&summary));
    last_words::prepare(move |cause| {
        let trouble = Some(Trouble::CutOff(cause.to_string()));
        owed.print(&Summary { trouble, ..Summary::clone(&so_far.get()) })
    });
    watchdog::watch_calls();

    let total = if has_files { batch.jobs.len() as u64 } else { args.cases };
    let watcher = Console { summary, progress: Progress::start(total, None) };
    let handling = Handling {
        out: Some(&args.out),
        taken: &taken,
        shrink: args.harness.shrink,
        watcher: &watcher,
    };
    let summary = match &reporter.reports {
        Some(reports) => files::run(judge, &batch, handling, reports),
        None => {
            let campaign = Campaign {
                cases: args.cases,
                seed: args.seed,
                most: Size { letters: args.letters, states: args.states },
                threads: args.batch.threads(),
                save_cases: args.save_cases.as_deref(),
            };
            campaign.run(judge, handling)
        }
    };
    drop(watcher);
    let _whole = Section::enter();
    Ok(last_words::conclude(reporter.print(&summary)?, || Ok(()))?)
}
