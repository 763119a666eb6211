//! Letters and words as people read them.

use itertools::Itertools;

use crate::model::names::Visible;

/// How letters are named: as a `formal` regex names them, or as bytes by their numbers.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    pub(super) is_bytes: bool,
}

/// A letter as a `formal` regex spells it. Among longer names, a digit is spelled as a name too.
fn letter(name: &str, among_names: bool) -> String {
    let escape = |special: &'static str| {
        move |c: char| special.contains(c).then_some('\\').into_iter().chain([c])
    };
    let spelled: String = match name.chars().exactly_one() {
        Ok(c) if !(among_names && c.is_ascii_digit()) => {
            escape("()[]{}<>|*+?.^$\\ ε∅·…")(c).collect()
        }
        _ => format!("<{}>", name.chars().flat_map(escape("<>\\")).collect::<String>()),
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
pub(super) fn abridged<T>(
    items: &[T],
    most: usize,
    show: impl Fn(&T) -> String,
    separator: &str,
) -> String {
    let shown = |items: &[T]| items.iter().map(&show).join(separator);
    if items.len() <= most {
        return shown(items);
    }
    let tail = most / 3;
    [shown(&items[..most - tail - 1]), "…".to_owned(), shown(&items[items.len() - tail..])]
        .join(separator)
}

impl Spelling {
    pub(super) fn letter(self, name: &str, among_names: bool) -> String {
        name.parse().ok().filter(|_| self.is_bytes).map_or_else(|| letter(name, among_names), byte)
    }

    /// At most `most` letters, or twice as many bytes.
    pub(super) fn word(self, letters: &[String], most: usize) -> String {
        let among_names = letters.iter().any(|name| name.chars().nth(1).is_some());
        match letters {
            [] => "ε".to_owned(),
            _ => abridged(letters, self.room(most), |name| self.letter(name, among_names), ""),
        }
    }

    pub(super) fn room(self, most: usize) -> usize {
        most.saturating_mul(1 + usize::from(self.is_bytes))
    }

    /// `(abc)(abc)·rest`, with at most `arches_shown` arches and `letters_shown` letters in each part.
    pub(super) fn factorised(
        self,
        arches: &[Vec<String>],
        rest: &[String],
        arches_shown: usize,
        letters_shown: usize,
    ) -> String {
        let shown = abridged(
            arches,
            arches_shown,
            |arch| format!("({})", self.word(arch, letters_shown)),
            "",
        );
        match (arches, rest) {
            ([], []) => self.word(rest, letters_shown),
            (_, []) => shown,
            _ => format!("{shown}·{}", self.word(rest, letters_shown)),
        }
    }
}
