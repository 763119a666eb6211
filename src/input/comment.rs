//! Reading flags in a drawing's own comments, as in `%% kesu: --var fails=0`.

use std::ops::Range;

use itertools::Itertools;

use super::draft::Draft;
use super::options::ReadOptions;
use crate::machine::variable::Variable;
use crate::model::fault::Fault;
use crate::model::labels::Labels;
use crate::model::{DoubtName, quoted};

const KEY: &str = "kesu:";

/// How comments begin and end in DOT, Mermaid, PlantUML and XML.
const MARKS: [(&str, &str); 7] =
    [("//", ""), ("#", ""), ("/*", "*/"), ("%%", ""), ("'", ""), ("/'", "'/"), ("<!--", "-->")];

/// A flag that a comment may hold.
#[derive(Clone, Copy)]
enum Flag {
    Var,
    Free,
    Events,
    Labels,
    Internal,
    Initial,
    Final,
    AllFinal,
    Any,
    Split,
    Allow,
}

/// In a comment the dashes may be left out, as XML allows no `--` there.
const FLAGS: [(&str, Flag); 11] = [
    ("var", Flag::Var),
    ("free", Flag::Free),
    ("events", Flag::Events),
    ("labels", Flag::Labels),
    ("internal", Flag::Internal),
    ("initial", Flag::Initial),
    ("final", Flag::Final),
    ("all-final", Flag::AllFinal),
    ("any", Flag::Any),
    ("split", Flag::Split),
    ("allow", Flag::Allow),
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
            first.starts_with('-') || FLAGS.iter().any(|(name, _)| *name == first)
        };
        let first = lines.next().unwrap_or("");
        Some((place, [first].into_iter().chain(lines.take_while(begins_with_flag)).join(" ")))
    })
}

/// What a file's comments have asked for.
#[derive(Default)]
pub(super) struct Asked {
    lines: Vec<String>,
    allow: Vec<DoubtName>,
    /// As in [`Keys::flags`](super::draft::Keys::flags).
    flags: Vec<(usize, String)>,
}

impl Asked {
    pub(super) fn record(self, draft: &mut Draft) {
        let Asked { lines, allow, flags } = self;
        draft.notes.extend(
            (!lines.is_empty()).then(|| format!("the file asks for `{}`", lines.join(" "))),
        );
        (draft.keys.allow, draft.keys.flags) = (allow, flags);
    }
}

struct Heeding<'a> {
    /// The options as the user gave them, which win.
    given: ReadOptions,
    options: &'a mut ReadOptions,
    asked: Asked,
}

/// Splitting `line` has taken the quotes off `mode="idle"`, which `text` gets back.
fn variable(text: &str, line: &str) -> Result<Variable, String> {
    let was_quoted = |(name, rest): &(&str, &str)| {
        ['"', '\''].iter().any(|quote| line.contains(&format!("{name}={quote}{rest}{quote}")))
    };
    let requoted =
        text.split_once('=').filter(was_quoted).map(|(name, rest)| format!("{name}=\"{rest}\""));
    let text = requoted.as_deref().unwrap_or(text);
    text.parse().map_err(|cause| format!("{}: {cause}", quoted(text)))
}

impl Heeding<'_> {
    fn line(&mut self, line: &str, offset: usize) -> Result<(), String> {
        let mut words =
            shell_words::split(line).map_err(|_| "a quote is never closed")?.into_iter();
        while let Some(word) = words.next() {
            let (typed, attached) =
                word.split_once('=').map_or((&*word, None), |it| (it.0, Some(it.1)));
            let known = FLAGS.iter().find(|(name, _)| *name == typed.trim_start_matches('-'));
            let is_switch = matches!(known, Some((_, Flag::Internal | Flag::AllFinal)));
            let Some(&(name, flag)) = known.filter(|_| !is_switch || attached.is_none()) else {
                let names = FLAGS.iter().map(|(name, _)| name).join(", --");
                return Err(format!(
                    "{} is not allowed here; the flags are --{names}",
                    quoted(&word)
                ));
            };
            let value = (!is_switch).then(|| {
                attached
                    .map(str::to_owned)
                    .or_else(|| words.next())
                    .ok_or(format!("`{typed}` needs a value"))
            });
            let value = value.transpose()?;
            if self.set(flag, value.as_deref().unwrap_or_default(), line)? {
                let flag = shell_words::join([format!("--{name}")].into_iter().chain(value));
                self.asked.flags.push((offset, flag));
            }
        }
        self.asked.lines.push(line.trim().to_owned());
        Ok(())
    }

    /// Applies one flag, unless the user has set the same thing. Returns whether the file has thereby set its own terms.
    fn set(&mut self, flag: Flag, value: &str, line: &str) -> Result<bool, String> {
        let Heeding { given, options, asked } = self;
        let is_open = |name: &str| {
            given.free.iter().chain(given.variables.iter().map(|it| &it.name)).all(|it| it != name)
        };
        let (is_heeded, list) = match flag {
            Flag::Var => {
                let variable = variable(value, line)?;
                // With no range it only gives a first value, which the drawing has no other way to say.
                let (is_heeded, has_range) = (is_open(&variable.name), variable.range.is_some());
                options.variables.extend(is_heeded.then_some(variable));
                return Ok(is_heeded && has_range);
            }
            Flag::Labels => {
                let found = Labels::ALL.iter().find(|it| it.0 == value);
                let labels = found.ok_or(format!("{} is no value of `--labels`", quoted(value)))?.1;
                options.labels = given.labels.or(Some(labels));
                return Ok(given.labels.is_none());
            }
            Flag::Internal => {
                options.internal = true;
                return Ok(!given.internal);
            }
            Flag::AllFinal => {
                options.all_final |= given.finals.is_empty();
                return Ok(options.all_final && !given.all_final);
            }
            Flag::Allow => {
                for name in value.split(',') {
                    asked.allow.push(name.parse::<DoubtName>().map_err(|cause| cause.to_string())?);
                }
                return Ok(false);
            }
            Flag::Events => {
                let is_heeded = given.events.is_empty();
                options.events.extend(value.split(',').filter(|_| is_heeded).map(str::to_owned));
                return Ok(is_heeded);
            }
            Flag::Free => (is_open(value), &mut options.free),
            Flag::Initial => (given.initial.is_empty(), &mut options.initial),
            Flag::Final => (given.finals.is_empty() && !given.all_final, &mut options.finals),
            Flag::Any => (given.any.is_empty(), &mut options.any),
            Flag::Split => (given.split.is_empty(), &mut options.split),
        };
        list.extend(is_heeded.then(|| value.to_owned()));
        Ok(is_heeded)
    }
}

/// Fills in what `options` leave open from the comments within `span`.
pub(super) fn heed(
    text: &str,
    span: Range<usize>,
    options: &mut ReadOptions,
) -> Result<Asked, Fault> {
    let mut heeding = Heeding { given: options.clone(), options, asked: Asked::default() };
    for (offset, line) in comments(text, span) {
        let fault = |cause| Fault::syntax(offset, format!("in this `kesu:` comment, {cause}"));
        heeding.line(&line, offset).map_err(fault)?;
    }
    Ok(heeding.asked)
}
