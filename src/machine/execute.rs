//! Guards and statements, as one microstep runs them.

use std::ops::ControlFlow;

use super::chart::{EdgeId, NodeId};
use super::choices::Choices;
use super::configuration::{Configuration, Machine, Scope};
use super::expression::Expression;
use super::rivals::Assumed;
use super::statement::{Branch, Guard, Statement, all_in};
use super::uncertainty::Uncertainty;
use super::value::{Value, Why};
use super::variables::unevaluable;
use super::vocabulary::NameId;
use crate::model::fault::Fault;

/// An `if` that changes nothing parts a microstep only while that has made fewer assumptions than this.
/// Each would double its ways.
const MOST_IDLE_ASSUMPTIONS: usize = 4;

/// What came of one microstep.
#[derive(Default)]
pub(super) struct Effect {
    pub(super) now: Configuration,
    /// In order, and after them any defaults of states and histories.
    pub(super) taken: Vec<EdgeId>,
    pub(super) entered: Vec<NodeId>,
    /// What was taken for granted of unknown guards and choices.
    pub(super) assumed: Vec<Assumed>,
    /// How many guards and choices that is.
    pub(super) assumed_count: usize,
}

/// One try at taking some edges together. It changes `effect.now` as it goes. Wherever it could go several ways,
/// `choices` picks one, and the caller tries again for the others.
pub(super) struct Microstep<'a> {
    pub(super) machine: &'a Machine,
    pub(super) choices: &'a mut Choices,
    pub(super) effect: Effect,
}

impl Microstep<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { machine: self.machine, now: &self.effect.now }
    }

    /// `None` if it is unknown. `else` is the caller's to judge, and counts as true here.
    pub(super) fn truth(&self, guard: Option<&Guard>) -> Option<bool> {
        let Some(Guard { test: Some(test), text, offset }) = guard else { return Some(true) };
        match test.truth(&self.scope()) {
            Ok(truth) => return Some(truth),
            Err(Why::Outside | Why::Warned) => {}
            Err(Why::Unset(name)) => {
                self.machine.uncertainties.note(*offset, Uncertainty::Guard(*text, Some(name)))
            }
            Err(Why::Failed) => {
                self.machine.uncertainties.note(*offset, Uncertainty::Guard(*text, None))
            }
        }
        None
    }

    /// Runs a block, which an error may end early.
    pub(super) fn run(&mut self, statements: &[Statement]) -> Result<(), Fault> {
        self.run_until_error(statements).map(drop)
    }

    /// `Break` means that the machine's own code failed, which ends the enclosing block. A `Fault` is kesu's refusal.
    fn run_until_error(&mut self, statements: &[Statement]) -> Result<ControlFlow<()>, Fault> {
        for statement in statements {
            let now = &mut self.effect.now;
            let mut inner: &[Statement] = &[];
            match statement {
                Statement::Assign { name, value, offset } => self.assign(*name, value, *offset)?,
                Statement::Unread(code) => {
                    self.machine
                        .variables
                        .lost_to(code)
                        .for_each(|slot| now.data[slot] = Value::Unknown(Why::Warned));
                }
                Statement::If { branches, always_parts } => {
                    inner = self.branch(branches, *always_parts)
                }
                Statement::Raise(event) => now.queue.push_back(*event),
                Statement::Send(event) => now.inbox.push_back(*event),
                Statement::AnyOf(bodies) => inner = &bodies[self.choices.pick(bodies.len())],
                Statement::Block(body) => self.run(body)?,
                Statement::Fail(error) => {
                    now.queue.push_back(*error);
                    return Ok(ControlFlow::Break(()));
                }
            }
            if !inner.is_empty() && self.run_until_error(inner)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The body to run.
    /// It is empty if no guard holds. If no branch can queue an event or change a followed variable, the guards are
    /// skipped, so that unknown ones do not split the step for nothing. `always_parts` asks for that split even so.
    fn branch<'s>(&mut self, branches: &'s [Branch], always_parts: bool) -> &'s [Statement] {
        let variables = &self.machine.variables;
        let matters = |statement: &Statement| match statement {
            Statement::Raise(_) | Statement::Send(_) | Statement::Fail(_) => true,
            _ => {
                statement.targets().iter().any(|&name| variables.changed_by(name).next().is_some())
            }
        };
        let taken = self.first_of(|step| {
            let is_idle = !all_in(branches.iter().flat_map(|branch| &branch.body)).any(matters);
            let is_skipped =
                is_idle && (!always_parts || step.effect.assumed_count >= MOST_IDLE_ASSUMPTIONS);
            let rivals = if is_skipped { &[] } else { branches };
            rivals.iter().map(|branch| Some(&branch.guard)).enumerate()
        });
        taken.map_or(&[], |place| &branches[place].body)
    }

    /// Stores the value if kesu follows `name`, which means that it tracks its value. An unknown value is an error
    /// for a variable named by `--var`, and else a warning. Fields and aliases of `name` become unknown.
    fn assign(
        &mut self,
        name: NameId,
        value: &Expression,
        offset: Option<usize>,
    ) -> Result<(), Fault> {
        let (machine, variables) = (self.machine, &self.machine.variables);
        if let Some(slot) = variables.slot(name) {
            let mut value = value.value(&self.scope());
            if let Value::Unknown(why) = value {
                if variables.followed[slot].is_named {
                    return Err(unevaluable(machine.chart.words.spelling(name), offset));
                }
                if why != Why::Warned {
                    machine.uncertainties.note(offset, Uncertainty::Value(name));
                }
                value = Value::Unknown(Why::Warned);
            }
            self.effect.now.data[slot] = value;
        }
        // These are often assigned next, so only a guard that reads one gets a warning.
        for &slot in variables.overlapping(name) {
            self.effect.now.data[slot] = Value::Unknown(Why::Unset(variables.followed[slot].name));
        }
        Ok(())
    }
}
