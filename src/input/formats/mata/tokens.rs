//! Cuts a `.mata` file into lines of tokens: quotes, comments and continued lines.

use std::borrow::Cow;

use crate::input::error::Fault;
use crate::model::names::is_invisible;

pub(super) struct Token<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) offset: usize,
    /// Quotes take away any special meaning.
    pub(super) quoted: bool,
}

pub(super) struct Tokens<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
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
            if c.is_whitespace() || c == '#' || c == '\\' && continuation(&rest[at..]).is_some() {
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
            && continuation(after).is_none()
        {
            return Err(Fault::syntax(self.offset, "a space must follow a quoted name"));
        }
        Ok(Token { text: name.into(), offset, quoted: true })
    }
}
