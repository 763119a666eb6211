//! Statements to a drawing. As in PlantUML, declarations are read before links, and a state lies
//! where it is first met.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::code::{Code, code};
use super::statement::{Statement, name_length, statement};
use crate::input::draft::Dialect;
use crate::input::drawing::picture::{DOT, Drawing, Kind, before_history};
use crate::input::formats::chart::lines::Line;
use crate::input::formats::chart::markup;
use crate::machine::chart::NodeId;
use crate::model::Budget;
use crate::model::fault::Fault;
use crate::model::listing::{MAX_DEPTH, too_deep};

/// The composite that a statement stands in, if any.
type Scope = Option<NodeId>;

struct Reader<'a> {
    drawing: Drawing,
    /// The state of each name, or `None` if there are several.
    by_name: HashMap<&'a str, Option<NodeId>>,
    children: HashMap<(Scope, &'a str), NodeId>,
    /// What leads into a composite in a name.
    separator: &'a str,
}

pub(crate) fn read(text: &str, budget: &Budget) -> Result<Drawing, Fault> {
    let for_lines = budget.fork();
    for_lines.hold(256 * memchr::memchr_iter(b'\n', text.trim().as_bytes()).count() as u64)?;
    let mut drawing = Drawing::new(Dialect::Chart);
    let code = code(text, &mut drawing.warnings)?;
    let (by_name, children) = Default::default();
    let mut reader = Reader { drawing, by_name, children, separator: "." };
    let (mut open, mut links, mut notes) = (Vec::new(), Vec::new(), HashSet::default());
    let mut top_region = None;
    for line in code.iter().map(Code::line) {
        budget.spend(512 + 8 * line.rest.len())?;
        let scope = open.last().map(|&(node, _)| node).or(top_region);
        match statement(line)? {
            Statement::Link { from, to, kinds, label, arrow, is_hidden } => {
                for (name, kind) in [from, to].into_iter().zip(kinds) {
                    if kind.is_some() && name.rest != DOT {
                        reader.declare(name, None, kind, scope)?;
                    }
                }
                links.push((scope, [from, to], Some(label).filter(|_| !is_hidden), arrow));
            }
            Statement::State { name, caption, kind, opens, description } => {
                let node = reader.declare(name, caption, kind.filter(|_| !opens), scope)?;
                reader
                    .drawing
                    .descriptions
                    .extend(description.map(|it| (node, markup::plantuml(it))));
                if opens && open.len() == MAX_DEPTH {
                    return Err(too_deep(line.offset));
                }
                open.extend(opens.then_some((node, line.offset)));
            }
            Statement::Close => drop(open.pop().ok_or_else(|| line.unexpected("a statement"))?),
            Statement::Region => {
                let region = reader.drawing.next_region(scope, line.offset);
                match open.last_mut() {
                    Some(last) => last.0 = region,
                    None => top_region = Some(region),
                }
            }
            Statement::Note(name) => drop(notes.insert(name)),
            Statement::Separator(text) => reader.separator = text,
            Statement::Nothing => {}
        }
    }
    if let Some(&(_, offset)) = open.last() {
        return Err(Fault::syntax(offset, "this state is never closed"));
    }
    let sources = links.iter().map(|link| link.1[0].rest);
    let with_colons: HashSet<&str> = sources.filter(|name| name.contains(':')).collect();
    for (number, (scope, [from, mut to], mut label, arrow)) in links.into_iter().enumerate() {
        // `A --> B:c` has the label `c`, unless some edge leaves `B:c`.
        let mut whole = Line { rest: text.get(to.offset..).unwrap_or(""), ..to };
        if !with_colons.is_empty()
            && let Some(own) = &mut label
        {
            whole.rest = &whole.rest[..name_length(whole.rest, true)];
            let tail = whole.rest.strip_prefix(to.rest).and_then(|it| it.strip_prefix(':'));
            if tail.is_some_and(|tail| with_colons.contains(whole.rest) && own.eat(tail)) {
                own.eat(":");
                to = whole;
            }
        }
        budget.spend(512 + 32 * label.map_or(0, |label| label.rest.len()))?;
        let mut end = |name: Line<'_>, dot| match name.rest {
            DOT if label.is_some() => Ok(Some(reader.drawing.dot(dot, scope, name.offset))),
            _ if name.rest == DOT || notes.contains(name.rest) => Ok(None),
            _ => Err(()),
        };
        let ends = [end(from, Kind::Start), end(to, Kind::End)];
        let mut nodes = Vec::new();
        for (end, name) in ends.into_iter().zip([from, to]) {
            nodes.extend(end.or_else(|()| reader.state(name, scope).map(Some))?);
        }
        if let (&[from, to], Some(text)) = (&nodes[..], label) {
            reader.drawing.link([from, to], &markup::plantuml(text), scope, arrow);
        }
        if number % 1024 == 0 {
            reader.drawing.watch(budget)?;
        }
    }
    Ok(reader.drawing)
}

impl<'a> Reader<'a> {
    /// The state that `name` means in `scope`. `P.Q` is the `Q` inside `P`.
    fn state(&mut self, name: Line<'a>, scope: Scope) -> Result<NodeId, Fault> {
        if let Some((owner, is_deep)) = before_history(name.rest) {
            let named = (!owner.is_empty())
                .then(|| self.state(Line { rest: owner, ..name }, scope))
                .transpose()?;
            return Ok(self.drawing.history(
                named.or(scope),
                is_deep,
                named.is_some(),
                name.offset,
            ));
        }
        if name.rest.starts_with("==") {
            let bar = self.state(Line { rest: name.rest.trim_matches('='), ..name }, scope)?;
            self.drawing.nodes[bar.index()].kind = Kind::Join;
            return Ok(bar);
        }
        let mut parts = name.rest.split(self.separator).collect_vec();
        let is_separator = [".", "::"].contains(&self.separator);
        if !is_separator || parts.iter().any(|it| it.is_empty() || it.contains(' ')) {
            parts = vec![name.rest];
        }
        if parts.len() > MAX_DEPTH {
            return Err(too_deep(name.offset));
        }
        let known = self.by_name.get(parts[0]).copied().flatten();
        let first = known.unwrap_or_else(|| self.child(scope, parts[0], name.offset));
        Ok(parts[1..]
            .iter()
            .fold(first, |parent, part| self.child(Some(parent), part, name.offset)))
    }

    fn child(&mut self, parent: Scope, name: &'a str, offset: usize) -> NodeId {
        if let Some(&node) = self.children.get(&(parent, name)) {
            return node;
        }
        // A second state of one name goes by its parent's too.
        let known = self.drawing.nodes.len();
        let (mut node, mut full) = (self.drawing.node(name, Some(offset)), name.to_owned());
        while node.index() < known {
            full = format!("{}.{full}", parent.map_or("", |parent| self.drawing.name(parent)));
            node = self.drawing.node(&full, Some(offset));
        }
        self.drawing.nodes[node.index()].parent = parent;
        self.children.insert((parent, name), node);
        self.by_name.entry(name).and_modify(|known| *known = None).or_insert(Some(node));
        node
    }

    fn declare(
        &mut self,
        name: Line<'a>,
        caption: Option<&str>,
        kind: Option<Kind>,
        scope: Scope,
    ) -> Result<NodeId, Fault> {
        // A composite has one start, by whatever names it is drawn.
        if kind == Some(Kind::Start) && scope.is_some() && !self.by_name.contains_key(name.rest) {
            let start = self.drawing.dot(Kind::Start, scope, name.offset);
            self.by_name.insert(name.rest, Some(start));
            return Ok(start);
        }
        let known = self.drawing.nodes.len();
        let node = self.state(name, scope)?;
        let caption = caption
            .and_then(|text| self.drawing.caption(&markup::plantuml(Line::new(text, 0)).shown));
        let drawn = &mut self.drawing.nodes[node.index()];
        drawn.caption = caption.or(drawn.caption);
        // A state keeps the shape of its first declaration.
        drawn.kind = kind.filter(|_| node.index() >= known).unwrap_or(drawn.kind);
        Ok(node)
    }
}
