//! Maps that are built in code.

use geojson::{JsonObject, JsonValue};
use rustc_hash::FxHashSet;

use super::tidy::Oddities;
use super::{CoordinateSystem, Feature, Map, could_be_degrees};
use crate::base::geometry::{DVec2, Polygon, Ring};
use crate::base::{Error, Result};

/// What messages call a map that has no file.
pub(super) const MAP_IN_CODE: &str = "the map";

/// A named piece of land, for [`Map::from_polygons`]. Its rings may run either way, and need not be closed.
///
/// ```
/// # use cartogram_core::*;
/// let square = |x: f64, side: f64| [[x, x], [x + side, x], [x + side, x + side], [x, x + side]];
/// let country = MapShape::new("Country", square(0.0, 3.0)).with_hole(square(1.0, 1.0));
/// let city = MapShape::new("City", square(1.0, 1.0)).with_property("walled", true);
/// let dataset = Dataset::from_values(Map::from_polygons([country, city])?, "People", &[1.0, 4.0])?;
///
/// assert_eq!(dataset.neighbors(0), [1]);
/// assert_eq!(dataset.center(1), Some([1.5, 1.5]));
/// assert_eq!(dataset.properties(1).unwrap()["walled"], true);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MapShape {
    name: String,
    properties: JsonObject,
    polygons: Vec<Polygon>,
}

impl MapShape {
    /// The land within one ring.
    pub fn new(name: impl Into<String>, ring: impl IntoIterator<Item: Into<[f64; 2]>>) -> Self {
        Self::without_land(name.into()).with_part(ring)
    }

    /// The land of a `Polygon` or a `MultiPolygon`.
    #[cfg(feature = "geo-types")]
    pub fn from_geo(name: impl Into<String>, land: impl Into<geo_types::MultiPolygon>) -> Self {
        let mut shape = Self::without_land(name.into());
        for polygon in land.into() {
            let (outline, holes) = polygon.into_inner();
            shape = holes.into_iter().fold(shape.with_part(outline), Self::with_hole);
        }
        shape
    }

    fn without_land(name: String) -> Self {
        Self { name, properties: JsonObject::new(), polygons: Vec::new() }
    }

    /// Adds the land within another ring, such as an island.
    #[must_use]
    pub fn with_part(mut self, ring: impl IntoIterator<Item: Into<[f64; 2]>>) -> Self {
        self.polygons.push(vec![closed(ring)]);
        self
    }

    /// Cuts a hole in the part that was added last.
    #[must_use]
    pub fn with_hole(mut self, ring: impl IntoIterator<Item: Into<[f64; 2]>>) -> Self {
        if let Some(part) = self.polygons.last_mut() {
            part.push(closed(ring));
        }
        self
    }

    /// Adds a property, as a map file's feature has them. A [`Style`](crate::Style) can colour or group by it.
    #[must_use]
    pub fn with_property(mut self, name: impl Into<String>, value: impl Into<JsonValue>) -> Self {
        self.properties.insert(name.into(), value.into());
        self
    }

    fn into_feature(self) -> Feature {
        let mut properties = JsonObject::from_iter([("name".to_owned(), self.name.into())]);
        properties.extend(self.properties);
        Feature::new(None, properties, self.polygons)
    }
}

fn closed(points: impl IntoIterator<Item: Into<[f64; 2]>>) -> Ring {
    let mut ring: Ring = points.into_iter().map(|point| DVec2::from(point.into())).collect();
    if ring.first() != ring.last() {
        ring.push(ring[0]);
    }
    ring
}

impl Map {
    /// A map on a plane, in any units, with y up. Neighbours should share the points of their border.
    pub fn from_polygons(shapes: impl IntoIterator<Item = MapShape>) -> Result<Self> {
        Ok(Self { system: CoordinateSystem::Planar, ..Self::of_shapes(shapes)? })
    }

    /// A map of the Earth, whose points are longitudes and latitudes.
    pub fn from_degrees(shapes: impl IntoIterator<Item = MapShape>) -> Result<Self> {
        let map = Self::of_shapes(shapes)?;
        let bounds = map.bounds();
        if !could_be_degrees(bounds.min) || !could_be_degrees(bounds.max) {
            let remedy = "Put the longitude first, or use Map::from_polygons for a plane.";
            return Err(Error::input("the map reaches beyond the globe", remedy));
        }
        Ok(map)
    }

    /// No shape is left out, since those after it would get the values of others.
    fn of_shapes(shapes: impl IntoIterator<Item = MapShape>) -> Result<Self> {
        let features: Vec<Feature> = shapes.into_iter().map(MapShape::into_feature).collect();
        let names: Vec<String> = features.iter().map(Feature::called).collect();
        let map = Self::new(MAP_IN_CODE, features, Oddities::default())?;
        match map.first_lost((1..).zip(names)) {
            Some(name) => Err(Error::input(
                format!("the shape {name:?} encloses nothing"),
                "Give each ring at least three different points.",
            )),
            None => Ok(Self { has_given_names: true, ..map }),
        }
    }

    /// The name of the first shape that this map no longer has. Each comes with its feature's number.
    pub(crate) fn first_lost(
        &self,
        shapes: impl IntoIterator<Item = (usize, String)>,
    ) -> Option<String> {
        let kept: FxHashSet<usize> = self.features.iter().map(|feature| feature.number).collect();
        shapes.into_iter().find(|(number, _)| !kept.contains(number)).map(|(_, name)| name)
    }
}
