//! Fuzzes the PlantUML reader, under the flags for drawings.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kesu_fuzz::drawing(kesu::Format::PlantUml, bytes));
