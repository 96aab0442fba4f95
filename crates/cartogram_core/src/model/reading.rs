use serde::{Deserialize, Serialize};

/// Which numbers to take from a table, and how. Whatever is left unset is found from the data
/// when only one reading is sensible, and is an error otherwise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Reading {
    /// The table's column that names the regions.
    pub key: Option<String>,
    /// The map's property that names the regions. `id` is the feature's id.
    pub map_key: Option<String>,
    /// The column that holds the values, or the stem of dated columns, such as `pop` for `pop_1990`.
    pub value: Option<String>,
    /// The column that holds the dates of a long table.
    pub time_column: Option<String>,
    /// Pairs of a column and a text. Only rows that match all of them are read.
    #[serde(rename = "where")]
    pub filters: Vec<(String, String)>,
    /// The first step to keep, spelled as in the table.
    pub from: Option<String>,
    /// The last step to keep, spelled as in the table.
    pub to: Option<String>,
    /// The map is already projected, although its coordinates could be degrees.
    pub planar: bool,
    /// Plays every step for equally long, instead of in proportion to the time it spans.
    pub even_steps: bool,
    /// The values are running totals: show the change since the step before.
    pub changes: bool,
    /// Averages each value over this many steps, centred on its own. 0 and 1 do nothing.
    pub smooth: usize,
    /// What a missing value between two known ones becomes.
    pub gaps: Gaps,
    /// What a negative value becomes.
    pub negatives: Negatives,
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
