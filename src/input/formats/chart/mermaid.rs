//! Mermaid's `stateDiagram`. Names are global, and a state lies in the last composite that mentions it.

use foldhash::HashSet;

use super::lines::{Line, lines, starts_ignoring_case};
use super::markup;
use crate::input::draft::Dialect;
use crate::input::drawing::picture::{DOT, Drawing, Kind, before_history};
use crate::machine::chart::NodeId;
use crate::model::fault::Fault;
use crate::model::listing::{MAX_DEPTH, too_deep};
use crate::model::{Budget, Warning, Wording};

/// The lines of `text` without front matter, comments and directives.
fn code(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut all = lines(text).peekable();
    if all.next_if(|line| line.rest == "---").is_some() {
        all.find(|line| line.rest == "---");
    }
    let mut is_in_directive = false;
    all.filter_map(move |mut line| {
        if is_in_directive || line.rest.starts_with("%%{") {
            let end = line.rest.find("}%%");
            is_in_directive = end.is_none();
            line.take(end? + 3);
        }
        Some(line).filter(|line| !line.rest.is_empty() && !line.rest.starts_with("%%"))
    })
}

/// The first word of a diagram, which names its kind.
pub(super) fn kind(text: &str) -> Option<Line<'_>> {
    let mut first = code(text).next()?;
    let offset = first.offset;
    Some(Line { rest: first.take_while(|c| c.is_ascii_alphanumeric() || c == '-'), offset })
}

pub(super) fn is_state_diagram(kind: Line) -> bool {
    ["stateDiagram", "stateDiagram-v2"].iter().any(|it| kind.rest.eq_ignore_ascii_case(it))
}

/// A statement that goes on over several lines, and is passed over.
#[derive(Clone, Copy)]
enum Block {
    Note,
    Description,
}

struct Reader {
    drawing: Drawing,
    /// The composites whose `{` is open, each with its place.
    open: Vec<(NodeId, usize)>,
    /// For the top level and then each of those, the further region that statements stand in.
    regions: Vec<Option<NodeId>>,
    is_open: Vec<bool>,
    block: Option<(Block, usize)>,
    /// Each composite, and the one in whose braces it is declared.
    declared: Vec<(NodeId, Option<NodeId>)>,
    /// Each `;` that cuts a text short, and what follows it.
    cuts: Vec<(usize, String)>,
}

pub(super) fn read(text: &str, budget: &Budget) -> Result<Drawing, Fault> {
    let drawing = Drawing::new(Dialect::Chart);
    let mut reader = Reader {
        drawing,
        open: Vec::new(),
        regions: vec![None],
        is_open: Vec::new(),
        block: None,
        declared: Vec::new(),
        cuts: Vec::new(),
    };
    let mut lines = code(text).enumerate().peekable();
    while let Some((number, mut line)) = lines.next() {
        budget.spend(256 + 16 * line.rest.len())?;
        if number == 0 {
            line.take_while(|c| !c.is_whitespace());
        }
        // A composite's brace may stand on a line of its own.
        let opens_next = lines.peek().is_some_and(|(_, next)| next.rest.starts_with('{'));
        if reader.line(line, opens_next, budget)?
            && let Some((_, next)) = lines.peek_mut()
        {
            next.take(1);
        }
        if number % 1024 == 0 {
            reader.drawing.watch(budget)?;
        }
    }
    match (reader.block, reader.open.last()) {
        (Some((Block::Note, offset)), _) => {
            Err(Fault::syntax(offset, "this note has no `end note`"))
        }
        (Some((_, offset)), _) | (_, Some(&(_, offset))) => {
            Err(Fault::syntax(offset, "this `{` is never closed"))
        }
        _ => {
            reader.warn_of_cuts();
            Ok(reader.untangled())
        }
    }
}

/// Where `direction TB` or its like begins in `text`.
fn direction(text: &str) -> Option<usize> {
    memchr::memchr2_iter(b'd', b'D', text.as_bytes()).find(|&place| {
        let after = text[place..].get("direction".len()..).unwrap_or("");
        starts_ignoring_case(&text[place..], "direction")
            && after.starts_with(char::is_whitespace)
            && ["TB", "BT", "RL", "LR"]
                .iter()
                .any(|it| starts_ignoring_case(after.trim_start(), it))
    })
}

/// `word` without the `;` that ends its statement. One that ends an entity such as `#59;` stays.
fn without_semicolons(word: &str) -> &str {
    let bare = word.trim_end_matches(';');
    let is_entity = bare.trim_end_matches(|c: char| c.is_ascii_alphanumeric()).ends_with('#');
    &word[..word.len().min(bare.len() + usize::from(is_entity))]
}

/// A state's name, and after it any `:::class`.
fn name<'a>(line: &mut Line<'a>) -> Result<Line<'a>, Fault> {
    fn word<'a>(line: &mut Line<'a>) -> &'a str {
        let end = line.rest.find(|c: char| c.is_whitespace() || ":-{".contains(c));
        let word = &line.rest[..end.unwrap_or(line.rest.len())];
        let length = if word.starts_with(DOT) { Some(DOT.len()) } else { word.find("%%") };
        line.take(length.unwrap_or(without_semicolons(word).len()))
    }

    let name = Line { offset: line.offset, rest: word(line) };
    if name.rest.is_empty() || line.eat(":::") && word(line).is_empty() {
        return Err(line.unexpected("a name"));
    }
    Ok(name)
}

impl Reader {
    /// The cut is Mermaid's own reading. It is in doubt only if it loses a guard, or a name that some guard tests.
    fn warn_of_cuts(&mut self) {
        fn words(text: &str) -> impl Iterator<Item = &str> {
            text.split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|it| it.starts_with(char::is_alphabetic))
        }
        let labels = self.drawing.labels.names().iter().take_while(|_| !self.cuts.is_empty());
        let tested: HashSet<&str> =
            labels.filter_map(|it| Wording::plain(it).guard).flat_map(words).collect();
        for (offset, lost) in &self.cuts {
            let is_code =
                lost.contains('=') || lost.contains("++") || lost.replace("-->", "").contains("--");
            let matters = lost.starts_with('[') && !lost.starts_with(DOT)
                || is_code && words(lost).any(|it| tested.contains(it));
            self.drawing.warnings.add(*offset, Warning::Semicolon.harmless_if(!matters));
        }
    }

    /// Composites that lead into one another would each lie in the other. They lie where they are declared.
    fn untangled(mut self) -> Drawing {
        let nodes = &mut self.drawing.nodes;
        let ancestors =
            |node: NodeId| std::iter::successors(Some(node), |it| nodes[it.index()].parent);
        if self.declared.iter().any(|it| ancestors(it.0).nth(MAX_DEPTH + 1).is_some()) {
            self.declared
                .iter()
                .rev()
                .for_each(|&(node, parent)| nodes[node.index()].parent = parent);
        }
        self.drawing
    }

    fn scope(&self) -> Option<NodeId> {
        self.regions[self.open.len()].or(self.open.last().map(|open| open.0))
    }

    /// Returns whether the line has used a `{` that `opens_next`.
    fn line(&mut self, mut line: Line, opens_next: bool, budget: &Budget) -> Result<bool, Fault> {
        let has_arrow = line.rest.contains("-->");
        let (first, direction) = (line.offset, direction(line.rest));
        let (mut is_cut, mut follows) = (false, false);
        while !line.rest.is_empty() {
            budget.spend(256)?;
            let start = line;
            let block = self.block;
            match block {
                Some((Block::Note, _)) if line.eat_words("end note") => self.block = None,
                Some((Block::Description, _)) if line.rest.contains('}') => {
                    line.take_while(|c| c != '}');
                    line.take(1);
                    self.block = None;
                }
                Some(_) => break,
                None if line.rest.starts_with('#') || line.rest.starts_with("%%") => break,
                None if direction.is_some_and(|place| first + place >= line.offset) => {
                    if has_arrow || direction != Some(line.offset - first) {
                        let cause = "Mermaid takes this whole line for a `direction`; reword it";
                        return Err(Fault::syntax(line.offset, cause));
                    }
                    break;
                }
                None if line.eat("}") => {
                    let closed = self.open.pop().ok_or_else(|| start.unexpected("a statement"))?;
                    self.is_open[closed.0.index()] = false;
                    self.regions.pop();
                }
                None if line.rest == "||"
                    || line.rest.starts_with("--") && !line.rest.starts_with("-->") =>
                {
                    line.take_while(|c| "-|".contains(c));
                    self.regions[self.open.len()] =
                        Some(self.drawing.next_region(self.scope(), start.offset));
                }
                None if self.setting(&mut line, has_arrow)? => {}
                None if Self::keyword(&mut line, "state") => {
                    if self.state(&mut line, opens_next)? {
                        return Ok(true);
                    }
                }
                None if Self::keyword(&mut line, "note") => self.note(&mut line, start.offset)?,
                None => {
                    if follows && !is_cut {
                        let warning =
                            Warning::SecondStatement(line.rest.chars().take(64).collect());
                        self.drawing.warnings.add(line.offset, warning);
                        is_cut = true;
                    }
                    is_cut |= self.edge_or_state(&mut line)?;
                    follows = true;
                }
            }
        }
        Ok(false)
    }

    /// A keyword needs white space after it.
    fn keyword(line: &mut Line, word: &str) -> bool {
        line.rest.get(word.len()..).is_some_and(|it| it.starts_with(char::is_whitespace))
            && line.eat(word)
    }

    /// Passes a statement that is only about looks.
    fn setting(&mut self, line: &mut Line, has_arrow: bool) -> Result<bool, Fault> {
        let (start, mut ahead) = (*line, *line);
        let is_text = ahead.eat_words("accTitle") || ahead.eat_words("accDescr");
        if is_text && ahead.eat("{") {
            (self.block, *line) = (Some((Block::Description, start.offset)), ahead);
            return Ok(true);
        }
        let styles = ["classDef", "class", "style", "click", "scale"];
        let is_style = styles.iter().any(|word| Self::keyword(&mut start.clone(), word));
        if is_style && has_arrow {
            let cause =
                "this line begins with a keyword, so Mermaid draws no edge; rename the state";
            return Err(Fault::syntax(start.offset, cause));
        }
        if is_style || is_text && ahead.eat(":") {
            line.take(line.rest.len());
            return Ok(true);
        }
        Ok(line.eat_words("hide empty description"))
    }

    fn mention(&mut self, name: Line, dot: Kind) -> NodeId {
        let parent = self.scope();
        if name.rest == DOT {
            return self.drawing.dot(dot, parent, name.offset);
        }
        if let Some((owner, is_deep)) = before_history(name.rest) {
            let named = (!owner.is_empty()).then(|| self.drawing.node(owner, Some(name.offset)));
            return self.drawing.history(named.or(parent), is_deep, named.is_some(), name.offset);
        }
        let node = self.drawing.node(name.rest, Some(name.offset));
        self.is_open.resize(self.drawing.nodes.len(), false);
        if parent.is_some() && !self.is_open[node.index()] {
            self.drawing.nodes[node.index()].parent = parent;
        }
        node
    }

    /// What follows `state`. Returns whether it has used a `{` that `opens_next`.
    fn state(&mut self, line: &mut Line, opens_next: bool) -> Result<bool, Fault> {
        let caption = line.between("\"", "\"");
        if caption.is_some() && !line.eat_words("as") {
            return Err(line.unexpected("`as` and the state's name"));
        }
        let offset = line.offset;
        let end = line
            .rest
            .find(|c: char| c.is_whitespace() || "{<".contains(c) || caption.is_some() && c == ':');
        let word = without_semicolons(&line.rest[..end.unwrap_or(line.rest.len())]);
        let name = Line { rest: line.take(word.find("[[").unwrap_or(word.len())), offset };
        if name.rest.is_empty() || name.rest == DOT || before_history(name.rest).is_some() {
            return Err(Line { offset, ..*line }.unexpected("a state's name"));
        }
        let at = line.offset;
        let mark = line.between("<<", ">>").or_else(|| line.between("[[", "]]"));
        let unknown =
            || Fault::syntax(at, "expected `<<choice>>`, `<<fork>>`, `<<join>>` or `<<history>>`");
        let kind = mark.map(|mark| Kind::of_stereotype(mark).ok_or_else(unknown)).transpose()?;
        line.take_while(|c| c == ';');
        if line.rest.starts_with(':') || line.rest.starts_with("%%") {
            if line.rest.contains("-->") && line.rest.starts_with(':') {
                return Err(line.unexpected("the end of the line"));
            }
            line.take(line.rest.len());
        }
        let uses_next = line.rest.is_empty() && opens_next;
        let brace = line.offset;
        let is_composite = uses_next || line.eat("{");
        if !is_composite && !line.rest.is_empty() {
            return Err(line.unexpected("`{` or the end of the line"));
        }
        // Mermaid draws nothing for a bare `state A`.
        if !is_composite && kind.is_none() && caption.is_none() {
            return Ok(false);
        }
        let known = self.drawing.nodes.len();
        let node = self.mention(name, Kind::State);
        let caption = caption
            .and_then(|text| self.drawing.caption(&markup::mermaid(Line::new(text, 0)).shown));
        let drawn = &mut self.drawing.nodes[node.index()];
        drawn.caption = drawn.caption.or(caption);
        // Mermaid draws no choice for a state that it has met before.
        let is_late_choice =
            mark.is_some_and(|it| it.eq_ignore_ascii_case("choice")) && node.index() != known;
        drawn.kind = if is_composite {
            Kind::State
        } else {
            kind.filter(|_| !is_late_choice).unwrap_or(drawn.kind)
        };
        if is_composite {
            if self.open.len() == MAX_DEPTH {
                return Err(too_deep(offset));
            }
            self.declared.push((node, self.scope()));
            self.is_open[node.index()] = true;
            self.open.push((node, brace));
            self.regions.push(None);
        }
        Ok(uses_next)
    }

    fn note(&mut self, line: &mut Line, offset: usize) -> Result<(), Fault> {
        if line.eat_words("left of") || line.eat_words("right of") {
            let name = name(line)?;
            if name.rest != DOT {
                self.mention(name, Kind::State);
            }
            if line.eat(":") {
                self.text(line);
            } else {
                self.block = Some((Block::Note, offset));
            }
        } else if line.between("\"", "\"").is_some() && line.eat_words("as") {
            line.take(line.rest.len());
        } else {
            return Err(line.unexpected("`left of` or `right of`"));
        }
        Ok(())
    }

    /// The text after a `:`, and whether a `;` has cut it short.
    fn text<'a>(&mut self, line: &mut Line<'a>) -> (Line<'a>, bool) {
        let ends_entity = |place: usize| {
            let before = line.rest[..place]
                .trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
            before.len() < place && before.ends_with('#')
        };
        let end = line.rest.match_indices(';').map(|it| it.0).find(|&place| !ends_entity(place));
        let text = Line { offset: line.offset, rest: line.take(end.unwrap_or(line.rest.len())) };
        let semicolon = line.offset;
        line.take_while(|c| c == ';');
        let is_cut = !line.rest.is_empty() && !line.rest.starts_with("%%");
        if is_cut {
            self.cuts.push((semicolon, line.rest.to_owned()));
        }
        (text, is_cut)
    }

    /// An edge, a description or a bare name. Returns whether a `;` has cut it short.
    fn edge_or_state(&mut self, line: &mut Line) -> Result<bool, Fault> {
        if line.eat(";") {
            return Ok(true);
        }
        let (first, arrow) = (name(line)?, line.offset);
        let second = line.eat("-->").then(|| name(line)).transpose()?;
        if line.rest.starts_with(['-', '{']) {
            let wanted = if second.is_some() {
                "`:` or the end of the line"
            } else {
                "`-->` (a name cannot hold `-`)"
            };
            return Err(line.unexpected(wanted));
        }
        let (text, is_cut) = match line.eat(":") {
            true => self.text(line),
            false => (Line::new("", 0), line.eat(";")),
        };
        match second {
            Some(second) => {
                let ends = [self.mention(first, Kind::Start), self.mention(second, Kind::End)];
                self.drawing.link(ends, &markup::mermaid(text), self.scope(), arrow);
            }
            None if first.rest == DOT => {}
            None => {
                let state = self.mention(first, Kind::State);
                let description = (!text.rest.is_empty()).then(|| (state, markup::mermaid(text)));
                self.drawing.descriptions.extend(description);
            }
        }
        Ok(is_cut)
    }
}
