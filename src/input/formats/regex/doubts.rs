//! Symbols and shapes that mean something else in other regex notations.

use itertools::Itertools;
use unicode_normalization::char::is_combining_mark;

use crate::model::warning::{Meaning, Notation, Warning};
use crate::model::warning_list::Warnings;

/// The flags that Perl, PCRE, JavaScript and Snort put after the closing slash.
const FLAGS: &str = "gimsuxyABCDEGHIJKMOPRSUXY";

/// How people spell out the empty word.
const EMPTY_WORDS: [&str; 3] = ["epsilon", "eps", "lambda"];

/// What a character that is read as a letter may have been meant as, given the text around it.
fn meaning(c: char, before: &str, after: &str, notation: Notation) -> Option<Meaning> {
    let (left, right) = (before.trim_end().chars().next_back(), after.trim_start().chars().next());
    let follows_operand = left.is_some_and(|c| !"(|+∪".contains(c));
    let precedes_operand = right.is_some_and(|c| !")|+∪*?{".contains(c));
    let is_branch = !follows_operand && right.is_none_or(|c| ")|+∪".contains(c));
    let is_jflap = notation == Notation::Jflap;
    Some(match c {
        '∪' | '⋃' | '∨' | '∣' | '｜' | '¦' | '＋' => Meaning::Union,
        '∩' | '⋂' | '∧' => Meaning::Intersection,
        '¬' => Meaning::Complement,
        '∘' | '⋅' | '∙' => Meaning::Concatenation,
        '∗' | '⁎' | '⋆' | '＊' | '⁺' => Meaning::Repeat,
        'ε' | 'ϵ' | 'ɛ' | '𝜀' | '𝜖' | 'λ' | 'Λ' | '𝜆' => Meaning::EmptyWord,
        '∅' | '⌀' => Meaning::EmptyLanguage,
        // A bytes regex is about real text, in which the others are common.
        _ if notation == Notation::Bytes => return None,
        'Ø' => Meaning::EmptyLanguage,
        '¹' | '²' | '³' | '⁰' | '⁴'..='⁹' | 'ⁿ' | 'ᵏ' if follows_operand => {
            Meaning::Repeat
        }
        'ø' | 'φ' | 'ϕ' | 'Φ' if is_branch => Meaning::EmptyLanguage,
        '·' | '•' if follows_operand && precedes_operand => Meaning::Concatenation,
        '&' if follows_operand && precedes_operand => Meaning::Intersection,
        'U' if before.ends_with(' ') && after.starts_with(' ') && follows_operand => Meaning::Union,
        '~' if right == Some('(') => Meaning::Complement,
        '!' if is_branch && (left.is_some() || right.is_some()) => Meaning::EmptyWord,
        '@' if after.starts_with("epsilon") => Meaning::EmptyWord,
        '@' if after.starts_with("empty_set") => Meaning::EmptyLanguage,
        'Σ' if right == Some('*') => Meaning::Class,
        '|' if is_jflap => Meaning::Union,
        '?' | '{' | '^' if is_jflap && follows_operand => Meaning::Repeat,
        '[' if is_jflap && after.chars().nth(1) == Some('-') => Meaning::Class,
        _ => return None,
    })
}

/// Watches the letters that a regex writes as plain characters.
pub(super) struct Literals<'a> {
    text: &'a str,
    notation: Notation,
    /// Among other Greek letters, λ is just one more.
    is_greek: bool,
    /// Over a few small letters or digits, and with no `|`, a `U` stands out as a union.
    is_exercise: bool,
}

impl<'a> Literals<'a> {
    pub(super) fn new(text: &'a str, notation: Notation) -> Self {
        let greek = text.chars().filter(|c| ('α'..='ω').contains(c) && !"ελφ".contains(*c));
        let others = || text.bytes().filter(|&c| c.is_ascii_alphanumeric() && c != b'U');
        let is_exercise = notation != Notation::Bytes
            && !text.contains('|')
            && others().unique().nth(3).is_none()
            && !others().any(|c| c.is_ascii_uppercase());
        Literals { text, notation, is_greek: greek.count() > 0, is_exercise }
    }

    /// The plain letters at `at` that stand for a sign: a `U` or `or` inside, or `eps` as a whole branch.
    fn spelled_sign(&self, at: usize) -> Option<(&'static str, Meaning)> {
        let (before, rest) = self.text.split_at(at);
        if let Some(after) = rest.strip_prefix('U').filter(|_| self.is_exercise) {
            let is_inside = before.ends_with(|c| !"(+".contains(c))
                && after.starts_with(|c| !")*+?{".contains(c));
            return is_inside.then_some(("U", Meaning::Union));
        }
        if self.notation != Notation::Bytes && before.ends_with(' ') && rest.starts_with("or ") {
            return Some(("or", Meaning::Union));
        }
        // In a bytes regex, `(png|eps)` is about files.
        let word = EMPTY_WORDS
            .iter()
            .find(|it| self.notation != Notation::Bytes && rest.starts_with(*it))?;
        let (left, right) =
            (before.trim_end().chars().next_back(), rest[word.len()..].trim_start().chars().next());
        let is_branch =
            left.is_none_or(|c| "(|+∪".contains(c)) && right.is_none_or(|c| ")|+∪".contains(c));
        let has_other = [left, right].iter().flatten().any(|&c| "|+∪".contains(c));
        (is_branch && has_other).then_some((word, Meaning::EmptyWord))
    }

    /// A file of JFLAP's means what JFLAP does with it.
    fn symbol(&self, text: &str, meaning: Meaning) -> Warning {
        Warning::Symbol(text.to_owned(), meaning, self.notation)
            .harmless_if(self.notation == Notation::Jflap)
    }

    /// Warns if the character `c` at `at` is likely to be no letter.
    pub(super) fn watch(&self, at: usize, c: char, warnings: &mut Warnings) {
        if let Some((sign, meaning)) = self.spelled_sign(at) {
            return warnings.add(at, self.symbol(sign, meaning));
        }
        if c.is_ascii_alphanumeric() && c != 'U' || self.is_greek && "ελΛφΦ".contains(c) {
            return;
        }
        let (before, after) = (&self.text[..at], &self.text[at + c.len_utf8()..]);
        if is_combining_mark(c) {
            warnings.add(at, Warning::Combining(c));
        } else if c == '\u{8}' {
            warnings.add(at, Warning::Backspace);
        } else if c.is_whitespace() {
            if self.notation == Notation::Jflap {
                warnings.add(at, Warning::SpaceAsLetter);
            }
        } else if let Some(meaning) = meaning(c, before, after, self.notation) {
            let word = after.bytes().take_while(|&b| b.is_ascii_lowercase() || b == b'_');
            let length = c.len_utf8() + if c == '@' { word.count() } else { 0 };
            warnings.add(at, self.symbol(&self.text[at..at + length], meaning));
        }
    }
}

/// Warns of `/regex/flags`. With no flags or operators it is more likely a path.
pub(super) fn slashes(text: &str, warnings: &mut Warnings) {
    let inner = text.trim().strip_prefix('/').and_then(|rest| rest.rsplit_once('/'));
    let Some((body, flags)) = inner else { return };
    let is_whole = !body.is_empty() && !body.replace("\\/", "").contains('/');
    let has_operator = body.contains(['*', '+', '?', '|', '{', '[', '\\', '^', '$']);
    let are_flags = flags.chars().all(|flag| FLAGS.contains(flag));
    if are_flags
        && if flags.is_empty() { is_whole && has_operator } else { is_whole || has_operator }
    {
        warnings.add(text.find('/'), Warning::Slashes(format!("/{flags}")));
    }
}

/// Warns if the class `text`, brackets included, is a POSIX class without its outer brackets.
pub(super) fn bare_posix_class(text: &str, at: usize, warnings: &mut Warnings) {
    let name = text.strip_prefix("[:").and_then(|rest| rest.strip_suffix(":]"));
    if name.and_then(regex_syntax::ast::ClassAsciiKind::from_name).is_some() {
        warnings.add(at, Warning::BarePosixClass(text.to_owned()));
    }
}

/// Warns of a formal class, brackets included, that looks like a list or like a set operation.
pub(super) fn formal_class(text: &str, at: usize, warnings: &mut Warnings) {
    bare_posix_class(text, at, warnings);
    for operator in ["&&", "--", "~~"] {
        if let Some(place) = text.find(operator).filter(|&place| !text[..place].ends_with('\\')) {
            warnings.add(at + place, Warning::NoClassOperator(operator.to_owned()));
        }
    }
    listed_class(text, at, warnings);
}

/// Warns of a class, brackets included, whose letters have separators between them.
pub(super) fn listed_class(text: &str, at: usize, warnings: &mut Warnings) {
    let is_item = |item: &str| match item.trim().chars().take(4).collect::<Vec<_>>()[..] {
        [c] | [c, '-', _] => c.is_alphanumeric(),
        ['<', ..] => item.trim().ends_with('>'),
        _ => false,
    };
    for separator in [',', '|'] {
        let inside = &text[1..text.len() - 1];
        if inside.contains(separator) && inside.split(separator).all(is_item) {
            warnings
                .add(text.find(separator).map(|it| at + it), Warning::SeparatorInClass(separator));
        }
    }
}
