//! What one would run without kesu's engines. Each prints its answer as kesu's JSON report does.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;

use serde::Deserialize;

pub fn run(name: &str, file: &str) {
    let file = File::open(file).expect("an input file");
    if name == "varisat" {
        let mut solver = varisat::Solver::new();
        solver.add_dimacs_cnf(file).expect("a formula");
        println!(r#"{{"answer": {}}}"#, solver.solve().expect("an answer"));
    } else {
        let instance: Instance =
            serde_json::from_reader(std::io::BufReader::new(file)).expect("a generated instance");
        println!(r#"{{"max": {}}}"#, papers_table(&instance.nfa));
    }
}

#[derive(Deserialize)]
struct Instance {
    nfa: Nfa,
}

/// A generated automaton: states are numbered in topological order, and every cycle is a loop.
#[derive(Deserialize)]
struct Nfa {
    initial: Vec<usize>,
    #[serde(rename = "final")]
    finals: Vec<usize>,
    transitions: Vec<(usize, String, usize)>,
}

/// The paper's table as printed, with the maximum in its recurrence: an integer for each state and rest.
fn papers_table(nfa: &Nfa) -> i32 {
    let letters: BTreeSet<&str> =
        nfa.transitions.iter().map(|transition| transition.1.as_str()).collect();
    let bit: HashMap<&str, usize> =
        letters.iter().enumerate().map(|(place, &letter)| (letter, 1 << place)).collect();
    let everything = (1 << letters.len()) - 1;
    let states = nfa.finals.iter().max().expect("a final state") + 1;
    let mut loops = vec![0; states];
    for (state, letter, _) in nfa.transitions.iter().filter(|(from, _, to)| from == to) {
        loops[*state] |= bit[letter.as_str()];
    }

    let mut table = vec![vec![-1; everything]; states];
    nfa.initial.iter().for_each(|&state| table[state][loops[state]] = 0);
    let mut steps: Vec<_> = nfa.transitions.iter().filter(|(from, _, to)| from != to).collect();
    steps.sort_by_key(|step| step.2);
    for (from, letter, to) in steps {
        let read = bit[letter.as_str()] | loops[*to];
        let (before, after) = table.split_at_mut(*to);
        for (rest, &arches) in before[*from].iter().enumerate().filter(|&(_, &arches)| arches >= 0)
        {
            let (rest, arches) = if rest | read == everything {
                (loops[*to], arches + 1)
            } else {
                (rest | read, arches)
            };
            after[0][rest] = after[0][rest].max(arches);
        }
    }
    nfa.finals.iter().flat_map(|&state| &table[state]).copied().max().unwrap_or(-1)
}
