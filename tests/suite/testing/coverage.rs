//! `kesu coverage`: against plain search, over logs as people save them, and as a gate.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use kesu::{Coverage, Instance, Labels, Options, PlanError, ReadOptions, Traces};
use serde_json::json;

use crate::common::Stream::{Stderr, Stdout};
use crate::common::plain::{Set, Small, counts, held_by};
use crate::common::{Scratch, place_of_mark, read};

fn word(rng: &mut Rng, most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| rng.char('a'..='c')).collect()
}

fn lines(words: &[String]) -> Traces {
    let line = |word: &String| json!(word.chars().collect_vec()).to_string();
    Traces::from_bytes("runs", words.iter().map(line).join("\n").as_bytes())
}

#[test]
fn covered_and_rejected_are_those_of_plain_search() {
    let rng = &mut Rng::with_seed(0);
    for _ in 0..600 {
        let (small, k, mut flags, mut options) =
            (Small::random(rng), rng.usize(1..=3), ReadOptions::default(), Options::default());
        (flags.k, options.missing, options.certify) = (Some(k as u64), 100, true);
        let mut words =
            (0..40).map(|_| word(rng, 9)).filter(|it| small.may_begin(it)).take(6).collect_vec();
        words.push(word(rng, 3) + "a");
        let found =
            kesu::coverage(&read(&small.json(), &flags), &[lines(&words)], &options).unwrap();

        let held: Set = words
            .iter()
            .filter(|it| small.may_begin(it))
            .flat_map(|it| held_by(it.chars(), k))
            .collect();
        let missing = found.missing.iter().map(|it| it.concat()).collect_vec();
        assert!(missing.is_sorted_by_key(String::len));
        assert_eq!(found.covered, counts(&held, k), "{} {words:?}", small.json());
        assert_eq!(Set::from_iter(missing), &(&small.feasible(k) - &held) - &held_by([], k));
        let leaves = |word: &String| (1..=word.len()).find(|&end| !small.may_begin(&word[..end]));
        let rejected =
            words.iter().zip(1..).filter_map(|(word, run)| Some((run, leaves(word)? as u64)));
        itertools::assert_equal(found.rejected.iter().map(|it| (it.run, it.step)), rejected);
    }
}

/// Each transition has an output of its own, so one word of inputs can fit runs with different letters.
#[test]
fn where_several_runs_fit_only_what_they_all_hold_counts() {
    let (rng, mut doubtful) = (&mut Rng::with_seed(1), 0);
    for _ in 0..600 {
        let mut small = Small::random(rng);
        small.finals = (0..5).collect();
        let outputs = small
            .transitions
            .iter()
            .zip('p'..)
            .unique_by(|it| (it.0.0, it.0.1.ok_or(it.1), it.0.2))
            .collect_vec();
        let labelled = outputs.iter().map(|&(&(from, input, to), output)| {
            json!([from, format!("{}/{output}", input.unwrap_or(' ')), to])
        });
        let edges = labelled
            .map(|it| format!("{} --> {} : {}\n", it[0], it[2], it[1].as_str().unwrap()))
            .join("");
        let starts = small.initial.iter().map(|state| format!("[*] --> {state}\n")).join("");
        let (chart, trace, mut flags) =
            (format!("stateDiagram\n{starts}{edges}"), word(rng, 5), ReadOptions::default());
        (flags.k, flags.labels) = (Some(2), Some(Labels::Outputs));
        let instance = Instance::from_bytes("a", chart.as_bytes(), &flags).unwrap();
        let found =
            kesu::coverage(&instance, &[lines(std::slice::from_ref(&trace))], &Options::default())
                .unwrap();

        // Whether some run fits the trace and lacks `sequence`. An edge with no event may go unmentioned.
        let is_avoided = |sequence: &str| {
            let mut pending = small.initial.iter().map(|&state| (state, 0, 0)).collect_vec();
            let mut seen = BTreeSet::new();
            while let Some((state, read, held)) = pending.pop() {
                if held < sequence.len() && seen.insert((state, read, held)) {
                    let fits = |input: char| trace[read..].starts_with(input);
                    for &(edge, output) in
                        outputs.iter().filter(|it| it.0.0 == state && it.0.1.is_none_or(fits))
                    {
                        let is_next = sequence[held..].starts_with(output);
                        pending.push((
                            edge.2,
                            read + usize::from(edge.1.is_some()),
                            held + usize::from(is_next),
                        ));
                    }
                }
            }
            seen.iter().any(|it| it.1 == trace.len())
        };
        let fits = is_avoided("z");
        let all = held_by(outputs.iter().chain(&outputs).map(|it| it.1), 2);
        let certain: Set = all.into_iter().filter(|it| fits && !is_avoided(it)).collect();
        assert_eq!(
            (found.rejected.is_empty(), &found.covered),
            (fits, &counts(&certain, 2)),
            "{chart}{trace}"
        );
        doubtful +=
            usize::from(found.notes.iter().any(|note| note.contains("only what is certain")));
    }
    assert!(doubtful > 50, "{doubtful}");
}

const DOOR: &str = "stateDiagram\n[*] --> shut\nshut --> c : push\nstate c2 <<choice>>\nc --> ajar : [free]\nc --> shut : [löcked]\n\
    ajar --> shut : pull, hard / creak\najar --> [*]";

fn measure(name: &str, bytes: &[u8]) -> Result<Coverage, PlanError> {
    let mut flags = ReadOptions::default();
    (flags.k, flags.labels) = (Some(1), Some(Labels::Transitions));
    let instance = Instance::from_bytes("door", DOOR.as_bytes(), &flags).unwrap();
    kesu::coverage(&instance, &[Traces::from_bytes(name, bytes)], &Options::default())
}

#[test]
fn an_item_fits_by_label_then_event_then_letter() {
    for (trace, covered) in [
        (r#"["push", "[free]", "pull, hard / creak"]"#, 3),
        (r#"["push", "pull, hard"]"#, 3),
        (r#"["shut -> c: push", "c -> shut: [löcked]"]"#, 2),
        (r#"["push", "push"]"#, 2),
        (r#"["push", "[free]", null]"#, 2),
        (r#"{"name": "t", "steps": [["shut", "push", "c"]]}"#, 1),
    ] {
        let found = measure("a", trace.as_bytes()).unwrap();
        assert_eq!((&found.covered[..], &found.rejected[..]), (&[covered][..], &[][..]), "{trace}");
    }
    let found = measure(
        "a",
        b"\n[\"push\"]\n[\"push\", \"kick\"]\n{\"steps\": [[\"c\", \"push\", \"c\"]]}",
    )
    .unwrap();
    assert_eq!(
        json!(found.rejected),
        json!([
            {"run": 2, "step": 2, "file": "a", "line": 3, "found": "kick", "states": ["c"], "allowed": ["[free]", "[löcked]", "pull, hard/creak", "push"]},
            {"run": 3, "step": 1, "file": "a", "line": 4, "found": "c", "states": ["shut"], "allowed": ["shut"]},
        ])
    );
}

const LOG: &str = "Time,Case ID,Activity\n1,x,push\n2,y,push\n3,y,[löcked]\n4,x,\"pull, hard\"\n";

#[test]
fn a_log_reads_the_same_however_it_is_saved() {
    let with =
        |separator: &str| LOG.replace(',', separator).replace(&format!("{separator} "), ", ");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect_vec();
    let texts = [
        with(";"),
        with("\t").replace('"', ""),
        format!("\u{feff}{}", LOG.replace('\n', "\r\n")),
        LOG.replace('\n', "\r"),
        LOG.replace('\n', "\n,,\n\n"),
        format!("sep=;\n{}", with(";")),
        format!("[Export] of \"doors,,\n\n{LOG}{}", LOG.lines().next().unwrap()),
        LOG.replace("Case ID,Activity", "case:concept:name , concept:name")
            .replace("Time,", "Note,")
            .replace("2,", "\"two\nlines\",")
            .trim()
            .to_owned(),
    ];
    let mut saved = texts.map(String::into_bytes).to_vec();
    saved.extend([
        utf16(&format!("\u{feff}{}", with("\t")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{LOG}"), u16::to_be_bytes),
    ]);
    saved.extend([crate::inputs::encodings::gzip(LOG.as_bytes())]);
    for bytes in saved {
        let found = measure("log.csv", &bytes).unwrap();
        assert_eq!(
            (found.traces, found.percent()),
            (2, 100.0),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_bad_row_gets_its_place_and_cause() {
    for (marked, cause) in [
        (format!("{LOG}‸5,x,pull, hard"), "needs quotes"),
        (format!("{LOG}‸5,,push"), "nothing in the column `Case ID`"),
        (format!("{LOG}‸5,x"), "nothing in the column `Activity`"),
        (format!("{LOG}‸5,x,\"push\n6,x,push"), "never closed"),
        (
            "Doors\n‸order,Activity\n1,push".to_owned(),
            "`--case COLUMN`; this line has `order`, `Activity`",
        ),
        ("[\"push\"]\n[\"push\", ‸]".to_owned(), "each line is one trace"),
        ("{\"run\": 1‸}".to_owned(), "missing field `steps`"),
    ] {
        let Err(PlanError::Traces(error)) = measure("a", marked.replace('‸', "").as_bytes())
        else {
            panic!("{marked}")
        };
        assert!(
            error.position() == Some(place_of_mark(&marked)) && error.to_string().contains(cause),
            "{marked}: {error}"
        );
    }
    let latin1 = LOG.chars().map(|c| c as u8).collect_vec();
    assert!(
        measure("a", &latin1)
            .unwrap_err()
            .to_string()
            .starts_with("a:4:7: these bytes are not UTF-8")
    );
    assert!(
        measure("a.xlsx", b"PK\x03\x04").unwrap_err().to_string().contains("save the sheet as CSV")
    );
}

#[test]
fn the_command_is_a_gate_and_certifies_only_accepted_runs() {
    let scratch = Scratch::new();
    scratch
        .write("some.csv", "order;step\n7;a\n7;b\n")
        .write("early", "[\"a\", \"c\"]")
        .write("whole", "[\"a\", \"c\", \"a\"]");
    let coverage = |rest: &str| {
        scratch.kesu(&format!(
            "coverage --regex 'a(b|ca)' -k 1 --case order --event step some.csv {rest}"
        ))
    };
    coverage("--fail-under 66.6")
        .exits(0)
        .says(Stdout, "66.6% covered: 2 of 3")
        .says(Stdout, "missing    c");
    coverage("--fail-under 66.7").exits(1).says(Stdout, "under 66.7%");
    coverage("--cert c").exits(0).says(Stdout, "do not cover everything");
    coverage("early --cert c --fail-under 100")
        .exits(0)
        .says(Stdout, "100% covered")
        .says(Stdout, "do not end in a final state");
    assert!(!scratch.path("c").exists());
    coverage("whole --cert c").exits(0).says(Stdout, "(verified)");
    scratch.kesu("check --regex 'a(b|ca)' c").exits(0).says(Stdout, "runs       2");
    scratch.write("some.csv", "order;step\n7;a\n8;\x1b[2J\n");
    coverage("").exits(1).says(
        Stdout,
        "1 × `\\u{1b}[2J` in `0`, which allows `a`; first at some.csv:3, step 1 of case `8`",
    );
    coverage("--length 1").exits(1).says(Stdout, "case `7`");
    coverage("nowhere").exits(2).says(Stderr, "nowhere: cannot read");
}

#[test]
fn a_picture_shows_how_often_each_edge_was_taken() {
    let scratch = Scratch::new();
    scratch.write("door", DOOR).write("log", LOG.replace("3,y,[löcked]\n", ""));
    let picture = scratch
        .kesu("draw door --traces log")
        .exits(0)
        .says(Stdout, "3 of 5 edges taken")
        .says(Stdout, "push ×2")
        .stdout;
    let dashed = picture.lines().filter(|line| line.contains("style=dashed")).collect_vec();
    assert!(dashed.len() == 2 && dashed.iter().any(|line| line.contains("[löcked]")), "{picture}");
}
