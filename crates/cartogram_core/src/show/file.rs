//! A show as TOML.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Show;
use crate::base::{Error, Place, Result};
use crate::solver::{Sea, Seams, Within};

/// The version of the format that is written. Every earlier one must still be read.
const VERSION: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Version(u32);

impl Default for Version {
    fn default() -> Self {
        Self(VERSION)
    }
}

impl Show {
    /// Reads a show from text, and leaves its paths as written. `name` stands for the file in messages.
    pub fn from_toml(name: &str, text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| error.in_file(name))
    }

    fn parse(text: &str) -> Result<Self> {
        // The version is read first, so that a later version's keys are not reported as misspelt.
        check_version(text)?;
        let mut show: Self = toml::from_str(text).map_err(|error| explained(&error, text))?;
        if show.version == Version(1) {
            show.migrate_from_version_1();
        }
        show.validate()?;
        Ok(show)
    }

    /// Its map stays as it was solved then, so that its baked frames still serve.
    fn migrate_from_version_1(&mut self) {
        self.solver.seams.get_or_insert(Seams::None);
        self.solver.within.get_or_insert(Within::Even);
        self.solver.sea.get_or_insert(Sea::Plain);
        self.reading.no_former_states = true;
        self.version = Version::default();
    }

    /// The show as text, with every setting.
    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(|cause| {
            Error::input(
                format!("cannot write the show: {cause}"),
                "Give its files names that are valid Unicode.",
            )
        })
    }
}

fn check_version(text: &str) -> Result<()> {
    #[derive(Deserialize)]
    struct Head {
        version: Option<u32>,
    }
    let head: Head = toml::from_str(text).map_err(|error| explained(&error, text))?;
    match head.version {
        Some(1..=VERSION) => Ok(()),
        None | Some(0) => Err(Error::input(
            "this show names no version",
            "Start the file with the line: version = 2",
        )),
        Some(later) => {
            let cause = format!("this show has version {later}, and the newest known is {VERSION}");
            Err(Error::input(cause, "Update cartogram."))
        }
    }
}

fn explained(error: &toml::de::Error, text: &str) -> Error {
    let message = error.message().trim().trim_end_matches('.');
    let refusal = unknown_name_in(message)
        .unwrap_or_else(|| Error::input(message, "Correct the file there."));
    match error.span().and_then(|span| text.get(..span.start)) {
        Some(before) => refusal.at(Place::Line(before.matches('\n').count() + 1)),
        None => refusal,
    }
}

/// serde hands over an unknown name, and then the known ones, only as text in backticks. This is
/// where they become facts.
fn unknown_name_in(message: &str) -> Option<Error> {
    let kinds = [("unknown field", "key"), ("unknown variant", "choice")];
    let (_, noun) = kinds.into_iter().find(|(start, _)| message.starts_with(start))?;
    let mut names = message.split('`').skip(1).step_by(2);
    let name = names.next()?;
    Some(Error::unknown_name(format!("there is no {noun} {name:?}"), name, names))
}

/// The way from the folder of `show` to `file`, with forward slashes so that it works on any system.
pub(super) fn relative(file: &Path, show: &Path) -> PathBuf {
    let (Some(from), Some(folder)) = (real_folder(show), real_folder(file)) else {
        return file.to_owned();
    };
    let to = folder.join(file.file_name().unwrap_or_default());
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let down = to.components().skip(shared);
    let parts: Option<Vec<&str>> = up.chain(down).map(|part| part.as_os_str().to_str()).collect();
    match parts {
        // There is no relative way to another drive.
        Some(parts) if shared > 0 => parts.join("/").into(),
        _ => to,
    }
}

fn real_folder(file: &Path) -> Option<PathBuf> {
    let folder = std::path::absolute(file).ok()?.parent()?.to_owned();
    Some(folder.canonicalize().unwrap_or(folder))
}
