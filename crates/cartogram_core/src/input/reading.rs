//! The user's choices of what to read, and how.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Source;
use crate::base::{Error, Result};

/// Which numbers to take from a table, and how. Whatever is left unset is found from the data
/// when only one reading is sensible, and is an error otherwise.
///
/// ```
/// # use cartogram_core::*;
/// let reading = Reading::default()
///     .with_value("Population")
///     .with_from("2000")
///     .with_only(Selector::property("continent", "South America"))
///     .without("Brazil");
/// let table = Table::from_source(&Bundled::Population.into(), &reading)?;
/// let dataset = Dataset::new(Bundled::World.map()?, Some(&table), &reading)?;
///
/// assert_eq!(dataset.series().label(0.0), "2000");
/// assert!(dataset.region_named("Peru").is_ok() && dataset.region_named("Brazil").is_err());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reading {
    /// The table's column that names the regions, or several, as in `state+county`.
    pub key: Option<String>,
    /// The map's property that names the regions, or several in the same way. `id` is the feature's id.
    pub map_key: Option<String>,
    /// Pairs of a key of the table, and a name or a key of the region that it stands for.
    pub aliases: Vec<(String, String)>,
    /// The column that holds the values, or the stem of dated columns, such as `pop` for `pop_1990`.
    pub value: Option<String>,
    /// The column that holds the dates of a long table, or several, as in `year+week`.
    pub time_column: Option<String>,
    /// Pairs of a column and a text. A row is read if each of those columns has one of its texts.
    /// A column whose name is followed by `!` must have none of them.
    #[serde(rename = "where")]
    pub filters: Vec<(String, String)>,
    /// The first step to keep, spelled as in the table.
    pub from: Option<String>,
    /// The last step to keep, spelled as in the table.
    pub to: Option<String>,
    /// The map is already projected, although its coordinates could be degrees.
    pub planar: bool,
    /// The map's y grows downwards, as on a screen. Such a map is planar.
    pub y_down: bool,
    /// Plays every step for equally long, instead of in proportion to the time it spans.
    pub even_steps: bool,
    /// The values are running totals: show the change since the step before.
    pub changes: bool,
    /// Gathers the steps of each week, month or year into one: by their sum, or as `combine` says.
    pub every: Option<Every>,
    /// Averages each value over this many steps, centred on its own. 0 and 1 do nothing.
    pub smooth: usize,
    /// What a missing value between two known ones becomes.
    pub gaps: Gaps,
    /// What a negative value becomes.
    pub negatives: Negatives,
    /// What several rows for one region and date become. Unset, they are an error.
    pub combine: Option<Combine>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// The order of dates such as `4/6/2020`.
    pub dates: Option<DateOrder>,
    /// The sheet of a workbook, or the table in an archive.
    pub sheet: Option<String>,
    /// The encoding of a table of text, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The object of a topology, the layer of a GeoPackage, or the map in an archive.
    pub map_layer: Option<String>,
    /// The map's property with the first day on which a feature exists. Unset, it is found under the
    /// usual names, such as `start`. Empty, the map has no dates.
    pub valid_from: Option<String>,
    /// The one with the last day.
    pub valid_to: Option<String>,
    /// Leaves out the rows of former states, such as the USSR, instead of drawing them on their successors.
    pub no_former_states: bool,
    /// Where within the regions their values lie: GeoTIFFs, tables of points, or `bundled:towns`. A
    /// file's name may give its date. With no table, they give the values too.
    pub density: Vec<Source>,
    /// The column of a table of points that weighs them, or the stem of its dated columns.
    pub density_value: Option<String>,
    /// How far that density is smoothed, in kilometres, or in the map's units if its place on the Earth
    /// is not known. Unset, it is a hundredth of the root of the land's area.
    pub density_scale: Option<f64>,
    /// What the cells of a GeoTIFF hold.
    pub cells: Option<Cells>,
    /// The plane for a map in degrees.
    pub projection: Option<Projection>,
    /// The only regions to keep, each by a name or a key, or as `PROPERTY=TEXT`. The word `data`
    /// keeps those that the table has rows for.
    pub only: Vec<String>,
    /// Regions to leave out, named in the same way.
    pub exclude: Vec<String>,
    /// Regions to set beside the main map, named in the same way. The word `far` stands for every
    /// part that lies far from the rest.
    pub insets: Vec<(String, Side)>,
}

choices! {
    /// What several rows for one region and date become. Missing values play no part.
    Combine {
        /// Their sum.
        Sum,
        /// Their mean.
        Mean,
        /// The least.
        Min,
        /// The greatest.
        Max,
        /// The first in the table.
        First,
        /// The last in the table.
        Last,
    }
}

impl Combine {
    /// What `so_far` becomes with one more `value`, which makes `count` in all. Before the first, it is NaN.
    pub(crate) fn apply(self, so_far: f64, value: f64, count: f64) -> f64 {
        match self {
            _ if so_far.is_nan() => value,
            Self::Sum => so_far + value,
            Self::Mean => so_far + (value - so_far) / count,
            Self::Min => so_far.min(value),
            Self::Max => so_far.max(value),
            Self::First => so_far,
            Self::Last => value,
        }
    }
}

choices! {
    /// What the cells of a grid hold.
    Cells {
        /// An amount for the whole cell.
        Counts,
        /// An amount for each square kilometre.
        Density,
    }
}

choices! {
    /// The period into which steps are gathered.
    Every {
        /// An ISO week, from Monday to Sunday.
        Week,
        /// A month.
        Month,
        /// A year.
        Year,
    }
}

choices! {
    /// The mark before the decimals. The other one may set thousands apart.
    Decimal {
        /// `1,234.5`
        Point,
        /// `1.234,5`
        Comma,
    }
}

choices! {
    /// How a date of three numbers is read, when the year is last.
    DateOrder {
        /// `31/1/2024`
        DayFirst,
        /// `1/31/2024`
        MonthFirst,
    }
}

choices! {
    /// An equal-area projection, centred on the map.
    Projection {
        /// Equal Earth, for the world.
        EqualEarth,
        /// Mollweide's ellipse, for the world.
        Mollweide,
        /// Albers' cone, for a wide map away from the equator.
        Albers,
        /// Lambert's azimuthal plane, for a continent or less.
        Azimuthal,
        /// A cylinder, whose meridians and parallels are straight.
        Cylindrical,
    }
}

choices! {
    /// Where a region is drawn. As text it is the name, or its first letter.
    Side {
        /// In its true place.
        Center,
        /// To the left of the main map.
        Left,
        /// To its right.
        Right,
        /// Above it.
        Top,
        /// Below it.
        Bottom,
    }
}

impl FromStr for Side {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "c" | "center" | "centre" => Ok(Self::Center),
            "l" | "left" => Ok(Self::Left),
            "r" | "right" => Ok(Self::Right),
            "t" | "top" => Ok(Self::Top),
            "b" | "bottom" => Ok(Self::Bottom),
            _ => Err(Error::input(
                format!("{text:?} is not a side for an inset"),
                "Write L, R, T or B, or C for the main map.",
            )),
        }
    }
}

/// What a missing value inside a region's series becomes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Gaps {
    /// The straight line between the known values on either side.
    #[default]
    Interpolate,
    /// The last known value.
    Hold,
    /// Zero. This also applies before a region's first value and after its last.
    Zero,
    /// The region is drawn as having no data.
    NoData,
}

/// What a negative value becomes, since no area can show it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Negatives {
    /// Zero, with a warning.
    #[default]
    Zero,
    /// A gap, treated as [`Gaps`] says.
    Missing,
    /// An error that names the region and the date.
    Refuse,
}
