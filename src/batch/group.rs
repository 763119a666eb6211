//! The certificates of a folder that are about one automaton, against an instance of it.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::audit::{Audit, Flaw, Passed};
use super::catalogue::Catalogue;
use crate::certificate::claim::Claim;
use crate::model::{Instance, Limits};

/// Why an instance is not proved.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unproved {
    #[error("no certificate in {} is for this automaton, whose SHA-256 is {digest}", folder.display())]
    Missing { folder: PathBuf, digest: String },
    #[error("{}: {}", .0.display(), .1)]
    Flawed(PathBuf, Flaw),
}

#[derive(Default)]
pub(super) struct Group {
    pub(super) files: Vec<PathBuf>,
    /// The first of those with each content. Copies would be judged alike, for each copy of the instance.
    distinct: OnceLock<Vec<Member>>,
    /// It is made once the claims of all of those are known.
    catalogue: OnceLock<Catalogue>,
    pub(super) has_instance: AtomicBool,
}

struct Member {
    path: PathBuf,
    /// Its claim, once some instance has found no flaw in it. Others that ask something else need not read it again.
    claim: OnceLock<Claim>,
}

impl Group {
    fn distinct(&self) -> &[Member] {
        // A file that cannot be read stays, and is refused when it is judged.
        let content = |path: &PathBuf| {
            (self.files.len() > 1).then(|| sha256_of(path).map_err(|_| path.clone()))
        };
        let member = |path| Member { path, claim: OnceLock::new() };
        self.distinct
            .get_or_init(|| self.files.iter().cloned().unique_by(content).map(member).collect())
    }

    /// Those that settle `instance`. Where the catalogue's few do not, all are gone through for the first flaw.
    pub(super) fn audit(
        &self,
        instance: &Instance,
        audit: Audit,
        limits: impl Fn() -> Limits,
    ) -> Result<Proofs<'_>, Unproved> {
        let members = self.distinct();
        if let Some((catalogue, asked)) = self.catalogue.get().zip(instance.question) {
            let few = catalogue.bearing_on(asked).map(|place| &members[place]);
            if let Ok(proofs) = audit_all(few, instance, audit, &limits) {
                return Ok(proofs);
            }
        }
        let proofs = audit_all(members.iter(), instance, audit, &limits);
        if self.catalogue.get().is_none()
            && let Some(claims) =
                members.iter().map(|it| it.claim.get().copied()).collect::<Option<Vec<_>>>()
        {
            self.catalogue.get_or_init(|| Catalogue::new(&claims));
        }
        proofs
    }
}

pub(super) type Proofs<'a> = Vec<(Passed, &'a Path)>;

/// None of the `members` may be flawed, and one must settle `instance`. There is at least one.
fn audit_all<'a>(
    members: impl Iterator<Item = &'a Member>,
    instance: &Instance,
    audit: Audit,
    limits: impl Fn() -> Limits,
) -> Result<Proofs<'a>, Unproved> {
    let (mut proofs, mut last_other) = (Vec::new(), None);
    for member in members {
        match member.audit(instance, audit, &limits) {
            Ok(passed) => proofs.push((passed, &*member.path)),
            Err(Flaw::Unmet(unmet)) if unmet.other_claim().is_some() => {
                last_other = Some((&member.path, unmet))
            }
            Err(flaw) => return Err(Unproved::Flawed(member.path.clone(), flaw)),
        }
    }
    match last_other.filter(|_| proofs.is_empty()) {
        Some((path, unmet)) => Err(Unproved::Flawed(path.clone(), unmet.into())),
        None => Ok(proofs),
    }
}

impl Member {
    /// What passes is always checked afresh, against this very instance.
    fn audit(
        &self,
        instance: &Instance,
        audit: Audit,
        limits: impl Fn() -> Limits,
    ) -> Result<Passed, Flaw> {
        if let Some(&claim) = self.claim.get()
            && let Err(unmet) = audit.demand.admits(instance, claim)
            && unmet.other_claim().is_some()
            && instance.admit(claim.question).is_ok()
        {
            return Err(unmet.into());
        }
        let judged = audit.of_file(instance, &self.path, limits()).map(|(_, passed)| passed);
        let claim = match &judged {
            Ok(passed) => Some(passed.proved.claim()),
            Err(Flaw::Unmet(unmet)) => unmet.other_claim(),
            Err(_) => None,
        };
        if let Some(claim) = claim {
            self.claim.get_or_init(|| claim);
        }
        judged
    }
}

fn sha256_of(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut hasher) = (BufReader::new(File::open(path)?), Sha256::new());
    loop {
        let piece = file.fill_buf()?;
        let length = piece.len();
        if length == 0 {
            return Ok(hasher.finalize().to_vec());
        }
        hasher.update(piece);
        file.consume(length);
    }
}
