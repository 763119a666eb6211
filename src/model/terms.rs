//! What a reader must know, beside a claim, to take it for no more than it says.

use serde::Serialize;

use super::doubt::DoubtName;

/// How the question that was answered differs from the plain one about the language in the file.
///
/// ```
/// let file = br#"{"regex": "(a|b)*", "length": 3, "alphabet": ["a", "b", "c"]}"#;
/// let instance = kesu::Instance::from_bytes("a.json", file, &Default::default())?;
/// let narrowed = kesu::verify(&instance, &Default::default()).narrowed.unwrap();
/// assert_eq!((narrowed.length, narrowed.unused), (Some(3), vec!["c".to_owned()]));
/// # Ok::<(), kesu::InputError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Narrowed {
    /// Only words of at most so many letters count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<u64>,
    /// Only these letters count, and the others are passed over.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only: Option<Vec<String>>,
    /// The letters of a given alphabet that no accepted word uses, whatever its length. While there
    /// is one, no word has an arch.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unused: Vec<String>,
}

impl Narrowed {
    pub(crate) fn if_any(self) -> Option<Self> {
        (self != Narrowed::default()).then_some(self)
    }
}

/// All that a verdict's sentence says beside the claim.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Terms<'a> {
    pub(crate) narrowed: Option<&'a Narrowed>,
    /// Whether the file is a formula.
    pub(crate) is_formula: bool,
    pub(crate) words: Words,
    pub(crate) assumed: &'a [DoubtName],
}

/// Which words count, as far as that makes a verdict trivial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Words {
    None,
    OnlyEmpty,
    Some,
}
