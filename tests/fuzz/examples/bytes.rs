//! Fuzzes the bytes regex reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| kesu_fuzz::regex(kesu::Syntax::Bytes, text));
