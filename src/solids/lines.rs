//! Draws a solid's borders, outlines and layers on the tops of its regions.

use bevy::prelude::*;
use cartogram_core::internal::picture::{DotSet, Line, LineSet, PosedMap};

use super::ink::{AHEAD, InkEntity, InkVertices, Inker, SolidInk};
use super::relief::{Footing, Relief};
use crate::draw::{CORNERS, Drawn};

#[derive(Component)]
pub(super) struct LineInk {
    ink: InkEntity,
    /// The page's unit that its material has.
    unit: f32,
}

struct LineVertices<'a> {
    posed: &'a PosedMap,
    relief: &'a Relief,
    vertices: InkVertices,
    directions: Vec<Vec3>,
}

impl LineVertices<'_> {
    /// A border between regions of two heights is drawn on both. A line across the map lies at the usual height.
    fn add_line(&mut self, set: &LineSet, line: &Line) {
        let posed = self.posed;
        let color =
            set.color_of(line, &posed.parcel_fills, &posed.line_strengths, &posed.resolved.colors);
        if color.bytes()[3] == 0 {
            return;
        }
        let footings = self.relief.footings(line.points.iter().map(|point| point.at(&posed.nodes)));
        let height_on = |parcel: usize| self.relief.height_of(posed.region_of(parcel));
        let [left, right] =
            line.parcels.map_or([self.relief.usual_height; 2], |both| both.map(height_on));
        self.add_strip(&footings, left, color.bytes(), set.width);
        if right != left {
            self.add_strip(&footings, right, color.bytes(), set.width);
        }
    }

    /// Each point has a vertex for either side.
    fn add_strip(&mut self, footings: &[Footing], height: f32, color: [u8; 4], width: f32) {
        for (index, footing) in footings.iter().enumerate() {
            let before = footings[index.saturating_sub(1)].ground;
            let after = footings.get(index + 1).unwrap_or(footing).ground;
            let ahead = (footing.ground - before).normalize_or_zero()
                + (after - footing.ground).normalize_or_zero();
            for side in [1.0, -1.0] {
                self.vertices.push(footing.at(height), color, vec4(0.0, side, width, 0.0));
                self.directions.push(ahead);
            }
            if index > 0 {
                self.vertices.add_square();
            }
        }
    }

    fn add_dots(&mut self, set: &DotSet) {
        for point in set.points {
            let local = point.at(&self.posed.nodes);
            let position =
                self.relief.footing(local).at(self.relief.height_of(self.posed.region_at(local)));
            for corner in CORNERS {
                self.vertices.push(
                    position,
                    set.color.bytes(),
                    (2.0 * corner - 1.0).extend(set.width).extend(0.0),
                );
                self.directions.push(Vec3::ZERO);
            }
            self.vertices.add_square();
        }
    }
}

fn mesh_of(Drawn { posed, viewport, .. }: &Drawn, relief: &Relief) -> Option<Mesh> {
    let mut all = LineVertices { posed, relief, vertices: default(), directions: Vec::new() };
    let mut sets = posed.resolved.lines(&relief.strata, posed.may_regroup());
    sets.extend(posed.outlines(*viewport));
    for set in &sets {
        for line in &set.lines {
            all.add_line(set, line);
        }
    }
    for set in posed.resolved.dots() {
        all.add_dots(&set);
    }
    Some(all.vertices.into_mesh()?.with_inserted_attribute(AHEAD, all.directions))
}

pub(super) fn write(
    mut cartograms: Query<(Entity, &Drawn, Ref<Relief>, Option<&mut LineInk>)>,
    mut inker: Inker,
) {
    for (entity, drawn, relief, lines) in &mut cartograms {
        let unit = drawn.viewport.unit;
        let Some(mut lines) = lines else {
            let ink = inker.spawn(entity, "lines");
            inker.set_material(&ink, SolidInk::for_lines(unit));
            inker.set_mesh(&ink, mesh_of(drawn, &relief));
            inker.commands.entity(entity).try_insert(LineInk { ink, unit });
            continue;
        };
        if lines.unit != unit {
            lines.unit = unit;
            inker.set_material(&lines.ink, SolidInk::for_lines(unit));
        }
        if relief.is_changed() {
            inker.set_mesh(&lines.ink, mesh_of(drawn, &relief));
        }
    }
}
