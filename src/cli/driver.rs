//! `suite --against`: the user's program, run on one script at a time.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::limits::watchdog;
use super::output::console::Failure;
use crate::model::script::Script;
use crate::model::{Budget, Exhausted, Limits, json};
use crate::plan::suite::result::Suite;
use crate::plan::trial::run::{Miss, Trial};
use crate::solve::Setup;
use crate::system::atomic::write_file;
use crate::system::destination::free_name;
use crate::system::{ExternalCommand, ProcessError, Workspace};

const SCRIPT: &str = "script.json";

pub(super) struct Driver<'a> {
    pub(super) command: &'a ExternalCommand,
    /// For each call.
    pub(super) limits: Limits,
    /// Where to keep the failing scripts, and the files that those must not replace.
    pub(super) out: Option<&'a Path>,
    pub(super) taken: Vec<PathBuf>,
}

impl Driver<'_> {
    fn call(&self, script: &Script) -> Result<Option<Miss>, Failure> {
        watchdog::allow(2);
        let workspace = Workspace::new()?;
        let mut file = BufWriter::new(File::create(workspace.path(SCRIPT))?);
        json::write_line(&mut file, script).and_then(|()| file.flush())?;
        let message = match workspace.run(self.command, SCRIPT, &[], &Budget::new(self.limits)) {
            Ok(output) if output.status.success() => return Ok(None),
            Ok(output) => match output.status.code() {
                Some(code) => format!("it exited with status {code}"),
                None => format!("it crashed ({})", output.status),
            },
            Err(ProcessError::Exhausted(Exhausted::Time)) => {
                format!("it hung, and was stopped after {} s", self.limits.timeout.as_secs_f64())
            }
            Err(ProcessError::Exhausted(cause)) => format!("it was stopped: {cause}"),
            Err(error) => return Err(Failure::usage(error)),
        };
        Ok(Some(Miss { message, output: workspace.last_output() }))
    }

    /// `saved` gets the files that are written.
    pub(super) fn try_suite(
        &self,
        suite: &Suite,
        setup: &Setup,
        saved: &mut Vec<String>,
    ) -> Result<Trial, Failure> {
        let trial = suite.try_with(&mut |script, test| {
            setup.monitor.iter().for_each(|it| it.known().test = Some((test, suite.runs().len())));
            self.call(script)
        })?;
        for (failure, folder) in trial.failures.iter().filter_map(|it| Some((it, self.out?))) {
            let path = free_name(folder, &format!("test-{}", failure.test), self.taken.iter());
            write_file(&path, |out| json::write_line(out, &failure.script))?;
            saved.push(path.to_string_lossy().into_owned());
        }
        Ok(trial)
    }
}
