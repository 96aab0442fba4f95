//! A projected map, joined to its values.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::error::{Error, Result, counted, some_of};
use crate::geometry::{Bounds, Polygon, polygon_area};
use crate::model::{Map, Reading, Table};
use crate::project::project;
use crate::series::{Join, Observations, Series};

/// The features of a map that share a key.
#[derive(Clone, Debug)]
pub struct Region {
    key: String,
    name: String,
    pub(crate) features: Vec<usize>,
    /// On the equal-area plane.
    pub(crate) area: f64,
}

impl Region {
    /// The text that joins the region to the table. Empty if the feature has none.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The name to show: from a property that looks like one, or else the key.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// A map on an equal-area plane, with a value for each region at each step. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Dataset {
    pub(crate) map: Arc<Map>,
    regions: Arc<[Region]>,
    pub(crate) series: Arc<Series>,
    summary: Vec<String>,
    warnings: Vec<String>,
}

impl Dataset {
    /// Projects the map and joins the table to it. Without a table, the values come from the
    /// map's own properties.
    pub fn new(mut map: Map, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        let plane = project(&mut map, reading.planar)?;
        let own;
        let (table, join) = match table {
            Some(table) => (table, Join::find(&map, table, reading)?),
            None => {
                own = properties_as_table(&map);
                (&own, Join::by_position(&own))
            }
        };
        let read = Observations::read(table, &join, reading)?;
        let regions = regions(&map, &join)?;
        let mut warnings = map.notes.clone();
        warnings.extend(rows_left_over(table, &join));
        let names: Vec<&str> = regions.iter().map(Region::name).collect();
        let series = Series::new(read, reading, &plain_shares(&regions), &names, &mut warnings)
            .map_err(|error| error.in_file(&table.name))?;
        let summary = summary(&map, plane, table, &join, &series);
        Ok(Self {
            map: map.into(),
            regions: regions.into(),
            series: series.into(),
            summary,
            warnings,
        })
    }

    /// The same map with other values: one row per step, one value per region, NaN for no data.
    /// Playing it morphs from each row to the next, so the rows can be different statistics.
    pub fn with_steps<'a>(
        &self,
        steps: impl IntoIterator<Item = (&'a str, &'a [f64])>,
    ) -> Result<Self> {
        let (labels, rows): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
        let fits =
            |row: &&[f64]| row.len() == self.regions.len() && !row.iter().any(|v| v.abs() >= 1e150);
        if rows.is_empty() || !rows.iter().all(fits) {
            let remedy = format!("Give {} finite values for each step.", self.regions.len());
            return Err(Error::input("the values do not fit the map", remedy));
        }
        let labels = labels.into_iter().map(str::to_owned).collect();
        let series = Series::of_rows(labels, rows.concat(), &self.plain_shares())?.into();
        Ok(Self { series, summary: Vec::new(), warnings: Vec::new(), ..self.clone() })
    }

    /// The regions, in the order that every list of values and errors uses.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The values.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// What was read and joined, a line each.
    pub fn summary(&self) -> &[String] {
        &self.summary
    }

    /// What was left out or substituted, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn polygons(&self, region: usize) -> impl Iterator<Item = &Polygon> + Clone {
        self.regions[region].features.iter().flat_map(|&index| &self.map.features[index].polygons)
    }

    pub(crate) fn plain_shares(&self) -> Vec<f64> {
        plain_shares(&self.regions)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.map.polygons().flat_map(|polygon| &polygon[0]))
    }
}

fn plain_shares(regions: &[Region]) -> Vec<f64> {
    let total: f64 = regions.iter().map(|region| region.area).sum();
    regions.iter().map(|region| region.area / total).collect()
}

fn regions(map: &Map, join: &Join) -> Result<Vec<Region>> {
    let naming = name_property(map, &join.property);
    let region = |(key, features): &(String, Vec<usize>)| {
        let name = naming.and_then(|property| map.features[features[0]].text(property));
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| key.clone());
        let area = features.iter().flat_map(|&f| &map.features[f].polygons).map(polygon_area).sum();
        if area <= 0.0 {
            let cause = format!("the holes of {name:?} are as large as its outline");
            let error =
                Error::input(cause, "List each polygon's outer ring first, then its holes.");
            return Err(error.in_file(&map.name).at(format!("feature {}", features[0] + 1)));
        }
        Ok(Region { key: key.clone(), name, features: features.clone(), area })
    };
    join.regions.iter().map(region).collect()
}

/// The property that most looks like the regions' names: called so, and different for most.
fn name_property<'a>(map: &'a Map, key: &str) -> Option<&'a str> {
    let tells_apart = |property: &&str| {
        let texts: FxHashSet<_> = map.features.iter().filter_map(|f| f.text(property)).collect();
        2 * texts.len() > map.features.len()
    };
    let mut names = map.property_names();
    names.retain(|name| name.to_lowercase().contains("name"));
    names.sort_by_key(|name| (!name.eq_ignore_ascii_case("name"), *name != key));
    names.into_iter().find(tells_apart)
}

/// The first column numbers the features.
fn properties_as_table(map: &Map) -> Table {
    let mut names = map.property_names();
    names.retain(|name| *name != "id");
    let rows = map.features.iter().zip(1..).map(|(feature, number): (_, u32)| {
        let cells = names.iter().map(|name| feature.text(name).unwrap_or_default());
        std::iter::once(number.to_string()).chain(cells)
    });
    Table::from_rows(&map.name, ["feature number"].iter().chain(&names), rows)
}

fn rows_left_over(table: &Table, join: &Join) -> Option<String> {
    let cells = table.columns[join.column].distinct.iter().zip(&join.region_of_cell);
    let left: Vec<_> = cells.filter(|(_, region)| region.is_none()).map(|(cell, _)| cell).collect();
    let count = counted(left.len(), "key");
    (!left.is_empty())
        .then(|| format!("{}: left out {count} not on the map: {}", table.name, some_of(left)))
}

fn summary(map: &Map, plane: &str, table: &Table, join: &Join, series: &Series) -> Vec<String> {
    let vertices = map.polygons().flatten().map(Vec::len).sum::<usize>();
    let matched: FxHashSet<_> = join.region_of_cell.iter().flatten().collect();
    let dates = match series.label(0.0) {
        "" => String::new(),
        first => format!(", from {first} to {}", series.label(series.end())),
    };
    let name = if series.name().is_empty() { "one column per date" } else { series.name() };
    vec![
        format!(
            "map: {}, {}, {vertices} vertices",
            map.name,
            counted(map.features.len(), "feature")
        ),
        format!("plane: {plane}"),
        format!("table: {}, {}", table.name, counted(table.lines.len(), "row")),
        format!(
            "join: column {:?} to property {:?}, {} of {}",
            table.columns[join.column].name,
            join.property,
            matched.len(),
            counted(join.regions.len(), "region"),
        ),
        format!("values: {name}, {}{dates}", counted(series.steps(), "step")),
    ]
}
