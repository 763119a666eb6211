//! A trimmed refutation, found from its last step to its first, and its text as strict LRAT.

use crate::certificate::encoding::TRUE;
use crate::model::{Budget, Cnf, Exhausted, Literal};

/// A clause that a step derives or cites. The formula's clauses come first, in their order.
pub(super) type Fact = u32;

/// A cited fact. It is a *partner* if a RAT step resolves with it, and the hints for that follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hint(u32);

impl Hint {
    const PARTNER: u32 = 1 << 31;

    /// In a solver's proof, an id that no clause has.
    pub(super) const UNKNOWN: Hint = Hint(Self::PARTNER - 1);

    pub(super) fn unit(fact: Fact) -> Self {
        Hint(fact)
    }

    pub(super) fn partner(fact: Fact) -> Self {
        Hint(fact | Self::PARTNER)
    }

    pub(super) fn fact(self) -> usize {
        (self.0 & !Self::PARTNER) as usize
    }

    pub(super) fn is_partner(self) -> bool {
        self.0 >= Self::PARTNER
    }
}

/// The work of writing one hint.
const HINT_WORK: usize = 32;

/// The bytes that a hint takes here and as text.
const HINT_BYTES: u64 = 20;

/// The id of a clause that the written proof does not have, because it always holds.
pub(super) const DROPPED: usize = 0;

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
    hints: Vec<Hint>,
    is_cited: Vec<bool>,
    /// The first literal of each RAT step.
    pub(super) pivots: Vec<Literal>,
    /// Holds their memory for as long as they live.
    budget: Box<Budget>,
}

/// A proof as a certificate has it.
#[derive(Default)]
pub(super) struct Lrat {
    pub(super) text: String,
    /// Whether it has RAT steps or new variables.
    pub(super) is_extended: bool,
}

/// The formula that a written proof is about.
pub(super) struct Target<'a> {
    pub(super) variables: usize,
    /// Its id for each clause of the formula that was refuted, and the first id that it leaves free.
    pub(super) ids: Vec<usize>,
    pub(super) first_id: usize,
    /// Its literal for each of the proof's. That may be a constant.
    pub(super) rename: &'a dyn Fn(Literal) -> Literal,
}

impl<'a> Target<'a> {
    /// The formula that was refuted, with its literals renamed.
    pub(super) fn like(cnf: &Cnf, rename: &'a dyn Fn(Literal) -> Literal) -> Self {
        Target {
            variables: cnf.variables,
            ids: (1..=cnf.len()).collect(),
            first_id: cnf.len() + 1,
            rename,
        }
    }
}

impl Steps {
    pub(super) fn new(facts: usize, budget: &Budget) -> Self {
        let (steps, clauses, hints, pivots) = Default::default();
        Steps {
            steps,
            clauses,
            hints,
            pivots,
            is_cited: vec![false; facts],
            budget: budget.fork().into(),
        }
    }

    /// Gives the step in hand its next hint.
    pub(super) fn cite(&mut self, fact: Fact) {
        self.add(Hint::unit(fact));
    }

    pub(super) fn add(&mut self, hint: Hint) {
        self.is_cited[hint.fact()] = true;
        self.hints.push(hint);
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

    /// Appends the steps to `lrat`, deleting each derived clause after its last use. If there are RAT steps, the
    /// formula's own clauses go too, since those steps were checked only against the clauses that are used later.
    ///
    /// A step that a constant makes true is left out, and so is each hint to it. The other steps still follow,
    /// provided that no RAT step begins with a false constant.
    pub(super) fn write(&self, target: Target, lrat: &mut Lrat) -> Result<(), Exhausted> {
        let Target { variables, mut ids, first_id, rename } = target;
        let kept = if self.pivots.is_empty() { ids.len() } else { 0 };
        let mut spent =
            (kept..ids.len()).filter(|&fact| !self.cites(fact)).map(|fact| ids[fact]).collect();
        ids.resize(self.is_cited.len(), DROPPED);
        let mut uses = vec![0u32; ids.len()];
        self.hints.iter().for_each(|hint| uses[hint.fact()] += 1);
        lrat.is_extended |= !self.pivots.is_empty();
        let (mut id, mut literals) = (first_id - 1, Vec::new());
        for (place, &Step { derives, hints_end }) in self.steps.iter().enumerate().rev() {
            push_deletion(&mut lrat.text, id, &mut spent);
            let hints_start = place.checked_sub(1).map_or(0, |later| self.steps[later].hints_end);
            let hints = &self.hints[hints_start..hints_end];
            self.budget.spend(HINT_WORK * hints.len())?;
            literals.clear();
            literals.extend(
                self.clauses.clause(place).iter().map(|&it| rename(it)).filter(|&it| it != -TRUE),
            );
            if !literals.contains(&TRUE) {
                id += 1;
                lrat.is_extended |=
                    literals.iter().any(|it| it.unsigned_abs() as usize > variables);
                push_step(&mut lrat.text, id, literals.iter().copied(), written(hints, &ids));
                let Some(derived) = derives.filter(|_| !literals.is_empty()) else { break };
                ids[derived as usize] = id;
            }
            for fact in hints.iter().map(|hint| hint.fact()) {
                uses[fact] -= 1;
                spent.extend((fact >= kept && uses[fact] == 0).then_some(ids[fact]));
            }
        }
        Ok(())
    }
}

/// The ids of `hints`, without those of dropped clauses and without the hints for a dropped partner.
fn written(hints: &[Hint], ids: &[usize]) -> impl Iterator<Item = i64> {
    let mut is_wanted = true;
    hints.iter().filter_map(move |hint| {
        let id = ids[hint.fact()];
        is_wanted = if hint.is_partner() { id != DROPPED } else { is_wanted };
        (is_wanted && id != DROPPED).then_some(if hint.is_partner() {
            -(id as i64)
        } else {
            id as i64
        })
    })
}

fn push_deletion(text: &mut String, last_id: usize, spent: &mut Vec<usize>) {
    spent.retain(|&id| id != DROPPED);
    if !spent.is_empty() {
        push_numbers(text, [last_id]);
        text.push_str("d ");
        push_numbers(text, spent.drain(..));
        text.push_str("0\n");
    }
}

/// Appends the LRAT line that adds a clause.
pub(super) fn push_step(
    text: &mut String,
    id: usize,
    literals: impl IntoIterator<Item = Literal>,
    hints: impl IntoIterator<Item = impl itoa::Integer>,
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
