//! Fuzzes the DOT reader, under each way of reading its labels.
#![no_main]

use kesu::Labels::{Inputs, List, Outputs, Pairs};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let labels = [Pairs, Inputs, Outputs, List][bytes.len() % 4];
    kesu_fuzz::labelled(kesu::Format::Dot, labels, bytes);
});
