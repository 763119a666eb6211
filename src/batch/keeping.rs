//! Writes a certificate to its file.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::sources::CERTIFICATE_SUFFIX;
use crate::certificate::claim::Claim;
use crate::certificate::digest::hex;
use crate::certificate::format::Certificate;
use crate::input::source::detect::head;
use crate::model::{Budget, Limits};
use crate::system::atomic::write_file;
use crate::system::destination::is_vacant;

/// Where a certificate goes.
#[derive(Clone)]
pub(crate) enum Keeping {
    /// To the file that the user has named.
    Named(PathBuf),
    /// To this file of a folder, unless that is about something else.
    InFolder(PathBuf),
}

/// The same text for all certificates about one question on one automaton.
fn topic(claim: Claim, digest: &str) -> String {
    format!("{digest} {} {}", claim.question.flags().join(" "), claim.of_suite().is_some())
}

/// That of a certificate as kesu writes one, with its evidence last.
fn topic_at(path: &Path) -> Option<String> {
    #[derive(Deserialize)]
    struct Head {
        claim: Claim,
        sha256: String,
    }
    let head = head(path, &Budget::new(Limits::default()))?;
    let Head { claim, sha256 } =
        serde_json::from_str(&format!("{}}}", head.split_once(",\"evidence\"")?.0)).ok()?;
    Some(topic(claim, &sha256))
}

/// `usual`, or else a name after it that is the same each time for this topic.
fn own_name(usual: &Path, topic: &str) -> PathBuf {
    let name = usual.file_name().unwrap_or_default().to_string_lossy();
    let (stem, mark) =
        (name.trim_end_matches(CERTIFICATE_SUFFIX), hex(&Sha256::digest(topic)[..4]));
    let others = (1u64..).map(|number| match number {
        1 => usual.with_file_name(format!("{stem}-{mark}{CERTIFICATE_SUFFIX}")),
        _ => usual.with_file_name(format!("{stem}-{mark}-{number}{CERTIFICATE_SUFFIX}")),
    });
    let mut names = std::iter::once(usual.to_owned()).chain(others);
    let is_free =
        |path: &PathBuf| is_vacant(path) || topic_at(path).is_some_and(|own| own == topic);
    names.find(is_free).expect("there are more names than files")
}

impl Keeping {
    /// Returns where it is. A name that ends in `.gz` gets it packed.
    pub(crate) fn save(&self, certificate: &Certificate) -> io::Result<PathBuf> {
        let path = match self {
            Keeping::Named(path) => path.clone(),
            Keeping::InFolder(usual) => {
                own_name(usual, &topic(certificate.claim(), &certificate.0.sha256))
            }
        };
        let write = |out: &mut dyn Write| {
            if !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz")) {
                return certificate.write_json(out);
            }
            let mut packer = io::BufWriter::new(GzEncoder::new(out, Compression::fast()));
            certificate.write_json(&mut packer)?;
            packer.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map(drop)
        };
        write_file(&path, write)?;
        Ok(path)
    }
}
