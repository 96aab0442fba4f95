//! A curator's text and picture for each region, from columns of the table.

use std::path::{Path, PathBuf};

use super::Language;
use crate::base::{Result, Setting};
use crate::dataset::{Dataset, RegionTexts};
use crate::show::Style;
use crate::solver::Snapshot;

/// What a region's card holds besides its numbers.
pub struct Cards {
    texts: Option<RegionTexts>,
    pictures: Option<RegionTexts>,
    dataset: Dataset,
}

impl Cards {
    /// A column's name may have a translation, which names the column for that language.
    pub fn new(style: &Style, dataset: &Dataset, language: &Language) -> Result<Self> {
        let column = |name: &Option<String>, setting: Setting| {
            let name = name.as_deref().map(|name| language.translated(name));
            name.map(|name| dataset.required_texts(name, setting)).transpose()
        };
        Ok(Self {
            texts: column(&style.card_text, Setting::CardText)?,
            pictures: column(&style.card_picture, Setting::CardPicture)?,
            dataset: dataset.clone(),
        })
    }

    /// It is empty if there is none.
    pub fn text(&self, snapshot: &Snapshot, region: usize) -> &str {
        self.texts.as_ref().map_or("", |column| self.cell(column, snapshot, region))
    }

    /// The path of the picture's file.
    pub fn picture(&self, snapshot: &Snapshot, region: usize) -> Option<PathBuf> {
        let cell = self.cell(self.pictures.as_ref()?, snapshot, region);
        (!cell.is_empty()).then(|| self.folder().join(as_path(cell)))
    }

    /// Every text that there is.
    pub fn all_texts(&self) -> impl Iterator<Item = &str> {
        self.texts.iter().flat_map(|column| &column.distinct).map(String::as_str)
    }

    /// Every picture's path, from the [folder](Self::folder).
    pub fn all_pictures(&self) -> impl Iterator<Item = PathBuf> {
        let cells = self.pictures.iter().flat_map(|column| &column.distinct);
        cells.filter(|cell| !cell.is_empty()).map(|cell| as_path(cell))
    }

    /// That of the table.
    pub fn folder(&self) -> &Path {
        Path::new(&self.dataset.origin.table.name).parent().unwrap_or(Path::new(""))
    }

    fn cell<'a>(&self, column: &'a RegionTexts, snapshot: &Snapshot, region: usize) -> &'a str {
        let shown = snapshot.dataset.series();
        let row =
            column.codes.row_like(self.dataset.series(), shown, shown.around(snapshot.time).0);
        &column.distinct[row[region] as usize]
    }
}

/// A table that was made on Windows must find its pictures on any system.
fn as_path(cell: &str) -> PathBuf {
    cell.replace('\\', "/").into()
}
