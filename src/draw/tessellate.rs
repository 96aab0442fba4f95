//! Turns the pieces of regions into triangles, with lyon.

use std::ops::Range;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_prototype_lyon::prelude::tess::path::{Path, Polygon};
use bevy_prototype_lyon::prelude::tess::{
    BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers, math::point,
};
use cartogram_core::Frame;
use cartogram_core::internal::{Drawing, Piece, Rider};

use crate::Cartogram;

/// Everything about a picture that does not change while its mesh is in use.
pub(crate) struct Artwork {
    pub fill: Vec<Rider>,
    pub fill_indices: Vec<u32>,
    /// Each region's vertices of the fill.
    pub regions: Vec<Range<usize>>,
    pub borders: Vec<Vec<Rider>>,
    pub labels: Vec<Rider>,
    pub colours: Vec<usize>,
    /// The centre of the plain map, and the entity's units for one of the map's.
    centre: DVec2,
    pub scale: f64,
    /// The box around the plain map, and the one that the series is expected to stay in.
    pub plain_bounds: Rect,
    pub reach: Rect,
}

impl Artwork {
    pub fn new(plain: &Frame) -> Self {
        let Drawing { pieces, borders, labels, colours } = Drawing::new(plain);
        let [min, max] = plain.bounds().map(DVec2::from);
        let mut artwork = Self {
            fill: Vec::new(),
            fill_indices: Vec::new(),
            regions: Vec::new(),
            borders,
            labels,
            colours,
            centre: min.midpoint(max),
            scale: f64::from(Cartogram::SIZE) / (max - min).max_element(),
            plain_bounds: Rect::EMPTY,
            reach: Rect::EMPTY,
        };
        let local = |[min, max]: [[f64; 2]; 2]| {
            Rect::from_corners(artwork.to_local(min), artwork.to_local(max))
        };
        (artwork.plain_bounds, artwork.reach) =
            (local([min.into(), max.into()]), local(plain.reach()));
        let mut tessellator = FillTessellator::new();
        for region in &pieces {
            let first = artwork.fill.len();
            region.iter().for_each(|piece| artwork.add(piece, &mut tessellator));
            artwork.regions.push(first..artwork.fill.len());
        }
        artwork
    }

    /// From the map's plane to the entity's own space.
    pub fn to_local(&self, point: [f64; 2]) -> Vec2 {
        ((DVec2::from(point) - self.centre) * self.scale).as_vec2()
    }

    fn add(&mut self, piece: &Piece, tessellator: &mut FillTessellator) {
        // Lyon merges what is closer than its tolerance, and works best far above that.
        const MAGNIFIED: f32 = 4096.0;
        let mut path = Path::builder();
        for ring in &piece.rings {
            let points: Vec<_> =
                ring.iter().map(|&[u, v]| point(u as f32, v as f32) * MAGNIFIED).collect();
            path.add_polygon(Polygon { points: &points, closed: true });
        }
        let mut triangles = VertexBuffers::<Rider, u32>::new();
        let rider = |vertex: FillVertex| Rider {
            nodes: piece.nodes,
            along: (vertex.position() / MAGNIFIED).to_array(),
        };
        let options = FillOptions::non_zero().with_tolerance(0.001);
        match tessellator.tessellate_path(
            &path.build(),
            &options,
            &mut BuffersBuilder::new(&mut triangles, rider),
        ) {
            Ok(()) => {
                let first = self.fill.len() as u32;
                self.fill_indices.extend(triangles.indices.iter().map(|index| first + index));
                self.fill.append(&mut triangles.vertices);
            }
            Err(error) => warn!("a piece of a region could not be filled: {error}"),
        }
    }
}
