//! Sets far parts of a map beside the rest. Each gets a plane of its own at the same scale, and all
//! are solved as one map, so a unit of value has one area throughout.

use rustc_hash::FxHashMap;

use super::far_parts::remote_features;
use super::plane_layout::Inset;
use super::project::{self, Coordinates};
use super::{Plane, far_parts};
use crate::base::Result;
use crate::base::geometry::{Bounds, DVec2, Polygon};
use crate::base::slicing::finish;
use crate::input::{Feature, Map, Projection, Side};

/// The room around an inset, as a share of the main map's longer side.
const GAP: f64 = 0.04;
/// Parts that are bound for one side share an inset if they are at most so many degrees apart.
/// That keeps an archipelago together, and two territories in one ocean apart.
const TOGETHER_IN_DEGREES: f64 = 12.0;
/// The same for a map that came projected, as a share of the main map's longer side.
const TOGETHER_ON_A_PLANE: f64 = 0.25;

/// Each side, and the way from the main map to it. Rows come first, so columns stand outside them.
const SIDES: [(Side, DVec2); 4] = [
    (Side::Bottom, DVec2::NEG_Y),
    (Side::Top, DVec2::Y),
    (Side::Left, DVec2::NEG_X),
    (Side::Right, DVec2::X),
];

/// Which parts of a map go into insets, and on which side.
#[derive(Default)]
pub(crate) struct InsetSides {
    /// By the feature's number.
    pub of_feature: FxHashMap<usize, Side>,
    /// For whatever else is far from the main map.
    pub of_far: Option<Side>,
}

/// A polygon on its way to an inset.
pub(super) struct MovedPart {
    side: Side,
    /// The index of its feature.
    feature: usize,
    polygon: Polygon,
    bounds: Bounds,
}

/// Parts that share an inset, on their own plane.
struct ProjectedGroup {
    plane: Option<Plane>,
    bounds: Bounds,
    /// Each polygon with the index of its feature.
    parts: Vec<(usize, Polygon)>,
}

/// Takes the polygons that go into insets out of a map that is not projected yet.
pub(super) fn take_parts(
    map: &mut Map,
    sides: &InsetSides,
    coordinates: Coordinates,
    projection: Option<Projection>,
) -> Result<Vec<MovedPart>> {
    let mut is_far = Vec::new();
    let mut is_remote = vec![false; map.features.len()];
    if sides.of_far.is_some() {
        let mut trial = map.clone();
        finish(project::to_plane(&mut trial, coordinates, projection))?;
        is_far = far_parts(&trial);
        is_remote = remote_features(&trial);
    }
    let mut is_far = is_far.into_iter();
    let mut moved = Vec::new();
    for (index, feature) in map.features.iter_mut().enumerate() {
        let own_side = sides.of_feature.get(&feature.number).copied();
        for polygon in std::mem::take(&mut feature.polygons) {
            let is_apart = is_far.next() == Some(true) || is_remote[index];
            let far_side = sides.of_far.filter(|_| is_apart);
            match own_side.or(far_side) {
                Some(side) => {
                    let bounds = Bounds::of(&polygon[0]);
                    moved.push(MovedPart { side, feature: index, polygon, bounds });
                }
                None => feature.polygons.push(polygon),
            }
        }
    }
    Ok(moved)
}

/// Projects the parts that were taken, and puts them beside the main map, which is projected now.
pub(super) fn put_back(
    map: &mut Map,
    mut moved: Vec<MovedPart>,
    coordinates: Coordinates,
) -> Result<Vec<Inset>> {
    let main = map.bounds();
    let mut occupied = main;
    let mut insets = Vec::new();
    for (side, outward) in SIDES {
        let parts = moved.extract_if(.., |part| part.side == side);
        let mut groups = Vec::new();
        for cluster in clusters(parts, coordinates, main) {
            groups.push(project_group(&map.name, cluster, coordinates)?);
        }
        let shifts = shifts_into_a_row(&groups, main, occupied, outward);
        for (group, shift) in groups.into_iter().zip(shifts) {
            occupied = occupied.with(group.bounds.min + shift).with(group.bounds.max + shift);
            for (feature, mut polygon) in group.parts {
                for point in polygon.iter_mut().flatten() {
                    *point += shift;
                }
                map.features[feature].polygons.push(polygon);
            }
            insets.push(Inset { plane: group.plane, bounds: group.bounds, shift });
        }
    }
    Ok(insets)
}

fn project_group(
    name: &str,
    parts: Vec<MovedPart>,
    coordinates: Coordinates,
) -> Result<ProjectedGroup> {
    let owners: Vec<usize> = parts.iter().map(|part| part.feature).collect();
    let as_feature = |part: MovedPart| Feature::new(None, Default::default(), vec![part.polygon]);
    let mut inset = Map::of_features(name, parts.into_iter().map(as_feature).collect());
    let plane = finish(project::to_plane(&mut inset, coordinates, None))?;
    let bounds = inset.bounds();
    let polygons = inset.features.into_iter().flat_map(|feature| feature.polygons);
    Ok(ProjectedGroup { plane, bounds, parts: owners.into_iter().zip(polygons).collect() })
}

/// How far to move each group so that they stand in a row, centred on the `main` map and just
/// outside all that is `occupied`. A row runs from left to right, or from the top down.
fn shifts_into_a_row(
    groups: &[ProjectedGroup],
    main: Bounds,
    occupied: Bounds,
    outward: DVec2,
) -> Vec<DVec2> {
    let gap = GAP * main.size().max_element();
    let along = if outward.x == 0.0 { DVec2::X } else { DVec2::NEG_Y };
    let edge = occupied.centre().dot(outward) + extent(occupied, outward) / 2.0 + gap;
    let length: f64 = groups.iter().map(|group| extent(group.bounds, along) + 2.0 * gap).sum();

    let mut reached = -length / 2.0;
    let mut shifts = Vec::new();
    for group in groups {
        let width = extent(group.bounds, along);
        let distance = edge + extent(group.bounds, outward) / 2.0;
        let position = main.centre().dot(along) + reached + gap + width / 2.0;
        shifts.push(outward * distance + along * position - group.bounds.centre());
        reached = reached + width + 2.0 * gap;
    }
    shifts
}

fn extent(bounds: Bounds, axis: DVec2) -> f64 {
    bounds.size().dot(axis.abs())
}

/// Gathers the parts that lie near each other.
fn clusters(
    parts: impl Iterator<Item = MovedPart>,
    coordinates: Coordinates,
    main: Bounds,
) -> Vec<Vec<MovedPart>> {
    let mut clusters: Vec<Vec<MovedPart>> = Vec::new();
    for part in parts {
        let is_near = |other: &MovedPart| are_near(part.bounds, other.bounds, coordinates, main);
        // The newest members are tried first, since a file lists neighbours together.
        let mut near = clusters.extract_if(.., |cluster| cluster.iter().rev().any(is_near));
        let mut merged = near.next().unwrap_or_default();
        merged.extend(near.flatten());
        merged.push(part);
        clusters.push(merged);
    }
    clusters
}

fn are_near(a: Bounds, b: Bounds, coordinates: Coordinates, main: Bounds) -> bool {
    match coordinates {
        Coordinates::Planar => a.gap(b) <= TOGETHER_ON_A_PLANE * main.size().max_element(),
        Coordinates::Degrees => [-360.0, 0.0, 360.0].into_iter().any(|turn| {
            let turned = Bounds { min: a.min + DVec2::X * turn, max: a.max + DVec2::X * turn };
            turned.gap(b) <= TOGETHER_IN_DEGREES
        }),
    }
}
