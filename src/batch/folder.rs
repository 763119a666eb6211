//! A folder of certificates, paired with instances by digest, whatever their names.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use sha2::{Digest, Sha256};

use super::audit::{Audit, Flaw, Passed};
use super::sources::{self, Entry, Source};
use crate::certificate::digest::digest;
use crate::certificate::format::Certificate;
use crate::certificate::scope::Scope;
use crate::model::fault::InputError;
use crate::model::{Answer, Instance, Limits};

/// The certificates about one automaton.
#[derive(Default)]
struct Group {
    files: Vec<PathBuf>,
    /// The first of those with each content. Copies would be judged alike, for each copy of the instance.
    distinct: OnceLock<Vec<PathBuf>>,
    has_instance: AtomicBool,
}

impl Group {
    fn distinct(&self) -> &[PathBuf] {
        if self.files.len() == 1 {
            return &self.files;
        }
        // A file that cannot be read stays, and is refused when it is judged.
        let content = |path: &PathBuf| sha256_of(path).map_err(|_| path.clone());
        self.distinct.get_or_init(|| self.files.iter().cloned().unique_by(content).collect())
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

pub(crate) struct CertificateFolder {
    folder: PathBuf,
    by_digest: HashMap<String, Group>,
    /// The files that are no certificates, and why.
    pub(crate) strays: Vec<(PathBuf, InputError)>,
}

/// Why an instance is not proved.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unproved {
    #[error("no certificate in {} is for this automaton, whose SHA-256 is {digest}", folder.display())]
    Missing { folder: PathBuf, digest: String },
    #[error("{}: {}", .0.display(), .1)]
    Flawed(PathBuf, Flaw),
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
    ) -> Result<Vec<(Passed, &Path)>, Unproved> {
        let (started, digest) =
            (Instant::now(), digest(&Scope::new(&instance.nfa, instance.alphabet.as_deref())));
        let left = || limits.since(started);
        let group = self.by_digest.get(&digest).inspect(|it| it.has_instance.store(true, Relaxed));
        let mut lack = Unproved::Missing { folder: self.folder.clone(), digest };
        let mut proofs = Vec::new();
        for path in group.iter().flat_map(|group| group.distinct()) {
            match audit.of_file(instance, path, left()) {
                Ok((_, passed)) => proofs.push((passed, &**path)),
                Err(Flaw::Unmet(unmet)) if unmet.is_beside_the_point() => {
                    lack = Unproved::Flawed(path.clone(), unmet.into());
                }
                Err(flaw) => return Err(Unproved::Flawed(path.clone(), flaw)),
            }
        }
        proofs.sort_by_key(|(passed, _)| {
            let claim = passed.proved.claim();
            let is_index = matches!(claim.answer, Answer::Index(_));
            (claim.of_suite().is_some(), claim.question != instance.question(), !is_index)
        });
        if proofs.is_empty() { Err(lack) } else { Ok(proofs) }
    }
}

fn io_error(path: &Path, cause: &str) -> InputError {
    InputError::io(&path.to_string_lossy(), cause)
}
