//! Fuzzes the parser of guards and actions, and running them: as a drawing's label, and as a script.
#![no_main]

libfuzzer_sys::fuzz_target!(|code: &str| {
    let label = code.replace('\n', "\\n");
    let chart = format!(
        "@startuml\n' kesu: --var n=0\n[*] --> A\nA --> A : a [n < 2] / n++\nA --> A : b {label}\n@enduml"
    );
    kesu_fuzz::file(None, chart.as_bytes());
    let scripted = format!(
        "<scxml><datamodel><data id='n' expr='0'/></datamodel><state id='a'>
         <transition event='e' cond='n != 2'><script><![CDATA[{code}]]></script></transition></state></scxml>"
    );
    kesu_fuzz::file(None, scripted.as_bytes());
});
