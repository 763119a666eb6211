//! SCXML's states and transitions, as a chart.

use foldhash::HashMap;
use itertools::Itertools;

use super::content::Content;
use super::events::{Events, descriptors};
use super::known;
use super::tree::{self, Element};
use crate::input::drawing::letters::Titles;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::machine::chart::{Chart, Edge, EdgeId, Node, Semantics, Shape};
use crate::machine::ends;
use crate::machine::statement::Statement;
use crate::machine::vocabulary::Language;
use crate::model::Budget;
use crate::model::fault::Fault;
use crate::model::names::{quoted, suggestion};

fn shape(element: &Element) -> Option<Shape> {
    match &*element.name {
        _ if element.is_foreign => None,
        "state" => Some(Shape::Plain),
        "parallel" => Some(Shape::Parallel),
        "final" => Some(Shape::Final),
        "history" => Some(Shape::History { is_deep: element.get("type") == Some("deep") }),
        _ => None,
    }
}

/// The memory of the tree of elements, for each byte of the file, and of a transition for each event that it matches.
const TREE_BYTES_PER_BYTE: u64 = 24;
const BYTES_PER_MATCH: u64 = 32;

/// The work of reading a transition, of matching an event, and of comparing two targets.
const TRANSITION_WORK: usize = 1024;
const MATCH_WORK: usize = 16;
const PAIR_WORK: usize = 256;

struct Reader<'a> {
    content: Content<'a>,
    ids: HashMap<&'a str, NodeId>,
    titles: Titles,
    budget: &'a Budget,
    matches: u64,
}

/// The states, each with its element, and by their ids.
#[derive(Default)]
struct States<'a> {
    all: Vec<(NodeId, &'a Element)>,
    ids: HashMap<&'a str, NodeId>,
}

pub(crate) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Chart, Fault> {
    let (budget, for_tree) = (&budget.fork(), budget.fork());
    for_tree.hold(TREE_BYTES_PER_BYTE * text.len() as u64)?;
    let root = tree::parse(text, budget)?;
    let mut chart =
        Chart { has_event_variable: true, ..Chart::new(Semantics::Ordered, Vec::new()) };
    chart.words.language = Language::JavaScript;
    known::warn(&root, &mut chart.warnings);
    let (top, mut states) = (chart.root, States::default());
    states.all.push((top, &root));
    states.declare(&mut chart, top, &root)?;
    refuse_late_binding(&states.all)?;

    let events = Events::list(&mut chart, &root, &options.events);
    let named = options
        .variables
        .iter()
        .map(|variable| variable.name.clone())
        .chain(options.free.clone())
        .collect_vec();
    let children =
        states.all[1..].iter().map(|&(node, _)| (chart.node(node).parent, node)).into_group_map();
    let content = Content::new(chart, events, &root, &named);
    let mut reader =
        Reader { content, ids: states.ids, titles: Titles::default(), budget, matches: 0 };
    // All data has its value before any script runs.
    for (_, element) in &states.all {
        element
            .all("datamodel")
            .flat_map(|model| model.all("data"))
            .try_for_each(|data| reader.content.data(data))?;
    }
    for &(node, element) in &states.all {
        reader.fill(node, element, children.get(&Some(node)).map_or(&[], Vec::as_slice))?;
    }
    let mut chart = reader.content.chart;
    let start = chart.node(top).initial.ok_or(Fault::syntax(root.offset, "there is no state"))?;
    chart.starts.push(start);
    ends::apply(&mut chart, options.for_machine())?;
    Ok(chart)
}

/// The first of `states` is the root.
fn refuse_late_binding(states: &[(NodeId, &Element)]) -> Result<(), Fault> {
    let (_, root) = states[0];
    match states[1..].iter().find_map(|(_, state)| state.all("datamodel").next()) {
        Some(data) if root.get("binding") == Some("late") => Err(Fault::unsupported(
            data.offset,
            "`binding=\"late\"` is not supported; move this data to the top, and assign it on entry",
        )),
        _ => Ok(()),
    }
}

impl<'a> States<'a> {
    /// Adds the states in `outer`, which is the element of `parent`.
    fn declare(
        &mut self,
        chart: &mut Chart,
        parent: NodeId,
        outer: &'a Element,
    ) -> Result<(), Fault> {
        for (element, shape) in
            outer.children.iter().filter_map(|child| Some((child, shape(child)?)))
        {
            let name = element
                .get("id")
                .map_or_else(|| format!("{} {}", element.name, self.all.len()), str::to_owned);
            let (shown, offset) = (Some(name.clone()), Some(element.offset));
            let node = chart.add_node(Node {
                name,
                shown,
                shape,
                parent: Some(parent),
                offset,
                ..Node::default()
            });
            if let Some(id) = element.get("id")
                && self.ids.insert(id, node).is_some()
            {
                return Err(Fault::syntax(
                    element.offset,
                    format!("two states have the id {}", quoted(id)),
                ));
            }
            self.all.push((node, element));
            self.declare(chart, node, element)?;
        }
        Ok(())
    }
}

impl Reader<'_> {
    fn targets(&self, element: &Element, attribute: &str) -> Result<Vec<NodeId>, Fault> {
        let chart = &self.content.chart;
        let find = |id: &str| {
            let cause = || {
                format!(
                    "there is no state {}{}",
                    quoted(id),
                    suggestion(id, chart.nodes.iter().map(|it| &*it.name))
                )
            };
            self.ids.get(id).copied().ok_or_else(|| Fault::syntax(element.offset, cause()))
        };
        let targets: Vec<NodeId> = element
            .get(attribute)
            .into_iter()
            .flat_map(str::split_whitespace)
            .unique()
            .map(find)
            .try_collect()?;
        for [&a, &b] in targets.iter().array_combinations() {
            self.budget.spend(PAIR_WORK)?;
            let common = chart.lineage(a).find(|&outer| chart.lineage(b).contains(&outer));
            let is_history = [a, b].iter().any(|&it| {
                matches!(chart.node(it).shape, Shape::History { .. })
                    && chart.node(it).parent == common
            });
            if is_history
                || common
                    .is_none_or(|it| it != a && it != b && chart.node(it).shape != Shape::Parallel)
            {
                let [a, b] = [a, b].map(|it| quoted(&chart.node(it).name));
                return Err(Fault::syntax(
                    element.offset,
                    format!("{a} and {b} cannot be active together"),
                ));
            }
        }
        Ok(targets)
    }

    fn transition(&mut self, from: NodeId, element: &Element) -> Result<(), Fault> {
        let events =
            descriptors(element).flat_map(|it| self.content.events.matching(it)).collect_vec();
        self.matches += events.len() as u64;
        self.budget.hold(BYTES_PER_MATCH * self.matches)?;
        self.budget.spend(TRANSITION_WORK + MATCH_WORK * events.len())?;
        let (targets, action) =
            (self.targets(element, "target")?, self.content.statements(&element.children)?);
        let guard = element.get("cond").map(|condition| self.content.guard(element, condition));
        let chart = &mut self.content.chart;
        let label = descriptors(element)
            .map(str::to_owned)
            .chain(element.get("cond").map(|it| format!("[{it}]")))
            .join(" ");
        let label = Some(&*label).filter(|it| !it.is_empty());
        let to =
            targets.iter().copied().pad_using(1, |_| from).map(|it| &chart.node(it).name).join(" ");
        let edge = Edge {
            title: Some(self.titles.make(&chart.node(from).name, &to, label)),
            guard,
            label: label.map(|label| chart.words.text(label)),
            is_local: element.get("type") == Some("internal"),
            offset: Some(element.offset),
            from,
            targets,
            events,
            action,
            ..Edge::default()
        };
        chart.add_edge(edge);
        Ok(())
    }

    /// The default of a state or a history, which must lead further in.
    fn default(
        &mut self,
        node: NodeId,
        element: &Element,
        attribute: &str,
    ) -> Result<EdgeId, Fault> {
        let (targets, chart) = (self.targets(element, attribute)?, &self.content.chart);
        let is_history = |node: NodeId| matches!(chart.node(node).shape, Shape::History { .. });
        let owner = chart.lineage(node).find(|&it| !is_history(it));
        let is_inside = |&target: &NodeId| {
            chart
                .lineage(target)
                .skip(1 + usize::from(is_history(node) && is_history(target)))
                .any(|it| Some(it) == owner)
        };
        if targets.is_empty() || !targets.iter().all(is_inside) {
            return Err(Fault::syntax(
                element.offset,
                "an initial or default target must lie inside its state",
            ));
        }
        let action = if attribute == "target" {
            self.content.statements(&element.children)?
        } else {
            Vec::new()
        };
        Ok(self.content.chart.add_edge(Edge {
            from: node,
            targets,
            action,
            is_implied: true,
            is_local: true,
            ..Edge::default()
        }))
    }

    fn fill(&mut self, node: NodeId, element: &Element, children: &[NodeId]) -> Result<(), Fault> {
        let is_history =
            |chart: &Chart, node: NodeId| matches!(chart.node(node).shape, Shape::History { .. });
        let mut initial =
            element.get("initial").map(|_| self.default(node, element, "initial")).transpose()?;
        for child in element.children.iter().filter(|it| !it.is_foreign && shape(it).is_none()) {
            let chart = &mut self.content.chart;
            match &*child.name {
                "transition" if is_history(chart, node) => {
                    initial = Some(self.default(node, child, "target")?)
                }
                "transition" => self.transition(node, child)?,
                "initial" => {
                    initial = Some(self.default(
                        node,
                        child.all("transition").next().unwrap_or(child),
                        "target",
                    )?)
                }
                "onentry" | "onexit" => {
                    let body = self.content.statements(&child.children)?;
                    let own = self.content.chart.node_mut(node);
                    // A state with no code is known to change nothing.
                    if !body.is_empty() {
                        if child.name == "onentry" { &mut own.entry } else { &mut own.exit }
                            .push(Statement::Block(body));
                    }
                }
                "donedata" => {
                    let block = self.content.done_data(child);
                    self.content.chart.node_mut(node).entry.push(block);
                }
                "invoke" => self.content.invoke(child)?,
                "script" if node == chart.root => {
                    let code = self.content.script(child);
                    self.content.set_up(code);
                }
                _ => {}
            }
        }
        let chart = &mut self.content.chart;
        let first = children.iter().copied().find(|&it| !is_history(chart, it));
        chart.node_mut(node).initial = initial.or_else(|| Some(chart.imply(node, vec![first?])));
        Ok(())
    }
}
