//! The tokens of guards and actions. Any text has some, so that what is outside the language can be told apart.

use std::ops::Range;

use crate::machine::vocabulary::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind<'a> {
    /// With any dots in it, as `cart.size` has.
    Name(&'a str),
    /// A word that begins with a digit.
    Number(&'a str),
    /// What stands between quotes, with its escapes.
    Text(&'a str),
    /// What stands between backticks.
    Template(&'a str),
    /// A regex between slashes.
    Pattern,
    Sign(&'a str),
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Range<usize>,
    /// Whether a line break comes before it.
    pub(super) starts_line: bool,
}

/// The longest first.
const LONG_SIGNS: &str = ">>>= === !== <<= >>= >>> **= &&= ||= ??= //= == != <= >= && || := += -= *= /= %= |= &= ^= ++ -- => ?? ** << >> // ~= <>";

/// Other spellings of signs. Words count in any letter case.
const SYNONYMS: [(&str, &str); 5] =
    [("≤", "<="), ("≥", ">="), ("≠", "!="), ("and", "&&"), ("or", "||")];

pub(crate) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || "_$.".contains(c)
}

impl Kind<'_> {
    pub(super) fn is_any(self, signs: &[&str]) -> bool {
        matches!(self, Kind::Sign(sign) if signs.contains(&sign))
    }

    pub(super) fn is_word(self, word: &str) -> bool {
        matches!(self, Kind::Name(name) if name.eq_ignore_ascii_case(word))
    }

    /// Whether an expression can end with it.
    pub(super) fn ends_operand(self) -> bool {
        !matches!(self, Kind::Sign(_)) || self.is_any(&[")", "]", "}", "++", "--"])
    }

    /// Whether it is a sign that changes a variable.
    pub(super) fn assigns(self) -> bool {
        let compares = self.is_any(&["==", "===", "!=", "!==", "<=", ">=", "~="]);
        matches!(self, Kind::Sign(sign) if sign.ends_with('=') && !compares || sign == "++" || sign == "--")
    }
}

/// The length of the literal that `text` begins with, which ends with its first character again.
/// It counts both quotes. `None` if the literal is never closed.
fn literal_length(text: &str, may_span_lines: bool) -> Option<usize> {
    let (mut bytes, quote) = (text.bytes().enumerate().skip(1), text.as_bytes()[0]);
    while let Some((place, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'\n' if !may_span_lines => return None,
            _ if byte == quote => return Some(place + 1),
            _ => {}
        }
    }
    None
}

/// The length of the comment that `text` begins with.
/// `None` if it begins with none, or with one that is never closed.
fn comment_length(text: &str, follows_operand: bool, language: Language) -> Option<usize> {
    if let Some(inside) = text.strip_prefix("/*") {
        return inside.find("*/").map(|length| length + "/**/".len());
    }
    let rest = text.strip_prefix("//")?;
    // In Python, `n // 2` divides.
    let may_divide =
        rest.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit() || "(=".contains(c));
    if language == Language::Drawn && follows_operand && may_divide {
        return None;
    }
    Some(text.find('\n').unwrap_or(text.len()))
}

/// The token that `text` begins with, and its length.
/// With `may_be_pattern`, a slash may open a regex.
fn first_token(text: &str, may_be_pattern: bool) -> (Kind<'_>, usize) {
    let first = text.chars().next().expect("some text is left");
    if ("'\"`".contains(first) || first == '/' && may_be_pattern)
        && let Some(length) = literal_length(text, first == '`')
    {
        let inside = &text[1..length - 1];
        return match first {
            '/' => (Kind::Pattern, length),
            '`' => (Kind::Template(inside), length),
            _ => (Kind::Text(inside), length),
        };
    }
    let word = &text[..text.find(|c| !is_name_part(c)).unwrap_or(text.len())];
    let long_sign = || LONG_SIGNS.split(' ').find(|sign| text.starts_with(sign));
    let spelled =
        if word.is_empty() { long_sign().unwrap_or(&text[..first.len_utf8()]) } else { word };
    let kind = match SYNONYMS.iter().find(|(other, _)| other.eq_ignore_ascii_case(spelled)) {
        Some((_, sign)) => Kind::Sign(sign),
        None if word.is_empty() => Kind::Sign(spelled),
        None if word.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) => {
            Kind::Number(word)
        }
        None => Kind::Name(word),
    };
    (kind, spelled.len())
}

/// Comments are left out.
pub(super) fn tokens(text: &str, language: Language) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut place, mut starts_line) = (0, false);
    // Once a comment is never closed, no later one is, and looking again would take quadratic time.
    let last_close = text.rfind("*/").unwrap_or(0);
    while let Some(first) = text[place..].chars().next() {
        let rest = &text[place..];
        let follows_operand = tokens.last().is_some_and(|last| last.kind.ends_operand());
        let may_be_comment = place < last_close || !rest.starts_with("/*");
        let comment = || comment_length(rest, follows_operand && !starts_line, language);
        let blank = if first.is_whitespace() {
            Some(first.len_utf8())
        } else if may_be_comment {
            comment()
        } else {
            None
        };
        if let Some(length) = blank {
            starts_line |= rest[..length].contains('\n');
            place += length;
            continue;
        }
        let (kind, length) =
            first_token(rest, language == Language::JavaScript && !follows_operand);
        tokens.push(Token { kind, span: place..place + length, starts_line });
        (place, starts_line) = (place + length, false);
    }
    tokens
}

/// The string that `inside` spells, unless it has an escape that languages read differently.
pub(super) fn unescaped(inside: &str) -> Option<String> {
    let (mut text, mut characters) = (String::new(), inside.chars());
    while let Some(character) = characters.next() {
        text.push(match character {
            '\\' => match characters.next()? {
                'n' => '\n',
                't' => '\t',
                own @ ('\\' | '\'' | '"') => own,
                _ => return None,
            },
            _ => character,
        });
    }
    Some(text)
}
