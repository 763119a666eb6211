//! The DOT grammar, with a stack in place of recursion. Defaults and subgraphs work as in Graphviz.

use std::ops::Range;

use foldhash::HashMap;
use itertools::Itertools;

use super::graph::{Attributes, Edge, Graph, Key, Node, NodeId};
use super::tokens::{Id, Token, Tokens};
use crate::model::fault::Fault;
use crate::model::id_type;
use crate::model::listing::{MAX_DEPTH, admit, too_deep};
use crate::model::{Budget, Warning};

id_type!(
    /// The graph itself, or one of its subgraphs.
    SubgraphId
);

#[derive(Clone, Copy, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

/// What a subgraph keeps between the times that it is opened.
#[derive(Default)]
struct Subgraph {
    own: Defaults,
    /// The innermost cluster that it is or lies in.
    cluster: Option<usize>,
    /// Its stretches of [`Parser::mentions`].
    mentions: Vec<Range<usize>>,
}

/// One side of an arrow.
enum Operand {
    Nodes(Vec<NodeId>),
    Subgraph(SubgraphId),
}

/// A `{` that is still open.
#[derive(Default)]
struct Frame {
    subgraph: SubgraphId,
    defaults: Defaults,
    first_mention: usize,
    /// The statement so far, and the places of its arrows.
    operands: Vec<Operand>,
    arrows: Vec<usize>,
}

struct Parser<'a, 'b> {
    tokens: Tokens<'a>,
    graph: Graph<'a>,
    is_strict: bool,
    frame: Frame,
    outer: Vec<Frame>,
    subgraphs: Vec<Subgraph>,
    /// A name is known only within the subgraph around it.
    named: HashMap<(SubgraphId, String), SubgraphId>,
    /// Each mention of a node inside a subgraph.
    mentions: Vec<NodeId>,
    /// The edges that a later statement can name again: those of a strict graph, or with a `key`.
    known_edges: HashMap<(NodeId, NodeId, String), usize>,
    budget: &'b Budget,
}

/// `budget` is left holding the graph's memory.
pub(super) fn parse<'a>(text: &'a str, budget: &Budget) -> Result<Graph<'a>, Fault> {
    let mut tokens = Tokens::new(text)?;
    let is_strict = tokens.eat("strict")?;
    if tokens.next == Token::Fixed("graph") {
        let cause =
            "this is an undirected graph; an automaton is a `digraph`, with `->` for its edges";
        return Err(Fault::unsupported(tokens.offset, cause));
    }
    tokens.expect("digraph")?;
    let mut graph = Graph::default();
    graph.name = tokens.id_if_any()?.map(|id| id.text.into_owned()).unwrap_or_default();
    tokens.expect("{")?;

    let (frame, outer, named, mentions, known_edges) = Default::default();
    let subgraphs = vec![Subgraph::default()];
    let mut parser = Parser {
        tokens,
        graph,
        is_strict,
        frame,
        outer,
        subgraphs,
        named,
        mentions,
        known_edges,
        budget,
    };
    while !(parser.outer.is_empty()
        && parser.frame.operands.is_empty()
        && parser.tokens.eat("}")?)
    {
        parser.step()?;
    }
    while parser.tokens.eat(";")? {}
    if parser.tokens.next != Token::End {
        return Err(parser.tokens.unexpected("the end, since a file holds one automaton"));
    }
    Ok(parser.graph)
}

impl<'a> Parser<'a, '_> {
    fn meter(&self) -> Result<(), Fault> {
        self.budget.spend(64)?;
        let tables =
            8 * self.mentions.len() + 384 * self.subgraphs.len() + 96 * self.known_edges.len();
        Ok(self.budget.hold(self.graph.bytes() + tables as u64)?)
    }

    /// Reads a statement, or in one with arrows or braces, as far as the next of those.
    fn step(&mut self) -> Result<(), Fault> {
        self.meter()?;
        let is_fresh = self.frame.operands.is_empty();
        let operand = match self.tokens.next {
            Token::Fixed(";") if is_fresh => return self.tokens.advance().map(drop),
            Token::Fixed(kind @ ("graph" | "node" | "edge")) if is_fresh => {
                return self.defaults(kind);
            }
            Token::Fixed("subgraph" | "{") => return self.open(),
            Token::Fixed("}") if is_fresh => self.close()?,
            _ => {
                let first =
                    self.tokens.id(if is_fresh { "a statement or `}`" } else { "a node" })?;
                if is_fresh && self.tokens.next == Token::Fixed("=") {
                    let mut set = Attributes::default();
                    self.assignment(&first, &mut set)?;
                    self.describe_graph(set);
                    return Ok(());
                }
                Operand::Nodes(self.nodes(first)?)
            }
        };
        self.frame.operands.push(operand);
        let at = self.tokens.offset;
        if self.tokens.eat("--")? {
            return Err(Fault::syntax(at, "a digraph's edges are written `->`"));
        }
        if self.tokens.eat("->")? {
            self.frame.arrows.push(at);
            return Ok(());
        }
        self.finish_statement()
    }

    fn open(&mut self) -> Result<(), Fault> {
        if self.outer.len() == MAX_DEPTH {
            return Err(too_deep(self.tokens.offset));
        }
        let name = if self.tokens.eat("subgraph")? { self.tokens.id_if_any()? } else { None };
        self.tokens.expect("{")?;
        let (new, parent) = (SubgraphId::new(self.subgraphs.len()), self.frame.subgraph);
        let name = name.map(|name| name.text.into_owned());
        let subgraph =
            name.clone().map_or(new, |it| *self.named.entry((parent, it)).or_insert(new));
        if subgraph == new {
            let own = name.filter(|name| name.to_ascii_lowercase().starts_with("cluster"));
            let cluster = own.as_ref().map(|_| self.graph.clusters.len());
            let cluster = cluster.or(self.subgraphs[parent.index()].cluster);
            self.graph.clusters.extend(own);
            self.subgraphs.push(Subgraph { cluster, ..Subgraph::default() });
        }
        let (around, own) = (self.frame.defaults, self.subgraphs[subgraph.index()].own);
        let defaults =
            Defaults { node: around.node.with(own.node), edge: around.edge.with(own.edge) };
        let frame =
            Frame { subgraph, defaults, first_mention: self.mentions.len(), ..Frame::default() };
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    fn close(&mut self) -> Result<Operand, Fault> {
        self.tokens.advance()?;
        let around = self.outer.pop().expect("the graph's own brace is not closed here");
        let Frame { subgraph, first_mention, .. } = std::mem::replace(&mut self.frame, around);
        let stretch = Some(first_mention..self.mentions.len()).filter(|it| !it.is_empty());
        self.subgraphs[subgraph.index()].mentions.extend(stretch);
        Ok(Operand::Subgraph(subgraph))
    }

    fn describe_graph(&mut self, set: Attributes) {
        if self.outer.is_empty() {
            self.graph.attributes = self.graph.attributes.with(set);
        }
    }

    fn defaults(&mut self, kind: &str) -> Result<(), Fault> {
        let as_name = self.tokens.unexpected("a node");
        self.tokens.advance()?;
        if self.tokens.next != Token::Fixed("[") {
            return Err(as_name);
        }
        let set = self.attributes()?;
        if kind == "graph" {
            self.describe_graph(set);
            return Ok(());
        }
        for defaults in
            [&mut self.subgraphs[self.frame.subgraph.index()].own, &mut self.frame.defaults]
        {
            let old = if kind == "node" { &mut defaults.node } else { &mut defaults.edge };
            *old = old.with(set);
        }
        Ok(())
    }

    /// Any number of lists in brackets.
    fn attributes(&mut self) -> Result<Attributes, Fault> {
        let mut set = Attributes::default();
        while self.tokens.eat("[")? {
            while !self.tokens.eat("]")? {
                let name = self.tokens.id("an attribute or `]`")?;
                self.assignment(&name, &mut set)?;
                let _ = self.tokens.eat(",")? || self.tokens.eat(";")?;
            }
        }
        Ok(set)
    }

    fn assignment(&mut self, name: &Id, set: &mut Attributes) -> Result<(), Fault> {
        if !self.tokens.eat("=")? {
            let cause =
                "an attribute is `name=value`, and a value with spaces or signs needs quotes";
            return Err(Fault::syntax(name.offset, cause));
        }
        let value = self.tokens.id("a value")?;
        if let Some(key) = Key::named(&name.text) {
            self.graph.set(set, key, value);
        }
        self.meter()
    }

    /// Nodes between commas. Their ports only place an arrow's end.
    fn nodes(&mut self, mut id: Id<'a>) -> Result<Vec<NodeId>, Fault> {
        let mut nodes = Vec::new();
        loop {
            let node = NodeId(self.graph.node_names.intern(&id.text));
            if node.index() == self.graph.nodes.len() {
                self.graph.nodes.push(Node {
                    attributes: self.frame.defaults.node,
                    offset: id.offset,
                    cluster: None,
                });
            }
            let cluster = &mut self.graph.nodes[node.index()].cluster;
            *cluster = cluster.or(self.subgraphs[self.frame.subgraph.index()].cluster);
            self.mentions.extend((!self.outer.is_empty()).then_some(node));
            nodes.push(node);
            for _ in 0..2 {
                if self.tokens.eat(":")? {
                    self.tokens.id("a port")?;
                }
            }
            if !self.tokens.eat(",")? {
                return Ok(nodes);
            }
            self.meter()?;
            id = self.tokens.id("a node")?;
        }
    }

    fn members(&self, operand: Operand) -> Result<Vec<NodeId>, Fault> {
        let stretches = match operand {
            Operand::Nodes(nodes) => return Ok(nodes),
            Operand::Subgraph(subgraph) => &self.subgraphs[subgraph.index()].mentions,
        };
        self.budget.spend(16 * stretches.iter().map(Range::len).sum::<usize>())?;
        Ok(stretches.iter().flat_map(|it| &self.mentions[it.clone()]).copied().unique().collect())
    }

    fn finish_statement(&mut self) -> Result<(), Fault> {
        let at = self.tokens.offset;
        let set = self.attributes()?;
        let mut operands = std::mem::take(&mut self.frame.operands);
        let mut arrows = std::mem::take(&mut self.frame.arrows);
        match &operands[..] {
            [Operand::Nodes(nodes)] => nodes.iter().for_each(|node| {
                let attributes = &mut self.graph.nodes[node.index()].attributes;
                *attributes = attributes.with(set);
            }),
            [Operand::Subgraph(_)] if set == Attributes::default() => {}
            [Operand::Subgraph(_)] => {
                let is_about_finals =
                    [Key::Shape, Key::Peripheries].iter().any(|&key| set.get(key).is_some());
                self.graph
                    .warnings
                    .add(at, Warning::SubgraphAttributes.harmless_if(!is_about_finals));
            }
            _ => {
                let sides: Vec<_> = operands.drain(..).map(|it| self.members(it)).try_collect()?;
                for ((tails, heads), at) in sides.iter().tuple_windows().zip(arrows.drain(..)) {
                    if tails.len().min(heads.len()) > 1 {
                        let count = tails.len() as u64 * heads.len() as u64;
                        admit(0, count, 0, &self.budget.fork()).map_err(|fault| fault.at(at))?;
                    }
                    for (&from, &to) in tails.iter().cartesian_product(heads) {
                        self.add_edge(from, to, set, at);
                        self.meter()?;
                    }
                }
            }
        }
        // The next statement uses their memory again.
        operands.clear();
        (self.frame.operands, self.frame.arrows) = (operands, arrows);
        Ok(())
    }

    fn add_edge(&mut self, from: NodeId, to: NodeId, set: Attributes, offset: usize) {
        let graph = &mut self.graph;
        let key = graph.value(set, Key::Identity).map(|key| &*key.text);
        let identity = if self.is_strict { Some("") } else { key };
        let new = graph.edges.len();
        let known =
            identity.map(|key| *self.known_edges.entry((from, to, key.into())).or_insert(new));
        let Some(old) = known.filter(|&place| place != new) else {
            let attributes = self.frame.defaults.edge.with(set);
            return graph.edges.push(Edge { from, to, attributes, offset });
        };
        let (before, meant) = (graph.edges[old].attributes, self.frame.defaults.edge.with(set));
        graph.edges[old].attributes = before.with(set);
        let labels = [before, meant].map(|attributes| graph.text(attributes, Key::Label));
        if labels[0] != labels[1] && !labels.contains(&"") {
            graph.warnings.add(offset, Warning::MergedEdge);
        }
    }
}
