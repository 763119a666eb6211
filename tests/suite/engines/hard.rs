//! Generated instances that only a release build settles in time. They need no corpus.

use std::ffi::OsStr;

use serde_json::{Value, json};

use crate::checking::audit::both_accept;
use crate::common::{Scratch, project, run};

/// The instance that a script of `benches/peers` makes of these arguments.
pub fn generated(script: &str, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> String {
    let script = project("benches/peers").join(script);
    run(Scratch::new().command("python3").arg(script).args(arguments), b"").exits(0).stdout
}

/// Verifies `instance` within the limits in `flags`. If that succeeds, both checkers must accept the proof.
pub fn audited(instance: &str, flags: &str) -> Value {
    let scratch = Scratch::new();
    let command = format!("verify a.json --json --cross-check 0 --cert c {flags}");
    let report = scratch.write("a.json", instance).kesu(&command).report();
    if report["status"] == "verified" {
        both_accept(&scratch.path("a.json"), &[], &scratch.path("c"));
    }
    report
}

#[test]
#[ignore = "needs a release build and proofs/kesu-audit"]
fn maxima_that_need_prices() {
    let months = "((Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) [0-9]{2},){1,40}";
    let family = |name: &str| generated("families.py", name.split(' '));
    for (instance, max) in [
        (json!({"regex": months, "syntax": "bytes"}).to_string(), 4),
        (family("diamonds 10000 60"), 207),
        (family("layered 200 56"), 3),
        (family("layered 100 28 2"), 3),
        (family("layered 100 28 4"), 3),
    ] {
        let report = audited(&instance, "--timeout 30 --memory 1G");
        assert_eq!(json!([report["status"], report["max"]]), json!(["verified", max]), "{report}");
    }
}
