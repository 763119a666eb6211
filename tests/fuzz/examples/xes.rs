//! Fuzzes the reader of XES.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::traces(&[b"<!---->", bytes].concat()));
