//! Makes a projected map's polygons simple and apart, so that no frame can have an overlap.
//!
//! Only what is at fault is touched, and every point that stays keeps its exact coordinates.

mod crossings;
mod scan;
mod touching;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::overlay;
use crate::base::DiagnosticKind::{self, Advice, LeftOut, Repaired};
use crate::base::geometry::{Bounds, Polygon, Ring, orient, polygon_area, ring_area};
use crate::base::slicing::{map_each, pause};
use crate::base::{Diagnostic, Error, Result, counted, limits, some_of};
use crate::input::{Feature, Map};
use crossings::Crossings;
use scan::PolygonId;
use touching::has_touching_rings;

/// If others cover all but this share of a feature, the rest is rounding. It must not be blown up
/// to the feature's value.
const LEAST_REMAINDER: f64 = 1e-5;
/// A ring with less area than this, beside the square of its diagonal, is a line with rounding.
const LEAST_SOLIDITY: f64 = 1e-9;

/// The shapes of a map with dates may lie on each other, and are only made simple.
pub(crate) async fn repair(map: &mut Map) -> Result<()> {
    for polygon in map.features.iter_mut().flat_map(|feature| &mut feature.polygons) {
        orient(polygon);
    }
    let tangled = features_with_crossings(map).await?;
    if map.dating.is_some() {
        untangle(map, &Vec::from_iter(tangled));
    } else {
        untangle_and_part(map, tangled).await?;
    }
    dissolve_touching_rings(map).await;
    drop_slivers(map);
    drop_empty_features(map)
}

/// `tangled` are the features whose sides cross.
async fn untangle_and_part(map: &mut Map, mut tangled: BTreeSet<usize>) -> Result<()> {
    let size = map.bounds().size().max_element();
    let mut faults = scan::faults(map, size).await;
    tangled.extend(&faults.tangled);
    pause().await;
    untangle(map, &Vec::from_iter(tangled));
    pause().await;
    // A ring that ran backwards in part has hidden what lies under that part.
    if !faults.tangled.is_empty() {
        faults = scan::faults(map, size).await;
    }
    limits::FAULTS.check(faults.overlaps.len(), &map.name)?;
    cut_overlaps(map, faults.overlaps);
    Ok(())
}

/// One feature's polygons, mended only if their rings cross or touch.
pub(super) fn made_valid(polygons: Vec<Polygon>) -> Vec<Polygon> {
    let is_valid = crossings::count(&polygons, 1).found == 0 && !has_touching_rings(&polygons);
    if is_valid { polygons } else { untangled(&polygons) }
}

/// It changes no picture, so it gets no note.
async fn dissolve_touching_rings(map: &mut Map) {
    let dissolve = |feature: &mut Feature| {
        if has_touching_rings(&feature.polygons) {
            feature.polygons = untangled(&feature.polygons);
        }
    };
    map_each(&mut map.features, dissolve).await;
}

/// Adds a note such as `repaired 2 features, whose rings cross: "A", "B"`, unless there are none.
fn note(map: &mut Map, kind: DiagnosticKind, verb: &str, features: &[usize], rest: &str) {
    if features.is_empty() {
        return;
    }
    let count = counted(features.len(), "feature");
    let names = some_of(features.iter().map(|&index| map.features[index].called()));
    map.note(Diagnostic::new(kind, format!("{verb} {count}{rest}: {names}")));
}

/// Adds a note of the features that could not be searched to the end.
async fn features_with_crossings(map: &mut Map) -> Result<BTreeSet<usize>> {
    let search = |feature: &Feature| crossings::count(&feature.polygons, limits::FAULTS.most + 1);
    let all: Vec<Crossings> = map_each(&map.features, search).await;
    limits::FAULTS.check(all.iter().map(|crossings| crossings.found).sum(), &map.name)?;
    // One that has a crossing is repaired whole, however many more it has.
    let is_in_doubt = |index: &usize| all[*index].gave_up && all[*index].found == 0;
    let in_doubt: Vec<usize> = (0..all.len()).filter(is_in_doubt).collect();
    let reason = ", with too many long sides close together. Simplify them if they look wrong";
    note(map, Advice, "gave up looking for crossed sides in", &in_doubt, reason);
    Ok((0..all.len()).filter(|&index| all[index].found > 0).collect())
}

fn untangle(map: &mut Map, tangled: &[usize]) {
    let simple: Vec<Vec<Polygon>> =
        tangled.par_iter().map(|&index| untangled(&map.features[index].polygons)).collect();
    for (&index, polygons) in tangled.iter().zip(simple) {
        map.features[index].polygons = polygons;
    }
    note(map, Repaired, "repaired", tangled, ", whose rings cross or lie in each other");
}

/// What each polygon's rings enclose an odd number of times, all merged.
fn untangled(polygons: &[Polygon]) -> Vec<Polygon> {
    let parts: Vec<Polygon> =
        polygons.iter().flat_map(|polygon| overlay::enclosed_oddly(polygon)).collect();
    if parts.len() > 1 { overlay::union(&parts) } else { parts }
}

/// Gives each overlap to the smaller feature, which is how an enclave without a hole is meant.
fn cut_overlaps(map: &mut Map, overlaps: BTreeSet<[PolygonId; 2]>) {
    let areas: Vec<f64> = map.features.iter().map(Feature::area).collect();
    let mut covered_by: BTreeMap<PolygonId, BTreeSet<PolygonId>> = BTreeMap::new();
    for [a, b] in overlaps {
        let (larger, smaller) = if areas[a.feature] > areas[b.feature] { (a, b) } else { (b, a) };
        covered_by.entry(larger).or_default().insert(smaller);
    }
    let remains: Vec<(PolygonId, Vec<Polygon>)> =
        covered_by.par_iter().map(|(&id, others)| (id, remainder(map, id, others))).collect();
    // From the last, so that splicing moves no polygon that is still to come.
    for (id, polygons) in remains.into_iter().rev() {
        map.features[id.feature].polygons.splice(id.polygon..=id.polygon, polygons);
    }
    let mut cut: Vec<usize> = covered_by.keys().map(|id| id.feature).collect();
    cut.dedup();
    for &index in &cut {
        if map.features[index].area() <= LEAST_REMAINDER * areas[index] {
            map.features[index].polygons.clear();
        }
    }
    note(map, Repaired, "cut overlaps out of", &cut, ", and left them to the smaller");
}

/// What is left of a polygon without some others.
fn remainder(map: &Map, id: PolygonId, others: &BTreeSet<PolygonId>) -> Vec<Polygon> {
    let rings: Vec<Ring> = others.iter().flat_map(|other| other.in_map(map)).cloned().collect();
    overlay::difference(id.in_map(map), &rings)
}

fn drop_slivers(map: &mut Map) {
    let before = ring_count(map);
    map.features.par_iter_mut().for_each(|feature| {
        feature.polygons.retain(|polygon| is_solid(&polygon[0]) && polygon_area(polygon) > 0.0);
        for polygon in &mut feature.polygons {
            polygon.retain(is_solid);
        }
    });
    let slivers = before - ring_count(map);
    if slivers > 0 {
        map.note(Diagnostic::new(
            LeftOut,
            format!("left out {} with no area", counted(slivers, "sliver")),
        ));
    }
}

fn ring_count(map: &Map) -> usize {
    map.polygons().map(Vec::len).sum()
}

fn is_solid(ring: &Ring) -> bool {
    ring_area(ring).abs() > LEAST_SOLIDITY * Bounds::of(ring).size().length_squared()
}

fn drop_empty_features(map: &mut Map) -> Result<()> {
    let empty: Vec<usize> =
        (0..map.features.len()).filter(|&index| map.features[index].polygons.is_empty()).collect();
    note(map, LeftOut, "left out", &empty, " with no area of its own");
    map.features.retain(|feature| !feature.polygons.is_empty());
    if map.features.is_empty() {
        let remedy = "Use a map whose regions enclose some area.";
        return Err(Error::input("every polygon is flat", remedy).in_file(&map.name));
    }
    Ok(())
}
