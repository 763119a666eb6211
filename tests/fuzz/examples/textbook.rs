//! Fuzzes the textbook syntax and JFLAP's.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    kesu_fuzz::regex(kesu::Syntax::Textbook, text);
    let file = format!("<structure><type>re</type><expression>{text}</expression></structure>");
    kesu_fuzz::file(Some(kesu::Format::Jflap), file.as_bytes());
});
