//! Runs every `console` block of the README and the docs, and compares what it prints.
//!
//! A line after `$ ` is a command, and the lines up to the next are its output. A page's commands
//! share one folder, which starts with copies of `fixtures/` and `certs/`. After them, each step of a
//! CI job on the page that runs kesu must succeed.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::common::{KESU, Scratch, files, project, run};

/// The commands of a page, each with its output.
fn transcript(page: &str) -> Vec<(String, String)> {
    let mut steps: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        let mut lines = block.lines().take_while(|&line| line != "```");
        while let Some(line) = lines.next() {
            let Some(command) = line.strip_prefix("$ ") else {
                steps.last_mut().unwrap().1 += &format!("{line}\n");
                continue;
            };
            let mut command = format!("{command}\n");
            if command.contains("<<'EOF'") {
                command.extend(
                    lines
                        .by_ref()
                        .take_while(|&line| line != "EOF")
                        .chain(["EOF"])
                        .map(|line| format!("{line}\n")),
                );
            }
            steps.push((command, String::new()));
        }
    }
    let jobs = page.lines().filter_map(|line| line.trim().strip_prefix("- run: kesu "));
    steps.extend(jobs.map(|it| (format!("kesu {it} > /dev/null; echo $?"), "0\n".to_owned())));
    steps
}

#[test]
fn the_docs_show_what_the_commands_print() {
    assert!(run_pages(false) > 20);
}

#[test]
#[ignore = "needs Python"]
fn so_do_those_with_an_outside_python() {
    assert!(run_pages(true) > 5);
}

/// Runs the pages that call Python, or the others. Returns how many commands that was.
fn run_pages(with_python: bool) -> usize {
    let search_path = format!(
        "{}:{}",
        Path::new(KESU).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut commands_run = 0;
    for page in files(&project("docs"))
        .into_iter()
        .chain([project("README.md")])
        .filter(|page| page.extension().is_some_and(|it| it == "md"))
    {
        let scratch = Scratch::new();
        for file in ["fixtures", "certs"].into_iter().flat_map(|folder| files(&project(folder))) {
            scratch.write(file.strip_prefix(project("")).unwrap(), fs::read(&file).unwrap());
        }
        // The CI jobs name the proved checker, which needs Coq. `verdicts.rs` tests the real one.
        let stand_in = "tools/kesu/proofs/kesu-audit";
        scratch.write(stand_in, "#!/bin/sh\nexec kesu check \"$@\"\n");
        fs::set_permissions(scratch.path(stand_in), fs::Permissions::from_mode(0o755)).unwrap();
        let steps = transcript(&fs::read_to_string(&page).unwrap());
        let needs_python = steps.iter().any(|step| step.0.starts_with("python3"));
        for (command, shown) in steps.into_iter().filter(|_| needs_python == with_python) {
            let output = run(
                scratch
                    .command("sh")
                    .args(["-c", &format!("exec 2>&1\n{command}")])
                    .env("PATH", &search_path),
                b"",
            );
            assert_eq!(output.stdout, shown, "{}: {command}", page.display());
            commands_run += 1;
        }
    }
    commands_run
}

#[test]
fn links_between_pages_lead_somewhere() {
    let link = regex::Regex::new(r"\]\(([\w./-]+)(#[\w-]+)?\)").unwrap();
    for page in
        files(&project("docs")).into_iter().chain(["README.md", "CHANGELOG.md"].map(project))
    {
        for found in link.captures_iter(&fs::read_to_string(&page).unwrap_or_default()) {
            assert!(page.with_file_name(&found[1]).exists(), "{}: {}", page.display(), &found[1]);
        }
    }
}
