//! Fuzzes Mata's formulas over bits.
#![no_main]

use kesu::Labels::{Classes, Vectors};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = [b"@NFA-bits\n", bytes.strip_prefix(b"@NFA-bits\n").unwrap_or(bytes)].concat();
    kesu_fuzz::labelled(kesu::Format::Mata, [Vectors, Classes][bytes.len() % 2], &text);
});
