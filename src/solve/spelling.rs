//! Letters and words as people read them.

use itertools::Itertools;

use super::words::{CutWord, Word};
use crate::model::Visible;

/// How letters are named: as a `formal` regex names them, or as bytes by their numbers.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub(crate) is_bytes: bool,
}

/// The most characters of a name that a report shows.
pub(crate) const NAME_SHOWN: usize = 200;

/// The first `most` characters of a name, and the sign that there is more.
pub(crate) fn clipped(name: &str, most: usize) -> (&str, &'static str) {
    name.char_indices().nth(most).map_or((name, ""), |(end, _)| (&name[..end], "…"))
}

/// A letter as a `formal` regex spells it. Among longer names, a digit is spelled as a name too.
fn letter(name: &str, among_names: bool) -> String {
    let escape = |special: &'static str| {
        move |c: char| special.contains(c).then_some('\\').into_iter().chain([c])
    };
    let (name, more) = clipped(name, NAME_SHOWN);
    let spelled: String = match name.chars().exactly_one() {
        Ok(c) if !(among_names && c.is_ascii_digit()) => {
            escape("()[]{}<>|*+?.^$\\ ε∅·…")(c).collect()
        }
        _ => format!("<{}{more}>", name.chars().flat_map(escape("<>\\")).collect::<String>()),
    };
    Visible(&spelled).to_string()
}

/// A byte as itself, or as a `bytes` regex escapes it. Only what reports use as signs needs a backslash.
fn byte(byte: u8) -> String {
    match byte {
        b'(' | b')' | b'*' => format!("\\{}", char::from(byte)),
        b'"' | b'\'' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    }
}

/// `items` one after another, or if there are more than `most`, the first and last few.
pub(crate) fn abridged<T>(
    items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    most: usize,
    show: impl Fn(T) -> String,
    separator: &str,
) -> String {
    let mut items = items.into_iter();
    if items.len() <= most {
        return items.map(show).join(separator);
    }
    let (left_out, tail) = (items.len() - most + 1, most / 3);
    let head = items.by_ref().take(most - tail - 1).map(&show).join(separator);
    [head, "…".to_owned(), items.skip(left_out).map(show).join(separator)].join(separator)
}

impl Spelling {
    pub(crate) fn letter(self, name: &str, among_names: bool) -> String {
        name.parse().ok().filter(|_| self.is_bytes).map_or_else(|| letter(name, among_names), byte)
    }

    /// At most `most` letters, or twice as many bytes.
    pub(crate) fn word(self, word: Word, most: usize) -> String {
        let among_names = word.letters.iter().any(|&it| word.name(it).chars().nth(1).is_some());
        let show = |&letter| self.letter(word.name(letter), among_names);
        match word.letters {
            [] => "ε".to_owned(),
            letters => abridged(letters, self.room(most), show, ""),
        }
    }

    pub(crate) fn room(self, most: usize) -> usize {
        most.saturating_mul(1 + usize::from(self.is_bytes))
    }

    /// `prefix(cycle)*suffix`, with at most `letters_shown` letters in each part.
    pub(crate) fn cycle(self, word: &CutWord, letters_shown: usize) -> String {
        let outer = |place: usize| match word.part(place) {
            part if part.letters.is_empty() => String::new(),
            part => self.word(part, letters_shown),
        };
        format!("{}({})*{}", outer(0), self.word(word.part(1), letters_shown), outer(2))
    }

    /// `(abc)(abc)·rest`, with at most `arches_shown` arches and `letters_shown` letters in each part.
    pub(crate) fn factorised(
        self,
        word: &CutWord,
        arches_shown: usize,
        letters_shown: usize,
    ) -> String {
        let arch = |arch| format!("({})", self.word(arch, letters_shown));
        let (shown, rest) = (abridged(word.arches(), arches_shown, arch, ""), word.rest());
        match (word.arches().len(), rest.letters) {
            (0, []) => self.word(rest, letters_shown),
            (_, []) => shown,
            _ => format!("{shown}·{}", self.word(rest, letters_shown)),
        }
    }
}
