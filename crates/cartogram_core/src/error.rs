//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;

/// A result whose failure is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A map, a table or a setting cannot be used as it is, or asks for something that is not there.
    Input,
    /// Something failed on the way: a disk, a GPU or another program.
    System,
}

/// A failure, with the file and the place where there is one, and always a remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<String>,
    cause: String,
    remedy: String,
}

impl Error {
    /// An error in what the user supplied. `cause` is a clause, `remedy` a whole sentence.
    pub fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        let (cause, remedy) = (cause.into(), remedy.into());
        Self { kind: ErrorKind::Input, file: None, place: None, cause, remedy }
    }

    /// A failure of the machine. `cause` is a clause, `remedy` a whole sentence.
    pub fn system(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { kind: ErrorKind::System, ..Self::input(cause, remedy) }
    }

    /// Names the file that the error is about.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file = Some(file.to_string());
        self
    }

    /// Names the place, such as `line 7` or `feature 12`.
    #[must_use]
    pub fn at(mut self, place: impl Into<String>) -> Self {
        self.place = Some(place.into());
        self
    }

    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, &self.place) {
            (Some(file), Some(place)) => write!(f, "{file}, {place}: ")?,
            (Some(only), None) | (None, Some(only)) => write!(f, "{only}: ")?,
            (None, None) => {}
        }
        write!(f, "{}. {}", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}

/// The first few of `names`, quoted, for a message.
pub(crate) fn some_of<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 6;
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(SHOWN).map(|n| format!("{:?}", n.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// `1 row` or `3 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A remedy for a name that is not known: the nearest of those that are, or some of them.
pub(crate) fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest_name(name, known.iter().copied()) {
        Some(nearest) => format!("Did you mean {nearest:?}?"),
        None => format!("Use one of {}.", some_of(known)),
    }
}

/// The most alike of some names, if any is near enough to have been meant.
pub(crate) fn nearest_name<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name.to_lowercase();
    let likeness = |other: &'a str| (strsim::jaro_winkler(&name, &other.to_lowercase()), other);
    let best = known.map(likeness).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(likeness, _)| *likeness > 0.84).map(|(_, other)| other)
}
