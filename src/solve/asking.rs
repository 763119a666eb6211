//! What a program can ask of an [`Instance`] without solving it.

use std::time::Duration;

use crate::certificate::scope::Scope;
use crate::model::{Budget, Instance, Limits, Origin, Question};

impl Instance {
    /// The same language with another question, without reading it again. What the file expects is dropped.
    ///
    /// ```
    /// use kesu::{Answer, Instance, Quantifier, Question};
    ///
    /// let instance = Instance::from_regex("c(a|b)*c", &Default::default())?;
    /// for (k, holds) in [(2, true), (3, false)] {
    ///     let asked = instance.clone().with_question(Question::new(Quantifier::Exists, Some(k)));
    ///     assert_eq!(kesu::verify(&asked, &Default::default()).answer, Some(Answer::Holds(holds)));
    /// }
    /// # Ok::<(), kesu::InputError>(())
    /// ```
    #[must_use]
    pub fn with_question(mut self, question: Question) -> Self {
        if question != self.question() {
            self.expect = None;
            // A SAT solver on the formula itself can tell only whether there is one arch.
            if matches!(self.origin, Origin::Formula(_)) {
                self.origin = Origin::Automaton;
            }
        }
        Instance { question: Some(question), ..self }
    }

    /// Σ: the given alphabet, or else the letters of accepted words. Shorter names come first.
    ///
    /// ```
    /// let instance = kesu::Instance::from_regex("<go>b|a", &Default::default())?;
    /// assert_eq!(instance.alphabet(), ["a", "b", "go"]);
    /// # Ok::<(), kesu::InputError>(())
    /// ```
    pub fn alphabet(&self) -> Vec<&str> {
        let sigma = Scope::new(&self.nfa, self.alphabet.as_deref()).sigma;
        sigma.into_iter().map(|letter| self.nfa.letter_name(letter)).collect()
    }

    /// Whether the word with these letters is accepted, and within any `length`. Under `only`, it may
    /// have all the letters that are passed over, or none of them. Bytes are named by their numbers.
    ///
    /// This takes no limits. Its time and memory grow with the word's length times the automaton's size.
    ///
    /// ```
    /// let instance = kesu::Instance::from_regex("<go>b|a", &Default::default())?;
    /// assert!(instance.accepts(&["go", "b"]) && !instance.accepts(&["go"]));
    /// # Ok::<(), kesu::InputError>(())
    /// ```
    pub fn accepts<S: AsRef<str>>(&self, word: &[S]) -> bool {
        let word: Vec<&str> = word.iter().map(S::as_ref).collect();
        let budget = Budget::new(Limits { timeout: Duration::MAX, memory: u64::MAX });
        matches!(self.run_for(&word, &budget), Ok(Ok(_)))
    }
}
