//! Doubts: places where kesu's reading may not be what the file means. Each is an error unless its name is allowed.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::names::{quoted, suggestion};

macro_rules! names {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A cause of doubt, as [`ReadOptions::allow`](crate::ReadOptions::allow) and `--allow` name it.
        ///
        /// ```
        /// let mut options = kesu::ReadOptions::default();
        /// let error = kesu::Instance::from_regex("(a+b)", &options).unwrap_err();
        /// assert_eq!(error.doubts()[0].name.to_string(), "plus-as-union");
        /// options.allow.push("plus-as-union".parse()?);
        /// assert_eq!(kesu::Instance::from_regex("(a+b)", &options)?.assumed(), options.allow);
        /// # Ok::<(), Box<dyn std::error::Error>>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(into = "&str", try_from = "String")]
        #[non_exhaustive]
        pub enum DoubtName {
            $($(#[$doc])* $variant,)*
        }

        impl DoubtName {
            pub(crate) const ALL: &[DoubtName] = &[$(DoubtName::$variant,)*];
        }

        impl From<DoubtName> for &str {
            fn from(name: DoubtName) -> Self {
                match name {
                    $(DoubtName::$variant => $name,)*
                }
            }
        }
    };
}

names! {
    /// A `+` that may be a union.
    PlusAsUnion = "plus-as-union",
    /// A sign such as `∪`, `λ` or `eps` that is read as a letter.
    SymbolAsLetter = "symbol-as-letter",
    /// A construct that other regex engines read in another way.
    RegexDialect = "regex-dialect",
    /// A list or a class that is read as one letter.
    ListAsLetter = "list-as-letter",
    /// Names that look alike, and are read as different.
    LookAlike = "look-alike",
    /// A state or a variable that is nearly another one.
    LikelyTypo = "likely-typo",
    /// Where runs start.
    UnclearStart = "unclear-start",
    /// Where runs may stop.
    UnclearFinal = "unclear-final",
    /// An edge or a nesting that the picture suggests, and that is not read.
    UnclearDrawing = "unclear-drawing",
    /// A part of the file that is not read.
    PassedOver = "passed-over",
    /// A variable that is assigned and tested, but not followed.
    UnfollowedVariable = "unfollowed-variable",
    /// Code that kesu cannot work out.
    UnknownCode = "unknown-code",
    /// A condition that is not written as a guard.
    BareGuard = "bare-guard",
    /// A range that kesu chose for a variable without a bound.
    ChosenRange = "chosen-range",
    /// An event that the machine sends itself after a delay.
    DelayedSend = "delayed-send",
    /// Code that may raise an error event.
    MayFail = "may-fail",
    /// A formula that seems to be cut short.
    CutFormula = "cut-formula",
    /// A log whose rows may be out of order.
    UnsortedLog = "unsorted-log",
    /// Which rows of a log count.
    UnclearLifecycle = "unclear-lifecycle",
    /// A run that an update in place would lose.
    DroppedRun = "dropped-run",
    /// In an audit, an instance that sets its own terms.
    OwnTerms = "own-terms",
    /// In an audit, a file that starts like an instance and is passed over.
    UnreadFile = "unread-file",
    /// In an audit, content that contradicts the file's extension.
    WrongExtension = "wrong-extension",
}

impl DoubtName {
    /// Whether the instance's own `allow` counts for it. No instance can excuse itself from an audit.
    pub(crate) fn is_up_to_the_file(self) -> bool {
        !matches!(self, DoubtName::OwnTerms | DoubtName::UnreadFile | DoubtName::WrongExtension)
    }
}

impl fmt::Display for DoubtName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str((*self).into())
    }
}

/// A text that is no [`DoubtName`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no doubt is named {}{}", quoted(.0), suggestion(.0, DoubtName::ALL.iter().map(|&name| name.into())))]
pub struct ParseDoubtNameError(String);

impl FromStr for DoubtName {
    type Err = ParseDoubtNameError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = DoubtName::ALL.iter().find(|&&name| <&str>::from(name) == text.trim());
        found.copied().ok_or_else(|| ParseDoubtNameError(text.to_owned()))
    }
}

impl TryFrom<String> for DoubtName {
    type Error = ParseDoubtNameError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// One place where kesu's reading may not be what the file means.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// The name that accepts kesu's reading.
    pub name: DoubtName,
    /// The place, what is at stake, and the flag or edit that settles it.
    pub message: String,
}

/// The doubts that stop a command. It displays as a line for each, and last the flag that accepts them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Doubts {
    /// Their messages are fit for a terminal.
    pub(crate) open: Vec<Doubt>,
    /// Those that are allowed already, which the flag must repeat.
    pub(crate) assumed: Vec<DoubtName>,
}

impl Doubts {
    pub(crate) fn names(&self) -> impl Iterator<Item = DoubtName> {
        self.open.iter().map(|doubt| doubt.name).chain(self.assumed.iter().copied())
    }
}

/// The last two lines of an error for doubts with these `names`.
pub(crate) fn way_out(names: impl Iterator<Item = DoubtName>) -> String {
    format!(
        "to accept kesu's reading instead, pass\n--allow {}",
        names.sorted().dedup().format(",")
    )
}

impl fmt::Display for Doubts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.open.iter().try_for_each(|doubt| writeln!(out, "{}", doubt.message))?;
        out.write_str(&way_out(self.names()))
    }
}
