//! Edges that compete for one trigger, or the branches of an `if`, and what taking one of them assumes of the guards that kesu cannot work out.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;

use super::vocabulary::{TextId, Vocabulary};
use crate::model::description::{self, Rivals};
use crate::model::id_type;

id_type!(
    /// A list of unknown guards that compete.
    RivalsId
);

/// What a step takes for granted. It is [`description::Assumed`] with numbers for the texts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Assumed {
    Is(TextId, bool),
    Fail { rivals: RivalsId, count: usize, spared: Option<TextId> },
}

/// An edge or a branch whose guard is not false.
#[derive(Clone, Copy)]
pub(super) struct Way {
    /// The number of the edge, or the place of the branch.
    pub(super) number: usize,
    /// Its guard, if that is unknown.
    pub(super) unknown: Option<TextId>,
}

/// The ways to go on from one state on one trigger, or through one `if`.
pub(super) struct Contest {
    pub(super) open: Vec<Way>,
    /// Whether taking none of them is a way too.
    pub(super) may_refuse: bool,
    /// The unknown guards and their count, if there are any.
    pub(super) unknown: Option<(RivalsId, usize)>,
}

/// Each different list of rivals that has come up. They are added during steps that only read the machine.
#[derive(Default)]
pub(super) struct RivalLists {
    numbers: RefCell<HashMap<Vec<TextId>, RivalsId>>,
    lists: RefCell<Vec<Rivals>>,
}

impl RivalLists {
    pub(super) fn number(&self, guards: Vec<TextId>, words: &Vocabulary) -> RivalsId {
        *self.numbers.borrow_mut().entry(guards).or_insert_with_key(|guards| {
            let mut lists = self.lists.borrow_mut();
            lists.push(Arc::new(guards.iter().map(|&it| words.wording(it).to_owned()).collect()));
            RivalsId::new(lists.len() - 1)
        })
    }

    pub(super) fn spell_out(&self, assumed: Assumed, words: &Vocabulary) -> description::Assumed {
        let text = |guard| words.wording(guard).to_owned();
        match assumed {
            Assumed::Is(guard, holds) => description::Assumed::Is(text(guard), holds),
            Assumed::Fail { rivals, count, spared } => {
                let rivals = Arc::clone(&self.lists.borrow()[rivals.index()]);
                description::Assumed::Fail { rivals, count, spared: spared.map(text) }
            }
        }
    }
}
