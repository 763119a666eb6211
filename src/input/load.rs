//! The ways to obtain an [`Instance`].

use std::path::Path;

use super::automaton::Automaton;
use super::comment;
use super::draft::Dialect;
use super::drawing::automaton;
use super::drawing::effects::Reading;
use super::explored;
use super::formats::{chart, dimacs, dot, graphwalker, jflap, json, mata, regex, scxml};
use super::options::{Format, ReadOptions};
use super::resolve::resolve;
use super::source::text::{MAX_INPUT, Text, decode, read_bytes};
use super::source::unpack::unpack;
use super::source::{detect, foreign};
use crate::model::fault::{Fault, InputError, InputErrorKind, too_large};
use crate::model::{Budget, Instance};

/// What reports and messages call a regex that was given directly.
pub(crate) const REGEX_SOURCE: &str = "--regex";

impl Instance {
    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    /// If the file cannot be read or used. The error names the place and the cause.
    pub fn from_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, InputError> {
        let (path, budget) = (path.as_ref(), Budget::new(options.limits));
        let name = path.to_string_lossy();
        let bytes =
            read_bytes(path, MAX_INPUT, &budget).map_err(|fault| fault.locate(&name, ""))?;
        from_owned(&name, bytes, options, &budget)
    }

    /// Reads a file's contents. `name` stands for the file in messages, and its extension is a hint.
    ///
    /// ```
    /// let json = br#"{"regex": "abab", "k": 2, "expect": true}"#;
    /// let instance = kesu::Instance::from_bytes("a.json", json, &Default::default())?;
    /// assert_eq!(instance.expect(), Some(kesu::Answer::Holds(true)));
    /// # Ok::<(), kesu::InputError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Instance::from_path`].
    pub fn from_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self, InputError> {
        if bytes.len() as u64 > MAX_INPUT {
            return Err(too_large().locate(name, ""));
        }
        from_owned(name, bytes.to_vec(), options, &Budget::new(options.limits))
    }

    /// Parses a regex in the syntax that `options` names.
    ///
    /// # Errors
    /// As for [`Instance::from_path`].
    pub fn from_regex(regex: &str, options: &ReadOptions) -> Result<Self, InputError> {
        let budget = Budget::new(options.limits);
        regex::read(regex, options.syntax, &budget)
            .and_then(|draft| resolve(REGEX_SOURCE, regex, (draft, None), options, &budget))
            .map_err(|fault| fault.locate(REGEX_SOURCE, regex))
    }

    /// Takes an automaton that was built in code. [`Automaton`] has an example.
    ///
    /// # Errors
    /// If it is past the limits, or the options do not fit it.
    pub fn from_automaton(
        automaton: &Automaton,
        options: &ReadOptions,
    ) -> Result<Self, InputError> {
        let (name, budget) = ("automaton", Budget::new(options.limits));
        automaton
            .draft(&budget)
            .and_then(|draft| resolve(name, "", (draft, None), options, &budget))
            .map_err(|fault| fault.locate(name, ""))
    }
}

fn from_owned(
    name: &str,
    bytes: Vec<u8>,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Instance, InputError> {
    let mut bytes = unpack(bytes, MAX_INPUT, budget).map_err(|fault| fault.locate(name, ""))?;
    let mended = json::legacy::mend(&mut bytes);
    let text = decode(bytes, budget).map_err(|fault| fault.locate(name, ""))?;
    let for_draft = budget.fork();
    let format = options.format.or_else(|| detect::format(Path::new(name), &text.body));
    let options = &mut options.clone();
    read_text(format, &text, options, &for_draft)
        .map_err(|fault| match fault.kind {
            // A chart's own reader has said what kind of diagram it is.
            _ if format.is_some_and(|it| {
                it.is_chart() || matches!(it, Format::Scxml | Format::GraphWalker)
            }) =>
            {
                text.suspect_encoding(fault)
            }
            InputErrorKind::Syntax | InputErrorKind::Unsupported => {
                foreign::recognise(name, &text.body).unwrap_or_else(|| text.suspect_encoding(fault))
            }
            _ => fault,
        })
        .map(|(mut draft, drawn)| {
            mended.into_iter().for_each(|warning| draft.warnings.add(None, warning));
            (draft, drawn)
        })
        .and_then(|reading| resolve(name, &text.body, reading, options, &for_draft))
        .map_err(|fault| fault.locate(name, &text.body))
}

fn read_text(
    format: Option<Format>,
    text: &Text,
    options: &mut ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    if text.body.trim_start().is_empty() {
        return Err(Fault::syntax(0, "the input is empty"));
    }
    let mut note = None;
    if matches!(format, Some(Format::Dot | Format::Scxml)) {
        note = comment::heed(&text.body, 0..text.body.len(), options)?;
    }
    let (mut draft, drawn) = match format {
        Some(Format::Json) => (json::read(text, options.syntax, budget)?, None),
        Some(Format::Dot) => {
            automaton::draft(dot::read(&text.body, options, budget)?, &[], options, budget)?
        }
        Some(Format::Scxml) => {
            let chart = scxml::read(&text.body, options, budget)?;
            explored::draft(chart, Dialect::Scxml, options, budget)?
        }
        Some(Format::GraphWalker) => {
            let chart = graphwalker::read(&text.body, options, budget)?;
            explored::draft(chart, Dialect::Walker, options, budget)?
        }
        Some(Format::Mata) => (mata::read(&text.body, options.labels, budget)?, None),
        Some(Format::Jflap) => (jflap::read(text, options.labels, budget)?, None),
        Some(Format::Dimacs) => (dimacs::read(&text.body, budget)?, None),
        Some(format @ (Format::Mermaid | Format::PlantUml | Format::Markdown)) => {
            let (drawing, span) = chart::read(&text.body, format, options.diagram, budget)?;
            note = comment::heed(&text.body, span, options)?;
            automaton::draft(drawing, &[], options, budget)?
        }
        None => {
            let cause = "cannot tell the format; name it with --format json, dot, mermaid, plantuml, \
                         markdown, scxml, graphwalker, mata, jflap or dimacs";
            return Err(Fault::new(InputErrorKind::Unsupported, cause).at(0));
        }
    };
    draft.notes.extend(note);
    if text.damaged {
        let listed = draft
            .keys
            .alphabet
            .iter()
            .chain(&draft.keys.declared)
            .chain(&draft.keys.only)
            .flatten();
        let names = draft.states.iter().chain(draft.nfa.letters.names().iter());
        names.chain(listed.map(String::as_str)).try_for_each(|name| text.check_intact(name))?;
        let made_up = draft.meanings.iter().flat_map(|meanings| &meanings.of);
        made_up.flat_map(|it| &it.letter).try_for_each(|name| text.check_intact(name))?;
    }
    Ok((draft, drawn))
}
