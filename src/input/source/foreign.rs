//! Formats that kesu does not read. A file in one is named as that, with the shape to convert it to.
//! This is asked only once reading has failed, so a wrong guess costs nothing but the message.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::model::fault::Fault;

const SHAPE: &str =
    r#"{"nfa": {"initial": ["p"], "final": ["q"], "transitions": [["p", "a", "q"]]}}"#;

/// Keys that automata-lib, pyformlang, XState, AutomatonJS and others have at the top level.
const JSON_KEYS: [&str; 12] = [
    "states",
    "transitions",
    "initial",
    "initial_state",
    "initialState",
    "start",
    "start_state",
    "final_states",
    "accepting_states",
    "delta",
    "nodes",
    "edges",
];

/// The error for `text`, if it is recognisably in another format.
pub(crate) fn recognise(name: &str, text: &str) -> Option<Fault> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let lines: Vec<&str> = lines.take(20).collect();
    let first = *lines.first()?;
    let words: Vec<&str> = first.split_whitespace().take(2).collect();
    let extension = Path::new(name).extension().unwrap_or_default().to_ascii_lowercase();
    let is_ba = |line: &&str| line.split_once(',').is_some_and(|(_, states)| states.contains("->"));
    let (format, remark) = match words[..] {
        _ if text.contains("<graphml") && text.contains("yworks") => {
            let cause = "this is GraphML, which kesu does not read; for a GraphWalker model, convert it to JSON with GraphWalker";
            return Some(Fault::unsupported(0, cause));
        }
        _ if is_xstate(first, text) => (
            "an XState machine",
            ", by exploring it with its own library, as `docs/machines.md` shows under \"Machines in code\"",
        ),
        _ if first.starts_with('{') && is_other_json(text) => {
            let cause = format!(
                "kesu does not read a flat automaton or another tool's JSON; write it as {SHAPE}, with no list of states"
            );
            return Some(Fault::unsupported(0, cause));
        }
        _ if [".i ", ".o "].iter().all(|key| lines.iter().any(|line| line.starts_with(key))) => (
            "a KISS2 table",
            ", with `.r` as initial, `input/output` as letters and every state final",
        ),
        _ if first.strip_prefix("des").is_some_and(|rest| rest.trim_start().starts_with('(')) => {
            ("an Aldebaran (.aut) file", ", listing every state as final")
        }
        _ if first.starts_with("HOA:") => {
            ("a HOA file, for infinite words", ", if its finite words are what you mean")
        }
        ["Ops", ..] => ("a Timbuk file", ", with the targets of its nullary rules as initial"),
        ["@DFA" | "@Transducer", ..] | ["@NFA", _] if !text.contains('%') => {
            ("a FAdo file", ", with null for `@epsilon`")
        }
        _ if extension == "wcnf" => return Some(weighted(0)),
        _ if lines.iter().any(is_ba) && !text.contains(['{', '@']) => {
            ("a .ba file", ", with its first state as initial and its last ones as final")
        }
        _ if extension != "cnf" && is_open_fst(&lines) => (
            "OpenFst or AT&T text",
            ", with the first source as initial and null for `0` or `<eps>`",
        ),
        _ if lines.iter().any(|line| line.starts_with("h ") && line.ends_with(" 0")) => {
            return Some(weighted(0));
        }
        _ if is_table(&lines, &extension) => ("a CSV table", ", with a transition for each row"),
        _ => return None,
    };
    let cause =
        format!("this is {format}, which kesu does not read; convert it to {SHAPE}{remark}");
    Some(Fault::unsupported(0, cause))
}

/// Its source code, or its JSON, in which `states` is an object whose members have `on`.
fn is_xstate(first: &str, text: &str) -> bool {
    #[derive(Deserialize)]
    struct Machine {
        states: BTreeMap<String, BTreeMap<String, IgnoredAny>>,
    }

    let has_events = |state: &BTreeMap<_, _>| {
        ["on", "always", "after", "invoke", "states"].iter().any(|&key| state.contains_key(key))
    };
    match first.starts_with('{') {
        true => {
            serde_json::from_str(text).is_ok_and(|it: Machine| it.states.values().any(has_events))
        }
        false => text.contains("createMachine"),
    }
}

/// Lines with the same number of commas, semicolons or tabs, and at least two of them.
fn is_table(lines: &[&str], extension: &OsStr) -> bool {
    let is_regular = |separator: char| {
        let count = lines.iter().map(|line| line.matches(separator).count()).all_equal_value();
        lines.len() > 1 && count.is_ok_and(|count| count >= 2)
    };
    let has_syntax =
        lines.iter().any(|line| line.starts_with(['{', '[', '<', '@', '%']) || line.contains("->"));
    extension == "csv"
        || extension == "tsv"
        || !has_syntax && extension != "cnf" && [',', ';', '\t'].into_iter().any(is_regular)
}

pub(crate) fn weighted(offset: usize) -> Fault {
    let cause = "this is WCNF, a formula with weights; to ask whether some of its clauses can all \
                 hold, write those without their weights or `h`, under `p cnf VARIABLES CLAUSES`";
    Fault::unsupported(offset, cause)
}

fn is_other_json(text: &str) -> bool {
    serde_json::from_str::<BTreeMap<String, IgnoredAny>>(text).is_ok_and(|object| {
        let has = |key: &&str| object.contains_key(*key);
        JSON_KEYS.iter().any(has) && !["nfa", "regex"].iter().any(has)
    })
}

/// Arcs are `source target label [output] [weight]`, and a final state is `state [weight]`.
fn is_open_fst(lines: &[&str]) -> bool {
    let rows: Vec<Vec<&str>> =
        lines.iter().map(|line| line.split_whitespace().take(6).collect()).collect();
    let is_state = |field: &&str| field.parse::<u64>().is_ok();
    let fits = |row: &Vec<&str>| {
        row.len() <= 5 && row[..if row.len() < 3 { 1 } else { 2 }].iter().all(is_state)
    };
    let are_clauses = rows.iter().all(|row| row.last() == Some(&"0"));
    rows.iter().all(fits) && rows.iter().any(|row| row.len() > 2) && !are_clauses
}
