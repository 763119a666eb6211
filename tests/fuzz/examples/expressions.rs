//! Fuzzes the parser of guards and actions, and running them.
#![no_main]

libfuzzer_sys::fuzz_target!(|label: &str| {
    let label = label.replace('\n', "\\n");
    let chart = format!(
        "@startuml\n' kesu: --var n=0\n[*] --> A\nA --> A : a [n < 2] / n++\nA --> A : b {label}\n@enduml"
    );
    kesu_fuzz::file(None, chart.as_bytes());
});
