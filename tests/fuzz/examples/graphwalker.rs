//! Fuzzes the reader of GraphWalker models, and exploring what it reads.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::drawing(kesu::Format::GraphWalker, bytes));
