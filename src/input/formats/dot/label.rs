//! The text that Graphviz shows for a label.

use quick_xml::escape::resolve_xml_entity;

use super::tokens::Id;

/// The entity names of the Greek letters, from α on.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     omicron pi rho sigmaf sigma tau upsilon phi chi psi omega";

/// The labels that `value` gives an edge from `tail` to `head`. There is at least one.
pub(super) fn labels(value: &Id, tail: &str, head: &str) -> Vec<String> {
    if !value.is_html {
        return vec![entities(&escapes(&value.text, tail, head))];
    }
    let mut labels = Vec::new();
    for lines in rows(&value.text) {
        match &lines[..] {
            // AALpy's form: the inputs, and below them their output.
            [inputs, output] if !inputs.contains('/') => {
                labels.extend(inputs.split('|').map(|input| format!("{input}/{output}")));
            }
            _ => labels.push(lines.join("\n")),
        }
    }
    labels.iter().map(|label| entities(label)).collect()
}

/// The lines of an HTML label without their tags, for each row if it is a table.
fn rows(html: &str) -> Vec<Vec<String>> {
    let (mut rows, mut lines, mut line) = (Vec::new(), Vec::new(), String::new());
    for (place, piece) in html.split('<').enumerate() {
        let (tag, text) = piece.split_once('>').filter(|_| place > 0).unwrap_or(("", piece));
        let tag = tag.split_whitespace().next().unwrap_or("").trim_end_matches('/').to_lowercase();
        if tag == "br" || tag == "/tr" {
            lines.push(std::mem::take(&mut line));
        }
        if tag == "/tr" {
            rows.push(std::mem::take(&mut lines));
        }
        line.push_str(text);
    }
    lines.push(line);
    if rows.is_empty() || lines.iter().any(|line| !line.trim().is_empty()) {
        rows.push(lines);
    }
    for lines in &mut rows {
        lines.pop_if(|last| last.trim().is_empty());
    }
    rows
}

/// An escape with no meaning keeps its backslash, so that `\d` and `d` stay apart.
fn escapes(text: &str, tail: &str, head: &str) -> String {
    let (mut shown, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match (c == '\\').then(|| chars.next()).flatten() {
            None | Some('\\') => shown.push(c),
            Some('n' | 'l' | 'r') => shown.push('\n'),
            Some('T') => shown.push_str(tail),
            Some('H') => shown.push_str(head),
            Some('E') => shown.extend([tail, "->", head]),
            Some(other) => shown.extend([c, other]),
        }
    }
    shown
}

/// An entity that is not known stays as it is written.
fn entities(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut shown = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let known = piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (c, rest) = known.unwrap_or(('&', piece));
        shown.push(c);
        shown.push_str(rest);
    }
    shown
}

fn entity(name: &str) -> Option<char> {
    if let Some(number) = name.strip_prefix('#') {
        let hex = number.strip_prefix(['x', 'X']).map(|digits| u32::from_str_radix(digits, 16));
        return char::from_u32(hex.unwrap_or_else(|| number.parse()).ok()?);
    }
    let greek = GREEK.split(' ').zip('α'..).find(|letter| letter.0 == name).map(|letter| letter.1);
    greek.or((name == "nbsp").then_some(' ')).or_else(|| resolve_xml_entity(name)?.chars().next())
}
