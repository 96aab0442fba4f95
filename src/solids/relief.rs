//! Where the points of a map lie in 3D.

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::internal::picture::{GlobeWrap, MapGeometry};

use crate::components::{Cartogram3d, CartogramStatus, Failures, RegionHeight};
use crate::draw::Drawn;
use crate::regions::RegionEntities;

/// On a globe, no side is longer than this many local units. That is 3° of a world map, whose chord
/// sags by a 3,000th of the radius.
const LONGEST_SIDE: f32 = 8.0;

/// The ground that a map lies on, and the heights of its regions.
#[derive(Component)]
pub(super) struct Relief {
    geometry: Arc<MapGeometry>,
    was_asked_for_a_globe: bool,
    globe: Option<GlobeWrap>,
    heights: Vec<f32>,
    /// That of a region that has none of its own.
    pub usual_height: f32,
    /// The strata that the camera's distance asks for.
    pub strata: Vec<usize>,
}

/// A point of the ground, and the way up from there.
#[derive(Clone, Copy)]
pub(super) struct Footing {
    pub ground: Vec3,
    pub up: Vec3,
}

impl Footing {
    pub fn at(self, height: f32) -> Vec3 {
        self.ground + self.up * height
    }
}

impl Relief {
    pub fn is_a_globe(&self) -> bool {
        self.globe.is_some()
    }

    pub fn footing(&self, local: Vec2) -> Footing {
        match &self.globe {
            Some(globe) => {
                let up = globe.direction(local);
                Footing { ground: up * Cartogram3d::GLOBE_RADIUS, up }
            }
            None => Footing { ground: local.extend(0.0), up: Vec3::Z },
        }
    }

    /// That of the sea is 0.
    pub fn height_of(&self, region: Option<usize>) -> f32 {
        region.and_then(|region| self.heights.get(region)).copied().unwrap_or(0.0)
    }

    /// Where something stands on a region: with +Z up, and +Y to the north.
    pub fn stand(&self, local: Vec2, region: Option<usize>) -> Isometry3d {
        let footing = self.footing(local);
        let upright = Transform::IDENTITY.looking_to(-footing.up, Vec3::Y);
        Isometry3d::new(footing.at(self.height_of(region)), upright.rotation)
    }

    /// Whether a side must be halved to follow the ground.
    pub fn is_too_long(&self, from: Vec2, to: Vec2) -> bool {
        self.is_a_globe() && from.distance_squared(to) > LONGEST_SIDE * LONGEST_SIDE
    }

    /// The ground under a line. Its sides are halved just as those of the regions' tops are.
    pub fn footings(&self, line: impl Iterator<Item = Vec2>) -> Vec<Footing> {
        let mut points: Vec<Vec2> = Vec::new();
        for point in line {
            match points.last() {
                Some(&last) if last == point => {}
                Some(&last) => self.add_side(last, point, &mut points),
                None => points.push(point),
            }
        }
        points.into_iter().map(|point| self.footing(point)).collect()
    }

    fn add_side(&self, from: Vec2, to: Vec2, points: &mut Vec<Vec2>) {
        if self.is_too_long(from, to) {
            self.add_side(from, from.midpoint(to), points);
            self.add_side(from.midpoint(to), to, points);
        } else {
            points.push(to);
        }
    }

    fn suits(&self, solid: &Cartogram3d, drawn: &Drawn) -> bool {
        self.was_asked_for_a_globe == solid.is_a_globe
            && Arc::ptr_eq(&self.geometry, &drawn.posed.resolved.geometry)
    }
}

fn usable(height: f32) -> f32 {
    if height.is_finite() { height.max(0.0) } else { 0.0 }
}

type Shaped<'a> = (Entity, &'a Cartogram3d, &'a Drawn, &'a RegionEntities, Option<&'a mut Relief>);

/// A relief counts as changed whenever its solids must be made again.
pub(super) fn shape(
    mut commands: Commands,
    mut cartograms: Query<Shaped>,
    own_heights: Query<&RegionHeight>,
    mut statuses: Query<&mut CartogramStatus>,
    mut failures: Failures,
) {
    for (entity, solid, drawn, regions, relief) in &mut cartograms {
        let usual_height = usable(solid.height);
        let height =
            |region: &Entity| own_heights.get(*region).map_or(usual_height, |own| usable(**own));
        let heights: Vec<f32> = regions.entities.iter().map(height).collect();
        let strata = drawn.posed.strata(drawn.viewport.scale);
        if let Some(mut relief) = relief.filter(|relief| relief.suits(solid, drawn)) {
            if drawn.has_moved
                || relief.usual_height != usual_height
                || relief.heights != heights
                || relief.strata != strata
            {
                relief.usual_height = usual_height;
                relief.heights = heights;
                relief.strata = strata;
                relief.globe.iter_mut().for_each(|globe| globe.fit(&drawn.posed));
            }
            continue;
        }
        // A map that no globe suits stays flat.
        let globe = solid.is_a_globe.then(|| GlobeWrap::new(&drawn.posed)).transpose();
        if let (Err(error), Ok(mut status)) = (&globe, statuses.get_mut(entity)) {
            failures.report(entity, error.clone(), &mut status);
        }
        commands.entity(entity).try_insert(Relief {
            geometry: drawn.posed.resolved.geometry.clone(),
            was_asked_for_a_globe: solid.is_a_globe,
            globe: globe.unwrap_or_default(),
            heights,
            usual_height,
            strata,
        });
    }
}
