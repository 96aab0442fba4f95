//! A show: the inputs and every setting, as one versioned file.

mod file;
mod keep;
mod plot;
mod story;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::export::Output;
use crate::model::{Map, Reading, Settings, Source, Style, Table, TotalArea};
pub use plot::{Cue, Plot, Track, eased};
pub use story::{Beside, Scene, Timing};

/// Everything that makes a picture or a film. It is stored as TOML.
///
/// ```
/// # use cartogram_core::*;
/// # fn main() -> Result<()> {
/// let mut show = demo::show();
/// show.style.theme = Theme::Dark;
/// assert_eq!(Show::from_toml("copy", &show.to_toml()?)?, show);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Show {
    version: file::Version,
    /// Unset, it is the bundled map that the table's keys fit.
    pub map: Option<Source>,
    /// Unset, the values are the map's own properties.
    pub table: Option<Source>,
    /// A second map to show beside the first.
    pub beside: Option<Beside>,
    /// Whether it ends by morphing back to its start, so that a film of it loops.
    #[serde(rename = "loop")]
    pub loops: bool,
    /// Which numbers to take.
    pub reading: Reading,
    /// How to solve.
    pub solver: Settings,
    /// How it looks.
    pub style: Style,
    /// How fast it plays.
    pub timing: Timing,
    /// What it is recorded as.
    pub film: Film,
    /// The scenes of its story. Without any, it plays from the first step to the last.
    pub story: Vec<Scene>,
}

/// What a [`Show`] is recorded as.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Film {
    /// The width and the height in pixels. Unset, 1920 by 1080, or half that for a GIF.
    pub size: Option<[u32; 2]>,
    /// Frames a second. Unset, 30, or 20 for a GIF.
    pub fps: Option<u32>,
    /// Whether the background is left out, where the format can do that.
    pub transparent: bool,
}

impl Film {
    /// The least and the most that a side can be. The most is WebGPU's baseline limit for a texture.
    pub const SIDES: std::ops::RangeInclusive<u32> = 16..=8192;
    /// The size of a picture whose format has none of its own.
    pub const USUAL_SIZE: [u32; 2] = [1920, 1080];
}

impl Show {
    /// A show of a map and a table, either of which may be left out, with the usual settings.
    pub fn new(map: Option<Source>, table: Option<Source>) -> Self {
        Self { map, table, ..Self::default() }
    }

    /// Reads a show file. The files that it names are found from its folder, and read when needed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = crate::read::contents(path)?;
        let mut show = Self::from_toml(&path.display().to_string(), &crate::read::decode(&bytes))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        show.files_mut().for_each(|file| *file = Source::new(folder.join(file.path())));
        Ok(show)
    }

    /// Writes a show file, whole or not at all, with its paths relative to its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, mut stored) = (path.as_ref(), self.clone());
        self.refuse_as_output(path)?;
        stored.files_mut().for_each(|file| *file = file.moved(file::relative(file.path(), path)));
        let text = stored.to_toml()?;
        Output::replace(path, |mut file| file.write_all(text.as_bytes()))
    }

    /// The same show with the contents of its files in memory, as they are on the disk now.
    pub fn loaded(mut self) -> Result<Self> {
        for file in self.files_mut() {
            *file = Source::from_bytes(file.path(), Source::new(file.path()).bytes()?);
        }
        Ok(self)
    }

    /// The files that it uses, apart from bundled ones.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        self.map
            .iter_mut()
            .chain(&mut self.table)
            .chain(self.style.files_mut())
            .filter(|file| file.is_file())
    }

    /// The paths of those files.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.clone()
            .files_mut()
            .flat_map(|file| {
                [file.path().to_owned()].into_iter().chain(crate::read::companions(file.path()))
            })
            .collect()
    }

    /// Reads the map and the table, and joins them.
    pub fn dataset(&self) -> Result<Dataset> {
        let (map, table) = self.read()?;
        Dataset::new(map, table.as_ref(), &self.reading)
    }

    /// Reads the map and the table.
    pub fn read(&self) -> Result<(Map, Option<Table>)> {
        let table = self
            .table
            .as_ref()
            .map(|file| Table::parse(&file.name(), &file.bytes()?, &self.reading))
            .transpose()?;
        let map = match (&self.map, &table) {
            (Some(file), _) => {
                Map::parse(&file.name(), &file.bytes()?, self.reading.map_layer.as_deref())?
            }
            (None, Some(table)) => crate::bundled::map_for(table, &self.reading)?,
            (None, None) => {
                return Err(Error::input(
                    "the show has no map and no table",
                    "Name one or both, as in table = \"values.csv\".",
                ));
            }
        };
        Ok((map, table))
    }

    /// A line for each setting that has no effect, or that hides what the data would show.
    pub fn notes(&self, dataset: &Dataset) -> Vec<String> {
        let unseen =
            dataset.series().unseen_growth().filter(|_| self.solver.area == TotalArea::Constant);
        let advice = |[least, most]: [f64; 2]| {
            let change = 100.0 * (most / least - 1.0);
            format!(
                "the total changes by {change:.0}% while the shares hardly do, so the map will barely move. Try --area proportional"
            )
        };
        self.solver.notes().into_iter().chain(unseen.map(advice)).collect()
    }

    /// Refuses the first number that is out of range.
    pub fn validate(&self) -> Result<()> {
        self.solver.validate()?;
        self.style.validate()?;
        self.timing.validate(&self.story)?;
        if let Some([width, height]) =
            self.film.size.filter(|size| !size.iter().all(|side| Film::SIDES.contains(side)))
        {
            return Err(Error::input(
                format!("a picture cannot be {width}x{height}"),
                "Give each side from 16 to 8192 pixels.",
            ));
        }
        match self.film.fps {
            Some(fps @ (0 | 241..)) => Err(Error::input(
                format!("a film cannot have {fps} frames a second"),
                "Use 1 to 240.",
            )),
            _ => Ok(()),
        }
    }

    /// Fails if writing to `path` would overwrite one of the show's files.
    #[doc(hidden)]
    pub fn refuse_as_output(&self, path: &Path) -> Result<()> {
        Output::refuse_inputs(path, &self.paths())
    }
}
