//! Statements to a drawing. As in PlantUML, declarations are read before links, and a state lies
//! where it is first met.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::code::{Code, code};
use super::statement::{Statement, statement};
use crate::input::draft::{Dialect, MAX_DEPTH, too_deep};
use crate::input::drawing::picture::{DOT, Drawing, Edge, Kind, NodeId};
use crate::input::error::Fault;
use crate::input::formats::chart::lines::Line;
use crate::input::formats::chart::markup;
use crate::model::Budget;

/// The composite that a statement stands in, if any.
type Scope = Option<NodeId>;

struct Reader<'a> {
    drawing: Drawing,
    /// The state of each name, or `None` if there are several.
    by_name: HashMap<&'a str, Option<NodeId>>,
    children: HashMap<(Scope, &'a str), NodeId>,
    has_separator: bool,
}

pub(crate) fn read(text: &str, budget: &Budget) -> Result<Drawing, Fault> {
    let for_lines = budget.fork();
    for_lines.hold(256 * memchr::memchr_iter(b'\n', text.trim().as_bytes()).count() as u64)?;
    let mut drawing = Drawing::new(Dialect::Chart);
    let code = code(text, &mut drawing.warnings)?;
    let (by_name, children) = Default::default();
    let mut reader = Reader { drawing, by_name, children, has_separator: true };
    let (mut open, mut links, mut notes) = (Vec::new(), Vec::new(), HashSet::default());
    for line in code.iter().map(Code::line) {
        budget.spend(512 + 8 * line.rest.len())?;
        let scope = open.last().map(|&(node, _)| node);
        match statement(line)? {
            Statement::Link { from, to, label, arrow, is_hidden } => {
                links.push((scope, [from, to], Some(label).filter(|_| !is_hidden), arrow));
            }
            Statement::State { name, caption, kind, opens } => {
                let node = reader.declare(name, caption, kind.filter(|_| !opens), scope)?;
                if opens && open.len() == MAX_DEPTH {
                    return Err(too_deep(line.offset));
                }
                open.extend(opens.then_some((node, line.offset)));
            }
            Statement::Close => drop(open.pop().ok_or_else(|| line.unexpected("a statement"))?),
            Statement::Note(name) => drop(notes.insert(name)),
            Statement::Separator(is_dot) => reader.has_separator = is_dot,
            Statement::Nothing => {}
        }
    }
    if let Some(&(_, offset)) = open.last() {
        return Err(Fault::syntax(offset, "this state is never closed"));
    }
    for (number, (scope, [from, to], label, arrow)) in links.into_iter().enumerate() {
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
            let label = reader.drawing.label(&markup::plantuml(text.rest), Some(text.offset));
            reader.drawing.edges.push(Edge { from, to, label, offset: Some(arrow) });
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
        let is_path = self.has_separator
            && name.rest.split('.').all(|it| !it.is_empty() && !it.contains(' '));
        let parts = if is_path { name.rest.split('.').collect_vec() } else { vec![name.rest] };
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
        let caption = caption.and_then(|text| self.drawing.caption(&markup::plantuml(text)));
        let drawn = &mut self.drawing.nodes[node.index()];
        drawn.caption = caption.or(drawn.caption);
        // A state keeps the shape of its first declaration.
        drawn.kind = kind.filter(|_| node.index() >= known).unwrap_or(drawn.kind);
        Ok(node)
    }
}
