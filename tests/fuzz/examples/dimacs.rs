//! Fuzzes the DIMACS reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::file(Some(kesu::Format::Dimacs), bytes));
