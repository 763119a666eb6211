//! Which instances a batch holds: files and folders in order, one shard of them, and their certificates' names.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use foldhash::HashMap;
use sha2::{Digest, Sha256};

use crate::certificate::digest::hex;
use crate::input::ReadOptions;
use crate::input::source::detect::{self, Content};
use crate::model::Instance;
use crate::model::fault::InputError;

pub(super) const CERTIFICATE_SUFFIX: &str = ".cert.json";

#[derive(Clone, Debug)]
pub(crate) enum Source {
    File(PathBuf),
    Regex(String),
    /// What is known to be an error before it is read, such as a folder with no instance.
    Refused(PathBuf, InputError),
}

impl Source {
    fn bad_folder(path: PathBuf, cause: &str) -> Self {
        let error = InputError::io(&path.to_string_lossy(), cause);
        Source::Refused(path, error)
    }

    pub(crate) fn name(&self) -> String {
        match self {
            Source::File(path) | Source::Refused(path, _) => path.to_string_lossy().into_owned(),
            Source::Regex(_) => crate::input::REGEX_SOURCE.to_owned(),
        }
    }

    pub(crate) fn file(&self) -> Option<&PathBuf> {
        if let Source::File(path) = self { Some(path) } else { None }
    }

    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Instance, InputError> {
        match self {
            Source::File(path) => Instance::from_path(path, options).map_err(|error| {
                match !path.exists() && self.name().contains(['|', '*', '(']) {
                    true => error.with_advice("if this is a regex, put --regex before it"),
                    false => error,
                }
            }),
            Source::Regex(regex) => Instance::from_regex(regex, options),
            Source::Refused(_, error) => Err(error.clone()),
        }
    }

    /// Whether it gives the same instance when read again, which a pipe does not.
    pub(crate) fn can_be_read_again(&self) -> bool {
        !matches!(self, Source::File(path) if path == Path::new("-") || !path.is_file())
    }
}

/// The instances of a batch.
#[derive(Default)]
pub(crate) struct Gathered {
    pub(crate) sources: Vec<Source>,
    /// How many files in folders are no instances.
    pub(crate) passed_over: usize,
    /// How many of those hold state diagrams.
    pub(crate) charts: usize,
}

/// The instances that `paths` name, with each folder's in the order of their paths.
/// It calls `on_entry` before it looks into each file there.
pub(crate) fn gather(paths: &[PathBuf], options: &ReadOptions, on_entry: impl Fn()) -> Gathered {
    let Gathered { mut sources, mut passed_over, mut charts } = Gathered::default();
    for path in paths {
        if path == Path::new("-") || !path.is_dir() {
            sources.push(Source::File(path.clone()));
            continue;
        }
        let (before, charts_before) = (sources.len(), charts);
        for entry in below(path) {
            on_entry();
            match entry {
                Entry::File(path) => match content(&path, options) {
                    Content::Instance => sources.push(Source::File(path)),
                    other => {
                        passed_over += 1;
                        charts += usize::from(other == Content::Chart);
                    }
                },
                Entry::BadFolder(path, cause) => sources.push(Source::bad_folder(path, &cause)),
            }
        }
        if sources.len() == before {
            let cause = "the folder holds no .json, .mata, .jff or .cnf instance, and no .dot file \
                         with a start marker (for one without, pass --initial)";
            let hint =
                if charts > charts_before { "; to read its charts, name their files" } else { "" };
            sources.push(Source::bad_folder(path.clone(), &format!("{cause}{hint}")));
        }
    }
    Gathered { sources, passed_over, charts }
}

pub(super) enum Entry {
    File(PathBuf),
    /// A folder that cannot be listed, and why.
    BadFolder(PathBuf, String),
}

/// What is in `folder` and its subfolders, in the order of the paths, without hidden names.
pub(super) fn below(folder: &Path) -> impl Iterator<Item = Entry> {
    below_where(folder, |name| !name.starts_with(b"."))
}

/// The same for the names that `are_wanted`.
pub(super) fn below_where(
    folder: &Path,
    are_wanted: fn(&[u8]) -> bool,
) -> impl Iterator<Item = Entry> {
    let mut pending = vec![(folder.to_owned(), true)];
    std::iter::from_fn(move || {
        loop {
            let (path, is_folder) = pending.pop()?;
            match is_folder.then(|| list(&path, are_wanted)) {
                None => return Some(Entry::File(path)),
                Some(Ok(entries)) => pending.extend(entries.into_iter().rev()),
                Some(Err(error)) => {
                    return Some(Entry::BadFolder(
                        path,
                        format!("cannot list the folder: {error}"),
                    ));
                }
            }
        }
    })
}

/// A folder's files and subfolders, sorted. Links to folders are not followed, as they can loop.
fn list(folder: &Path, are_wanted: fn(&[u8]) -> bool) -> io::Result<Vec<(PathBuf, bool)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if are_wanted(entry.file_name().as_encoded_bytes()) {
            entries.push((entry.path(), entry.file_type()?.is_dir()));
        }
    }
    entries.sort();
    Ok(entries)
}

pub(super) fn is_named_as_certificate(path: &Path) -> bool {
    detect::unpacked_name(path).to_string_lossy().to_lowercase().ends_with(CERTIFICATE_SUFFIX)
}

fn content(path: &Path, options: &ReadOptions) -> Content {
    if is_named_as_certificate(path) { Content::Other } else { detect::content(path, options) }
}

/// A file name for each source's certificate. It holds a hash of the path as given, so names differ
/// between folders and stay the same between shards and runs.
pub(crate) fn certificate_names(sources: &[Source]) -> Vec<String> {
    let mut times_seen: HashMap<String, usize> = HashMap::default();
    let name = |source: &Source| {
        let (stem, identity) = match source {
            Source::File(path) | Source::Refused(path, _) => (
                path.file_stem().unwrap_or_default().to_string_lossy(),
                path.as_os_str().as_encoded_bytes(),
            ),
            Source::Regex(regex) => ("regex".into(), regex.as_bytes()),
        };
        let plain = |c: char| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' };
        let stem: String =
            stem.trim_start_matches(['.', '-']).chars().take(100).map(plain).collect();
        let name = format!(
            "{}-{}",
            if stem.is_empty() { "instance" } else { &stem },
            hex(&Sha256::digest(identity)[..6])
        );
        match *times_seen.entry(name.clone()).and_modify(|times| *times += 1).or_insert(1) {
            1 => format!("{name}{CERTIFICATE_SUFFIX}"),
            times => format!("{name}-{times}{CERTIFICATE_SUFFIX}"),
        }
    };
    sources.iter().map(name).collect()
}

/// One of `count` disjoint shares of a batch, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Instances are dealt out in turn, which spreads neighbours of like difficulty.
    pub(crate) fn holds(self, place: usize) -> bool {
        place % self.count == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('/')
            .and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        let shard = parts.filter(|&(number, count)| (1..=count).contains(&number));
        shard
            .map(|(number, count)| Shard { number, count })
            .ok_or("a shard is I/N with I from 1 to N, such as 2/8")
    }
}
