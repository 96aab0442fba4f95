//! Sets far parts of a map beside the rest. Each gets a plane of its own at the same scale, and all
//! are solved as one map, so a unit of value has one area throughout.

use rustc_hash::FxHashMap;

use super::{Plane, is_in_degrees, project};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, DVec2, Polygon, polygon_area};
use crate::model::{Feature, Map, Reading, Side};
use crate::repair::repair;

/// The room around an inset, as a share of the main map's longer side.
const GAP: f64 = 0.04;
/// Parts that are bound for one side share an inset if they are at most so many degrees apart.
const TOGETHER: f64 = 12.0;

/// The side for a feature, by its number, and the side for whatever else is far from the main map.
#[derive(Default)]
pub(crate) struct Sides {
    pub of_feature: FxHashMap<usize, Side>,
    pub of_far: Option<Side>,
}

/// How the file's coordinates become those of the plane.
#[derive(Debug, Default)]
pub(crate) struct Chart {
    /// `None` if the map was planar.
    pub main: Option<Plane>,
    insets: Vec<Inset>,
}

#[derive(Debug)]
struct Inset {
    plane: Option<Plane>,
    /// The box around it on its own plane, and how far it was moved from there.
    bounds: Bounds,
    shift: DVec2,
}

fn forward(plane: Option<&Plane>, point: DVec2) -> DVec2 {
    plane.map_or(point, |plane| plane.project(plane.nearest_turn(point)))
}

impl Inset {
    fn holds(&self, point: DVec2) -> bool {
        self.bounds.gap(Bounds::of([&point])) <= 0.05 * self.bounds.size().max_element()
    }
}

impl Chart {
    pub fn project(&self, point: DVec2) -> DVec2 {
        let on_inset = |inset: &Inset| {
            Some(forward(inset.plane.as_ref(), point))
                .filter(|&own| inset.holds(own))
                .map(|own| own + inset.shift)
        };
        self.insets.iter().find_map(on_inset).unwrap_or_else(|| forward(self.main.as_ref(), point))
    }

    pub fn unproject(&self, point: DVec2) -> Option<DVec2> {
        let inset = self.insets.iter().find(|inset| inset.holds(point - inset.shift));
        let (plane, point) =
            inset.map_or((&self.main, point), |inset| (&inset.plane, point - inset.shift));
        plane.as_ref().map_or(Some(point), |plane| plane.unproject(point))
    }

    pub fn name(&self) -> String {
        let insets = if self.insets.is_empty() {
            String::new()
        } else {
            format!(", with {}", crate::error::counted(self.insets.len(), "inset"))
        };
        format!("{}{insets}", self.main.as_ref().map_or("planar, as given", Plane::name))
    }
}

/// For each polygon of a projected map, whether it lies far from all that hangs together with the middle of the land.
pub(crate) fn far_parts(map: &Map) -> Vec<bool> {
    let parts: Vec<(Bounds, f64)> = map
        .polygons()
        .map(|polygon| (Bounds::of(&polygon[0]), polygon_area(polygon).abs()))
        .collect();
    let total: f64 = parts.iter().map(|(_, area)| area).sum();
    let middle = parts.iter().map(|(bounds, area)| bounds.centre() * (area / total)).sum::<DVec2>();
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by(|&a, &b| {
        parts[a]
            .0
            .centre()
            .distance_squared(middle)
            .total_cmp(&parts[b].0.centre().distance_squared(middle))
    });
    let (mut main, mut held, mut is_far) = (Bounds::EMPTY, 0.0, vec![true; parts.len()]);
    // What a first pass leaves out may be near what it took in later.
    for &index in order.iter().cycle().take(3 * parts.len()) {
        if is_far[index]
            && (held < 0.6 * total || main.gap(parts[index].0) < 0.5 * main.size().max_element())
        {
            (main, held, is_far[index]) =
                (main.union(parts[index].0), held + parts[index].1, false);
        }
    }
    is_far
}

/// Projects a map with its insets, and repairs it.
pub(crate) fn lay_out(map: &mut Map, reading: &Reading, sides: &Sides) -> Result<Chart> {
    let is_round = is_in_degrees(map, reading)?;
    let flatten =
        |map: &mut Map, reading: &Reading| is_round.then(|| project(map, reading)).transpose();
    let mut is_far = Vec::new();
    if sides.of_far.is_some() {
        let mut trial = map.clone();
        flatten(&mut trial, reading)?;
        is_far = far_parts(&trial);
    }
    let (mut is_far, mut moved) = (is_far.into_iter(), Vec::new());
    for (index, feature) in map
        .features
        .iter_mut()
        .enumerate()
        .filter(|_| sides.of_far.is_some() || !sides.of_feature.is_empty())
    {
        for polygon in std::mem::take(&mut feature.polygons) {
            match sides
                .of_feature
                .get(&feature.number)
                .copied()
                .or(sides.of_far.filter(|_| is_far.next() == Some(true)))
            {
                Some(side) => moved.push((side, index, polygon)),
                None => feature.polygons.push(polygon),
            }
        }
    }
    if map.polygons().next().is_none() {
        return Err(Error::input(
            "every region is in an inset",
            "Leave the main map's regions without one, or give them the side C.",
        ));
    }
    let mut chart = Chart { main: flatten(map, reading)?, insets: Vec::new() };
    let (main, mut all) = (map.bounds(), map.bounds());
    let gap = GAP * main.size().max_element();
    for (side, way) in [
        (Side::Bottom, DVec2::NEG_Y),
        (Side::Top, DVec2::Y),
        (Side::Left, DVec2::NEG_X),
        (Side::Right, DVec2::X),
    ] {
        let own = moved
            .extract_if(.., |(other, ..)| *other == side)
            .map(|(_, index, polygon)| (index, polygon));
        let mut groups = Vec::new();
        for members in clusters(own, is_round, 0.25 * main.size().max_element()) {
            let features = members.into_iter().map(|(number, polygon)| Feature {
                number,
                ..Feature::new(None, Default::default(), vec![polygon])
            });
            let mut inset = Map {
                features: features.collect(),
                name: map.name.clone(),
                system: map.system,
                notes: Vec::new(),
                tidied: Vec::new(),
            };
            groups.push((
                flatten(&mut inset, &Reading::default())?,
                inset.bounds(),
                inset.features,
            ));
        }
        // They stand in a row along that side: from left to right, or from the top down.
        let along = if way.x == 0.0 { DVec2::X } else { DVec2::NEG_Y };
        let extent = |bounds: Bounds, way: DVec2| bounds.size().dot(way.abs());
        let mut reached =
            -groups.iter().map(|(_, bounds, _)| extent(*bounds, along) + 2.0 * gap).sum::<f64>()
                / 2.0;
        let edge = all.centre().dot(way) + extent(all, way) / 2.0 + gap;
        for (plane, bounds, features) in groups {
            let centre = way * (edge + extent(bounds, way) / 2.0)
                + along * (main.centre().dot(along) + reached + gap + extent(bounds, along) / 2.0);
            let shift = centre - bounds.centre();
            (reached, all) = (
                reached + extent(bounds, along) + 2.0 * gap,
                all.with(bounds.min + shift).with(bounds.max + shift),
            );
            for mut feature in features {
                feature.polygons.iter_mut().flatten().flatten().for_each(|point| *point += shift);
                map.features[feature.number].polygons.append(&mut feature.polygons);
            }
            chart.insets.push(Inset { plane, bounds, shift });
        }
    }
    repair(map).map(|()| chart)
}

/// Gathers polygons that lie near each other, each with its feature. On a plane, `near` says how near.
fn clusters(
    polygons: impl Iterator<Item = (usize, Polygon)>,
    is_round: bool,
    near: f64,
) -> Vec<Vec<(usize, Polygon)>> {
    let turned = |bounds: Bounds, turns: f64| Bounds {
        min: bounds.min + DVec2::X * 360.0 * turns,
        max: bounds.max + DVec2::X * 360.0 * turns,
    };
    type Group = (Vec<Bounds>, Vec<(usize, Polygon)>);
    let mut groups: Vec<Group> = Vec::new();
    for member in polygons {
        let own = Bounds::of(&member.1[0]);
        let is_near = |other: &Bounds| {
            if is_round {
                [-1.0, 0.0, 1.0].iter().any(|&turns| turned(own, turns).gap(*other) <= TOGETHER)
            } else {
                own.gap(*other) <= near
            }
        };
        let joined = groups.extract_if(.., |(boxes, _)| boxes.iter().rev().any(is_near)).reduce(
            |mut all, more| {
                all.0.extend(more.0);
                all.1.extend(more.1);
                all
            },
        );
        let (mut boxes, mut members) = joined.unwrap_or_default();
        boxes.push(own);
        members.push(member);
        groups.push((boxes, members));
    }
    groups.into_iter().map(|(_, members)| members).collect()
}
