//! A projected map, joined to its values.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::error::{Error, Result, counted, suggestion};
use crate::geometry::{Bounds, Polygon, polygon_area};
use crate::model::{Map, Reading, Table, same_name};
use crate::prepare::prepare;
use crate::project::Chart;
use crate::series::{Cell, Join, Observations, Series, describe_leftovers};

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
    pub(crate) origin: Arc<Origin>,
    summary: Arc<[String]>,
    warnings: Arc<[String]>,
}

/// What a dataset was made from, for reading more of it later.
#[derive(Debug)]
pub(crate) struct Origin {
    pub table: Table,
    pub join: Join,
    pub reading: Reading,
    pub chart: Chart,
}

impl Dataset {
    /// Projects the map and joins the table to it. Without a table, the values come from the
    /// map's own properties.
    pub fn new(mut map: Map, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        let (chart, table) = prepare(&mut map, table, reading)?;
        let join = table.as_ref().map(|table| Join::find(&map, table, reading)).transpose()?;
        let table = &table.map_or_else(|| properties_as_table(&map), Ok)?;
        let join = join.unwrap_or_else(|| Join::by_position(table));
        let (read, regions) = (Observations::read(table, &join, reading)?, regions(&map, &join));
        let (left_over, strays) = describe_leftovers(table, &join, &read, &regions);
        let mut warnings: Vec<String> =
            map.notes.iter().chain(&table.note).chain(&join.notes).cloned().chain(strays).collect();
        let names: Vec<&str> = regions.iter().map(Region::name).collect();
        let series = Series::new(read, reading, &plain_shares(&regions), &names, &mut warnings)
            .map_err(|error| error.in_file(&table.name))?;
        let summary =
            summary(&map, &chart.name(), table, &join, &series).into_iter().chain([left_over]);
        let summary =
            summary.chain(map.tidied.iter().map(|note| format!("tidied: {note}"))).collect();
        Ok(Self {
            map: map.into(),
            regions: regions.into(),
            series: series.into(),
            origin: Origin { table: table.clone(), join, reading: reading.clone(), chart }.into(),
            summary,
            warnings: warnings.into(),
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
        Ok(Self { series, summary: [].into(), warnings: [].into(), ..self.clone() })
    }

    /// The names of the table's statistics: its columns of numbers, with dated ones as one.
    pub fn statistics(&self) -> Vec<String> {
        let Origin { table, join, reading, .. } = &*self.origin;
        Observations::names(table, join, reading).unwrap_or_default()
    }

    /// The same map with another of the table's [statistics](Self::statistics).
    pub fn statistic(&self, name: &str) -> Result<Self> {
        let Origin { table, join, reading, .. } = &*self.origin;
        let mut reading = Reading { value: Some(name.to_owned()), ..reading.clone() };
        let read = Observations::read(table, join, &reading)?;
        if read.labels.len() == 1 {
            (reading.from, reading.to, reading.changes) = (None, None, false);
        }
        let (names, mut warnings) =
            (self.regions.iter().map(Region::name).collect::<Vec<_>>(), Vec::new());
        let series = Series::new(read, &reading, &self.plain_shares(), &names, &mut warnings)
            .map_err(|error| error.in_file(&table.name))?;
        Ok(Self { series: series.into(), warnings: warnings.into(), ..self.clone() })
    }

    /// The index of the region with this name or key, in any letter case.
    pub fn region_named(&self, name: &str) -> Result<usize> {
        let position = |part: fn(&Region) -> &str| {
            self.regions.iter().position(|region| same_name(part(region), name))
        };
        position(Region::key).or_else(|| position(Region::name)).ok_or_else(|| {
            let remedy = suggestion(name, self.regions.iter().map(Region::name));
            Error::input(format!("the map has no region {name:?}"), remedy)
        })
    }

    /// Where a point in the map file's own coordinates lies on the equal-area plane.
    pub fn project(&self, point: [f64; 2]) -> [f64; 2] {
        self.origin.chart.project(point.into()).into()
    }

    /// The inverse of [`project`](Self::project), or `None` for a point that is off the globe.
    pub fn unproject(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        self.origin.chart.unproject(point.into()).map(Into::into)
    }

    /// Whether another dataset has the same regions, in the same order.
    #[doc(hidden)]
    pub fn has_regions_of(&self, other: &Self) -> bool {
        let known_by = |region: &Region| (region.key.clone(), region.area.to_bits());
        self.regions.iter().map(known_by).eq(other.regions.iter().map(known_by))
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

    pub(crate) fn with_series(&self, series: Arc<Series>) -> Self {
        Self { series, ..self.clone() }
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

fn regions(map: &Map, join: &Join) -> Vec<Region> {
    let naming = name_property(map, &join.property);
    let region = |(key, features): &(String, Vec<usize>)| {
        let name = naming.and_then(|property| map.features[features[0]].text(property));
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| key.clone());
        let area = features.iter().flat_map(|&f| &map.features[f].polygons).map(polygon_area).sum();
        Region { key: key.clone(), name, features: features.clone(), area }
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
fn properties_as_table(map: &Map) -> Result<Table> {
    let mut names = map.property_names();
    names.retain(|name| *name != "id");
    crate::limits::CELLS.check(names.len() * map.features.len(), &map.name)?;
    let rows = map.features.iter().map(|feature| {
        let cell = |name: &&str| {
            feature
                .properties
                .get(*name)
                .and_then(|value| value.as_f64())
                .map(Cell::written)
                .or_else(|| feature.text(name))
        };
        std::iter::once(feature.number.to_string())
            .chain(names.iter().map(move |name| cell(name).unwrap_or_default()))
    });
    let lines = map.features.iter().map(|feature| feature.number as u32).collect();
    Ok(Table {
        lines,
        ..Table::from_rows(&map.name, ["feature number"].iter().chain(&names), rows)
    })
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
