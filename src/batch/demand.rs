//! What an audit wants proved of an instance, and whether a true claim is that.

use itertools::Itertools;

use crate::certificate::checker::{Proved, answers_question, check_claim, suite_is_large_enough};
use crate::certificate::claim::Claim;
use crate::certificate::format::Certificate;
use crate::certificate::rejection::{CheckError, Rejection};
use crate::model::{Answer, Instance, Limits, Question, Warning};

/// What the flags say of the sort of certificate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// A suite, for at least this k. The instance's own question does not apply.
    Suite(Option<u64>),
    /// An answer about words, which no suite gives.
    Words,
    /// Nothing, so that the file's own question counts. If it has none, any claim will do, even about a suite.
    Unstated,
}

/// Why a certificate does not settle an instance.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unmet {
    #[error(transparent)]
    Check(#[from] CheckError),
    #[error("the certificate is not about a suite")]
    NoSuite(Claim),
    #[error(
        "the certificate is about a suite, which does not tell {1}; if a suite is what you want, pass `--suite`"
    )]
    OnlySuite(Claim, Question),
}

impl Unmet {
    /// The certificate's claim, if that may be sound and is only about something else.
    pub(crate) fn other_claim(&self) -> Option<Claim> {
        match *self {
            Unmet::Check(CheckError::Rejected(Rejection::OtherQuestion(claim, _)))
            | Unmet::NoSuite(claim)
            | Unmet::OnlySuite(claim, _) => Some(claim),
            Unmet::Check(_) => None,
        }
    }
}

impl Demand {
    /// Checks `certificate`, and that its claim is one that will do.
    pub(crate) fn judge(
        self,
        instance: &Instance,
        certificate: &Certificate,
        limits: Limits,
    ) -> Result<Proved, Unmet> {
        let claim = certificate.claim();
        // A suite that will not do is not worth its check, which can be long.
        if claim.of_suite().is_some() {
            self.admits(instance, claim)?;
        }
        let proved = check_claim(instance, certificate, limits)?;
        self.admits(instance, claim).map(|()| proved)
    }

    /// Whether `claim` would do, if it were proved.
    pub(super) fn admits(self, instance: &Instance, claim: Claim) -> Result<(), Unmet> {
        if claim.of_suite().is_some() {
            let k = match self {
                Demand::Suite(k) => k,
                Demand::Unstated if instance.question.is_none() => None,
                Demand::Unstated | Demand::Words => {
                    return Err(Unmet::OnlySuite(claim, instance.question()));
                }
            };
            return Ok(k
                .map_or(Ok(()), |k| suite_is_large_enough(claim, k))
                .map_err(CheckError::from)?);
        }
        match (answers_question(instance, claim), self) {
            (Ok(()) | Err(Rejection::OtherQuestion(..)), Demand::Suite(_)) => {
                Err(Unmet::NoSuite(claim))
            }
            (answered, _) => Ok(answered.map_err(CheckError::from)?),
        }
    }

    /// The warning for an instance in a folder, where nobody reads each line. `claims` are all that were proved.
    pub(crate) fn gap(self, instance: &Instance, claims: &[Claim]) -> Option<Warning> {
        let is_index = |claim: &Claim| matches!(claim.answer, Answer::Index(_));
        let is_open =
            self == Demand::Unstated && instance.question.is_none() && !claims.iter().any(is_index);
        let mut proved = claims.iter().map(|&it| instance.describe(it)).dedup();
        is_open.then(|| Warning::NothingAsked(format!("\"{}\"", proved.join("\" and \""))))
    }
}
