//! Cleans the slivers that lie between two versions of one border, by giving each to the land beside it.
//!
//! Left alone, each would be a parcel that is solved for an area of its own, and a border that flickers.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::base::geometry::{Polygon, SideKey, polygon_area, side_key, sides};

/// A face is thin if its mean width is below this share of the root of the area of each shape that
/// held it, and below the second share of the map's longer side, which is about two pixels.
const OF_A_HOLDER: f64 = 0.01;
const OF_THE_MAP: f64 = 1.5e-3;
/// A face with more than this share of a holder's area is real land, however long and thin.
const LARGEST_SLIVER: f64 = 0.02;
/// A gap that nobody ever held is closed if it is narrower than this share of the map. Projecting
/// opens such gaps where only one of two neighbours has a vertex.
const WIDEST_CRACK: f64 = 3e-5;

/// The feature that holds some land in each era.
pub(super) type History = Vec<Option<u32>>;

pub(super) struct OverlayFace {
    pub polygon: Polygon,
    pub area: f64,
    /// The index of its history.
    pub history: usize,
}

impl OverlayFace {
    pub fn new(polygon: Polygon, history: usize) -> Self {
        Self { area: polygon_area(&polygon), polygon, history }
    }

    fn mean_width(&self) -> f64 {
        let outline = self.polygon.iter().flat_map(|ring| sides(ring));
        2.0 * self.area / outline.map(|(a, b)| a.distance(b)).sum::<f64>()
    }

    /// `areas` are the features', and `side` is the map's.
    fn is_thin(&self, history: &History, areas: &[f64], side: f64) -> bool {
        let holders = history.iter().flatten().map(|&feature| areas[feature as usize]);
        let Some(smallest) = holders.reduce(f64::min) else {
            return self.mean_width() < WIDEST_CRACK * side;
        };
        let widest = f64::min(OF_A_HOLDER * smallest.sqrt(), OF_THE_MAP * side);
        self.area < LARGEST_SLIVER * smallest && self.mean_width() < widest
    }
}

/// For each face, the length of its border with each other face.
type FaceBorders = Vec<BTreeMap<usize, f64>>;

/// Gives each sliver another history, and returns how many there were.
pub(super) fn clean(
    faces: &mut [OverlayFace],
    histories: &[History],
    areas: &[f64],
    side: f64,
) -> usize {
    let before: Vec<usize> = faces.iter().map(|face| face.history).collect();
    let is_thin: Vec<bool> =
        faces.iter().map(|face| face.is_thin(&histories[face.history], areas, side)).collect();
    let borders = borders_of(faces, &is_thin);
    let slivers = between_versions(faces, histories, &borders, &is_thin);
    give_to_their_neighbours(slivers, faces, histories, &borders);
    give_islets_to_their_regions(faces, histories, &is_thin);
    faces.iter().zip(before).filter(|(face, before)| face.history != *before).count()
}

/// Only those faces get any that are `wanted`.
fn borders_of(faces: &[OverlayFace], is_wanted: &[bool]) -> FaceBorders {
    let mut borders = vec![BTreeMap::new(); faces.len()];
    let mut first_face: FxHashMap<SideKey, usize> = FxHashMap::default();
    for (index, face) in faces.iter().enumerate() {
        for (a, b) in face.polygon.iter().flat_map(|ring| sides(ring)) {
            let other = *first_face.entry(side_key((a, b))).or_insert(index);
            for (own, across) in [(index, other), (other, index)] {
                if own != across && is_wanted[own] {
                    *borders[own].entry(across).or_default() += a.distance(b);
                }
            }
        }
    }
    borders
}

/// The thin faces whose holders all held solid land beside them, or beyond other thin faces. That is
/// not so for a small exclave.
fn between_versions(
    faces: &[OverlayFace],
    histories: &[History],
    borders: &FaceBorders,
    is_thin: &[bool],
) -> BTreeSet<usize> {
    let holders = |face: usize| histories[faces[face].history].iter().flatten().copied();
    let mut unvisited: BTreeSet<usize> = (0..faces.len()).filter(|&face| is_thin[face]).collect();
    let mut slivers = BTreeSet::new();
    while let Some(first) = unvisited.pop_first() {
        let mut cluster = vec![first];
        let mut solid = BTreeSet::new();
        let mut next = 0;
        while let Some(&face) = cluster.get(next) {
            solid.extend(borders[face].keys().filter(|&&other| !is_thin[other]));
            cluster.extend(borders[face].keys().filter(|other| unvisited.remove(other)));
            next += 1;
        }
        let around: BTreeSet<u32> = solid.into_iter().flat_map(holders).collect();
        slivers.extend(
            cluster.into_iter().filter(|&face| holders(face).all(|one| around.contains(&one))),
        );
    }
    slivers
}

/// Each takes the history of the land with which it has its longest border. One that lies among
/// other slivers waits until they have theirs.
fn give_to_their_neighbours(
    mut slivers: BTreeSet<usize>,
    faces: &mut [OverlayFace],
    histories: &[History],
    borders: &FaceBorders,
) {
    let is_land: Vec<bool> =
        histories.iter().map(|history| history.iter().any(Option::is_some)).collect();
    let mut reached: BTreeSet<usize> = slivers.clone();
    while !reached.is_empty() {
        let mut adoptions = Vec::new();
        for &sliver in &reached {
            let solid = borders[sliver]
                .iter()
                .filter(|(other, _)| !slivers.contains(other) && is_land[faces[**other].history]);
            if let Some((&other, _)) = solid.max_by(|a, b| a.1.total_cmp(b.1)) {
                adoptions.push((sliver, faces[other].history));
            }
        }
        for &(sliver, history) in &adoptions {
            faces[sliver].history = history;
            slivers.remove(&sliver);
        }
        let beside = adoptions.iter().flat_map(|(sliver, _)| borders[*sliver].keys().copied());
        reached = beside.filter(|other| slivers.contains(other)).collect();
    }
}

/// An islet that only some versions of a region have goes with the largest land that was held alike.
fn give_islets_to_their_regions(
    faces: &mut [OverlayFace],
    histories: &[History],
    is_thin: &[bool],
) {
    let mut solid_areas = vec![0.0; histories.len()];
    for (face, _) in faces.iter().zip(is_thin).filter(|(_, is_thin)| !**is_thin) {
        solid_areas[face.history] += face.area;
    }
    let mut solid: Vec<usize> =
        (0..histories.len()).filter(|&one| solid_areas[one] > 0.0).collect();
    solid.sort_by(|&a, &b| solid_areas[b].total_cmp(&solid_areas[a]));

    let replacement = |own: usize| {
        let is_of_islets = solid_areas[own] == 0.0 && histories[own].iter().any(Option::is_some);
        let agrees = |other: &usize| {
            histories[own]
                .iter()
                .zip(&histories[*other])
                .all(|(own, other)| own.is_none() || own == other)
        };
        is_of_islets.then(|| solid.iter().copied().find(agrees)).flatten().unwrap_or(own)
    };
    let replacements: Vec<usize> = (0..histories.len()).map(replacement).collect();
    for face in faces {
        face.history = replacements[face.history];
    }
}
