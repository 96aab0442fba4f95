//! Turns the pieces of parcels into triangles, with lyon. Each piece lies in one triangle of the
//! mesh and moves rigidly with it, so what is tessellated once never turns over.

use std::ops::Range;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_prototype_lyon::prelude::tess::path::{Path, Polygon};
use bevy_prototype_lyon::prelude::tess::{
    BuffersBuilder, FillOptions, FillTessellator, FillVertex, TessellationError, VertexBuffers,
    math::point,
};
use cartogram_core::internal::picture::{MapGeometry, MeshPoint, RegionPiece, Stratum};
use cartogram_core::internal::slicing::pause;

/// The fills of one stratum of a map.
#[derive(Default)]
pub(crate) struct Tessellation {
    pub mesh_points: Vec<MeshPoint>,
    pub indices: Vec<u32>,
    /// One for each parcel that has land in the stratum, and for each loose piece of it.
    pub bodies: Vec<TessellatedBody>,
}

/// A parcel's ranges of the points and of the indices.
pub(crate) struct TessellatedBody {
    pub parcel: usize,
    pub points: Range<usize>,
    pub indices: Range<usize>,
}

/// A point on a side of the mesh, the same from the triangles on both hands: two nodes in order,
/// and how far it is from the first, in steps far finer than a pixel.
type EdgePoint = [u32; 3];

fn edge_point(MeshPoint { nodes, along }: MeshPoint) -> Option<EdgePoint> {
    const STEPS: f32 = (1 << 18) as f32;
    let weights = [1.0 - along.x - along.y, along.x, along.y].map(|share| (share * STEPS).round());
    let mut ends = nodes.into_iter().zip(weights).filter(|(_, weight)| *weight > 0.0);
    match [ends.next(), ends.next(), ends.next()] {
        [Some((only, _)), None, _] => Some([only, only, 0]),
        [Some((a, _)), Some((b, weight)), None] if a < b => Some([a, b, weight as u32]),
        [Some((b, weight)), Some((a, _)), None] => Some([a, b, weight as u32]),
        _ => None,
    }
}

impl Tessellation {
    pub async fn new(geometry: &MapGeometry, stratum: &Stratum) -> Self {
        let mut all = Self::default();
        let mut tessellator = FillTessellator::new();
        for (parcel, pieces) in geometry.pieces(stratum) {
            pause().await;
            let first_point = all.mesh_points.len();
            let first_index = all.indices.len();
            let mut on_edges = HashMap::new();
            for RegionPiece { nodes, rings } in pieces {
                match triangles_of(nodes, &rings, &mut tessellator) {
                    Ok(piece) => all.add(piece, &mut on_edges),
                    Err(error) => warn!("a piece of a parcel could not be filled: {error}"),
                }
            }
            let points = first_point..all.mesh_points.len();
            all.bodies.push(TessellatedBody {
                parcel,
                points,
                indices: first_index..all.indices.len(),
            });
        }
        all
    }

    fn add(
        &mut self,
        piece: VertexBuffers<MeshPoint, u32>,
        on_edges: &mut HashMap<EdgePoint, u32>,
    ) {
        let numbers: Vec<u32> =
            piece.vertices.into_iter().map(|point| self.number_of(point, on_edges)).collect();
        // Lyon's triangles run clockwise where y is up, and Bevy's front faces anticlockwise.
        self.indices.extend(piece.indices.iter().rev().map(|&index| numbers[index as usize]));
    }

    /// Pieces share the points on their edges, so that there are fewer vertices to move.
    fn number_of(&mut self, point: MeshPoint, on_edges: &mut HashMap<EdgePoint, u32>) -> u32 {
        let new = self.mesh_points.len() as u32;
        let number = edge_point(point).map_or(new, |key| *on_edges.entry(key).or_insert(new));
        if number == new {
            self.mesh_points.push(point);
        }
        number
    }
}

/// Fills some rings that lie in the mesh's triangle with these nodes.
fn triangles_of(
    nodes: [u32; 3],
    rings: &[Vec<Vec2>],
    tessellator: &mut FillTessellator,
) -> Result<VertexBuffers<MeshPoint, u32>, TessellationError> {
    // Lyon merges what is closer than its tolerance, and works best far above that.
    const MAGNIFIED: f32 = 4096.0;
    const TOLERANCE: f32 = 0.001;
    let mut path = Path::builder();
    for ring in rings {
        let points: Vec<_> = ring.iter().map(|along| point(along.x, along.y) * MAGNIFIED).collect();
        path.add_polygon(Polygon { points: &points, closed: true });
    }
    let mesh_point = |vertex: FillVertex| MeshPoint {
        nodes,
        along: Vec2::from((vertex.position() / MAGNIFIED).to_array()),
    };
    let options = FillOptions::non_zero().with_tolerance(TOLERANCE);
    let mut triangles = VertexBuffers::new();
    tessellator.tessellate_path(
        &path.build(),
        &options,
        &mut BuffersBuilder::new(&mut triangles, mesh_point),
    )?;
    Ok(triangles)
}
