//! Finding words by local search, in covers of many shapes, and the cross-check of a formula.

use itertools::Itertools;
use kesu::{Answer, EngineName, EngineStatus, Instance, Options, ReadOptions, Status, Syntax};
use serde_json::{Value, json};

use crate::common::Stream::Stderr;
use crate::common::{Scratch, dimacs, pigeons, read};

const ELEMENTS: usize = 60;
const SET_SIZE: usize = 5;
const BUDGET: usize = ELEMENTS / SET_SIZE + 1;

/// Random sets, among which some are planted that cover everything with one to spare.
fn sets() -> Vec<Vec<String>> {
    let (rng, mut elements) = (&mut fastrand::Rng::with_seed(5), (0..ELEMENTS).collect_vec());
    rng.shuffle(&mut elements);
    let mut sets = elements.chunks(SET_SIZE).map(<[usize]>::to_vec).collect_vec();
    sets.extend((0..70).map(|_| rng.choose_multiple(0..ELEMENTS, SET_SIZE)));
    rng.shuffle(&mut sets);
    sets.iter().map(|set| set.iter().map(|element| format!("<e{element}>")).collect()).collect()
}

fn found_by_swaps(json: &Value) -> kesu::Report {
    let mut options = Options::default();
    (options.require, options.cross_check) = (vec![EngineName::Swaps], Default::default());
    let report = kesu::verify(&read(json, &ReadOptions::default()), &options);
    let swaps = report.engines.iter().find(|engine| engine.name == EngineName::Swaps).unwrap();
    assert_eq!((report.status, swaps.status), (Status::Verified, EngineStatus::Agreed));
    assert_eq!(report.answer, Some(Answer::Holds(true)));
    report
}

#[test]
fn swaps_finds_a_cover_whatever_its_shape() {
    let sets = sets();
    let words = sets.iter().map(|set| set.concat()).join("|");
    let loops = sets.iter().map(|set| format!("({})*", set.join("|"))).join("|");
    for (regex, k) in [
        (format!("({words}){{{BUDGET}}}"), 1),
        (format!("({words}){{{}}}", 2 * BUDGET), 2),
        (format!("({words}){{0,{BUDGET}}}"), 1),
        (format!("({loops}){{{BUDGET}}}"), 1),
        (format!("<e1><e2>|({words}){{3}}(({words}){{{}}}|<e3>)", BUDGET - 3), 1),
    ] {
        found_by_swaps(&json!({"regex": regex, "k": k}));
    }
}

#[test]
fn swaps_finds_a_cover_where_each_set_is_taken_or_passed_over_in_turn() {
    let (sets, mut transitions) = (sets(), Vec::new());
    for ((place, set), taken) in sets.iter().enumerate().cartesian_product(0..=BUDGET) {
        let hub = |place: usize, taken: usize| format!("{place}/{taken}");
        transitions.push(json!([hub(place, taken), null, hub(place + 1, taken)]));
        let inner = (1..set.len()).map(|step| format!("{place}/{taken}.{step}"));
        let way = [hub(place, taken)].into_iter().chain(inner).chain([hub(place + 1, taken + 1)]);
        for ((from, to), letter) in way.tuple_windows().zip(set).filter(|_| taken < BUDGET) {
            transitions.push(json!([from, letter, to]));
        }
    }
    let finals = (0..=BUDGET).map(|taken| format!("{}/{taken}", sets.len())).collect_vec();
    let nfa = json!({"initial": "0/0", "final": finals, "transitions": transitions});
    found_by_swaps(&json!({"nfa": nfa, "k": 1}));
}

#[test]
fn swaps_satisfies_a_formula_and_always_in_the_same_way() {
    let rng = &mut fastrand::Rng::with_seed(6);
    let mut clause = || {
        let variables = rng.choose_multiple(1..=200, 3);
        variables.into_iter().map(|it| if rng.bool() { it } else { -it }).collect_vec()
    };
    let clauses = (0..750).map(|_| clause()).collect_vec();
    let solve = || {
        let output = Scratch::new().pipe(dimacs(&clauses), "solve - --engine swaps --json");
        output.exits(0).report()["assignment"].clone()
    };
    let assignment: Vec<i32> = serde_json::from_value(solve()).unwrap();
    assert!(clauses.iter().all(|clause| clause.iter().any(|it| assignment.contains(it))));
    assert_eq!(solve(), json!(assignment));
}

#[test]
fn direct_gets_the_cross_check_time_unless_it_is_required() {
    let direct = |flags: &str| {
        let report = Scratch::new().pipe(pigeons(6), &format!("verify - --json {flags}"));
        let engines = report.exits(0).report()["engines"].take();
        let mut engines = engines.as_array().unwrap().iter();
        engines.find(|engine| engine["name"] == "direct").unwrap()["status"].clone()
    };
    assert_eq!(direct("--cross-check 0"), "skipped");
    assert_eq!(direct("--cross-check 30 --require direct"), "agreed");
    assert_eq!(direct("--cross-check 0 --require direct"), "agreed");
    Scratch::new()
        .kesu("verify --regex ab --require direct")
        .exits(2)
        .says(Stderr, "DIMACS formula");
}

#[test]
fn prices_settles_a_long_repeat_that_lacks_one_letter() {
    let mut read = ReadOptions::default();
    read.syntax = Some(Syntax::Bytes);
    let instance = Instance::from_regex(r"^SEARCH\s+[^\n]{600}", &read).unwrap();
    let mut options = Options::default();
    options.engine = Some(EngineName::Prices);
    assert_eq!(kesu::solve(&instance, &options).answer, Some(crate::common::finite(1)));
}
