//! The reports that a command owes, one for each instance, however it ends.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use itertools::Itertools;

use super::limits::last_words::{self, Cause};
use super::limits::watchdog;
use super::output::body::Body;
use super::output::console::{self, Ending, Exit};
use super::output::junit::{self, TestCase};
use super::output::progress::Progress;
use super::output::text::{self, counted};
use crate::batch::jobs::NO_CERTIFICATE;
use crate::batch::{Batch, Finished, Job, Work};
use crate::engines::Monitor;
use crate::model::{Doubts, Visible};
use crate::solve::Stop;
use crate::solve::{Outcome, Status};
use crate::system::ending::{Section, lock};

/// How the reports go out.
#[derive(Default)]
pub(super) struct Form {
    pub(super) as_json: bool,
    pub(super) junit: Option<PathBuf>,
    pub(super) is_batch: bool,
    pub(super) reports_on_signals: bool,
    /// The other files in a batch's folders, and the charts among those.
    pub(super) passed_over: usize,
    pub(super) charts: usize,
    /// What else a batch's summary says. With JSON, that goes to standard error.
    pub(super) remarks: Vec<Box<dyn Fn() -> Option<String> + Send + Sync>>,
}

/// For a single instance: the way to report on work that is cut off, once that has something to show.
pub(super) type Interim<T> = OnceLock<Box<dyn Fn(Cause) -> (Outcome, T) + Send + Sync>>;

/// What the end of the command needs of a report.
struct Printed {
    status: Status,
    cases: Vec<TestCase>,
    doubts: Doubts,
}

struct Entry<T> {
    instance: String,
    keeps_certificate: bool,
    /// A result that waits for earlier ones to be printed.
    waiting: Mutex<Option<Box<Finished<T>>>>,
    /// Set once its report is printed.
    outcome: OnceLock<Printed>,
}

/// Nothing allocates under its locks, so last words can read it whatever other threads were doing.
struct Reports<T> {
    form: Form,
    entries: Vec<Entry<T>>,
    has_summed_up: AtomicBool,
    /// For a single instance, what is known of it once it is read, and the bounds since.
    opening: OnceLock<Outcome>,
    monitor: Option<Arc<Monitor>>,
    interim: Arc<Interim<T>>,
}

/// Runs `batch`, and prints each job's report.
pub(super) fn settle<T: Body>(batch: Batch, work: Work<T>, form: Form) -> Ending {
    settle_with_interim(batch, work, form, Arc::default())
}

pub(super) fn settle_with_interim<T: Body>(
    mut batch: Batch,
    work: Work<T>,
    form: Form,
    interim: Arc<Interim<T>>,
) -> Ending {
    batch.settings.monitor =
        (batch.jobs.len() == 1).then(|| Arc::new(Monitor::telling(console::warnings)));
    let jobs = &batch.jobs;
    let entry = |job: &Job| Entry {
        instance: job.source.name(),
        keeps_certificate: job.certificate.is_some(),
        waiting: Mutex::new(None),
        outcome: OnceLock::new(),
    };
    let reports = Arc::new(Reports::<T> {
        form,
        entries: jobs.iter().map(entry).collect(),
        has_summed_up: AtomicBool::new(false),
        opening: OnceLock::new(),
        monitor: batch.settings.monitor.clone(),
        interim,
    });
    let owed = Arc::clone(&reports);
    last_words::prepare(move |cause| owed.abandon(cause));
    watchdog::allow(jobs.len());
    if reports.form.reports_on_signals {
        watchdog::report_on_signals(reports.monitor.clone());
    }

    let work: Work<T> = &|instance, settings| {
        if jobs.len() == 1 {
            let _ = reports.opening.set(Outcome::asking(instance));
        }
        work(instance, settings)
    };
    let progress = Progress::start(jobs.len() as u64, reports.monitor.clone());
    // How many reports are printed, in the order of the jobs.
    let printed: Mutex<io::Result<usize>> = Mutex::new(Ok(0));
    batch.run(work, |place, finished| {
        let result = Some(Box::new(finished));
        *lock(&reports.entries[place].waiting) = result;
        let mut printed = lock(&printed);
        while let Ok(next) = *printed {
            let waiting = reports.entries.get(next).and_then(|entry| lock(&entry.waiting).take());
            let Some(result) = waiting else { return ControlFlow::Continue(()) };
            let enter = || reports.enter(next, &result);
            *printed = progress.pause(next as u64 + 1, enter).map(|()| next + 1);
        }
        ControlFlow::Break(())
    });
    drop(progress);
    printed.into_inner().unwrap_or_else(PoisonError::into_inner)?;
    let _whole = Section::enter();
    Ok(last_words::conclude(reports.close()?, || Ok(()))?)
}

impl<T: Body> Reports<T> {
    fn enter(&self, place: usize, finished: &Finished<T>) -> io::Result<()> {
        let Finished { outcome, body, certificate } = finished;
        let details = || {
            let saved = body
                .saved()
                .iter()
                .map(String::as_str)
                .chain(certificate.as_deref())
                .map(Visible)
                .join(" and ");
            let saved = (!saved.is_empty()).then(|| text::line("saved", saved));
            body.details(outcome).into_iter().chain(saved).collect()
        };
        let sentence = || text::sentence(outcome, &body.headline(outcome));
        let cases = |_| {
            body.cases(outcome)
                .unwrap_or_else(|| vec![TestCase::new(outcome, sentence(), details())])
        };
        let cases = self.form.junit.as_ref().map(cases).unwrap_or_default();
        let entered = Printed { status: outcome.status, cases, doubts: outcome.doubts.clone() };
        let (_whole, name) = (Section::enter(), Visible(&outcome.instance));
        let told = self.monitor.as_ref().and_then(|monitor| monitor.told.get());
        let untold = outcome.warnings.iter().filter(|&warning| Some(warning) != told);
        console::warnings(&outcome.instance, &untold.cloned().collect_vec());
        match outcome.message.as_ref().filter(|_| outcome.status == Status::Error) {
            Some(_) if !outcome.doubts.open.is_empty() => console::doubts(&outcome.doubts),
            Some(message) if message.starts_with(&name.to_string()) => {
                console::error(Visible(message))
            }
            Some(message) => console::error(format_args!("{name}: {}", Visible(message))),
            None => {}
        }
        match outcome.status {
            _ if self.form.as_json => body.print_json(outcome, certificate.as_deref())?,
            Status::Error => {}
            _ if self.form.is_batch => {
                console::line(text::report(outcome, format!("{name}: {}", sentence()), details()))?;
            }
            _ => console::line(body.alone(outcome, details()))?,
        }
        let _ = self.entries[place].outcome.set(entered);
        Ok(())
    }

    /// Reports all that is still owed, as undecided unless it is finished.
    fn abandon(&self, cause: Cause) -> io::Result<Exit> {
        let owed =
            self.entries.iter().enumerate().filter(|(_, entry)| entry.outcome.get().is_none());
        for (place, entry) in owed {
            let waiting = lock(&entry.waiting).take();
            if let Some(result) = waiting {
                self.enter(place, &result)?;
                continue;
            }
            if let Some(report) = self.interim.get() {
                let (mut outcome, body) = report(cause);
                outcome.set_time(watchdog::elapsed());
                self.enter(place, &Finished { outcome, body, certificate: None })?;
                continue;
            }
            let opening = self.opening.get().cloned();
            let mut report = opening.unwrap_or_else(|| Outcome::new(&entry.instance));
            let known = self.monitor.as_ref().map(|monitor| *monitor.known());
            if let Some(known) = known {
                report.set_known(known.letters, known.index);
                report.set_time(watchdog::elapsed());
            }
            report.wanted_memory = matches!(cause, Cause::Memory(_) | Cause::Refused);
            report.had_time = cause != Cause::Time;
            report.note(entry.keeps_certificate.then(|| NO_CERTIFICATE.to_owned()));
            let whose = if self.entries.len() > 1 { "the batch" } else { "the work" };
            report.end(Stop::Undecided, format!("{whose} was cut off: {cause}"));
            if known.is_some_and(|known| known.needs_proof) {
                report.explain_met_bounds();
            }
            self.enter(
                place,
                &Finished { outcome: report, body: T::default(), certificate: None },
            )?;
        }
        self.close()
    }

    fn close(&self) -> io::Result<Exit> {
        let outcomes = || self.entries.iter().filter_map(|entry| entry.outcome.get());
        let statuses = outcomes().map(|outcome| outcome.status).collect_vec();
        let is_first = !self.has_summed_up.swap(true, SeqCst);
        if self.form.is_batch && is_first {
            let remarks = self.form.remarks.iter().filter_map(|remark| remark());
            if self.form.as_json {
                remarks.for_each(|remark| console::aside(format_args!("note: {remark}")));
            } else {
                let summary = summary(&statuses, self.form.passed_over, self.form.charts);
                console::line(std::iter::once(summary).chain(remarks).join("; "))?;
            }
        }
        console::allowance(outcomes().map(|outcome| &outcome.doubts).filter(|_| is_first));
        let exit = statuses.into_iter().map(Exit::of).fold(Exit::Decided, Exit::and);
        let Some(file) = &self.form.junit else { return Ok(exit) };
        let saved = junit::save(file, &outcomes().flat_map(|it| &it.cases).collect_vec());
        Ok(saved
            .inspect_err(|it| console::error(Visible(&it.to_string())))
            .map_or(exit.and(Exit::BadInput), |()| exit))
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
        count => format!("; {} passed over", counted(count, "other file")),
    };
    let charts = match charts {
        0 => String::new(),
        count => {
            format!(", with {} (to read a chart, name its file)", counted(count, "chart"))
        }
    };
    format!("{}{}{others}{charts}", counted(statuses.len(), "instance"), parts.format(""))
}
