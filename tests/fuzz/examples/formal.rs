//! Fuzzes the formal regex parser.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| kesu_fuzz::regex(kesu::Syntax::Formal, text));
