//! Turns the pieces of regions into triangles, with lyon. Each piece lies in one triangle of the
//! mesh and moves rigidly with it, so what is tessellated once never turns over.

use std::ops::Range;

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

impl Tessellation {
    pub fn new(artwork: &Artwork, detail: &Detail, regions: usize) -> Self {
        let (mut all, mut tessellator) = (Self::default(), FillTessellator::new());
        for region in 0..regions {
            let (rider, index) = (all.riders.len(), all.indices.len());
            artwork
                .pieces(detail, region)
                .for_each(|(nodes, rings)| all.add(nodes, &rings, &mut tessellator));
            all.regions.push(rider..all.riders.len());
            all.triangles.push(index..all.indices.len());
        }
        all
    }

    fn add(&mut self, nodes: [u32; 3], rings: &[Vec<Vec2>], tessellator: &mut FillTessellator) {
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
                let first = self.riders.len() as u32;
                self.indices.extend(triangles.indices.iter().map(|index| first + index));
                self.riders.append(&mut triangles.vertices);
            }
            Err(error) => warn!("a piece of a region could not be filled: {error}"),
        }
    }
}
