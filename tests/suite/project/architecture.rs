//! The import rules: an auditor need read only `model`, `reduction`, `certificate`, `machine` and `input`, and any
//! file can be understood after those that it imports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use regex::Regex;

use crate::common::{files, project};

const LAYERS: [&str; 17] = [
    "model",
    "reduction",
    "certificate",
    "machine",
    "input",
    "system",
    "harness",
    "graph",
    "engines",
    "solve",
    "verify",
    "shortest",
    "testing",
    "api",
    "batch",
    "difftest",
    "cli",
];

/// How many of the first layers a proof depends on.
const TRUSTED: usize = 5;

/// A module's path below the crate.
type Module = Vec<String>;

/// Each module of a layer, and its code without comments and unit tests.
fn sources(layer: &str) -> impl Iterator<Item = (Module, String)> {
    let (folder, file) = (project("src").join(layer), project(&format!("src/{layer}.rs")));
    let paths = if folder.is_dir() { files(&folder) } else { vec![file] };
    paths.into_iter().map(|path| {
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().take_while(|&line| line != "#[cfg(test)]");
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        let path = path.strip_prefix(project("src")).unwrap().with_extension("");
        let parts = path.iter().map(|part| part.to_str().unwrap().to_owned());
        (parts.filter(|part| part != "mod").collect(), code.join("\n"))
    })
}

/// For each module, the modules that it names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let code: BTreeMap<Module, String> = LAYERS.into_iter().flat_map(sources).collect();
    let path = Regex::new(r"\b(?:crate|super|self)(?:::\w+)*::(?:\{([^}]*)\}|(\w+))").unwrap();
    let named_by = |module: &Module| {
        let mut named = BTreeSet::new();
        for found in path.captures_iter(&code[module]) {
            let last = found.get(1).or(found.get(2)).unwrap();
            let stem = &code[module][found.get_match().start()..last.start()];
            for item in last.as_str().split(',').map(str::trim).filter(|item| !item.is_empty()) {
                let mut target = module.clone();
                for part in format!("{}{item}", stem.trim_end_matches('{')).split("::") {
                    match part {
                        "crate" => target.clear(),
                        "super" => drop(target.pop()),
                        "self" => {}
                        _ => target.push(part.to_owned()),
                    }
                }
                while !code.contains_key(&target) {
                    assert!(target.pop().is_some(), "{module:?} uses {}", &found[0]);
                }
                named.insert(target);
            }
        }
        named.remove(module);
        named
    };
    code.keys().map(|module| (module.clone(), named_by(module))).collect()
}

#[test]
fn a_folder_imports_only_those_before_it() {
    let rank = |module: &Module| LAYERS.iter().position(|&layer| layer == module[0]);
    for (module, named) in imports() {
        for other in named {
            assert!(rank(&other) <= rank(&module), "{module:?} uses {other:?}");
        }
    }
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let mut left = imports();
    assert!(left.values().map(BTreeSet::len).sum::<usize>() > 300);
    loop {
        let before = left.clone();
        let is_imported = |module: &Module| before.values().any(|named| named.contains(module));
        left.retain(|module, named| {
            is_imported(module) && named.iter().any(|other| before.contains_key(other))
        });
        if left.len() == before.len() {
            break;
        }
    }
    assert!(left.is_empty(), "there is a circle among {:?}", left.keys());
}

#[test]
fn trusted_code_has_no_solver_and_no_unsafe() {
    let forbidden = Regex::new(r"varisat|rayon|\bunsafe\b").unwrap();
    for (module, code) in LAYERS[..TRUSTED].iter().flat_map(|layer| sources(layer)) {
        assert!(!forbidden.is_match(&code), "{module:?}");
    }
}

#[test]
fn engines_share_only_the_formats_with_the_checker() {
    for (module, named) in imports() {
        let is_engine = ["graph", "engines"].contains(&module[0].as_str());
        for other in named.iter().filter(|other| is_engine && other[0] == "certificate") {
            let name = other.last().unwrap().as_str();
            let is_format =
                ["format", "bits", "shared_bits", "claim", "certificate"].contains(&name);
            let is_encoder =
                module[1] == "sat" && ["blocks", "clauses", "encoding"].contains(&name);
            assert!(is_format || is_encoder, "{module:?} uses {other:?}");
        }
    }
}
