//! What the fuzz targets share. Small limits keep each input quick.

use std::time::Duration;

use kesu::{
    Format, InputError, Instance, Labels, Limits, Options, PlanError, ReadOptions, Status, Syntax,
    Traces,
};

pub fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.timeout, limits.memory) = (Duration::from_millis(50), 4 << 20);
    limits
}

pub fn read_options() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.limits = limits();
    options
}

/// Reads `bytes` in `format`, or with none in whatever format and encoding they seem to be.
pub fn file(format: Option<Format>, bytes: &[u8]) {
    let mut options = read_options();
    options.format = format;
    exercise(Instance::from_bytes("input", bytes, &options));
}

pub fn labelled(format: Format, labels: Labels, bytes: &[u8]) {
    let mut options = read_options();
    (options.format, options.labels) = (Some(format), Some(labels));
    exercise(Instance::from_bytes("input", bytes, &options));
}

/// Reads a drawing under flags that its length picks.
pub fn drawing(format: Format, bytes: &[u8]) {
    use Labels::{Events, Inputs, List, Outputs, Pairs, States, Transitions};
    let (mut options, pick) = (read_options(), bytes.len());
    options.format = Some(format);
    options.labels = Some([Pairs, Inputs, Outputs, List, Events, Transitions, States][pick % 7]);
    match pick % 11 {
        0 => options.initial = vec!["A".into()],
        1 => options.finals = vec!["A".into()],
        2 => options.any = vec!["A".into()],
        3 => options.split = vec![",".into(), "\\n".into()],
        _ => {}
    }
    exercise(Instance::from_bytes("input", bytes, &options));
}

pub fn regex(syntax: Syntax, text: &str) {
    let mut options = read_options();
    options.syntax = Some(syntax);
    exercise(Instance::from_regex(text, &options));
}

/// Whatever is read must verify without a disagreement, and its certificate must hold once it is converted.
fn exercise(read: Result<Instance, InputError>) {
    let instance = match read {
        Ok(instance) => instance,
        Err(error) => return assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    };
    let mut options = Options::default();
    (options.limits, options.cross_check) = (limits(), Duration::from_millis(2));
    let report = kesu::verify(&instance, &options);
    let unmet =
        report.message.as_ref().is_some_and(|message| message.starts_with("the instance expects"));
    assert!(report.status != Status::Failed || unmet, "{:?}", report.message);

    if let (Status::Verified, Some(certificate), Ok(json)) =
        (report.status, report.certificate, instance.to_nfa_json())
    {
        let converted =
            Instance::from_bytes("converted", json.as_bytes(), &ReadOptions::default()).unwrap();
        kesu::check(&converted, &certificate, Limits::default()).unwrap();
    }
}

const CHART: &str = "stateDiagram\n[*] --> A\nA --> B : a\nA --> C : a [g]\nB --> A\nC --> B : [h]\nC --> A : b / x\nB --> [*]";

/// Reads `bytes` as traces, and follows them through a chart.
pub fn traces(bytes: &[u8]) {
    let (mut read, mut options) = (read_options(), Options::default());
    read.labels = Some([Labels::Transitions, Labels::States, Labels::Events][bytes.len() % 3]);
    (read.k, options.limits, options.certify) = (Some(2), limits(), true);
    let instance = Instance::from_bytes("chart", CHART.as_bytes(), &read);
    match instance.map(|it| kesu::coverage(&it, &[Traces::from_bytes("input", bytes)], &options)) {
        Ok(Ok(found)) => assert!(found.percent() <= 100.0),
        Ok(Err(error)) => assert!(
            !matches!(error, PlanError::Rejected(_))
                && !error.to_string().contains(char::is_control)
        ),
        Err(_) => {}
    }
}
