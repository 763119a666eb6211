//! The grammar of one line: a link, a declaration, a description, a note or a closing brace.

use crate::input::drawing::picture::{DOT, Kind};
use crate::input::error::Fault;
use crate::input::formats::chart::lines::{Line, unsupported};

pub(super) enum Statement<'a> {
    /// An edge, unless it is hidden.
    Link {
        from: Line<'a>,
        to: Line<'a>,
        label: Line<'a>,
        arrow: usize,
        is_hidden: bool,
    },
    State {
        name: Line<'a>,
        caption: Option<&'a str>,
        kind: Option<Kind>,
        opens: bool,
    },
    Close,
    /// A note that links can name.
    Note(&'a str),
    /// Whether a dot in a name leads into a composite.
    Separator(bool),
    Nothing,
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

fn name<'a>(line: &mut Line<'a>) -> Result<Line<'a>, Fault> {
    let start = *line;
    if line.rest.starts_with("==") {
        return Err(unsupported(start.offset, "a fork or join bar"));
    }
    let rest = if line.eat(DOT) { DOT } else { line.take_while(is_name_part) };
    if line.rest.starts_with("[H]") || line.rest.starts_with("[H*]") {
        return Err(unsupported(start.offset, "a history state"));
    }
    match rest {
        "" => Err(start.unexpected("a state's name")),
        _ => Ok(Line { rest, offset: start.offset }),
    }
}

/// Passes any stereotypes, and returns the kind that they give.
fn stereotypes(line: &mut Line) -> Result<Option<Kind>, Fault> {
    let mut kind = None;
    while let (offset, Some(stereotype)) = (line.offset, line.between("<<", ">>")) {
        kind = match &*stereotype.trim().to_ascii_lowercase() {
            "choice" => Some(Kind::Choice),
            "start" => Some(Kind::Start),
            "end" => Some(Kind::End),
            bar @ ("fork" | "join") => return Err(unsupported(offset, &format!("a {bar}"))),
            "history" | "history*" => return Err(unsupported(offset, "a history state")),
            "entrypoint" | "inputpin" | "expansioninput" => {
                return Err(unsupported(offset, "an entry point"));
            }
            "exitpoint" | "outputpin" | "expansionoutput" => {
                return Err(unsupported(offset, "an exit point"));
            }
            _ => kind,
        };
    }
    Ok(kind)
}

/// Passes an arrow if one comes next. Returns whether it points back, and whether it is hidden.
fn arrow(line: &mut Line) -> Option<(bool, bool)> {
    let text = line.rest;
    let back = text.strip_prefix('<').or_else(|| text.strip_prefix("o<"));
    let mut rest = back.or_else(|| text.strip_prefix('x')).unwrap_or(text);
    let (mut has_dash, mut is_hidden) = (false, false);
    loop {
        let word = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
        let is_direction = ["left", "right", "up", "down", "l", "le", "r", "ri", "u", "d", "do"]
            .iter()
            .any(|it| rest[..word].eq_ignore_ascii_case(it));
        if let Some(after) = rest.strip_prefix('-') {
            (rest, has_dash) = (after, true);
        } else if let Some((style, after)) = rest
            .strip_prefix('[')
            .and_then(|it| it.split_once(']'))
            .filter(|it| !["*", "H", "H*"].contains(&it.0))
        {
            is_hidden |= style.split([',', ';']).any(|it| it.trim().eq_ignore_ascii_case("hidden"));
            rest = after;
        } else if is_direction && rest[word..].starts_with(['-', '[', '>']) {
            rest = &rest[word..];
        } else {
            break;
        }
    }
    let (rest, mark) = if back.is_some() { (rest, "x ") } else { (rest.strip_prefix('>')?, "o ") };
    let unmarked = rest.strip_prefix(mark).filter(|it| !it.trim_start().starts_with(':'));
    has_dash.then(|| line.take(text.len() - unmarked.unwrap_or(rest).len()))?;
    Some((back.is_some(), is_hidden))
}

/// What follows `state` or `frame`.
fn declaration(mut line: Line) -> Result<Statement, Fault> {
    fn either<'a>(line: &mut Line<'a>) -> Result<(Line<'a>, bool), Fault> {
        let offset = line.offset;
        match line.between("\"", "\"") {
            Some(rest) => Ok((Line { rest, offset }, true)),
            None => Ok((name(line)?, false)),
        }
    }

    let first = either(&mut line)?;
    let (name, caption) = match line.eat_words("as").then(|| either(&mut line)).transpose()? {
        None => (first.0, first.1.then_some(first.0.rest)),
        Some((second, true)) => (first.0, Some(second.rest)),
        Some((second, false)) => (second, Some(first.0.rest)),
    };
    if name.rest.starts_with(DOT) || name.rest.is_empty() {
        return Err(name.unexpected("a state's name"));
    }
    let mut kind = None;
    loop {
        kind = stereotypes(&mut line)?.or(kind);
        if line.rest.starts_with(['#', '$']) {
            line.take_while(|c| !c.is_whitespace() && c != '{');
        } else if line.between("[[", "]]").is_none() {
            break;
        }
    }
    let mut opens = line.eat("{") || line.eat_words("begin");
    opens &= !line.eat("}");
    if !line.rest.is_empty() && (opens || !line.rest.starts_with(':')) {
        return Err(line.unexpected("`{`, `:` or the end of the line"));
    }
    Ok(Statement::State { name, caption, kind, opens })
}

/// `hide` and `show` are about looks, unless they name states.
fn hiding(mut line: Line, offset: usize) -> Result<Statement, Fault> {
    let parts = [
        "empty",
        "circle",
        "footbox",
        "stereotype",
        "stereotypes",
        "members",
        "fields",
        "methods",
        "attributes",
    ];
    let last = line.rest.split_whitespace().next_back().unwrap_or("");
    match line.eat_words("@unlinked") || line.begins(&parts) || Line::new(last, 0).begins(&parts) {
        true => Ok(Statement::Nothing),
        false => Err(unsupported(offset, "hiding or removing states")),
    }
}

pub(super) fn statement(whole: Line) -> Result<Statement, Fault> {
    let mut line = whole;
    if line.rest.len() > 1 && ['-', '|'].iter().any(|&sign| line.rest.chars().all(|c| c == sign)) {
        return Err(unsupported(
            line.offset,
            &format!("a concurrent region (`{}`)", &line.rest[..2]),
        ));
    }
    let is_end = line.eat("}") || line.eat("end") && line.eat("state");
    if is_end && line.rest.is_empty() {
        return Ok(Statement::Close);
    }
    line = whole;
    if let Some(rest) = line.between("\"", "\"").filter(|it| line.eat(":") && !it.starts_with(DOT))
    {
        let name = Line { rest, offset: whole.offset };
        return Ok(Statement::State { name, caption: None, kind: None, opens: false });
    }
    line = whole;
    let first = name(&mut line)?;
    let after_first = line;
    stereotypes(&mut line)?;
    let at = line.offset;
    if let Some((is_back, is_hidden)) = arrow(&mut line) {
        let second = name(&mut line)?;
        stereotypes(&mut line)?;
        if line.eat("#") {
            line.take_while(is_name_part);
        }
        if !line.eat(":") && !line.rest.is_empty() {
            return Err(line.unexpected("`:` or the end of the line"));
        }
        let (from, to) = if is_back { (second, first) } else { (first, second) };
        return Ok(Statement::Link { from, to, label: line, arrow: at, is_hidden });
    }
    line = after_first;
    match &*first.rest.to_ascii_lowercase() {
        _ if first.rest != DOT && line.eat(":") => {
            Ok(Statement::State { name: first, caption: None, kind: None, opens: false })
        }
        "state" | "frame" => declaration(line),
        "hide" | "show" | "remove" | "restore" => hiding(line, whole.offset),
        "note" => {
            line.between("\"", "\"");
            Ok(if line.eat_words("as") {
                Statement::Note(name(&mut line)?.rest)
            } else {
                Statement::Nothing
            })
        }
        "set" if line.eat_words("separator") || line.eat_words("namespaceSeparator") => {
            Ok(Statement::Separator(line.rest == "."))
        }
        _ => Err(line.unexpected("an arrow such as `-->`, or `:`")),
    }
}
