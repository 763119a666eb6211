//! SCXML's states and transitions, as a chart.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::content::{assignment, pass_over, required, statements};
use super::tree::{self, Element};
use crate::input::drawing::letters::Titles;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::machine::chart::{Chart, Edge, EdgeId, Node, Semantics, Shape};
use crate::machine::ends;
use crate::machine::vocabulary::EventId;
use crate::model::fault::Fault;
use crate::model::names::{quoted, suggestion};
use crate::model::{Budget, Warning};

const DONE: &str = "done.state.";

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

fn descriptors(transition: &Element) -> impl Iterator<Item = &str> {
    transition.get("event").into_iter().flat_map(str::split_whitespace)
}

struct Reader<'a> {
    chart: Chart,
    ids: HashMap<&'a str, NodeId>,
    /// All events, in the order of their names.
    events: Vec<(String, EventId)>,
    titles: Titles,
    budget: &'a Budget,
    matches: u64,
}

pub(crate) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Chart, Fault> {
    let (budget, for_tree) = (&budget.fork(), budget.fork());
    for_tree.hold(24 * text.len() as u64)?;
    let root = tree::parse(text, budget)?;
    let (chart, titles) = (Chart::new(Semantics::Ordered, Vec::new()), Titles::default());
    let mut reader =
        Reader { chart, ids: HashMap::default(), events: Vec::new(), titles, budget, matches: 0 };
    let mut states = vec![(reader.chart.root, &root)];
    reader.declare(reader.chart.root, &root, &mut states)?;
    reader.list_events(&root, options)?;
    let children =
        states[1..].iter().map(|it| (reader.chart.node(it.0).parent, it.0)).into_group_map();
    for &(node, element) in &states {
        reader.fill(node, element, children.get(&Some(node)).map_or(&[], Vec::as_slice))?;
    }
    let mut chart = reader.chart;
    let is_nested = |it: &&Element| {
        states[1..].iter().any(|state| state.1.all("datamodel").any(|own| std::ptr::eq(own, *it)))
    };
    if let Some(data) = root
        .descendants()
        .filter(|it| it.name == "datamodel" && root.get("binding") == Some("late"))
        .find(is_nested)
    {
        return Err(Fault::unsupported(
            data.offset,
            "`binding=\"late\"` is not supported; move this data to the top, and assign it on entry",
        ));
    }
    let start =
        chart.node(chart.root).initial.ok_or(Fault::syntax(root.offset, "there is no state"))?;
    chart.starts.push(start);
    ends::apply(&mut chart, options.for_machine())?;
    Ok(chart)
}

impl<'a> Reader<'a> {
    fn declare(
        &mut self,
        parent: NodeId,
        outer: &'a Element,
        states: &mut Vec<(NodeId, &'a Element)>,
    ) -> Result<(), Fault> {
        for (element, shape) in outer.children.iter().filter_map(|it| Some((it, shape(it)?))) {
            let name = element
                .get("id")
                .map_or_else(|| format!("{} {}", element.name, states.len()), str::to_owned);
            let (shown, offset) = (Some(name.clone()), Some(element.offset));
            let node = self.chart.add_node(Node {
                name,
                shown,
                shape,
                parent: Some(parent),
                offset,
                ..Node::default()
            });
            if let Some(id) = element.get("id").filter(|id| self.ids.insert(id, node).is_some()) {
                return Err(Fault::syntax(
                    element.offset,
                    format!("two states have the id {}", quoted(id)),
                ));
            }
            states.push((node, element));
            self.declare(node, element, states)?;
        }
        Ok(())
    }

    /// Numbers the events, those that a test sends first.
    fn list_events(&mut self, root: &Element, options: &ReadOptions) -> Result<(), Fault> {
        let (chart, named) = (&mut self.chart, |name: &'static str| {
            root.descendants().filter(move |it| it.name == name)
        });
        let raised: Vec<&str> = named("raise").map(|it| required(it, "event")).try_collect()?;
        let is_raised: HashSet<&str> = raised.iter().copied().collect();
        let is_sent = |name: &&str| {
            !name.ends_with(['*', '.'])
                && !format!("{name}.").starts_with(DONE)
                && !is_raised.contains(name)
        };
        let sent = named("transition")
            .flat_map(descriptors)
            .filter(is_sent)
            .chain(options.events.iter().map(|it| it.trim()));
        sent.filter(|name| !name.is_empty()).for_each(|name| _ = chart.words.events.intern(name));
        chart.sendable = chart.words.events.names().len();
        raised.iter().for_each(|name| _ = chart.words.events.intern(name));
        let finals = chart.ids().filter(|&it| chart.node(it).shape == Shape::Final);
        let completing = finals
            .flat_map(|it| chart.lineage(it).skip(1).take(2))
            .filter(|&it| it != chart.root)
            .collect_vec();
        for node in completing {
            let name = format!("{DONE}{}", chart.node(node).name);
            chart.node_mut(node).done = Some(EventId(chart.words.events.intern(&name)));
        }
        // Stands for what no test sends, where only a descriptor would match it.
        chart.words.events.intern("");
        self.events = chart
            .words
            .events
            .names()
            .iter()
            .map(str::to_owned)
            .zip((0..).map(EventId::new))
            .sorted()
            .collect();
        Ok(())
    }

    fn matching(&self, descriptor: &str) -> Vec<EventId> {
        let prefix = descriptor.trim_end_matches('*').trim_end_matches('.');
        let from = self.events.partition_point(|it| *it.0 < *prefix);
        let begun = self.events[from..].iter().take_while(|it| it.0.starts_with(prefix));
        let is_whole = |rest: &str| prefix.is_empty() || rest.is_empty() || rest.starts_with('.');
        begun
            .filter(|it| is_whole(&it.0[prefix.len()..]))
            .map(|it| it.1)
            .pad_using(1, |_| self.events[0].1)
            .collect()
    }

    fn targets(&self, element: &Element, attribute: &str) -> Result<Vec<NodeId>, Fault> {
        let chart = &self.chart;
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
            self.budget.spend(256)?;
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
        let events = descriptors(element).flat_map(|it| self.matching(it)).collect_vec();
        self.matches += events.len() as u64;
        self.budget.hold(32 * self.matches)?;
        self.budget.spend(1024 + 16 * events.len())?;
        let (targets, action) =
            (self.targets(element, "target")?, statements(&mut self.chart, &element.children)?);
        let chart = &mut self.chart;
        let label = descriptors(element)
            .map(str::to_owned)
            .chain(element.get("cond").map(|it| format!("[{it}]")))
            .join(" ");
        let label = Some(&*label).filter(|it| !it.is_empty());
        let to =
            targets.iter().copied().pad_using(1, |_| from).map(|it| &chart.node(it).name).join(" ");
        let edge = Edge {
            title: Some(self.titles.make(&chart.node(from).name, &to, label)),
            guard: element.get("cond").map(|cond| chart.words.guard(cond, false)),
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
        let (targets, chart) = (self.targets(element, attribute)?, &mut self.chart);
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
        let action =
            if attribute == "target" { statements(chart, &element.children)? } else { Vec::new() };
        Ok(chart.add_edge(Edge {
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
            let chart = &mut self.chart;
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
                    let (all, own) = (statements(chart, &child.children)?, chart.node_mut(node));
                    if child.name == "onentry" {
                        own.entry.extend(all)
                    } else {
                        own.exit.extend(all)
                    }
                }
                "datamodel" => child.all("data").try_for_each(|data| declare_data(chart, data))?,
                "invoke" => child
                    .all("finalize")
                    .filter(|it| !it.children.is_empty())
                    .for_each(|it| pass_over(chart, it)),
                "donedata" => {}
                _ => {
                    let unknowns = statements(chart, std::slice::from_ref(child))?;
                    chart.setup.extend(unknowns);
                }
            }
        }
        let chart = &mut self.chart;
        let first = children.iter().copied().find(|&it| !is_history(chart, it));
        chart.node_mut(node).initial = initial.or_else(|| Some(chart.imply(node, vec![first?])));
        Ok(())
    }
}

fn declare_data(chart: &mut Chart, data: &Element) -> Result<(), Fault> {
    let id = required(data, "id")?;
    let name = chart.words.name(id);
    chart.declared.push(name);
    if data.get("src").is_some() {
        chart.warnings.add(
            data.offset,
            Warning::NotRun(format!("the `src` of {}, which is unknown", quoted(id))),
        );
    } else if data.get("expr").is_some() || !data.text.trim().is_empty() {
        let first = assignment(chart, data, id);
        chart.setup.push(first);
    }
    Ok(())
}
