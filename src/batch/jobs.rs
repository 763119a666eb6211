//! Many instances across cores, together within the memory limit.
//!
//! Each thread gets an equal share of the memory. An instance that wants more is run again, alone.

use std::ops::ControlFlow;
use std::sync::RwLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::keeping::Keeping;
use super::sources::Source;
use crate::engines::Settings;
use crate::input::ReadOptions;
use crate::model::{Instance, Limits};
use crate::solve::Stop;
use crate::solve::{Outcome, Status};

pub(crate) const WARNINGS_DENIED: &str = "there are warnings, which --deny-warnings makes an error";

pub(crate) const NO_CERTIFICATE: &str = "no certificate was written";

pub(crate) struct Job {
    pub(crate) source: Source,
    /// Where to keep the certificate.
    pub(crate) certificate: Option<Keeping>,
}

/// A command's work on one instance: an outcome, and whatever result the command has beside it.
pub(crate) type Work<'a, T> = &'a (dyn Fn(&mut Instance, &Settings) -> (Outcome, T) + Sync);

pub(crate) struct Finished<T> {
    pub(crate) outcome: Outcome,
    pub(crate) body: T,
    /// Where the certificate was saved.
    pub(crate) certificate: Option<String>,
}

pub(crate) struct Batch {
    pub(crate) jobs: Vec<Job>,
    /// The most to use.
    pub(crate) threads: usize,
    pub(crate) deny_warnings: bool,
    pub(crate) read: ReadOptions,
    pub(crate) settings: Settings,
}

impl Batch {
    /// `emit` gets each job's place and result, and may end the batch.
    pub(crate) fn run<T: Default>(
        &self,
        work: Work<T>,
        emit: impl Fn(usize, Finished<T>) -> ControlFlow<()> + Sync,
    ) {
        let (jobs, threads) = (&self.jobs, self.threads);
        let threads = threads.clamp(1, jobs.len().max(1));
        let next = AtomicUsize::new(0);
        let turns = RwLock::new(());
        on_threads(threads, || {
            loop {
                let place = next.fetch_add(1, Relaxed);
                let Some(job) = jobs.get(place) else { break };
                if emit(place, self.run_sharing(job, work, threads, &turns)).is_break() {
                    next.store(jobs.len(), Relaxed);
                }
            }
        });
    }

    fn run_sharing<T: Default>(
        &self,
        job: &Job,
        work: Work<T>,
        threads: usize,
        turns: &RwLock<()>,
    ) -> Finished<T> {
        let Limits { mut timeout, memory } = self.settings.limits;
        if threads > 1 && job.source.can_be_read_again() {
            let _beside_others = turns.read();
            let first =
                self.run_one(job, work, Limits { timeout, memory: memory / threads as u64 });
            let wants_more =
                first.outcome.wanted_memory && first.outcome.status == Status::Undecided;
            if !wants_more || first.outcome.time >= timeout {
                return first;
            }
            timeout -= first.outcome.time;
        }
        let _alone = turns.write();
        self.run_one(job, work, Limits { timeout, memory })
    }

    /// Reading counts towards the instance's limits.
    fn run_one<T: Default>(&self, job: &Job, work: Work<T>, limits: Limits) -> Finished<T> {
        let (started, read) = (Instant::now(), ReadOptions { limits, ..self.read.clone() });
        let (mut outcome, body) = match job.source.read(&read) {
            Ok(instance) if self.deny_warnings && !instance.warnings.is_empty() => {
                (Outcome::about(&instance), T::default())
            }
            Ok(mut instance) => {
                let settings = Settings { limits: limits.since(started), ..self.settings.clone() };
                settings.cores.occupy(|| work(&mut instance, &settings))
            }
            Err(error) => {
                let mut outcome = Outcome::new(&job.source.name());
                outcome.refuse(error);
                (outcome, T::default())
            }
        };
        if self.deny_warnings && !outcome.warnings.is_empty() {
            outcome.take_certificate();
            outcome.end(Stop::Error, WARNINGS_DENIED);
        }
        let mut certificate = None;
        if let Some((proof, keeping)) = outcome.take_certificate().zip(job.certificate.as_ref()) {
            match keeping.save(&proof) {
                Ok(path) => certificate = Some(path.to_string_lossy().into_owned()),
                Err(error) => outcome.end(Stop::Error, error),
            }
        }
        if job.certificate.is_some() && certificate.is_none() && outcome.status == Status::Undecided
        {
            outcome.note([NO_CERTIFICATE.to_owned()]);
        }
        outcome.set_time(started.elapsed());
        Finished { outcome, body, certificate }
    }
}

/// Runs `work` on so many threads, this one among them. If the system has fewer, those do it all.
pub(crate) fn on_threads(threads: usize, work: impl Fn() + Sync) {
    std::thread::scope(|scope| {
        (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, &work)));
        work();
    });
}
