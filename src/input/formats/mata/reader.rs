//! The Mata library's explicit automata: one `@NFA` or `@NFA-explicit` section.

use itertools::Itertools;

use super::tokens::{Token, Tokens};
use crate::input::draft::{Dialect, Draft, Listing};
use crate::input::error::Fault;
use crate::input::warnings::Warnings;
use crate::model::budget::Budget;
use crate::model::names::quoted;
use crate::model::nfa::{Letter, State};
use crate::model::warning::Warning;

struct Reader<'a> {
    tokens: Tokens<'a>,
    budget: &'a Budget,
    listing: Listing,
    in_section: bool,
    has_initial: bool,
    has_final: bool,
    epsilons: Vec<Letter>,
    declared: Vec<Letter>,
    warnings: Warnings,
}

pub(crate) fn read(text: &str, budget: &Budget) -> Result<Draft, Fault> {
    let mut reader = Reader {
        tokens: Tokens { text, offset: 0 },
        budget,
        listing: Listing::default(),
        in_section: false,
        has_initial: false,
        has_final: false,
        epsilons: Vec::new(),
        declared: Vec::new(),
        warnings: Warnings::default(),
    };
    while reader.tokens.offset < text.len() {
        if reader.familiar_transition().is_none() {
            budget.spend(64)?;
            reader.line()?;
        }
        reader.listing.watch(budget)?;
    }
    reader.finish()
}

/// The eight bytes at `offset`, and how many come before the first that could end a plain token.
#[inline]
fn short_token(text: &[u8], offset: usize) -> Option<(u64, usize)> {
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(*text.get(offset..)?.first_chunk()?);
    // The lowest flag marks the first byte that is below `*` or above `{`. Among those are white
    // space, quotes, `#`, `%`, the operators of formulas, and all that is not ASCII.
    let below = word.wrapping_sub(ONES * u64::from(b'*'));
    let above = word.wrapping_add(ONES * u64::from(0x7f - b'{')) | word;
    let flags = (below | above) & (ONES << 7);
    let length = flags.trailing_zeros() as usize / 8;
    (1..8).contains(&length).then_some((word, length))
}

impl Reader<'_> {
    /// Nearly every line of a large file is three short names seen before, with single spaces.
    /// This reads such a line a word at a time, and leaves any other to [`Reader::line`].
    #[inline]
    fn familiar_transition(&mut self) -> Option<()> {
        let (text, mut offset) = (self.tokens.text.as_bytes(), self.tokens.offset);
        let mut token = |end: u8| {
            let (word, length) = short_token(text, offset)?;
            offset += length + 1;
            ((word >> (8 * length)) as u8 == end).then_some((word, length))
        };
        let (from, letter, to) = (token(b' ')?, token(b' ')?, token(b'\n')?);
        // A name with one of these may mean something else here than where it was first seen.
        if from.0 as u8 == b'@' || text[offset - 2] == b'\\' {
            return None;
        }
        let Listing { states, nfa, .. } = &mut self.listing;
        let (from, to) = (states.known(from.0, from.1)?, states.known(to.0, to.1)?);
        let letter = nfa.letters.known(letter.0, letter.1)?;
        nfa.add(State(from), Some(Letter(letter)), State(to));
        self.tokens.offset = offset;
        Some(())
    }

    fn state(&mut self, token: &Token) -> State {
        self.listing.state(&token.text, Some(token.offset))
    }

    fn line(&mut self) -> Result<(), Fault> {
        let Some(first) = self.tokens.next()? else { return Ok(()) };
        match first.text.chars().next().filter(|_| !first.quoted) {
            Some('@') => self.section(&first),
            _ if !self.in_section => Err(no_section(first.offset)),
            Some('%') => self.key(&first),
            _ => self.transition(&first),
        }
    }

    fn section(&mut self, header: &Token) -> Result<(), Fault> {
        let name = quoted(&header.text);
        if !matches!(&*header.text, "@NFA" | "@NFA-explicit") {
            let mend = "kesu reads `@NFA` and `@NFA-explicit`, so convert it to explicit letters first \
                        (Mata calls that mintermization)";
            return Err(Fault::unsupported(
                header.offset,
                format!("{name} sections are not supported; {mend}"),
            ));
        }
        if std::mem::replace(&mut self.in_section, true) {
            let cause = format!("a second {name} section; put each automaton in a file of its own");
            return Err(Fault::unsupported(header.offset, cause));
        }
        match self.tokens.next()? {
            Some(extra) => {
                Err(Fault::syntax(extra.offset, format!("{name} must stand alone on its line")))
            }
            None => Ok(()),
        }
    }

    fn key(&mut self, key: &Token) -> Result<(), Fault> {
        let (at, key) = (key.offset, &*key.text);
        self.has_initial |= key == "%Initial";
        self.has_final |= key == "%Final";
        let known = matches!(key, "%Initial" | "%Final" | "%Epsilon" | "%Name" | "%States")
            || ["%Alphabet", "%States-"].iter().any(|family| key.starts_with(family));
        if !known {
            self.warnings.add(at, Warning::UnknownMataKey(key.to_owned()));
        }
        while let Some(value) = self.tokens.next()? {
            match key {
                "%Initial" | "%Final" | "%Epsilon" if !value.quoted && value.text == "|" => {}
                "%Initial" | "%Final" | "%Epsilon" if is_formula(&value) => {
                    let cause =
                        format!("`{key}` holds a formula; list its members, quoting any odd name");
                    return Err(Fault::unsupported(value.offset, cause));
                }
                "%Initial" | "%Final" => {
                    let state = self.listing.state(&value.text, Some(value.offset));
                    let nfa = &mut self.listing.nfa;
                    if key == "%Initial" { &mut nfa.initial } else { &mut nfa.finals }.push(state);
                }
                "%Epsilon" => {
                    self.epsilons.push(self.listing.letter(&value.text, Some(value.offset)))
                }
                "%Alphabet" | "%Alphabet-enum" => {
                    self.declared.push(self.listing.letter(&value.text, Some(value.offset)))
                }
                _ => {}
            }
            self.listing.watch(self.budget)?;
        }
        Ok(())
    }

    fn transition(&mut self, from: &Token) -> Result<(), Fault> {
        let wrong = |offset, found: &str| {
            Fault::syntax(
                offset,
                format!("a transition is `source letter target`, but this line has {found}"),
            )
        };
        let letter = self.tokens.next()?.ok_or_else(|| wrong(from.offset, "one name"))?;
        let to = self.tokens.next()?.ok_or_else(|| wrong(from.offset, "two names"))?;
        if let Some(extra) = self.tokens.next()? {
            return Err(wrong(extra.offset, "more; quote a name that has spaces"));
        }
        if let Some(token) = [from, &letter, &to].into_iter().find(|token| has_operator(token)) {
            let cause = format!(
                "{} is a formula, which is not supported; write one transition a line, quote an odd name, and name an empty move under `%Epsilon`",
                quoted(&token.text)
            );
            return Err(Fault::unsupported(token.offset, cause));
        }
        let (from, to) = (self.state(from), self.state(&to));
        let letter = self.listing.letter(&letter.text, Some(letter.offset));
        self.listing.nfa.add(from, Some(letter), to);
        Ok(())
    }

    fn finish(mut self) -> Result<Draft, Fault> {
        if !self.in_section {
            return Err(no_section(0));
        }
        for (present, key) in [(self.has_initial, "%Initial"), (self.has_final, "%Final")] {
            if !present {
                self.warnings.add(None, Warning::MissingMataKey(key));
            }
        }
        let names = self.listing.nfa.letters.names();
        let mut letters: Vec<_> = names.iter().map(|name| vec![Some(name.to_owned())]).collect();
        self.epsilons.iter().for_each(|letter| letters[letter.index()] = vec![None]);
        let declared = self.declared.iter().filter_map(|letter| letters[letter.index()][0].clone());
        let declared: Vec<String> = declared.unique().collect();
        let mut draft = Draft::from_listing(self.listing, Dialect::Mata, self.budget)?;
        if !self.epsilons.is_empty() {
            draft.replace_letters(&letters, self.budget)?;
        }
        draft.keys.declared = (!declared.is_empty()).then_some(declared);
        draft.warnings = self.warnings;
        Ok(draft)
    }
}

fn no_section(offset: usize) -> Fault {
    Fault::syntax(offset, "a .mata automaton begins with the line `@NFA` or `@NFA-explicit`")
}

fn has_operator(token: &Token) -> bool {
    !token.quoted && token.text.contains(['!', '&', '|', '(', ')'])
}

/// Besides operators, a key's formula can have the words `\true` and `\false`.
fn is_formula(value: &Token) -> bool {
    has_operator(value) || !value.quoted && value.text.starts_with('\\')
}
