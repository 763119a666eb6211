//! A cursor on one line of a chart, which knows its place in the file.

use crate::model::fault::Fault;
use crate::model::quoted;

/// What is left of a line. It never begins with white space.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) rest: &'a str,
    pub(super) offset: usize,
}

/// The lines of `text` that are not blank, trimmed.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let starts = text.split('\n').scan(0, |offset, line| {
        Some(Line::new(line, std::mem::replace(offset, *offset + line.len() + 1)))
    });
    starts.filter(|line| !line.rest.is_empty())
}

pub(super) fn starts_ignoring_case(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

impl<'a> Line<'a> {
    pub(super) fn new(text: &'a str, offset: usize) -> Self {
        let mut line = Line { rest: text.trim_end(), offset };
        line.take(0);
        line
    }

    /// Passes `length` bytes, and the white space after them.
    pub(super) fn take(&mut self, length: usize) -> &'a str {
        let (taken, after) = self.rest.split_at(length);
        let rest = after.trim_start();
        (self.offset, self.rest) = (self.offset + self.rest.len() - rest.len(), rest);
        taken
    }

    pub(super) fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !fits(c)).unwrap_or(self.rest.len()))
    }

    /// Passes `sign`, in any case, if it comes next.
    pub(super) fn eat(&mut self, sign: &str) -> bool {
        starts_ignoring_case(self.rest, sign) && (self.take(sign.len()), true).1
    }

    /// Passes `words`, in any case, if they come next and are whole.
    pub(super) fn eat_words(&mut self, words: &str) -> bool {
        let mut ahead = *self;
        let eat = |word: &str| {
            let after = ahead.rest.get(word.len()..).unwrap_or("");
            !after.starts_with(|c: char| c.is_alphanumeric() || c == '_') && ahead.eat(word)
        };
        words.split(' ').all(eat) && (*self = ahead, true).1
    }

    /// Whether one of `choices` of words comes next.
    pub(super) fn begins(self, choices: &[&str]) -> bool {
        choices.iter().any(|words| self.clone().eat_words(words))
    }

    /// Passes a stretch from `open` to `close` if one comes next, and returns its inside.
    pub(super) fn between(&mut self, open: &str, close: &str) -> Option<&'a str> {
        let inside = self.rest.strip_prefix(open)?.split_once(close)?.0;
        self.take(open.len() + inside.len() + close.len());
        Some(inside)
    }

    pub(super) fn unexpected(self, wanted: &str) -> Fault {
        let found =
            if self.rest.is_empty() { "the end of the line".to_owned() } else { quoted(self.rest) };
        Fault::syntax(self.offset, format!("expected {wanted}, but found {found}"))
    }
}

/// The refusal of what would change the picture in ways that kesu does not follow.
pub(super) fn unsupported(offset: usize, what: &str) -> Fault {
    Fault::unsupported(
        offset,
        format!("{what} is not supported; draw it with plain states and edges"),
    )
}
