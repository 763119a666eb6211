//! A folder of certificates, paired with instances by digest, whatever their names.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use foldhash::{HashMap, HashSet};

use super::audit::Audit;
use super::group::{Group, Proofs, Unproved};
use super::sources::{self, Entry, Source};
use crate::certificate::digest::digest;
use crate::certificate::format::Certificate;
use crate::certificate::scope::Scope;
use crate::model::fault::InputError;
use crate::model::{Answer, Instance, Limits};

pub(crate) struct CertificateFolder {
    folder: PathBuf,
    by_digest: HashMap<String, Group>,
    /// The files that are no certificates, and why.
    pub(crate) strays: Vec<(PathBuf, InputError)>,
}

impl CertificateFolder {
    /// Reads the digest of each file in `folder` and below, and calls `on_entry` before each.
    pub(crate) fn scan(folder: &Path, limits: Limits, on_entry: impl Fn()) -> Self {
        let mut certificates = CertificateFolder {
            folder: folder.into(),
            by_digest: HashMap::default(),
            strays: vec![],
        };
        for entry in sources::below(folder) {
            on_entry();
            let (digest, path) = match entry {
                Entry::File(path) if path.is_file() => {
                    (Certificate::digest_at(&path, limits), path)
                }
                Entry::File(path) => (Err(io_error(&path, "it is not a plain file")), path),
                Entry::BadFolder(path, cause) => (Err(io_error(&path, &cause)), path),
            };
            match digest {
                Ok(digest) => certificates.by_digest.entry(digest).or_default().files.push(path),
                Err(error) => certificates.strays.push((path, error)),
            }
        }
        certificates
    }

    /// Instances and certificates may share a folder. So a certificate is no instance unless it is
    /// `named` as one, and an instance is no stray.
    pub(crate) fn part_from(&mut self, sources: &mut Vec<Source>, named: &[PathBuf]) {
        let whole = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        let own: HashSet<PathBuf> =
            self.by_digest.values().flat_map(|it| &it.files).map(whole).collect();
        let named: HashSet<&PathBuf> = named.iter().collect();
        sources.retain(|it| {
            it.file().is_none_or(|it| named.contains(it) || !own.contains(&whole(it)))
        });
        let theirs: HashSet<PathBuf> = sources.iter().filter_map(Source::file).map(whole).collect();
        self.strays.retain(|stray| !theirs.contains(&whole(&stray.0)));
    }

    /// Takes out the strays that are named as certificates.
    pub(crate) fn take_unreadable(&mut self) -> impl Iterator<Item = (PathBuf, InputError)> {
        self.strays.extract_if(.., |(path, _)| sources::is_named_as_certificate(path))
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.by_digest.values().flat_map(|group| group.files.clone()).collect()
    }

    /// How many certificates fit none of the instances so far.
    pub(crate) fn unused(&self) -> usize {
        let unused = self.by_digest.values().filter(|group| !group.has_instance.load(Relaxed));
        unused.map(|group| group.files.len()).sum()
    }

    /// Checks every certificate about `instance`. None may be flawed, and one must meet the demand.
    /// Returns those that do, the most telling first.
    pub(crate) fn audit(
        &self,
        instance: &Instance,
        audit: Audit,
        limits: Limits,
    ) -> Result<Proofs<'_>, Unproved> {
        let (started, digest) =
            (Instant::now(), digest(&Scope::new(&instance.nfa, instance.alphabet.as_deref())));
        let left = || limits.since(started);
        let group = self.by_digest.get(&digest).inspect(|it| it.has_instance.store(true, Relaxed));
        let group =
            group.ok_or_else(|| Unproved::Missing { folder: self.folder.clone(), digest })?;
        let mut proofs = group.audit(instance, audit, left)?;
        proofs.sort_by_key(|(passed, _)| {
            let claim = passed.proved.claim();
            let is_index = matches!(claim.answer, Answer::Index(_));
            (claim.of_suite().is_some(), claim.question != instance.question(), !is_index)
        });
        Ok(proofs)
    }
}

fn io_error(path: &Path, cause: &str) -> InputError {
    InputError::io(&path.to_string_lossy(), cause)
}
