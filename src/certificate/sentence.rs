//! A verdict's first line: what was found, together with the terms on which it holds.
//!
//! A claim is about the automaton that was checked, which `length` and `only` make from the file's.
//! Printed bare, it can be false of the file. So commands get their text only from [`Headline::on`].
//! Whatever follows a `;` in it adds to the claim or names an allowed doubt, and does not narrow it.

use itertools::Itertools;

use super::claim::Claim;
use crate::model::names::{counted, first_few};
use crate::model::terms::Words;
use crate::model::{
    Answer, DoubtName, Index, Instance, Narrowed, Quantifier, Question, Terms, quoted,
};

/// What a formula's reduction asks.
const SATISFIABILITY: Question = Question::new(Quantifier::Exists, Some(1));

/// What a first line is to say. It has no `Display` on purpose.
pub(crate) enum Headline {
    Claim(Claim),
    /// Any other fact about the language, such as bounds or a suite's cost.
    Fact(String),
    /// That there is no result.
    Nothing(&'static str),
}

impl Headline {
    pub(crate) fn on(&self, terms: Terms) -> String {
        let plain = Narrowed::default();
        let Narrowed { length, only, unused } = terms.narrowed.unwrap_or(&plain);
        let short = length.map(|most| format!(" of at most {}", counted(most, "letter")));
        let among = short.as_ref().map_or(String::new(), |short| format!(" among words{short}"));
        let mut text = match self {
            Headline::Nothing(text) => return (*text).to_owned(),
            Headline::Fact(text) => format!("{text}{among}"),
            Headline::Claim(claim) => match claim.answer {
                Answer::Holds(_) => claim.with_words(short.as_deref().unwrap_or_default()),
                _ => format!("{claim}{among}"),
            },
        };
        match only.as_deref() {
            None => {}
            Some([]) => text += " when no letter counts",
            Some([letter]) => text += &format!(" when only the letter {} counts", quoted(letter)),
            Some(some) => text += &format!(" when only the letters {} count", listed(some)),
        }
        if !unused.is_empty() {
            let noun = if unused.len() == 1 { "a letter" } else { "letters" };
            text += &format!(
                "; the alphabet has {noun} that no accepted word uses: {}",
                listed(unused)
            );
        }
        let claim = if let Headline::Claim(claim) = self { Some(claim) } else { None };
        let trivial = match terms.words {
            Words::None if claim.is_none_or(|it| it.answer != Answer::Index(Index::Empty)) => {
                Some("is empty")
            }
            Words::OnlyEmpty if !terms.is_formula => Some("has only the empty word"),
            _ => None,
        };
        if let Some(trivial) = trivial {
            text += &format!("; the language {trivial}");
            text += if length.is_some() { " up to that length" } else { "" };
        }
        // Leaving out clauses can only turn a no into a yes, and leaving out words a yes into a no.
        match claim.filter(|_| terms.is_formula).and_then(|it| it.answer_to(SATISFIABILITY)) {
            Some(Answer::Holds(true)) if only.is_none() => text += "; the formula is satisfiable",
            Some(Answer::Holds(false)) if length.is_none() => {
                text += "; the formula is unsatisfiable"
            }
            _ => {}
        }
        text + &assuming(terms.assumed)
    }
}

/// The end of a first line that rests on these allowed doubts.
pub(crate) fn assuming(assumed: &[DoubtName]) -> String {
    if assumed.is_empty() {
        String::new()
    } else {
        format!("; assuming {}", assumed.iter().format(", "))
    }
}

fn listed(names: &[String]) -> String {
    first_few(names.iter().map(|name| quoted(name)))
}

impl Instance {
    /// A claim that [`check`](crate::check()) returned, as a sentence that is true of the file.
    /// The claim's own text leaves out `length`, `only` and unused letters.
    ///
    /// ```
    /// let file = br#"{"regex": "(a|b)*", "k": 2, "length": 3}"#;
    /// let instance = kesu::Instance::from_bytes("a.json", file, &Default::default())?;
    /// let certificate = kesu::verify(&instance, &Default::default()).certificate.unwrap();
    /// let claim = kesu::check(&instance, &certificate, Default::default())?;
    /// assert_eq!(instance.describe(claim), "no, no word of at most 3 letters is 2-universal");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn describe(&self, claim: Claim) -> String {
        Headline::Claim(claim).on(self.terms())
    }
}
