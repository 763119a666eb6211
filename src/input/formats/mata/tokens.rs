//! Cuts a `.mata` file into lines of tokens: quotes, comments and continued lines.

use std::borrow::Cow;

use crate::model::Budget;
use crate::model::fault::Fault;
use crate::model::names::is_invisible;

pub(super) struct Token<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) offset: usize,
    /// Quotes take away any special meaning.
    pub(super) quoted: bool,
}

/// The characters that are tokens of their own in a formula.
pub(super) const SIGNS: [char; 5] = ['!', '&', '|', '(', ')'];

impl Token<'_> {
    pub(super) fn sign(&self) -> Option<u8> {
        (!self.quoted && self.text.len() == 1 && self.text.starts_with(SIGNS))
            .then(|| self.text.as_bytes()[0])
    }
}

pub(super) struct Tokens<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
    /// Whether [`SIGNS`] end a name.
    pub(super) in_formula: bool,
}

/// If `rest` starts with a backslash that ends its line, the length of that with the line end.
fn continuation(rest: &str) -> Option<usize> {
    let after = rest.strip_prefix('\\')?.trim_start_matches([' ', '\t']);
    let after = if after.is_empty() { after } else { after.strip_prefix('\n')? };
    Some(rest.len() - after.len())
}

impl<'a> Tokens<'a> {
    /// The next token of the current line. At its end this gives `None` and moves to the next line.
    pub(super) fn next(&mut self) -> Result<Option<Token<'a>>, Fault> {
        loop {
            let rest = &self.text[self.offset..];
            match rest.chars().next() {
                None | Some('\n' | '#') => {
                    self.offset += rest.find('\n').map_or(rest.len(), |end| end + 1);
                    return Ok(None);
                }
                Some(c) if c.is_whitespace() => self.offset += c.len_utf8(),
                Some('"') => return self.quoted().map(Some),
                Some(_) => match continuation(rest) {
                    Some(length) => self.skip_idle_lines(length),
                    None => return self.plain().map(Some),
                },
            }
        }
    }

    /// Adds the rest of the line to `tokens`, cut as a formula.
    pub(super) fn formula(
        &mut self,
        tokens: &mut Vec<Token<'a>>,
        budget: &Budget,
    ) -> Result<(), Fault> {
        self.in_formula = true;
        let held = budget.fork();
        while let Some(token) = self.next()? {
            tokens.push(token);
            budget.spend(32)?;
            if tokens.len().is_multiple_of(4096) {
                held.hold(160 * tokens.len() as u64)?;
            }
        }
        self.in_formula = false;
        Ok(())
    }

    /// A continued line goes on at the next line that has a token, as it does for Mata.
    fn skip_idle_lines(&mut self, continuation: usize) {
        let mut rest = self.text[self.offset + continuation..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.offset = self.text.len() - rest.len();
    }

    fn plain(&mut self) -> Result<Token<'a>, Fault> {
        let (offset, rest) = (self.offset, &self.text[self.offset..]);
        let mut length = rest.len();
        for (at, c) in rest.char_indices() {
            if self.in_formula && SIGNS.contains(&c) {
                length = at.max(1);
                break;
            } else if c.is_whitespace()
                || c == '#'
                || c == '\\' && continuation(&rest[at..]).is_some()
            {
                length = at;
                break;
            } else if c == '"' {
                return Err(Fault::syntax(
                    offset + at,
                    "a quote inside a name; quote all of it and write `\\\"`",
                ));
            } else if c.is_control() || is_invisible(c) {
                let cause = format!("stray invisible character U+{:04X}; remove it", u32::from(c));
                return Err(Fault::syntax(offset + at, cause));
            }
        }
        self.offset += length;
        Ok(Token { text: rest[..length].into(), offset, quoted: false })
    }

    fn quoted(&mut self) -> Result<Token<'a>, Fault> {
        let offset = self.offset;
        let mut name = String::new();
        let mut chars = self.text[offset + 1..].chars();
        loop {
            match chars.next() {
                None | Some('\n') => {
                    return Err(Fault::syntax(offset, "this quote is not closed on its line"));
                }
                Some('"') => break,
                Some('\\') if chars.as_str().starts_with(['"', '\\']) => name.extend(chars.next()),
                Some(c) => name.push(c),
            }
        }
        let after = chars.as_str();
        self.offset = self.text.len() - after.len();
        if after.starts_with(|c: char| !c.is_whitespace() && c != '#')
            && !(self.in_formula && after.starts_with(SIGNS))
            && continuation(after).is_none()
        {
            return Err(Fault::syntax(self.offset, "a space must follow a quoted name"));
        }
        Ok(Token { text: name.into(), offset, quoted: true })
    }
}
