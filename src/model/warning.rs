//! The one list of warnings: what is legal, but often means something else to the person who wrote it.
//!
//! Each says how kesu reads it, what else it may mean, and what to write for that.

use super::names::quoted;
use super::question::Question;

/// A regex notation, as far as advice depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Formal,
    Textbook,
    Bytes,
    Jflap,
}

/// What a symbol stands for in some other notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Union,
    Intersection,
    Complement,
    Concatenation,
    Repeat,
    EmptyWord,
    EmptyLanguage,
    Class,
}

impl Meaning {
    fn advice(self, notation: Notation) -> &'static str {
        use {Meaning::*, Notation::*};
        match (self, notation) {
            (Union, Jflap) => "for union write `+`",
            (Union, _) => "for union write `|`",
            (Intersection, _) => "there is no intersection, so for that give the product automaton",
            (Complement, _) => "there is no complement, so for that give an automaton",
            (Concatenation, _) => "for concatenation leave it out",
            (Repeat, Jflap) => "JFLAP's only repeat is `*`, and an optional x is `(x+!)`",
            (Repeat, _) => "for a repeat write `*` or `{1,}`",
            (EmptyWord, Jflap) => "for the empty word write `!`",
            (EmptyWord, Bytes) => "for the empty word write `()`",
            (EmptyWord, _) => "for the empty word write `ε` (U+03B5)",
            (EmptyLanguage, Jflap | Bytes) => "for the empty language leave that branch out",
            (EmptyLanguage, _) => "for the empty language write `∅` (U+2205)",
            (Class, Jflap) => "for a choice of letters write `(a+b+c)`",
            (Class, _) => "for a choice of letters list them, as in `[abc]`",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Warning {
    // Regexes.
    #[error(
        "`+` is read as one or more; if it is union, pass `--syntax textbook` or write `|`, and if not, state `--syntax formal`"
    )]
    PlusAsUnion,
    #[error("{} is read literally; {}", quoted(.0), .1.advice(*.2))]
    Symbol(String, Meaning, Notation),
    #[error(
        "this `+` repeats the repeat before it; elsewhere it makes that possessive, and for that leave it out, or else use parentheses"
    )]
    Possessive,
    #[error(
        "this `?` makes the repeat before it optional; elsewhere it makes that lazy, and for that leave it out, or else use parentheses"
    )]
    Lazy,
    #[error(
        "{} in a class is read as a set operation; many engines read its characters as letters, and for that escape them", quoted(.0)
    )]
    ClassOperator(String),
    #[error(
        "{} in a class is read as letters; for a set operation list the letters that remain", quoted(.0)
    )]
    NoClassOperator(String),
    #[error(
        "this `[` opens a class inside a class; many engines read it as a letter, and for that write `\\[`"
    )]
    NestedClass,
    #[error(
        "{} is read as a class of these very characters; the POSIX class is `[{}]`, with `--syntax bytes`", quoted(.0), .0
    )]
    BarePosixClass(String),
    #[error("`{0}` in a class is read as a letter; to separate letters, leave it out")]
    SeparatorInClass(char),
    #[error(
        "the first `/` and the closing {} are read as letters; if they delimit the regex, leave them out (a bytes regex takes flags as `(?i)`), and if not, write `\\/`", quoted(.0)
    )]
    Slashes(String),
    #[error(
        "`(?i)` folds only ASCII, so `{0}` matches only itself; for both cases write `({lower}|{upper})` outside `(?i)`", lower = .0.to_lowercase(), upper = .0.to_uppercase()
    )]
    Unfolded(char),
    #[error("white space is read as a letter, as JFLAP reads it; if it is only layout, remove it")]
    SpaceAsLetter,

    // Names.
    #[error(
        "the combining character U+{:04X} is read apart from the character before it; for one letter, write the composed character (Unicode NFC)", u32::from(*.0)
    )]
    Combining(char),

    #[error(
        "the {kind} {} and {} are read as two, but differ only in {difference}; if they are one, spell them alike",
        quoted(first),
        quoted(name)
    )]
    Twins { kind: &'static str, first: String, name: String, difference: &'static str },
    #[error("{} is read as a letter; if it is an empty move, {}", quoted(.0), .1)]
    EmptyAsLetter(String, &'static str),
    #[error("{} is read as one {unit}; if it is a list of several, {mend}", quoted(name))]
    ListAsOne { name: String, unit: &'static str, mend: &'static str },
    #[error(
        "{} is cut at every comma, also inside brackets or a pair; if a letter holds a comma, pass `--split ,` in place of `--labels list`, or write one transition for each letter", quoted(.0)
    )]
    CutInsideLetter(String),
    #[error("{} is read as one letter; if it is a class, write each of its letters apart", quoted(.0))]
    ClassAsLetter(String),
    #[error("{} is cut at its first `/`; if that is part of the input, spell it another way", quoted(.0))]
    FirstSlash(String),
    #[error(
        "{} is read as a state of its own, though it has no way in or no way out; if {} is meant, correct it", quoted(.0), quoted(.1)
    )]
    StateTypo(String, String),
    #[error(
        "there are transitions and final states, but the language is empty: {} {}; if that is a typo, correct it", .0, quoted(.1)
    )]
    NoWord(&'static str, String),

    // Drawings, by effect.
    #[error(
        "there are edges but no letters, so every k holds; to take each edge for a letter pass `--labels transitions`, or for each state `--labels states`"
    )]
    NoLabels,
    #[error(
        "no run reaches {count} {} from a start: {first}; if runs start elsewhere pass `--initial STATE`, and if a node stands for every state pass `--any STATE`", if *count == 1 { "edge" } else { "edges" }
    )]
    Unreached { count: usize, first: String },
    #[error(
        "no final state lies ahead of {lost}, so no accepted word holds that; runs may stop only in {finals}, and if they may stop anywhere pass `--all-final`"
    )]
    LostLetters { lost: String, finals: String },
    #[error(
        "the cluster {} acts as a state, but is read as a mere frame; for nested states, export the machine as a Mermaid or PlantUML chart", quoted(.0)
    )]
    ClusterAsState(String),
    #[error(
        "these descriptions of states are passed over: {0}; if those are internal transitions, pass `--internal`"
    )]
    InternalPassedOver(String),
    #[error(
        "{labels} leave one state with no guard, and become the one letter {}; if they are different events, pass `--labels pairs` or `--labels transitions`",
        quoted(letter)
    )]
    MergedLetters { letter: String, labels: String },
    #[error(
        "{} is used in both {} and {}, but names are global, so it is one state; for two, name them apart, as in `state \"Idle\" as Idle2`",
        quoted(state),
        quoted(first),
        quoted(second)
    )]
    SharedName { state: String, first: String, second: String },
    #[error(
        "{} is shown as `{}`, but is read as a plain state and not as history; for history, lead the edges to `COMPOSITE[{}]` in its place", quoted(.0), .1, .1
    )]
    FalseHistory(String, String),
    #[error(
        "Mermaid ends the text at this `;`, and takes what follows for states; to keep it, write `#59;`"
    )]
    Semicolon,
    #[error(
        "{} is read as another statement on this line; a name cannot hold a space, and a label needs a `:` before it", quoted(.0)
    )]
    SecondStatement(String),
    #[error(
        "{} is passed over, and any edges that it would add or remove stay as they are; to have it done, pass the output of `plantuml -preproc`", quoted(.0)
    )]
    Preprocessor(String),

    // Machines with data.
    #[error(
        "{} is assigned and tested, but not followed, so a run may be one that cannot happen; pass `--var {}={}`, changed to its real first value, or `--free {}` if test code sets it", quoted(.0), .0, .1, .0
    )]
    Unfollowed(String, &'static str),
    #[error(
        "{} is tested, but what this assigns to it cannot be worked out, so a run may be one that cannot happen; write it with `+ - * %` alone, or pass `--free {}`", quoted(.0), .0
    )]
    Unfollowable(String),
    #[error("no run can take {count} {}: {first}{advice}", if *count == 1 { "edge" } else { "edges" })]
    NeverTaken { count: usize, first: String, advice: String },
    #[error(
        "`{0}{1}` is read as a label, so a run may go this way whatever the data; for a guard write `[{1}]`"
    )]
    BareCondition(&'static str, String),
    #[error(
        "this edge out of the choice {} has no guard, so a run may take it even where another guard holds; if it is the default, label it `[else]`", quoted(.0)
    )]
    BareDefault(String),
    #[error(
        "{} is not understood, so {} becomes unknown, and a run may be one that cannot happen; write it with plain assignments and `if`, or pass `--free {name}`",
        quoted(code),
        quoted(name)
    )]
    NotUnderstood { code: String, name: String },
    #[error(
        "kesu cannot work out the guard {}, and it names nothing that a test could arrange, so a run may be one that cannot happen; use only variables, `+ - * %`, and comparisons of two values of one type", quoted(.0)
    )]
    GuardBeyond(String),
    #[error(
        "the guard {} reads {} where that has no known value, so a run may be one that cannot happen; assign it first, or pass `--free {name}` if test code sets it",
        quoted(guard),
        quoted(name)
    )]
    NoValue { guard: String, name: String },
    #[error(
        "{} is not followed, but is spelled nearly like the variable {}; if that is meant, correct it, and otherwise pass `--free {typed}`",
        quoted(typed),
        quoted(meant)
    )]
    NameSlip { typed: String, meant: String },
    #[error(
        "{} seems to grow without end, so runs that take it out of {low}..{high} are left out; to choose the range yourself, pass one such as {flag}",
        quoted(name)
    )]
    Endless { name: String, low: i64, high: i64, flag: String },
    #[error(
        "the delay of this <send> is not followed, so a test may send {} wherever a transition takes it; if your tests do that, pass `--events {}`", quoted(.0), .0
    )]
    DelayedSend(String),
    #[error(
        "kesu cannot tell whether {0} raises `error.execution`, so a run may go either way; declare each name in <datamodel>, and use only plain expressions"
    )]
    MayFail(String),
    #[error(
        "the datamodel {} has rules of its own, so its variables are unknown to kesu; use `ecmascript`, or name those that JavaScript would treat alike with `--var`", quoted(.0)
    )]
    OtherDatamodel(String),
    #[error("kesu passes over {what}, so {effect}")]
    PassedOver { what: String, effect: &'static str },
    #[error(
        "GraphWalker runs all of {} among the global variables, since it has `global.`, so its other names are unknown; put those in an action or a guard without `global.`", quoted(.0)
    )]
    MixedScopes(String),
    #[error(
        "a run may move back and forth between the vertices of the shared state {}, which runs their actions more often than GraphWalker may; move the actions to edges", quoted(.0)
    )]
    SharedActions(String),
    #[error(
        "{} is read as an event of its own, apart from {}; if the number only orders the transitions, leave it out and give them guards", quoted(.0), quoted(.1)
    )]
    NumberedEvent(String, String),
    #[error(
        "the first branch of the fork {} to reach the end ends the others too; to wait for all, lead them to a join", quoted(.0)
    )]
    EndWithoutJoin(String),
    #[error("kesu passes over {0}; if that matters, write it with plain assignments and guards")]
    NotRun(String),

    // One format each.
    #[error("the key {} is not known and was ignored", quoted(.0))]
    UnknownMataKey(String),
    #[error("`{0}` is read as the name of a state; for the constant write `\\{0}`")]
    BareConstant(String),
    #[error(
        "`%Initial` is read as every state but those named, though Mata's own loader takes those named; to be sure, list the initial states"
    )]
    NegatedInitial,
    #[error(
        "{} is read as one variable; formulas have only `!`, `&`, `|`, `\\true` and `\\false`, and no empty move, and if it is a variable, quote it", quoted(.0)
    )]
    OddVariable(String),
    #[error("there is no `{0}` line, so the language is empty")]
    MissingMataKey(&'static str),
    #[error("the label {} is read as JFLAP reads it: {}", quoted(.0), .1)]
    JflapLabel(String, &'static str),
    #[error("no state is initial, so the language is empty")]
    NoInitialState,
    #[error("several states are initial and all are used, though JFLAP allows one")]
    SeveralInitialStates,
    #[error(
        "attributes after a subgraph are ignored, as in Graphviz; to give them to its nodes, write `node [...]` first inside it"
    )]
    SubgraphAttributes,
    #[error(
        "this edge is read as an earlier one with the same ends, and one label is lost; for two transitions, leave out `strict` and `key`"
    )]
    MergedEdge,
    #[error("{} is not read as final; if it is, give it `shape=doublecircle`, or name the final states with `--final`", quoted(.0))]
    NotFinal(String),
    #[error(
        "{} is read as a start marker, so this label is ignored; if it is a state, pass it as `--initial`", quoted(.0)
    )]
    LabelledStart(String),
    #[error(
        "{} is read as a start marker, so {} is initial; if it is a note or only for layout, name the initial states with `--initial`",
        quoted(marker),
        quoted(state)
    )]
    StrayMarker { marker: String, state: String },
    #[error(
        "an edge with `dir={0}` is read as a transition from its first node to its second; write each transition with `->` in its own direction"
    )]
    Direction(String),
    #[error("the last clause does not end with 0; is the file cut short?")]
    UnendedClause,
    #[error("there is no `p cnf` header")]
    NoHeader,
    #[error("the header announces {announced} variables, but variable {highest} occurs")]
    VariableCount { announced: u64, highest: u64 },
    #[error("the header announces {announced} clauses, but there are {found}")]
    ClauseCount { announced: u64, found: u64 },

    // Logs.
    #[error(
        "the rows are not sorted by time, since {} in the column {} at line {line} is no number or date in a form that kesu reads, or not like those before it; write times in ISO 8601, name another column with `--time`, or pass `--file-order`",
        if text.is_empty() { "an empty cell".to_owned() } else { quoted(text) },
        quoted(column)
    )]
    UnreadableTime { column: String, text: String, line: usize },
    #[error(
        "the rows are not sorted by time, since the column {} does not show whether the day or the month comes first, and the order depends on that; write dates as 2024-01-31, or pass `--file-order`", quoted(.0)
    )]
    DayOrMonth(String),
    #[error(
        "the rows are not sorted by time, since the column {} does not show whether its points and commas group thousands, and the order depends on that; write numbers without them, or pass `--file-order`", quoted(.0)
    )]
    PointOrComma(String),
    #[error(
        "the rows are not sorted by time, since the numbers in the column {} may be dates with the day or the month first, and the order depends on that; write dates as 2024-01-31, or pass `--file-order`", quoted(.0)
    )]
    NumberOrDate(String),
    #[error("only some times in the column {} have a zone, and the others are taken as UTC; give each its zone", quoted(.0))]
    MixedZones(String),
    #[error(
        "the rows are not sorted by time, though the column {} holds dates; to order by it name it with `--time`, and otherwise pass `--file-order`", quoted(.0)
    )]
    UnusedDates(String),
    #[error(
        "every row counts, since the column {} has {values} but no `complete`; name the value that counts with `--lifecycle`, or pass `--lifecycle all`",
        quoted(column)
    )]
    NoComplete { column: String, values: String },
    #[error(
        "no row with a value counts, since the column {} has no {}; its values begin with: {values}",
        quoted(column),
        quoted(wanted)
    )]
    NoSuchLifecycle { column: String, wanted: String, values: String },

    // Suites.
    #[error(
        "the runs take only {taken} of the machine's {all} edges, since many edges have the same letter; to take every edge pass `--labels transitions`"
    )]
    FewEdges { taken: usize, all: usize },

    // Flags and outside programs.
    #[error("`{0}` does not apply to this kind of input and was ignored")]
    IdleFlag(String),
    #[error(
        "the proof from {} is missing or does not replay, so the built-in solver solves the formula again; a proof must not add variables, so give Kissat `--no-factor`", quoted(.0)
    )]
    ProofDropped(String),
    #[error(
        "`only` names no letter, so any word is k-universal for every k; name some, or leave it out"
    )]
    NoLetters,
    #[error(
        "the assertions leave no word, since the regex must match the whole word and an assertion sees only that; to allow other text around a match, put `.*` before and after the regex"
    )]
    AssertionsLeaveNoWord,
    #[error(
        "this looks like a clause, but a line that starts with `%` has ended the formula; if that was a comment, start it with `c`"
    )]
    ClauseAfterEnd,
    #[error("the file's own question is not put to the solver; to ask it, add `--ask {0}`")]
    NotAsked(&'static str),
    #[error("no alphabet is declared, so the letters of accepted words are used")]
    NoDeclaredAlphabet,
    #[error("`expect` is not checked, because the flags change the {0}")]
    ExpectUnchecked(&'static str),
    #[error(
        "the certificate is about a suite, and leaves open the file's own question, which is {0}; pass `{flags}` to demand an answer to that, or `--suite` if a suite is all that you want",
        flags = .0.flags().join(" ")
    )]
    QuestionLeftOpen(Question),
    #[error(
        "the instance states no question, and its certificates prove no more than {0}; pass `--max` to demand the largest index, or say what you want with `--min`, `--exists -k K` or `--suite`"
    )]
    NothingAsked(String),
}
