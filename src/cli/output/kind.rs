//! The kinds of file that commands write. An output replaces only an empty file or one of its own kind.

use std::path::Path;

use crate::input::formats::dot::is_kesus_picture;
use crate::input::source::detect::{has_key, head};
use crate::model::{Budget, Limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Certificate,
    Junit,
    /// Runs or scripts, as `suite` writes them.
    Suite,
    /// The same where it is updated in place, and so may be any JSON lines.
    KeptSuite,
    Dot,
    Svg,
    Png,
    /// The two files of `check --export`.
    Formula,
    Proof,
}

pub(crate) const FORMULA: &str = "formula.cnf";
pub(crate) const PROOF: &str = "proof.lrat";

impl Kind {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Kind::Certificate => "certificate",
            Kind::Junit => "JUnit report",
            Kind::Suite | Kind::KeptSuite => "suite in JSON lines",
            Kind::Dot | Kind::Svg | Kind::Png => "picture of this format from `kesu draw`",
            Kind::Formula | Kind::Proof => "earlier export",
        }
    }

    /// Whether the plain file at `path`, if there is one, may be replaced by one of this kind.
    pub(crate) fn may_replace(self, path: &Path) -> bool {
        if !path.metadata().is_ok_and(|file| file.len() > 0) {
            return true;
        }
        let Some(head) = head(path, &Budget::new(Limits::default())) else { return false };
        let (head, first) =
            (head.trim_start(), head.trim_start().lines().next().unwrap_or_default());
        match self {
            Kind::Certificate => {
                head.starts_with('{')
                    && has_key(head, "format")
                    && head.contains("\"kesu-certificate/")
            }
            Kind::Junit => head.starts_with('<') && head.contains("<testsuite"),
            Kind::Suite => {
                first.starts_with('{')
                    && ["steps", "start"].iter().any(|key| has_key(first, key))
                    && !["instance", "format"].iter().any(|key| has_key(first, key))
            }
            Kind::KeptSuite => {
                first.starts_with(['{', '['])
                    && path.extension().is_none_or(|it| it != "csv" && it != "tsv")
            }
            Kind::Dot => is_kesus_picture(head),
            Kind::Svg => head.contains("<title>kesu</title>"),
            // Its first byte is no text.
            Kind::Png => head.starts_with("\u{fffd}PNG"),
            // Someone's own formula has no proof of that name beside it.
            Kind::Formula => first.starts_with("p cnf") && path.with_file_name(PROOF).is_file(),
            Kind::Proof => {
                !first.is_empty()
                    && first.split(' ').all(|word| word == "d" || word.parse::<i64>().is_ok())
            }
        }
    }
}
