//! The text that a chart's tool shows for a label. Line breaks stay, as `\n`.

use itertools::Itertools;
use pulldown_cmark::{Event, Parser, Tag};

use super::lines::Line;
use crate::input::drawing::picture::Marked;
use crate::input::formats::entities::{entity, resolve};

/// Whether to take out all markup, or to keep what may be code, as in `x--; y--` and `a<b && c>d`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Take {
    Shown,
    Source,
}

fn marked(text: Line, read: fn(&str, Take) -> String) -> Marked {
    let shown = read(text.rest, Take::Shown);
    let may_differ = shown != text.rest && shown.contains(['[', '/']);
    let source = may_differ.then(|| read(text.rest, Take::Source)).filter(|it| *it != shown);
    Marked { shown, source, offset: text.offset }
}

/// `line` without the emphasis that stands around all of it.
fn unwrapped<'a>(line: &'a str, signs: &[&str]) -> &'a str {
    let inside = |line: &'a str, sign: &&str| line.strip_prefix(sign)?.strip_suffix(sign);
    signs.iter().fold(line.trim(), |line, sign| inside(line, sign).unwrap_or(line))
}

/// The tags that only style their text. Any other, as in `List<T>`, is taken for text.
const STYLES: [&str; 25] = [
    "a", "b", "back", "big", "center", "code", "color", "del", "div", "em", "font", "i", "img",
    "p", "plain", "s", "size", "small", "span", "strike", "strong", "sub", "sup", "u", "w",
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

fn without_tags(text: &str, take: Take) -> String {
    let is_code = |inside: &str| {
        take == Take::Source
            && ["&&", "||", " and ", " or ", "]"].iter().any(|it| inside.contains(it))
    };
    let mut pieces = text.split('<');
    let mut shown = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece
            .split_once('>')
            .filter(|it| !is_code(it.0))
            .and_then(|(inside, rest)| Some((tag(inside)?, rest)))
        {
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

/// The character of an entity of HTML 5.
fn web_entity(name: &str) -> Option<char> {
    let source = format!("&{name};");
    let is_name = name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_name.then(|| Parser::new(&source))?.find_map(|event| match event {
        Event::Text(text) if *text != *"&" || name == "AMP" => text.chars().exactly_one().ok(),
        _ => None,
    })
}

pub(super) fn mermaid(text: Line) -> Marked {
    marked(text, |text, take| {
        let line = |line| match take {
            Take::Shown => without_emphasis(line),
            Take::Source => {
                unwrapped(line, &["**", "__", "*", "_"]).replace("\\*", "*").replace("\\_", "_")
            }
        };
        let lines = without_tags(&text.replace("\\n", "\n"), take);
        // Mermaid writes `&#59;` as `#59;`, and `&amp;` as `#amp;`.
        let find = |name: &str| {
            entity(&format!("#{name}")).or_else(|| entity(name)).or_else(|| web_entity(name))
        };
        tidy(&resolve(&lines.split('\n').map(line).join("\n"), '#', find))
    })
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

/// `[[address{tip} words]]` shows its words, or if it has none, its address.
fn without_links(line: &str) -> String {
    let mut pieces = line.split("[[");
    let mut shown = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once("]]") {
            Some((link, rest)) => {
                let mut words = Line::new(link, 0);
                let address = words
                    .between("\"", "\"")
                    .unwrap_or_else(|| words.take_while(|c| !" {".contains(c)));
                words.between("{", "}");
                shown.extend([if words.rest.is_empty() { address } else { words.rest }, rest]);
            }
            None => shown.extend(["[[", piece]),
        }
    }
    shown
}

pub(super) fn plantuml(text: Line) -> Marked {
    marked(text, creole)
}

fn creole(text: &str, take: Take) -> String {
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
        match take {
            Take::Shown => {
                signs.iter().fold(without_links(line), |line, sign| without_pairs(&line, sign))
            }
            Take::Source => without_links(unwrapped(line, &signs)),
        }
    };
    let text = without_tags(&plain.split('\n').map(line).join("\n"), take);
    tidy(&resolve(&text, '&', |name| entity(name).filter(|_| name.starts_with('#'))))
}
