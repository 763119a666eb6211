//! The grammar of one line: a link, a declaration, a description, a note or a closing brace.

use crate::input::drawing::picture::{DOT, Kind, before_history};
use crate::input::formats::chart::lines::{Line, unsupported};
use crate::model::fault::Fault;

pub(super) enum Statement<'a> {
    /// An edge, unless it is hidden.
    Link {
        from: Line<'a>,
        to: Line<'a>,
        /// What their stereotypes make of the two.
        kinds: [Option<Kind>; 2],
        label: Line<'a>,
        arrow: usize,
        is_hidden: bool,
    },
    State {
        name: Line<'a>,
        caption: Option<&'a str>,
        kind: Option<Kind>,
        opens: bool,
        description: Option<Line<'a>>,
    },
    Close,
    /// The next region begins.
    Region,
    /// A note or a block of JSON that links can name.
    Note(&'a str),
    /// What leads into a composite in a name.
    Separator(&'a str),
    Nothing,
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// The length of the name that `text` begins with. It may hold `::`, and with `takes_colon` a lone one.
pub(super) fn name_length(text: &str, takes_colon: bool) -> usize {
    let word =
        |from: usize| from + text[from..].find(|c| !is_name_part(c)).unwrap_or(text.len() - from);
    let mut end = word(0);
    loop {
        let colons = text[end..].bytes().take_while(|&byte| byte == b':').count();
        if end == 0
            || colons != 2 && !(takes_colon && colons == 1)
            || word(end + colons) == end + colons
        {
            return end;
        }
        end = word(end + colons);
    }
}

/// Passes a colour, such as `#red` or `#back:red;line.dashed:blue`, if one comes next.
pub(super) fn colour(line: &mut Line) -> bool {
    const KEYS: [&str; 5] = ["back", "line", "text", "header", "shadowing"];
    let is_part = |c: char| c.is_alphanumeric() || "#_-\\|/.;[],=".contains(c);
    let (text, mut end) = (line.rest, 0);
    while text.starts_with('#') {
        end += text[end..].find(|c| !is_part(c)).unwrap_or(text.len() - end);
        let last = text[..end].rsplit(['#', ';']).next().unwrap_or("").to_ascii_lowercase();
        let is_key = KEYS.contains(&last.split('.').next().unwrap_or(""));
        if !is_key || !text[end..].strip_prefix(':').is_some_and(|it| it.starts_with(is_part)) {
            break;
        }
        end += 1;
    }
    !line.take(end).is_empty()
}

/// A name, and whether it is in quotes.
fn either<'a>(line: &mut Line<'a>, takes_colon: bool) -> Result<(Line<'a>, bool), Fault> {
    let offset = line.offset;
    match line.between("\"", "\"") {
        Some(rest) if rest.is_empty() || rest.starts_with(DOT) => {
            Err(Line { rest, offset }.unexpected("a state's name"))
        }
        Some(rest) => Ok((Line { rest, offset }, true)),
        None => Ok((name(line, takes_colon)?, false)),
    }
}

fn name<'a>(line: &mut Line<'a>, takes_colon: bool) -> Result<Line<'a>, Fault> {
    let start = *line;
    let bar = line.rest.bytes().take_while(|&byte| byte == b'=').count();
    let mut length = bar + name_length(&line.rest[bar..], takes_colon);
    let after = &line.rest[length..];
    length += match bar {
        0 => ["[H]", "[H*]"].iter().find(|it| after.starts_with(**it)).map_or(0, |it| it.len()),
        _ if bar < 2 || length == bar || !after.starts_with("==") => {
            return Err(start.unexpected("a bar such as `==NAME==`"));
        }
        _ => after.bytes().take_while(|&byte| byte == b'=').count(),
    };
    let rest = if line.eat(DOT) { DOT } else { line.take(length) };
    match rest {
        "" => Err(start.unexpected("a state's name")),
        _ => Ok(Line { rest, offset: start.offset }),
    }
}

/// Passes any stereotypes, and returns the kind that they give.
fn stereotypes(line: &mut Line, is_in_link: bool) -> Option<Kind> {
    let mut kind = None;
    while let Some(stereotype) = line.between("<<", ">>") {
        kind = match &*stereotype.trim().to_ascii_lowercase() {
            // PlantUML draws these only for a state that is declared so.
            "start" | "end" | "choice" if is_in_link => kind,
            "start" => Some(Kind::Start),
            "end" => Some(Kind::End),
            other => Kind::of_stereotype(other).or(kind),
        };
    }
    kind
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
    fn text_or_name<'a>(line: &mut Line<'a>) -> Result<(Line<'a>, bool), Fault> {
        let offset = line.offset;
        match line.between("\"", "\"") {
            Some(rest) => Ok((Line { rest, offset }, true)),
            None => Ok((name(line, false)?, false)),
        }
    }

    let first = text_or_name(&mut line)?;
    // Symfony writes the stereotypes before `as`.
    let mut kind = stereotypes(&mut line, false);
    let (name, caption) = match line.eat_words("as").then(|| text_or_name(&mut line)).transpose()? {
        None => (first.0, first.1.then_some(first.0.rest)),
        Some((second, true)) => (first.0, Some(second.rest)),
        Some((second, false)) => (second, Some(first.0.rest)),
    };
    if name.rest.starts_with(DOT) || name.rest.is_empty() || before_history(name.rest).is_some() {
        return Err(name.unexpected("a state's name"));
    }
    loop {
        kind = stereotypes(&mut line, false).or(kind);
        if line.rest.starts_with('$') {
            line.take_while(|c| !c.is_whitespace() && !"{:".contains(c));
        } else if !colour(&mut line) && line.between("[[", "]]").is_none() {
            break;
        }
    }
    let mut opens = line.eat("{") || line.eat_words("begin");
    opens &= !line.eat("}");
    if !line.rest.is_empty() && (opens || !line.rest.starts_with(':')) {
        return Err(line.unexpected("`{`, `:` or the end of the line"));
    }
    Ok(Statement::State { name, caption, kind, opens, description: line.eat(":").then_some(line) })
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

fn link(mut line: Line, takes_colon: bool) -> Result<Option<Statement>, Fault> {
    let (first, is_quoted) = either(&mut line, takes_colon)?;
    let first_kind = stereotypes(&mut line, true);
    let arrow_at = line.offset;
    let Some((is_back, is_hidden)) = arrow(&mut line) else { return Ok(None) };
    let (second, is_quoted_too) = either(&mut line, false)?;
    let mut kinds = [first_kind, stereotypes(&mut line, true)];
    kinds.rotate_left(usize::from(is_back));
    if line.eat("#") {
        line.take_while(is_name_part);
    }
    if !line.eat(":") && !line.rest.is_empty() {
        return Err(line.unexpected("`:` or the end of the line"));
    }
    // Where names may have quotes, PlantUML shows a label without its own.
    let inside = line.rest.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    let inside = inside.filter(|it| (is_quoted || is_quoted_too) && !it.starts_with('"'));
    let label = inside.map_or(line, |text| Line::new(text, line.offset + 1));
    let (from, to) = if is_back { (second, first) } else { (first, second) };
    Ok(Some(Statement::Link { from, to, kinds, label, arrow: arrow_at, is_hidden }))
}

pub(super) fn statement(whole: Line) -> Result<Statement, Fault> {
    let mut line = whole;
    if line.rest.len() > 1 && ['-', '|'].iter().any(|&sign| line.rest.chars().all(|c| c == sign)) {
        return Ok(Statement::Region);
    }
    let is_end = line.eat("}") || line.eat("end") && line.eat("state");
    if is_end && line.rest.is_empty() {
        return Ok(Statement::Close);
    }
    // Only an arrow after it shows that a lone colon belongs to a name.
    let has_colon = name_length(whole.rest, true) > name_length(whole.rest, false);
    if has_colon && let Ok(Some(link)) = link(whole, true) {
        return Ok(link);
    }
    if let Some(link) = link(whole, false)? {
        return Ok(link);
    }
    line = whole;
    let (first, is_quoted) = either(&mut line, false)?;
    match &*first.rest.to_ascii_lowercase() {
        _ if first.rest != DOT && line.eat(":") => Ok(Statement::State {
            name: first,
            caption: None,
            kind: None,
            opens: false,
            description: Some(line),
        }),
        _ if is_quoted => Err(line.unexpected("an arrow such as `-->`, or `:`")),
        "json" => {
            let first = either(&mut line, false)?.0;
            Ok(Statement::Note(
                if line.eat_words("as") { name(&mut line, false)? } else { first }.rest,
            ))
        }
        "state" | "frame" => declaration(line),
        "hide" | "show" | "remove" | "restore" => hiding(line, whole.offset),
        "note" => {
            line.between("\"", "\"");
            Ok(if line.eat_words("as") {
                Statement::Note(name(&mut line, false)?.rest)
            } else {
                Statement::Nothing
            })
        }
        "set" if line.eat_words("separator") || line.eat_words("namespaceSeparator") => {
            Ok(Statement::Separator(line.rest))
        }
        _ => Err(line.unexpected("an arrow such as `-->`, or `:`")),
    }
}
