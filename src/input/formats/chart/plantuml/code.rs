//! The lines of a diagram that draw states and edges: no comments, preprocessor lines, notes or styles.

use std::borrow::Cow;

use super::preprocessor::Preprocessor;
use super::statement::{colour, name_length};
use crate::input::formats::chart::lines::{Line, lines, starts_ignoring_case};
use crate::model::fault::Fault;
use crate::model::warning_list::Warnings;

/// A line, joined with those that a `\` continues it on.
pub(super) struct Code<'a> {
    text: Cow<'a, str>,
    offset: usize,
}

impl Code<'_> {
    pub(super) fn line(&self) -> Line<'_> {
        Line::new(&self.text, self.offset)
    }
}

/// Statements of one line that are only about looks.
const SETTINGS: [&str; 17] = [
    "skinparam",
    "skinparamlocked",
    "skin",
    "scale",
    "title",
    "caption",
    "header",
    "footer",
    "legend",
    "left to right direction",
    "top to bottom direction",
    "mainframe",
    "page",
    "url",
    "rotate",
    "allow_mixing",
    "sprite",
];

/// What ends a stretch of lines that is passed over.
#[derive(Clone, Copy)]
enum Until {
    /// `end` and this word, with or without a space.
    End(&'static str),
    Text(&'static str),
    Brace,
    Json,
}

/// Whether a note's first line has a colon that is part of no name and no colour.
fn has_text(mut line: Line) -> bool {
    while let Some(next) = line.rest.chars().next().filter(|&next| next != ':') {
        if !colour(&mut line) {
            line.take(name_length(line.rest, false).max(next.len_utf8()));
        }
    }
    !line.rest.is_empty()
}

fn is_json(mut line: Line) -> bool {
    line.eat_words("json")
        && line.rest.starts_with(|c: char| c.is_alphanumeric() || "_\"".contains(c))
}

/// How many more brackets a line of JSON opens than it closes.
fn depth_change(line: &str) -> isize {
    let line = line.replace("\\\\", "").replace("\\\"", "");
    let signs = line.split('"').step_by(2).flat_map(str::bytes);
    signs.map(|sign| isize::from(b"{[".contains(&sign)) - isize::from(b"}]".contains(&sign))).sum()
}

/// The stretch that `line` opens, if it does.
fn opens(line: Line) -> Option<Until> {
    let mut rest = line;
    if rest.eat("<style>") {
        return (!rest.rest.contains("</style>")).then_some(Until::Text("</style>"));
    }
    if rest.eat("!") {
        rest.eat_words("unquoted");
        let is_inline = line.rest.contains("!return");
        let macros = ["procedure", "function", "definelong"];
        return macros.into_iter().find(|it| !is_inline && rest.eat_words(it)).map(Until::End);
    }
    if line.begins(&["skinparam", "sprite"]) {
        return line.rest.ends_with('{').then_some(Until::Brace);
    }
    if is_json(line) {
        return (depth_change(line.rest) > 0).then_some(Until::Json);
    }
    if rest.eat_words("note") {
        let is_inline = rest.rest.starts_with('"') || has_text(rest);
        let until = if line.rest.ends_with('{') { Until::Brace } else { Until::End("note") };
        return (!is_inline).then_some(until);
    }
    let places = ["left", "right", "center", "top", "bottom"];
    let mut words = line
        .rest
        .split_whitespace()
        .filter(|word| !places.iter().any(|it| word.eq_ignore_ascii_case(it)));
    let (word, None) = (words.next()?, words.next()) else { return None };
    let blocks = ["title", "header", "footer", "legend", "caption"];
    blocks.into_iter().find(|it| word.eq_ignore_ascii_case(it)).map(Until::End)
}

fn is_setting(mut line: Line) -> bool {
    if line.clone().eat("<style>") {
        return true;
    }
    let _ = ["left", "right", "center"].iter().any(|place| {
        let mut ahead = line;
        ahead.eat_words(place) && ahead.begins(&["header", "footer"]) && (line = ahead, true).1
    });
    // A state may be named `page` or `title`.
    let is_edge = |rest: Line| {
        rest.rest.starts_with("-") && rest.rest.contains('>') || rest.rest.starts_with("<-")
    };
    SETTINGS.iter().any(|words| {
        let mut rest = line;
        rest.eat_words(words) && !is_edge(rest)
    })
}

/// The lines of `text` without comments, and with continued ones joined.
fn uncommented(text: &str) -> Result<Vec<Code<'_>>, Fault> {
    let (mut kept, mut comment, mut goes_on) = (Vec::<Code>::new(), None, false);
    for mut line in lines(text) {
        if comment.is_some() || !goes_on && line.rest.starts_with("/'") {
            let skipped = if comment.is_some() { 0 } else { 2 };
            comment = comment.or(Some(line.offset));
            let Some(end) = line.rest[skipped..].find("'/") else { continue };
            line.take(skipped + end + 2);
            comment = None;
        }
        if let Some(start) = line.rest.strip_suffix("'/").and_then(|rest| rest.rfind("/'")) {
            line = Line::new(&line.rest[..start], line.offset);
        }
        if !goes_on && (line.rest.is_empty() || line.rest.starts_with('\'')) {
            continue;
        }
        let continued = line.rest.strip_suffix('\\').filter(|rest| !rest.ends_with('\\'));
        let own = continued.unwrap_or(line.rest);
        match kept.last_mut().filter(|_| goes_on) {
            Some(last) => {
                let is_indented = text[..line.offset].ends_with([' ', '\t']);
                last.text.to_mut().extend([if is_indented { " " } else { "" }, own]);
            }
            None => kept.push(Code { text: own.into(), offset: line.offset }),
        }
        // A blank line ends it.
        let after = text[line.offset + line.rest.len()..].split('\n').nth(1);
        goes_on = continued.is_some() && after.is_some_and(|next| !next.trim().is_empty());
    }
    comment.map_or(Ok(kept), |offset| Err(Fault::syntax(offset, "this comment is never closed")))
}

/// The statements of `text`. Of a note, only its first line is kept.
pub(super) fn code<'a>(text: &'a str, warnings: &mut Warnings) -> Result<Vec<Code<'a>>, Fault> {
    let (mut kept, mut open, mut braces) = (Vec::new(), None::<(Until, usize)>, 0);
    let mut preprocessor = Preprocessor::default();
    for code in uncommented(text)? {
        let mut line = code.line();
        match open {
            Some((Until::End(word), _)) => {
                line.eat("!");
                open.take_if(|_| line.eat("end") && line.rest.eq_ignore_ascii_case(word));
            }
            Some((Until::Text(end), _)) => drop(open.take_if(|_| line.rest.contains(end))),
            Some((Until::Brace, _)) => {
                braces += isize::from(line.rest.ends_with('{')) - isize::from(line.rest == "}");
                open.take_if(|_| braces == 0);
            }
            Some((Until::Json, _)) => {
                braces += depth_change(line.rest);
                open.take_if(|_| braces <= 0);
            }
            None if starts_ignoring_case(line.rest, "@startuml") || line.begins(&["@enduml"]) => {}
            None => {
                let mut rest = line;
                let is_name = rest.eat_words("note")
                    && (rest.rest.starts_with(['-', ':']) || rest.rest.starts_with("<-"));
                (open, braces) = (opens(line).filter(|_| !is_name).map(|it| (it, line.offset)), 1);
                if preprocessor.takes(line) || is_setting(line) {
                    continue;
                }
                let is_aside = !is_name && line.begins(&["note", "json"]);
                if !is_aside && open.is_none() && !line.begins(&["hide"]) {
                    preprocessor.draws(line);
                }
                if open.is_none() || is_aside {
                    kept.push(code);
                }
            }
        }
    }
    preprocessor.warn(warnings);
    match open {
        None => Ok(kept),
        Some((Until::End(word), offset)) => {
            Err(Fault::syntax(offset, format!("this has no `end {word}`")))
        }
        Some((_, offset)) => Err(Fault::syntax(offset, "this is never closed")),
    }
}

/// What PlantUML draws `text` as, unless that is a state diagram.
pub(crate) fn other_kind(text: &str) -> Option<&'static str> {
    // If it cannot be read, the reader will say why.
    let code = code(text, &mut Warnings::default()).ok()?;
    let any = |fits: &dyn Fn(Line) -> bool| code.iter().any(|code| fits(code.line()));
    let declares = |words: &[&str]| {
        any(&|line| {
            words.iter().any(|word| {
                let mut rest = line;
                rest.eat_words(word)
                    && rest.rest.starts_with(|c: char| c.is_alphanumeric() || "\"_".contains(c))
            })
        })
    };
    if declares(&["state"])
        || any(&|line| line.rest.split(':').next().is_some_and(|it| it.contains("[*]")))
    {
        return None;
    }
    Some(match () {
        _ if declares(&["class", "interface", "enum", "abstract", "object", "map"]) => {
            "a class or object diagram"
        }
        _ if any(&|line| line.rest.starts_with(':') || line.rest.contains("(*)")) => {
            "an activity diagram"
        }
        _ if declares(&["component", "node", "usecase", "rectangle", "package"]) => {
            "a component or use case diagram"
        }
        _ if any(&|line| line.rest.contains("->") || line.rest.contains("<-")) => {
            "a sequence diagram"
        }
        _ => "a diagram with no state",
    })
}
