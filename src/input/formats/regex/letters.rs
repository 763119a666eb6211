//! How formal regexes spell letters: characters, escapes, names and classes.

use crate::model::fault::Fault;
use crate::model::names::{is_invisible, quoted};
use crate::model::{Letter, Regex};

pub(super) const USE_BYTES: &str = "for the `regex` crate's syntax use `--syntax bytes`";

/// A place in a regex's text, and the tree so far.
pub(super) struct Scanner<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    pub(super) regex: Regex,
    /// The characters that stand for the empty word.
    pub(super) empty_words: &'static str,
}

/// A word as the command line spells it: one character a letter, or `<name>`.
pub(crate) fn parse_word(text: &str) -> Result<Vec<String>, Fault> {
    let mut scanner = Scanner::new(text, "ε");
    let mut word = Vec::new();
    while let Some((at, c)) = scanner.next_token() {
        match c {
            'ε' => {}
            '<' => word.push(scanner.name(at)?),
            '\\' => word.push(scanner.escape(at)?.into()),
            _ => word.push(c.into()),
        }
    }
    Ok(word)
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, empty_words: &'static str) -> Self {
        Scanner { text, offset: 0, regex: Regex::default(), empty_words }
    }

    pub(super) fn next_char(&mut self) -> Option<char> {
        self.text[self.offset..].chars().next().inspect(|c| self.offset += c.len_utf8())
    }

    /// The next character that is not white space, and its offset.
    pub(super) fn next_token(&mut self) -> Option<(usize, char)> {
        self.offset = self.text.len() - self.text[self.offset..].trim_start().len();
        Some((self.offset, self.next_char()?))
    }

    fn eat(&mut self, expected: char) -> bool {
        self.text[self.offset..].trim_start().starts_with(expected) && self.next_token().is_some()
    }

    pub(super) fn letter(&mut self, c: char) -> Letter {
        self.regex.letter(c.encode_utf8(&mut [0; 4]))
    }

    /// The letter that `c`, or the escape that it begins, stands for.
    pub(super) fn character(&mut self, at: usize, c: char) -> Result<char, Fault> {
        if c.is_control() || is_invisible(c) {
            return Err(Fault::syntax(
                at,
                format!("stray invisible character U+{:04X}; remove it", u32::from(c)),
            ));
        }
        if c == '\\' { self.escape(at) } else { Ok(c) }
    }

    fn escape(&mut self, at: usize) -> Result<char, Fault> {
        match self.next_char() {
            None => Err(Fault::syntax(at, "nothing follows this `\\`; the letter is `\\\\`")),
            Some(c) if c.is_alphanumeric() && !self.empty_words.contains(c) => {
                let escape = quoted(&format!("\\{c}"));
                Err(Fault::syntax(
                    at,
                    format!("{escape} has no meaning in a formal regex; {USE_BYTES}"),
                ))
            }
            Some(c) => Ok(c),
        }
    }

    /// The text up to `>`, exactly as written but for escapes.
    fn name(&mut self, opened_at: usize) -> Result<String, Fault> {
        let mut name = String::new();
        loop {
            let at = self.offset;
            match self.next_char() {
                None | Some('<' | '\n') => {
                    return Err(Fault::syntax(
                        opened_at,
                        "this `<` is never closed; the letter is `\\<`",
                    ));
                }
                Some('>') if name.is_empty() => {
                    return Err(Fault::syntax(
                        opened_at,
                        "`<>` names no letter; the empty word is `ε`",
                    ));
                }
                Some('>') => return Ok(name),
                Some('\\') => name.push(self.escape(at)?),
                Some(c) => name.push(c),
            }
        }
    }

    pub(super) fn named(&mut self, opened_at: usize) -> Result<Letter, Fault> {
        self.name(opened_at).map(|name| self.regex.letter(&name))
    }

    pub(super) fn class(&mut self, opened_at: usize) -> Result<Vec<Letter>, Fault> {
        if self.eat('^') {
            return Err(Fault::syntax(
                opened_at,
                format!("`[^…]` has no meaning in a formal regex; {USE_BYTES}"),
            ));
        }
        let unclosed = || Fault::syntax(opened_at, "this `[` is never closed; the letter is `\\[`");
        let mut letters = Vec::new();
        let mut ranges = Vec::new();
        loop {
            match self.next_token().ok_or_else(unclosed)? {
                (_, ']') => break,
                (at, '<') => {
                    letters.push(self.named(at)?);
                    let after = self.text[self.offset..].trim_start().strip_prefix('-');
                    if after.is_some_and(|after| !after.trim_start().starts_with(']')) {
                        return Err(Fault::syntax(at, "a range cannot start at a named letter"));
                    }
                }
                (at, c) if "∅[".contains(c) || self.empty_words.contains(c) => {
                    return Err(Fault::syntax(
                        at,
                        format!("a class holds only letters; the letter is `\\{c}`"),
                    ));
                }
                (at, c) => {
                    let first = self.character(at, c)?;
                    if !self.eat('-') {
                        ranges.push((first, first));
                        continue;
                    }
                    let last = match self.next_token().ok_or_else(unclosed)? {
                        (_, ']') => {
                            ranges.extend([(first, first), ('-', '-')]);
                            break;
                        }
                        (at, '<') => {
                            return Err(Fault::syntax(at, "a range cannot end in a named letter"));
                        }
                        (at, c) => self.character(at, c)?,
                    };
                    if last < first {
                        return Err(Fault::syntax(at, "this range runs backwards"));
                    }
                    ranges.push((first, last));
                }
            }
        }
        // Overlapping ranges are expanded once.
        ranges.sort_unstable();
        let mut done = None;
        for (first, last) in ranges {
            let new =
                (done.map_or(first, |done| first.max(done))..=last).filter(|&c| Some(c) > done);
            letters.extend(new.map(|c| self.letter(c)));
            done = done.max(Some(last));
        }
        if letters.is_empty() {
            return Err(Fault::syntax(opened_at, "this class is empty; the empty language is `∅`"));
        }
        Ok(letters)
    }
}
