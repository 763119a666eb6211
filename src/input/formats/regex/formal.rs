//! The structure of regexes in the paper's notation and its relatives, `textbook` and JFLAP's.

use super::doubts::{self, Literals};
use super::letters::{Scanner, USE_BYTES};
use crate::model::fault::Fault;
use crate::model::listing::{MAX_DEPTH, Places, too_deep};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, NodeId, Notation, Regex, Warning};

/// A parenthesis that is still open, or the whole regex.
#[derive(Default)]
struct Group {
    opened_at: usize,
    branches: Vec<NodeId>,
    parts: Vec<NodeId>,
    /// The place and sign of the union before `parts`, if it is one that needs two operands.
    strict_union: Option<(usize, char)>,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    notation: Notation,
    literals: Literals<'a>,
    /// Whether a `+` between two operands may be another notation's union.
    doubts_plus: bool,
    /// Whether some `+` ends the regex or a group, and so shows that it is no union.
    has_last_plus: bool,
    /// How many parentheses are open.
    depth: usize,
    /// Where the last repeat ended, and its lower count.
    last_repeat: Option<(usize, u64)>,
    warnings: &'a mut Warnings,
}

pub(super) fn parse(
    text: &str,
    notation: Notation,
    is_stated: bool,
    warnings: &mut Warnings,
    places: &mut Places,
    budget: &Budget,
) -> Result<Regex, Fault> {
    let (unions, repeats, empty_words) = match notation {
        Notation::Textbook => ("|+∪", "*?{", "ελΛϵ"),
        Notation::Jflap => ("+", "*", "!λ"),
        _ => ("|", "*+?{", "ε"),
    };
    let mut parser = Parser {
        scanner: Scanner::new(text, empty_words),
        notation,
        literals: Literals::new(text, notation),
        doubts_plus: !is_stated && !text.contains('|'),
        has_last_plus: text.contains("+)") || text.trim_end().ends_with('+'),
        depth: 0,
        last_repeat: None,
        warnings,
    };
    let mut outer: Vec<Group> = Vec::new();
    let mut group = Group::default();
    let mut held = 0;
    while let Some((at, c)) = parser.next_token() {
        // One class can list a million letters, so the work is measured by what it adds.
        let bytes = parser.scanner.regex.bytes();
        budget.spend(64 + 8 * (bytes - std::mem::replace(&mut held, bytes)) as usize)?;
        budget.hold(bytes)?;
        match c {
            '(' if outer.len() == MAX_DEPTH => return Err(too_deep(at)),
            '(' => outer
                .push(std::mem::replace(&mut group, Group { opened_at: at, ..Group::default() })),
            ')' => {
                let parent =
                    outer.pop().ok_or_else(|| Fault::syntax(at, "this `)` closes nothing"))?;
                let node = parser.close(std::mem::replace(&mut group, parent))?;
                group.parts.push(node);
            }
            _ if unions.contains(c) => {
                parser.end_branch(&mut group, (c != '|').then_some((at, c)))?
            }
            _ if repeats.contains(c) => {
                parser.depth = outer.len();
                let node = parser.repeat(group.parts.pop(), at, c)?;
                group.parts.push(node);
            }
            _ if empty_words.contains(c) => group.parts.push(parser.scanner.regex.epsilon()),
            _ => {
                group.parts.push(parser.atom(at, c)?);
                let has_range = c == '[' && text[at..parser.scanner.offset].contains('-');
                let count = parser.scanner.regex.letters.names().len();
                places.note_letters(count, (!has_range).then_some(at));
            }
        }
    }
    if !outer.is_empty() {
        return Err(Fault::syntax(group.opened_at, "this `(` is never closed"));
    }
    parser.scanner.regex.root = parser.close(group)?;
    Ok(parser.scanner.regex)
}

impl Parser<'_> {
    fn next_token(&mut self) -> Option<(usize, char)> {
        match self.notation {
            Notation::Jflap => Some((self.scanner.offset, self.scanner.next_char()?)),
            _ => self.scanner.next_token(),
        }
    }

    /// An empty branch beside `+` is refused, since `a+` is far more likely to mean one or more.
    fn end_branch(&mut self, group: &mut Group, next: Option<(usize, char)>) -> Result<(), Fault> {
        let before = std::mem::replace(&mut group.strict_union, next);
        if let Some((at, sign)) = before.or(next).filter(|_| group.parts.is_empty()) {
            let cause =
                format!("`{sign}` is union here and needs two operands; one or more x is `xx*`");
            return Err(Fault::syntax(at, cause));
        }
        group.branches.push(self.scanner.regex.concat(std::mem::take(&mut group.parts)));
        Ok(())
    }

    fn close(&mut self, mut group: Group) -> Result<NodeId, Fault> {
        self.end_branch(&mut group, None)?;
        Ok(self.scanner.regex.union(group.branches))
    }

    fn repeat(&mut self, body: Option<NodeId>, at: usize, c: char) -> Result<NodeId, Fault> {
        let body = body.ok_or_else(|| {
            let hint = match (self.notation, c) {
                (Notation::Jflap, _) => String::new(),
                (_, '?') => format!("; the letter is `\\?`; {USE_BYTES}"),
                _ => format!("; the letter is `\\{c}`"),
            };
            Fault::syntax(at, format!("`{c}` follows nothing to repeat{hint}"))
        })?;
        let (min, max) = bounds(&mut self.scanner, at, c)?;
        let stacked_on =
            self.last_repeat.replace((self.scanner.offset, min)).filter(|it| it.0 == at);
        let next = self.scanner.text[self.scanner.offset..].trim_start().chars().next();
        let is_infix = next.is_some_and(|next| !")*+?{".contains(next));
        match (c, stacked_on) {
            ('+', _) if self.doubts_plus && is_infix => {
                // `a*b+a` is an ordinary regex, but hardly anyone writes `(a+b)`, `a*+b`, `a + b` or `a+ε` for one or more.
                let before = &self.scanner.text[..at];
                let is_odd = stacked_on.is_some()
                    || before.ends_with([' ', 'ε', '∅'])
                    || next.is_some_and(|next| "ε∅".contains(next));
                let is_plain = !is_odd && (self.depth == 0 || self.has_last_plus);
                self.warnings.add(at, Warning::PlusAsUnion.harmless_if(is_plain));
            }
            ('+', Some(_)) => self.warnings.add(at, Warning::Possessive),
            // A repeat that may be left out anyway has the same words when lazy as when optional.
            ('?', Some((_, 1..))) => self.warnings.add(at, Warning::Lazy),
            _ => {}
        }
        Ok(self.scanner.regex.repeat(body, min, max))
    }

    fn atom(&mut self, at: usize, c: char) -> Result<NodeId, Fault> {
        let scanner = &mut self.scanner;
        let letters = match c {
            _ if self.notation == Notation::Jflap => {
                self.literals.watch(at, c, self.warnings);
                vec![scanner.letter(c)]
            }
            '∅' => Vec::new(),
            '[' => {
                let letters = scanner.class(at)?;
                doubts::formal_class(&scanner.text[at..scanner.offset], at, self.warnings);
                letters
            }
            '<' => vec![scanner.named(at)?],
            '.' | '^' | '$' => {
                let other = match c {
                    '.' => "concatenation needs no sign, ",
                    '^' => "a power is `{n}`, `*` or `{1,}`, ",
                    _ => "",
                };
                let cause = format!(
                    "`{c}` has no meaning in a formal regex; the letter is `\\{c}`, {other}and {USE_BYTES}"
                );
                return Err(Fault::syntax(at, cause));
            }
            ']' | '}' | '>' => {
                let cause = format!("this `{c}` closes nothing; the letter is `\\{c}`");
                return Err(Fault::syntax(at, cause));
            }
            _ => {
                self.literals.watch(at, c, self.warnings);
                let c = scanner.character(at, c)?;
                vec![scanner.letter(c)]
            }
        };
        Ok(scanner.regex.one_of(letters))
    }
}

/// `{,n}` is up to n in Python, and plain text in older PCRE.
pub(super) fn no_lower_count(at: usize, most: &str) -> Fault {
    let cause = format!(
        "a repeat needs its lower count: write `{{0,{most:.20}}}`, or for the letter `\\{{`"
    );
    Fault::syntax(at, cause)
}

fn bounds(scanner: &mut Scanner, at: usize, operator: char) -> Result<(u64, Option<u64>), Fault> {
    match operator {
        '*' => return Ok((0, None)),
        '+' => return Ok((1, None)),
        '?' => return Ok((0, Some(1))),
        _ => {}
    }
    let malformed =
        || Fault::syntax(at, "a repeat is `{n}`, `{n,}` or `{n,m}`; the letter is `\\{`");
    let (inside, _) = scanner.text[scanner.offset..].split_once('}').ok_or_else(malformed)?;
    scanner.offset += inside.len() + 1;
    // A count too large for 64 bits is left for the size limit to refuse.
    let count = |digits: &str| match digits.trim() {
        digits if digits.is_empty() || !digits.bytes().all(|b| b.is_ascii_digit()) => {
            Err(malformed())
        }
        digits => Ok(digits.parse().unwrap_or(u64::MAX)),
    };
    let (min, max) = match inside.split_once(',') {
        None => (count(inside)?, Some(count(inside)?)),
        Some((min, max)) if min.trim().is_empty() && count(max).is_ok() => {
            return Err(no_lower_count(at, max.trim()));
        }
        Some((min, max)) if max.trim().is_empty() => (count(min)?, None),
        Some((min, max)) => (count(min)?, Some(count(max)?)),
    };
    if max.is_some_and(|max| max < min) {
        return Err(Fault::syntax(at, "this repeat's first count is above its second"));
    }
    Ok((min, max))
}
