//! What DOT, Mermaid and PlantUML all yield: states, nesting and labelled edges, each with its place.

use crate::input::draft::{Dialect, Draft};
use crate::machine::chart::NodeId;
use crate::machine::vocabulary::TextId;
use crate::model::fault::Fault;
use crate::model::listing::admit;
use crate::model::names::spells_empty_move;
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Interner, State, Wording, Wordings};

/// How charts write a start or an end, and the name of the top-level end.
pub(crate) const DOT: &str = "[*]";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    State,
    /// Runs pass through it and never rest there.
    Choice,
    /// Where runs begin, in its parent or at the top level.
    Start,
    /// A dot to rest in, which shows no name.
    End,
    /// A further region of its parent, whose own children are the first.
    Region,
    Fork,
    Join,
    /// With `is_named` it is that of a whole composite, and not of the region that it is drawn in.
    History {
        is_deep: bool,
        is_named: bool,
    },
}

impl Kind {
    /// What a stereotype such as `<<choice>>` makes of a state.
    pub(crate) fn of_stereotype(name: &str) -> Option<Self> {
        Some(match &*name.trim().to_ascii_lowercase() {
            "choice" | "entrypoint" | "inputpin" | "expansioninput" | "exitpoint" | "outputpin"
            | "expansionoutput" => Kind::Choice,
            "fork" => Kind::Fork,
            "join" => Kind::Join,
            history @ ("history" | "history*") => {
                Kind::History { is_deep: history.ends_with('*'), is_named: false }
            }
            _ => return None,
        })
    }
}

/// The name before a closing `[H]` or `[H*]`, and whether that is the deep one.
pub(crate) fn before_history(name: &str) -> Option<(&str, bool)> {
    name.strip_suffix("[H]")
        .map(|it| (it, false))
        .or(name.strip_suffix("[H*]").map(|it| (it, true)))
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    pub(crate) parent: Option<NodeId>,
    /// Its place in [`Drawing::captions`], if the picture shows something other than its name.
    pub(crate) caption: Option<TextId>,
    pub(crate) offset: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) from: NodeId,
    pub(crate) to: NodeId,
    pub(crate) label: Option<TextId>,
    /// Its place in [`Drawing::sources`], if markup hides some of what the label says.
    pub(crate) source: Option<TextId>,
    /// Whether it neither leaves nor enters its state.
    pub(crate) is_internal: bool,
    /// Whether it has a guard that always holds.
    pub(super) is_certain: bool,
    pub(crate) offset: Option<usize>,
}

impl Edge {
    pub(crate) fn new(
        from: NodeId,
        to: NodeId,
        label: Option<TextId>,
        offset: Option<usize>,
    ) -> Self {
        Edge { from, to, label, source: None, is_internal: false, is_certain: false, offset }
    }
}

/// A text of a chart, with its line breaks.
pub(crate) struct Marked {
    pub(crate) shown: String,
    /// The text without any signs taken for emphasis, if it may have a guard or an action and differs.
    pub(crate) source: Option<String>,
    pub(crate) offset: usize,
}

/// An edge that stands inside a composite's braces, and leaves or starts in a state.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub(super) state: NodeId,
    pub(super) composite: NodeId,
    pub(super) offset: usize,
}

pub(crate) struct Drawing {
    pub(crate) dialect: Dialect,
    names: Interner,
    pub(crate) nodes: Vec<Node>,
    pub(crate) captions: Interner,
    pub(crate) labels: Interner,
    /// Where each label is first written.
    pub(crate) label_offsets: Vec<Option<usize>>,
    /// Whether some edge has a label, even if that is `ε`.
    pub(super) has_label: bool,
    pub(crate) sources: Interner,
    pub(super) wordings: Wordings,
    pub(crate) edges: Vec<Edge>,
    pub(crate) descriptions: Vec<(NodeId, Marked)>,
    pub(super) claims: Vec<Claim>,
    /// The states that the file itself marks, apart from its [`Kind::Start`] nodes.
    pub(crate) initial: Vec<NodeId>,
    pub(crate) finals: Vec<NodeId>,
    pub(crate) warnings: Warnings,
}

impl Drawing {
    pub(crate) fn new(dialect: Dialect) -> Self {
        let (names, nodes, captions, labels, label_offsets, edges, initial, finals, warnings) =
            Default::default();
        let (has_label, sources, wordings, descriptions, claims) = Default::default();
        Drawing {
            dialect,
            names,
            nodes,
            captions,
            labels,
            label_offsets,
            has_label,
            sources,
            wordings,
            edges,
            descriptions,
            claims,
            initial,
            finals,
            warnings,
        }
    }

    /// An automaton that a file lists, as if it were drawn. This takes the transitions out of `draft`.
    pub(crate) fn of(draft: &mut Draft, budget: &Budget) -> Result<Self, Fault> {
        let nfa = std::mem::take(&mut draft.nfa);
        budget.hold(96 * (draft.states.len() + nfa.transition_count()) as u64)?;
        let mut drawing = Drawing::new(draft.dialect);
        for (number, name) in draft.states.iter().enumerate() {
            let offset = draft.places.state(number);
            let node = drawing.node(name, offset);
            // The states inside one of JFLAP's longer labels stand nowhere in the file.
            if draft.dialect == Dialect::Jflap && offset.is_none() {
                drawing.nodes[node.index()].kind = Kind::Choice;
            }
        }
        let node = |state: &State| NodeId(state.0);
        drawing.initial = nfa.initial.iter().map(node).collect();
        drawing.finals = nfa.finals.iter().map(node).collect();
        drawing.edges.extend(nfa.transitions().map(|(from, letter, to)| {
            let label = letter.map(|letter| TextId::new(letter.index()));
            Edge::new(node(&from), node(&to), label, None)
        }));
        let letters = 0..nfa.letters.names().len();
        drawing.label_offsets = letters.map(|letter| draft.places.letter(letter)).collect();
        drawing.labels = nfa.letters;
        drawing.warnings = std::mem::take(&mut draft.warnings);
        Ok(drawing)
    }

    /// The node of this name. A new one is a state at the top level.
    pub(crate) fn node(&mut self, name: &str, offset: Option<usize>) -> NodeId {
        let node = NodeId(self.names.intern(name));
        if node.index() == self.nodes.len() {
            self.nodes.push(Node { kind: Kind::State, parent: None, caption: None, offset });
        }
        node
    }

    /// The `[*]` of `parent` as a start or an end. Certificates name these states, so the names are fixed.
    pub(crate) fn dot(&mut self, kind: Kind, parent: Option<NodeId>, offset: usize) -> NodeId {
        let name = match (kind, parent.map(|parent| self.name(parent))) {
            (Kind::Start, None) => format!("{DOT} start"),
            (Kind::Start, Some(parent)) => format!("{DOT} start of {parent}"),
            (_, None) => DOT.to_owned(),
            (_, Some(parent)) => format!("{DOT} end of {parent}"),
        };
        let node = self.node(&name, Some(offset));
        self.nodes[node.index()] = Node { kind, parent, ..self.nodes[node.index()] };
        node
    }

    /// The region that follows `scope`, which is a composite, one of its regions, or the top level.
    pub(crate) fn next_region(&mut self, scope: Option<NodeId>, offset: usize) -> NodeId {
        let owner = scope.and_then(|it| {
            if self.kind(it) == Kind::Region { self.nodes[it.index()].parent } else { Some(it) }
        });
        let (known, name) = (self.nodes.len(), owner.map_or(DOT, |it| self.name(it)).to_owned());
        let last = scope
            .filter(|&it| Some(it) != owner)
            .and_then(|it| self.name(it).rsplit(['(', ')']).nth(1)?.parse().ok());
        let mut nodes = (last.unwrap_or(1u64) + 1..)
            .map(|number| self.node(&format!("{name} ({number})"), Some(offset)));
        let node = nodes.find(|node| node.index() == known).expect("names never run out");
        self.nodes[known] = Node { kind: Kind::Region, parent: owner, ..self.nodes[known] };
        node
    }

    /// The `[H]` or `[H*]` of `parent`, which `is_named` before it or is only the scope that it stands in.
    pub(crate) fn history(
        &mut self,
        parent: Option<NodeId>,
        is_deep: bool,
        is_named: bool,
        offset: usize,
    ) -> NodeId {
        let (owner, sign) =
            (parent.map_or(DOT, |it| self.name(it)), if is_deep { "[H*]" } else { "[H]" });
        let node = self.node(
            &if is_named { format!("{owner}{sign}") } else { format!("{sign} of {owner}") },
            Some(offset),
        );
        self.nodes[node.index()] =
            Node { kind: Kind::History { is_deep, is_named }, parent, ..self.nodes[node.index()] };
        node
    }

    /// The label with this text, unless it is an empty move.
    pub(crate) fn label(&mut self, text: &str, offset: Option<usize>) -> Option<TextId> {
        self.has_label |= !text.trim().is_empty();
        let text = Some(text.trim()).filter(|text| !spells_empty_move(text))?;
        let label = TextId(self.labels.intern(text));
        self.label_offsets.resize(self.labels.names().len(), offset);
        Some(label)
    }

    /// Adds a chart's edge, whose arrow stands at `offset` inside the braces of `scope`.
    pub(crate) fn link(
        &mut self,
        [from, to]: [NodeId; 2],
        text: &Marked,
        scope: Option<NodeId>,
        offset: usize,
    ) {
        let label = self.label(&text.shown, Some(text.offset));
        let source = text.source.as_ref().map(|source| TextId(self.sources.intern(source)));
        self.edges.push(Edge { source, ..Edge::new(from, to, label, Some(offset)) });
        let state = if self.kind(from) == Kind::Start { to } else { from };
        self.claims.extend(scope.map(|composite| Claim { state, composite, offset }));
    }

    /// The parts of an edge's label, once labels are cut and worded.
    pub(crate) fn wording(&self, edge: &Edge) -> Wording<'_> {
        let shown = edge.label.map(|label| self.wordings.of(self.text(label))).unwrap_or_default();
        let source = edge.source.map(|it| Wording::plain(self.sources.names().get(it.index())));
        Wording { event: shown.event, ..source.unwrap_or(shown) }
    }

    /// A shown name on one line, unless it is blank.
    pub(crate) fn caption(&mut self, text: &str) -> Option<TextId> {
        let text = crate::model::wording::on_one_line(text);
        (!text.is_empty()).then(|| TextId(self.captions.intern(&text)))
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub(crate) fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node.index()].kind
    }

    pub(crate) fn name(&self, node: NodeId) -> &str {
        self.names.names().get(node.index())
    }

    pub(crate) fn shown_name(&self, node: NodeId) -> &str {
        let caption = self.nodes[node.index()].caption;
        caption.map_or(self.name(node), |caption| self.captions.names().get(caption.index()))
    }

    /// The name in the file, where every start and end is `[*]`.
    pub(crate) fn written_name(&self, node: NodeId) -> &str {
        let is_dot = self.dialect == Dialect::Chart && self.name(node).starts_with("[*] ");
        if is_dot { DOT } else { self.name(node) }
    }

    /// For a `[*]` whose name kesu has made up, the name that a run shows: its composite's, or `[*]`.
    pub(crate) fn composite_of_dot(&self, node: NodeId) -> Option<&str> {
        let is_dot = matches!(self.kind(node), Kind::Start | Kind::End)
            && self.written_name(node) != self.name(node);
        is_dot.then(|| self.nodes[node.index()].parent.map_or(DOT, |parent| self.name(parent)))
    }

    pub(crate) fn text(&self, label: TextId) -> &str {
        self.labels.names().get(label.index())
    }

    /// Whether `edge` only shows where runs begin or end.
    pub(crate) fn is_plumbing(&self, edge: &Edge) -> bool {
        self.is_start_arrow(edge) || edge.label.is_none() && self.kind(edge.to) == Kind::End
    }

    /// In DOT, a black dot that `--initial` has replaced is still a state, but its arrow is no event.
    pub(super) fn is_start_arrow(&self, edge: &Edge) -> bool {
        let from = self.kind(edge.from);
        edge.label.is_none()
            && (from == Kind::Start || from == Kind::End && self.dialect == Dialect::Dot)
    }

    /// Holds the drawing against the limits. Call it now and then while adding.
    pub(crate) fn watch(&self, budget: &Budget) -> Result<(), Fault> {
        let texts =
            [&self.names, &self.captions, &self.labels, &self.sources].map(|it| it.names().bytes());
        let bytes = 4 * texts.iter().sum::<usize>() + 64 * self.edges.len();
        admit(self.nodes.len() as u64, self.edges.len() as u64, bytes as u64, budget)
    }
}
