//! From flags to a batch: the instances of a command that reports on each.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::{Output, claim_files};
use super::flags::{self, BatchFlags, CertificateFlags, InputFlags, QuestionFlags};
use super::limits::watchdog;
use super::output::body::Body;
use super::output::console::{Ending, Failure};
use super::output::kind::Kind;
use super::reports::{Form, Interim, settle, settle_with_interim};
use crate::batch::keeping::Keeping;
use crate::batch::sources::{self, Gathered, Shard, Source};
use crate::batch::{Batch, Job, Work};
use crate::engines::Settings;
use crate::input::options::{ReadOptions, Scrutiny};
use crate::model::Limits;
use crate::solve::Outcome;
use crate::system::ExternalCommand;

pub(super) struct Workload {
    pub(super) sources: Vec<Source>,
    pub(super) form: Form,
    /// It has no jobs yet.
    batch: Batch,
    shard: Option<Shard>,
    /// One for each source, or none.
    certificates: Vec<Keeping>,
    /// The other files that each instance reads, and those that are written.
    inputs: Vec<PathBuf>,
    outputs: Vec<Output>,
}

impl Workload {
    fn new(
        sources: Vec<Source>,
        input: &InputFlags,
        question: &QuestionFlags,
        settings: Settings,
    ) -> Self {
        let (read, deny_warnings) =
            (input.read_options(question, settings.limits), input.deny_warnings);
        let batch = Batch { jobs: Vec::new(), threads: 1, deny_warnings, read, settings };
        let (form, shard, certificates, inputs, outputs) = Default::default();
        Workload { sources, form, batch, shard, certificates, inputs, outputs }
    }

    /// The regex if there is one, and otherwise the instances that `paths` name.
    pub(super) fn gather(
        paths: &[PathBuf],
        input: &InputFlags,
        question: &QuestionFlags,
        flags: &BatchFlags,
        settings: Settings,
    ) -> Self {
        let mut workload =
            Workload::new(Vec::from_iter(input.source(None)), input, question, settings);
        let Gathered { sources, passed_over, charts } =
            sources::gather(paths, &workload.batch.read, || watchdog::allow(1));
        workload.sources.extend(sources);
        let is_batch =
            paths.len() > 1 || flags.shard.is_some() || paths.iter().any(|it| it.is_dir());
        let (as_json, junit) = (flags.json, flags.junit.clone());
        workload.form = Form { as_json, junit, is_batch, passed_over, charts, ..Form::default() };
        workload.batch.threads = if is_batch { flags.threads() } else { 1 };
        Workload { shard: flags.shard, ..workload }
    }

    pub(super) fn one(
        source: Source,
        certificate: Option<PathBuf>,
        input: &InputFlags,
        question: &QuestionFlags,
        as_json: bool,
        limits: Limits,
    ) -> Self {
        let workload = Workload::new(
            vec![source],
            input,
            question,
            Settings { limits, ..Settings::default() },
        );
        let form = Form { as_json, ..Form::default() };
        Workload { form, certificates: Vec::from_iter(certificate.map(Keeping::Named)), ..workload }
    }

    pub(super) fn keeping(mut self, flags: &CertificateFlags) -> Result<Self, Failure> {
        if flags.cert.is_some() && self.sources.len() > 1 {
            return Err(Failure::usage(
                "--cert keeps one instance's certificate; for several, use --cert-dir",
            ));
        }
        self.certificates = Vec::from_iter(flags.cert.clone().map(Keeping::Named));
        if let Some(folder) = &flags.cert_dir {
            self.certificates.extend(
                sources::certificate_names(&self.sources)
                    .iter()
                    .map(|it| Keeping::InFolder(folder.join(it))),
            );
        }
        Ok(self)
    }

    pub(super) fn with_files(mut self, inputs: &[PathBuf], outputs: &[Output]) -> Self {
        // Each instance reads them again, which standard input does not allow.
        let again = inputs.iter().filter(|&it| it == Path::new("-") && self.sources.len() > 1);
        self.inputs.extend(inputs.iter().chain(again).cloned());
        self.outputs.extend_from_slice(outputs);
        self
    }

    pub(super) fn with_scrutiny(mut self, scrutiny: Scrutiny) -> Self {
        self.batch.read.scrutiny = scrutiny;
        self
    }

    /// On SIGINT or SIGTERM, the reports that are owed are printed before the command ends.
    pub(super) fn reporting_on_signals(mut self) -> Self {
        self.form.reports_on_signals = true;
        self
    }

    pub(super) fn read_options(&self) -> &ReadOptions {
        &self.batch.read
    }

    /// Lets reading put off a long length, unless a certificate is kept, which must be about that.
    pub(super) fn putting_off_length(mut self) -> Self {
        self.batch.read.puts_off_length = self.certificates.is_empty();
        self
    }

    /// Every file that is read or written.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let inputs = self.sources.iter().filter_map(Source::file).chain(&self.inputs);
        inputs.cloned().chain(self.all_outputs().into_iter().map(|output| output.path)).collect()
    }

    fn all_outputs(&self) -> Vec<Output> {
        let junit = self.form.junit.iter().map(|path| Output::of(path, Kind::Junit));
        let certificates = self.certificates.iter().map(|keeping| match keeping {
            Keeping::Named(path) => Output::of(path, Kind::Certificate),
            Keeping::InFolder(path) => Output { path: path.clone(), kind: None },
        });
        self.outputs.iter().cloned().chain(junit).chain(certificates).collect()
    }

    pub(super) fn into_batch(self) -> Result<(Batch, Form), Failure> {
        let solver: Vec<_> =
            self.batch.settings.sat_solver.iter().flat_map(ExternalCommand::files).collect();
        let inputs =
            self.sources.iter().filter_map(Source::file).chain(&self.inputs).chain(&solver);
        claim_files(inputs, &self.all_outputs())?;
        let mut certificates = self.certificates.into_iter();
        let jobs =
            self.sources.into_iter().map(|source| Job { source, certificate: certificates.next() });
        let own =
            jobs.enumerate().filter(|(place, _)| self.shard.is_none_or(|it| it.holds(*place)));
        Ok((Batch { jobs: own.map(|(_, job)| job).collect(), ..self.batch }, self.form))
    }

    /// Does `work` on each instance, and prints the reports.
    pub(super) fn settle<T: Body>(self, work: Work<T>) -> Ending {
        let (batch, form) = self.into_batch()?;
        settle(batch, work, form)
    }

    /// The same for a `command` that needs a k, and is about some word.
    pub(super) fn settle_with_k<T: Body>(self, command: &'static str, work: Work<T>) -> Ending {
        self.settle_with_interim(command, work, Arc::default())
    }

    /// The same for work that can report when it is cut off.
    pub(super) fn settle_with_interim<T: Body>(
        self,
        command: &'static str,
        work: Work<T>,
        interim: Arc<Interim<T>>,
    ) -> Ending {
        let (batch, form) = self.into_batch()?;
        let work: Work<T> = &|instance, settings| match instance.question().k_for(command) {
            Ok(_) => work(instance, settings),
            Err(misasked) => (Outcome::refusal(instance, flags::advice(misasked)), T::default()),
        };
        settle_with_interim(batch, work, form, interim)
    }
}
