//! The automata of a regex and of its assertions' bodies, over classes of bytes that nothing tells apart.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use crate::model::fault::Fault;
use crate::model::listing::admit;
use crate::model::regex::Size;
use crate::model::{Budget, Letter, NodeId, Regex, State, id_type};

id_type!(
    /// An assertion's place in the order in which they end, so that inner ones come first.
    AssertionId,
    /// A class of bytes. Classes are in the order of their least bytes.
    Class
);

/// A regex's automaton begins in this state, and ends in that.
pub(super) const FIRST: State = State(0);
pub(super) const LAST: State = State(1);

const BYTES: usize = 256;

/// The work of sorting one transition into its edge.
const TRANSITION_WORK: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Ahead,
    Behind,
}

pub(crate) struct Assertion {
    pub(crate) direction: Direction,
    /// Whether it holds where its body does not match.
    pub(crate) is_negated: bool,
    pub(crate) body: NodeId,
    /// Where it stands in the pattern.
    pub(crate) span: Range<usize>,
}

/// A bytes regex in which each assertion is a letter of its own, after the bytes.
pub(crate) struct Marked {
    pub(crate) regex: Regex,
    pub(crate) assertions: Vec<Assertion>,
}

/// A set of bytes, or of classes.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Set([u64; BYTES / 64]);

impl Set {
    pub(super) fn insert(&mut self, member: usize) {
        self.0[member / 64] |= 1 << (member % 64);
    }

    pub(super) fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }
}

#[derive(Clone, Copy)]
pub(super) enum Label {
    Empty,
    Assertion(AssertionId),
    /// Any byte of these classes. Until the classes are known, the set holds the bytes themselves.
    Classes(Set),
}

/// The automaton of the main regex or of one body.
pub(super) struct Piece {
    /// For each state, by target, and for one target in the order of [`Label`].
    moves: Vec<Vec<(Label, State)>>,
}

impl Piece {
    pub(super) fn state_count(&self) -> usize {
        self.moves.len()
    }

    pub(super) fn moves(&self, from: State) -> &[(Label, State)] {
        &self.moves[from.index()]
    }

    pub(super) fn reads_bytes(&self, from: State) -> bool {
        self.moves(from).iter().any(|(label, _)| matches!(label, Label::Classes(_)))
    }

    /// The states that a byte of `class` leads to.
    pub(super) fn after(&self, from: State, class: Class) -> impl Iterator<Item = State> {
        self.moves(from).iter().filter_map(move |(label, to)| match label {
            Label::Classes(classes) if classes.contains(class.index()) => Some(*to),
            _ => None,
        })
    }

    /// Whether it would accept a word if every assertion held.
    pub(super) fn has_word(&self) -> bool {
        let (mut seen, mut pending) = (HashSet::default(), vec![FIRST]);
        while let Some(state) = pending.pop() {
            pending.extend(self.moves(state).iter().map(|it| it.1).filter(|&to| seen.insert(to)));
        }
        seen.contains(&LAST)
    }

    fn sets(&mut self) -> impl Iterator<Item = &mut Set> {
        self.moves.iter_mut().flatten().filter_map(|(label, _)| match label {
            Label::Classes(set) => Some(set),
            _ => None,
        })
    }
}

pub(super) struct Body {
    pub(super) direction: Direction,
    pub(super) is_negated: bool,
    pub(super) piece: Piece,
    /// How many states the bodies before it have together. Its own states are numbered on from there.
    pub(super) offset: usize,
}

pub(super) struct Pieces {
    pub(super) main: Piece,
    /// One for each assertion.
    pub(super) bodies: Vec<Body>,
    /// The bytes of each class, in increasing order.
    pub(super) classes: Vec<Vec<u8>>,
}

impl Marked {
    /// The regex of a node that stands for `assertion`, which comes after all that it holds.
    pub(crate) fn mark(&mut self, assertion: Assertion) -> NodeId {
        let letter = self.regex.letter(&(BYTES + self.assertions.len()).to_string());
        self.assertions.push(assertion);
        self.regex.one_of(vec![letter])
    }

    /// `budget` is left holding their memory.
    pub(super) fn pieces(&self, budget: &Budget) -> Result<Pieces, Fault> {
        let (mut held, mut offset, mut bodies) = (0, 0, Vec::new());
        let sizes = self.regex.sizes();
        let mut piece_for =
            |root: NodeId| build(&self.regex, root, sizes[root.index()], &mut held, budget);
        let mut main = piece_for(self.regex.root)?;
        for &Assertion { direction, is_negated, body, .. } in &self.assertions {
            let piece = piece_for(body)?;
            let states = piece.state_count();
            bodies.push(Body { direction, is_negated, piece, offset });
            offset += states;
        }

        let all_bodies = bodies.iter_mut().map(|body| &mut body.piece);
        let mut sets = all_bodies.chain([&mut main]).flat_map(Piece::sets).collect_vec();
        let distinct: HashSet<Set> = sets.iter().map(|set| **set).collect();
        budget.spend(TRANSITION_WORK * BYTES * distinct.len())?;
        let classes = partition(&distinct);
        let as_classes = |bytes: Set| {
            let mut own = Set::default();
            let held = classes.iter().positions(|class| bytes.contains(class[0].into()));
            held.for_each(|class| own.insert(class));
            (bytes, own)
        };
        let translated: HashMap<Set, Set> = distinct.into_iter().map(as_classes).collect();
        sets.iter_mut().for_each(|set| **set = translated[&**set]);
        Ok(Pieces { main, bodies, classes })
    }
}

/// The piece for the node `root`, whose automaton has this `size`. `held` counts the memory of all pieces so far.
fn build(
    regex: &Regex,
    root: NodeId,
    size: Size,
    held: &mut u64,
    budget: &Budget,
) -> Result<Piece, Fault> {
    let (passing, mut transitions) = (budget.fork(), Vec::new());
    admit(size.states, size.transitions, regex.bytes(), &passing)?;
    let states =
        regex.expand(root, |from, label, to| transitions.push((from, label, to)), budget)?;
    budget.spend(TRANSITION_WORK * transitions.len())?;

    let mut moves: Vec<Vec<(Label, State)>> = vec![Vec::new(); states];
    // The empty move sorts first, then the assertions, and then the bytes.
    let rank = |label: Option<Letter>| label.map(|letter| (letter.index() < BYTES, letter));
    transitions.sort_by_key(|&(from, label, to)| (from, to, rank(label)));
    for (from, label, to) in transitions.into_iter().dedup() {
        let own = &mut moves[from.index()];
        match (label.map(Letter::index), own.last_mut()) {
            (None, _) => own.push((Label::Empty, to)),
            (Some(mark @ BYTES..), _) => {
                own.push((Label::Assertion(AssertionId::new(mark - BYTES)), to));
            }
            (Some(byte), Some((Label::Classes(bytes), same))) if *same == to => bytes.insert(byte),
            (Some(byte), _) => {
                let mut bytes = Set::default();
                bytes.insert(byte);
                own.push((Label::Classes(bytes), to));
            }
        }
    }
    let bytes_of = |own: &Vec<_>| size_of_val(own) + size_of::<(Label, State)>() * own.capacity();
    *held += moves.iter().map(bytes_of).sum::<usize>() as u64;
    budget.hold(*held)?;
    Ok(Piece { moves })
}

/// The coarsest classes of bytes that each of `sets` holds whole or not at all.
fn partition(sets: &HashSet<Set>) -> Vec<Vec<u8>> {
    let mut classes = vec![(0..=u8::MAX).collect_vec()];
    for set in sets {
        let split = |class: Vec<u8>| {
            let (inside, outside) = class.into_iter().partition(|&byte| set.contains(byte.into()));
            [inside, outside]
        };
        classes =
            classes.into_iter().flat_map(split).filter(|it: &Vec<u8>| !it.is_empty()).collect();
    }
    classes.sort_unstable();
    classes
}
