//! Reads certificates through the same text layer as instances.

use std::path::Path;

use serde::Deserialize;

use super::instance;
use crate::certificate::format::{Certificate, Document, Version};
use crate::input::source::text::{decode, read_bytes};
use crate::input::source::unpack::unpack;
use crate::model::fault::{Fault, InputError};
use crate::model::{Budget, Limits, quoted};

impl Certificate {
    /// Reads the certificate at `path`, or on standard input for `-`. This does not check it.
    ///
    /// # Errors
    /// If the file cannot be read, is not a certificate, or does not fit `limits`.
    pub fn from_path(path: impl AsRef<Path>, limits: Limits) -> Result<Self, InputError> {
        Ok(Self::with_text_at(path.as_ref(), limits)?.0)
    }

    /// The same with the file's text, unpacked and in UTF-8.
    pub(crate) fn with_text_at(path: &Path, limits: Limits) -> Result<(Self, String), InputError> {
        let (name, budget) = (path.to_string_lossy(), &Budget::new(limits));
        let text = text_at(path, budget)?;
        Ok((parse(&name, &text, budget)?, text))
    }

    /// Reads a certificate file's contents. `name` stands for the file in messages.
    ///
    /// # Errors
    /// As for [`Certificate::from_path`].
    pub fn from_bytes(name: &str, bytes: &[u8], limits: Limits) -> Result<Self, InputError> {
        let budget = &Budget::new(limits);
        parse(name, &text_of(name, bytes.to_vec(), budget)?, budget)
    }

    /// The digest in the certificate at `path`. The rest need only be JSON.
    pub(crate) fn digest_at(path: &Path, limits: Limits) -> Result<String, InputError> {
        #[derive(Deserialize)]
        struct Head {
            sha256: String,
        }
        let (name, budget) = (path.to_string_lossy(), &Budget::new(limits));
        let text = text_at(path, budget)?;
        if !text.trim_start().starts_with('{') {
            return Err(Fault::syntax(0, "this is not a certificate: it is no JSON object")
                .locate(&name, &text));
        }
        let head = serde_json::from_str::<Head>(&text);
        head.map(|head| head.sha256).map_err(|error| explain(&text, &error).locate(&name, &text))
    }
}

fn text_at(path: &Path, budget: &Budget) -> Result<String, InputError> {
    let name = path.to_string_lossy();
    let bytes = read_bytes(path, u64::MAX, budget).map_err(|fault| fault.locate(&name, ""))?;
    text_of(&name, bytes, budget)
}

fn text_of(name: &str, bytes: Vec<u8>, budget: &Budget) -> Result<String, InputError> {
    let text = unpack(bytes, u64::MAX, budget).and_then(|bytes| decode(bytes, budget));
    text.map_err(|fault| fault.locate(name, ""))?.into_text(name)
}

fn parse(name: &str, text: &str, budget: &Budget) -> Result<Certificate, InputError> {
    // A list or string costs more in memory than in text, and so does a number.
    let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
    let needed = 2 * text.len() + 64 * count(b'[') + 32 * count(b'"') + 8 * count(b',');
    budget.hold(needed as u64).map_err(|cause| Fault::from(cause).locate(name, ""))?;
    let mut document: Document =
        serde_json::from_str(text).map_err(|error| explain(text, &error).locate(name, text))?;
    let is_suite = document.claim.of_suite().is_some() || document.evidence.suite.is_some();
    let (key, needed) = match document.evidence.version() {
        Version::Four => ("prices", Version::Four),
        _ if is_suite => ("suite", Version::Three),
        version => ("tally", version),
    };
    if document.format < needed {
        let cause = format!("`{key}` needs the format `kesu-certificate/{}`", needed as u8 + 1);
        let offset = text.find(&format!("\"{key}\"")).unwrap_or(0);
        return Err(Fault::syntax(offset, cause).locate(name, text));
    }
    let is_extended = document.format >= Version::Five;
    document.evidence.lrat.iter_mut().for_each(|refutation| refutation.is_extended = is_extended);
    Ok(Certificate(document.into()))
}

/// A file of another format or version is named as that, whatever key the parser met first.
fn explain(text: &str, error: &serde_json::Error) -> Fault {
    #[derive(Deserialize)]
    struct Head {
        format: Option<String>,
    }
    match serde_json::from_str(text) {
        Ok(Head { format: None }) => {
            Fault::syntax(0, "this is not a certificate: it has no `format` key")
        }
        Ok(Head { format: Some(format) })
            if serde_json::from_value::<Version>(format.as_str().into()).is_err() =>
        {
            let cause = format!(
                "the format is {}, but this release reads `kesu-certificate/1` to `/5`",
                quoted(&format)
            );
            Fault::unsupported(text.find("\"format\"").unwrap_or(0), cause)
        }
        _ => instance::fault(text, text, error),
    }
}
