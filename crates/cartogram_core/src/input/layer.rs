//! Points and lines to lay over a map, from GeoJSON or from a table of places.

use geojson::{GeometryValue, Position};

use super::formats::{features_of, json_error, point_of};
use super::{CellValue, Column, Feature, Reading, Source, Table, decode, same_name};
use crate::base::geometry::DVec2;
use crate::base::{Error, Result};

const X_HEADINGS: &[&str] = &["longitude", "lon", "lng", "long", "x"];
const Y_HEADINGS: &[&str] = &["latitude", "lat", "y"];

/// In the file's own coordinates.
#[derive(Default)]
pub(crate) struct LayerShapes {
    /// Each with its label.
    pub points: Vec<(DVec2, String)>,
    pub lines: Vec<Vec<DVec2>>,
}

impl LayerShapes {
    /// `label` is the property or column that names the points, if it is not `name`.
    pub fn read(file: &Source, label: Option<&str>) -> Result<Self> {
        let file = file.loaded()?;
        let bytes = file.bytes()?;
        let text = decode(&bytes, None);
        if text.trim_start().starts_with('{') {
            Self::of_geojson(&file.name(), &text, label)
        } else {
            Self::of_table(&Table::from_source(&file, &Reading::default())?, label)
        }
    }

    fn of_geojson(name: &str, text: &str, label: Option<&str>) -> Result<Self> {
        let document =
            serde_json::from_str(text).map_err(|error| json_error(name, "GeoJSON", &error))?;
        let features = features_of(document);
        let properties = features.iter().flat_map(|feature| &feature.properties);
        let names = properties.flat_map(|all| all.keys()).map(String::as_str);
        let property =
            label_source(names, label, "property").map_err(|error| error.in_file(name))?;

        let mut shapes = Self::default();
        for feature in features {
            let described =
                Feature::new(feature.id, feature.properties.unwrap_or_default(), Vec::new());
            let label = property.as_ref().and_then(|property| described.text(property));
            if let Some(geometry) = feature.geometry {
                shapes.add(geometry.value, &label.unwrap_or_default());
            }
        }
        Ok(shapes)
    }

    fn add(&mut self, geometry: GeometryValue, label: &str) {
        match geometry {
            GeometryValue::Point { coordinates } => self.add_points(&[coordinates], label),
            GeometryValue::MultiPoint { coordinates } => self.add_points(&coordinates, label),
            GeometryValue::LineString { coordinates } => self.add_lines(&[coordinates]),
            GeometryValue::MultiLineString { coordinates }
            | GeometryValue::Polygon { coordinates } => {
                self.add_lines(&coordinates);
            }
            GeometryValue::MultiPolygon { coordinates } => {
                for rings in coordinates {
                    self.add_lines(&rings);
                }
            }
            GeometryValue::GeometryCollection { geometries } => {
                for member in geometries {
                    self.add(member.value, label);
                }
            }
        }
    }

    fn add_points(&mut self, positions: &[Position], label: &str) {
        let points = positions.iter().filter_map(point_of);
        self.points.extend(points.map(|point| (point, label.to_owned())));
    }

    fn add_lines(&mut self, lines: &[Vec<Position>]) {
        for line in lines {
            self.lines.push(line.iter().filter_map(point_of).collect());
        }
    }

    fn of_table(table: &Table, label: Option<&str>) -> Result<Self> {
        let [xs, ys] = coordinate_columns(table)?;
        let heading = label_source(table.headings(), label, "column")
            .map_err(|error| error.in_file(&table.name))?;
        let labels = heading.and_then(|heading| table.column_named(&heading));

        let mut shapes = Self::default();
        for row in 0..table.row_count() {
            let x = CellValue::parse(xs.cell(row)).number();
            let y = CellValue::parse(ys.cell(row)).number();
            let (Some(x), Some(y)) = (x, y) else {
                let error =
                    Error::input("a coordinate is not a number", "Correct it, or remove the row.");
                return Err(table.at_row(row, error));
            };
            let label = labels.map_or("", |labels| labels.cell(row));
            shapes.points.push((DVec2::new(x, y), label.to_owned()));
        }
        Ok(shapes)
    }
}

/// A table's longitudes and latitudes, or its x and y.
pub(crate) fn coordinate_columns(table: &Table) -> Result<[&Column; 2]> {
    let first_of =
        |headings: &[&str]| headings.iter().find_map(|heading| table.column_named(heading));
    let columns = first_of(X_HEADINGS).zip(first_of(Y_HEADINGS));
    columns.map(Into::into).ok_or_else(|| {
        let remedy = "Name them longitude and latitude, or x and y.";
        Error::input("it has no columns of coordinates", remedy).in_file(&table.name)
    })
}

/// Which of some `names` labels the points: the one that is `wanted`, or else `name`. An empty
/// `wanted` asks for no labels. `noun` is what a message calls them.
fn label_source<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    wanted: Option<&str>,
    noun: &str,
) -> Result<Option<String>> {
    let found = names.clone().find(|name| same_name(name, wanted.unwrap_or("name")));
    match (wanted, found) {
        (Some(""), _) => Ok(None),
        (Some(wanted), None) => {
            let names: std::collections::BTreeSet<&str> = names.collect();
            Err(Error::unknown_name(format!("it has no {noun} {wanted:?}"), wanted, names))
        }
        (_, found) => Ok(found.map(str::to_owned)),
    }
}
