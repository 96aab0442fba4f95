use geojson::{JsonObject, JsonValue, feature::Id};

use crate::error::{Error, Result, counted};
use crate::geometry::{Bounds, Polygon, Ring, ring_area};
use crate::limits;

/// One feature of a map file that has a shape.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub id: Option<Id>,
    pub properties: JsonObject,
    pub polygons: Vec<Polygon>,
    /// Its place in the file, from 1.
    pub number: usize,
}

impl Feature {
    pub fn new(id: Option<Id>, properties: JsonObject, polygons: Vec<Polygon>) -> Self {
        Self { id, properties, polygons, number: 0 }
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

    /// What a property names it by, unless that is a placeholder. Its `name` has any others that `also` lists.
    pub fn keys(&self, property: &str) -> impl Iterator<Item = String> {
        let others = self
            .properties
            .get("also")
            .filter(|_| property == "name")
            .and_then(JsonValue::as_array);
        let all = self.text(property).into_iter().chain(
            others.into_iter().flatten().filter_map(|name| name.as_str().map(str::to_owned)),
        );
        all.map(|key| key.trim().to_owned()).filter(|key| !key.is_empty() && key != "-99")
    }

    /// What to call it in a message.
    pub fn called(&self) -> String {
        let named = self
            .properties
            .keys()
            .filter(|name| name.to_lowercase().contains("name"))
            .min_by_key(|name| name.len());
        named.and_then(|name| self.text(name)).unwrap_or_else(|| format!("feature {}", self.number))
    }
}

/// What a file says of its coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum System {
    /// They are degrees if they could be.
    Unknown,
    Planar,
    /// The projection of web maps, which is far from equal-area.
    WebMercator,
}

impl System {
    /// By a `crs` member's name, or the text of a `.prj` file. A projected system that is named
    /// by another code shows in the size of the coordinates instead.
    pub fn named(name: &str) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| name.to_lowercase().contains(word));
        match () {
            () if has(&[
                ":3857",
                ":900913",
                "pseudo-mercator",
                "pseudo_mercator",
                "mercator_auxiliary",
            ]) =>
            {
                Self::WebMercator
            }
            () if has(&["cartesian", "planar", "local_cs", "engcrs", "projcs", "projcrs"]) => {
                Self::Planar
            }
            () => Self::Unknown,
        }
    }
}

/// What a reader found odd, and did without.
#[derive(Default)]
pub(crate) struct Quirks {
    pub heights: usize,
    pub collections: usize,
}

/// Polygons with properties, as read from GeoJSON, TopoJSON or a shapefile.
#[derive(Clone, Debug)]
pub struct Map {
    pub(crate) name: String,
    pub(crate) features: Vec<Feature>,
    pub(crate) system: System,
    /// What was left out or changed, and what was only tidied.
    pub(crate) notes: Vec<String>,
    pub(crate) tidied: Vec<String>,
}

/// Opens a ring, and takes out repeated points and spikes. Returns whether it was open, and how many of each it had.
fn tidy(ring: &mut Ring) -> [usize; 3] {
    let (is_open, all) = (ring.first() != ring.last(), ring.len());
    ring.dedup();
    let (distinct, mut kept) = (ring.len(), 0);
    for at in 0..distinct {
        // Going back along a pole is how a ring around it is closed.
        let goes_back = kept > 1 && ring[kept - 2] == ring[at] && ring[kept - 1].y.abs() != 90.0;
        (ring[kept - 2 * usize::from(goes_back)], kept) =
            (ring[at], if goes_back { kept - 1 } else { kept + 1 });
    }
    ring.truncate(kept - usize::from(!is_open && kept > 1));
    [usize::from(is_open), all - distinct, (distinct - kept) / 2]
}

impl Map {
    /// Tidies the rings, and leaves out whatever encloses nothing.
    pub(crate) fn new(name: &str, mut features: Vec<Feature>, quirks: Quirks) -> Result<Self> {
        limits::FEATURES.check(features.len(), name)?;
        let ([mut open, mut repeats, mut spikes], mut flat, mut windings) = ([0; 3], 0, [0; 2]);
        for (feature, number) in features.iter_mut().zip(1..) {
            feature.number = number;
            feature.polygons.retain_mut(|polygon| {
                for [a, b, c] in polygon.iter_mut().map(tidy) {
                    (open, repeats, spikes) = (open + a, repeats + b, spikes + c);
                }
                let (rings, has_outside) = (polygon.len(), polygon.first().map(Vec::len) > Some(2));
                polygon.retain(|ring| has_outside && ring.len() > 2);
                flat += rings - polygon.len();
                polygon
                    .iter()
                    .take(1)
                    .for_each(|ring| windings[usize::from(ring_area(ring) < 0.0)] += 1);
                has_outside
            });
        }
        let all = features.len();
        features.retain(|feature| !feature.polygons.is_empty());
        if features.is_empty() {
            return Err(Error::input(
                "the map has no polygons",
                "Use a map whose regions are Polygon or MultiPolygon features.",
            )
            .in_file(name));
        }
        let said = |done: &[(usize, &str, &str)]| -> Vec<String> {
            done.iter()
                .filter(|(count, ..)| *count > 0)
                .map(|(count, noun, what)| {
                    format!("{name}: {}", what.replace("{}", &counted(*count, noun)))
                })
                .collect()
        };
        let notes = said(&[
            (all - features.len(), "feature", "left out {} with no polygon"),
            (flat, "ring", "left out {} with no area"),
            (open, "ring", "closed {} left open"),
        ]);
        let tidied = said(&[
            (repeats, "repeated point", "took out {}"),
            (spikes, "spike", "took out {}"),
            (
                windings[0].min(windings[1]),
                "outer ring",
                "turned {} wound the other way from the rest",
            ),
            (quirks.heights, "polygon", "dropped the heights of {}"),
            (quirks.collections, "geometry collection", "took the polygons out of {}"),
        ]);
        let map = Self { name: name.to_owned(), features, system: System::Unknown, notes, tidied };
        limits::VERTICES.check(map.polygons().flatten().map(Vec::len).sum(), name)?;
        limits::PROPERTIES.check(map.property_names().len(), name).map(|()| map)
    }

    pub(crate) fn with_note(mut self, note: Option<String>) -> Self {
        self.notes.extend(note);
        self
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
        let properties = self.features.iter().flat_map(|feature| &feature.properties);
        let names = properties
            .filter(|(_, value)| !value.is_array() && !value.is_object())
            .map(|(name, _)| name.as_str());
        let id = self.features.iter().any(|feature| feature.id.is_some()).then_some("id");
        names.chain(id).filter(|name| seen.insert(*name)).collect()
    }
}
