//! The drawing that a graph shows: its states, its starts and final shapes, and its labels.

use foldhash::HashMap;
use itertools::Itertools;

use super::graph::{Edge, Graph, Key, NodeId, ValueId};
use super::label::{self, Owner};
use super::markers::{Part, START_PREFIX};
use super::parser;
use crate::input::draft::Dialect;
use crate::input::drawing::picture::{self, Drawing, Kind};
use crate::input::options::ReadOptions;
use crate::machine::vocabulary::TextId;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::labels::Labels;
use crate::model::wording::on_one_line;
use crate::model::{Budget, Warning};

/// Labels longer than this are worked out once, however many edges or nodes they stand on.
const SHORT: usize = 64;

/// Whether a folder should hold `text` for an automaton, and not for just a picture. One that does
/// not parse counts, so that its error is seen.
pub(crate) fn is_model(text: &str, initial: &[String], budget: &Budget) -> bool {
    match parser::parse(text, budget) {
        Ok(graph) if graph.is_kesus_drawing() => false,
        Ok(mut graph) => {
            graph.keep_edges_as_shown();
            let parts = graph.parts(|_| false, false);
            !initial.is_empty()
                || graph.edges.iter().any(|it| parts[it.from.index()] == Part::Start)
        }
        // An undirected graph is sound DOT, and no automaton.
        Err(fault) => {
            fault.kind != InputErrorKind::Unsupported
                || !initial.is_empty()
                || [START_PREFIX, "doublecircle"].iter().any(|sign| text.contains(sign))
        }
    }
}

/// Whether a file that begins with `head` is as `kesu draw` writes one.
pub(crate) fn is_kesus_picture(head: &str) -> bool {
    head.starts_with("digraph kesu {")
}

struct Reader<'a> {
    graph: &'a Graph<'a>,
    drawing: Drawing,
    joins_outputs: bool,
    known_labels: HashMap<ValueId, Vec<Option<TextId>>>,
    known_captions: HashMap<ValueId, Option<TextId>>,
    budget: &'a Budget,
}

pub(crate) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Drawing, Fault> {
    let (for_graph, budget) = (budget.fork(), &budget.fork());
    let mut graph = parser::parse(text, &for_graph)?;
    if graph.is_kesus_drawing() {
        let cause = "this is a picture from `kesu draw`, whose labels are abridged; pass the instance \
                     that it shows, or use `kesu convert` for a file that reads back";
        return Err(Fault::unsupported(0, cause));
    }
    graph.keep_edges_as_shown();
    let mut drawing = Drawing::new(Dialect::Dot);
    drawing.warnings = std::mem::take(&mut graph.warnings);
    let joins_outputs = !options.separators()?.iter().any(|text| text == "\n");
    let (known_labels, known_captions) = Default::default();
    let mut reader =
        Reader { graph: &graph, drawing, joins_outputs, known_labels, known_captions, budget };

    let named =
        [&options.initial, &options.finals, &options.any].map(|it| it.iter().map(String::as_str));
    let named = named.into_iter().flatten().collect_vec();
    let wants_captions = !named.is_empty() || options.labels == Some(Labels::States);
    let nodes = (0..graph.nodes.len()).map(NodeId::new);
    let captions: Vec<Option<TextId>> = nodes
        .map(|node| if wants_captions { reader.caption(node) } else { Ok(None) })
        .try_collect()?;
    let by_caption =
        named.iter().filter(|&&name| graph.node_names.names().iter().all(|it| it != name));
    let by_caption = by_caption.map(|name| reader.drawing.caption(name)).collect_vec();
    let is_named = |node: NodeId| {
        named.contains(&graph.node_name(node))
            || captions[node.index()].is_some() && by_caption.contains(&captions[node.index()])
    };
    let parts = graph.parts(is_named, options.initial.is_empty());
    reader.nodes_and_edges(&parts, &captions, options.initial.is_empty())?;
    reader.doubt_clusters(&parts, &options.initial);
    Ok(reader.drawing)
}

impl Reader<'_> {
    fn shown(
        &self,
        value: ValueId,
        owner: Owner,
        joins_outputs: bool,
    ) -> Result<Vec<String>, Fault> {
        let value = self.graph.by_id(value);
        self.budget.spend(64 + 4 * value.text.len())?;
        if value.text.len() > SHORT {
            self.drawing.watch(self.budget)?;
        }
        Ok(label::labels(value, &self.graph.name, owner, joins_outputs))
    }

    fn is_worth_keeping(&self, value: ValueId) -> bool {
        let value = self.graph.by_id(value);
        value.text.len() > SHORT && label::is_constant(value)
    }

    fn caption(&mut self, node: NodeId) -> Result<Option<TextId>, Fault> {
        let Some(value) = self.graph.nodes[node.index()].attributes.get(Key::Label) else {
            return Ok(None);
        };
        if let Some(&caption) = self.known_captions.get(&value) {
            return Ok(caption);
        }
        let rows = self.shown(value, Owner::Node(self.graph.node_name(node)), false)?;
        let caption = self.drawing.caption(&on_one_line(&rows.join(" ")));
        self.known_captions.extend(self.is_worth_keeping(value).then_some((value, caption)));
        Ok(caption)
    }

    fn labels(&mut self, edge: &Edge) -> Result<Vec<Option<TextId>>, Fault> {
        let Some(value) = self.graph.edge_label(edge) else { return Ok(vec![None]) };
        if let Some(labels) = self.known_labels.get(&value) {
            return Ok(labels.clone());
        }
        let [tail, head] = [edge.from, edge.to].map(|node| self.graph.node_name(node));
        let texts = self.shown(value, Owner::Edge { tail, head }, self.joins_outputs)?;
        let offset = Some(self.graph.by_id(value).offset);
        let labels = texts.iter().map(|text| self.drawing.label(text, offset)).collect_vec();
        self.known_labels.extend(self.is_worth_keeping(value).then(|| (value, labels.clone())));
        Ok(labels)
    }

    fn node(
        &mut self,
        node: NodeId,
        part: Part,
        caption: Option<TextId>,
    ) -> crate::machine::chart::NodeId {
        let (graph, drawing) = (self.graph, &mut self.drawing);
        let (name, drawn) = (graph.node_name(node), &graph.nodes[node.index()]);
        let state = drawing.node(name, Some(drawn.offset));
        let kind = if part == Part::State { Kind::State } else { Kind::End };
        (drawing.nodes[state.index()].kind, drawing.nodes[state.index()].caption) = (kind, caption);
        let attributes = drawn.attributes;
        if graph.is_final(attributes) || part == Part::Exit {
            drawing.finals.push(state);
        } else if graph.shape(attributes).starts_with("doub") || graph.rings(attributes) > Some(2.0)
        {
            drawing.warnings.add(drawn.offset, Warning::NotFinal(name.to_owned()));
        }
        state
    }

    fn nodes_and_edges(
        &mut self,
        parts: &[Part],
        captions: &[Option<TextId>],
        heeds_starts: bool,
    ) -> Result<(), Fault> {
        let graph = self.graph;
        let is_exit = |edge: &Edge| {
            parts[edge.to.index()] == Part::Exit
                && parts[edge.from.index()] != Part::Start
                && graph.is_exit_arrow(edge)
        };
        // An exit marker is a state too if some other edge leads to it.
        let mut is_state =
            parts.iter().map(|it| matches!(it, Part::State | Part::Blank)).collect_vec();
        for edge in graph.edges.iter().filter(|edge| parts[edge.to.index()] == Part::Exit) {
            is_state[edge.to.index()] |= !is_exit(edge);
        }
        let state = |number: usize| {
            is_state[number]
                .then(|| self.node(NodeId::new(number), parts[number], captions[number]))
        };
        let states = (0..parts.len()).map(state).collect_vec();

        let starts = graph.edges.iter().filter(|it| parts[it.from.index()] == Part::Start).count();
        for (number, edge) in graph.edges.iter().enumerate() {
            match (states[edge.from.index()], states[edge.to.index()]) {
                (Some(from), _) if is_exit(edge) => self.drawing.finals.push(from),
                (_, None) => {
                    let cause = format!(
                        "this edge leads to a start marker; a state's name cannot begin with `{START_PREFIX}`"
                    );
                    return Err(Fault::syntax(edge.offset, cause));
                }
                (None, Some(to)) => {
                    self.drawing.initial.push(to);
                    let offset =
                        graph.edge_label(edge).map_or(edge.offset, |it| graph.by_id(it).offset);
                    if let Some(doubt) =
                        graph.doubt_start(edge, starts == 1).filter(|_| heeds_starts)
                    {
                        self.drawing.warnings.add(offset, doubt);
                    }
                }
                (Some(from), Some(to)) => {
                    self.doubt(edge);
                    let (labels, offset) = (self.labels(edge)?, Some(edge.offset));
                    if number % 1024 == 0 || labels.len() > SHORT {
                        self.drawing.watch(self.budget)?;
                    }
                    let edges =
                        labels.into_iter().map(|label| picture::Edge::new(from, to, label, offset));
                    self.drawing.edges.extend(edges);
                }
            }
        }
        Ok(())
    }

    /// Warns where the picture of a transition differs from its reading.
    fn doubt(&mut self, edge: &Edge) {
        if let direction @ ("both" | "none") = self.graph.text(edge.attributes, Key::Direction) {
            self.drawing.warnings.add(edge.offset, Warning::Direction(direction.to_owned()));
        }
    }

    /// Warns of clusters that edges end at, or that have a start of their own.
    fn doubt_clusters(&mut self, parts: &[Part], initial: &[String]) {
        let graph = self.graph;
        let mut warn = |offset: usize, name: &str| {
            self.drawing
                .warnings
                .add(offset, Warning::ClusterAsState(name.chars().take(SHORT).collect()));
        };
        for (edge, key) in
            graph.edges.iter().cartesian_product([Key::TailCluster, Key::HeadCluster])
        {
            if !graph.text(edge.attributes, key).is_empty() {
                warn(edge.offset, graph.text(edge.attributes, key));
            }
        }
        let markers =
            graph.edges.iter().map(|it| it.from).filter(|it| parts[it.index()] == Part::Start);
        let markers = markers.map(|marker| &graph.nodes[marker.index()]).collect_vec();
        let named =
            graph.node_names.names().iter().positions(|name| initial.iter().any(|it| it == name));
        let starts = markers.iter().copied().chain(named.map(|number| &graph.nodes[number]));
        if !starts.map(|node| node.cluster).all_equal() {
            for marker in markers {
                marker.cluster.into_iter().for_each(|it| warn(marker.offset, &graph.clusters[it]));
            }
        }
    }
}

impl Graph<'_> {
    /// Turns round the edges with `dir=back`, and drops invisible ones, unless a node's name says that they mark a start.
    fn keep_edges_as_shown(&mut self) {
        let mut edges = std::mem::take(&mut self.edges);
        edges.retain_mut(|edge| {
            let marks_start = self.node_name(edge.from).starts_with(START_PREFIX);
            if !marks_start && self.text(edge.attributes, Key::Direction) == "back" {
                std::mem::swap(&mut edge.from, &mut edge.to);
            }
            marks_start || !self.is_invisible(edge.attributes)
        });
        self.edges = edges;
    }

    fn is_kesus_drawing(&self) -> bool {
        self.name == "kesu" && self.value(self.attributes, Key::Label).is_some_and(|it| it.is_html)
    }
}
