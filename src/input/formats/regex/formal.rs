//! The `formal` regex syntax: the paper's notation, with named letters, classes and repeats.

use crate::input::draft::{MAX_DEPTH, too_deep};
use crate::input::error::Fault;
use crate::model::budget::Budget;
use crate::model::names::{is_invisible, quoted};
use crate::model::nfa::Letter;
use crate::model::regex::{NodeId, Regex};

const USE_BYTES: &str = "for the `regex` crate's syntax use `--syntax bytes`";

/// A parenthesis that is still open, or the whole regex.
#[derive(Default)]
struct Group {
    opened_at: usize,
    branches: Vec<NodeId>,
    parts: Vec<NodeId>,
}

struct Parser<'a> {
    text: &'a str,
    offset: usize,
    regex: Regex,
}

pub(super) fn parse(text: &str, budget: &Budget) -> Result<Regex, Fault> {
    let mut parser = Parser { text, offset: 0, regex: Regex::default() };
    let mut outer: Vec<Group> = Vec::new();
    let mut group = Group::default();
    let mut held = 0;
    while let Some((at, c)) = parser.next_token() {
        // One class can list a million letters, so the work is measured by what it adds.
        let bytes = parser.regex.bytes();
        budget.spend(64 + 8 * (bytes - std::mem::replace(&mut held, bytes)) as usize)?;
        budget.hold(bytes)?;
        match c {
            '(' if outer.len() == MAX_DEPTH => return Err(too_deep(at)),
            '(' => outer
                .push(std::mem::replace(&mut group, Group { opened_at: at, ..Group::default() })),
            ')' => {
                let parent =
                    outer.pop().ok_or_else(|| Fault::syntax(at, "this `)` closes nothing"))?;
                let node = parser.close(std::mem::replace(&mut group, parent));
                group.parts.push(node);
            }
            '|' => group.branches.push(parser.regex.concat(std::mem::take(&mut group.parts))),
            '*' | '+' | '?' | '{' => {
                let body = group.parts.pop().ok_or_else(|| {
                    let hint = if c == '?' { format!("; {USE_BYTES}") } else { String::new() };
                    Fault::syntax(
                        at,
                        format!("`{c}` follows nothing to repeat; the letter is `\\{c}`{hint}"),
                    )
                })?;
                let (min, max) = parser.bounds(at, c)?;
                group.parts.push(parser.regex.repeat(body, min, max));
            }
            _ => group.parts.push(parser.atom(at, c)?),
        }
    }
    if !outer.is_empty() {
        return Err(Fault::syntax(group.opened_at, "this `(` is never closed"));
    }
    parser.regex.root = parser.close(group);
    Ok(parser.regex)
}

/// A warning if `letter` is easily mistaken for one of the two constants.
pub(super) fn look_alike(letter: &str) -> Option<String> {
    let constant = match letter {
        "ϵ" | "ɛ" | "𝜀" | "𝜖" => "the empty word is `ε` (U+03B5)",
        "Ø" | "⌀" => "the empty language is `∅` (U+2205)",
        _ => return None,
    };
    Some(format!("`{letter}` is read as a letter; {constant}"))
}

/// A word as the command line spells it: one character a letter, or `<name>`.
pub(crate) fn parse_word(text: &str) -> Result<Vec<String>, Fault> {
    let mut parser = Parser { text, offset: 0, regex: Regex::default() };
    let mut word = Vec::new();
    while let Some((at, c)) = parser.next_token() {
        match c {
            'ε' => {}
            '<' => word.push(parser.name(at)?),
            '\\' => word.push(parser.escape(at)?.into()),
            _ => word.push(c.into()),
        }
    }
    Ok(word)
}

impl Parser<'_> {
    fn next_char(&mut self) -> Option<char> {
        self.text[self.offset..].chars().next().inspect(|c| self.offset += c.len_utf8())
    }

    /// The next character that is not white space, and its offset.
    fn next_token(&mut self) -> Option<(usize, char)> {
        self.offset = self.text.len() - self.text[self.offset..].trim_start().len();
        Some((self.offset, self.next_char()?))
    }

    fn eat(&mut self, expected: char) -> bool {
        self.text[self.offset..].trim_start().starts_with(expected) && self.next_token().is_some()
    }

    fn close(&mut self, mut group: Group) -> NodeId {
        group.branches.push(self.regex.concat(group.parts));
        self.regex.union(group.branches)
    }

    fn bounds(&mut self, at: usize, operator: char) -> Result<(u64, Option<u64>), Fault> {
        match operator {
            '*' => return Ok((0, None)),
            '+' => return Ok((1, None)),
            '?' => return Ok((0, Some(1))),
            _ => {}
        }
        let malformed =
            || Fault::syntax(at, "a repeat is `{n}`, `{n,}` or `{n,m}`; the letter is `\\{`");
        let (inside, _) = self.text[self.offset..].split_once('}').ok_or_else(malformed)?;
        self.offset += inside.len() + 1;
        // A count too large for 64 bits is left for the size limit to refuse.
        let count = |digits: &str| match digits.trim() {
            digits if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) => {
                Err(malformed())
            }
            digits => Ok(digits.parse().unwrap_or(u64::MAX)),
        };
        let (min, max) = match inside.split_once(',') {
            None => (count(inside)?, Some(count(inside)?)),
            Some((min, max)) if max.trim().is_empty() => (count(min)?, None),
            Some((min, max)) => (count(min)?, Some(count(max)?)),
        };
        if max.is_some_and(|max| max < min) {
            return Err(Fault::syntax(at, "this repeat's first count is above its second"));
        }
        Ok((min, max))
    }

    fn atom(&mut self, at: usize, c: char) -> Result<NodeId, Fault> {
        let letters = match c {
            'ε' => return Ok(self.regex.epsilon()),
            '∅' => Vec::new(),
            '[' => self.class(at)?,
            '<' => vec![self.named(at)?],
            '.' | '^' | '$' => {
                let cause = format!(
                    "`{c}` has no meaning in a formal regex; the letter is `\\{c}`, and {USE_BYTES}"
                );
                return Err(Fault::syntax(at, cause));
            }
            ']' | '}' | '>' => {
                return Err(Fault::syntax(
                    at,
                    format!("this `{c}` closes nothing; the letter is `\\{c}`"),
                ));
            }
            _ => {
                let c = self.character(at, c)?;
                vec![self.letter(c)]
            }
        };
        Ok(self.regex.one_of(letters))
    }

    fn letter(&mut self, c: char) -> Letter {
        self.regex.letter(c.encode_utf8(&mut [0; 4]))
    }

    /// The letter that `c`, or the escape that it begins, stands for.
    fn character(&mut self, at: usize, c: char) -> Result<char, Fault> {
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
            Some(c) if c.is_alphanumeric() && c != 'ε' => {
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

    fn named(&mut self, opened_at: usize) -> Result<Letter, Fault> {
        self.name(opened_at).map(|name| self.regex.letter(&name))
    }

    fn class(&mut self, opened_at: usize) -> Result<Vec<Letter>, Fault> {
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
                (at, c @ ('ε' | '∅' | '[')) => {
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
