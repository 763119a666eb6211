//! What each assertion comes to at a position of the word, and how reading a byte changes that.
//!
//! A look-behind's body runs alongside from every earlier position, so it is a set of states. Each of
//! those comes with a condition, because a look-ahead inside the body may still be open. A look-ahead
//! is a condition itself. Both depend only on the assertions inside them, so all are worked out from
//! the inside outwards.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::conditions::{Condition, Conditions, FALSE, Overflow, TRUE};
use super::piece::{AssertionId, Body, Class, Direction, FIRST, LAST, Label, Pieces};
use crate::model::{Budget, State, id_type};

id_type!(
    /// All that assertions can tell of the bytes before a position.
    Past
);

/// The work of following one move of a body.
const MOVE_WORK: usize = 48;

/// The states that look-behinds are in, each with its condition. It has only those that matter: the
/// last state of a body, and those that read a byte.
pub(super) type Threads = Vec<(AssertionId, State, Condition)>;

struct Known {
    threads: Threads,
    /// For each assertion, the condition under which it holds.
    holds: Vec<Condition>,
}

/// The reading of one byte after one past.
struct Step {
    class: Class,
    /// [`Known::holds`] after the byte. While that is being worked out, it has the inner assertions only.
    holds: Vec<Condition>,
    /// What conditions from before the byte have become.
    advanced: HashMap<Condition, Condition>,
}

pub(super) struct Positions<'a> {
    logic: Logic<'a>,
    pasts: Vec<Known>,
    past_of: HashMap<Threads, Past>,
    steps: HashMap<(Past, Class), (Past, Step)>,
    /// The memory of those three.
    bytes: usize,
}

impl<'a> Positions<'a> {
    pub(super) fn new(pieces: &'a Pieces, budget: &Budget) -> Self {
        let variables = pieces.bodies.iter().map(|body| body.piece.state_count()).sum();
        let conditions = Conditions::new(variables, budget);
        let logic = Logic { bodies: &pieces.bodies, conditions, budget: budget.fork() };
        let (pasts, past_of, steps) = Default::default();
        Positions { logic, pasts, past_of, steps, bytes: 0 }
    }

    pub(super) fn conditions(&self) -> &Conditions {
        &self.logic.conditions
    }

    pub(super) fn threads(&self, past: Past) -> &Threads {
        &self.pasts[past.index()].threads
    }

    /// The assertion whose body has the state that `variable` stands for.
    pub(super) fn owner(&self, variable: usize) -> AssertionId {
        self.logic.owner(variable)
    }

    /// The past of the word's start.
    pub(super) fn start(&mut self) -> Result<Past, Overflow> {
        // With no thread to advance, the class plays no part.
        Ok(self.make_step(&Threads::new(), Class(0))?.0)
    }

    /// What is demanded of the rest of the word after `assertion` is passed.
    pub(super) fn pass(
        &mut self,
        past: Past,
        demand: Condition,
        assertion: AssertionId,
    ) -> Result<Condition, Overflow> {
        self.logic.conditions.and(demand, self.pasts[past.index()].holds[assertion.index()])
    }

    /// The past and the demand after a byte of `class`.
    pub(super) fn read(
        &mut self,
        past: Past,
        demand: Condition,
        class: Class,
    ) -> Result<(Past, Condition), Overflow> {
        if !self.steps.contains_key(&(past, class)) {
            let step = self.make_step(&self.threads(past).clone(), class)?;
            self.steps.insert((past, class), step);
        }
        let (next, step) = self.steps.get_mut(&(past, class)).expect("it was just made");
        let known = step.advanced.capacity();
        let demand = self.logic.advance(demand, step)?;
        if step.advanced.capacity() > known {
            self.bytes += 2 * size_of::<[Condition; 2]>() * (step.advanced.capacity() - known);
            self.logic.budget.hold(self.bytes as u64)?;
        }
        Ok((*next, demand))
    }

    fn make_step(&mut self, before: &Threads, class: Class) -> Result<(Past, Step), Overflow> {
        let mut step = Step { class, holds: Vec::new(), advanced: HashMap::default() };
        let (mut threads, mut before) = (Threads::new(), before.iter().peekable());
        for (body, id) in self.logic.bodies.iter().zip((0..).map(AssertionId)) {
            let mut starts = vec![(FIRST, TRUE)];
            while let Some(&(_, from, condition)) = before.next_if(|thread| thread.0 == id) {
                let condition = self.logic.advance(condition, &mut step)?;
                starts.extend(body.piece.after(from, class).map(|to| (to, condition)));
            }
            let reached = self.logic.close(body, starts, &step.holds)?;
            let matches = match body.direction {
                Direction::Ahead => self.logic.can_finish(body, &reached)?,
                Direction::Behind => {
                    let matters = |state: State| state == LAST || body.piece.reads_bytes(state);
                    let kept = reached.iter().filter(|(state, _)| matters(**state));
                    threads.extend(kept.map(|(&state, &condition)| (id, state, condition)));
                    reached.get(&LAST).copied().unwrap_or(FALSE)
                }
            };
            let holds = if body.is_negated { self.logic.conditions.not(matches)? } else { matches };
            step.holds.push(holds);
        }

        let fresh = Past::new(self.pasts.len());
        let past = *self.past_of.entry(threads).or_insert_with_key(|threads| {
            self.bytes += 2 * (size_of::<Known>() + size_of_val(&threads[..]));
            self.pasts.push(Known { threads: threads.clone(), holds: step.holds.clone() });
            fresh
        });
        self.bytes += 2 * (size_of::<Step>() + size_of_val(&step.holds[..]));
        self.logic.budget.hold(self.bytes as u64)?;
        Ok((past, step))
    }
}

/// The part that needs no table of pasts.
struct Logic<'a> {
    bodies: &'a [Body],
    conditions: Conditions,
    budget: Budget,
}

impl Logic<'_> {
    fn owner(&self, variable: usize) -> AssertionId {
        AssertionId::new(self.bodies.partition_point(|body| body.offset <= variable) - 1)
    }

    /// The states of `body` that `starts` lead to without a byte, each under the condition that some way there needs.
    fn close(
        &mut self,
        body: &Body,
        mut starts: Vec<(State, Condition)>,
        holds: &[Condition],
    ) -> Result<BTreeMap<State, Condition>, Overflow> {
        let mut reached = BTreeMap::new();
        while let Some((state, condition)) = starts.pop() {
            self.budget.spend(MOVE_WORK * (1 + body.piece.moves(state).len()))?;
            let known = reached.get(&state).copied().unwrap_or(FALSE);
            // A state's condition only ever gets weaker, so this ends even on a cycle.
            let condition = self.conditions.or(known, condition)?;
            if condition == known {
                continue;
            }
            reached.insert(state, condition);
            for &(label, to) in body.piece.moves(state) {
                match label {
                    Label::Empty => starts.push((to, condition)),
                    Label::Assertion(inner) => {
                        starts.push((to, self.conditions.and(condition, holds[inner.index()])?));
                    }
                    Label::Classes(_) => {}
                }
            }
        }
        Ok(reached)
    }

    /// The condition that a look-ahead's body gets from one of `reached` to its end.
    fn can_finish(
        &mut self,
        body: &Body,
        reached: &BTreeMap<State, Condition>,
    ) -> Result<Condition, Overflow> {
        let mut any = reached.get(&LAST).copied().unwrap_or(FALSE);
        // Last first, so that each new variable goes on top of what is there.
        for (&state, &condition) in reached.iter().rev() {
            if body.piece.reads_bytes(state) {
                let goes_on = self.conditions.variable(body.offset + state.index());
                let this_way = self.conditions.and(condition, goes_on)?;
                any = self.conditions.or(any, this_way)?;
            }
        }
        Ok(any)
    }

    /// What `condition` demands of the word after the byte of `step`. It recurses on the condition's height.
    fn advance(&mut self, condition: Condition, step: &mut Step) -> Result<Condition, Overflow> {
        let Some((variable, branches)) = self.conditions.split(condition) else {
            return Ok(condition);
        };
        if let Some(&known) = step.advanced.get(&condition) {
            return Ok(known);
        }
        self.budget.spend(MOVE_WORK)?;
        let advanced = if branches == [FALSE, TRUE] {
            let body = &self.bodies[self.owner(variable).index()];
            let targets = body.piece.after(State::new(variable - body.offset), step.class);
            let reached = self.close(body, targets.map(|to| (to, TRUE)).collect(), &step.holds)?;
            self.can_finish(body, &reached)?
        } else {
            let alone = self.conditions.variable(variable);
            match self.advance(alone, step)? {
                FALSE => self.advance(branches[0], step)?,
                TRUE => self.advance(branches[1], step)?,
                test => {
                    let either =
                        [self.advance(branches[0], step)?, self.advance(branches[1], step)?];
                    self.conditions.choose(test, either)?
                }
            }
        };
        step.advanced.insert(condition, advanced);
        Ok(advanced)
    }
}
