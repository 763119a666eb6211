//! The reports that a command owes, one for each instance, however it ends.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use itertools::Itertools;

use super::limits::last_words::{self, Cause};
use super::limits::watchdog;
use super::output::console::{self, Exit, Outcome};
use super::output::core_command;
use super::output::junit::{self, TestCase};
use super::output::progress::Progress;
use super::output::text;
use crate::batch::jobs::{Batch, Job};
use crate::engines::bounds::Monitor;
use crate::model::instance::Instance;
use crate::model::names::Visible;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};
use crate::system::atomic::write_file;
use crate::system::ending::Section;

/// What a command has to show beside the [`Report`].
pub(super) trait Body: Default + Send + 'static {
    fn headline(&self, report: &Report) -> String;

    /// The lines that follow the first, each with its heading.
    fn details(&self, report: &Report) -> Vec<(String, String)>;

    fn print_json(&self, report: &Report) -> std::io::Result<()>;
}

/// The report is all that there is.
impl Body for () {
    fn headline(&self, report: &Report) -> String {
        text::headline(report)
    }

    fn details(&self, report: &Report) -> Vec<(String, String)> {
        text::details(report)
    }

    fn print_json(&self, report: &Report) -> std::io::Result<()> {
        console::json(report)
    }
}

/// How the reports go out.
#[derive(Default)]
pub(super) struct Form {
    pub(super) as_json: bool,
    pub(super) junit: Option<PathBuf>,
    /// For a batch, the other files in its folders, and the charts among those.
    pub(super) passed_over: Option<(usize, usize)>,
    /// What else a batch's summary says. With JSON, that goes to standard error.
    pub(super) remark: Option<Box<dyn Fn() -> Vec<String> + Send + Sync>>,
}

struct Entry<T> {
    instance: String,
    /// A result that waits for earlier ones to be printed.
    waiting: Mutex<Option<Box<(Report, T)>>>,
    /// Set once its report is printed.
    outcome: OnceLock<(Status, Option<TestCase>)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Nothing allocates under its locks, so last words can read it whatever other threads were doing.
struct Ledger<T> {
    form: Form,
    entries: Vec<Entry<T>>,
    has_summed_up: AtomicBool,
    /// For a single instance, what is known of it once it is read, and the bounds since.
    opening: OnceLock<Report>,
    monitor: Option<Arc<Monitor>>,
}

/// Runs `jobs` on up to `threads` threads, and prints each one's report.
pub(super) fn settle<T: Body>(
    batch: Batch<T>,
    jobs: &[Job],
    threads: usize,
    form: Form,
) -> Outcome {
    let entry = |job: &Job| Entry {
        instance: job.source.name(),
        waiting: Mutex::new(None),
        outcome: OnceLock::new(),
    };
    let ledger = Arc::new(Ledger::<T> {
        form,
        entries: jobs.iter().map(entry).collect(),
        has_summed_up: AtomicBool::new(false),
        opening: OnceLock::new(),
        monitor: (jobs.len() == 1).then(Arc::default),
    });
    let owed = Arc::clone(&ledger);
    last_words::prepare(move |cause| owed.abandon(cause));
    watchdog::allow(jobs.len());

    let answer = |instance: &Instance, options: &Options| {
        if jobs.len() == 1 {
            let question = Some(instance.question());
            let _ = ledger
                .opening
                .set(Report { question, ..Report::about(instance, Status::Undecided) });
        }
        (batch.answer)(instance, options)
    };
    let options = Options { monitor: ledger.monitor.clone(), spells_out: false, ..batch.options };
    let Batch { adjust, read, deny_warnings, .. } = batch;
    let batch = Batch { answer: &answer, adjust, options, read, deny_warnings };
    let progress = Progress::start(jobs.len() as u64, ledger.monitor.clone());
    // How many reports are printed, in the order of the jobs.
    let printed: Mutex<io::Result<usize>> = Mutex::new(Ok(0));
    batch.run(jobs, threads, |place, (mut report, body)| {
        report.command = core_command::proof_of_core(&report, &jobs[place].source, &batch.read);
        let result = Some(Box::new((report, body)));
        *lock(&ledger.entries[place].waiting) = result;
        let mut printed = lock(&printed);
        while let Ok(next) = *printed {
            let waiting = ledger.entries.get(next).and_then(|entry| lock(&entry.waiting).take());
            let Some(result) = waiting else { return ControlFlow::Continue(()) };
            let enter = || ledger.enter(next, &result.0, &result.1);
            *printed = progress.pause(next as u64 + 1, enter).map(|()| next + 1);
        }
        ControlFlow::Break(())
    });
    drop(progress);
    printed.into_inner().unwrap_or_else(PoisonError::into_inner)?;
    let _whole = Section::enter();
    Ok(last_words::conclude(ledger.close()?, || Ok(()))?)
}

impl<T: Body> Ledger<T> {
    fn enter(&self, place: usize, report: &Report, body: &T) -> io::Result<()> {
        let case = |_| TestCase::new(report, body.headline(report), body.details(report));
        let outcome = (report.status, self.form.junit.as_ref().map(case));
        let _whole = Section::enter();
        print(report, body, self.form.as_json, self.form.passed_over.is_some())?;
        let _ = self.entries[place].outcome.set(outcome);
        Ok(())
    }

    /// Reports all that is still owed, as undecided unless it is finished.
    fn abandon(&self, cause: Cause) -> io::Result<Exit> {
        let owed =
            self.entries.iter().enumerate().filter(|(_, entry)| entry.outcome.get().is_none());
        for (place, entry) in owed {
            let waiting = lock(&entry.waiting).take();
            if let Some(result) = waiting {
                self.enter(place, &result.0, &result.1)?;
                continue;
            }
            let opening = self.opening.get().cloned();
            let mut report =
                opening.unwrap_or_else(|| Report::new(&entry.instance, Status::Undecided));
            let known = self.monitor.as_ref().map(|monitor| *monitor.known());
            if let Some(known) = known {
                (report.letters, report.bounds) = (known.letters, known.index);
                report.time = watchdog::elapsed();
            }
            report.wanted_memory = cause != Cause::Time;
            let whose = if self.entries.len() > 1 { "the batch" } else { "the work" };
            report.end(Status::Undecided, format!("{whose} was cut off: {cause}"));
            if known.is_some_and(|known| known.needs_proof) {
                report.explain_met_bounds();
            }
            self.enter(place, &report, &T::default())?;
        }
        self.close()
    }

    fn close(&self) -> io::Result<Exit> {
        let outcomes = || self.entries.iter().filter_map(|entry| entry.outcome.get());
        let statuses = outcomes().map(|outcome| outcome.0).collect_vec();
        if let Some((others, charts)) = self.form.passed_over
            && !self.has_summed_up.swap(true, SeqCst)
        {
            let remarks = self.form.remark.iter().flat_map(|remark| remark());
            if self.form.as_json {
                remarks.for_each(|remark| console::aside(format_args!("note: {remark}")));
            } else {
                let summary = summary(&statuses, others, charts);
                console::line(std::iter::once(summary).chain(remarks).join("; "))?;
            }
        }
        let exit = statuses.into_iter().map(Exit::of).fold(Exit::Decided, Exit::and);
        let Some(file) = &self.form.junit else { return Ok(exit) };
        let cases = outcomes().filter_map(|outcome| outcome.1.as_ref()).collect_vec();
        Ok(write_file(file, |out| junit::write(&cases, out)).map_or_else(
            |error| {
                console::error(Visible(&error.to_string()));
                exit.and(Exit::BadInput)
            },
            |()| exit,
        ))
    }
}

fn print(report: &Report, body: &impl Body, as_json: bool, is_batch: bool) -> std::io::Result<()> {
    console::warnings(&report.instance, &report.warnings);
    if let (Status::Error, Some(message)) = (report.status, &report.message) {
        let is_named = message.starts_with(&Visible(&report.instance).to_string());
        let name = if is_named { String::new() } else { format!("{}: ", report.instance) };
        console::error(Visible(&(name + message)));
    }
    match report.status {
        _ if as_json => body.print_json(report),
        Status::Error => Ok(()),
        _ => console::line(text::report(
            report,
            body.headline(report),
            body.details(report),
            is_batch,
        )),
    }
}

fn summary(statuses: &[Status], passed_over: usize, charts: usize) -> String {
    let part = |status| {
        let count = statuses.iter().filter(|&&own| own == status).count();
        let style = Exit::of(status).style();
        let plural = if status == Status::Error && count > 1 { "s" } else { "" };
        (count > 0)
            .then(|| format!(", {style}{count} {}{plural}{style:#}", text::status_name(status)))
    };
    let parts =
        [Status::Verified, Status::Solved, Status::Failed, Status::Error, Status::Undecided]
            .into_iter()
            .filter_map(part);
    let others = match passed_over {
        0 => String::new(),
        count => format!("; {} passed over", text::counted(count, "other file")),
    };
    let charts = match charts {
        0 => String::new(),
        count => {
            format!(", with {} (to read a chart, name its file)", text::counted(count, "chart"))
        }
    };
    format!("{}{}{others}{charts}", text::counted(statuses.len(), "instance"), parts.format(""))
}
