//! Fuzzes the reader of SCXML, and exploring what it reads.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::drawing(kesu::Format::Scxml, bytes));
