//! How a [`Reading`](super::Reading) names regions.

/// What `Reading::only` calls the regions that the table has rows for.
pub(crate) const WITH_DATA: &str = "data";
/// What `Reading::insets` calls the parts that lie far from the rest.
pub(crate) const FAR: &str = "far";

/// Some regions of a map. Text becomes [`Selector::Named`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selector {
    /// The region with this name or key.
    Named(String),
    /// Those whose property has a text.
    Property(String, String),
}

impl Selector {
    /// The regions whose property has a text, such as those whose `continent` is `Africa`.
    pub fn property(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::Property(name.into(), text.into())
    }

    /// As a reading holds it.
    pub(super) fn into_text(self) -> String {
        match self {
            // Names match in any letter case, and these words only in small letters.
            Self::Named(name) if name == WITH_DATA || name == FAR => name.to_uppercase(),
            Self::Named(name) => name,
            Self::Property(name, text) => format!("{name}={text}"),
        }
    }
}

impl From<&str> for Selector {
    fn from(name: &str) -> Self {
        Self::Named(name.to_owned())
    }
}

impl From<String> for Selector {
    fn from(name: String) -> Self {
        Self::Named(name)
    }
}
