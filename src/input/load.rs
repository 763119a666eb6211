//! The ways to obtain an [`Instance`].

use std::path::Path;

use super::automaton::Automaton;
use super::comment;
use super::draft::Dialect;
use super::drawing::automaton;
use super::drawing::effects::Reading;
use super::explored;
use super::formats::{chart, dimacs, dot, graphwalker, jflap, json, mata, regex, scxml};
use super::options::{Format, ReadOptions, Scrutiny};
use super::resolve::resolve;
use super::source::text::{MAX_INPUT, decode, read_bytes};
use super::source::unpack::unpack;
use super::source::{detect, foreign};
use crate::model::fault::{Fault, InputError, InputErrorKind, too_large};
use crate::model::{Budget, Instance, Warning};

/// What reports and messages call a regex that was given directly.
pub(crate) const REGEX_SOURCE: &str = "--regex";

impl Instance {
    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    /// If the file cannot be read or used, or its reading is [in doubt](InputError::doubts). The error names the place and the cause.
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
        let draft = regex::read(regex, options.syntax, &budget);
        let draft = draft.map_err(|fault| fault.locate(REGEX_SOURCE, regex))?;
        resolve(REGEX_SOURCE, regex, (draft, None), options, &budget)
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
        let draft = automaton.draft(&budget).map_err(|fault| fault.locate(name, ""))?;
        resolve(name, "", (draft, None), options, &budget)
    }
}

fn from_owned(
    name: &str,
    bytes: Vec<u8>,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Instance, InputError> {
    let bytes = unpack(bytes, MAX_INPUT, budget).map_err(|fault| fault.locate(name, ""))?;
    let decoded = decode(bytes, budget).map_err(|fault| fault.locate(name, ""))?;
    let format = options.format.or_else(|| detect::format(Path::new(name), &decoded.raw));
    let locate = |fault: Fault| fault.locate(name, &decoded.raw);
    // A formula is bytes, and only its comments can hold others than ASCII.
    let text = if format == Some(Format::Dimacs) {
        dimacs::refuse_hidden_clause(&decoded.raw, &decoded.stray_returns).map_err(locate)?;
        &decoded.raw
    } else {
        decoded.text().map_err(locate)?
    };
    let (options, for_draft) = (&mut options.clone(), budget.fork());
    let (mut draft, drawn) = read_text(format, text, options, &for_draft)
        .map_err(|fault| locate(as_other_format(fault, format, name, text)))?;
    if let Some(shown) =
        format.filter(|_| options.scrutiny != Scrutiny::Trusting && options.format.is_none())
        && let Some(named) = detect::other_by_extension(Path::new(name), shown)
    {
        draft
            .warnings
            .add(None, Warning::WrongExtension { named: named.name(), shown: shown.name() });
    }
    resolve(name, text, (draft, drawn), options, &for_draft)
}

/// A better error than `fault`, if the text is in a format that kesu does not read.
fn as_other_format(fault: Fault, format: Option<Format>, name: &str, text: &str) -> Fault {
    // A chart's own reader has said what kind of diagram it is.
    let is_machine =
        |it: Format| it.is_chart() || matches!(it, Format::Scxml | Format::GraphWalker);
    let is_misfit = matches!(fault.kind, InputErrorKind::Syntax | InputErrorKind::Unsupported);
    let other = is_misfit && !format.is_some_and(is_machine);
    other.then(|| foreign::recognise(name, text)).flatten().unwrap_or(fault)
}

fn read_text(
    format: Option<Format>,
    text: &str,
    options: &mut ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    if text.trim_start().is_empty() {
        return Err(Fault::syntax(0, "the input is empty"));
    }
    let mut asked = None;
    if matches!(format, Some(Format::Dot | Format::Scxml)) {
        asked = Some(comment::heed(text, 0..text.len(), options)?);
    }
    let (mut draft, drawn) = match format {
        Some(Format::Json) => (json::read(text, options.syntax, budget)?, None),
        Some(Format::Dot) => {
            automaton::draft(dot::read(text, options, budget)?, &[], options, budget)?
        }
        Some(Format::Scxml) => {
            let chart = scxml::read(text, options, budget)?;
            let end = chart.end().filter(|_| options.finals.is_empty() && !options.all_final);
            explored::draft(chart, Dialect::Scxml, end, options, budget)?
        }
        Some(Format::GraphWalker) => {
            let chart = graphwalker::read(text, options, budget)?;
            explored::draft(chart, Dialect::Walker, None, options, budget)?
        }
        Some(Format::Mata) => (mata::read(text, options.labels, budget)?, None),
        Some(Format::Jflap) => (jflap::read(text, options.labels, budget)?, None),
        Some(Format::Dimacs) => (dimacs::read(text, budget)?, None),
        Some(format @ (Format::Mermaid | Format::PlantUml | Format::Markdown)) => {
            let (drawing, span) = chart::read(text, format, options.diagram, budget)?;
            asked = Some(comment::heed(text, span, options)?);
            automaton::draft(drawing, &[], options, budget)?
        }
        None => {
            let cause = "cannot tell the format; name it with --format json, dot, mermaid, plantuml, \
                         markdown, scxml, graphwalker, mata, jflap or dimacs";
            return Err(Fault::new(InputErrorKind::Unsupported, cause).at(0));
        }
    };
    asked.into_iter().for_each(|asked| asked.record(&mut draft));
    Ok((draft, drawn))
}
