//! Each way in which a certificate can fail to prove its claim.

use super::claim::Claim;
use crate::model::fault::InputError;
use crate::model::{Answer, Exhausted, Question};

/// Why [`check`](crate::check()) did not accept a certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The certificate does not prove its claim, or the claim does not fit the instance.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// Time or memory ran out first. Nothing is known about the certificate.
    #[error("the check did not finish: {0}")]
    Undecided(String),
    /// The instance's reading is in doubt for the question that the certificate answers.
    #[error(transparent)]
    Doubt(#[from] InputError),
}

impl From<Exhausted> for CheckError {
    fn from(cause: Exhausted) -> Self {
        CheckError::Undecided(cause.to_string())
    }
}

/// Fails with `rejection` unless `condition` holds.
pub(super) fn require(
    condition: bool,
    rejection: impl FnOnce() -> Rejection,
) -> Result<(), Rejection> {
    if condition { Ok(()) } else { Err(rejection()) }
}

/// A flaw in a certificate. Names of states and letters are quoted, ready to print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The digest is not this instance's.
    #[error("the certificate is for another automaton or alphabet: this one's SHA-256 is {0}")]
    OtherInstance(String),
    /// The claim does not answer the question that the instance or the options state.
    #[error("the claim ({0}) does not answer the question, which is {1}")]
    OtherQuestion(Claim, Question),
    /// The proved answer (first) is not the one that the instance expects (second).
    #[error("the proved answer is {0}, but the instance expects {1}")]
    Unexpected(Answer, Answer),
    /// The evidence is sound, but shows something other than the claim.
    #[error("the claim is \"{0}\", but {1}")]
    Unproved(Claim, String),
    /// The automaton has no state of this name.
    #[error("there is no state {0}")]
    UnknownState(String),
    /// This letter is not in Σ.
    #[error("letter {0} is not in the alphabet")]
    UnknownLetter(String),
    /// A run starts in a state that is not initial.
    #[error("the run starts in {0}, which is not initial")]
    NotInitial(String),
    /// A run ends in a state that is not final.
    #[error("the run ends in {0}, which is not final")]
    NotFinal(String),
    /// A run takes a transition that the automaton lacks.
    #[error("the run takes {0}, which is not a transition")]
    NoTransition(String),
    /// The run does not read the arches and the rest.
    #[error("the run does not spell the arches and the rest")]
    OtherWord,
    /// This arch, counted from 1, lacks a letter or goes on after it has them all.
    #[error("arch {0} does not end just where it first holds every letter")]
    NotAnArch(usize),
    /// The rest holds another arch.
    #[error("the rest holds every letter, so the word has more arches than it lists")]
    FullRest,
    /// The cycle starts in the first state and ends in the second.
    #[error("the cycle starts in {0} but ends in {1}")]
    OpenCycle(String, String),
    /// The cycle lacks this letter.
    #[error("the cycle lacks letter {0}")]
    CycleLacks(String),
    /// A list with one item a state has the first length, not the second.
    #[error("the evidence lists {0} states, but the automaton has {1}")]
    StateCount(usize, usize),
    /// A state on an accepting run has no entry or block.
    #[error("the evidence says nothing about state {0}, which is on an accepting run")]
    Unlisted(String),
    /// A level or bound (first) is above the number of states (second).
    #[error("level or bound {0} is above the number of states, {1}")]
    LevelTooHigh(u64, usize),
    /// An invariant or tally has no set, or an empty one.
    #[error("the evidence needs at least one set, and a letter in each")]
    EmptySet,
    /// A set of an invariant or tally names this letter twice.
    #[error("letter {0} is repeated in a set of the evidence")]
    RepeatedLetter(String),
    /// This entry, counted from 0, has no vector.
    #[error("entry {0} of the evidence has no deficit vector")]
    NoVector(usize),
    /// A vector of this entry does not have one deficit a set.
    #[error("entry {0} of the evidence has a vector that is not one deficit a set")]
    VectorLength(usize),
    /// A vector of this entry has a deficit above its set's size.
    #[error("entry {0} of the evidence has a deficit above the size of its set")]
    DeficitTooLarge(usize),
    /// This entry's table is empty, has the wrong size, or is not allowed there.
    #[error(
        "entry {0} has a table that is empty, of the wrong size, beside listed vectors, or over sets that are not single letters"
    )]
    BadTable(usize),
    /// After this transition the invariant no longer holds.
    #[error("transition {0} leaves the invariant")]
    LeavesInvariant(String),
    /// This entry's set of missing letters is empty or has the wrong size.
    #[error("entry {0} of the labels is not a non-empty set of letters")]
    BadLabel(usize),
    /// This initial state's label is not level 0 with every letter missing.
    #[error("initial state {0} is not labelled with level 0 and every letter")]
    InitialLabel(String),
    /// After this transition the labels no longer hold.
    #[error("transition {0} leaves the labels")]
    LeavesLabels(String),
    /// This transition leads to a lower block.
    #[error("transition {0} leads to a lower block")]
    BlockOrder(String),
    /// The transitions inside the block with this number read every letter.
    #[error("the transitions inside block {0} read every letter")]
    FullBlock(u32),
    /// This line of the proof, counted from 1, is not an LRAT step over the formula's variables.
    #[error("line {0} of the proof is not an LRAT step over the formula's variables")]
    ProofSyntax(usize),
    /// On this line a clause gets an id that is not above all earlier ones.
    #[error("line {0} of the proof adds a clause whose id is not above all earlier ones")]
    IdOrder(usize),
    /// A line (first) cites an id (second) that no clause has.
    #[error("line {0} of the proof cites clause {1}, which does not exist")]
    UnknownClause(usize, i64),
    /// A line (first) cites a deleted clause (second).
    #[error("line {0} of the proof cites clause {1}, which was deleted")]
    DeletedClause(usize, i64),
    /// A line (first) cites a clause (second) that is neither unit nor false there.
    #[error("line {0} of the proof cites clause {1}, which is neither unit nor false there")]
    NotUnit(usize, i64),
    /// The hints on this line end without a conflict.
    #[error("the hints on line {0} of the proof end without a conflict")]
    NoConflict(usize),
    /// This line is a RAT step, and has no hints for this clause, which holds the negation of its first literal.
    #[error("line {0} of the proof does not follow, and as a RAT step it skips clause {1}")]
    SkippedClause(usize, i64),
    /// The proof's last line does not derive the empty clause.
    #[error("the proof does not end by deriving the empty clause")]
    NoEmptyClause,
    /// A vector of this block of a tally is all zeros.
    #[error("block {0} of the tally has a vector that owes nothing")]
    NothingOwed(u32),
    /// A vector of this block of a tally owes more than the letters that the block lacks.
    #[error("block {0} of the tally has a deficit above what its own letters leave of the set")]
    Unpaid(u32),
    /// After the crossing between these blocks the tally no longer holds.
    #[error("the crossing from block {0} to block {1} leaves the tally")]
    LeavesTally(u32, u32),
    /// This run of a suite, counted from 1, is not an accepting run, for this reason.
    #[error("in run {0} of the suite, {1}")]
    BadRun(usize, Box<Rejection>),
    /// The blocks of a suite allow this sequence, and none of its runs holds it.
    #[error("no run of the suite holds the sequence {0}, which its blocks allow")]
    MissedSequence(String),
    /// A claim about a suite has no evidence `suite` or has other evidence, or another claim has that.
    #[error(
        "the claim `suite` takes the evidence `suite` and no other, and no other claim takes it"
    )]
    MisplacedSuite,
    /// The proved claim contradicts this one, which the instance's own question and `expect` make.
    #[error("the certificate proves \"{0}\", but the instance expects \"{1}\"")]
    Contradicts(Claim, Claim),
    /// The instance expects this answer, which a suite does not show.
    #[error("the instance expects {0}, but the certificate is about a suite")]
    SuiteForExpect(Answer),
    /// A block of the prices has this level, for which there is no search.
    #[error("level {0} of the prices has no search")]
    NoSearch(usize),
    /// A crossing between these blocks of the prices leads to a lower level.
    #[error("the crossing from block {0} to block {1} leads to a lower level")]
    LevelFalls(u32, u32),
    /// In a level (first), a price list (second) does not have one price a letter.
    #[error("in level {0}, price list {1} does not have one price for each letter")]
    ListLength(usize, usize),
    /// In a level (first), a pair (second) is not at one of its stops, or has no set of letters.
    #[error("in level {0}, pair {1} is not a stop of that level with a non-empty set of letters")]
    BadPair(usize, usize),
    /// In a level (first), a pair (second) follows only the legs with one letter, and may not.
    #[error(
        "in level {0}, pair {1} names a letter that it does not miss, or its stop does not repeat"
    )]
    NoRepeat(usize, usize),
    /// This level does not have one fitting reason for each block by which it is entered.
    #[error("level {0} does not have one fitting reason for each of its entries")]
    UncoveredStart(usize),
    /// In a level (first), a pair (second) does not have one fitting reason for each leg.
    #[error("in level {0}, pair {1} does not have one fitting reason for each of its legs")]
    UncoveredStep(usize, usize),
    /// In a level (first), a price list (second) is named where a path collects the missing letters' price.
    #[error("in level {0}, price list {1} is named where a path is as dear as the missing letters")]
    TooCheap(usize, usize),
}
