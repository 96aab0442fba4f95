//! A show as TOML.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Show;
use crate::error::{Error, Result, suggestion};

/// The version of the format that is written. Every earlier one must still be read.
const VERSION: u32 = 1;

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
        // A later version's keys must not be reported as misspelt.
        #[derive(Deserialize)]
        struct Head {
            version: Option<u32>,
        }
        let located = |error| explained(&error, text).in_file(name);
        let refusal = |cause: String, remedy: &str| Err(Error::input(cause, remedy).in_file(name));
        match toml::from_str::<Head>(text).map_err(located)?.version {
            Some(VERSION) => {}
            Some(later @ 2..) => {
                return refusal(
                    format!("this show has version {later}, and the newest known is {VERSION}"),
                    "Update cartogram.",
                );
            }
            _ => {
                return refusal(
                    "this show names no version".into(),
                    "Start the file with the line: version = 1",
                );
            }
        }
        let show: Self = toml::from_str(text).map_err(located)?;
        show.validate().map_err(|error| error.in_file(name))?;
        Ok(show)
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

fn explained(error: &toml::de::Error, text: &str) -> Error {
    let message = error.message().trim();
    // serde puts the unknown name and then the known ones in backticks.
    let mut names = message.split('`').skip(1).step_by(2);
    let unknown = [("unknown field", "key"), ("unknown variant", "choice")]
        .into_iter()
        .find(|(start, _)| message.starts_with(start));
    let found = match (unknown.zip(names.next()), message.split_once(". ")) {
        (Some(((_, kind), name)), _) => {
            Error::input(format!("there is no {kind} {name:?}"), suggestion(name, names))
        }
        (None, Some((cause, remedy))) => Error::input(cause, remedy),
        (None, None) => Error::input(message, "Correct the file there."),
    };
    match error.span().and_then(|span| text.get(..span.start)) {
        Some(before) => found.at(format!("line {}", before.matches('\n').count() + 1)),
        None => found,
    }
}

/// The way from the folder of `show` to `file`, with forward slashes so that it works on any system.
pub(super) fn relative(file: &Path, show: &Path) -> PathBuf {
    let folder_of = |path: &Path| {
        let folder = std::path::absolute(path).ok()?.parent()?.to_owned();
        Some(folder.canonicalize().unwrap_or(folder))
    };
    let (Some(from), Some(to)) = (folder_of(show), folder_of(file)) else { return file.to_owned() };
    let to = to.join(file.file_name().unwrap_or_default());
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Option<Vec<&str>> =
        up.chain(to.components().skip(shared)).map(|part| part.as_os_str().to_str()).collect();
    // There is no relative way to another drive.
    parts.filter(|_| shared > 0).map_or(to.clone(), |parts| parts.join("/").into())
}
