//! Points and lines to lay over a map, from GeoJSON or from a table of places.

use geojson::{GeoJson, GeometryValue, Position};

use super::{decode, json_error};
use crate::error::{Result, suggestion};
use crate::geometry::DVec2;
use crate::model::{Feature, Source, Table, same_name};
use crate::series::Cell;

/// In the file's own coordinates.
#[derive(Default)]
pub(crate) struct Overlay {
    /// Each with its label.
    pub points: Vec<(DVec2, String)>,
    pub lines: Vec<Vec<DVec2>>,
}

impl Overlay {
    /// `label` is the property or column that names the points, if it is not `name`.
    pub fn read(file: &Source, label: Option<&str>) -> Result<Self> {
        let (bytes, mut overlay) = (file.bytes()?, Self::default());
        let text = decode(&bytes);
        if !text.trim_start().starts_with('{') {
            return Self::of_table(file, &Table::from_bytes(&file.name(), &bytes)?, label);
        }
        let features = match serde_json::from_str(&text)
            .map_err(|error| json_error(&file.name(), "GeoJSON", &error))?
        {
            GeoJson::FeatureCollection(all) => all.features,
            GeoJson::Feature(feature) => vec![feature],
            GeoJson::Geometry(geometry) => vec![geometry.into()],
        };
        let names: Vec<&str> = features
            .iter()
            .flat_map(|feature| &feature.properties)
            .flat_map(|all| all.keys())
            .map(String::as_str)
            .collect();
        let property = names
            .iter()
            .find(|name| same_name(name, label.unwrap_or("name")))
            .map(|name| (*name).to_owned());
        if let (Some(label), None) = (label.filter(|label| !label.is_empty()), &property) {
            return Err(
                file.refusal(format!("it has no property {label:?}"), &suggestion(label, names))
            );
        }
        for feature in features {
            let own = Feature::new(feature.id, feature.properties.unwrap_or_default(), Vec::new());
            let label =
                property.as_ref().and_then(|property| own.text(property)).unwrap_or_default();
            feature.geometry.into_iter().for_each(|geometry| overlay.add(geometry.value, &label));
        }
        Ok(overlay)
    }

    fn add(&mut self, geometry: GeometryValue, label: &str) {
        let line = |line: &Vec<Position>| -> Vec<DVec2> {
            line.iter()
                .filter_map(|position| {
                    position.as_slice().first_chunk().copied().map(DVec2::from_array)
                })
                .collect()
        };
        match geometry {
            GeometryValue::Point { coordinates } => {
                self.add(GeometryValue::MultiPoint { coordinates: vec![coordinates] }, label)
            }
            GeometryValue::MultiPoint { coordinates } => self
                .points
                .extend(line(&coordinates).into_iter().map(|point| (point, label.to_owned()))),
            GeometryValue::LineString { coordinates } => self.lines.push(line(&coordinates)),
            GeometryValue::MultiLineString { coordinates }
            | GeometryValue::Polygon { coordinates } => {
                self.lines.extend(coordinates.iter().map(line))
            }
            GeometryValue::MultiPolygon { coordinates } => {
                self.lines.extend(coordinates.iter().flatten().map(line))
            }
            GeometryValue::GeometryCollection { geometries } => {
                geometries.into_iter().for_each(|member| self.add(member.value, label))
            }
        }
    }

    fn of_table(file: &Source, table: &Table, label: Option<&str>) -> Result<Self> {
        let column = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| table.column(name, "").ok())
                .map(|index| &table.columns[index])
        };
        let (Some(x), Some(y)) =
            (column(&["longitude", "lon", "lng", "long", "x"]), column(&["latitude", "lat", "y"]))
        else {
            return Err(file.refusal(
                "it has no columns of coordinates",
                "Name them longitude and latitude, or x and y.",
            ));
        };
        let names = match label {
            Some("") => None,
            Some(label) => Some(&table.columns[table.column(label, "label")?]),
            None => column(&["name"]),
        };
        let point = |row: usize| match [x, y].map(|column| Cell::parse(column.cell(row)).number()) {
            [Some(x), Some(y)] => {
                Ok((DVec2::new(x, y), names.map_or("", |names| names.cell(row)).to_owned()))
            }
            _ => Err(table.at_row(
                row,
                file.refusal("a coordinate is not a number", "Correct it, or remove the row."),
            )),
        };
        Ok(Self {
            points: (0..table.lines.len()).map(point).collect::<Result<_>>()?,
            lines: Vec::new(),
        })
    }
}
