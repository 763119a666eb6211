//! The text that a chart's tool shows for a label. Line breaks stay, as `\n`.

use itertools::Itertools;
use pulldown_cmark::{Event, Parser, Tag};

use crate::input::formats::entities::{entity, resolve};

/// The tags that only style their text. Any other, as in `List<T>`, is taken for text.
const STYLES: [&str; 24] = [
    "a", "b", "back", "big", "center", "code", "color", "del", "div", "em", "font", "i", "img",
    "p", "plain", "s", "size", "small", "span", "strike", "strong", "sub", "sup", "u",
];

/// What the tag with this inside shows, if it is one.
fn tag(inside: &str) -> Option<String> {
    let name = inside.trim_start_matches('/').split([' ', ':', '/']).next()?.to_ascii_lowercase();
    match name.strip_prefix("u+") {
        Some(code) => char::from_u32(u32::from_str_radix(code, 16).ok()?).map(String::from),
        None if name == "br" => Some("\n".to_owned()),
        None => (STYLES.contains(&&*name) || name.starts_with(['&', '$'])).then(String::new),
    }
}

fn without_tags(text: &str) -> String {
    let mut pieces = text.split('<');
    let mut shown = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once('>').and_then(|(inside, rest)| Some((tag(inside)?, rest))) {
            Some((tag, rest)) => shown.extend([&*tag, rest]),
            None => shown.extend(["<", piece]),
        }
    }
    shown
}

/// One space for each run of them, so that `--split` sees what the picture shows.
fn tidy(text: &str) -> String {
    text.split('\n').map(|line| line.split_whitespace().join(" ")).join("\n")
}

/// `line` without the stars and underscores that Markdown takes for emphasis.
fn without_emphasis(line: &str) -> String {
    if !line.contains(['*', '_']) {
        return line.to_owned();
    }
    // The word in front keeps `* a` from being a list.
    let paragraph = format!("a {line}");
    let mut is_sign = vec![false; paragraph.len()];
    for (event, range) in Parser::new(&paragraph).into_offset_iter() {
        let width = match event {
            Event::Start(Tag::Emphasis) => 1,
            Event::Start(Tag::Strong) => 2,
            _ => continue,
        };
        is_sign[range.start..][..width].fill(true);
        is_sign[range.end - width..range.end].fill(true);
    }
    let kept = paragraph.char_indices().skip(2).filter(|(place, _)| !is_sign[*place]);
    kept.map(|(_, c)| c).collect::<String>().replace("\\*", "*").replace("\\_", "_")
}

pub(super) fn mermaid(text: &str) -> String {
    let lines = without_tags(&text.replace("\\n", "\n"));
    let text = lines.split('\n').map(without_emphasis).join("\n");
    // Mermaid writes `&#59;` as `#59;`, and `&amp;` as `#amp;`.
    tidy(&resolve(&text, '#', |name| entity(&format!("#{name}")).or_else(|| entity(name))))
}

/// `line` without the pairs of `sign` that stand around some text.
fn without_pairs(line: &str, sign: &str) -> String {
    let (mut shown, mut rest) = (String::new(), line);
    while let Some((before, (inside, after))) =
        rest.split_once(sign).and_then(|(before, rest)| Some((before, rest.split_once(sign)?)))
    {
        let kept = if inside.is_empty() { sign } else { "" };
        shown.extend([before, kept, inside, kept]);
        rest = after;
    }
    shown + rest
}

/// `[[address words]]` shows its words, or if it has none, its address.
fn without_links(line: &str) -> String {
    let mut pieces = line.split("[[");
    let mut shown = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once("]]") {
            Some((link, rest)) => {
                shown.extend([link.split_once(' ').map_or(link, |it| it.1), rest])
            }
            None => shown.extend(["[[", piece]),
        }
    }
    shown
}

pub(super) fn plantuml(text: &str) -> String {
    let (mut plain, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        let escapes = if c == '\\' {
            "nlrt\\"
        } else if c == '~' {
            "*/\"-_<[#"
        } else {
            ""
        };
        match chars.next_if(|&next| escapes.contains(next)) {
            None => plain.push(c),
            Some('n' | 'l' | 'r') => plain.push('\n'),
            Some('t') => plain.push(' '),
            // As an entity it is safe from the steps below.
            Some(sign) => plain += &format!("&#{};", u32::from(sign)),
        }
    }
    let line = |line| {
        let signs = ["**", "//", "\"\"", "--", "__", "~~"];
        signs.iter().fold(without_links(line), |line, sign| without_pairs(&line, sign))
    };
    let text = without_tags(&plain.split('\n').map(line).join("\n"));
    tidy(&resolve(&text, '&', |name| entity(name).filter(|_| name.starts_with('#'))))
}
