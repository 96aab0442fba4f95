//! How large an input may be. `docs/data.md` lists them.

use super::{Error, Result};

/// The most of something, and what to do about more.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: usize,
    what: &'static str,
    remedy: &'static str,
}

const SIMPLIFY: &str = "Simplify the map first, with a tool such as mapshaper.";
const SHORTEN: &str = "Keep only the rows and columns that you need.";

/// A file, or all that an archive holds.
pub(crate) const BYTES: Limit =
    Limit { most: 1 << 30, what: "bytes", remedy: "Use a smaller file." };
pub(crate) const VERTICES: Limit = Limit { most: 20_000_000, what: "vertices", remedy: SIMPLIFY };
pub(crate) const FEATURES: Limit =
    Limit { most: 200_000, what: "features", remedy: "Merge them into larger regions." };
pub(crate) const PROPERTIES: Limit =
    Limit { most: 5_000, what: "different properties", remedy: "Keep only those that you need." };
/// Places where rings cross, or pairs of polygons that overlap, to repair.
pub(crate) const FAULTS: Limit = Limit {
    most: 100_000,
    what: "crossings and overlaps",
    remedy: "Keep only one layer of regions, or repair the map first.",
};
pub(crate) const ROWS: Limit = Limit { most: 20_000_000, what: "rows", remedy: SHORTEN };
pub(crate) const COLUMNS: Limit = Limit { most: 20_000, what: "columns", remedy: SHORTEN };
pub(crate) const CELLS: Limit = Limit { most: 200_000_000, what: "cells", remedy: SHORTEN };
/// A spreadsheet's cells take more memory than those of text.
#[cfg(feature = "spreadsheets")]
pub(crate) const SHEET_CELLS: Limit =
    Limit { most: 20_000_000, what: "cells", remedy: "Save the sheet as CSV." };
pub(crate) const STEPS: Limit =
    Limit { most: 100_000, what: "dates", remedy: "Add the values up by day, week or month." };
pub(crate) const VALUES: Limit = Limit {
    most: 50_000_000,
    what: "values, counting every region on every date",
    remedy: "Use fewer dates.",
};

pub(crate) const HOLDINGS: Limit = Limit {
    most: 50_000_000,
    what: "pieces of land between its borders, counting each on every date",
    remedy: "Use fewer dates, or simplify the map first.",
};

/// Those of a grid that lie on the map or near it.
#[cfg(feature = "images")]
pub(crate) const GRID_CELLS: Limit = Limit {
    most: 250_000_000,
    what: "cells over the map",
    remedy: "Use a coarser grid, or make one with `gdalwarp -r sum -tr X Y`.",
};
#[cfg(feature = "images")]
pub(crate) const TEXTURE_PIXELS: Limit = Limit {
    most: 120_000_000,
    what: "pixels",
    remedy: "Use a smaller picture, or a GeoTIFF of the map's part alone.",
};
/// Each has a smoothed raster of the whole map.
pub(crate) const DENSITY_DATES: Limit = Limit {
    most: 400,
    what: "dates of density",
    remedy: "Keep fewer of them. The rest are interpolated.",
};

impl Limit {
    /// Refuses a `count` that is over the limit, and blames `file` for it.
    pub fn check(self, count: usize, file: &str) -> Result<()> {
        if count <= self.most {
            return Ok(());
        }
        let cause = format!("it has more than the limit of {} {}", self.most, self.what);
        Err(Error::input(cause, self.remedy).in_file(file))
    }
}
