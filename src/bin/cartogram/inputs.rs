//! Opens what the command line names.

use std::path::Path;

use bevy_cartogram::CartogramCamera;
use cartogram_core::{Dataset, Error, Map, Result, Table, demo};

use crate::args::{Inputs, Picture};
use crate::progress::warn;

impl Inputs {
    /// The map and the table. With no files they are the demo's, and a table alone gets its map.
    pub fn read(&self) -> Result<(Map, Option<Table>)> {
        Ok(match (&self.map, &self.table) {
            (None, _) => (demo::map(), Some(demo::table())),
            (Some(table), None) if is_table(table) => (demo::map(), Some(Table::read(table)?)),
            (Some(map), None) => (Map::read(map)?, None),
            (Some(table), Some(map)) if is_table(table) && !is_table(map) => {
                let error = Error::input(
                    "this looks like a table",
                    "Name the map first, and then the table.",
                );
                return Err(error.in_file(table.display()));
            }
            (Some(map), Some(table)) => (Map::read(map)?, Some(Table::read(table)?)),
        })
    }

    /// Joins them, and says what was left out or substituted.
    pub fn dataset(&self) -> Result<Dataset> {
        let (map, table) = self.read()?;
        let dataset = Dataset::new(map, table.as_ref(), &self.reading())?;
        if self.map.is_some() {
            dataset.warnings().iter().for_each(warn);
        }
        Ok(dataset)
    }

    /// A camera with the title and the credit for these inputs.
    pub fn camera(&self, dataset: &Dataset, picture: &Picture) -> CartogramCamera {
        let file = self.table.as_ref().or(self.map.as_ref()).and_then(|path| path.file_stem());
        let named = match (file, dataset.series().name()) {
            (None, _) => demo::TITLE.to_owned(),
            (Some(file), name) if name.is_empty() || name.starts_with("column ") => {
                heading(&file.to_string_lossy())
            }
            (_, name) => heading(name),
        };
        let mut camera = CartogramCamera::titled(picture.title.clone().unwrap_or(named));
        camera.source = if file.is_none() { demo::SOURCE.to_owned() } else { String::new() };
        camera
    }
}

/// The time that `--time` names, or the last step.
pub fn time_of(dataset: &Dataset, label: Option<&str>) -> Result<f64> {
    label.map_or(Ok(dataset.series().end()), |label| Ok(dataset.series().step_named(label)? as f64))
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn is_table(path: &Path) -> bool {
    ["csv", "tsv"].contains(&extension(path).as_str())
}

/// `new_cases` becomes `New cases`.
fn heading(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
