//! What there is to tell the user, with its facts kept apart from its words.

use std::fmt;

use super::{Message, Setting, Spelling, printable};

/// What a [`Diagnostic`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// Something could not be done. Every [`Error`](super::Error) is of this kind.
    Failed,
    /// A part of the input is not drawn.
    LeftOut,
    /// The map's shapes were mended.
    Repaired,
    /// The input could be read in several ways, and one was taken.
    Presumed,
    /// A value that no area can show has a stand-in.
    Substituted,
    /// A setting changes nothing here.
    NoEffect,
    /// Another choice might give a better picture.
    Advice,
}

/// A place in a file. Everything but an arc counts from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text, or a row of a sheet.
    Line(usize),
    /// A line, and a column in it.
    LineAndColumn(usize, usize),
    /// A feature of a map, or a record of a shapefile.
    Feature(usize),
    /// An arc of a topology, from 0 as the format counts them.
    Arc(usize),
    /// A scene of a story.
    Scene(usize),
    /// Anywhere else, in words.
    Other(String),
}

impl<T: Into<String>> From<T> for Place {
    fn from(words: T) -> Self {
        Self::Other(words.into())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::LineAndColumn(line, column) => write!(f, "line {line}, column {column}"),
            Self::Feature(number) => write!(f, "feature {number}"),
            Self::Arc(number) => write!(f, "arc {number}"),
            Self::Scene(number) => write!(f, "scene {number} of the story"),
            Self::Other(words) => f.write_str(words),
        }
    }
}

/// An error or a note, with the facts that a program needs to act on it.
///
/// ```
/// # use cartogram_core::*;
/// # fn main() -> Result<()> {
/// let csv = "state,year,cows,pigs\nOhio,2000,1200,700\nOhio,2001,1300,800\n";
/// let table = Table::from_bytes("farms.csv", csv.as_bytes())?;
/// let error = Dataset::new(bundled::map("us-states")?, Some(&table), &Reading::default()).unwrap_err();
///
/// let facts = error.diagnostic();
/// assert_eq!(facts.file(), Some("farms.csv"));
/// assert_eq!(facts.setting(), Some(Setting::Value));
/// assert_eq!(facts.candidates(), ["cows", "pigs"]);
/// assert!(facts.to_string().ends_with("Choose one with `Reading::value`."));
/// assert!(facts.render(Spelling::Flags).ends_with("Choose one with --value."));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    kind: DiagnosticKind,
    file: Option<String>,
    place: Option<Place>,
    message: Message,
    setting: Option<Setting>,
    candidates: Vec<String>,
}

impl Diagnostic {
    /// A diagnostic that is about no file yet.
    pub fn new(kind: DiagnosticKind, message: impl Into<Message>) -> Self {
        let message = message.into();
        let setting = message.first_setting();
        Self { kind, file: None, place: None, message, setting, candidates: Vec::new() }
    }

    /// Names the file that it is about.
    #[must_use]
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file = Some(file.to_string());
        self
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.place = Some(place);
        self
    }

    /// Names the setting that settles it.
    pub(crate) fn about(mut self, setting: Setting) -> Self {
        self.setting = Some(setting);
        self
    }

    /// Lists what the user could choose between.
    pub(crate) fn offering(mut self, candidates: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.candidates = candidates.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self
    }

    /// What it reports.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// The file that it is about.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The place in that file.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// The setting that would settle it.
    pub fn setting(&self) -> Option<Setting> {
        self.setting
    }

    /// What there is to choose between, in full, although the message lists only a few. If there
    /// is a [`setting`](Self::setting), each is a value for it.
    pub fn candidates(&self) -> &[String] {
        &self.candidates
    }

    /// One line of text, with settings spelled for a programmer or for a user of the command.
    pub fn render(&self, spelling: Spelling) -> String {
        let message = self.message.render(spelling);
        let line = match (&self.file, &self.place) {
            (Some(file), Some(place)) => format!("{file}, {place}: {message}"),
            (Some(file), None) => format!("{file}: {message}"),
            (None, Some(place)) => format!("{place}: {message}"),
            (None, None) => message,
        };
        // A message may pass on several lines from another program.
        line.split('\n').map(printable).collect::<Vec<_>>().join("\n")
    }

    /// Each of some diagnostics as the library spells it.
    pub(crate) fn lines(all: &[Self]) -> Vec<String> {
        all.iter().map(Self::to_string).collect()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Spelling::Fields))
    }
}
