//! Reads a solver's proof: DRAT or LRAT, as text or binary. Its bytes tell which.

use foldhash::HashMap;

use super::flaw::{Flaw, Place};
use super::lemmas::Lemmas;
use super::numbering::Numbering;
use super::steps::{Fact, Hint};
use crate::model::{Budget, Exhausted, Literal};

/// A binary proof is LRAT if so many steps make sense as that.
const PROBED_STEPS: usize = 50;

/// The work of reading a byte.
const BYTE_WORK: usize = 4;

/// Reads a proof about a formula of `originals` clauses, up to its first empty clause.
pub(super) fn read(
    bytes: &[u8],
    originals: usize,
    numbering: Numbering,
    budget: &Budget,
) -> Result<Result<Lemmas, Flaw>, Exhausted> {
    // Binary proofs end each step with a zero byte, which text never holds.
    let cursor = Cursor { bytes, at: 0, is_binary: memchr::memchr(0, bytes).is_some(), count: 0 };
    let ids = cursor.clone().reads_as_lrat(originals).then(|| Ids::new(originals));
    Reader { cursor, numbering, ids, lemmas: Lemmas::default(), clause: Vec::new() }.run(budget)
}

/// The same for what is known to be binary DRAT.
pub(super) fn read_binary_drat(
    bytes: &[u8],
    numbering: Numbering,
    budget: &Budget,
) -> Result<Result<Lemmas, Flaw>, Exhausted> {
    let cursor = Cursor { bytes, at: 0, is_binary: true, count: 0 };
    Reader { cursor, numbering, ids: None, lemmas: Lemmas::default(), clause: Vec::new() }
        .run(budget)
}

#[derive(Clone)]
struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    is_binary: bool,
    /// The steps begun, or in text the lines ended.
    count: u32,
}

impl Cursor<'_> {
    fn place(&self) -> Place {
        if self.is_binary {
            Place::Step(self.count)
        } else {
            Place::Line(self.count.saturating_add(1))
        }
    }

    /// The next byte that is not white space of a text.
    fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.bytes.get(self.at)?;
            if self.is_binary || !byte.is_ascii_whitespace() {
                return Some(byte);
            }
            (self.at, self.count) =
                (self.at + 1, self.count.saturating_add((byte == b'\n').into()));
        }
    }

    fn eat(&mut self, sign: u8) -> bool {
        let is_there = self.peek() == Some(sign);
        self.at += usize::from(is_there);
        is_there
    }

    fn rest_of_line(&self) -> &[u8] {
        let rest = &self.bytes[self.at..];
        &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())]
    }

    /// Passes over comments, headers and a solver's answer. Returns whether a step follows.
    fn find_step(&mut self) -> Result<bool, Flaw> {
        while let Some(byte) = self.peek() {
            let begins_step = match self.is_binary {
                true => matches!(byte, b'a' | b'd'),
                false => matches!(byte, b'0'..=b'9' | b'-' | b'd'),
            };
            if begins_step {
                self.count = self.count.saturating_add(self.is_binary.into());
                return Ok(true);
            }
            let length = match self.rest_of_line() {
                line if line.starts_with(b"pseudo-Boolean") => {
                    return Err(Flaw::OtherFormat("VeriPB"));
                }
                [b'o' | b'a' | b'f', b' ', b'0'..=b'9', ..] => {
                    return Err(Flaw::OtherFormat("FRAT"));
                }
                [b'o', next, ..] if self.is_binary && *next != b' ' => {
                    return Err(Flaw::OtherFormat("FRAT"));
                }
                line @ [b'c' | b's' | b'p' | b'o' | b'%', ..] if !line.contains(&0) => line.len(),
                _ => return Err(Flaw::Malformed(self.place())),
            };
            self.at += length + usize::from(self.is_binary);
        }
        Ok(false)
    }

    fn number(&mut self) -> Result<i64, Flaw> {
        if self.is_binary { self.binary_number() } else { self.decimal_number() }
    }

    /// Seven bits a byte, lowest first, and the sign in the lowest bit of all.
    fn binary_number(&mut self) -> Result<i64, Flaw> {
        let mut code = 0;
        for shift in (0..63).step_by(7) {
            let byte = *self.bytes.get(self.at).ok_or(Flaw::CutShort)?;
            (self.at, code) = (self.at + 1, code | i64::from(byte & 0x7f) << shift);
            if byte < 0x80 {
                return Ok(if code & 1 == 1 { -(code >> 1) } else { code >> 1 });
            }
        }
        Err(Flaw::Malformed(self.place()))
    }

    fn decimal_number(&mut self) -> Result<i64, Flaw> {
        let (sign, mut number) = (if self.eat(b'-') { -1 } else { 1 }, Some(0i64));
        let start = self.at;
        while let Some(&digit @ b'0'..=b'9') = self.bytes.get(self.at) {
            number = number.and_then(|it| it.checked_mul(10)?.checked_add((digit - b'0').into()));
            self.at += 1;
        }
        match (number, self.bytes.get(self.at)) {
            (_, None) if self.at == start => Err(Flaw::CutShort),
            (Some(number), next) if self.at > start && next.is_none_or(u8::is_ascii_whitespace) => {
                Ok(sign * number)
            }
            _ => Err(Flaw::Malformed(self.place())),
        }
    }

    /// Gives `take` each number up to the next 0.
    fn list(&mut self, mut take: impl FnMut(i64)) -> Result<(), Flaw> {
        loop {
            match self.number()? {
                0 => return Ok(()),
                number => take(number),
            }
        }
    }

    /// Reads the start of an LRAT step. Returns its id, or `None` for a deletion.
    fn lrat_id(&mut self) -> Result<Option<i64>, Flaw> {
        if self.is_binary {
            return self
                .eat(b'a')
                .then(|| self.number())
                .transpose()
                .inspect(|id| self.at += usize::from(id.is_none()));
        }
        let id = self.number()?;
        Ok((!self.eat(b'd')).then_some(id))
    }

    fn reads_as_lrat(mut self, originals: usize) -> bool {
        if self.is_binary {
            let mut last = originals as i64;
            let mut probed = (0..PROBED_STEPS).map_while(|_| self.probe(&mut last).transpose());
            return probed.all(|step| matches!(step, Ok(true) | Err(Flaw::CutShort)))
                && last > originals as i64;
        }
        // A step of LRAT has two lists, or an id before its `d`.
        let has_step = self.find_step() == Ok(true);
        let words =
            self.rest_of_line().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let (mut zeros, mut has_id) = (0, false);
        for (word, place) in words.zip(0..) {
            (zeros, has_id) =
                (zeros + usize::from(word == b"0"), has_id || (word, place) == (b"d", 1));
        }
        has_step && (has_id || zeros == 2 && self.number().is_ok_and(|id| id > originals as i64))
    }

    /// Whether the next step, if there is one, makes sense as LRAT after the id `last`.
    fn probe(&mut self, last: &mut i64) -> Result<Option<bool>, Flaw> {
        if !self.find_step()? {
            return Ok(None);
        }
        let mut is_fit = true;
        let Some(id) = self.lrat_id()? else {
            self.list(|deleted| is_fit &= deleted > 0)?;
            return Ok(Some(is_fit));
        };
        self.list(|_| {})?;
        self.list(|hint| is_fit &= hint.abs() < id)?;
        Ok(Some(is_fit && std::mem::replace(last, id) < id))
    }
}

/// From the ids of LRAT to facts. Ids mostly count up, and only the others are listed.
struct Ids {
    originals: usize,
    facts: usize,
    /// The ids up to this one are their facts' numbers from 1.
    counted: usize,
    others: HashMap<i64, Fact>,
}

impl Ids {
    fn new(originals: usize) -> Self {
        Ids { originals, facts: originals, counted: originals, others: HashMap::default() }
    }

    fn add(&mut self, id: i64) {
        if self.counted == self.facts && id as usize == self.facts + 1 {
            self.counted += 1;
        } else if id as usize > self.originals {
            self.others.insert(id, self.facts as Fact);
        }
        self.facts += 1;
    }

    fn hint(&self, hint: i64) -> Hint {
        let (id, counted) = (hint.abs(), 1..=self.counted as i64);
        let fact = self.others.get(&id).copied().or(counted.contains(&id).then(|| id as Fact - 1));
        fact.map_or(Hint::UNKNOWN, if hint < 0 { Hint::partner } else { Hint::unit })
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    numbering: Numbering<'a>,
    /// For LRAT.
    ids: Option<Ids>,
    lemmas: Lemmas,
    clause: Vec<Literal>,
}

impl Reader<'_> {
    fn run(mut self, budget: &Budget) -> Result<Result<Lemmas, Flaw>, Exhausted> {
        let budget = budget.fork();
        loop {
            let before = self.cursor.at;
            match self.step() {
                Ok(true) => budget.spend(BYTE_WORK * (self.cursor.at - before))?,
                Ok(false) => break,
                Err(flaw) => return Ok(Err(flaw)),
            }
            budget.hold(self.cursor.bytes.len() as u64 + self.lemmas.bytes())?;
        }
        self.lemmas.clauses.variables = self.numbering.count();
        Ok(Ok(self.lemmas))
    }

    /// Returns whether there may be more.
    fn step(&mut self) -> Result<bool, Flaw> {
        let Reader { cursor, numbering, ids, lemmas, clause } = self;
        if !cursor.find_step()? {
            return Ok(false);
        }
        let place = cursor.place();
        clause.clear();
        let Some(ids) = ids else {
            let is_deletion = cursor.eat(b'd');
            cursor.at += usize::from(cursor.is_binary && !is_deletion);
            cursor.list(|literal| clause.push(numbering.inner(literal)))?;
            lemmas.push(is_deletion, clause, place);
            return Ok(is_deletion || !clause.is_empty());
        };
        let Some(id) = cursor.lrat_id()? else { return cursor.list(|_| {}).map(|()| true) };
        cursor.list(|literal| clause.push(numbering.inner(literal)))?;
        cursor.list(|hint| lemmas.hints.push(ids.hint(hint)))?;
        lemmas.hint_ends.push(lemmas.hints.len());
        lemmas.push(false, clause, place);
        ids.add(id);
        Ok(!clause.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Cnf, Limits};

    /// For a formula of one clause over 100 variables.
    fn lemmas(bytes: &[u8]) -> Result<Lemmas, Flaw> {
        let mut formula = Cnf::default();
        formula.variables = 100;
        read(bytes, 1, Numbering::new(&formula, &[]), &Budget::new(Limits::default())).unwrap()
    }

    #[test]
    fn all_four_spellings_give_the_same_lemmas() {
        let drat = [
            &b"c hello\n%RUPD32 1\n-100 999 0\nd 1 2 0\n0\njunk"[..],
            b"a\xc9\x01\xce\x0f\0d\x02\x04\0a\0",
        ];
        for found in drat.map(|bytes| lemmas(bytes).unwrap()) {
            let expected = [(false, &[-100, 101][..]), (true, &[1, 2]), (false, &[])];
            assert_eq!(
                (found.steps().collect::<Vec<_>>(), found.has_hints()),
                (expected.into(), false)
            );
        }
        let lrat = [
            &b"7 -100 2 0 -1 0\n7 d 1 0\n8 0 7 3 0\n"[..],
            b"a\x0e\xc9\x01\x04\0\x03\0d\x02\0a\x10\0\x0e\x06\0",
        ];
        for found in lrat.map(|bytes| lemmas(bytes).unwrap()) {
            assert_eq!(found.steps().collect::<Vec<_>>(), [(false, &[-100, 2][..]), (false, &[])]);
            assert_eq!(found.hints, [Hint::partner(0), Hint::unit(1), Hint::UNKNOWN]);
        }
    }

    #[test]
    fn each_flaw_has_its_own_cause() {
        for (proof, flaw) in [
            (&b"1 2"[..], Flaw::CutShort),
            (b"a\x02\0a\x02", Flaw::CutShort),
            (b"1 0\n1 x 0", Flaw::Malformed(Place::Line(2))),
            (b"99999999999999999999 0", Flaw::Malformed(Place::Line(1))),
            (b"a\x02\0q\x02\0", Flaw::Malformed(Place::Step(1))),
            (b"o 1 1 2 0\n", Flaw::OtherFormat("FRAT")),
        ] {
            assert_eq!(lemmas(proof), Err(flaw));
        }
    }
}
