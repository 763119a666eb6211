//! A file saved another way gives the same instance, or a message that names the cause.

use std::fs;

use kesu::{Certificate, InputError, InputErrorKind, Instance, Limits, ReadOptions};

use crate::common::{files, project};

fn converted(name: &str, bytes: &[u8]) -> Result<String, InputError> {
    Instance::from_bytes(name, bytes, &ReadOptions::default())?.to_nfa_json()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let mut variants = Vec::new();
    for (mark, line_end) in
        itertools::iproduct!(["", "\u{feff}"], ["\n", "\r\n", "\r", "\r\r\n", " \t\n"])
    {
        let text = format!("{mark}{}", text.replace('\n', line_end));
        variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        variants.push(text.into_bytes());
    }
    variants.extend([
        text.trim_end().into(),
        format!("\n\n{text}\n\n").into(),
        format!("{text}\x1a").into(),
    ]);
    variants
}

#[test]
fn every_fixture_reads_the_same_in_every_encoding_and_under_any_name() {
    for path in files(&project("fixtures")) {
        let (name, text) = (path.to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let clean = converted(name, text.as_bytes()).unwrap();
        for (bytes, name) in
            itertools::iproduct!(variants(&text), [&name.to_uppercase(), "-", "wrong.cnf"])
        {
            assert_eq!(converted(name, &bytes).as_ref(), Ok(&clean), "{}", path.display());
        }
    }
}

#[test]
fn certificates_survive_the_same_changes() {
    let text = fs::read_to_string(project("certs/paper-a.cert.json")).unwrap();
    let read = |bytes: &[u8]| Certificate::from_bytes("a", bytes, Limits::default());
    for bytes in variants(&text) {
        assert_eq!(read(&bytes).unwrap(), read(text.as_bytes()).unwrap());
    }
    let future = read(text.replace("certificate/1", "certificate/2").as_bytes()).unwrap_err();
    assert!(
        future.kind() == InputErrorKind::Unsupported
            && future.to_string().contains("kesu-certificate/2")
    );
}

/// `text` in Latin-1.
fn legacy(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn legacy_bytes_may_stand_in_comments_but_not_in_names() {
    let jflap = "<structure><!-- ¤ --><type>fa</type><state id='0'/><transition><from>0</from><to>0</to><read>§</read></transition></structure>";
    for template in [
        "# ¤\n@NFA\nq § r\n",
        r#"{"$schema": "¤", "regex": "§"}"#,
        r#"{"$schema": "¤", "regex": "§", "syntax": "bytes"}"#,
        "c ¤\np cnf 1 1\n§ 0\n",
        jflap,
    ] {
        let in_comment = template.replace('§', "1");
        assert_eq!(
            converted("a", &legacy(&in_comment)).unwrap(),
            converted("a", in_comment.as_bytes()).unwrap()
        );
        let error = converted("a", &legacy(template)).unwrap_err();
        assert!(
            error.position().is_some()
                && (error.kind() == InputErrorKind::Encoding || template.starts_with('c')),
            "{error}"
        );
    }
    let declared = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{jflap}");
    assert_eq!(
        converted("a", &legacy(&declared)).unwrap(),
        converted("a", jflap.as_bytes()).unwrap()
    );
}

#[test]
fn other_bytes_are_refused_by_name() {
    let cases: [(&[u8], &str); 6] = [
        (b"\x1f\x8b\x08\0", "gzip -dc"),
        (b"\xfd7zXZ\0\0", "xz -dc"),
        (b"PK\x03\x04", "unzip"),
        (b"\xff\xfe\0\0{\0\0\0", "UTF-32"),
        (b"\xff\xfe{\0}", "UTF-16"),
        (b"hello", "--format"),
    ];
    for (bytes, cause) in cases {
        let error = converted("a", bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
