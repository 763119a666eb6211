//! The one list of warnings: what is legal, but often means something else to the person who wrote it.
//!
//! Each says how kesu reads it, what else it may mean, and what to write for that. Each has a [`Class`].

use std::mem::{Discriminant, discriminant};

use super::doubt::DoubtName;
use super::names::quoted;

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

/// What comes of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// The reading is the format's own or was asked for, and a person could well mean it. The result stands.
    Remark,
    /// The reading drops, cuts or loosens something, is one of several, or is hardly ever meant. That is an error.
    Doubt(DoubtName),
}

/// Makes [`Warning`] from a table in which no kind can lack its class. The caller gives the `derive`, so that the
/// wordings can see their fields.
macro_rules! warnings {
    (#$derive:tt $(#$wording:tt $kind:ident $(($($part:ty),*))? $({$($field:ident: $type:ty),*})? => $class:ident $(($name:ident))?,)*) => {
        #$derive
        pub(crate) enum Warning {
            $(#$wording $kind $(($($part),*))? $({$($field: $type),*})?,)*
        }

        impl Warning {
            pub(crate) fn class(&self) -> Class {
                match self {
                    $(Warning::$kind { .. } => Class::$class $((DoubtName::$name))?,)*
                }
            }
        }
    };
}

impl Warning {
    /// This warning as a mere remark if it `is_harmless`: here it cannot change an answer, or is most likely meant.
    pub(crate) fn harmless_if(self, is_harmless: bool) -> Self {
        if is_harmless { Warning::Harmless(Box::new(self)) } else { self }
    }

    /// Equal for warnings with one wording and one class.
    pub(super) fn kind(&self) -> (Discriminant<Self>, Class) {
        let worded = if let Warning::Harmless(inner) = self { inner } else { self };
        (discriminant(worded), self.class())
    }
}

warnings! {
    #[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]

    #[error(transparent)]
    Harmless(Box<Warning>) => Remark,

    // Regexes.
    #[error(
        "`+` is read as one or more; if it is union, pass `--syntax textbook` or write `|`, and if not, state `--syntax formal`"
    )]
    PlusAsUnion => Doubt(PlusAsUnion),
    #[error("{} is read literally; {}", quoted(.0), .1.advice(*.2))]
    Symbol(String, Meaning, Notation) => Doubt(SymbolAsLetter),
    #[error(
        "this `+` repeats the repeat before it; elsewhere it makes that possessive, and for that leave it out, or else use parentheses"
    )]
    Possessive => Doubt(RegexDialect),
    #[error(
        "this `?` makes the repeat before it optional; elsewhere it makes that lazy, and for that leave it out, or else use parentheses"
    )]
    Lazy => Doubt(RegexDialect),
    #[error(
        "{} in a class is read as a set operation; many engines read its characters as letters, and for that escape them", quoted(.0)
    )]
    ClassOperator(String) => Doubt(RegexDialect),
    #[error(
        "{} in a class is read as letters; for a set operation list the letters that remain", quoted(.0)
    )]
    NoClassOperator(String) => Doubt(RegexDialect),
    #[error(
        "this `[` opens a class inside a class; many engines read it as a letter, and for that write `\\[`"
    )]
    NestedClass => Doubt(RegexDialect),
    #[error(
        "{} is read as a class of these very characters; the POSIX class is `[{}]`, with `--syntax bytes`", quoted(.0), .0
    )]
    BarePosixClass(String) => Doubt(RegexDialect),
    #[error("`{0}` in a class is read as a letter; to separate letters, leave it out")]
    SeparatorInClass(char) => Doubt(RegexDialect),
    #[error(
        "the first `/` and the closing {} are read as letters; if they delimit the regex, leave them out (a bytes regex takes flags as `(?i)`), and if not, write `\\/`", quoted(.0)
    )]
    Slashes(String) => Doubt(RegexDialect),
    #[error(
        "`(?i)` folds only ASCII, so `{0}` matches only itself; for both cases write `({lower}|{upper})` outside `(?i)`", lower = .0.to_lowercase(), upper = .0.to_uppercase()
    )]
    Unfolded(char) => Doubt(RegexDialect),
    #[error("white space is read as a letter, as JFLAP reads it; if it is only layout, remove it")]
    SpaceAsLetter => Remark,
    #[error("only states have labels, and each edge is read as a letter; if the states are the letters, pass `--labels states`")]
    OnlyStatesLabelled => Remark,
    #[error(
        "under `(?x)` this class loses its spaces and all from a `#` on, though most engines keep them; write them as `\\x20` and `\\#`, or leave them out"
    )]
    LayoutInClass => Doubt(RegexDialect),
    #[error(
        "`(?R)` is read as the flag for CRLF line ends, but in PCRE it calls the whole regex, which is not regular; for the flag, put it first"
    )]
    Recursion => Doubt(RegexDialect),
    #[error(
        "this is a backspace, which is what `\\b` means in a JSON string; for a word boundary write `\\\\b` there, and for a backspace `\\\\x08`, in a bytes regex"
    )]
    Backspace => Doubt(RegexDialect),

    // Names.
    #[error(
        "the combining character U+{:04X} is read apart from the character before it; for one letter, write the composed character (Unicode NFC)", u32::from(*.0)
    )]
    Combining(char) => Doubt(LookAlike),

    #[error(
        "the {kind} {} and {} are read as two, but differ only in {difference}; if they are one, spell them alike",
        quoted(first),
        quoted(name)
    )]
    Twins { kind: &'static str, first: String, name: String, difference: &'static str } => Doubt(LookAlike),
    #[error("{} is read as a letter; if it is an empty move, {}", quoted(.0), .1)]
    EmptyAsLetter(String, &'static str) => Doubt(SymbolAsLetter),
    #[error("{} is read as one {unit}; if it is a list of several, {mend}", quoted(name))]
    ListAsOne { name: String, unit: &'static str, mend: String } => Doubt(ListAsLetter),
    #[error(
        "{} is cut at every comma, also inside brackets or a pair; if a letter holds a comma, pass `--split ,` in place of `--labels list`, or write one transition for each letter", quoted(.0)
    )]
    CutInsideLetter(String) => Remark,
    #[error("{} is read as one letter; if it is a class, write each of its letters apart", quoted(.0))]
    ClassAsLetter(String) => Doubt(ListAsLetter),
    #[error("{} is cut at its first `/`; if that is part of the input, spell it another way", quoted(.0))]
    FirstSlash(String) => Remark,
    #[error(
        "{} is read as a state of its own, though it has no way in or no way out; if {} is meant, correct it", quoted(.0), quoted(.1)
    )]
    StateTypo(String, String) => Doubt(LikelyTypo),
    #[error("{} is read as one state, with no way out; if it is a list of several, write one transition for each", quoted(.0))]
    StateList(String) => Doubt(LikelyTypo),
    #[error(
        "there are transitions and final states, but the language is empty: {} {}; if that is a typo, correct it", .0, quoted(.1)
    )]
    NoWord(&'static str, String) => Remark,

    // Drawings, by effect.
    #[error(
        "there are edges but no letters, so every k holds; to take each edge for a letter pass `--labels transitions`, or for each state `--labels states`"
    )]
    NoLabels => Remark,
    #[error(
        "no run reaches {count} {} from a start: {first}; if runs start elsewhere pass `--initial STATE`, and if a node stands for every state pass `--any STATE`", if *count == 1 { "edge" } else { "edges" }
    )]
    Unreached { count: usize, first: String } => Remark,
    #[error(
        "no final state lies ahead of {lost}, so no accepted word holds that; runs may stop only in {finals}, and if they may stop anywhere pass `--all-final`"
    )]
    LostLetters { lost: String, finals: String } => Remark,
    #[error(
        "the machine has an end, but every state counts as final, so \"every word\" includes runs that stop early; for whole runs pass `--final {}`, and otherwise `--all-final`", shell_words::quote(.0)
    )]
    EndNotFinal(String) => Doubt(UnclearFinal),
    #[error(
        "the cluster {} acts as a state, but is read as a mere frame; for nested states, export the machine as a Mermaid or PlantUML chart", quoted(.0)
    )]
    ClusterAsState(String) => Doubt(UnclearDrawing),
    #[error(
        "these descriptions of states are passed over: {0}; if those are internal transitions, pass `--internal`"
    )]
    InternalPassedOver(String) => Doubt(PassedOver),
    #[error(
        "{labels} leave one state with no guard, and become the one letter {}; if they are different events, pass `--labels pairs` or `--labels transitions`",
        quoted(letter)
    )]
    MergedLetters { letter: String, labels: String } => Remark,
    #[error(
        "{} is used in both {} and {}, but names are global, so it is one state; for two, name them apart, as in `state \"Idle\" as Idle2`",
        quoted(state),
        quoted(first),
        quoted(second)
    )]
    SharedName { state: String, first: String, second: String } => Remark,
    #[error(
        "{} is shown as `{}`, but is read as a plain state and not as history; for history, lead the edges to `COMPOSITE[{}]` in its place", quoted(.0), .1, .1
    )]
    FalseHistory(String, String) => Doubt(UnclearDrawing),
    #[error(
        "Mermaid ends the text at this `;`, and takes what follows for states; to keep it, write `#59;`"
    )]
    Semicolon => Doubt(PassedOver),
    #[error(
        "{} is read as another statement on this line; a name cannot hold a space, and a label needs a `:` before it", quoted(.0)
    )]
    SecondStatement(String) => Remark,
    #[error(
        "{} is passed over, and any edges that it would add or remove stay as they are; to have it done, pass the output of `plantuml -preproc`", quoted(.0)
    )]
    Preprocessor(String) => Doubt(PassedOver),

    // Machines with data.
    #[error(
        "{} is assigned and tested, but not followed, so a run may be one that cannot happen; pass `--var {}={}`, changed to its real first value, or `--free {}` if test code sets it", quoted(.0), .0, .1, .0
    )]
    Unfollowed(String, &'static str) => Doubt(UnfollowedVariable),
    #[error(
        "{} is tested, but what this assigns to it cannot be worked out, so a run may be one that cannot happen; write it with `+ - * %` alone, or pass `--free {}`", quoted(.0), .0
    )]
    Unfollowable(String) => Doubt(UnknownCode),
    #[error("no run can take {count} {}: {first}{advice}", if *count == 1 { "edge" } else { "edges" })]
    NeverTaken { count: usize, first: String, advice: String } => Remark,
    #[error(
        "`{0}{1}` is read as a label, so a run may go this way whatever the data; for a guard write `[{1}]`"
    )]
    BareCondition(&'static str, String) => Doubt(BareGuard),
    #[error(
        "this edge out of the choice {} has no guard, so a run may take it even where another guard holds; if it is the default, label it `[else]`", quoted(.0)
    )]
    BareDefault(String) => Doubt(BareGuard),
    #[error(
        "`[true]` and `[false]` out of {} are read as guards, so no run takes the second; if they answer a question, put that into them, as in `[valid]` and `[else]`", quoted(.0)
    )]
    AnswersAsGuards(String) => Doubt(BareGuard),
    #[error(
        "{} is not understood, so {} becomes unknown, and a run may be one that cannot happen; write it with plain assignments and `if`, or pass `--free {name}`",
        quoted(code),
        quoted(name)
    )]
    NotUnderstood { code: String, name: String } => Doubt(UnknownCode),
    #[error(
        "kesu cannot work out the guard {}, and it names nothing that a test could arrange, so a run may be one that cannot happen; use only variables, `+ - * %`, and comparisons of two values of one type", quoted(.0)
    )]
    GuardBeyond(String) => Doubt(UnknownCode),
    #[error("this code is too large: {0}; split it into several statements or edges")]
    CodeTooLarge(String) => Doubt(UnknownCode),
    #[error(
        "the guard {} reads {} where that has no known value, so a run may be one that cannot happen; assign it first, or pass `--free {name}` if test code sets it",
        quoted(guard),
        quoted(name)
    )]
    NoValue { guard: String, name: String } => Doubt(UnknownCode),
    #[error(
        "{} is not followed, but is spelled nearly like the variable {}; if that is meant, correct it, and otherwise pass `--free {typed}`",
        quoted(typed),
        quoted(meant)
    )]
    NameSlip { typed: String, meant: String } => Doubt(LikelyTypo),
    #[error(
        "{} seems to grow without end, so runs that take it out of {low}..{high} are left out; to choose the range yourself, pass one such as {flag}",
        quoted(name)
    )]
    Endless { name: String, low: i64, high: i64, flag: String } => Doubt(ChosenRange),
    #[error(
        "the delay of this <send> is not followed, so a test may send {} wherever a transition takes it; if your tests do that, pass `--events {}`", quoted(.0), .0
    )]
    DelayedSend(String) => Doubt(DelayedSend),
    #[error(
        "kesu cannot tell whether {0} raises `error.execution`, so a run may go either way; declare each name in <datamodel>, and use only plain expressions"
    )]
    MayFail(String) => Doubt(MayFail),
    #[error(
        "this <send> is read as if it worked, but {0} is an error that skips the rest of its block; correct that, or put a <raise> of `error.execution` in its place"
    )]
    ImpossibleSend(String) => Doubt(MayFail),
    #[error(
        "the datamodel {} has rules of its own, so its variables are unknown to kesu; use `ecmascript`, or name those that JavaScript would treat alike with `--var`", quoted(.0)
    )]
    OtherDatamodel(String) => Doubt(UnknownCode),
    #[error("kesu passes over {what}, so {effect}")]
    PassedOver { what: String, effect: &'static str } => Doubt(PassedOver),
    #[error(
        "GraphWalker runs all of {} among the global variables, since it has `global.`, so its other names are unknown; put those in an action or a guard without `global.`", quoted(.0)
    )]
    MixedScopes(String) => Doubt(UnknownCode),
    #[error(
        "a run may move back and forth between the vertices of the shared state {}, which runs their actions more often than GraphWalker may; move the actions to edges", quoted(.0)
    )]
    SharedActions(String) => Doubt(UnknownCode),
    #[error(
        "{} is read as an event of its own, apart from {}; if the number only orders the transitions, leave it out and give them guards", quoted(.0), quoted(.1)
    )]
    NumberedEvent(String, String) => Doubt(LookAlike),
    #[error(
        "the first branch of the fork {} to reach the end ends the others too; to wait for all, lead them to a join", quoted(.0)
    )]
    EndWithoutJoin(String) => Doubt(UnclearDrawing),
    #[error("kesu passes over {0}; if that matters, write it with plain assignments and guards")]
    NotRun(String) => Doubt(UnknownCode),

    // One format each.
    #[error("the key {} is not known and was ignored; if it is a slip, correct it", quoted(.0))]
    UnknownMataKey(String) => Doubt(PassedOver),
    #[error("`{0}` is read as the name of a state; for the constant write `\\{0}`")]
    BareConstant(String) => Doubt(UnclearFinal),
    #[error(
        "`%Initial` is read as every state but those named, though Mata's own loader takes those named; to be sure, list the initial states"
    )]
    NegatedInitial => Doubt(UnclearStart),
    #[error(
        "{} is read as one variable; formulas have only `!`, `&`, `|`, `\\true` and `\\false`, and no empty move, and if it is a variable, quote it", quoted(.0)
    )]
    OddVariable(String) => Doubt(SymbolAsLetter),
    #[error("there is no `%Final` line, so the language is empty; list the final states, or for none leave the line empty")]
    NoFinalLine => Doubt(UnclearFinal),
    #[error("the label {} is read as JFLAP reads it: {}", quoted(.0), .1)]
    JflapLabel(String, &'static str) => Remark,
    #[error("no state is initial, so the language is empty; mark one, or pass `--initial STATE`")]
    NoInitialState => Doubt(UnclearStart),
    #[error("several states are initial and all are used, though JFLAP allows one; name those that you mean with `--initial`")]
    SeveralInitialStates => Doubt(UnclearStart),
    #[error(
        "attributes after a subgraph are ignored, as in Graphviz; to give them to its nodes, write `node [...]` first inside it"
    )]
    SubgraphAttributes => Doubt(UnclearFinal),
    #[error(
        "this edge is read as an earlier one with the same ends, and one label is lost; for two transitions, leave out `strict` and `key`"
    )]
    MergedEdge => Doubt(UnclearDrawing),
    #[error("{} is not read as final; if it is, give it `shape=doublecircle`, or name the final states with `--final`", quoted(.0))]
    NotFinal(String) => Doubt(UnclearFinal),
    #[error(
        "{} is read as a start marker, so this label is ignored; if it is a state, pass it as `--initial`", quoted(.0)
    )]
    LabelledStart(String) => Doubt(UnclearStart),
    #[error(
        "{} is read as a start marker, so {} is initial; if it is a note or only for layout, name the initial states with `--initial`",
        quoted(marker),
        quoted(state)
    )]
    StrayMarker { marker: String, state: String } => Doubt(UnclearStart),
    #[error(
        "an edge with `dir={0}` is read as a transition from its first node to its second; write each transition with `->` in its own direction"
    )]
    Direction(String) => Doubt(UnclearDrawing),
    #[error("the last clause does not end with 0; is the file cut short? If not, add the 0")]
    UnendedClause => Doubt(CutFormula),
    #[error("there is no `p cnf` header")]
    NoHeader => Remark,
    #[error("the header announces {announced} variables, but variable {highest} occurs")]
    VariableCount { announced: u64, highest: u64 } => Remark,
    #[error("the header announces {announced} clauses, but there are {found}; if the file is whole and each clause ends with 0, correct the header")]
    ClauseCount { announced: u64, found: u64 } => Doubt(CutFormula),

    // Logs.
    #[error(
        "the rows are not sorted by time, since {} in the column {} at line {line} is no number or date in a form that kesu reads, or not like those before it; write times in ISO 8601, name another column with `--time`, or pass `--file-order`",
        if text.is_empty() { "an empty cell".to_owned() } else { quoted(text) },
        quoted(column)
    )]
    UnreadableTime { column: String, text: String, line: usize } => Doubt(UnsortedLog),
    #[error(
        "the rows are not sorted by time, since the column {} does not show whether the day or the month comes first, and the order depends on that; write dates as 2024-01-31, or pass `--file-order`", quoted(.0)
    )]
    DayOrMonth(String) => Doubt(UnsortedLog),
    #[error(
        "the rows are not sorted by time, since the column {} does not show whether its points and commas group thousands, and the order depends on that; write numbers without them, or pass `--file-order`", quoted(.0)
    )]
    PointOrComma(String) => Doubt(UnsortedLog),
    #[error(
        "the rows are not sorted by time, since the numbers in the column {} may be dates with the day or the month first, and the order depends on that; write dates as 2024-01-31, or pass `--file-order`", quoted(.0)
    )]
    NumberOrDate(String) => Doubt(UnsortedLog),
    #[error("only some times in the column {} have a zone, and the others are taken as UTC; give each its zone", quoted(.0))]
    MixedZones(String) => Doubt(UnsortedLog),
    #[error(
        "the rows are not sorted by time, though the column {} holds dates; to order by it name it with `--time`, and otherwise pass `--file-order`", quoted(.0)
    )]
    UnusedDates(String) => Doubt(UnsortedLog),
    #[error(
        "every row counts, since the column {} has {values} but no `complete`; name the value that counts with `--lifecycle`, or pass `--lifecycle all`",
        quoted(column)
    )]
    NoComplete { column: String, values: String } => Doubt(UnclearLifecycle),
    #[error(
        "no row with a value counts, since the column {} has no {}; its values begin with: {values}",
        quoted(column),
        quoted(wanted)
    )]
    NoSuchLifecycle { column: String, wanted: String, values: String } => Doubt(UnclearLifecycle),

    // Suites.
    #[error(
        "the runs take only {taken} of the machine's {all} edges, since many edges have the same letter; to take every edge pass `--labels transitions`"
    )]
    FewEdges { taken: usize, all: usize } => Remark,
    #[error(
        "no step of this run fits the machine any more, so an update in place would lose it; mend it, delete it, or write to another file"
    )]
    DroppedRun => Doubt(DroppedRun),

    // Audits.
    #[error(
        "the instance sets its own terms with {what}, so its proof may be about something else than you ask; if you mean that, repeat it with `{flag}`"
    )]
    OwnTerms { what: String, flag: String } => Doubt(OwnTerms),
    #[error("this {0}, but a folder does not give it, so it is not audited; name it too, or move it away")]
    UnreadFile(&'static str) => Doubt(UnreadFile),
    #[error(
        "the extension says {named}, but the content is {shown}, so the proof may be about something else than you think; rename the file, or pass `--format {shown}`"
    )]
    WrongExtension { named: &'static str, shown: &'static str } => Doubt(WrongExtension),

    // Flags and outside programs.
    #[error("`{0}` does not apply to this kind of input and was ignored")]
    IdleFlag(String) => Remark,
    #[error(
        "the proof from {} {}; the built-in solver solves the formula again", quoted(.0), .1
    )]
    ProofDropped(String, String) => Remark,
    #[error("the SAT solver {} {}; the built-in solver takes over", quoted(.0), .1)]
    SolverFailed(String, String) => Remark,
    #[error(
        "`only` names no letter, so any word is k-universal for every k; name some, or leave it out"
    )]
    NoLetters => Remark,
    #[error(
        "the assertions leave no word, since the regex must match the whole word and an assertion sees only that; to allow other text around a match, put `.*` before and after the regex"
    )]
    AssertionsLeaveNoWord => Remark,
    #[error(
        "this looks like a clause, but a line that starts with `%` has ended the formula; if that was a comment, start it with `c`"
    )]
    ClauseAfterEnd => Doubt(CutFormula),
    #[error("the file's own question is not put to the solver; to ask it, add `--ask {0}`")]
    NotAsked(&'static str) => Remark,
    #[error("no alphabet is declared, so the letters of accepted words are used")]
    NoDeclaredAlphabet => Remark,
    #[error("`expect` is not checked, because the flags change the {0}")]
    ExpectUnchecked(&'static str) => Remark,
    #[error(
        "the instance states no question, and its certificates prove no more than {0}; pass `--max` to demand the largest index, or say what you want with `--min`, `--exists -k K` or `--suite`"
    )]
    NothingAsked(String) => Remark,
}
