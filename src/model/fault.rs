//! What went wrong with an input, and where.

use std::fmt;

use super::doubt::{Doubt, Doubts};
use super::exhausted::Exhausted;
use super::names::Visible;

/// The sort of an [`InputError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputErrorKind {
    /// The file could not be read.
    Io,
    /// The bytes are not text in an encoding that kesu reads.
    Encoding,
    /// The text breaks its format's rules.
    Syntax,
    /// The input is well formed, but of a kind that kesu does not take.
    Unsupported,
    /// The input is past one of the fixed limits.
    Limit,
    /// A given alphabet does not fit the language.
    Alphabet,
    /// The options or keys do not make a question for this input.
    Question,
    /// kesu's reading may not be what the input means. See [`InputError::doubts`].
    Doubt,
    /// The input may be fine, but time ran out while reading it.
    OutOfTime,
    /// The input may be fine, but it does not fit the memory limit.
    OutOfMemory,
}

/// An input that cannot be used. It displays as `file:line:column: cause`, or as one such line for each doubt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    kind: InputErrorKind,
    file: String,
    position: Option<(usize, usize)>,
    cause: String,
    doubts: Option<Box<Doubts>>,
}

impl InputError {
    /// The sort of error.
    pub fn kind(&self) -> InputErrorKind {
        self.kind
    }

    /// The line and the column in characters, both from 1, if the error has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.position
    }

    /// All the doubts that are not [allowed](crate::ReadOptions::allow), if they are the cause.
    pub fn doubts(&self) -> &[Doubt] {
        self.doubts.as_ref().map_or(&[], |doubts| &doubts.open)
    }

    pub(crate) fn into_doubts(self) -> Doubts {
        self.doubts.map(|doubts| *doubts).unwrap_or_default()
    }

    /// `position` is that of the first.
    pub(crate) fn of_doubts(doubts: Doubts, position: Option<(usize, usize)>) -> Self {
        let (file, cause) = Default::default();
        InputError {
            kind: InputErrorKind::Doubt,
            file,
            position,
            cause,
            doubts: Some(Box::new(doubts)),
        }
    }

    pub(crate) fn io(file: &str, cause: &str) -> Self {
        Fault::new(InputErrorKind::Io, cause).locate(file, "")
    }

    pub(crate) fn with_advice(self, advice: &str) -> Self {
        InputError { cause: format!("{}; {advice}", self.cause), ..self }
    }

    pub(crate) fn is_undecided(&self) -> bool {
        matches!(self.kind, InputErrorKind::OutOfTime | InputErrorKind::OutOfMemory)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(doubts) = &self.doubts {
            return doubts.fmt(out);
        }
        write!(out, "{}", Visible(&self.file))?;
        if let Some((line, column)) = self.position {
            write!(out, ":{line}:{column}")?;
        }
        write!(out, ": {}", Visible(&self.cause))
    }
}

impl std::error::Error for InputError {}

/// An error inside a reader, which knows a byte offset but not the file's name.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) kind: InputErrorKind,
    pub(crate) offset: Option<usize>,
    pub(crate) cause: String,
}

impl Fault {
    pub(crate) fn new(kind: InputErrorKind, cause: impl Into<String>) -> Self {
        Fault { kind, offset: None, cause: cause.into() }
    }

    pub(crate) fn syntax(offset: usize, cause: impl Into<String>) -> Self {
        Fault::new(InputErrorKind::Syntax, cause).at(offset)
    }

    pub(crate) fn unsupported(offset: usize, cause: impl Into<String>) -> Self {
        Fault::new(InputErrorKind::Unsupported, cause).at(offset)
    }

    pub(crate) fn is_undecided(&self) -> bool {
        matches!(self.kind, InputErrorKind::OutOfTime | InputErrorKind::OutOfMemory)
    }

    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.offset = Some(offset);
        self
    }

    /// For a file that is read as a stream, and so has no text to count in.
    pub(crate) fn at_line(self, file: &str, line: usize, column: usize) -> InputError {
        InputError { position: Some((line, column)), ..self.locate(file, "") }
    }

    pub(crate) fn locate(self, file: &str, text: &str) -> InputError {
        let position = self.offset.map(|offset| position(text, offset));
        InputError {
            kind: self.kind,
            file: file.to_owned(),
            position,
            cause: self.cause,
            doubts: None,
        }
    }
}

impl From<Exhausted> for Fault {
    fn from(cause: Exhausted) -> Self {
        let kind = match cause {
            Exhausted::Memory { .. } => InputErrorKind::OutOfMemory,
            _ => InputErrorKind::OutOfTime,
        };
        Fault::new(kind, format!("reading did not finish: {cause}"))
    }
}

pub(crate) fn too_large() -> Fault {
    Fault::new(InputErrorKind::Limit, "the input is over the size limit of 2 GiB")
}

/// The line and column of a byte offset.
pub(crate) fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let line = memchr::memchr_iter(b'\n', before.as_bytes()).count();
    (line + 1, before[line_start..].chars().count() + 1)
}

/// Where `part`, a slice of `text`, starts in it.
pub(crate) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// What a JSON parser found wrong, without the place that it appends.
pub(crate) fn json_cause(error: &serde_json::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" at line ").unwrap_or(message.len()));
    message
}

/// Where in `text` an error is that came of parsing `part`, a slice of it.
pub(crate) fn json_offset(text: &str, part: &str, error: &serde_json::Error) -> usize {
    let lines_before = part.split_inclusive('\n').take(error.line().saturating_sub(1));
    offset_in(text, part)
        + lines_before.map(str::len).sum::<usize>()
        + error.column().saturating_sub(1)
}
