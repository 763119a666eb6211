//! The SHA-256 of an automaton and Σ in canonical form, which ties a certificate to its instance.

use sha2::{Digest, Sha256};

use super::scope::Scope;

/// The canonical bytes, hashed as they are made. Every number is four bytes, big-endian.
#[derive(Default)]
struct Stream {
    hasher: Sha256,
    buffer: Vec<u8>,
}

impl Stream {
    fn bytes(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() > 4096 {
            self.hasher.update(&self.buffer);
            self.buffer.clear();
        }
    }

    fn number(&mut self, number: usize) {
        self.bytes(&(number as u32).to_be_bytes());
    }

    fn list(&mut self, numbers: impl ExactSizeIterator<Item = usize>) {
        self.number(numbers.len());
        numbers.for_each(|number| self.number(number));
    }
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn digest(scope: &Scope) -> String {
    let nfa = scope.nfa;
    let mut stream = Stream::default();
    for names in [&nfa.state_names, &nfa.letter_names] {
        stream.number(names.len());
        for name in names.iter() {
            stream.number(name.len());
            stream.bytes(name.as_bytes());
        }
    }
    stream.list(scope.sigma.iter().map(|letter| letter.index()));
    stream.list(nfa.initial.iter().map(|state| state.index()));
    stream.list(nfa.finals.iter().map(|state| state.index()));
    stream.number(nfa.edge_count());
    for edge in nfa.edges() {
        stream.number(edge.from.index());
        stream.number(edge.to.index());
        stream.number(usize::from(edge.empty));
        stream.list(edge.letters.iter().map(|letter| letter.index()));
    }
    hex(&stream.hasher.chain_update(stream.buffer).finalize())
}
