//! Where a document holds diagrams: in CommonMark's fences, and in those of its common extensions.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::lines::{Line, lines};
use crate::input::options::Format;
use crate::model::Budget;
use crate::model::fault::Fault;

pub(super) struct Diagram {
    pub(super) format: Format,
    /// Where its text stands. In Markdown, a list's indent or a quote's `>` may lie between the stretches.
    pub(super) stretches: Vec<Range<usize>>,
    /// Whether it stands in an HTML element, where `>` may be spelled `&gt;`.
    pub(super) is_html: bool,
}

impl Diagram {
    pub(super) fn new(format: Format, stretch: Range<usize>) -> Self {
        Diagram { format, stretches: Vec::from_iter([stretch]), is_html: false }
    }

    pub(super) fn start(&self) -> usize {
        self.stretches.first().map_or(0, |first| first.start)
    }

    /// The file from `start` to the diagram's end, with spaces for all that is not the diagram's.
    pub(super) fn text(&self, file: &str, start: usize) -> String {
        let mut text = String::new();
        for stretch in &self.stretches {
            text.extend(std::iter::repeat_n(' ', stretch.start - start - text.len()));
            text.push_str(&file[stretch.clone()]);
        }
        if !self.is_html {
            return text;
        }
        // Each line keeps its length, so that places stay true to the line.
        let entities =
            [("&gt;", ">"), ("&lt;", "<"), ("&quot;", "\""), ("&#39;", "'"), ("&amp;", "&")];
        let plain = |line: &str| {
            let plain = entities.iter().fold(line.to_owned(), |line, it| line.replace(it.0, it.1));
            [&*plain, &" ".repeat(line.len() - plain.len())].concat()
        };
        text.split('\n').map(plain).collect::<Vec<_>>().join("\n")
    }
}

fn language(info: &str) -> Option<Format> {
    let words = info.split(|c: char| !c.is_ascii_alphanumeric());
    match &*words.into_iter().find(|word| !word.is_empty())?.to_ascii_lowercase() {
        "mermaid" | "mermaidjs" | "mmd" => Some(Format::Mermaid),
        "plantuml" | "puml" | "uml" => Some(Format::PlantUml),
        _ => None,
    }
}

/// What a line opens.
pub(super) struct Opening<'a> {
    format: Format,
    /// Where the diagram begins, and the text that ends it.
    start: usize,
    closing: &'a str,
}

/// A fence of `` ` ``, `~` or `:` at any indent, or a `<pre>` or `<div>` whose class names a format.
pub(super) fn opening(mut line: Line) -> Option<Opening> {
    let end = line.offset + line.rest.len();
    let fence = line.take_while(|c| "`~:".contains(c));
    if fence.len() >= 3 {
        let format = language(line.rest).filter(|_| !line.rest.contains('`'))?;
        return Some(Opening { format, start: end, closing: fence });
    }
    let offset = line.offset;
    let tag = line.between("<", ">").filter(|_| fence.is_empty())?;
    let closing = ["</pre", "</div"].into_iter().find(|it| tag.starts_with(&it[2..]))?;
    let classes =
        tag.split_once("class=")?.1.trim_start_matches(['"', '\'']).split(['"', '\'']).next()?;
    let format = classes.split(' ').filter(|class| !class.contains('-')).find_map(language)?;
    Some(Opening { format, start: offset + tag.len() + 2, closing })
}

/// The diagrams of a document, in its order.
pub(super) fn fenced(file: &str, budget: &Budget) -> Result<Vec<Diagram>, Fault> {
    if !["```", "~~~", ":::", "class="].iter().any(|sign| file.contains(sign)) {
        return Ok(Vec::new());
    }
    let for_tree = budget.fork();
    for_tree.hold(16 * file.len() as u64)?;
    // What stands in a fence or a comment opens nothing.
    let (mut diagrams, mut open, mut sealed) = (Vec::new(), None, Vec::new());
    for (event, range) in Parser::new(file).into_offset_iter() {
        budget.spend(128)?;
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                open = language(&info).map(|format| Diagram {
                    format,
                    stretches: Vec::new(),
                    is_html: false,
                });
                sealed.push(range);
            }
            (Event::Start(Tag::HtmlBlock), _)
                if file[range.clone()].trim_start().starts_with("<!--") =>
            {
                sealed.push(range);
            }
            (Event::Text(_), Some(diagram)) if !range.is_empty() => diagram.stretches.push(range),
            (Event::End(TagEnd::CodeBlock), _) => diagrams.extend(open.take()),
            _ => {}
        }
    }
    let (mut sealed, mut done) = (sealed.into_iter().peekable(), 0);
    for line in lines(file) {
        while sealed.next_if(|range| range.end <= line.offset).is_some() {}
        let is_free = line.offset >= done && sealed.peek().is_none_or(|it| line.offset < it.start);
        let Some(Opening { format, start, closing }) = opening(line).filter(|_| is_free) else {
            continue;
        };
        let (rest, is_html) = (&file[start..], closing.starts_with('<'));
        let length = match is_html {
            true => rest.find(closing),
            false => {
                lines(rest).find(|line| line.rest.starts_with(closing)).map(|line| line.offset)
            }
        };
        done = start + length.unwrap_or(rest.len());
        diagrams.push(Diagram { is_html, ..Diagram::new(format, start..done) });
    }
    diagrams.sort_by_key(Diagram::start);
    Ok(diagrams)
}
