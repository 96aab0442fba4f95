//! The features of a map that share a key.

use geojson::JsonObject;

use super::Dataset;
use super::join::{Join, JoinedRegion, tells_most_apart};
use crate::base::geometry::{Polygon, area_and_centroid, polygon_area};
use crate::input::Map;

/// The features of a map that share a key.
#[derive(Clone, Debug)]
pub struct Region {
    key: String,
    name: String,
    /// The latest come first, and the first one gives the region its properties.
    pub(crate) features: Vec<usize>,
    /// That of all its features, on the equal-area plane.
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

    /// The regions of a projected map.
    pub(super) fn all_of(map: &Map, join: &Join) -> Vec<Self> {
        let naming = name_property(map, &join.properties[0]);
        join.regions.iter().map(|joined| Self::new(map, joined, naming)).collect()
    }

    fn new(map: &Map, JoinedRegion { key, features }: &JoinedRegion, naming: Option<&str>) -> Self {
        let mut features = features.clone();
        let first_moment = |feature: usize| map.features[feature].lifetime.first;
        features.sort_by(|&a, &b| first_moment(b).total_cmp(&first_moment(a)));
        let name = naming.and_then(|property| map.features[features[0]].text(property));
        let polygons = features.iter().flat_map(|&index| &map.features[index].polygons);
        Self {
            key: key.clone(),
            name: name.filter(|name| !name.is_empty()).unwrap_or_else(|| key.clone()),
            area: polygons.map(polygon_area).sum(),
            features,
        }
    }
}

/// A region that the map does not have has no properties, no centre and no neighbours.
impl Dataset {
    /// The properties of a region's feature. Of several features, it is the latest one's.
    pub fn properties(&self, region: usize) -> Option<&JsonObject> {
        let feature = *self.regions().get(region)?.features.first()?;
        Some(&self.map.features[feature].properties)
    }

    /// The centroid of a region's largest polygon, in the map file's own coordinates.
    #[doc(alias = "centre", alias = "centroid")]
    pub fn center(&self, region: usize) -> Option<[f64; 2]> {
        let features = &self.regions().get(region)?.features;
        let latest = self.map.features[*features.first()?].lifetime;
        let features = features.iter().map(|&index| &self.map.features[index]);
        let polygons = features.filter(|one| one.lifetime == latest).flat_map(|one| &one.polygons);
        let by_area = |a: &&Polygon, b: &&Polygon| polygon_area(a).total_cmp(&polygon_area(b));
        let (_, centroid) = area_and_centroid(polygons.max_by(by_area)?);
        self.unproject(centroid.into())
    }

    /// The regions that share a stretch of border with one, in order. A corner is not enough. Where
    /// borders change, they are those of the last step.
    #[doc(alias = "neighbours")]
    pub fn neighbors(&self, region: usize) -> Vec<usize> {
        self.neighbors_at(self.series.end(), region)
    }

    /// The same at a [time](crate::Series).
    pub fn neighbors_at(&self, time: f64, region: usize) -> Vec<usize> {
        self.borders().neighbours_of(region, self.series.era_at(time))
    }
}

/// The property that most looks like the regions' names: called so, and different for most.
fn name_property<'a>(map: &'a Map, key: &str) -> Option<&'a str> {
    let mut names = map.property_names();
    names.retain(|name| name.to_lowercase().contains("name"));
    names.sort_by_key(|name| (!name.eq_ignore_ascii_case("name"), *name != key));
    names.into_iter().find(|property| tells_most_apart(map, property))
}
