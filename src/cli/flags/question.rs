//! What is asked.

use clap::{Arg, Args};

use crate::input::ReadOptions;
use crate::model::{Misasked, Quantifier};

#[derive(Args, Default)]
#[command(next_help_heading = "Question")]
pub(crate) struct QuestionFlags {
    /// Is some word (with --forall, every word) K-universal?
    #[arg(short, value_name = "K", allow_negative_numbers = true)]
    pub(crate) k: Option<u64>,
    /// Ask about every word. Without -k, this asks for the smallest index
    #[arg(long)]
    forall: bool,
    /// Ask about some word, whatever the file asks
    #[arg(long, conflicts_with = "forall", hide_short_help = true)]
    exists: bool,
    /// Ask for the largest index, whatever the file asks
    #[arg(long, conflicts_with_all = ["k", "forall"], hide_short_help = true)]
    max: bool,
    /// Ask for the smallest index, whatever the file asks
    #[arg(long, conflicts_with_all = ["k", "exists", "max"], hide_short_help = true)]
    min: bool,
}

impl QuestionFlags {
    pub(crate) fn ask_anything(&self) -> bool {
        self.k.is_some() || self.exists || self.forall || self.max || self.min
    }

    pub(super) fn read_options(&self) -> ReadOptions {
        let forall = (self.forall || self.min).then_some(Quantifier::Forall);
        let quantifier = forall.or((self.exists || self.max).then_some(Quantifier::Exists));
        ReadOptions { quantifier, k: self.k, ignore_k: self.max || self.min, ..Default::default() }
    }
}

/// For a command that is about some word: gives `-k` its own `help`, and hides the other questions.
pub(crate) fn only_k(help: &'static str) -> impl FnMut(Arg) -> Arg {
    move |flag| match flag.get_id().as_str() {
        "k" => flag.help(help),
        "forall" | "max" | "min" => flag.hide(true),
        _ => flag,
    }
}

/// For `check`, where a question is a demand on the certificate. An audit needs `--max` or `--exists`, so `-h` shows them.
pub(crate) fn as_demands(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "k" => flag.help("With --exists, --forall or --suite, demand a proof for this K"),
        "exists" => flag.help("With -k, demand a proof about some word").hide_short_help(false),
        "max" => flag.help("Demand a proof of the largest index").hide_short_help(false),
        "min" => flag.help("Demand a proof of the smallest index"),
        _ => flag,
    }
}

/// The refusal, with the flags that mend it.
pub(crate) fn advice(misasked: Misasked) -> String {
    match misasked {
        Misasked::NoK(_) => format!("{misasked}; pass -k K"),
        Misasked::EveryWord(_) => format!("{misasked}; leave out --forall, or pass --exists"),
    }
}
