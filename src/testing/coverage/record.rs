//! What is kept of a trace on its way through the machine. Where several runs fit, it is what they share.

use std::rc::Rc;

use foldhash::HashMap;

use crate::model::{Budget, Exhausted, Letter, Run, State, Step};
use crate::shortest::network::Link;
use crate::testing::sequences::Sequences;

pub(super) trait Record: Clone {
    /// Notes that its runs go on along `link`.
    fn take(&mut self, link: &Link);

    /// Keeps only what `other` has too. Returns whether that is less.
    fn meet(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted>;

    /// Notes that no other record of its trace is left, so all that it has is certain.
    fn stand_alone(&mut self) {}

    /// Roughly its size.
    fn bytes(&self) -> u64;
}

/// The sequences that a trace holds: those of `base` and then of a word. The word keeps only letters
/// that add a sequence, so it stops growing however long the trace is.
#[derive(Clone)]
pub(super) struct Held {
    base: Rc<Sequences>,
    /// Whether `base` is its own, and no longer the empty set that all traces share.
    has_base: bool,
    word: Vec<Added>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Added {
    letter: u32,
    /// The length of the shortest sequence that it added to those of the word before it.
    shortest: u32,
}

/// For k = 1, a word of so many letters joins the base, where a letter is quicker to find.
const LONG_WORD: usize = 64;

impl Held {
    /// `none` is the empty set of sequences.
    pub(super) fn new(none: Sequences) -> Self {
        Held { base: Rc::new(none), has_base: false, word: Vec::new() }
    }

    fn sequences(&self, budget: &Budget) -> Result<Sequences, Exhausted> {
        budget.spend(self.base.copying_work() + self.word.len() * self.base.stride())?;
        let mut all = Sequences::clone(&self.base);
        self.word.iter().for_each(|added| all.append(added.letter));
        Ok(all)
    }

    /// Adds the sequences that it holds to `all`.
    pub(super) fn add_to(&self, all: &mut Sequences, budget: &Budget) -> Result<(), Exhausted> {
        match self.has_base {
            true => self.sequences(budget).map(|own| all.unite(&own)),
            false => all.absorb(self.word.iter().map(|added| added.letter), budget),
        }
    }
}

impl Record for Held {
    fn take(&mut self, link: &Link) {
        let Some(letter) = link.letter else { return };
        if self.base.k() == 1 {
            if self.word.len() == LONG_WORD {
                let base = Rc::make_mut(&mut self.base);
                self.word.drain(..).for_each(|added| base.append(added.letter));
                self.has_base = true;
            }
            if self.base.has(self.base.bit(&[letter])) {
                return;
            }
        }
        // What ends in this letter is new only if its prefix came with or after the letter's last time.
        let since = self.word.iter().rposition(|added| added.letter == letter);
        let shortest = since
            .and_then(|since| self.word[since..].iter().map(|added| added.shortest).min())
            .unwrap_or(0)
            + 1;
        if shortest as usize <= self.base.k() {
            self.word.push(Added { letter, shortest });
        }
    }

    fn meet(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        if Rc::ptr_eq(&self.base, &other.base) && other.word.starts_with(&self.word) {
            return Ok(false);
        }
        let (own, mut shared) = (self.sequences(budget)?, other.sequences(budget)?);
        shared.intersect(&own);
        let is_less = shared != own;
        if is_less {
            *self = Held { base: Rc::new(shared), has_base: true, word: Vec::new() };
        }
        Ok(is_less)
    }

    fn bytes(&self) -> u64 {
        let own_base = if self.has_base { self.base.own_bytes() } else { 0 };
        (size_of::<Added>() * self.word.capacity()) as u64 + own_base
    }
}

/// One of the runs that fit. Its older steps lie in shared pieces, so that a copy is cheap.
#[derive(Clone, Default)]
pub(super) struct RunSoFar {
    start: Option<State>,
    older: Option<Rc<Piece>>,
    steps: Vec<Step>,
    length: usize,
}

/// The steps of a shared piece. A copy of a run takes fewer than so many.
const PIECE: usize = 64;

struct Piece {
    steps: Vec<Step>,
    older: Option<Rc<Piece>>,
}

impl Drop for Piece {
    /// A long chain must not be dropped by recursion.
    fn drop(&mut self) {
        while let Some(mut older) = self.older.take().and_then(Rc::into_inner) {
            self.older = older.older.take();
        }
    }
}

impl RunSoFar {
    /// The run, which ends in `end`.
    pub(super) fn run(&self, end: State) -> Run {
        let pieces: Vec<&Piece> =
            std::iter::successors(self.older.as_deref(), |it| it.older.as_deref()).collect();
        let steps = pieces.iter().rev().flat_map(|piece| &piece.steps).chain(&self.steps);
        Run { start: self.start.unwrap_or(end), steps: steps.copied().collect() }
    }
}

/// What a trace holds, and one run that fits it if that is wanted.
#[derive(Clone)]
pub(super) struct HeldWithRun {
    pub(super) held: Held,
    pub(super) run: Option<RunSoFar>,
}

impl Record for HeldWithRun {
    fn take(&mut self, link: &Link) {
        self.held.take(link);
        let Some(so_far) = &mut self.run else { return };
        so_far.start.get_or_insert(link.from);
        so_far.steps.push(Step { label: link.label, to: link.to });
        so_far.length += 1;
        if so_far.steps.len() == PIECE {
            let piece =
                Piece { steps: std::mem::take(&mut so_far.steps), older: so_far.older.take() };
            so_far.older = Some(Rc::new(piece));
        }
    }

    fn meet(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        self.held.meet(&other.held, budget)
    }

    fn bytes(&self) -> u64 {
        let steps = self.run.as_ref().map_or(0, |so_far| so_far.length + PIECE);
        self.held.bytes() + (steps * size_of::<Step>()) as u64
    }
}

type Transition = (State, Option<Letter>, State);

const LOOKUP_WORK: usize = 32;

/// How often each transition of the whole automaton was taken.
pub(crate) type Uses = HashMap<Transition, u64>;

/// The uses of one trace. All its records share the older ones, so that a copy is cheap.
#[derive(Clone, Default)]
pub(super) struct UsesSoFar {
    settled: Rc<Uses>,
    recent: Uses,
}

/// Fewer recent uses than this are not worth settling.
const FEW_USES: usize = 8;

fn add(all: &mut Uses, more: impl IntoIterator<Item = (Transition, u64)>) {
    more.into_iter().for_each(|(transition, times)| *all.entry(transition).or_default() += times);
}

impl UsesSoFar {
    pub(super) fn add_to(self, all: &mut Uses) {
        add(
            all,
            self.settled.iter().map(|(&transition, &times)| (transition, times)).chain(self.recent),
        );
    }
}

impl Record for UsesSoFar {
    fn take(&mut self, link: &Link) {
        add(&mut self.recent, [((link.from, link.label, link.to), 1)]);
    }

    fn meet(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        budget.spend(LOOKUP_WORK * self.recent.len())?;
        let mut is_less = false;
        for (transition, times) in &mut self.recent {
            let least = other.recent.get(transition).map_or(0, |other| *other.min(times));
            is_less |= std::mem::replace(times, least) > least;
        }
        self.recent.retain(|_, times| *times > 0);
        Ok(is_less)
    }

    fn stand_alone(&mut self) {
        if self.recent.len() >= FEW_USES {
            add(Rc::make_mut(&mut self.settled), std::mem::take(&mut self.recent));
        }
    }

    fn bytes(&self) -> u64 {
        (size_of::<(Transition, u64)>() * (self.settled.capacity() + self.recent.capacity())) as u64
    }
}
