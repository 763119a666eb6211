//! Fuzzes the readers of JSON lines and tables.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::traces(bytes));
