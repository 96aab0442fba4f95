//! Brings rings as files have them to the form that the rest of the crate expects.

use super::Feature;
use crate::base::geometry::{Polygon, Ring, ring_area};
use crate::base::{Diagnostic, DiagnosticKind, counted};

/// How often each oddity was met in a map file. The readers count the first two.
#[derive(Default)]
pub(crate) struct Oddities {
    pub polygons_with_heights: usize,
    pub geometry_collections: usize,
    empty_features: usize,
    flat_rings: usize,
    open_rings: usize,
    repeated_points: usize,
    spikes: usize,
    clockwise_outer_rings: usize,
    anticlockwise_outer_rings: usize,
}

impl Oddities {
    /// Tidies every ring, and leaves out whatever encloses nothing.
    pub fn tidy(&mut self, features: &mut Vec<Feature>) {
        for feature in features.iter_mut() {
            feature.polygons.retain_mut(|polygon| self.tidy_polygon(polygon));
        }
        let before = features.len();
        features.retain(|feature| !feature.polygons.is_empty());
        self.empty_features = before - features.len();
    }

    /// Returns whether anything is left of the polygon.
    fn tidy_polygon(&mut self, polygon: &mut Polygon) -> bool {
        for ring in polygon.iter_mut() {
            self.tidy_ring(ring);
        }
        let before = polygon.len();
        let has_outer_ring = polygon.first().is_some_and(|ring| ring.len() > 2);
        polygon.retain(|ring| has_outer_ring && ring.len() > 2);
        self.flat_rings += before - polygon.len();
        match polygon.first() {
            Some(outer) if ring_area(outer) < 0.0 => self.clockwise_outer_rings += 1,
            Some(_) => self.anticlockwise_outer_rings += 1,
            None => {}
        }
        has_outer_ring
    }

    /// Takes out repeated points, spikes, and the last point if it only closes the ring.
    fn tidy_ring(&mut self, ring: &mut Ring) {
        let is_closed = ring.first() == ring.last();
        self.open_rings += usize::from(!is_closed);

        let all = ring.len();
        ring.dedup();
        let distinct = ring.len();
        self.repeated_points += all - distinct;

        remove_spikes(ring);
        if is_closed && ring.len() > 1 {
            ring.pop();
        }
        self.spikes += (distinct - ring.len()) / 2;
    }

    /// What was left out or changed in a way that the user should know of.
    pub fn warnings(&self, file: &str) -> Vec<Diagnostic> {
        use DiagnosticKind::{LeftOut, Repaired};
        let all = [
            note(LeftOut, "left out", self.empty_features, "feature", " with no polygon"),
            note(LeftOut, "left out", self.flat_rings, "ring", " with no area"),
            note(Repaired, "closed", self.open_rings, "ring", " left open"),
        ];
        all.into_iter().flatten().map(|note| note.in_file(file)).collect()
    }

    /// What was changed without any effect on the picture.
    pub fn harmless(&self, file: &str) -> Vec<Diagnostic> {
        use DiagnosticKind::Repaired;
        let turned = self.clockwise_outer_rings.min(self.anticlockwise_outer_rings);
        let all = [
            note(Repaired, "took out", self.repeated_points, "repeated point", ""),
            note(Repaired, "took out", self.spikes, "spike", ""),
            note(Repaired, "turned", turned, "outer ring", " wound the other way from the rest"),
            note(Repaired, "dropped the heights of", self.polygons_with_heights, "polygon", ""),
            note(
                Repaired,
                "took the polygons out of",
                self.geometry_collections,
                "geometry collection",
                "",
            ),
        ];
        all.into_iter().flatten().map(|note| note.in_file(file)).collect()
    }
}

/// A note such as "closed 3 rings left open", unless the count is zero.
fn note(
    kind: DiagnosticKind,
    verb: &str,
    count: usize,
    noun: &str,
    rest: &str,
) -> Option<Diagnostic> {
    (count > 0).then(|| Diagnostic::new(kind, format!("{verb} {}{rest}", counted(count, noun))))
}

/// A spike goes out to a point and straight back.
fn remove_spikes(ring: &mut Ring) {
    let mut kept = 0;
    for at in 0..ring.len() {
        // Going back along a pole is how a ring around it is closed, and is no spike.
        let goes_back = kept > 1 && ring[kept - 2] == ring[at] && ring[kept - 1].y.abs() != 90.0;
        if goes_back {
            kept -= 1;
        } else {
            ring[kept] = ring[at];
            kept += 1;
        }
    }
    ring.truncate(kept);
}
