//! Cuts DOT into identifiers, keywords and signs.

use std::borrow::Cow;

use crate::model::fault::Fault;
use crate::model::names::{is_invisible, quoted};

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
const SIGNS: [&str; 10] = ["->", "--", "{", "}", "[", "]", "=", ";", ",", ":"];

/// A name, number, quoted string or HTML string, without its delimiters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Id<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) is_html: bool,
    pub(super) offset: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Id(Id<'a>),
    /// A sign, or a keyword in lower case.
    Fixed(&'static str),
    End,
}

pub(super) struct Tokens<'a> {
    text: &'a str,
    /// Where the next token starts, and where it ends.
    pub(super) offset: usize,
    end: usize,
    pub(super) next: Token<'a>,
}

/// Whether `text` begins as a DOT graph does.
pub(crate) fn starts_graph(text: &str) -> bool {
    let header = |mut tokens: Tokens| -> Result<bool, Fault> {
        tokens.eat("strict")?;
        let is_graph = tokens.eat("digraph")? || tokens.eat("graph")?;
        Ok(is_graph && (tokens.id_if_any()?, tokens.next == Token::Fixed("{")).1)
    };
    Tokens::new(text).and_then(header).unwrap_or(false)
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii() && !c.is_whitespace()
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self, Fault> {
        let mut tokens = Tokens { text, offset: 0, end: 0, next: Token::End };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Returns the next token and looks at the one after it.
    pub(super) fn advance(&mut self) -> Result<Token<'a>, Fault> {
        self.skip_idle()?;
        self.offset = self.end;
        let token = self.scan()?;
        Ok(std::mem::replace(&mut self.next, token))
    }

    pub(super) fn eat(&mut self, fixed: &'static str) -> Result<bool, Fault> {
        let is_next = self.next == Token::Fixed(fixed);
        Ok(is_next && self.advance().map(|_| true)?)
    }

    pub(super) fn expect(&mut self, fixed: &'static str) -> Result<(), Fault> {
        if self.eat(fixed)? { Ok(()) } else { Err(self.unexpected(&format!("`{fixed}`"))) }
    }

    pub(super) fn id_if_any(&mut self) -> Result<Option<Id<'a>>, Fault> {
        if !matches!(self.next, Token::Id(_)) {
            return Ok(None);
        }
        Ok(if let Token::Id(id) = self.advance()? { Some(id) } else { None })
    }

    pub(super) fn id(&mut self, wanted: &str) -> Result<Id<'a>, Fault> {
        self.id_if_any()?.ok_or_else(|| self.unexpected(wanted))
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Fault {
        let found = match &self.next {
            Token::Id(id) => quoted(&id.text),
            Token::Fixed(word) if KEYWORDS.contains(word) => {
                format!("the keyword `{word}`; as a name it needs quotes")
            }
            Token::Fixed(sign) => format!("`{sign}`"),
            Token::End => "the end of the file".to_owned(),
        };
        Fault::syntax(self.offset, format!("expected {wanted}, but found {found}"))
    }

    /// Passes white space and comments.
    fn skip_idle(&mut self) -> Result<(), Fault> {
        loop {
            let rest = self.text[self.end..].trim_start();
            self.end = self.text.len() - rest.len();
            self.end += match rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => {
                    let unclosed = || Fault::syntax(self.end, "this comment is never closed");
                    rest[2..].find("*/").ok_or_else(unclosed)? + 4
                }
                _ => return Ok(()),
            };
        }
    }

    fn scan(&mut self) -> Result<Token<'a>, Fault> {
        let (offset, rest) = (self.end, &self.text[self.end..]);
        let length = match rest.chars().next() {
            None => return Ok(Token::End),
            Some('"' | '<') => return self.strings().map(Token::Id),
            Some(c) if is_name_part(c) && !c.is_ascii_digit() => {
                rest.find(|c| !is_name_part(c)).unwrap_or(rest.len())
            }
            Some(_) => match SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
                Some(sign) => {
                    self.end += sign.len();
                    return Ok(Token::Fixed(sign));
                }
                None => numeral(rest, offset)?,
            },
        };
        let word = &rest[..length];
        if let Some(at) = word.find(|c: char| c.is_control() || is_invisible(c)) {
            return Err(Fault::syntax(offset + at, "stray invisible character; remove it"));
        }
        self.end += length;
        let keyword = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
        Ok(keyword
            .map_or(Token::Id(Id { text: word.into(), is_html: false, offset }), Token::Fixed))
    }

    /// One string, or several joined by `+`.
    fn strings(&mut self) -> Result<Id<'a>, Fault> {
        let mut id = self.string()?;
        loop {
            self.skip_idle()?;
            if !self.text[self.end..].starts_with('+') {
                return Ok(id);
            }
            self.end += 1;
            self.skip_idle()?;
            if id.is_html || !self.text[self.end..].starts_with('"') {
                return Err(Fault::syntax(self.end, "`+` joins only quoted strings"));
            }
            id.text.to_mut().push_str(&self.string()?.text);
        }
    }

    fn string(&mut self) -> Result<Id<'a>, Fault> {
        let (offset, rest) = (self.end, &self.text[self.end + 1..]);
        let is_html = self.text[offset..].starts_with('<');
        let (mut depth, mut is_escaped) = (1, false);
        let closes = |&byte: &u8| {
            if is_html {
                depth += i64::from(byte == b'<') - i64::from(byte == b'>');
                return depth == 0;
            }
            let was_escaped = is_escaped;
            is_escaped = byte == b'\\' && !was_escaped;
            byte == b'"' && !was_escaped
        };
        let unclosed = || Fault::syntax(offset, "this string is never closed");
        let inside = &rest[..rest.as_bytes().iter().position(closes).ok_or_else(unclosed)?];
        self.end += inside.len() + 2;
        // `\\` stays as it is for now, since only a label gives it a meaning.
        let unescaped = |part: &str| part.replace("\\\"", "\"").replace("\\\n", "");
        let text = match !is_html && inside.contains('\\') {
            true => inside.split("\\\\").map(unescaped).collect::<Vec<_>>().join("\\\\").into(),
            false => inside.into(),
        };
        Ok(Id { text, is_html, offset })
    }
}

/// The length of the number that `rest` starts with.
fn numeral(rest: &str, offset: usize) -> Result<usize, Fault> {
    let unsigned = rest.strip_prefix('-').unwrap_or(rest);
    let word =
        &unsigned[..unsigned.find(|c| !is_name_part(c) && c != '.').unwrap_or(unsigned.len())];
    let digits = word.replacen('.', "", 1);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        // Graphviz would cut `1a` in two, which nobody means.
        let shown = if word.is_empty() { &rest[..rest.ceil_char_boundary(1)] } else { word };
        return Err(Fault::syntax(
            offset,
            format!("{} may stand only in a quoted string", quoted(shown)),
        ));
    }
    Ok(rest.len() - unsigned.len() + word.len())
}
