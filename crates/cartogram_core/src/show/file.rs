//! A show as TOML.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Show, rewriting};
use crate::base::{Error, Output, Place, Result};
use crate::input::{Source, decode};
use crate::solver::{Sea, Seams, Within};

/// The version of the format that is written. Every earlier one must still be read.
pub(super) const VERSION: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Version(u32);

impl Default for Version {
    fn default() -> Self {
        Self(VERSION)
    }
}

/// What is read first, so that a later version's keys are not reported as misspelt.
#[derive(Deserialize)]
struct FileHead {
    version: Option<u32>,
    #[serde(default)]
    timing: TimingHead,
}

/// What the version decides, unless the file says it.
#[derive(Default, Deserialize)]
struct TimingHead {
    captions_wait: Option<bool>,
}

impl Show {
    /// Reads a show file. The files that it names are found from its folder, and read when needed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let file = Source::new(path.as_ref());
        let mut show = Self::from_toml(&file.name(), &text_of(&file)?)?;
        let folder = file.path().parent().unwrap_or(Path::new(""));
        for named in show.files_mut() {
            *named = Source::new(folder.join(named.path()));
        }
        Ok(show)
    }

    /// Writes a show file, whole or not at all, with its paths relative to its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_like(path.as_ref(), None)
    }

    /// The same with the comments and the order of an `original` show file, if that can still be read.
    #[doc(hidden)]
    pub fn save_like(&self, path: &Path, original: Option<&Path>) -> Result<()> {
        self.refuse_as_output(path)?;
        let mut stored = self.clone();
        for file in stored.files_mut() {
            *file = file.moved(relative(file.path(), path));
        }
        let original = original.and_then(|file| text_of(&Source::new(file)).ok());
        let text = stored.to_toml_like(original.as_deref())?;
        Output::replace(path, |mut file| file.write_all(text.as_bytes()))
    }

    /// The show as text. What it has in common with the `original` text stays as it is written there.
    #[doc(hidden)]
    pub fn to_toml_like(&self, original: Option<&str>) -> Result<String> {
        let whole = self.to_toml()?;
        let original = original.map(without_an_empty_story);
        Ok(original.and_then(|text| rewriting::rewritten(&text, &whole)).unwrap_or(whole))
    }

    /// Reads a show from text, and leaves its paths as written. `name` stands for the file in messages.
    pub fn from_toml(name: &str, text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| error.in_file(name))
    }

    fn parse(text: &str) -> Result<Self> {
        let text = &without_an_empty_story(text);
        let head: FileHead = toml::from_str(text).map_err(|error| explained(&error, text))?;
        check_version(head.version)?;
        let mut show: Self = toml::from_str(text).map_err(|error| explained(&error, text))?;
        if show.version == Version(1) {
            show.migrate_from_version_1();
        }
        show.timing.captions_wait = head.timing.captions_wait.unwrap_or(show.version.0 >= 3);
        show.version = Version::default();
        show.validate()?;
        Ok(show)
    }

    /// Its map stays as it was solved then, so that its baked frames still serve.
    fn migrate_from_version_1(&mut self) {
        self.solver.seams.get_or_insert(Seams::None);
        self.solver.within.get_or_insert(Within::Even);
        self.solver.sea.get_or_insert(Sea::Plain);
        self.reading.no_former_states = true;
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

fn text_of(file: &Source) -> Result<String> {
    Ok(decode(&file.bytes()?, None).into_owned())
}

/// Versions 1 and 2 saved this line, after which TOML allows no `[[story]]`. The lines keep their numbers.
fn without_an_empty_story(text: &str) -> String {
    const EMPTY_STORY: &str = "story = []";
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    let Some(at) = lines.iter().position(|line| line.trim_end() == EMPTY_STORY) else {
        return text.to_owned();
    };
    // Within a caption of several lines, the text before it would be cut short.
    if lines[..at].concat().parse::<toml::Table>().is_ok() {
        lines[at] = &lines[at][EMPTY_STORY.len()..];
    }
    lines.concat()
}

fn check_version(version: Option<u32>) -> Result<()> {
    match version {
        Some(1..=VERSION) => Ok(()),
        None | Some(0) => Err(Error::input(
            "this show names no version",
            format!("Start the file with the line: version = {VERSION}"),
        )),
        Some(later) => {
            let cause = format!("this show has version {later}, and the newest known is {VERSION}");
            Err(Error::input(cause, "Update cartogram."))
        }
    }
}

pub(crate) fn explained(error: &toml::de::Error, text: &str) -> Error {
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
fn relative(file: &Path, show: &Path) -> PathBuf {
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
