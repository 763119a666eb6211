//! Fuzzes the readers of JSON lines and logs, and following what they say through a chart.
#![no_main]

use kesu::{Instance, Labels, Options, PlanError, Traces};

const CHART: &str = "stateDiagram\n[*] --> A\nA --> B : a\nA --> C : a [g]\nB --> A\nC --> B : [h]\nC --> A : b / x\nB --> [*]";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut read, mut options) = (kesu_fuzz::read_options(), Options::default());
    read.labels = Some([Labels::Transitions, Labels::States, Labels::Events][bytes.len() % 3]);
    (read.k, options.limits, options.certify) = (Some(2), kesu_fuzz::limits(), true);
    let instance = Instance::from_bytes("chart", CHART.as_bytes(), &read);
    match instance.map(|it| kesu::coverage(&it, &[Traces::from_bytes("input", bytes)], &options)) {
        Ok(Ok(found)) => assert!(found.percent() <= 100.0),
        Ok(Err(error)) => assert!(
            !matches!(error, PlanError::Rejected(_))
                && !error.to_string().contains(char::is_control)
        ),
        Err(_) => {}
    }
});
