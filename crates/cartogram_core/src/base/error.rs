//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;

use super::{Diagnostic, DiagnosticKind, Message, Place, Setting, suggestion};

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
    /// Boxed, so that a `Result` stays small.
    diagnostic: Box<Diagnostic>,
}

impl Error {
    /// An error in what the user supplied. `cause` is a clause, `remedy` a whole sentence.
    pub fn input(cause: impl Into<Message>, remedy: impl Into<Message>) -> Self {
        let diagnostic = Diagnostic::new(DiagnosticKind::Failed, message![cause, ". ", remedy]);
        Self { kind: ErrorKind::Input, diagnostic: Box::new(diagnostic) }
    }

    /// A failure of the machine. `cause` is a clause, `remedy` a whole sentence.
    pub fn system(cause: impl Into<Message>, remedy: impl Into<Message>) -> Self {
        Self { kind: ErrorKind::System, ..Self::input(cause, remedy) }
    }

    /// The user asked for `name`, which is none of those `known`. The remedy suggests the nearest.
    pub(crate) fn unknown_name(
        cause: impl Into<Message>,
        name: &str,
        known: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Self::input(cause, suggestion(name, &known)).offering(known)
    }

    /// Names the file that the error is about.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        *self.diagnostic = self.diagnostic.in_file(file);
        self
    }

    /// Names the place, as a [`Place`] or in words.
    #[must_use]
    pub fn at(mut self, place: impl Into<Place>) -> Self {
        *self.diagnostic = self.diagnostic.at(place.into());
        self
    }

    /// Names the setting that settles it, where the message mentions none or another one first.
    pub(crate) fn about(mut self, setting: Setting) -> Self {
        *self.diagnostic = self.diagnostic.about(setting);
        self
    }

    /// Lists what the user could choose between.
    pub(crate) fn offering(mut self, candidates: impl IntoIterator<Item: AsRef<str>>) -> Self {
        *self.diagnostic = self.diagnostic.offering(candidates);
        self
    }

    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Its facts: the file, the place, the setting that settles it, and the candidates.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl std::error::Error for Error {}
