//! The JSON Schema accepts what the reader accepts.

use std::collections::BTreeSet;
use std::fs;

use kesu::{Instance, ReadOptions};
use serde_json::{Value, json};

use crate::common::{files, project};

fn load(path: &std::path::Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn read(instance: &Value) -> Result<Instance, kesu::InputError> {
    Instance::from_bytes("a.json", instance.to_string().as_bytes(), &ReadOptions::default())
}

#[test]
fn the_schema_and_the_reader_agree() {
    let schema = load(&project("docs/instance.schema.json"));
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:instance", schema.clone()).unwrap();
    let compiled = compiler.compile("urn:instance", &mut schemas).unwrap();
    let is_valid = |instance: &Value| schemas.validate(instance, compiled).is_ok();
    let fixtures =
        files(&project("fixtures")).into_iter().filter(|path| path.extension().unwrap() == "json");
    fixtures.for_each(|path| assert!(is_valid(&load(&path)), "{}", path.display()));

    let nfa = json!({"initial": 0, "final": [], "transitions": []});
    let scalars = [
        json!(null),
        json!(true),
        json!(0),
        json!(-1),
        json!(1.5),
        json!(u64::MAX),
        json!(""),
        json!("ε"),
        json!({}),
    ];
    let words = ["a", "forall", "exists", "bytes", "formal", "textbook", "unbounded", "empty"]
        .map(|word| json!(word));
    let singles: Vec<Value> = scalars.into_iter().chain(words).collect();
    let lists = singles.iter().flat_map(|it| {
        [json!([it]), json!([[it, "a", 0]]), json!([[0, it, 0]]), json!([[0, "a", it]])]
    });
    let values: Vec<Value> = singles
        .iter()
        .cloned()
        .chain(lists)
        .chain([json!([]), json!([[0, 0]]), json!([[0, 0, 0, 0]]), nfa.clone()])
        .collect();

    let keys = schema["properties"].as_object().unwrap().keys().map(|key| format!("/{key}"));
    let pointers = keys.chain(
        ["/other", "/nfa/initial", "/nfa/final", "/nfa/transitions", "/nfa/other"]
            .map(String::from),
    );
    let bases = [
        json!({}),
        json!({"nfa": nfa}),
        json!({"nfa": nfa, "k": 1}),
        json!({"nfa": nfa, "expect": 1}),
        json!({"regex": "ε"}),
    ];
    for (pointer, base, value) in itertools::iproduct!(pointers, &bases, &values) {
        let mut instance = base.clone();
        *pointer.split('/').skip(1).fold(&mut instance, |value, key| &mut value[key]) =
            value.clone();
        // A schema cannot know which letters the automaton has, or what is in doubt.
        let is_read = read(&instance).map_or_else(
            |it| it.to_string().contains("`only` names") || !it.doubts().is_empty(),
            |_| true,
        );
        assert_eq!(is_valid(&instance), is_read, "{instance}");
    }

    // The reader lists its keys when it meets an unknown one.
    let message = read(&json!({"other": 1})).unwrap_err().to_string();
    let known: BTreeSet<&str> = message.split('`').skip(3).step_by(2).collect();
    itertools::assert_equal(known, schema["properties"].as_object().unwrap().keys());
}
