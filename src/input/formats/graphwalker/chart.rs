//! The models of a file as one chart.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::code;
use super::items::{Item, Model, given, models, without_comments};
use super::sharing::{self, Shared};
use crate::input::drawing::letters::Titles;
use crate::input::drawing::picture::DOT;
use crate::input::options::ReadOptions;
use crate::machine::chart::{Chart, Edge, Node, NodeId, Semantics, Shape};
use crate::machine::ends;
use crate::machine::variables::assigned;
use crate::machine::vocabulary::{EventId, Language};
use crate::model::fault::Fault;
use crate::model::wording::on_one_line;
use crate::model::{Budget, quoted};

/// The memory of the items for each byte of the file, and the work of reading one.
const BYTES_PER_BYTE: u64 = 16;
const ITEM_WORK: usize = 1024;

struct Reader {
    chart: Chart,
    titles: Titles,
    /// How often each name of a vertex occurs, bare and with its model's.
    claims: HashMap<String, usize>,
    shared: Vec<Shared>,
}

/// The vertices of one model by their ids. A blocked one has no node.
type Vertices<'a> = HashMap<&'a str, Option<NodeId>>;

pub(crate) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Chart, Fault> {
    let (budget, for_items) = (budget.fork(), budget.fork());
    for_items.hold(BYTES_PER_BYTE * text.len() as u64)?;
    let mut chart = Chart { has_scopes: true, ..Chart::new(Semantics::Open, Vec::new()) };
    chart.words.language = Language::JavaScript;
    let text = without_comments(text);
    let models = models(&text, &mut chart.warnings)?;
    let vertices = models.iter().flat_map(|model| &model.vertices);
    let claims = vertices.map(|vertex| vertex.shown().to_owned()).counts().into_iter().collect();
    let mut reader = Reader { chart, titles: Titles::default(), claims, shared: Vec::new() };
    let has_prefixes = models.iter().filter(|model| model.has_code()).count() > 1;
    let mut names = HashSet::default();
    for (place, model) in models.iter().enumerate() {
        budget.spend(ITEM_WORK * (1 + model.vertices.len() + model.edges.len()))?;
        // Its name as a part of others.
        let name =
            given(&model.own.name).unwrap_or("").replace(|c: char| !c.is_alphanumeric(), "_");
        let is_free =
            name.starts_with(char::is_alphabetic) && name != "global" && names.insert(name.clone());
        let name = if is_free { name } else { format!("_{}", place + 1) };
        reader.chart.words.prefix = if has_prefixes { format!("{name}.") } else { String::new() };
        reader.add(model, place, &name, options.initial.is_empty())?;
    }
    let Reader { mut chart, shared, .. } = reader;
    sharing::link(&mut chart, shared, &budget)?;
    (chart.declared, chart.sendable) = (assigned(&chart), chart.words.events.names().len());
    ends::apply(&mut chart, options.for_machine())?;
    Ok(chart)
}

impl Reader {
    /// A vertex's name, after its model's if several have it, and with a number if several still do.
    fn name(&mut self, vertex: &Item, model_name: &str) -> String {
        if self.claims[vertex.shown()] == 1 {
            return vertex.shown().to_owned();
        }
        let full = format!("{model_name}.{}", vertex.shown());
        let mut name = full.clone();
        while self.claims.contains_key(&name) {
            let count =
                self.claims.entry(full.clone()).and_modify(|count| *count += 1).or_default();
            name = format!("{full} ({count})");
        }
        self.claims.insert(name.clone(), 1);
        name
    }

    fn add(
        &mut self,
        model: &Model,
        place: usize,
        name: &str,
        wants_start: bool,
    ) -> Result<(), Fault> {
        let setup = code::action(&mut self.chart, &model.own);
        self.chart.setup.extend(setup);
        let mut vertices = Vertices::default();
        for vertex in &model.vertices {
            let node = (!vertex.is_blocked()).then(|| self.add_vertex(vertex, place, name));
            if let Some(id) = given(&vertex.id)
                && vertices.insert(id, node).is_some()
            {
                let cause = format!("two vertices of one model have the id {}", quoted(id));
                return Err(Fault::syntax(vertex.offset, cause));
            }
        }
        let start = given(&model.own.start_element_id);
        if let Some(&Some(vertex)) = start.and_then(|id| vertices.get(id))
            && wants_start
            && self.chart.starts.is_empty()
        {
            self.chart.start_in(vec![vertex]);
        }
        for edge in model.edges.iter().filter(|edge| !edge.is_blocked()) {
            let is_first = start.is_some() && given(&edge.id) == start;
            self.add_edge(
                edge,
                &vertices,
                is_first,
                is_first && wants_start && self.chart.starts.is_empty(),
            )?;
        }
        Ok(())
    }

    fn add_vertex(&mut self, vertex: &Item, model: usize, model_name: &str) -> NodeId {
        let node = Node {
            name: self.name(vertex, model_name),
            shown: Some(vertex.shown().to_owned()),
            parent: Some(self.chart.root),
            entry: code::action(&mut self.chart, vertex),
            offset: Some(vertex.offset),
            ..Node::default()
        };
        let node = self.chart.add_node(node);
        self.shared.extend(given(&vertex.shared_state).map(|state| Shared {
            state: state.to_owned(),
            vertex: node,
            model,
        }));
        node
    }

    /// An edge that `is_first` in its model needs no source. If it `is_start`, runs begin with it.
    fn add_edge(
        &mut self,
        item: &Item,
        vertices: &Vertices,
        is_first: bool,
        is_start: bool,
    ) -> Result<(), Fault> {
        let lacking = |key: &str| {
            Fault::syntax(item.offset, format!("this edge's `{key}` names no vertex of its model"))
        };
        let target = given(&item.target_vertex_id)
            .and_then(|id| vertices.get(id))
            .ok_or_else(|| lacking("targetVertexId"))?;
        let source = match given(&item.source_vertex_id).map(|id| vertices.get(id)) {
            Some(Some(None)) => return Ok(()),
            Some(Some(&node)) => node,
            Some(None) if !is_first => return Err(lacking("sourceVertexId")),
            _ => None,
        };
        let Some(target) = *target else { return Ok(()) };

        let (chart, name, guard) = (&mut self.chart, given(&item.name), given(&item.guard));
        let actions = item
            .actions
            .iter()
            .flatten()
            .map(|code| on_one_line(code))
            .filter(|code| !code.is_empty())
            .join(" ");
        let label = name
            .map(str::to_owned)
            .into_iter()
            .chain(guard.map(|code| format!("[{code}]")))
            .join(" ");
        let label = Some(&*label).filter(|text| !text.is_empty());
        let source_name = source.map_or(DOT, |node| &chart.node(node).name);
        let edge = Edge {
            targets: vec![target],
            title: Some(self.titles.make(source_name, &chart.node(target).name, label)),
            events: Vec::from_iter(name.map(|name| EventId(chart.words.events.intern(name)))),
            guard: guard.map(|code| code::guard(chart, code, item.offset)),
            action: code::action(chart, item),
            label: label.map(|label| chart.words.text(label)),
            action_text: (!actions.is_empty()).then(|| chart.words.text(&actions)),
            offset: Some(item.offset),
            ..Edge::default()
        };
        if is_start {
            let from = chart.add_node(Node {
                name: format!("{DOT} start"),
                observed: Some(DOT.to_owned()),
                shape: Shape::Start,
                parent: Some(chart.root),
                ..Node::default()
            });
            chart.add_edge(Edge {
                from,
                guard: None,
                is_folded: edge.events.is_empty(),
                ..edge.clone()
            });
            chart.start_in(vec![from]);
        }
        if let Some(from) = source {
            chart.add_edge(Edge { from, ..edge });
        }
        Ok(())
    }
}
