//! Logs as people have them: out of order, with lifecycles and strange events, as TSV and as XES.

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Coverage, DoubtName, Instance, Options, PlanError, ReadOptions, Traces};

use crate::common::Scratch;
use crate::common::Stream::Stdout;
use crate::common::plain::{Set, counts, held_by};

fn measure_allowing(
    allow: &[DoubtName],
    regex: &str,
    log: &str,
    set: impl FnOnce(&mut Traces),
) -> Result<Coverage, PlanError> {
    let (mut flags, mut traces) =
        (ReadOptions::default(), Traces::from_bytes("log", log.as_bytes()));
    (flags.k, flags.allow) = (Some(2), allow.to_vec());
    set(&mut traces);
    kesu::coverage(&Instance::from_regex(regex, &flags).unwrap(), &[traces], &Options::default())
}

fn measure(regex: &str, log: &str, set: impl FnOnce(&mut Traces)) -> Result<Coverage, PlanError> {
    measure_allowing(&[], regex, log, set)
}

/// Whether kesu's own reading of the log is `abc`, and its doubts and warnings.
fn reading(log: &str, set: impl Fn(&mut Traces)) -> (bool, String) {
    let doubts = match measure("abc", log, &set) {
        Err(PlanError::Traces(error)) => error.doubts().to_vec(),
        _ => Vec::new(),
    };
    let found =
        measure_allowing(&doubts.iter().map(|doubt| doubt.name).collect_vec(), "abc", log, set)
            .unwrap();
    let mut messages = doubts.into_iter().map(|doubt| doubt.message).chain(found.warnings.clone());
    (found.percent() == 100.0, messages.join("\n"))
}

#[test]
fn a_shuffled_log_holds_what_its_cases_hold_in_time() {
    let rng = &mut Rng::with_seed(0);
    let spellings: [fn(u32) -> String; 5] = [
        |n| format!("{}", i64::from(n) - 20),
        |n| format!("{},5", n * 7),
        |n| format!("2024-03-02T{:02}:{n:02}:00+0{}:00", 8 + n % 3, n % 3),
        |n| format!("{}.{}.2024 9:00", 13 + n % 10, 1 + n / 10),
        |n| {
            format!(
                "3/2/24 {}:{:02} {}",
                (n / 2 + 11) % 12 + 1,
                n % 2,
                ["AM", "PM"][n as usize / 24]
            )
        },
    ];
    for round in 0..300 {
        let (spell, is_xes) = (spellings[round % 5], round % 2 == 0);
        let mut rows = (0..12)
            .map(|_| (rng.u8(..3), rng.char('a'..='f'), rng.u32(..40), rng.u8(..4) > 0))
            .collect_vec();
        rows[0].3 = true;
        rng.shuffle(&mut rows);
        let stage = |is_complete| if is_complete { "COMPLETE" } else { "start" };
        let log = if is_xes {
            let event = |it: &(u8, char, u32, bool)| {
                format!(
                    r#"<event><date key="time:timestamp" value="{}"/><string key="concept:name" value="{}"><string key="concept:name" value="z"/></string><string key="lifecycle:transition" value="{}"/></event>"#,
                    spell(it.2),
                    it.1,
                    stage(it.3)
                )
            };
            let trace = |case| {
                format!(
                    "<trace>{}</trace>",
                    rows.iter().filter(|it| it.0 == case).map(event).join("\n")
                )
            };
            format!(
                r#"<log><global><string key="concept:name" value="z"/></global>{}</log>"#,
                (0..3).map(trace).join("")
            )
        } else {
            let row = |it: &(u8, char, u32, bool)| {
                format!("{};{};{};{}", it.0, it.1, spell(it.2), stage(it.3))
            };
            format!(
                "case;event;Timestamp;lifecycle:transition\n{}",
                rows.iter().map(row).join("\n")
            )
        };
        let in_time = rows.iter().filter(|it| it.3).sorted_by_key(|it| it.2).collect_vec();
        let word =
            |case| in_time.iter().filter(move |it| it.0 == case).map(|it| it.1).collect_vec();
        let held: Set = (0..3).flat_map(|case| held_by(word(case), 2)).collect();
        let found = measure("[abcdef]*", &log, |_| {}).unwrap();
        assert_eq!((found.covered, found.warnings), (counts(&held, 2), vec![]), "{log}");
    }
}

#[test]
fn a_doubt_about_times_keeps_the_files_order_and_names_the_column() {
    for (times, is_sorted, warning) in [
        (["02/02/2024", "01/02/2024", "03/02/2024"], true, ""),
        (["01/02/24", "31/01/24", "02/02/24"], true, ""),
        (["24/02/01", "24/01/31", "24/02/02"], false, "the day or the month"),
        (["01/02/2024", "02/01/2024", "03/03/2024"], false, "the day or the month"),
        (
            ["13/01/2024", "01/13/2024", "01/14/2024"],
            false,
            "`01/13/2024` in the column `Date` at line 3",
        ),
        (["2", "", "3"], false, "at line 3"),
        (["2", "2024-01-01", "3"], false, "at line 3"),
        (["1.000", "999", "1.001"], false, "group thousands"),
        (["2024-01-02", "2024-01-01T00:00Z", "2024-01-03"], true, "taken as UTC"),
    ] {
        let log =
            format!("case;event;Date\n1;b;{}\n1;a;{}\n1;c;{}\n", times[0], times[1], times[2]);
        let (is_read, warnings) = reading(&log, |_| {});
        assert_eq!(
            (is_read, warnings.contains("`Date`")),
            (is_sorted, !warning.is_empty()),
            "{log}{warnings}"
        );
        assert!(warnings.contains(warning), "{warnings}");
        assert_eq!(reading(&log, |it| it.file_order = true), (false, String::new()));
    }
    let log = "case,event,Zeit\n1,b,2024-01-02\n1,a,2024-01-01\n1,c,2024-01-03";
    assert!(reading(log, |_| {}).1.contains("`Zeit` holds dates"));
    assert_eq!(reading(log, |it| it.file_order = true), (false, String::new()));
    assert_eq!(reading(log, |it| it.time = Some("Zeit".into())), (true, String::new()));
    let error = measure("a", log, |it| it.time = Some("Tag".into())).unwrap_err();
    assert!(error.to_string().contains("no column of times is named `Tag`"));
}

#[test]
fn a_lifecycle_with_no_complete_must_be_named() {
    let log = "case,event,Lifecycle\n1,a,begin\n1,a,end\n1,b,end\n1,c,end";
    assert!(reading(log, |_| {}).1.contains("`begin`, `end` but no `complete`"));
    assert_eq!(reading(log, |it| it.lifecycle = Some("end".into())), (true, String::new()));
    assert_eq!(reading(log, |it| it.lifecycle = Some("all".into())), (false, String::new()));
    assert!(
        reading(log, |it| it.lifecycle = Some("done".into()))
            .1
            .contains("no row with a value counts")
    );
}

#[test]
fn a_quote_swallows_no_row() {
    for rows in [
        "1\t\"big\ta\tx\n1\ty\tb\tx\n1\t5\"\tc\tx",
        "1\tx\ta\t\"big\n\n1\ty\tb\n1\ty\tc\tthe \"end",
        "1\t\"big\ta\tthe \"end\n1\ty\tb\tx\n1\ty\tc\t\"",
        "1\t\"two\nlines\"\t\"a\"\t\"and \"\"two\"\"\nmore\"\n1\ty\tb\n1\t\"a\ttab\"\tc\tx",
    ] {
        assert!(reading(&format!("case\t\"who\nelse\"\tevent\tnote\n{rows}"), |_| {}).0, "{rows}");
    }
    let error =
        measure("abc", "case,event,note\n1,a,\"big\n1,b,x\n1,c,the \"end", |_| {}).unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("log:2:1: a quote in this row takes in the rows up to line 4")
    );
}

#[test]
fn bad_xes_gets_its_line_and_no_entity_is_expanded() {
    let event = |name| {
        format!("<trace>\n<event><string key='concept:name' value='{name}'/></event></trace>")
    };
    for (log, message) in [
        (
            format!("<!DOCTYPE log [<!ENTITY e 'a'>]><log>{}</log>", event("&e;")),
            "log:2:1: malformed XML",
        ),
        (format!("<log>{}", event("a")), "cut short"),
        (format!("<log>{}</log>", event("")), "log:2:1: this event has no `concept:name`"),
        ("<log>\n\n<event/></log>".to_owned(), "log:3:1: kesu reads each <event> directly inside"),
        ("<?xml version='1.0'?><WorkflowLog/>".to_owned(), "here is `WorkflowLog`"),
    ] {
        let error = measure("a", &log, |_| {}).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let found = measure("a", &format!("<log><trace/>{}</log>", event("&#97;")), |_| {}).unwrap();
    assert_eq!((found.traces, found.percent()), (2, 100.0));
}

#[test]
fn a_piped_log_is_sorted_in_less_memory_than_it_has_rows() {
    let rows = (0..150_000)
        .rev()
        .map(|time| format!("{},{},{time}\n", time % 7, ["a", "b"][time / 7 % 2]));
    let log = format!("case,event,time\n{}", rows.format(""));
    let output = Scratch::new().pipe(log, "coverage --regex '(ab)*' - -k 2 --memory 5M");
    output.exits(0).says(Stdout, "100% covered").says(Stdout, "put in the order of `time`");
}

#[test]
fn rejections_are_grouped_and_can_be_allowed_or_skipped() {
    let scratch = Scratch::new();
    scratch.write("m.mmd", "stateDiagram\n[*] --> P\nP --> Q : a\nQ --> R : b");
    scratch.write("log", "case,event\n1,b\n2,a\n2,ping\n3,a\n3,ping\n3,b\n4,a");
    let coverage = |flags: &str| scratch.kesu(&format!("coverage m.mmd log -k 1 {flags}"));
    coverage("").exits(1).says(Stdout, 
        "2 × `ping` in `Q`, which allows `b`; first at log:4, step 2 of case `2`\n             1 × `b` in `P`",
    );
    for (allowed, exit) in [("2", 1), ("3", 0), ("74%", 1), ("75%", 0), ("some", 2)] {
        coverage(&format!("--allow-rejected {allowed}")).exits(exit);
    }
    coverage("--skip-unknown")
        .exits(1)
        .says(Stdout, "100% covered")
        .says(Stdout, "2 events that no edge has: `ping`");
}
