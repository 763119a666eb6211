//! The Mata library's automata, line by line: one `@NFA`, `@NFA-explicit` or `@NFA-bits` section.

use itertools::Itertools;

use super::bits::Bits;
use super::formula::{self, Rules};
use super::states::StateSet;
use super::tokens::{SIGNS, Token, Tokens};
use crate::input::draft::{Dialect, Draft};
use crate::model::fault::Fault;
use crate::model::labels::Labels;
use crate::model::listing::Listing;
use crate::model::names::{Recent, quoted};
use crate::model::warning_list::Warnings;
use crate::model::{Budget, Letter, State, Warning};
use foldhash::HashSet;

/// The letter that Mata writes for an empty move: the largest 32-bit number.
const EMPTY_MOVE: &str = "4294967295";

struct Reader<'a> {
    tokens: Tokens<'a>,
    budget: &'a Budget,
    listing: Listing,
    recent: [Recent; 2],
    in_section: bool,
    /// The transitions of an `@NFA-bits` section, and their memory.
    bits: Option<(Bits, Budget)>,
    initial: Option<StateSet>,
    finals: Option<StateSet>,
    /// Whether letters are numbers, so that `07` is `7`.
    has_numbers: bool,
    epsilons: Vec<Letter>,
    declared: Vec<Letter>,
    warnings: Warnings,
}

pub(crate) fn read(text: &str, labels: Option<Labels>, budget: &Budget) -> Result<Draft, Fault> {
    let mut reader = Reader {
        tokens: Tokens { text, offset: 0, in_formula: false },
        budget,
        listing: Listing::default(),
        recent: [Recent::new(), Recent::new()],
        in_section: false,
        bits: None,
        initial: None,
        finals: None,
        has_numbers: false,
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
    reader.finish(labels)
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

impl<'a> Reader<'a> {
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
        let [recent_states, recent_letters] = &mut self.recent;
        let (from, to) = (recent_states.known(states, from)?, recent_states.known(states, to)?);
        let letter = recent_letters.known(&nfa.letters, letter)?;
        nfa.add(State(from), Some(Letter(letter)), State(to));
        self.tokens.offset = offset;
        Some(())
    }

    fn state(&mut self, token: &Token) -> State {
        self.listing.state(&token.text, Some(token.offset))
    }

    fn line(&mut self) -> Result<(), Fault> {
        self.tokens.in_formula = self.bits.is_some();
        let first = self.tokens.next()?;
        self.tokens.in_formula = false;
        let Some(first) = first else { return Ok(()) };
        match first.text.chars().next().filter(|_| !first.quoted) {
            Some('@') => self.section(&first),
            _ if !self.in_section => Err(no_section(first.offset)),
            Some('%') => self.key(&first),
            _ => match &mut self.bits {
                None => self.transition(&first),
                Some((bits, held)) => {
                    let mut line = vec![first];
                    self.tokens.formula(&mut line, self.budget)?;
                    bits.add(&line, &mut self.listing, &mut self.warnings, held)
                }
            },
        }
    }

    fn section(&mut self, header: &Token) -> Result<(), Fault> {
        let name = quoted(&header.text);
        self.bits = (header.text == "@NFA-bits").then(|| (Bits::default(), self.budget.fork()));
        if self.bits.is_none() && !matches!(&*header.text, "@NFA" | "@NFA-explicit") {
            let mend = "convert it to `@NFA-explicit`, with lines `source letter target`, or to `@NFA-bits`";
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
        match key {
            "%Initial" | "%Final" => return self.states(at, key),
            "%Epsilon" if self.bits.is_some() => {
                let cause = "`%Epsilon` is not supported over bits; remove the empty moves first";
                return Err(Fault::unsupported(at, cause));
            }
            "%Alphabet-numbers" => self.has_numbers = true,
            "%Epsilon" | "%Name" | "%States" => {}
            _ if key.starts_with("%Alphabet") || key.starts_with("%States-") => {}
            _ => {
                // The format allows any key, so only one that is nearly a known one is in doubt.
                let is_near = |known: &&str| {
                    let key = key.to_lowercase();
                    key.starts_with(&known[..4]) || strsim::osa_distance(&key, known) <= 2
                };
                let is_slip = ["%initial", "%final", "%epsilon"].iter().any(is_near);
                self.warnings
                    .add(at, Warning::UnknownMataKey(key.to_owned()).harmless_if(!is_slip));
            }
        }
        while let Some(value) = self.tokens.next()? {
            let is_formula = has_operator(&value) || !value.quoted && value.text.starts_with('\\');
            let list = match key {
                "%Epsilon" if value.sign() == Some(b'|') => continue,
                "%Epsilon" if is_formula => {
                    let cause =
                        "`%Epsilon` holds a formula; list its letters, quoting any odd name";
                    return Err(Fault::unsupported(value.offset, cause));
                }
                "%Epsilon" => &mut self.epsilons,
                "%Alphabet" | "%Alphabet-enum" if self.bits.is_none() => &mut self.declared,
                _ => continue,
            };
            list.push(self.listing.letter(&value.text, Some(value.offset)));
            self.listing.watch(self.budget)?;
        }
        Ok(())
    }

    /// The rest of an `%Initial` or `%Final` line.
    fn states(&mut self, at: usize, key: &str) -> Result<(), Fault> {
        let rules = Rules { lists: true, bare_constants: self.bits.is_some() };
        let mut tokens = Vec::new();
        self.tokens.formula(&mut tokens, self.budget)?;
        if tokens.iter().all(|token| matches!(token.sign(), None | Some(b'|'))) {
            tokens.retain(|token| token.sign().is_none());
        }
        if let [only @ Token { quoted: false, .. }] = &tokens[..]
            && only.text == "true"
            && !rules.bare_constants
        {
            self.warnings.add(only.offset, Warning::BareConstant(only.text.to_string()));
        }
        let added = match tokens[..] {
            [] => Some(StateSet::default()),
            _ => StateSet::of(&formula::parse(&tokens, rules, |token| self.state(token))?),
        };
        let set = if key == "%Initial" { &mut self.initial } else { &mut self.finals };
        let joined = added.and_then(|added| added.union(set.take().unwrap_or_default()));
        let joined = set.insert(joined.ok_or_else(|| {
            let mend = "list them, as in `p | q`, or list the others, as in `!p & !q`";
            Fault::unsupported(at, format!("this `{key}` formula is not a set of states; {mend}"))
        })?);
        if key == "%Initial" && joined.is_complement && !joined.named.is_empty() {
            self.warnings.add(at, Warning::NegatedInitial);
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
                "{} is a formula, which only `@NFA-bits` takes; here write one transition a line, quote an odd name, and name an empty move under `%Epsilon`",
                quoted(&token.text)
            );
            return Err(Fault::unsupported(token.offset, cause));
        }
        let (from, to) = (self.state(from), self.state(&to));
        let letter = self.listing.letter(&letter.text, Some(letter.offset));
        self.listing.nfa.add(from, Some(letter), to);
        Ok(())
    }

    fn finish(mut self, labels: Option<Labels>) -> Result<Draft, Fault> {
        if !self.in_section {
            return Err(no_section(0));
        }
        let count = self.listing.states.names().len();
        let mut members = |set: Option<StateSet>, lack: Warning| {
            if set.is_none() {
                self.warnings.add(None, lack.harmless_if(count == 0));
            }
            set.unwrap_or_default().members(count)
        };
        self.listing.nfa.initial = members(self.initial, Warning::NoInitialState);
        self.listing.nfa.finals = members(self.finals, Warning::NoFinalLine);
        if let Some((bits, _held)) = self.bits {
            let labels = labels.unwrap_or(Labels::Vectors);
            let note =
                bits.expand(labels, &mut self.listing, &mut self.warnings, &self.budget.fork())?;
            let draft = Draft::from_listing(self.listing, Dialect::Bits, self.budget)?;
            return Ok(Draft { warnings: self.warnings, notes: vec![note], ..draft });
        }

        let names = self.listing.nfa.letters.names();
        let spelled = |name| if self.has_numbers { without_zeros(name) } else { name };
        let listed = self.epsilons.iter().map(|letter| spelled(names.get(letter.index())));
        let empty: HashSet<&str> = listed.chain([EMPTY_MOVE]).collect();
        let letter = |name| Some(spelled(name)).filter(|name| !empty.contains(name));
        let declared = self.declared.iter().filter_map(|it| letter(names.get(it.index())));
        let declared: Vec<String> = declared.unique().map(str::to_owned).collect();
        // `--labels` will cut these parts out, and knows an empty move only as `ε`.
        let separator = if labels == Some(Labels::List) { "," } else { "/" };
        let is_cut = labels.is_some_and(|labels| labels == Labels::List || labels.is_part());
        let part = |part| if empty.contains(str::trim(part)) { "ε" } else { part };
        let respell = |name| match letter(name)? {
            name if is_cut => Some(name.split(separator).map(part).join(separator)),
            name => Some(name.to_owned()),
        };
        let respelled = (is_cut || names.iter().any(|name| letter(name) != Some(name)))
            .then(|| names.iter().map(|name| vec![respell(name)]).collect_vec());
        let empty_moves = empty.iter().map(|&name| name.to_owned()).collect();
        let mut draft = Draft::from_listing(self.listing, Dialect::Mata, self.budget)?;
        respelled.map_or(Ok(()), |letters| draft.replace_letters(&letters, self.budget))?;
        draft.keys.declared = (!declared.is_empty()).then_some(declared);
        (draft.warnings, draft.empty_moves) = (self.warnings, empty_moves);
        Ok(draft)
    }
}

/// A numeral without the zeros in front. Any other name stays as it is.
fn without_zeros(name: &str) -> &str {
    let zeros = name.bytes().take(name.len().saturating_sub(1)).take_while(|&byte| byte == b'0');
    if name.bytes().all(|byte| byte.is_ascii_digit()) { &name[zeros.count()..] } else { name }
}

fn no_section(offset: usize) -> Fault {
    Fault::syntax(offset, "a .mata automaton begins with the line `@NFA-explicit` or `@NFA-bits`")
}

fn has_operator(token: &Token) -> bool {
    !token.quoted && token.text.contains(SIGNS)
}
