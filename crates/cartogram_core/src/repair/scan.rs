//! Finds overlaps by counting what covers each stretch of many level lines.
//!
//! Every ring has a line through its middle, so only a sliver thinner than their spacing goes unseen.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::geometry::{Bounds, sides};
use crate::limits;
use crate::model::Map;

/// The even lines over the map's height.
const LINES: usize = 1024;
/// The most crossings of sides and lines that are looked at.
const MOST_CROSSINGS: usize = 40_000_000;

/// A feature, and one of its polygons.
pub(super) type Part = (usize, usize);

#[derive(Default)]
pub(super) struct Faults {
    /// Features that cover a place twice, or less than never.
    pub tangled: BTreeSet<usize>,
    /// Polygons of two features that cover one place, the earlier first.
    pub overlaps: BTreeSet<[Part; 2]>,
}

/// The rings must be oriented. `size` is the map's longer side.
pub(super) fn faults(map: &Map, size: f64) -> Faults {
    let parts: Vec<Part> = map
        .features
        .iter()
        .enumerate()
        .flat_map(|(index, feature)| (0..feature.polygons.len()).map(move |part| (index, part)))
        .collect();
    let rings = |&(feature, part): &Part| &map.features[feature].polygons[part];
    let spans: Vec<Bounds> = parts.iter().flat_map(rings).map(Bounds::of).collect();
    let whole = spans.iter().copied().fold(Bounds::EMPTY, Bounds::union);
    // The lines are kept off round numbers, where the sides of a gridded map lie.
    let level = |bounds: Bounds, share: f64| bounds.min.y + bounds.size().y * share;
    let mut levels: Vec<f64> =
        (0..LINES).map(|line| level(whole, (line as f64 + 0.4142) / LINES as f64)).collect();
    levels.extend(
        spans
            .iter()
            .filter(|span| span.size().y < whole.size().y / LINES as f64)
            .map(|span| level(*span, 0.4142)),
    );
    levels.sort_unstable_by(f64::total_cmp);
    let travel: f64 = parts
        .iter()
        .flat_map(rings)
        .flat_map(|ring| sides(ring))
        .map(|(a, b)| (a.y - b.y).abs())
        .sum();
    let levels: Vec<f64> = levels
        .iter()
        .copied()
        .step_by(1 + (travel / whole.size().y * levels.len() as f64) as usize / MOST_CROSSINGS)
        .collect();
    let mut lines: Vec<Vec<(f64, u32, i32)>> = vec![Vec::new(); levels.len()];
    for (ring, index) in parts
        .iter()
        .zip(0..)
        .flat_map(|(part, index)| rings(part).iter().map(move |ring| (ring, index)))
    {
        let mut next = levels.partition_point(|&level| level < ring[0].y);
        for (a, b) in sides(ring) {
            let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
            let mut meet = |line: usize, way: i32| {
                lines[line].push((
                    low.x + (high.x - low.x) * (levels[line] - low.y) / (high.y - low.y),
                    index,
                    way,
                ))
            };
            while levels.get(next).is_some_and(|&level| level < b.y) {
                meet(next, -1);
                next += 1;
            }
            while next > 0 && levels[next - 1] >= b.y {
                next -= 1;
                meet(next, 1);
            }
        }
    }
    let merged = |mut all: Faults, mut more: Faults| {
        all.tangled.append(&mut more.tangled);
        all.overlaps.append(&mut more.overlaps);
        all
    };
    lines
        .into_par_iter()
        .fold(Faults::default, |found, line| along(line, &parts, 1e-8 * size, found))
        .reduce(Faults::default, merged)
}

/// Adds the faults of one line, on stretches longer than `least`.
fn along(
    mut crossings: Vec<(f64, u32, i32)>,
    parts: &[Part],
    least: f64,
    mut found: Faults,
) -> Faults {
    crossings.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut covering = std::collections::BTreeMap::<u32, i32>::new();
    for &[(from, index, way), (to, ..)] in crossings.array_windows() {
        if *covering.entry(index).and_modify(|times| *times += way).or_insert(way) == 0 {
            covering.remove(&index);
        }
        if to - from <= least || found.overlaps.len() > limits::FAULTS.most {
            continue;
        }
        for (at, (&index, &times)) in covering.iter().enumerate().take(500) {
            let own = parts[index as usize];
            found.tangled.extend((times != 1).then_some(own.0));
            for other in covering.keys().skip(at + 1).take(500).map(|&other| parts[other as usize])
            {
                _ = if other.0 == own.0 {
                    found.tangled.insert(own.0)
                } else {
                    found.overlaps.insert([own, other])
                };
            }
        }
    }
    found
}
