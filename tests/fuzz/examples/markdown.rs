//! Fuzzes the search for diagrams in Markdown, under the flags for drawings.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::drawing(kesu::Format::Markdown, bytes));
