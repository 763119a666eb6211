//! A trimmed refutation, found from its last step to its first, and its text as strict LRAT.

use crate::model::{Budget, Cnf, Exhausted, Literal};

/// A clause that a step derives or cites. The formula's clauses come first, in their order.
pub(super) type Fact = u32;

/// The work of writing one hint.
const HINT_WORK: usize = 32;

/// The bytes that a hint takes here and as text.
const HINT_BYTES: u64 = 20;

struct Step {
    /// `None` for the empty clause.
    derives: Option<Fact>,
    /// Its hints follow those of the step that was found before it.
    hints_end: usize,
}

pub(super) struct Steps {
    /// The last step comes first.
    steps: Vec<Step>,
    /// The clause of each step.
    clauses: Cnf,
    hints: Vec<Fact>,
    is_cited: Vec<bool>,
    /// Holds their memory for as long as they live.
    budget: Budget,
}

impl Steps {
    pub(super) fn new(facts: usize, budget: &Budget) -> Self {
        let (steps, clauses, hints) = Default::default();
        Steps { steps, clauses, hints, is_cited: vec![false; facts], budget: budget.fork() }
    }

    /// Gives the step in hand its next hint.
    pub(super) fn cite(&mut self, fact: Fact) {
        self.is_cited[fact as usize] = true;
        self.hints.push(fact);
    }

    /// Ends the step in hand, which derives `clause`.
    pub(super) fn finish(
        &mut self,
        derives: Option<Fact>,
        clause: &[Literal],
    ) -> Result<(), Exhausted> {
        self.clauses.push(clause);
        self.steps.push(Step { derives, hints_end: self.hints.len() });
        self.budget.hold(3 * self.clauses.bytes() + HINT_BYTES * self.hints.len() as u64)
    }

    /// Whether a step so far cites this fact.
    pub(super) fn cites(&self, fact: usize) -> bool {
        self.is_cited[fact]
    }

    /// Appends the steps as LRAT, deleting each derived clause after its last use. The formula's
    /// clauses have `ids`, the steps count from `first_id`, and `rename` gives each literal's number.
    pub(super) fn write(
        &self,
        mut ids: Vec<usize>,
        first_id: usize,
        rename: impl Fn(Literal) -> Literal,
        text: &mut String,
    ) -> Result<(), Exhausted> {
        let originals = ids.len();
        ids.resize(self.is_cited.len(), 0);
        let mut uses = vec![0u32; ids.len()];
        self.hints.iter().for_each(|&fact| uses[fact as usize] += 1);
        let mut spent = Vec::new();
        for (id, place) in (first_id..).zip((0..self.steps.len()).rev()) {
            let Step { derives, hints_end } = self.steps[place];
            let hints_start = place.checked_sub(1).map_or(0, |later| self.steps[later].hints_end);
            let hints = self.hints[hints_start..hints_end].iter().map(|&fact| fact as usize);
            self.budget.spend(HINT_WORK * hints.len())?;
            let literals = self.clauses.clause(place).iter().map(|&literal| rename(literal));
            push_step(text, id, literals, hints.clone().map(|fact| ids[fact]));

            let Some(derived) = derives else { break };
            ids[derived as usize] = id;
            for fact in hints {
                uses[fact] -= 1;
                if fact >= originals && uses[fact] == 0 {
                    spent.push(ids[fact]);
                }
            }
            if !spent.is_empty() {
                push_numbers(text, [id]);
                text.push_str("d ");
                push_numbers(text, spent.drain(..));
                text.push_str("0\n");
            }
        }
        Ok(())
    }
}

/// Appends the LRAT line that adds a clause.
pub(super) fn push_step(
    text: &mut String,
    id: usize,
    literals: impl IntoIterator<Item = Literal>,
    hints: impl IntoIterator<Item = usize>,
) {
    push_numbers(text, [id]);
    push_numbers(text, literals.into_iter().chain([0]));
    push_numbers(text, hints);
    text.push_str("0\n");
}

fn push_numbers(text: &mut String, numbers: impl IntoIterator<Item = impl itoa::Integer>) {
    for number in numbers {
        text.push_str(itoa::Buffer::new().format(number));
        text.push(' ');
    }
}
