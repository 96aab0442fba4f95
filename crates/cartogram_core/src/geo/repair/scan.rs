//! Finds overlaps by counting what covers each stretch of many level lines.
//!
//! Every ring has a line through its middle, so only a sliver thinner than their spacing goes unseen.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, sides};
use crate::base::limits;
use crate::base::slicing::{map_each, pause};
use crate::input::Map;

/// The even lines over the map's height: about one for each row of a picture.
const LINES: usize = 1024;
/// So many lines are searched in one go. An overlap crosses many, and is then kept once for them all.
const LINES_IN_A_BAND: usize = 128;
/// The most crossings of sides and lines that are looked at. They take 640 MB.
const MOST_CROSSINGS: usize = 40_000_000;
/// How far up its band a line lies. √2 − 1 keeps it off the round numbers where a grid's sides are.
const OFFSET: f64 = 0.4142;
/// An overlap narrower than this share of the map is the rounding of a shared border.
const NARROWEST_OVERLAP: f64 = 1e-8;
/// The most polygons on one place that are compared, which keeps a pile from taking quadratic time.
const DEEPEST_PILE: usize = 500;

/// One polygon of one feature, by their indices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PolygonId {
    pub feature: usize,
    pub polygon: usize,
}

impl PolygonId {
    pub fn in_map(self, map: &Map) -> &Polygon {
        &map.features[self.feature].polygons[self.polygon]
    }
}

#[derive(Default)]
pub(super) struct Faults {
    /// Features that cover a place twice, or a negative number of times.
    pub tangled: BTreeSet<usize>,
    /// Polygons of two features that cover one place, the earlier first.
    pub overlaps: BTreeSet<[PolygonId; 2]>,
}

/// Where a side crosses a line.
#[derive(Clone, Copy)]
struct LineCrossing {
    x: f64,
    /// An index into the list of all polygons.
    polygon: u32,
    /// 1 where the line enters the polygon, and −1 where it leaves.
    winding: i32,
}

/// The rings must be oriented. `size` is the map's longer side.
pub(super) async fn faults(map: &Map, size: f64) -> Faults {
    let mut ids = Vec::new();
    for (feature, own) in map.features.iter().enumerate() {
        ids.extend((0..own.polygons.len()).map(|polygon| PolygonId { feature, polygon }));
    }
    let levels = levels(map);
    let mut lines: Vec<Vec<LineCrossing>> = vec![Vec::new(); levels.len()];
    for (id, index) in ids.iter().zip(0..) {
        pause().await;
        for ring in id.in_map(map) {
            add_crossings(ring, index, &levels, &mut lines);
        }
    }
    let search = |band: &mut [Vec<LineCrossing>]| {
        let lines = band.iter_mut().map(std::mem::take);
        lines.fold(Faults::default(), |found, line| {
            found.with_those_of(line, &ids, NARROWEST_OVERLAP * size)
        })
    };
    let of_bands = map_each(lines.chunks_mut(LINES_IN_A_BAND), search).await;
    of_bands.into_iter().fold(Faults::default(), Faults::merged)
}

/// The heights of the lines, from the lowest.
fn levels(map: &Map) -> Vec<f64> {
    let boxes: Vec<Bounds> = map.polygons().flatten().map(Bounds::of).collect();
    let whole = boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
    let height_in = |bounds: Bounds, share: f64| bounds.min.y + bounds.size().y * share;
    let even = (0..LINES).map(|line| height_in(whole, (line as f64 + OFFSET) / LINES as f64));
    let small = boxes.iter().filter(|bounds| bounds.size().y < whole.size().y / LINES as f64);
    let mut levels: Vec<f64> = even.chain(small.map(|bounds| height_in(*bounds, OFFSET))).collect();
    levels.sort_unstable_by(f64::total_cmp);

    let all_sides = map.polygons().flatten().flat_map(|ring| sides(ring));
    let climb: f64 = all_sides.map(|(a, b)| (a.y - b.y).abs()).sum();
    let expected_crossings = (climb / whole.size().y * levels.len() as f64) as usize;
    levels.into_iter().step_by(1 + expected_crossings / MOST_CROSSINGS).collect()
}

fn add_crossings(ring: &Ring, polygon: u32, levels: &[f64], lines: &mut [Vec<LineCrossing>]) {
    // The lowest line that is not below the point which the walk has reached.
    let mut next = levels.partition_point(|&level| level < ring[0].y);
    for (a, b) in sides(ring) {
        while next < levels.len() && levels[next] < b.y {
            lines[next].push(LineCrossing { x: x_at(a, b, levels[next]), polygon, winding: -1 });
            next += 1;
        }
        while next > 0 && levels[next - 1] >= b.y {
            next -= 1;
            lines[next].push(LineCrossing { x: x_at(b, a, levels[next]), polygon, winding: 1 });
        }
    }
}

/// It is always measured from the lower end, so that both neighbours get the same bits.
fn x_at(low: DVec2, high: DVec2, level: f64) -> f64 {
    low.x + (high.x - low.x) * (level - low.y) / (high.y - low.y)
}

impl Faults {
    fn merged(mut self, mut other: Self) -> Self {
        self.tangled.append(&mut other.tangled);
        self.overlaps.append(&mut other.overlaps);
        self
    }

    /// Adds the faults of one line, on stretches longer than `least`.
    fn with_those_of(mut self, mut line: Vec<LineCrossing>, ids: &[PolygonId], least: f64) -> Self {
        line.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
        // How many times each polygon covers the stretch after a crossing, if at all.
        let mut covering = BTreeMap::<u32, i32>::new();
        for [here, next] in line.array_windows() {
            let times = covering.entry(here.polygon).or_default();
            *times += here.winding;
            if *times == 0 {
                covering.remove(&here.polygon);
            }
            if next.x - here.x > least && self.overlaps.len() <= limits::FAULTS.most {
                self.add_stretch(&covering, ids);
            }
        }
        self
    }

    fn add_stretch(&mut self, covering: &BTreeMap<u32, i32>, ids: &[PolygonId]) {
        for (at, (&index, &times)) in covering.iter().enumerate().take(DEEPEST_PILE) {
            let own = ids[index as usize];
            if times != 1 {
                self.tangled.insert(own.feature);
            }
            for &later in covering.keys().skip(at + 1).take(DEEPEST_PILE) {
                let other = ids[later as usize];
                if other.feature == own.feature {
                    self.tangled.insert(own.feature);
                } else {
                    self.overlaps.insert([own, other]);
                }
            }
        }
    }
}
