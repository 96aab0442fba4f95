//! Datasets whose values are given in code, in the order of the map's shapes.

use super::Dataset;
use super::borders::FormerStates;
use super::join::JoinedRegion;
use super::observations::Observations;
use super::own_values::join_by_keys;
use super::prepare::{Prepared, lay_out};
use crate::base::slicing::finish;
use crate::base::{Error, Result};
use crate::input::{Column, Feature, Map, Reading, Table};

const KEY: &str = "name";
/// What stands for the name of their table.
pub(crate) const VALUES_IN_CODE: &str = "the values";

impl Dataset {
    /// A map with one value for each of its shapes, in their order. NaN is no data. `name` says what they count.
    ///
    /// Each shape becomes the region with its index. To match values by their keys, or to choose how
    /// the map is read, use [`Table::from_numbers`].
    pub fn from_values(map: Map, name: &str, values: &[f64]) -> Result<Self> {
        Self::from_steps(map, name, [("", values)])
    }

    /// The same with a label and values for each step of a series.
    ///
    /// ```
    /// # use cartogram_core::*;
    /// # let square = |x: f64| [[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]];
    /// # let map = Map::from_polygons([MapShape::new("West", square(0.0)), MapShape::new("East", square(1.0))])?;
    /// let steps = [("Spring", &[10.0, 20.0][..]), ("Summer", &[30.0, 20.0][..])];
    /// let dataset = Dataset::from_steps(map, "Harvest", steps)?;
    /// assert_eq!(dataset.series().value(0.5, 0), Some(20.0));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_steps<'a>(
        mut map: Map,
        name: &str,
        steps: impl IntoIterator<Item = (&'a str, &'a [f64])>,
    ) -> Result<Self> {
        let (labels, rows): (Vec<&str>, Vec<&[f64]>) = steps.into_iter().unzip();
        let shapes: Vec<(usize, String)> =
            map.features.iter().map(|feature| (feature.number, feature.called())).collect();
        let observations = Observations::of_rows(&labels, &rows, shapes.len())?;
        let reading = Reading::default();
        let plane_layout = finish(lay_out(&mut map, None, &reading))?;
        if let Some(name) = map.first_lost(shapes) {
            return Err(Error::input(
                format!("the shape {name:?} has no area of its own"),
                "Leave it out, or move it from under the others.",
            ));
        }

        let keys = distinct_keys(&map.features);
        let table = Table::from_rows(VALUES_IN_CODE, [KEY], keys.iter().map(|key| [key]));
        let join =
            join_by_keys(table.columns[0].clone(), JoinedRegion::group(keys.into_iter()), KEY);
        let former_states = FormerStates::default();
        let prepared = Prepared { map, plane_layout, table, join, former_states, density: None };
        let observations = Observations { name: name.to_owned(), ..observations };
        let is_on_a_chosen_map = false;
        Self::of_observations(prepared, observations, &reading, is_on_a_chosen_map)
    }
}

/// The features' names, unless one lacks a name or two share one. Then they are their indices.
fn distinct_keys(features: &[Feature]) -> Vec<String> {
    let names: Vec<String> = features.iter().filter_map(Feature::name).collect();
    // As the table will hold them, which is without the space around them.
    let mut names = Column::new(KEY, names).distinct;
    names.retain(|name| !name.is_empty());
    if names.len() == features.len() {
        return names;
    }
    (0..features.len()).map(|index| index.to_string()).collect()
}
