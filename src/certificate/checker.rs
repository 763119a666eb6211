//! The checker's verdict: what the evidence establishes, and whether the claim follows.

use super::blocks::Blocks;
use super::claim::Claim;
use super::digest::digest;
use super::encoding::encode;
use super::format::{Certificate, Document, Evidence, Refutation};
use super::rejection::{CheckError, Rejection, require};
use super::scope::Scope;
use super::{invariant, labels, lrat, prices, suite, tally, witness};
use crate::model::{Answer, Budget, Cnf, Index, Instance, Limits, Quantifier};

/// Checks that `certificate` proves its claim about `instance`, and returns the claim.
///
/// If the instance states a question, the claim must also answer it and meet its `expect`. A suite
/// is accepted for any k up to its own, but meets no `expect`.
///
/// ```
/// use kesu::{Instance, Limits, Options, ReadOptions};
///
/// let read = |regex| Instance::from_regex(regex, &ReadOptions::default());
/// let instance = read("c(a|b)*c")?;
/// let certificate = kesu::verify(&instance, &Options::default()).certificate.unwrap();
/// let claim = kesu::check(&instance, &certificate, Limits::default())?;
/// assert_eq!(claim.to_string(), "max = 2");
/// assert!(kesu::check(&read("c(a|b)*")?, &certificate, Limits::default()).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`CheckError::Rejected`] names the flaw. [`CheckError::Undecided`] means that the limits ran out.
pub fn check(
    instance: &Instance,
    certificate: &Certificate,
    limits: Limits,
) -> Result<Claim, CheckError> {
    let claim = check_claim(instance, certificate, limits)?.claim;
    match (claim.of_suite(), instance.question) {
        (None, _) => answers_question(instance, claim)?,
        (Some(_), None) => {}
        (Some(_), Some(asked)) => {
            instance.expect.map_or(Ok(()), |it| Err(Rejection::SuiteForExpect(it)))?;
            let k =
                asked.k.filter(|_| asked.quantifier == Quantifier::Exists && !instance.is_formula);
            suite_is_large_enough(claim, k.ok_or(Rejection::OtherQuestion(claim, asked))?)?;
        }
    }
    Ok(claim)
}

/// Succeeds if `claim`, which is about words, answers any question of `instance` as that expects. Whatever the
/// question is now, the claim must not contradict the file's own `expect`.
pub(crate) fn answers_question(instance: &Instance, claim: Claim) -> Result<(), Rejection> {
    let answer = instance.question.and_then(|asked| claim.answer_to(asked));
    if let Some((answer, expected)) = answer.zip(instance.expect) {
        require(answer == expected, || Rejection::Unexpected(answer, expected))?;
    }
    if let Some(own) = instance.own_expect.map(|(question, answer)| Claim { question, answer }) {
        require(claim.can_hold_beside(own), || Rejection::Contradicts(claim, own))?;
    }
    match instance.question {
        Some(asked) if answer.is_none() => Err(Rejection::OtherQuestion(claim, asked)),
        _ => Ok(()),
    }
}

/// Succeeds if `claim` is about a suite for `k` or more.
pub(crate) fn suite_is_large_enough(claim: Claim, k: u64) -> Result<(), Rejection> {
    let is_met = claim.of_suite().is_some_and(|own| k <= own);
    require(is_met, || Rejection::OtherQuestion(claim, Claim::suite(k).question))
}

/// What a certificate has proved. Only this file can make one, and no report says `verified` or `proved` without it.
#[derive(Clone, Debug)]
pub(crate) struct Proved {
    claim: Claim,
    digest: String,
    letters: usize,
    suite: Option<(usize, Vec<u64>)>,
}

impl Proved {
    pub(crate) fn claim(&self) -> Claim {
        self.claim
    }

    pub(crate) fn digest(&self) -> &str {
        &self.digest
    }

    /// The size of Σ.
    pub(crate) fn letters(&self) -> usize {
        self.letters
    }

    /// For a suite, the number of its runs, and of the feasible sequences of each length.
    pub(crate) fn suite(&self) -> Option<&(usize, Vec<u64>)> {
        self.suite.as_ref()
    }
}

/// Makes the certificate for `claim`, if that follows from `evidence`.
pub(crate) fn certify(
    scope: &Scope,
    claim: Claim,
    evidence: Evidence,
    budget: &Budget,
) -> Result<(Certificate, Proved), CheckError> {
    let document = Document { format: evidence.version(), claim, sha256: digest(scope), evidence };
    let proved = check_document(scope, &document, budget)?;
    Ok((Certificate(document.into()), proved))
}

/// Checks that `certificate` proves its own claim about `instance`, whatever that asks.
pub(crate) fn check_claim(
    instance: &Instance,
    certificate: &Certificate,
    limits: Limits,
) -> Result<Proved, CheckError> {
    let budget = Budget::new(limits);
    budget.hold(2 * instance.bytes())?;
    let scope = Scope::new(&instance.nfa, instance.alphabet.as_deref());
    let (document, digest) = (&certificate.0, digest(&scope));
    require(document.sha256 == digest, || Rejection::OtherInstance(digest.clone()))?;
    instance.admit(document.claim.question)?;
    check_document(&scope, document, &budget)
}

/// `document` has the digest of `scope`.
fn check_document(
    scope: &Scope,
    document: &Document,
    budget: &Budget,
) -> Result<Proved, CheckError> {
    let Document { claim, evidence, sha256, .. } = document;
    let suite = match claim.of_suite() {
        Some(k) => {
            let runs = evidence.suite.as_ref().filter(|_| evidence.kinds().len() == 1);
            let runs = runs.ok_or(Rejection::MisplacedSuite)?;
            Some((runs.runs.len(), suite::check(scope, k, runs, budget)?))
        }
        None => prove(scope, *claim, evidence, budget).map(|()| None)?,
    };
    Ok(Proved { claim: *claim, digest: sha256.clone(), letters: scope.sigma.len(), suite })
}

/// Succeeds if `claim`, which is not about a suite, follows from `evidence`, all of which must be sound.
fn prove(
    scope: &Scope,
    claim: Claim,
    evidence: &Evidence,
    budget: &Budget,
) -> Result<(), CheckError> {
    let Evidence { witness, cycle, invariant, lrat, tally, prices, labels, suite } = evidence;
    require(suite.is_none(), || Rejection::MisplacedSuite)?;
    let conclude = |follows: bool, found: &str| {
        Ok(require(follows, || Rejection::Unproved(claim, found.to_owned()))?)
    };
    let follows_from = |index| claim.question.answer_from(index) == claim.answer;
    if scope.language_is_empty() {
        return conclude(follows_from(Index::Empty), "the language is empty");
    }
    if scope.sigma.is_empty() {
        return conclude(follows_from(Index::Unbounded), "the alphabet is empty, so every k holds");
    }

    let word = witness.as_ref().map(|word| witness::check_word(scope, word)).transpose()?;
    let cycle = cycle.as_ref().map(|cycle| witness::check_cycle(scope, cycle)).transpose()?;
    let ceiling = invariant.as_ref().map(|it| invariant::check(scope, it, budget)).transpose()?;
    let refuted = lrat.as_ref().map(|it| check_refutation(scope, it, budget)).transpose()?;
    let counted = tally.as_ref().map(|it| tally::check(scope, it, budget)).transpose()?;
    let priced = prices.as_ref().map(|it| prices::check(scope, it, budget)).transpose()?;
    let floor = labels.as_ref().map(|it| labels::check(scope, it, budget)).transpose()?;

    // The index that was asked about lies between `low` and `high`.
    let (low, high) = match claim.question.quantifier {
        Quantifier::Exists if cycle.is_some() => {
            return conclude(follows_from(Index::Unbounded), "the cycle shows an unbounded index");
        }
        Quantifier::Exists => {
            (word, [ceiling, refuted, counted, priced].into_iter().flatten().min())
        }
        Quantifier::Forall => (floor, word),
    };
    let low = low.unwrap_or(0);
    let follows = match (claim.question.k, claim.answer) {
        (Some(k), Answer::Holds(true)) => low >= k,
        (Some(k), Answer::Holds(false)) => high.is_some_and(|high| high < k),
        (None, Answer::Index(Index::Finite(index))) => low == index && high == Some(index),
        _ => false,
    };
    let high = high.map_or("no upper bound".to_owned(), |high| format!("at most {high}"));
    conclude(follows, &format!("the evidence shows at least {low} and {high}"))
}

/// The formula that a refutation must refute, made from the automaton and nothing else it says.
pub(crate) fn formula(
    scope: &Scope,
    refutation: &Refutation,
    budget: &Budget,
) -> Result<Cnf, CheckError> {
    scope.check_level(refutation.bound)?;
    let block_of = scope.per_state(&refutation.blocks, usize::MAX)?;
    let for_blocks = budget.fork();
    for_blocks.hold(Blocks::peak_bytes(scope.nfa))?;
    let blocks = Blocks::new(scope.nfa, &scope.sigma, &block_of)?;
    Ok(encode(&blocks, refutation.bound + 1, &budget.fork())?.cnf)
}

/// Returns the most arches that an accepted word can have.
fn check_refutation(
    scope: &Scope,
    refutation: &Refutation,
    budget: &Budget,
) -> Result<u64, CheckError> {
    lrat::replay(
        formula(scope, refutation, budget)?,
        &refutation.proof,
        refutation.is_extended,
        budget,
    )?;
    Ok(refutation.bound)
}
