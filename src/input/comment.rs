//! Reading flags in a drawing's own comments, as in `%% kesu: --var fails=0`.

use std::ops::Range;

use itertools::Itertools;

use super::options::ReadOptions;
use crate::machine::variable::Variable;
use crate::model::fault::Fault;
use crate::model::labels::Labels;
use crate::model::quoted;

const KEY: &str = "kesu:";

/// How comments begin and end in DOT, Mermaid, PlantUML and XML.
const MARKS: [(&str, &str); 7] =
    [("//", ""), ("#", ""), ("/*", "*/"), ("%%", ""), ("'", ""), ("/'", "'/"), ("<!--", "-->")];

/// The flags that a comment may hold. In one, the dashes may be left out, as XML allows no `--` there.
const NAMES: [&str; 10] = [
    "var",
    "free",
    "events",
    "labels",
    "internal",
    "initial",
    "final",
    "all-final",
    "any",
    "split",
];

/// The marks that open and close comments of several lines.
fn block_marks() -> impl Iterator<Item = (&'static str, &'static str)> {
    MARKS.into_iter().filter(|(_, closing)| !closing.is_empty())
}

/// The mark that ends the comment whose line has only `before` ahead of the key, or "" for the end of that line.
fn closing_mark(before: &str) -> Option<&'static str> {
    let is_line_start = |text: &str, margin: &[char]| {
        text.trim_end_matches(margin).chars().next_back().is_none_or(|c| c == '\n')
    };
    let before = before.trim_end_matches([' ', '\t']);
    let opens_here = |(opening, _): &(&str, &str)| {
        before.strip_suffix(opening).is_some_and(|rest| {
            is_line_start(rest, &[' ', '\t', '>']) || ["%%", "<!--"].contains(opening)
        })
    };
    let is_open = |(opening, closing): &(&str, &str)| {
        is_line_start(before, &[' ', '\t', '*'])
            && before
                .rfind(opening)
                .is_some_and(|start| !before[start + opening.len()..].contains(closing))
    };
    MARKS
        .into_iter()
        .find(opens_here)
        .or_else(|| block_marks().find(is_open))
        .map(|(_, closing)| closing)
}

/// Each comment within `span` that has a line which begins with the key: the place of that, and its flags.
fn comments(text: &str, span: Range<usize>) -> impl Iterator<Item = (usize, String)> {
    let found = memchr::memmem::find_iter(&text.as_bytes()[span.clone()], KEY)
        .map(move |place| place + span.start);
    found.filter_map(|place| {
        let (closing, rest) = (closing_mark(&text[..place])?, &text[place + KEY.len()..]);
        let end = rest.find(if closing.is_empty() { "\n" } else { closing }).unwrap_or(rest.len());
        // In a comment of several lines, the flags go on for as long as each line begins with one.
        let mut lines = rest[..end].lines().map(|line| line.trim().trim_start_matches("* "));
        let begins_with_flag = |line: &&str| {
            let first = line.split([' ', '=']).next().unwrap_or("");
            first.starts_with('-') || NAMES.contains(&first)
        };
        let first = lines.next().unwrap_or("");
        Some((place, [first].into_iter().chain(lines.take_while(begins_with_flag)).join(" ")))
    })
}

fn add(own: &mut ReadOptions, line: &str) -> Result<(), String> {
    let mut words = shell_words::split(line).map_err(|_| "a quote is never closed")?.into_iter();
    while let Some(word) = words.next() {
        let (flag, attached) =
            word.split_once('=').map_or((&*word, None), |it| (it.0, Some(it.1.to_owned())));
        let mut value =
            || attached.clone().or_else(|| words.next()).ok_or(format!("`{flag}` needs a value"));
        match flag.trim_start_matches('-') {
            "var" => {
                let mut text = value()?;
                // Splitting has taken the quotes off `mode="idle"`.
                if let Some((name, rest)) = text.split_once('=')
                    && ['"', '\'']
                        .iter()
                        .any(|quote| line.contains(&format!("{name}={quote}{rest}{quote}")))
                {
                    text = format!("{name}=\"{rest}\"");
                }
                own.variables.push(
                    text.parse::<Variable>()
                        .map_err(|cause| format!("{}: {cause}", quoted(&text)))?,
                );
            }
            "labels" => {
                let name = value()?;
                let found = Labels::ALL.iter().find(|it| it.0 == name);
                own.labels =
                    Some(found.ok_or(format!("{} is no value of `--labels`", quoted(&name)))?.1);
            }
            "events" => own.events.extend(value()?.split(',').map(str::to_owned)),
            "free" => own.free.push(value()?),
            "initial" => own.initial.push(value()?),
            "final" => own.finals.push(value()?),
            "any" => own.any.push(value()?),
            "split" => own.split.push(value()?),
            "internal" if attached.is_none() => own.internal = true,
            "all-final" if attached.is_none() => own.all_final = true,
            _ => {
                return Err(format!(
                    "{} is not allowed here; the flags are --{}",
                    quoted(&word),
                    NAMES.join(", --")
                ));
            }
        }
    }
    Ok(())
}

/// Fills in what `options` leave open from the comments within `span`. Returns a note if there are any.
pub(super) fn heed(
    text: &str,
    span: Range<usize>,
    options: &mut ReadOptions,
) -> Result<Option<String>, Fault> {
    let (mut own, mut lines) = (ReadOptions::default(), Vec::new());
    for (offset, line) in comments(text, span) {
        add(&mut own, &line)
            .map_err(|cause| Fault::syntax(offset, format!("in this `kesu:` comment, {cause}")))?;
        lines.push(line.trim().to_owned());
    }
    let is_open = |name: &String| {
        !options.free.contains(name) && options.variables.iter().all(|it| it.name != *name)
    };
    own.variables.retain(|it| is_open(&it.name));
    own.free.retain(is_open);
    options.variables.append(&mut own.variables);
    options.free.append(&mut own.free);
    options.all_final |= own.all_final && options.finals.is_empty();
    (options.labels, options.internal) =
        (options.labels.or(own.labels), options.internal || own.internal);
    for (given, own) in [
        (&mut options.initial, own.initial),
        (&mut options.finals, own.finals),
        (&mut options.any, own.any),
        (&mut options.split, own.split),
        (&mut options.events, own.events),
    ] {
        if given.is_empty() {
            *given = own;
        }
    }
    Ok((!lines.is_empty()).then(|| format!("the file asks for `{}`", lines.join(" "))))
}
