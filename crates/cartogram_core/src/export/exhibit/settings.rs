//! A kiosk's shows and settings, as a file.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::{Error, Result};
use crate::input::{Source, decode};
use crate::show::explained;

/// The version of the format that is written. Every earlier one must still be read.
const VERSION: u32 = 1;

/// What `cartogram kiosk` is otherwise told by its flags.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct KioskSettings {
    version: u32,
    /// The show files.
    pub shows: Vec<PathBuf>,
    /// Counted from 1 on the left. Unset, the primary one.
    pub monitor: Option<std::num::NonZeroU8>,
    /// Whether the screen can be touched.
    pub touch: bool,
    /// Whether the text starts large.
    pub large_text: bool,
    /// The seconds after the last touch at which a visitor has left. Unset, the usual.
    pub idle: Option<f64>,
    /// Each is `KEY=ACTION`.
    pub bind: Vec<String>,
    /// A file to rewrite every second.
    pub heartbeat: Option<PathBuf>,
    /// The folder of baked frames.
    pub cache: Option<PathBuf>,
}

impl Default for KioskSettings {
    fn default() -> Self {
        Self {
            version: VERSION,
            shows: Vec::new(),
            monitor: None,
            touch: true,
            large_text: false,
            idle: None,
            bind: Vec::new(),
            heartbeat: None,
            cache: None,
        }
    }
}

impl KioskSettings {
    /// The name of the file in an exhibit's folder.
    pub const FILE: &str = "kiosk.toml";
    /// The least and the most that `idle` can be.
    pub const IDLE: std::ops::RangeInclusive<f64> = 0.1..=3600.0;

    /// The file of settings that a path stands for, unless that is a show or data. It is an exhibit's
    /// folder, or a file of TOML that lists `shows`.
    pub fn file_at(path: &Path) -> Option<PathBuf> {
        if path.is_dir() {
            return Some(path.join(Self::FILE)).filter(|file| file.exists());
        }
        let is_toml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
        let bytes = is_toml.then(|| Source::new(path).bytes().ok())??;
        let lists_shows = decode(&bytes, None).parse::<toml::Table>().ok()?.contains_key("shows");
        lists_shows.then(|| path.to_owned())
    }

    /// Its paths start at its folder.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = Source::new(path).bytes()?;
        let mut settings =
            Self::parse(&decode(&bytes, None)).map_err(|error| error.in_file(path.display()))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        for named in
            settings.shows.iter_mut().chain(&mut settings.heartbeat).chain(&mut settings.cache)
        {
            *named = folder.join(&named);
        }
        Ok(settings)
    }

    fn parse(text: &str) -> Result<Self> {
        let keys: toml::Table = toml::from_str(text).map_err(|error| explained(&error, text))?;
        if keys.get("version").and_then(toml::Value::as_integer) > Some(VERSION.into()) {
            return Err(Error::input("these settings are of a later version", "Update cartogram."));
        }
        let settings: Self = toml::from_str(text).map_err(|error| explained(&error, text))?;
        if let Some(idle) = settings.idle.filter(|idle| !Self::IDLE.contains(idle)) {
            return Err(Error::input(format!("idle cannot be {idle}"), "Use 0.1 to 3600 seconds."));
        }
        if settings.shows.is_empty() {
            return Err(Error::input(
                "it lists no show",
                r#"Add one, as in: shows = ["show.toml"]"#,
            ));
        }
        Ok(settings)
    }

    pub(super) fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(|cause| {
            let remedy = "Give the files names that are valid Unicode.";
            Error::input(format!("cannot write the kiosk's settings: {cause}"), remedy)
        })
    }
}
