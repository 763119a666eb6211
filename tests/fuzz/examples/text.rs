//! Fuzzes the text layer and format detection.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::file(None, bytes));
