//! A file saved another way gives the same instance, or a message that names the cause.

use std::fs;

use kesu::{Certificate, InputError, InputErrorKind, Instance, Limits, ReadOptions};

use crate::common::Stream::{Stderr, Stdout};
use crate::common::{Scratch, files, place_of_mark, project};
use std::io::Write;

fn converted(name: &str, bytes: &[u8]) -> Result<String, InputError> {
    Instance::from_bytes(name, bytes, &ReadOptions::default())?.to_nfa_json()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut packer =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let mut variants = Vec::new();
    for (mark, line_end) in
        itertools::iproduct!(["", "\u{feff}"], ["\n", "\r\n", "\r", "\r\r\n", " \t\n"])
    {
        let text = format!("{mark}{}", text.replace('\n', line_end));
        if !mark.is_empty() {
            variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        variants.push(text.into_bytes());
    }
    variants.extend([
        gzip(text.as_bytes()),
        xz(text.as_bytes()),
        text.as_bytes().chunks(50).flat_map(gzip).collect(),
        text.as_bytes().chunks(200).flat_map(xz).collect(),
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
    let future = read(text.replace("certificate/1", "certificate/6").as_bytes()).unwrap_err();
    assert!(
        future.kind() == InputErrorKind::Unsupported
            && future.to_string().contains("kesu-certificate/6")
    );
}

/// `text` in Latin-1.
fn legacy(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

#[test]
fn a_legacy_code_page_is_refused_at_its_place() {
    let jflap = "<structure><!-- ¤ --><type>fa</type><state id='0'><initial/></state><transition><from>0</from><to>0</to><read>§</read></transition></structure>";
    for marked in [
        "@NFA\n# ‸¤\nq a r\n",
        r#"{"name": "Caf‸é", "regex": "a"}"#,
        "@startuml\n[*] --> A\nA : ‸§\n@enduml\n",
        "c ¤\np cnf 1 1\n‸§ 0\n",
    ] {
        let error = converted("a", &legacy(&marked.replace('‸', ""))).unwrap_err();
        assert_eq!(error.position(), Some(place_of_mark(marked)), "{error}");
        assert!(error.to_string().contains("save the file as UTF-8"), "{error}");
    }
    assert_eq!(converted("a", &legacy(jflap)).unwrap_err().kind(), InputErrorKind::Encoding);
    let declared = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{jflap}");
    assert_eq!(
        converted("a", &legacy(&declared)).unwrap(),
        converted("a", jflap.as_bytes()).unwrap()
    );
}

#[test]
fn other_bytes_are_refused_by_name() {
    let cases: [(&[u8], &str); 7] = [
        (b"BZh9", "bzip2 -dc"),
        (b"\xfd7zXZ\0\0", "cut short"),
        (b"PK\x03\x04", "unzip"),
        (b"\xff\xfe\0\0{\0\0\0", "as UTF-8"),
        (b"\xff\xfe{\0}", "as UTF-8"),
        (b"p\0 \0c\0n\0f\0", "as UTF-8"),
        (b"hello", "--format"),
    ];
    for (bytes, cause) in cases {
        let error = converted("a", bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_formulas_comments_may_hold_any_bytes() {
    let plain = converted("a", b"p cnf 1 1\n1 0\n").unwrap();
    assert_eq!(converted("a", b"c \x94\x5c\xff\0\np cnf 1 1\n1 0 c \xe9\n").unwrap(), plain);
}

#[test]
fn a_log_in_a_legacy_code_page_is_refused_at_its_line() {
    let scratch = Scratch::new();
    scratch.write("a.csv", legacy("case,event,user\n1,a,Ann\n1,a,Zoë\n"));
    scratch
        .write("a.xes", legacy("<log>\n<trace>\n<string key='user' value='Zoë'/></trace></log>"));
    for log in ["a.csv", "a.xes"] {
        let output = scratch.kesu(&format!("coverage --regex a* {log} -k 1")).exits(2);
        output.says(Stderr, &format!("{log}:3:")).says(Stderr, "save the file as UTF-8");
    }
}

#[test]
fn a_damaged_archive_is_never_read_in_part() {
    let text = b"p cnf 1 2\n1 0\n-1 0\n";
    for packed in [gzip(text), xz(text)] {
        let whole = converted("a", &packed).unwrap();
        for place in 6..packed.len() {
            assert!(converted("a", &packed[..place]).is_err(), "cut at {place}");
            let mut flipped = packed.clone();
            flipped[place] ^= 4;
            assert!(converted("a", &flipped).ok().is_none_or(|read| read == whole));
        }
    }
    assert!(converted("a", &gzip(&xz(text))).unwrap_err().to_string().contains("outer one"));
}

#[test]
fn gzip_may_end_in_zeros_and_bgzip_must_end_in_its_end_block() {
    let text = b"@NFA\n%Initial p\n%Final p\np a p\np b p\n";
    let block = |bytes: &[u8]| {
        let builder = flate2::GzBuilder::new().extra(&b"BC\x02\0\x1b\0"[..]);
        let mut encoder = builder.write(Vec::new(), flate2::Compression::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    };
    let (first, second) = text.split_at(text.len() - 6);
    let whole = [block(first), block(second), block(b"")].concat();
    for bytes in [[gzip(text), vec![0; 512]].concat(), [&whole[..], &[0]].concat(), whole] {
        assert_eq!(converted("a", &bytes), converted("a", text));
    }
    assert!(converted("a", &block(first)).unwrap_err().to_string().contains("end block"));
    assert!(converted("a", &[gzip(text), vec![0, 0, 1]].concat()).is_err());
}

#[test]
fn the_size_limit_counts_unpacked_bytes() {
    let mut options = ReadOptions::default();
    (options.limits.memory, options.limits.timeout) = (64 << 20, std::time::Duration::MAX);
    let mebibyte = gzip(&vec![b' '; 1 << 20]);
    let kind =
        |size| Instance::from_bytes("a", &mebibyte.repeat(size), &options).unwrap_err().kind();
    assert_eq!([kind(100), kind(2049)], [InputErrorKind::OutOfMemory, InputErrorKind::Limit]);
    let bomb = xz(&vec![b' '; 1 << 20]).repeat(2049);
    assert_eq!(converted("a", &bomb).unwrap_err().kind(), InputErrorKind::Limit);
    let large = [mebibyte.repeat(70), gzip(b"{\"regex\": \"a\"}")].concat();
    assert_eq!(converted("a", &large), converted("a", b"{\"regex\": \"a\"}"));
}

#[test]
fn a_folder_gives_its_packed_instances_and_models_and_counts_the_rest() {
    let scratch = Scratch::new();
    let model = b"digraph { __start0 -> p; p -> q [label=a] }";
    scratch.write("in/a.json.gz", gzip(b"{\"regex\": \"ab\"}")).write("in/b", xz(model));
    scratch.write("in/c.gv", model).write("in/notes.txt", "").write("in/.hidden", "");
    scratch.write("in/deps.dot", "digraph { p -> q }").write("in/net.dot", "graph { p -- q }");
    scratch.kesu("draw in/a.json.gz -o in/a.dot").exits(0);
    scratch.kesu("verify in/c.gv --cert c.json").exits(0);
    scratch.write("in/c.cert.json.xz", xz(scratch.read("c.json").as_bytes()));
    scratch.kesu("check in/b in/c.cert.json.xz").exits(0);
    scratch
        .kesu("verify in")
        .exits(0)
        .says(Stdout, "3 instances, 3 verified; 5 other files passed over");
    scratch.write("in/typo.dot", "digraph { __start0 -> p -> }");
    scratch.kesu("verify in").exits(2).says(Stderr, "typo.dot:1:28");
}
