//! The text that Graphviz shows for a label.

use itertools::Itertools;

use super::tokens::Id;
use crate::input::formats::entities::{entity, resolve};

/// What a label's escapes can name.
#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    Node(&'a str),
    Edge { tail: &'a str, head: &'a str },
}

/// Whether `value` shows the same on whatever node or edge it stands.
pub(super) fn is_constant(value: &Id) -> bool {
    let mut after_backslashes = value.text.split('\\').skip(1);
    !after_backslashes.any(|rest| rest.starts_with(['T', 'H', 'E', 'N']))
}

/// The labels that `value` shows: one, or one for each row of a table. With `joins_outputs`, two
/// lines are AALpy's inputs and their output.
pub(super) fn labels(value: &Id, graph: &str, owner: Owner, joins_outputs: bool) -> Vec<String> {
    let shown = |text: &str| resolve(&escapes(text, value.is_html, graph, owner), '&', entity);
    if !value.is_html {
        return vec![shown(&value.text)];
    }
    let mut labels = Vec::new();
    for lines in rows(&without_comments(&value.text)) {
        match &lines[..] {
            [inputs, output] if joins_outputs && !inputs.contains('/') => {
                labels.extend(inputs.split('|').map(|input| format!("{input}/{output}")));
            }
            _ => labels.push(lines.join("\n")),
        }
    }
    labels.iter().map(|label| shown(label)).collect()
}

fn without_comments(html: &str) -> String {
    let mut pieces = html.split("<!--");
    let first = pieces.next();
    first.into_iter().chain(pieces.filter_map(|piece| Some(piece.split_once("-->")?.1))).join("")
}

/// The lines of an HTML label without their tags, for each row if it is a table.
fn rows(html: &str) -> Vec<Vec<String>> {
    let (mut rows, mut lines, mut line) = (Vec::new(), Vec::new(), String::new());
    let mut follows_cell = false;
    for (place, piece) in html.split('<').enumerate() {
        let (tag, text) = piece.split_once('>').filter(|_| place > 0).unwrap_or(("", piece));
        let tag = tag.split_whitespace().next().unwrap_or("").trim_end_matches('/').to_lowercase();
        if tag == "br" || tag == "/tr" {
            lines.push(std::mem::take(&mut line));
        }
        if tag == "/tr" {
            rows.push(std::mem::take(&mut lines));
        }
        if tag == "td" && !line.trim().is_empty() {
            line.truncate(line.trim_end().len());
            line.push(' ');
            follows_cell = true;
        }
        let text = if follows_cell { text.trim_start() } else { text };
        follows_cell &= text.is_empty();
        // Graphviz drops the line breaks and tabs that lay out the source.
        line.extend(text.chars().filter(|c| !c.is_ascii_control()));
    }
    lines.push(line);
    rows.push(lines);
    // An empty row only makes room.
    rows.retain(|lines| lines.iter().any(|line| !line.trim().is_empty()));
    rows.resize(rows.len().max(1), Vec::new());
    for lines in &mut rows {
        lines.pop_if(|last| last.trim().is_empty());
    }
    rows
}

/// An escape with no meaning keeps its backslash, so that `\d` and `d` stay apart.
fn escapes(text: &str, is_html: bool, graph: &str, owner: Owner) -> String {
    let (plain, rest) = text.split_at(text.find('\\').unwrap_or(text.len()));
    let (mut shown, mut chars) = (plain.to_owned(), rest.chars());
    while let Some(c) = chars.next() {
        match ((c == '\\').then(|| chars.next()).flatten(), owner) {
            (None, _) => shown.push(c),
            (Some('\\'), _) => shown.push(c),
            (Some('n' | 'l' | 'r'), _) if !is_html => shown.push('\n'),
            (Some('G'), _) => shown.push_str(graph),
            (Some('N'), Owner::Node(name)) => shown.push_str(name),
            (Some('T'), Owner::Edge { tail, .. }) => shown.push_str(tail),
            (Some('H'), Owner::Edge { head, .. }) => shown.push_str(head),
            (Some('E'), Owner::Edge { tail, head }) => shown.extend([tail, "->", head]),
            (Some(other), _) => shown.extend([c, other]),
        }
    }
    shown
}
