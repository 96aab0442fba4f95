//! A map as it was read: features with polygons and properties.

use geojson::{JsonObject, JsonValue, feature::Id};
use rustc_hash::FxHashSet;

use super::tidy::Oddities;
use super::{CoordinateSystem, Dating, Lifetime, Source, bundled};
use crate::base::geometry::{Bounds, DVec2, Polygon, polygon_area};
use crate::base::{Diagnostic, Error, Result, counted, limits, printable};

/// What Natural Earth writes where a country has no code.
const PLACEHOLDER_KEY: &str = "-99";

/// One feature of a map file that has a shape.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub id: Option<Id>,
    pub properties: JsonObject,
    pub polygons: Vec<Polygon>,
    /// Its place in the file, from 1.
    pub number: usize,
    pub lifetime: Lifetime,
}

impl Feature {
    pub fn new(id: Option<Id>, properties: JsonObject, polygons: Vec<Polygon>) -> Self {
        Self { id, properties, polygons, number: 0, lifetime: Lifetime::ALWAYS }
    }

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

    /// The keys that a property gives it, and then its other spellings. `also` lists those of
    /// `name`, `also_code` those of `code`, and so on.
    pub fn keys(&self, property: &str) -> impl Iterator<Item = String> {
        let list = if property == "name" { "also".to_owned() } else { format!("also_{property}") };
        let other_names: &[JsonValue] = match self.properties.get(&list) {
            Some(JsonValue::Array(names)) => names,
            _ => &[],
        };
        let other_names = other_names.iter().filter_map(JsonValue::as_str).map(str::to_owned);
        let keys = self.text(property).into_iter().chain(other_names);
        keys.map(|key| key.trim().to_owned())
            .filter(|key| !key.is_empty() && key != PLACEHOLDER_KEY)
    }

    /// The text of the shortest property that has "name" in its own name.
    pub fn name(&self) -> Option<String> {
        let naming = self.properties.keys().filter(|name| name.to_lowercase().contains("name"));
        self.text(naming.min_by_key(|name| name.len())?)
    }

    /// What to call it in a message.
    pub fn called(&self) -> String {
        self.name().unwrap_or_else(|| format!("feature {}", self.number))
    }

    pub fn area(&self) -> f64 {
        self.polygons.iter().map(polygon_area).sum()
    }

    fn is_finite(&self) -> bool {
        self.polygons.iter().flatten().flatten().all(|point| point.is_finite())
    }

    pub fn points_mut(&mut self) -> impl Iterator<Item = &mut DVec2> {
        self.polygons.iter_mut().flatten().flatten()
    }
}

/// Polygons with properties, as read from GeoJSON, TopoJSON, a shapefile, a GeoPackage or KML, or
/// built from [`MapShape`](crate::MapShape)s.
#[derive(Clone, Debug)]
pub struct Map {
    pub(crate) name: String,
    pub(crate) features: Vec<Feature>,
    pub(crate) system: CoordinateSystem,
    /// Whether a program has said what each feature is called, so that no name is taken for a code.
    pub(crate) has_given_names: bool,
    /// Set once its features are found to have dates.
    pub(crate) dating: Option<Dating>,
    /// What was left out or changed.
    pub(crate) notes: Vec<Diagnostic>,
    /// What was only tidied.
    pub(crate) tidied: Vec<Diagnostic>,
    /// Its file, from which a `Reading` may still ask for another layer.
    pub(super) source: Option<Source>,
    /// The layer that was asked for when it was read.
    pub(super) layer: Option<String>,
}

impl Map {
    /// Numbers the features, tidies their rings, and checks the limits.
    pub(super) fn new(
        name: &str,
        mut features: Vec<Feature>,
        mut oddities: Oddities,
    ) -> Result<Self> {
        limits::FEATURES.check(features.len(), name)?;
        for (feature, number) in features.iter_mut().zip(1..) {
            feature.number = number;
        }
        if let Some(feature) = features.iter().find(|feature| !feature.is_finite()) {
            let cause = format!("a coordinate of {:?} is not a finite number", feature.called());
            return Err(Error::input(cause, "Correct it, or leave that point out.").in_file(name));
        }
        oddities.tidy(&mut features);
        if features.is_empty() {
            let remedy = "Use a map whose regions are Polygon or MultiPolygon features.";
            return Err(Error::input("the map has no polygons", remedy).in_file(name));
        }
        let map = Self {
            notes: oddities.warnings(name),
            tidied: oddities.harmless(name),
            ..Self::of_features(name, features)
        };
        limits::VERTICES.check(map.vertex_count(), name)?;
        limits::PROPERTIES.check(map.property_names().len(), name)?;
        Ok(map)
    }

    /// A map of features that are tidy already.
    pub(crate) fn of_features(name: &str, features: Vec<Feature>) -> Self {
        Self {
            name: name.to_owned(),
            features,
            system: CoordinateSystem::Unknown,
            has_given_names: false,
            dating: None,
            notes: Vec::new(),
            tidied: Vec::new(),
            source: None,
            layer: None,
        }
    }

    /// Its file and how many features it has.
    #[doc(hidden)]
    pub fn description(&self) -> String {
        printable(&format!("{}, {}", self.name, counted(self.features.len(), "feature")))
    }

    /// What was left out or changed.
    #[doc(hidden)]
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// Adds a note about this map's file.
    pub(crate) fn note(&mut self, note: Diagnostic) {
        self.notes.push(note.in_file(&self.name));
    }

    pub(crate) fn is_bundled(&self) -> bool {
        bundled::name_in(&self.name).is_some()
    }

    pub(crate) fn polygons(&self) -> impl Iterator<Item = &Polygon> + Clone {
        self.features.iter().flat_map(|feature| &feature.polygons)
    }

    /// The features that exist together at the end. Those are all of them, unless the map has dates.
    pub(crate) fn latest_features(&self) -> impl Iterator<Item = &Feature> + Clone {
        let ends = self.features.iter().map(|feature| feature.lifetime.end);
        let latest = ends.fold(f64::NEG_INFINITY, f64::max);
        self.features.iter().filter(move |feature| feature.lifetime.end == latest)
    }

    /// Whether a property says when a feature exists, and so names no region.
    pub(crate) fn is_dated_by(&self, property: &str) -> bool {
        self.dating.iter().flat_map(|dating| &dating.properties).any(|name| name == property)
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.polygons().flatten().map(Vec::len).sum()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.polygons().flatten().flatten())
    }

    /// Every property's name in order of first appearance, then `id` if any feature has one.
    pub(crate) fn property_names(&self) -> Vec<&str> {
        let properties = self.features.iter().flat_map(|feature| &feature.properties);
        let names = properties
            .filter(|(_, value)| !value.is_array() && !value.is_object())
            .map(|(name, _)| name.as_str());
        let id = self.features.iter().any(|feature| feature.id.is_some()).then_some("id");
        let mut seen = FxHashSet::default();
        names.chain(id).filter(|name| seen.insert(*name)).collect()
    }
}
