//! Turns the pieces of regions into triangles, with lyon. Each piece lies in one triangle of the
//! mesh and moves rigidly with it, so what is tessellated once never turns over.

use std::ops::Range;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_prototype_lyon::prelude::tess::path::{Path, Polygon};
use bevy_prototype_lyon::prelude::tess::{
    BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers, math::point,
};
use cartogram_core::internal::{Artwork, Detail, Rider};

/// The fills of a map at one level of detail.
#[derive(Default)]
pub(crate) struct Tessellation {
    pub riders: Vec<Rider>,
    pub indices: Vec<u32>,
    /// Each region's riders, and its indices.
    pub regions: Vec<Range<usize>>,
    pub triangles: Vec<Range<usize>>,
}

/// A point on a side of the mesh, the same from the triangles on both hands: two nodes in order,
/// and how far it is from the first, in steps far finer than a pixel.
type Seam = [u32; 3];

fn seam(Rider { nodes, along }: Rider) -> Option<Seam> {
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
    pub fn new(artwork: &Artwork, detail: &Detail, regions: usize) -> Self {
        let (mut all, mut tessellator) = (Self::default(), FillTessellator::new());
        for region in 0..regions {
            let (rider, index) = (all.riders.len(), all.indices.len());
            // Pieces that share their corners have fewer vertices to move.
            let mut shared = HashMap::new();
            artwork
                .pieces(detail, region)
                .for_each(|(nodes, rings)| all.add(nodes, &rings, &mut tessellator, &mut shared));
            all.regions.push(rider..all.riders.len());
            all.triangles.push(index..all.indices.len());
        }
        all
    }

    fn add(
        &mut self,
        nodes: [u32; 3],
        rings: &[Vec<Vec2>],
        tessellator: &mut FillTessellator,
        shared: &mut HashMap<Seam, u32>,
    ) {
        // Lyon merges what is closer than its tolerance, and works best far above that.
        const MAGNIFIED: f32 = 4096.0;
        let mut path = Path::builder();
        for ring in rings {
            let points: Vec<_> =
                ring.iter().map(|along| point(along.x, along.y) * MAGNIFIED).collect();
            path.add_polygon(Polygon { points: &points, closed: true });
        }
        let mut triangles = VertexBuffers::<Rider, u32>::new();
        let rider = |vertex: FillVertex| Rider {
            nodes,
            along: Vec2::from((vertex.position() / MAGNIFIED).to_array()),
        };
        let options = FillOptions::non_zero().with_tolerance(0.001);
        match tessellator.tessellate_path(
            &path.build(),
            &options,
            &mut BuffersBuilder::new(&mut triangles, rider),
        ) {
            Ok(()) => {
                let number = |rider: Rider| {
                    let new = self.riders.len() as u32;
                    let number = seam(rider).map_or(new, |seam| *shared.entry(seam).or_insert(new));
                    self.riders.extend((number == new).then_some(rider));
                    number
                };
                let numbers: Vec<u32> = triangles.vertices.into_iter().map(number).collect();
                self.indices.extend(triangles.indices.iter().map(|&index| numbers[index as usize]));
            }
            Err(error) => warn!("a piece of a region could not be filled: {error}"),
        }
    }
}
