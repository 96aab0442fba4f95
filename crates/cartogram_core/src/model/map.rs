use geojson::{JsonObject, JsonValue, feature::Id};

use crate::error::{Error, Result, counted};
use crate::geometry::{Bounds, Polygon};

/// One feature of a map file that has a shape.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub id: Option<Id>,
    pub properties: JsonObject,
    pub polygons: Vec<Polygon>,
}

impl Feature {
    /// A property as text. `id` is the feature's own id, unless a property has that name.
    pub fn text(&self, property: &str) -> Option<String> {
        match (self.properties.get(property), &self.id) {
            (Some(JsonValue::String(text)), _) => Some(text.clone()),
            (Some(JsonValue::Number(number)), _) => Some(number.to_string()),
            (None, Some(Id::String(text))) if property == "id" => Some(text.clone()),
            (None, Some(Id::Number(number))) if property == "id" => Some(number.to_string()),
            _ => None,
        }
    }
}

/// Polygons with properties, as read from GeoJSON or TopoJSON.
#[derive(Clone, Debug)]
pub struct Map {
    pub(crate) name: String,
    pub(crate) features: Vec<Feature>,
    /// The file says that it is projected, whatever its coordinates look like.
    pub(crate) declared_planar: bool,
    pub(crate) notes: Vec<String>,
}

impl Map {
    /// Opens the rings, and leaves out whatever encloses nothing.
    pub(crate) fn new(name: &str, mut features: Vec<Feature>) -> Result<Self> {
        let mut flat_rings = 0;
        for feature in &mut features {
            feature.polygons.retain_mut(|polygon| {
                for ring in polygon.iter_mut() {
                    ring.dedup();
                    if ring.len() > 1 && ring.first() == ring.last() {
                        ring.pop();
                    }
                }
                let (rings, has_outside) = (polygon.len(), polygon.first().map(Vec::len) > Some(2));
                polygon.retain(|ring| has_outside && ring.len() > 2);
                flat_rings += rings - polygon.len();
                has_outside
            });
        }
        let all = features.len();
        features.retain(|feature| !feature.polygons.is_empty());
        if features.is_empty() {
            let remedy = "Use a map whose regions are Polygon or MultiPolygon features.";
            return Err(Error::input("the map has no polygons", remedy).in_file(name));
        }
        let mut notes = Vec::new();
        if all > features.len() {
            let count = counted(all - features.len(), "feature");
            notes.push(format!("{name}: left out {count} with no polygon"));
        }
        if flat_rings > 0 {
            notes.push(format!("{name}: left out {} with no area", counted(flat_rings, "ring")));
        }
        Ok(Self { name: name.to_owned(), features, declared_planar: false, notes })
    }

    pub(crate) fn polygons(&self) -> impl Iterator<Item = &Polygon> + Clone {
        self.features.iter().flat_map(|feature| &feature.polygons)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.polygons().flatten().flatten())
    }

    /// Every property's name in order of first appearance, then `id` if any feature has one.
    pub(crate) fn property_names(&self) -> Vec<&str> {
        let mut seen = rustc_hash::FxHashSet::default();
        let names = self.features.iter().flat_map(|f| f.properties.keys()).map(String::as_str);
        let id = self.features.iter().any(|feature| feature.id.is_some()).then_some("id");
        names.chain(id).filter(|name| seen.insert(*name)).collect()
    }
}
