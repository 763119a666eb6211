//! Many instances across cores, together within the memory limit.
//!
//! Each thread gets an equal share of the memory. An instance that wants more is run again, alone.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::RwLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::sources::Source;
use crate::input::error::InputErrorKind;
use crate::input::options::ReadOptions;
use crate::model::budget::Limits;
use crate::model::instance::Instance;
use crate::solve::options::Options;
use crate::solve::report::{Report, Status};
use crate::system::atomic::write_file;

pub(crate) const WARNINGS_DENIED: &str = "there are warnings, which --deny-warnings makes an error";

pub(crate) struct Job {
    pub(crate) source: Source,
    /// Where to keep the certificate.
    pub(crate) certificate: Option<PathBuf>,
}

/// A command's work on one instance: a report, and whatever result the command has beside it.
pub(crate) type Work<'a, T> = &'a (dyn Fn(&Instance, &Options) -> (Report, T) + Sync);

pub(crate) struct Batch<'a, T> {
    pub(crate) answer: Work<'a, T>,
    /// Changes an instance once it is read.
    pub(crate) adjust: &'a (dyn Fn(&mut Instance) + Sync),
    pub(crate) deny_warnings: bool,
    pub(crate) read: ReadOptions,
    pub(crate) options: Options,
}

impl<T: Default + Send> Batch<'_, T> {
    /// Runs `jobs` on up to `threads` threads. `emit` gets each one's place and report, and may end the batch.
    pub(crate) fn run(
        &self,
        jobs: &[Job],
        threads: usize,
        emit: impl Fn(usize, (Report, T)) -> ControlFlow<()> + Sync,
    ) {
        let threads = threads.clamp(1, jobs.len().max(1));
        let next = AtomicUsize::new(0);
        let turns = RwLock::new(());
        let work = || {
            loop {
                let place = next.fetch_add(1, Relaxed);
                let Some(job) = jobs.get(place) else { break };
                if emit(place, self.run_sharing(job, threads, &turns)).is_break() {
                    next.store(jobs.len(), Relaxed);
                }
            }
        };
        std::thread::scope(|scope| {
            // If the system has fewer threads to give, the others do their part.
            (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
    }

    fn run_sharing(&self, job: &Job, threads: usize, turns: &RwLock<()>) -> (Report, T) {
        let Limits { mut timeout, memory } = self.options.limits;
        if threads > 1 && job.source.can_be_read_again() {
            let _beside_others = turns.read();
            let (report, result) =
                self.run_one(job, Limits { timeout, memory: memory / threads as u64 });
            if !(report.wanted_memory && report.status == Status::Undecided)
                || report.time >= timeout
            {
                return (report, result);
            }
            timeout = timeout.saturating_sub(report.time);
        }
        let _alone = turns.write();
        self.run_one(job, Limits { timeout, memory })
    }

    /// Reading counts towards the instance's limits.
    fn run_one(&self, job: &Job, limits: Limits) -> (Report, T) {
        let started = Instant::now();
        let mut result = T::default();
        let mut report = match job.source.read(&ReadOptions { limits, ..self.read.clone() }) {
            Ok(instance) if self.deny_warnings && !instance.warnings.is_empty() => {
                Report::about(&instance, Status::Error)
            }
            Ok(mut instance) => {
                (self.adjust)(&mut instance);
                let limits =
                    Limits { timeout: limits.timeout.saturating_sub(started.elapsed()), ..limits };
                let report;
                (report, result) =
                    (self.answer)(&instance, &Options { limits, ..self.options.clone() });
                report
            }
            Err(error) => {
                let mut report = Report::new(&job.source.name(), Status::Error);
                report.wanted_memory = error.kind() == InputErrorKind::OutOfMemory;
                report.end(
                    if error.is_undecided() { Status::Undecided } else { Status::Error },
                    error.to_string(),
                );
                report
            }
        };
        if self.deny_warnings && !report.warnings.is_empty() {
            report.certificate = None;
            report.end(Status::Error, WARNINGS_DENIED);
        }
        if let Some((certificate, path)) = report.certificate.take().zip(job.certificate.as_ref()) {
            match write_file(path, |out| certificate.write_json(out)) {
                Ok(()) => report.certificate_path = Some(path.to_string_lossy().into_owned()),
                Err(error) => report.end(Status::Error, error.to_string()),
            }
        }
        report.time = started.elapsed();
        (report, result)
    }
}
