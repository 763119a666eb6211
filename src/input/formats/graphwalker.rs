//! GraphWalker's and AltWalker's JSON models. Their guards and actions are parsed, and never run.

use foldhash::HashMap;
use itertools::Itertools;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::input::drawing::letters::Titles;
use crate::input::drawing::picture::DOT;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::machine::chart::{Chart, Edge, Node, Semantics, Shape};
use crate::machine::ends;
use crate::machine::expression::Statement;
use crate::machine::variables::plainly_assigned;
use crate::machine::vocabulary::EventId;
use crate::model::fault::{Fault, json_cause, json_offset, offset_in};
use crate::model::wording::on_one_line;
use crate::model::{Budget, quoted};

#[derive(Deserialize)]
struct File<'a> {
    #[serde(borrow)]
    models: Vec<&'a RawValue>,
}

/// A model, a vertex or an edge. Other keys, such as layouts and generators, are passed over.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Item<'a> {
    id: Option<String>,
    name: Option<String>,
    actions: Option<Vec<String>>,
    guard: Option<String>,
    shared_state: Option<String>,
    source_vertex_id: Option<String>,
    target_vertex_id: Option<String>,
    start_element_id: Option<String>,
    #[serde(borrow)]
    vertices: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    edges: Option<Vec<&'a RawValue>>,
    #[serde(skip)]
    offset: usize,
}

fn given(text: &Option<String>) -> Option<&str> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

fn parse<'a, T: Deserialize<'a>>(text: &str, part: &'a str) -> Result<T, Fault> {
    serde_json::from_str(part)
        .map_err(|error| Fault::syntax(json_offset(text, part, &error), json_cause(&error)))
}

fn items<'a>(text: &str, raw: &[&'a RawValue]) -> Result<Vec<Item<'a>>, Fault> {
    raw.iter()
        .map(|raw| Ok(Item { offset: offset_in(text, raw.get()), ..parse(text, raw.get())? }))
        .collect()
}

struct Model<'a> {
    own: Item<'a>,
    /// Its name as a part of others.
    name: String,
    vertices: Vec<Item<'a>>,
    edges: Vec<Item<'a>>,
}

impl Item<'_> {
    fn action(&self, chart: &mut Chart) -> Vec<Statement> {
        self.actions
            .iter()
            .flatten()
            .flat_map(|text| chart.words.action(text, Some(self.offset)))
            .collect()
    }

    fn shown(&self) -> &str {
        given(&self.name).or(given(&self.id)).unwrap_or("vertex")
    }
}

impl Model<'_> {
    fn has_code(&self) -> bool {
        let mut all = self.vertices.iter().chain(&self.edges).chain([&self.own]);
        all.any(|it| {
            given(&it.guard).is_some()
                || it.actions.iter().flatten().any(|it| !it.trim().is_empty())
        })
    }
}

struct Reader {
    chart: Chart,
    titles: Titles,
    /// How often each name of a vertex occurs, bare and with its model's.
    claims: HashMap<String, usize>,
    shared: Vec<(String, NodeId)>,
}

pub(crate) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Chart, Fault> {
    let (budget, for_items) = (budget.fork(), budget.fork());
    for_items.hold(16 * text.len() as u64)?;
    let mut models = Vec::new();
    for (own, number) in items(text, &parse::<File>(text, text)?.models)?.into_iter().zip(1..) {
        let [vertices, edges] =
            [&own.vertices, &own.edges].map(|it| items(text, it.as_deref().unwrap_or(&[])));
        let name = given(&own.name).unwrap_or("").replace(|c: char| !c.is_alphanumeric(), "_");
        let is_free = name.starts_with(char::is_alphabetic)
            && name != "global"
            && models.iter().all(|it: &Model| it.name != name);
        let name = if is_free { name } else { format!("_{number}") };
        models.push(Model { own, name, vertices: vertices?, edges: edges? });
        budget.spend(64 * models.len())?;
    }
    let claims = models
        .iter()
        .flat_map(|it| &it.vertices)
        .map(|it| it.shown().to_owned())
        .counts()
        .into_iter()
        .collect();
    let mut reader = Reader {
        chart: Chart { has_scopes: true, ..Chart::new(Semantics::Open, Vec::new()) },
        titles: Titles::default(),
        claims,
        shared: Vec::new(),
    };
    let has_scopes = models.iter().filter(|model| model.has_code()).count() > 1;
    for model in &models {
        budget.spend(1024 * (model.vertices.len() + model.edges.len()))?;
        reader.chart.words.prefix =
            if has_scopes { format!("{}.", model.name) } else { String::new() };
        reader.add(model, options.initial.is_empty())?;
    }
    let Reader { mut chart, mut shared, .. } = reader;
    shared.sort();
    for group in shared.chunk_by(|a, b| a.0 == b.0) {
        budget.hold(512 * (chart.edges.len() + group.len().pow(2)) as u64)?;
        for (a, b) in group.iter().cartesian_product(group).filter(|(a, b)| a.1 != b.1) {
            chart.add_edge(Edge {
                from: a.1,
                targets: vec![b.1],
                is_folded: true,
                ..Edge::default()
            });
        }
    }
    (chart.declared, chart.sendable) = (plainly_assigned(&chart), chart.words.events.names().len());
    ends::apply(&mut chart, options.for_machine())?;
    Ok(chart)
}

impl Reader {
    fn vertex(&mut self, model: &Model, vertex: &Item) -> NodeId {
        let mut name = vertex.shown().to_owned();
        if self.claims[&name] > 1 {
            let full = format!("{}.{name}", model.name);
            name = full.clone();
            while self.claims.contains_key(&name) {
                name = format!(
                    "{full} ({})",
                    self.claims.entry(full.clone()).and_modify(|it| *it += 1).or_default()
                );
            }
            self.claims.insert(name.clone(), 1);
        }
        let (entry, shown) = (vertex.action(&mut self.chart), Some(vertex.shown().to_owned()));
        let (parent, offset) = (Some(self.chart.root), Some(vertex.offset));
        let node =
            self.chart.add_node(Node { name, shown, parent, entry, offset, ..Node::default() });
        self.shared.extend(given(&vertex.shared_state).map(|name| (name.to_owned(), node)));
        node
    }

    fn add(&mut self, model: &Model, wants_start: bool) -> Result<(), Fault> {
        let setup = model.own.action(&mut self.chart);
        self.chart.setup.extend(setup);
        let mut vertices = HashMap::default();
        for vertex in &model.vertices {
            let node = self.vertex(model, vertex);
            if let Some(id) = given(&vertex.id).filter(|&id| vertices.insert(id, node).is_some()) {
                return Err(Fault::syntax(
                    vertex.offset,
                    format!("two vertices of one model have the id {}", quoted(id)),
                ));
            }
        }
        let chart = &mut self.chart;
        let start =
            given(&model.own.start_element_id).filter(|_| wants_start && chart.starts.is_empty());
        start
            .and_then(|id| vertices.get(id))
            .into_iter()
            .for_each(|&vertex| chart.start_in(vec![vertex]));
        for item in &model.edges {
            let is_start = start.is_some() && given(&item.id) == start && chart.starts.is_empty();
            let [source, target] = [&item.source_vertex_id, &item.target_vertex_id]
                .map(|id| given(id).map(|id| vertices.get(id).copied().ok_or(id)));
            let lacking = |key: &str| {
                Fault::syntax(
                    item.offset,
                    format!("this edge's `{key}` names no vertex of its model"),
                )
            };
            let to = target.and_then(Result::ok).ok_or_else(|| lacking("targetVertexId"))?;
            let is_first =
                given(&item.id).is_some() && given(&item.id) == given(&model.own.start_element_id);
            if matches!(source, Some(Err(_))) && !is_first {
                return Err(lacking("sourceVertexId"));
            }
            let (source, guard) = (source.and_then(Result::ok), given(&item.guard));
            let actions = item
                .actions
                .iter()
                .flatten()
                .map(|it| on_one_line(it))
                .filter(|it| !it.is_empty())
                .join(" ");
            let label = given(&item.name)
                .map(str::to_owned)
                .into_iter()
                .chain(guard.map(|it| format!("[{it}]")))
                .join(" ");
            let label = Some(&*label).filter(|it| !it.is_empty());
            let edge = Edge {
                targets: vec![to],
                title: Some(self.titles.make(
                    source.map_or(DOT, |it| &chart.node(it).name),
                    &chart.node(to).name,
                    label,
                )),
                events: Vec::from_iter(
                    given(&item.name).map(|name| EventId(chart.words.events.intern(name))),
                ),
                guard: guard.map(|guard| chart.words.guard(guard, false)),
                action: item.action(chart),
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
            source.into_iter().for_each(|from| _ = chart.add_edge(Edge { from, ..edge.clone() }));
        }
        Ok(())
    }
}
