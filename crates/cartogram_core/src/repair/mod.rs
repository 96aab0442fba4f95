//! Makes a projected map's polygons simple and apart, so that no frame can have an overlap.
//!
//! Only what is at fault is touched, and every point that stays keeps its exact coordinates.

mod crossings;
mod overlay;
mod scan;

use i_overlay::core::fill_rule::FillRule;
use rayon::prelude::*;

use crate::error::{Error, Result, counted, some_of};
use crate::geometry::{Bounds, Polygon, Ring, orient, polygon_area, ring_area};
use crate::limits;
use crate::model::{Feature, Map};

pub(crate) fn repair(map: &mut Map) -> Result<()> {
    let size = map.bounds().size().max_element();
    map.features.par_iter_mut().for_each(|feature| feature.polygons.iter_mut().for_each(orient));
    let crossings: Vec<usize> = map
        .features
        .par_iter()
        .map(|feature| crossings::count(&feature.polygons, limits::FAULTS.most + 1))
        .collect();
    limits::FAULTS.check(crossings.iter().sum(), &map.name)?;
    let mut faults = scan::faults(map, size);
    let tangled: Vec<usize> = (0..map.features.len())
        .filter(|index| crossings[*index] > 0 || faults.tangled.contains(index))
        .collect();
    let simple: Vec<_> =
        tangled.par_iter().map(|&index| untangled(&map.features[index].polygons)).collect();
    tangled
        .iter()
        .zip(simple)
        .for_each(|(&index, polygons)| map.features[index].polygons = polygons);
    note(map, &tangled, "repaired {}, whose rings cross or lie in each other");
    // A ring that ran backwards in part has hidden what lies under that part.
    if !faults.tangled.is_empty() {
        faults = scan::faults(map, size);
    }
    limits::FAULTS.check(faults.overlaps.len(), &map.name)?;
    part(map, faults.overlaps.into_iter());
    drop_slivers(map)
}

fn note(map: &mut Map, features: &[usize], what: &str) {
    if !features.is_empty() {
        let names = some_of(features.iter().map(|&index| map.features[index].called()));
        map.notes.push(format!(
            "{}: {}: {names}",
            map.name,
            what.replace("{}", &counted(features.len(), "feature"))
        ));
    }
}

/// What each polygon's rings enclose an odd number of times, all merged.
fn untangled(polygons: &[Polygon]) -> Vec<Polygon> {
    let parts: Vec<Polygon> = polygons
        .iter()
        .flat_map(|polygon| overlay::without(polygon, &[], FillRule::EvenOdd))
        .collect();
    if parts.len() > 1 { overlay::without(&parts.concat(), &[], FillRule::NonZero) } else { parts }
}

/// Gives each overlap to the smaller feature, which is how an enclave without a hole is meant.
fn part(map: &mut Map, overlaps: impl Iterator<Item = [scan::Part; 2]>) {
    let area = |feature: &Feature| feature.polygons.iter().map(polygon_area).sum::<f64>();
    let areas: Vec<f64> = map.features.iter().map(area).collect();
    let mut losses: Vec<[scan::Part; 2]> =
        overlaps.map(|[a, b]| if areas[a.0] > areas[b.0] { [a, b] } else { [b, a] }).collect();
    losses.sort_unstable();
    let polygon = |(feature, part): scan::Part| &map.features[feature].polygons[part];
    let cut = |own: &[[scan::Part; 2]]| {
        let others: Vec<Ring> =
            own.iter().flat_map(|[_, other]| polygon(*other)).cloned().collect();
        (own[0][0], overlay::without(polygon(own[0][0]), &others, FillRule::NonZero))
    };
    let remains: Vec<(scan::Part, Vec<Polygon>)> =
        losses.par_chunk_by(|a, b| a[0] == b[0]).map(cut).collect();
    let mut losers: Vec<usize> = remains.iter().map(|((feature, _), _)| *feature).collect();
    losers.dedup();
    for ((feature, part), polygons) in remains.into_iter().rev() {
        map.features[feature].polygons.splice(part..=part, polygons);
    }
    // What rounding leaves of a feature that others cover must not be blown up to its value.
    losers.iter().for_each(|&index| {
        let is_left = area(&map.features[index]) > 1e-5 * areas[index];
        map.features[index].polygons.retain(|_| is_left);
    });
    note(map, &losers, "cut overlaps out of {}, and left them to the smaller");
}

fn drop_slivers(map: &mut Map) -> Result<()> {
    let is_solid =
        |ring: &Ring| ring_area(ring).abs() > 1e-9 * Bounds::of(ring).size().length_squared();
    let count = |map: &Map| map.polygons().map(Vec::len).sum::<usize>();
    let before = count(map);
    map.features.par_iter_mut().for_each(|feature| {
        feature.polygons.retain(|polygon| is_solid(&polygon[0]) && polygon_area(polygon) > 0.0);
        feature.polygons.iter_mut().for_each(|polygon| polygon.retain(is_solid));
    });
    if count(map) < before {
        map.notes.push(format!(
            "{}: left out {} with no area",
            map.name,
            counted(before - count(map), "sliver")
        ));
    }
    let empty: Vec<usize> =
        (0..map.features.len()).filter(|&index| map.features[index].polygons.is_empty()).collect();
    note(map, &empty, "left out {} with no area of its own");
    map.features.retain(|feature| !feature.polygons.is_empty());
    match map.features.is_empty() {
        true => {
            Err(Error::input("every polygon is flat", "Use a map whose regions enclose some area.")
                .in_file(&map.name))
        }
        false => Ok(()),
    }
}
