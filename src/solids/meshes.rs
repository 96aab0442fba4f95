//! Makes each region's solid: its top, and a wall along each of its edges.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use cartogram_core::internal::picture::{PosedMap, RegionEdge};

use super::relief::{Footing, Relief};
use crate::components::CartogramRegion;
use crate::draw::{Drawn, last_square, mesh};
use crate::regions::RegionEntities;
use crate::tessellation::{TessellatedBody, Tessellation};

/// While seams open, land passes under other land. Each stratum lies this many local units under the
/// one above, so that two tops of one height do not flicker.
const STRATUM_DEPTH: f32 = 0.1;

/// The vertices of one region, in the cartogram's space.
#[derive(Default)]
struct RegionSolid {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    texture_places: Vec<Vec2>,
    indices: Vec<u32>,
}

impl RegionSolid {
    fn add_vertex(&mut self, position: Vec3, normal: Vec3, texture_place: Vec2) {
        self.positions.push(position);
        self.normals.push(normal);
        self.texture_places.push(texture_place);
    }

    fn add_top(&mut self, top: Top, relief: &Relief, height: f32) {
        let first = self.positions.len() as u32;
        self.indices.extend(top.indices.iter().map(|index| first + index));
        for (point, texture_place) in top.points {
            let footing = relief.footing(point);
            self.add_vertex(footing.at(height), footing.up, texture_place);
        }
    }

    /// The region lies to the left of the way `from` one point `to` the other.
    fn add_wall(&mut self, from: Footing, to: Footing, height: f32, texture_place: Vec2) {
        let Some(outwards) = (to.ground - from.ground).cross(from.up).try_normalize() else {
            return;
        };
        for position in [from.ground, to.ground, from.at(height), to.at(height)] {
            self.add_vertex(position, outwards, texture_place);
        }
        self.indices.extend(last_square(&self.positions));
    }

    /// In the space of the region's own entity, which has this `stand`.
    fn into_mesh(mut self, stand: Isometry3d) -> Mesh {
        // Bevy cannot upload an empty mesh.
        if self.indices.is_empty() {
            self.add_vertex(stand.translation.into(), stand.rotation * Vec3::Z, Vec2::ZERO);
            self.indices = vec![0; 3];
        }
        let to_its_own = bevy::math::Affine3A::from(stand.inverse());
        let positions = self.positions.iter().map(|&at| to_its_own.transform_point3(at).to_array());
        let normals: Vec<Vec3> =
            self.normals.iter().map(|&normal| to_its_own.transform_vector3(normal)).collect();
        mesh(positions.collect(), self.indices)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, self.texture_places)
    }
}

/// The triangles of one body, small enough to follow the ground.
struct Top {
    /// Each is a local point, with its texture coordinates.
    points: Vec<(Vec2, Vec2)>,
    indices: Vec<u32>,
    /// The point in the middle of each side that has been halved.
    middles: HashMap<[u32; 2], u32>,
}

impl Top {
    fn new(
        posed: &PosedMap,
        fills: &Tessellation,
        body: &TessellatedBody,
        relief: &Relief,
    ) -> Self {
        let points = fills.mesh_points[body.points.clone()].iter();
        let points = points
            .map(|point| (point.at(&posed.nodes), posed.resolved.geometry.texture_place(point)));
        let mut top = Self { points: points.collect(), indices: Vec::new(), middles: default() };
        for corners in fills.indices[body.indices.clone()].as_chunks().0 {
            top.add_triangle(corners.map(|index| index - body.points.start as u32), relief);
        }
        top
    }

    /// Whether a side is halved depends on that side alone, so two triangles never part along one.
    fn add_triangle(&mut self, [a, b, c]: [u32; 3], relief: &Relief) {
        let point = |index: u32| self.points[index as usize].0;
        let length = |[from, to, _]: &[u32; 3]| point(*from).distance_squared(point(*to));
        let longer = |one: [u32; 3], other: [u32; 3]| {
            if length(&other) > length(&one) { other } else { one }
        };
        let [from, to, opposite] = longer(longer([a, b, c], [b, c, a]), [c, a, b]);
        if !relief.is_too_long(point(from), point(to)) {
            self.indices.extend([a, b, c]);
            return;
        }
        let middle = self.middle_of(from, to);
        self.add_triangle([from, middle, opposite], relief);
        self.add_triangle([middle, to, opposite], relief);
    }

    fn middle_of(&mut self, from: u32, to: u32) -> u32 {
        *self.middles.entry([from.min(to), from.max(to)]).or_insert_with(|| {
            let [from, to] = [from, to].map(|end| self.points[end as usize]);
            self.points.push((from.0.midpoint(to.0), from.1.midpoint(to.1)));
            self.points.len() as u32 - 1
        })
    }
}

fn solids_of(Drawn { posed, prepared, viewport, .. }: &Drawn, relief: &Relief) -> Vec<RegionSolid> {
    let mut solids: Vec<RegionSolid> = posed.anchors.iter().map(|_| default()).collect();
    for (strata_above, &stratum) in relief.strata.iter().rev().enumerate() {
        let fills = &prepared.fills[stratum];
        for body in &fills.bodies {
            let Some(region) = posed.region_of(body.parcel) else { continue };
            let height = relief.height_of(Some(region)) - STRATUM_DEPTH * strata_above as f32;
            solids[region].add_top(Top::new(posed, fills, body, relief), relief, height);
        }
    }
    for edge in posed.edges(viewport.scale) {
        add_walls(&mut solids, &edge, posed, relief);
    }
    solids
}

/// A wall has the texture of the land at the start of its edge.
fn add_walls(solids: &mut [RegionSolid], edge: &RegionEdge, posed: &PosedMap, relief: &Relief) {
    let footings = relief.footings(edge.points.iter().map(|point| point.at(&posed.nodes)));
    let texture_place = posed.resolved.geometry.texture_place(&edge.points[0]);
    for (region, is_on_the_left) in edge.regions.into_iter().zip([true, false]) {
        let height = relief.height_of(region);
        let Some(region) = region.filter(|_| height > 0.0) else { continue };
        for &[start, end] in footings.array_windows() {
            let [from, to] = if is_on_the_left { [start, end] } else { [end, start] };
            solids[region].add_wall(from, to, height, texture_place);
        }
    }
}

pub(super) fn write(
    mut commands: Commands,
    cartograms: Query<(&Drawn, &Relief, &RegionEntities), Changed<Relief>>,
    handles: Query<&Mesh3d, With<CartogramRegion>>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    for (drawn, relief, own) in &cartograms {
        for (region, (solid, &entity)) in
            solids_of(drawn, relief).into_iter().zip(&own.entities).enumerate()
        {
            let mesh = solid.into_mesh(relief.stand(drawn.posed.anchors[region], Some(region)));
            match handles.get(entity) {
                // Inserting fails only for a handle that has been dropped.
                Ok(handle) => _ = meshes.insert(handle, mesh),
                Err(_) => _ = commands.entity(entity).try_insert(Mesh3d(meshes.add(mesh))),
            }
        }
    }
}
