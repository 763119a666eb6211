//! Ways to read a text and to see what came of it.

use kesu::{InputError, Instance, Labels, ReadOptions, Syntax};
use serde_json::Value;

use crate::common::place_of_mark;

/// An instance with all that kesu has to say of it: its warnings, and the doubts that had to be allowed.
#[derive(Debug)]
pub struct Told {
    pub instance: Instance,
    /// Each begins with any place, as `line 1, column 2: `.
    pub messages: Vec<String>,
}

/// Reads with `options`, and if that ends in doubts, again with those allowed.
pub fn told(
    options: &ReadOptions,
    read: impl Fn(&ReadOptions) -> Result<Instance, InputError>,
) -> Result<Told, InputError> {
    let (mut options, mut messages) = (options.clone(), Vec::new());
    let instance = read(&options).or_else(|error| {
        for doubt in error.doubts() {
            options.allow.push(doubt.name);
            let (place, text) = doubt.message.split_once(": ").unwrap();
            messages.push(match place.split(':').collect::<Vec<_>>()[..] {
                [_, line, column] => format!("line {line}, column {column}: {text}"),
                _ => text.to_owned(),
            });
        }
        if messages.is_empty() { Err(error) } else { read(&options) }
    })?;
    messages.extend_from_slice(instance.warnings());
    Ok(Told { instance, messages })
}

pub fn told_of(name: &str, text: &str, options: &ReadOptions) -> Result<Told, InputError> {
    told(options, |options| Instance::from_bytes(name, text.as_bytes(), options))
}

/// The warnings and the doubts about a file.
pub fn messages(name: &str, text: &str) -> Vec<String> {
    told_of(name, text, &ReadOptions::default()).unwrap().messages
}

/// kesu's own reading of a file, whatever its doubts.
pub fn as_read(name: &str, text: &str) -> Instance {
    told_of(name, text, &ReadOptions::default()).unwrap().instance
}

pub fn file(name: &str, text: &str) -> Instance {
    Instance::from_bytes(name, text.as_bytes(), &ReadOptions::default()).unwrap()
}

pub fn transitions(instance: &Instance) -> Value {
    nfa(instance)["transitions"].take()
}

pub fn in_syntax(syntax: Syntax) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.syntax = Some(syntax);
    options
}

/// Each text is refused at its `‸`, with a message that holds the words beside it.
#[track_caller]
pub fn refuses(read: impl Fn(&str) -> Result<Instance, InputError>, cases: &[(&str, &str)]) {
    for (marked, cause) in cases {
        let place = place_of_mark(marked);
        let error = read(&marked.replace('‸', "")).expect_err(marked);
        assert!(
            error.position() == Some(place) && error.to_string().contains(cause),
            "{marked}: {error}"
        );
    }
}

#[track_caller]
pub fn refuses_files(name: &str, cases: &[(&str, &str)]) {
    refuses(|text| Instance::from_bytes(name, text.as_bytes(), &ReadOptions::default()), cases);
}

/// The `nfa` of an instance, as `convert` prints it.
pub fn nfa(instance: &Instance) -> Value {
    serde_json::from_str::<Value>(&instance.to_nfa_json().unwrap()).unwrap()["nfa"].take()
}

/// The transitions of an instance, as `from letter to; …`.
pub fn outline(instance: &Instance) -> String {
    outline_of(&nfa(instance))
}

pub fn outline_of(nfa: &Value) -> String {
    let words = |transition: &Value| {
        [0, 1, 2].map(|it| transition[it].as_str().unwrap_or("ε").to_owned()).join(" ")
    };
    nfa["transitions"].as_array().unwrap().iter().map(words).collect::<Vec<_>>().join("; ")
}

/// With events as letters, and every state final.
pub fn read_events(text: &str) -> Result<Told, InputError> {
    let mut options = ReadOptions::default();
    (options.labels, options.all_final) = (Some(Labels::Events), true);
    told_of("a", text, &options)
}

pub fn scxml(body: &str) -> String {
    format!("<scxml xmlns='http://www.w3.org/2005/07/scxml'>{body}</scxml>")
}

/// Whether a warning tells of something that was not followed, and not only of the automaton that came of it.
pub fn names_a_cause(warning: &str) -> bool {
    !["no run can take", "no run reaches", "edges but no letters"]
        .iter()
        .any(|it| warning.contains(it))
}
