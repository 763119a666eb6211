//! The inputs of a run, and what all sections use.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use sha2::{Digest, Sha256};

use crate::measure::{Measure, kesu, median};

pub struct Context<'a> {
    pub scratch: &'a Path,
    folders: &'a [PathBuf],
    /// Commands in place of the baselines in `benches/peers`.
    pub cpsat: Option<&'a str>,
    pub postman: Option<&'a str>,
    pub highs: Option<&'a str>,
    /// An earlier release's binary.
    pub previous: Option<&'a Path>,
    /// The explicit automata that `nfa-bench.txt` lists by their hash, wherever they lie in the
    /// folders. For any that are missing, those with the lowest hashes stand in.
    pub automata: Vec<PathBuf>,
}

/// The size in bytes that divides small automata from large ones.
pub const LARGE: u64 = 500_000;

impl<'a> Context<'a> {
    pub fn new(scratch: &'a Path, folders: &'a [PathBuf]) -> Self {
        let mut context = Context {
            scratch,
            folders,
            cpsat: None,
            postman: None,
            highs: None,
            previous: None,
            automata: Vec::new(),
        };
        let listed = include_str!("../nfa-bench.txt");
        let rank = |file: PathBuf| {
            let text = fs::read_to_string(&file).ok()?;
            let section = text.lines().find(|line| line.starts_with('@'))?;
            let hash = Sha256::digest(&text)[..8].iter().map(|byte| format!("{byte:02x}")).join("");
            ["@NFA", "@NFA-explicit"]
                .contains(&section.trim())
                .then(|| (!listed.contains(&hash), hash, file))
        };
        let ranked = context.files("mata").into_iter().filter_map(rank).sorted();
        let distinct = ranked.dedup_by(|a, b| a.1 == b.1).take(listed.lines().count());
        context.automata = distinct.map(|ranked| ranked.2).collect();
        context
    }

    /// The files with this extension in the given folders and below.
    pub fn files(&self, extension: &str) -> Vec<PathBuf> {
        let (mut found, mut pending) = (Vec::new(), self.folders.to_vec());
        while let Some(path) = pending.pop() {
            match fs::read_dir(&path) {
                Ok(entries) => pending.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => found
                    .extend(path.extension().is_some_and(|own| own == extension).then_some(path)),
            }
        }
        found.sort();
        found
    }
}

pub fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn size(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

/// `kesu-audit`, if it is built.
pub fn proved_checker() -> Option<PathBuf> {
    Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("proofs/kesu-audit")).filter(|it| it.exists())
}

pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn solve(runs: usize, file: &Path) -> Measure {
    median(runs, kesu(&[&"solve", &"--json", &file])).expect("kesu runs")
}
