//! The clauses that a solver adds and deletes, read from DRAT or LRAT, as text or binary.

use foldhash::HashMap;

use crate::model::{Cnf, Literal};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Lemmas {
    clauses: Cnf,
    is_deletion: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Delete,
    Number(i64),
}

/// Binary proofs end each step with a zero byte, which text never holds.
fn is_binary(bytes: &[u8]) -> bool {
    memchr::memchr(0, bytes).is_some()
}

/// The proof's tokens, with `None` for one that is malformed. An addition has `lists` lists ended by 0.
fn tokens(bytes: &[u8], lists: usize) -> Box<dyn Iterator<Item = Option<Token>> + '_> {
    if !is_binary(bytes) {
        let lines = bytes.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"c"));
        let words = lines
            .flat_map(|line| line.split(u8::is_ascii_whitespace))
            .filter(|word| !word.is_empty());
        return Box::new(words.map(|word| match word {
            b"d" => Some(Token::Delete),
            _ => str::from_utf8(word).ok()?.parse().ok().map(Token::Number),
        }));
    }
    let (mut bytes, mut lists_left) = (bytes.iter().copied(), 0);
    Box::new(std::iter::from_fn(move || {
        if lists_left == 0 {
            lists_left = match bytes.next()? {
                b'a' => lists,
                b'd' => {
                    lists_left = 1;
                    return Some(Some(Token::Delete));
                }
                _ => return Some(None),
            };
        }
        // Seven bits a byte, lowest first, and the sign in the lowest bit of all.
        let mut code = 0;
        for shift in (0..63).step_by(7) {
            let byte = bytes.next()?;
            code |= i64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                lists_left -= usize::from(code == 0);
                return Some(Some(Token::Number(if code & 1 == 1 {
                    -(code >> 1)
                } else {
                    code >> 1
                })));
            }
        }
        Some(None)
    }))
}

/// Reads numbers into `list` up to the next 0, the first of them being `first`.
fn read_list(
    first: Option<Token>,
    rest: &mut dyn Iterator<Item = Option<Token>>,
    list: &mut Vec<i64>,
) -> Option<()> {
    list.clear();
    for token in first.map(Some).into_iter().chain(rest) {
        match token? {
            Token::Number(0) => return Some(()),
            Token::Number(number) => list.push(number),
            Token::Delete => return None,
        }
    }
    None
}

impl Lemmas {
    /// The most memory that reading a proof and turning it into LRAT takes, but for the hints.
    pub(super) fn peak_bytes(proof: &[u8]) -> u64 {
        proof.len() as u64 * if is_binary(proof) { 8 } else { 4 }
    }

    /// Adds a lemma after the others.
    pub(super) fn learn(&mut self, clause: &[Literal]) {
        self.clauses.push(clause);
        self.is_deletion.push(false);
    }

    /// Each step: whether it deletes, and its clause.
    pub(super) fn steps(&self) -> impl Iterator<Item = (bool, &[Literal])> {
        self.is_deletion.iter().copied().zip(self.clauses.clauses())
    }

    pub(super) fn bytes(&self) -> u64 {
        self.clauses.bytes()
    }

    fn push(&mut self, is_deletion: bool, numbers: &[i64]) -> Option<()> {
        let clause: Option<Vec<Literal>> =
            numbers.iter().map(|&number| number.try_into().ok()).collect();
        self.clauses.push(&clause?);
        self.is_deletion.push(is_deletion);
        Some(())
    }

    pub(super) fn from_drat(bytes: &[u8]) -> Option<Self> {
        let (mut lemmas, mut list) = (Lemmas::default(), Vec::new());
        let mut tokens = tokens(bytes, 1);
        while let Some(first) = tokens.next() {
            let is_deletion = first? == Token::Delete;
            read_list(first.filter(|_| !is_deletion), &mut tokens, &mut list)?;
            lemmas.push(is_deletion, &list)?;
        }
        Some(lemmas)
    }

    /// The hints are dropped. Working them out again trims the proof and makes its ids strict.
    pub(super) fn from_lrat(bytes: &[u8], formula: &Cnf) -> Option<Self> {
        let (mut lemmas, mut list) = (Lemmas::default(), Vec::new());
        let mut place_of: HashMap<i64, usize> = HashMap::default();
        let mut tokens = tokens(bytes, 2);
        while let Some(first) = tokens.next() {
            // In text a deletion has an id before its `d`, and in binary it has none.
            let second = if first? == Token::Delete { Token::Delete } else { tokens.next()?? };
            match (first?, second) {
                (Token::Number(id), Token::Number(_)) => {
                    read_list(Some(second), &mut tokens, &mut list)?;
                    place_of.insert(id, lemmas.is_deletion.len());
                    lemmas.push(false, &list)?;
                    read_list(None, &mut tokens, &mut list)?;
                }
                _ => {
                    read_list(None, &mut tokens, &mut list)?;
                    for id in &list {
                        let original =
                            usize::try_from(*id).ok().filter(|id| (1..=formula.len()).contains(id));
                        let clause = match place_of.remove(id) {
                            Some(place) => lemmas.clauses.clause(place).to_vec(),
                            None => original
                                .map(|id| formula.clause(id - 1).to_vec())
                                .unwrap_or_default(),
                        };
                        lemmas.clauses.push(&clause);
                        lemmas.is_deletion.push(true);
                    }
                }
            }
        }
        Some(lemmas)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_four_spellings_give_the_same_lemmas() {
        let mut formula = Cnf::default();
        formula.push(&[1, 2]);
        let text = Lemmas::from_drat(b"c hello\n-100 2 0\nd 1 2 0\nd -100 2 0\n0\n").unwrap();
        let expected = [(false, &[-100, 2][..]), (true, &[1, 2]), (true, &[-100, 2]), (false, &[])];
        assert_eq!(text.steps().collect::<Vec<_>>(), expected);

        let binary = Lemmas::from_drat(b"a\xc9\x01\x04\0d\x02\x04\0d\xc9\x01\x04\0a\0");
        let lrat = Lemmas::from_lrat(b"7 -100 2 0 1 0\n7 d 1 7 0\n8 0 7 0\n", &formula);
        let binary_lrat =
            Lemmas::from_lrat(b"a\x0e\xc9\x01\x04\0\x02\0d\x02\x0e\0a\x10\0\x0e\0", &formula);
        for other in [binary, lrat, binary_lrat] {
            assert_eq!(other.as_ref(), Some(&text));
        }
    }

    #[test]
    fn malformed_proofs_are_not_read() {
        for proof in
            [&b"1 2"[..], b"1 x 0", b"1 d 0", b"99999999999 0", b"q\x02\0", b"a\x02\0a\x02"]
        {
            assert_eq!(Lemmas::from_drat(proof), None);
        }
    }
}
