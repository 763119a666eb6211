//! Times whole processes.

use std::ffi::OsStr;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;

pub struct Measure {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
    pub stdout: String,
}

impl Measure {
    /// A key of the JSON object that the process printed.
    pub fn key(&self, key: &str) -> Value {
        serde_json::from_str::<Value>(&self.stdout)
            .map_or(Value::Null, |report| report[key].clone())
    }
}

pub fn command(program: impl AsRef<OsStr>, args: &[&dyn AsRef<OsStr>]) -> Command {
    let mut command = Command::new(program);
    command
        .args(args)
        .env("LC_ALL", "C")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    command
}

pub fn kesu(args: &[&dyn AsRef<OsStr>]) -> Command {
    command(env!("CARGO_BIN_EXE_kesu"), args)
}

/// On Linux a child's peak memory starts at this process's own. This lowers that to what is in use now.
pub fn forget_own_peak() {
    const RESET_PEAK: &str = "5";
    let _ = std::fs::write("/proc/self/clear_refs", RESET_PEAK);
}

/// `None` if the program is not installed.
pub fn once(command: &mut Command) -> Option<Measure> {
    forget_own_peak();
    let started = Instant::now();
    let mut child = command.spawn().ok()?;
    let mut stdout = String::new();
    child.stdout.take()?.read_to_string(&mut stdout).ok()?;
    let (_, cpu, megabytes) = wait(child)?;
    Some(Measure { wall: started.elapsed().as_secs_f64(), cpu, megabytes, stdout })
}

/// The exit status, the CPU seconds and the peak megabytes.
#[cfg(unix)]
pub fn wait(child: std::process::Child) -> Option<(Option<i32>, f64, f64)> {
    let wait4::ResUse { status, rusage: used } = wait4::Wait4::wait4(child).ok()?;
    Some((status.code(), (used.utime + used.stime).as_secs_f64(), used.maxrss as f64 / 1e6))
}

#[cfg(not(unix))]
pub fn wait(mut child: std::process::Child) -> Option<(Option<i32>, f64, f64)> {
    child.wait().ok().map(|status| (status.code(), f64::NAN, f64::NAN))
}

/// The run with the median wall time.
pub fn median(runs: usize, mut command: Command) -> Option<Measure> {
    let mut measures: Vec<Measure> =
        (0..runs).map(|_| once(&mut command)).collect::<Option<_>>()?;
    measures.sort_by(|a, b| a.wall.total_cmp(&b.wall));
    Some(measures.swap_remove(runs / 2))
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
