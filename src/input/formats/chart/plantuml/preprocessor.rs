//! The preprocessor's lines, which kesu does not carry out. Each is in doubt if it could change a state or an edge.

use foldhash::HashSet;

use crate::input::formats::chart::lines::Line;
use crate::model::Warning;
use crate::model::warning_list::Warnings;

/// Lines that cannot change what is drawn, and get no warning.
const SILENT: [&str; 4] = ["!theme", "!pragma", "!log", "!assert"];

/// What the name of an included file has if it is about looks.
const STYLES: [&str; 5] = ["style", "theme", "skin", "color", "colour"];

/// What it takes for a line to matter.
enum Effect {
    Never,
    /// A statement stands between it and its end, which is known once that comes.
    Block,
    /// It defines this name, and the name is used.
    Definition(String),
    Always,
}

#[derive(Default)]
pub(super) struct Preprocessor {
    /// Each line's place and first word.
    lines: Vec<(usize, String, Effect)>,
    /// The places in `lines` of the blocks that are open and have no statement yet, and how many are open in all.
    bare: Vec<(usize, usize)>,
    depth: usize,
    /// The words of statements.
    used: HashSet<String>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

impl Preprocessor {
    /// Takes `line` if it is the preprocessor's, or a call of one of its macros.
    pub(super) fn takes(&mut self, line: Line) -> bool {
        let word = line.rest.split(|c: char| c.is_whitespace() || c == '(').next().unwrap_or("");
        let is_call = !self.lines.is_empty()
            && line.rest[word.len()..].starts_with('(')
            && line.rest.ends_with(')');
        if !line.rest.starts_with('!') && !is_call {
            return false;
        }
        if !line.begins(&SILENT) {
            let effect = self.effect(line);
            self.lines.push((line.offset, word.to_owned(), effect));
        }
        true
    }

    fn effect(&mut self, line: Line) -> Effect {
        const DEFINERS: [&str; 7] =
            ["define", "definelong", "procedure", "function", "unquoted", "global", "local"];
        let Some(rest) = line.rest.strip_prefix('!').map(str::to_lowercase) else {
            return Effect::Always;
        };
        match words(&rest).next().unwrap_or("") {
            first if rest.starts_with('$') || DEFINERS.contains(&first) => {
                let name = words(line.rest).find(|word| !DEFINERS.contains(word));
                name.map_or(Effect::Always, |name| Effect::Definition(name.to_owned()))
            }
            "if" | "ifdef" | "ifndef" | "while" | "foreach" => {
                self.depth += 1;
                self.bare.push((self.lines.len(), self.depth));
                Effect::Block
            }
            "endif" | "endwhile" | "endfor" => {
                self.bare.pop_if(|(_, depth)| *depth == self.depth);
                self.depth = self.depth.saturating_sub(1);
                Effect::Never
            }
            "else" | "elseif" | "undef" | "startsub" | "endsub" => Effect::Never,
            first if first.starts_with("include") => {
                let name = rest.rsplit('/').next().unwrap_or("");
                // The standard library, in angle brackets, only defines macros.
                let is_about_looks =
                    rest.ends_with('>') || STYLES.iter().any(|it| name.contains(it));
                if is_about_looks { Effect::Never } else { Effect::Always }
            }
            _ => Effect::Always,
        }
    }

    /// Notes a statement that draws something.
    pub(super) fn draws(&mut self, line: Line) {
        if !self.lines.is_empty() {
            self.bare.drain(..).for_each(|(place, _)| self.lines[place].2 = Effect::Always);
            self.used.extend(words(line.rest).map(str::to_owned));
        }
    }

    pub(super) fn warn(self, warnings: &mut Warnings) {
        for (offset, word, effect) in self.lines {
            let matters = match effect {
                Effect::Never | Effect::Block => false,
                Effect::Definition(name) => self.used.contains(&name),
                Effect::Always => true,
            };
            warnings.add(offset, Warning::Preprocessor(word).harmless_if(!matters));
        }
    }
}
