//! Random actions against node. Plain ones are exact and quiet. Of the others the true outcome is
//! never lost, and any further one comes with a warning.

use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::common::reading::Told;
use crate::common::reading::{names_a_cause, nfa, read_events};
use crate::common::{is_exhaustive, run};
use crate::machines::explorer::Explored;

/// Each variable with its first value.
const VARIABLES: [(&str, &str); 5] =
    [("a", "1"), ("b", "2"), ("c", "0"), ("on", "true"), ("s", "'x'")];

/// Prints, for each program on its input, a guard that holds of its outcome alone. One that throws gets `null`.
const ORACLE: &str = "
const {setup, names, programs} = JSON.parse(require('fs').readFileSync(0, 'utf8'));
const spelled = value => typeof value == 'string' ? JSON.stringify(value) : String(value);
console.log(JSON.stringify(programs.map(program => {
  const scope = {log() {}, ask: () => 3};
  try { require('vm').runInNewContext(setup + program, scope, {timeout: 1000}); } catch { return null; }
  const plain = name => scope[name] === scope[name] && typeof scope[name] != 'object';
  return names.every(plain) ? names.map(name => `${name} === ${spelled(scope[name])}`).join(' && ') : null;
})));";

/// Patterns, in which `V` is a variable, `N` a number, `B` a condition, `T` a string and `S` a statement.
/// The first of each list has no part that can nest.
const NUMBERS: [&str; 12] = [
    "V",
    "2",
    "0",
    "V",
    "N + N",
    "N - N",
    "N * N",
    "(N) % 3",
    "(B ? N : N)",
    "(N || N)",
    "(N && N)",
    "-(N)",
];
const CONDITIONS: [&str; 10] =
    ["on", "N < N", "N >= N", "N == N", "N !== N", "!(B)", "(B && B)", "(B || B)", "s === T", "V"];
const STRINGS: [&str; 5] = ["s", "'a;b'", "\"// it's\"", "T + T", "T + (N)"];
const STATEMENTS: [&str; 18] = [
    "V++;",
    "--V;",
    "V = N;",
    "V += N;",
    "V -= N\n",
    "V *= N;",
    "on = B;",
    "s = T;",
    "log(N, T);",
    "if (B) { S }",
    "if (B)\n  V = N;",
    "if (B) { S S } else { S }",
    "if (B) V++\nelse if (B) V--\nelse { S }",
    "// V = 9; don't\n",
    "/* V = 9;\n V++ */",
    "{ S S }",
    "V = N, V = N;",
    "V = N\n  + 1;",
];

const STRANGE_NUMBERS: [&str; 13] = [
    "ask()",
    "N / 2",
    "Math.max(N, N)",
    "(V = N)",
    "(V++)",
    "(N | N)",
    "(N << 1)",
    "[N, N][1]",
    "s.length",
    "0x10",
    "010",
    "1e1",
    "(N, N)",
];
const STRANGE_STATEMENTS: [&str; 19] = [
    "for (let i = 0; i < 2; i++) { S }",
    "for (let i = 0; i < 2; i++)\n V++;",
    "while (false)\n V = 7;",
    "do { S } while (false);",
    "[a, b] = [b, a];",
    "V ||= N;",
    "V **= 2;",
    "V = V = N;",
    "log(V++);",
    "B && V++;",
    "switch (N) { case 1: S break; default: S }",
    "try { S } finally { S }",
    "function f() { V = 8; }\n S f();",
    "function g() { S }",
    "(() => { S })();",
    "{ let a = 7; a++; }",
    "[1, 2].forEach(x => { V += x });",
    "s = `${V++};`;",
    "on = /a;'/.test(s);",
];

struct Generator {
    rng: Rng,
    /// Whether it also writes what kesu's grammar lacks.
    is_strange: bool,
}

impl Generator {
    fn expand(&mut self, pattern: &str, depth: usize) -> String {
        pattern.chars().map(|part| self.part(part, depth)).collect()
    }

    fn part(&mut self, part: char, depth: usize) -> String {
        let is_strange = self.is_strange && self.rng.usize(..5) == 0;
        let patterns: &[&str] = match part {
            'V' => &["a", "b", "c"],
            'N' if is_strange => &STRANGE_NUMBERS,
            'N' => &NUMBERS,
            'B' => &CONDITIONS,
            'T' => &STRINGS,
            'S' if is_strange => &STRANGE_STATEMENTS,
            'S' => &STATEMENTS,
            _ => return part.to_string(),
        };
        match depth {
            0 if part != 'V' => {
                let simplest = match part {
                    'N' => NUMBERS[self.rng.usize(..3)],
                    'B' => CONDITIONS[0],
                    'T' => STRINGS[0],
                    _ => STATEMENTS[0],
                };
                self.expand(simplest, 0)
            }
            _ => {
                let pattern = patterns[self.rng.usize(..patterns.len())];
                self.expand(pattern, depth.saturating_sub(1))
            }
        }
    }
}

fn setup() -> String {
    VARIABLES.iter().map(|(name, value)| format!("{name} = {value};")).join(" ")
}

/// In both machines `run` runs the program. Then `right` is possible after the true outcome, and `wrong` after any other.
fn scxml(program: &str, outcome: &str) -> String {
    let escaped =
        |code: &str| code.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let data = VARIABLES
        .iter()
        .map(|(name, value)| format!(r#"<data id="{name}" expr="{value}"/>"#))
        .join("");
    let (program, outcome) = (escaped(program), escaped(outcome));
    format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" datamodel="ecmascript"><datamodel>{data}</datamodel>
        <state id="p"><transition event="run" target="q"><script>{program}</script></transition></state>
        <state id="q"><transition event="right" cond="{outcome}"/><transition event="wrong" cond="!({outcome})"/></state></scxml>"#
    )
}

fn graphwalker(program: &str, outcome: &str) -> String {
    let check = |name: &str, guard: &str| json!({"id": name, "name": name, "sourceVertexId": "q", "targetVertexId": "q", "guard": guard});
    let edges = [
        json!({"id": "run", "name": "run", "sourceVertexId": "p", "targetVertexId": "q", "actions": [program]}),
        check("right", outcome),
        check("wrong", &format!("!({outcome})")),
    ];
    let vertices = ["p", "q"].map(|name| json!({"id": name, "name": name}));
    json!({"models": [{"name": "M", "startElementId": "p", "actions": [setup()], "vertices": vertices, "edges": edges}]}).to_string()
}

/// Random programs that node runs without an error, each with the guard of its outcome.
fn programs(is_strange: bool) -> Vec<(String, String)> {
    let mut generator = Generator { rng: Rng::with_seed(1), is_strange };
    let count = if is_exhaustive() { 20_000 } else { 1500 };
    let programs = (0..count).map(|_| generator.expand("S S S", 3)).collect_vec();
    let input =
        json!({"setup": setup(), "names": VARIABLES.map(|(name, _)| name), "programs": programs});
    let outcomes: Value =
        run(Command::new("node").args(["-e", ORACLE]), input.to_string().as_bytes())
            .exits(0)
            .report();
    let paired = programs.into_iter().zip(outcomes.as_array().unwrap());
    let kept = paired
        .filter_map(|(program, outcome)| Some((program, outcome.as_str()?.to_owned())))
        .collect_vec();
    assert!(2 * kept.len() > count);
    kept
}

/// What is wrong with how kesu follows a program, if anything.
fn fault(text: &str, must_be_exact: bool) -> Option<String> {
    let Told { instance, messages } = match read_events(text) {
        Ok(told) => told,
        Err(error) => return Some(format!("refused: {error}")),
    };
    let machine = Explored::new(&nfa(&instance));
    let cause = messages.iter().find(|warning| names_a_cause(warning));
    match (machine.accepts(["run", "right"]), machine.accepts(["run", "wrong"]), cause) {
        (false, ..) => Some(format!("the true outcome is lost: {cause:?}")),
        (_, true, _) if instance.assumed().is_empty() => {
            Some("another outcome, with no doubt".to_owned())
        }
        (.., Some(cause)) if must_be_exact => Some(format!("not quiet: {cause}")),
        _ => None,
    }
}

fn compare(is_strange: bool) {
    let mut faults = Vec::new();
    for (program, outcome) in programs(is_strange) {
        let found = [scxml, graphwalker]
            .into_iter()
            .find_map(|machine| fault(&machine(&program, &outcome), !is_strange));
        faults.extend(found.map(|fault| format!("{program:?} gives {outcome}: {fault}")));
    }
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.iter().take(20).join("\n"));
}

#[test]
#[ignore = "needs node"]
fn plain_programs_are_exact_and_quiet() {
    compare(false);
}

#[test]
#[ignore = "needs node"]
fn no_other_program_loses_its_outcome_or_gains_one_in_silence() {
    compare(true);
}
