//! The import rule: an auditor need read only `model`, `certificate` and `input`.

use std::fs;

use regex::Regex;

use crate::common::{files, project};

const LAYERS: [&str; 6] = ["model", "certificate", "input", "solve", "verify", "cli"];

/// Each source file of a layer, and its code without comments.
fn sources(layer: &str) -> impl Iterator<Item = (String, String)> {
    files(&project("src").join(layer)).into_iter().map(|path| {
        let text = fs::read_to_string(&path).unwrap();
        let code = text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect::<Vec<_>>()
            .join("\n");
        (path.display().to_string(), code)
    })
}

#[test]
fn a_folder_imports_only_those_before_it() {
    let import = Regex::new(r"\bcrate::(\w*)|super::super").unwrap();
    for (place, layer) in LAYERS.iter().enumerate() {
        for (path, code) in sources(layer) {
            for found in import.captures_iter(&code) {
                assert!(
                    found.get(1).is_some_and(|name| LAYERS[..=place].contains(&name.as_str())),
                    "{path} uses {}",
                    &found[0]
                );
            }
        }
    }
}

#[test]
fn trusted_code_has_no_solver_and_no_unsafe() {
    let forbidden = Regex::new(r"varisat|rayon|\bunsafe\b").unwrap();
    for (path, code) in LAYERS[..3].iter().flat_map(|layer| sources(layer)) {
        assert!(!forbidden.is_match(&code), "{path}");
    }
}

#[test]
fn engines_share_only_the_formats_with_the_checker() {
    let import = Regex::new(r"crate::certificate::(\w+)").unwrap();
    for (path, code) in sources("solve") {
        for found in import.captures_iter(&code) {
            let is_format = ["format", "bits", "claim", "TABLE_SETS"].contains(&&found[1]);
            assert!(
                is_format || path.contains("sat") && ["blocks", "encoding"].contains(&&found[1]),
                "{path} uses {}",
                &found[0]
            );
        }
    }
}
