//! The syntax of Mermaid and PlantUML state diagrams, and finding them in a file.

use std::num::NonZeroUsize;

use itertools::Itertools;
use kesu::{Instance, ReadOptions};

use crate::common::Stream::Stderr;
use crate::common::reading::messages;
use crate::common::reading::{file, nfa, outline, refuses, refuses_files};
use crate::common::{Scratch, place_of_mark};

fn mermaid(body: &str) -> String {
    format!("stateDiagram-v2\n[*] --> A\n{body}\n")
}

fn plantuml(body: &str) -> String {
    format!("@startuml\n[*] --> A\n{body}\n@enduml\n")
}

/// Each body has just these transitions, and no warning.
#[track_caller]
fn draws(wrap: fn(&str) -> String, cases: &[(&str, &str)]) {
    for (body, expected) in cases {
        let instance = file("a", &wrap(body));
        assert_eq!((&*outline(&instance), instance.warnings()), (*expected, &[][..]), "{body}");
    }
}

#[track_caller]
fn refuses_bodies(wrap: fn(&str) -> String, cases: &[(&str, &str)]) {
    cases.iter().for_each(|(body, cause)| refuses_files("a", &[(&wrap(body), cause)]));
}

#[test]
fn mermaid_is_read_as_it_is_drawn() {
    draws(
        mermaid,
        &[
            ("A-->B:go\nB --> [*] : a: b;", "A go B; B a: b [*]"),
            ("A:::x --> B:::y : **up**<br/>and  _away_ #59; a_b_c", "A up and away ; a_b_c B"),
            ("A --> B : x %% y\n%% B --> A : no\n# nor\nB --> A %% z", "A x %% y B; B ε A"),
            ("A --> B : List<T> <b>of</b> 2 * 3", "A List<T> of 2 * 3 B"),
            ("A --> B : x\nnote left of A\n B --> A : no\nEND NOTE\nnote right of B : a", "A x B"),
            (
                "DIRECTION LR\nclassDef x fill:#f00;\nclass A x\nstyle A color:red\nA --> B : x",
                "A x B",
            ),
            ("accTitle: A --> C\naccDescr {\nA --> D\n}\nA : text\nA --> B : x", "A x B"),
            (
                "%%{init: {\n\"a\": 1}}%%\nhide empty description\nA --> stateful : x",
                "A x stateful",
            ),
            ("state A\n{\n[*] --> B }\nA --> C : x", "B x C"),
            (
                "state \"Long\" as A {\n[*] --> B\nB --> C : x\n}\nstate D {\nC\n}\nA --> D : y",
                "B x C; B y D",
            ),
            ("state c <<choice>>\nA --> c : x\nc --> A : [no]", "A x c; c [no] A"),
        ],
    );
    let titled = "\n---\ntitle: A --> B\n---\n%% a\nSTATEDIAGRAM\n\t[*] --> A : x";
    assert_eq!(outline(&file("a", titled)), "[*] start x A");
}

#[test]
fn mermaid_errors_have_a_place_and_a_cause() {
    refuses_bodies(
        mermaid,
        &[
            ("A ‸-> B", "`-->`"),
            ("log‸-in --> B", "cannot hold `-`"),
            ("A --> B ‸--> C", "end of the line"),
            ("A -->‸", "a name"),
            ("state A ‸{", "never closed"),
            ("‸}", "a statement"),
            ("state Wide ‸open {\n}", "`{`"),
            ("‸note left of A\nA --> B", "end note"),
            ("‸class --> B", "keyword"),
            ("‸A --> B : set direction LR", "direction"),
            (
                &("state A {\n".repeat(1000) + "state ‸A {\n" + &"state A {\n".repeat(100_000)),
                "nesting limit",
            ),
        ],
    );
    refuses_files("a", &[("‸flowchart TD\nA --> B", "`flowchart`")]);
    refuses_files("a.mmd", &[("‸pie\n\"a\": 1", "`pie`")]);
}

#[test]
fn plantuml_is_read_as_it_is_drawn() {
    draws(
        plantuml,
        &[
            ("A -> B:go\nA <-left- B : back\nB -[#red,dashed]u-> [*]", "A go B; B back A; B ε [*]"),
            ("A x-->o B : <color:red>**up**</color>\\n//and//  ~**a <U+00E9>", "A up and **a é B"),
            ("A -> B : http://a [[http://b see]] a--b", "A http://a see a--b B"),
            ("' A -> C\n/' A -> D\nA -> E '/ A -> B : x /' y '/\nA -[hidden]-> F", "A x B"),
            ("A -> B : one \\\n  two", "A one two B"),
            (
                "note left of A #red;line:blue\nA -> C\nend note\nnote \"n\" as N\nA -> N\nA -> B : x",
                "A x B",
            ),
            (
                "title\nA -> C\nend title\ntitle A\nlegend top left\nA -> D\nendlegend\nA -> title : x",
                "A x title",
            ),
            (
                "skinparam state {\nA -> C\n}\n<style>\nA -> D\n</style>\n!theme a\nhide empty description\nA -> B : x",
                "A x B",
            ),
            (
                "state \"L\" as A <<big>> #red {\n[*] -> B\nB : text\n}\nstate C as \"M\" : text\nA -> C : x",
                "B x C",
            ),
            (
                "A -> B : x\nstate A begin\nstate B\nend state\nA -> C : y",
                "A x B; A y C; B x B; B y C",
            ),
            ("state P.Q\nstate R.Q\nA -> P.Q : x\nA -> R.Q : y", "A x Q; A y R.Q"),
            (
                "state A {\nstate s <<start>>\nstate e <<end>>\ns -> B\nB -> e : x\n}\nA -> C",
                "B x e; e ε C",
            ),
        ],
    );
}

#[test]
fn plantuml_errors_have_a_place_and_a_cause() {
    refuses_bodies(
        plantuml,
        &[
            ("A ‸..> B", "an arrow"),
            ("A --> B ‸go", "`:`"),
            ("what ‸is this", "an arrow"),
            ("‸remove A", "removing"),
            ("‸state A {", "never closed"),
            ("‸note left of A\nA --> B", "end note"),
            ("‸/' A --> B", "never closed"),
        ],
    );
    refuses_files(
        "a",
        &[
            ("‸@startuml\n[*] --> A\nA --> B : x", "cut short"),
            ("‸@startuml\nA -> B : hello\n@enduml", "sequence"),
            ("‸@startuml\nclass A\nA --> B\n@enduml", "class"),
            ("‸@startuml\nstart\n:work;\nstop\n@enduml", "activity"),
            ("‸@startmindmap\n* a\n@endmindmap", "`@startmindmap`"),
        ],
    );
}

#[test]
fn text_that_the_tool_treats_otherwise_gets_a_warning() {
    for (marked, words) in [
        (mermaid("A --> B : save‸; then quit"), "`#59;`"),
        (mermaid("A --> B ‸go"), "needs a `:`"),
        (plantuml("‸!include other.iuml"), "`!include`"),
        (plantuml("!procedure $e($a)\nA -> $a\n!endprocedure\n‸$e(B)"), "`$e`"),
    ] {
        let (line, column) = place_of_mark(&marked);
        let place = format!("line {line}, column {column}: ");
        let found = messages("a", &marked.replace('‸', ""));
        let fits = |warning: &String| warning.contains(&place) && warning.contains(words);
        assert!(found.iter().any(fits), "{marked}: {found:?}");
    }
}

const DOCUMENT: &str = "<h1>Design</h1>

```mermaid
sequenceDiagram
```

> ```mermaid
> stateDiagram-v2
> [*] --> A
> A --> B : one
> ```

````text
```mermaid
stateDiagram-v2
```
````

1. Two more:

   ~~~{plantuml}
   @startuml
   [*] --> A
   A --> B : two
   @enduml
   @startuml
   [*] --> A
   A ‸=> B
   @enduml
   ~~~
";

#[test]
fn a_document_gives_the_diagram_that_is_named() {
    let read = |number, text: &str| {
        let mut options = ReadOptions::default();
        options.diagram = NonZeroUsize::new(number);
        Instance::from_bytes("a.md", text.as_bytes(), &options)
    };
    let outlines = [1, 2].map(|number| outline(&read(number, DOCUMENT).unwrap()));
    assert_eq!(outlines, ["A one B", "A two B"]);
    refuses(|text| read(3, text), &[(DOCUMENT, "an arrow")]);
    for number in [0, 4] {
        let error = read(number, DOCUMENT).unwrap_err().to_string();
        assert!(
            error.ends_with("`--diagram N`: 1 at line 8, 2 at line 22, 3 at line 26"),
            "{error}"
        );
    }
    refuses_files("a.md", &[("‸# Nothing here", "no ```mermaid")]);
    let wrapped = format!("```mermaid\n{}```", mermaid("A --> B : x"));
    assert_eq!(["a.mmd", "a"].map(|name| outline(&file(name, &wrapped))), ["A x B"; 2]);
}

#[test]
fn a_chart_reads_the_same_however_it_is_saved() {
    let body = "state A {\n  [*] --> B\n  B --> C : café au lait\n}\nA --> [*] : x";
    for text in [mermaid(body), plantuml(body), format!("# A\n```mermaid\n{}```", mermaid(body))] {
        let read = |bytes: &[u8]| Instance::from_bytes("a", bytes, &ReadOptions::default());
        let utf16 =
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
        let respelled =
            [("\n", "\r\n"), ("\n", "\r"), ("\n", " \n\n"), ("  ", "\t"), (" -", "\u{a0}-")];
        for bytes in respelled.map(|(a, b)| text.replace(a, b).into_bytes()).iter().chain([&utf16])
        {
            assert_eq!(nfa(&read(bytes).unwrap()), nfa(&file("a", &text)));
        }
        let latin1 = text.chars().map(|c| c as u8).collect_vec();
        assert!(read(&latin1).unwrap_err().to_string().contains("not UTF-8"));
    }
}

#[test]
fn other_tools_machines_are_refused_by_name() {
    for (name, text, format) in [
        ("a.json", r#"{"initial": "a", "states": {"a": {"on": {"GO": "a"}}}}"#, "XState"),
        ("a.ts", "export const door = createMachine({ initial: 'a' });", "XState"),
        ("a.kiss2", ".i 1\n.o 1\n.r a\n0 a b 1\n", "KISS2"),
        ("a", "from,event,to\nshut,open,ajar\n", "CSV"),
    ] {
        Scratch::new()
            .write(name, text)
            .kesu(&format!("verify {name}"))
            .exits(2)
            .says(Stderr, format);
    }
}
