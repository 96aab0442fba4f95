//! The parts of a picture that never change while a mesh is in use.

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::MeshPoint;
use super::borders::{self, BorderStretch, SEA};
use super::label_anchor::LabelAnchor;
use super::mesh_point::{bounds_at, ring_at};
use crate::base::Rows;
use crate::base::geometry::{Bounds, DVec2, Ring, ring_area};
use crate::mesh::measures::shape;
use crate::mesh::{Coverage, Mesh};
use crate::picture::Box2;
use crate::show::Storyboard;
use crate::solver::{Frame, Model};

/// The length of the plain map's longer side, in local units.
pub const SIZE: f32 = 1000.0;

/// For each level of detail, the most pixels that the plain map's longer side may span: a window,
/// a full screen, 4K, and a close-up.
const LEVELS: [f32; 4] = [1000.0, 2000.0, 4000.0, 40_000.0];
/// The most pixels by which a simplified border is out of place. Anti-aliasing hides that much.
const ERROR: f32 = 0.4;
/// An island is a speck if its area is always below this, in square local units: a few pixels.
pub(super) const SPECK_AREA: f32 = 9.0;
/// The previews are rough, so the view leaves this much room around them.
const PREVIEW_MARGIN: f32 = 0.01 * SIZE;
/// Rows per unit of length that measure a region's distortion well enough to colour it.
const ROUGH_MEASURE: f64 = 20.0;

/// The map at one level of detail.
pub struct DetailLevel {
    /// Each region's rings on the map's plane.
    rings: Vec<Vec<Ring>>,
    /// They cover every border once.
    pub(crate) borders: Vec<Border>,
    /// The rings again, cut along the mesh. Only the rasteriser needs them.
    #[cfg(feature = "raster")]
    cut_rings: std::sync::OnceLock<Vec<Vec<Vec<MeshPoint>>>>,
}

/// An open line between two regions, or between one and the sea.
pub(crate) struct Border {
    pub region: u32,
    /// A later region, or `SEA`.
    pub other: u32,
    pub points: Vec<MeshPoint>,
}

/// A map cut along its mesh, for drawing.
pub struct MapGeometry {
    pub(crate) coverage: Arc<Coverage>,
    /// From the coarsest to the finest.
    pub details: Vec<DetailLevel>,
    pub(super) label_anchors: Vec<LabelAnchor>,
    pub(crate) neighbours: Rows<u32>,
    /// Local units for one of the mesh's.
    pub(super) scale: f64,
    /// The nodes of the plain map.
    pub(super) rest: Vec<Vec2>,
    /// The box around the plain map.
    pub(super) plain: Box2,
    /// The box that the series is expected to stay in.
    pub(crate) reach: Box2,
    /// The coasts that are kept in view. Specks far out at sea would only make the map small.
    pub(super) coasts: Vec<MeshPoint>,
}

impl MapGeometry {
    /// The geometry for a frame's mesh, fine enough for every statistic of the storyboard.
    pub fn new(frame: &Frame, storyboard: &Storyboard) -> Self {
        let dataset = frame.dataset();
        let model = &*frame.model;
        let mesh = model.mesh();
        let plain = dataset.bounds();
        let side = plain.size().max_element();
        let scale = f64::from(SIZE) * mesh.placement.scale / side;

        let stretches = borders::split(dataset, &magnifications(storyboard));
        let level =
            |pixels: &f32| DetailLevel::new(mesh, &stretches, side * f64::from(ERROR / pixels));
        let details: Vec<DetailLevel> = LEVELS.par_iter().map(level).collect();

        let rest = local_nodes(mesh.rest(), scale);
        let mut previews: Vec<Vec<Vec2>> =
            model.previews.iter().map(|nodes| local_nodes(nodes, scale)).collect();
        let coasts = coasts_worth_seeing(&details[0], &rest, &previews);
        let reach = expected_reach(model, scale, &coasts, &previews);
        if previews.is_empty() {
            previews.push(local_nodes(&frame.nodes, scale));
        }
        let anchor = |region: usize| LabelAnchor::new(mesh, dataset, region, &rest, &previews);
        let plain = Bounds {
            min: mesh.placement.to_mesh(plain.min),
            max: mesh.placement.to_mesh(plain.max),
        };
        Self {
            label_anchors: (0..dataset.regions().len()).into_par_iter().map(anchor).collect(),
            neighbours: neighbours_by_region(&model.coverage),
            plain: local_box(plain, scale),
            coverage: model.coverage.clone(),
            details,
            coasts,
            reach,
            scale,
            rest,
        }
    }

    /// The coarsest level of detail that looks right at so many pixels for each local unit.
    pub fn level(pixels: f32) -> usize {
        LEVELS.iter().position(|&most| pixels * SIZE <= most).unwrap_or(LEVELS.len() - 1)
    }

    /// Whether a frame is on this geometry's mesh.
    pub fn carries(&self, frame: &Frame) -> bool {
        Arc::ptr_eq(&self.coverage, &frame.model.coverage)
    }

    pub(super) fn mesh(&self) -> &Mesh {
        &self.coverage.mesh
    }

    /// From the map's plane to local units.
    pub fn to_local(&self, point: [f64; 2]) -> Vec2 {
        (self.mesh().placement.to_mesh(point.into()) * self.scale).as_vec2()
    }

    /// From local units to the map's plane.
    pub fn to_plane(&self, point: Vec2) -> [f64; 2] {
        self.mesh().placement.to_map(point.as_dvec2() / self.scale).into()
    }

    /// The point of the mesh under a point of the plain map's plane.
    pub fn mesh_point(&self, point: [f64; 2]) -> MeshPoint {
        MeshPoint::under(self.mesh(), point.into())
    }

    /// Where a point lies on the plain map, from (0, 0) at its upper left to (1, 1) at its lower right.
    pub fn texture_place(&self, point: &MeshPoint) -> Vec2 {
        let share = (point.at(&self.rest) - self.plain.min) / self.plain.size();
        Vec2::new(share.x, 1.0 - share.y)
    }

    /// The parts of a region that lie in single triangles: the nodes, and rings to fill by the
    /// non-zero rule, as a [`MeshPoint`]'s `along`.
    pub fn pieces(
        &self,
        detail: &DetailLevel,
        region: usize,
    ) -> impl Iterator<Item = ([u32; 3], Vec<Vec<Vec2>>)> {
        let pieces = self.mesh().pieces(&detail.rings[region]).into_iter();
        pieces.map(|piece| {
            (piece.nodes, piece.rings.iter().map(|ring| local_nodes(ring, 1.0)).collect())
        })
    }

    /// Each region's rings at a level of detail. Each ends where it starts.
    #[cfg(feature = "raster")]
    pub(crate) fn cut_rings(&self, level: usize) -> &[Vec<Vec<MeshPoint>>] {
        let detail = &self.details[level];
        let cut = |ring: &Ring| MeshPoint::ring(self.mesh(), ring);
        detail.cut_rings.get_or_init(|| {
            detail.rings.iter().map(|rings| rings.iter().map(cut).collect()).collect()
        })
    }

    /// The paper's shape distortion of each region's largest part, roughly enough to follow a film.
    pub(crate) fn distortions(&self, frame: &Frame) -> Vec<f64> {
        let nodes = local_nodes(&frame.nodes, 1.0);
        let distortion = |anchor: &LabelAnchor| {
            shape::distortion(&anchor.rings_at(&self.rest), &anchor.rings_at(&nodes), ROUGH_MEASURE)
        };
        self.label_anchors.par_iter().map(distortion).collect()
    }
}

impl DetailLevel {
    /// `stretches` has those of each ring of each region. `error` is on the map's plane.
    fn new(mesh: &Mesh, stretches: &[Vec<Vec<BorderStretch>>], error: f64) -> Self {
        let regions = stretches.par_iter().enumerate();
        let (rings, borders): (Vec<Vec<Ring>>, Vec<Vec<Border>>) =
            regions.map(|(region, own)| simplify_region(mesh, region as u32, own, error)).unzip();
        Self {
            rings,
            borders: borders.into_iter().flatten().collect(),
            #[cfg(feature = "raster")]
            cut_rings: std::sync::OnceLock::new(),
        }
    }
}

/// A region's rings, and its borders with the sea and with later regions.
fn simplify_region(
    mesh: &Mesh,
    region: u32,
    own: &[Vec<BorderStretch>],
    error: f64,
) -> (Vec<Ring>, Vec<Border>) {
    let mut rings = Vec::new();
    let mut borders = Vec::new();
    for stretches in own {
        let ring = borders::simplified(stretches, error);
        for stretch in stretches.iter().filter(|stretch| stretch.other > region) {
            // An islet that has shrunk to nothing has no coast, but a neighbour still has its border.
            if ring.is_some() || stretch.other != SEA {
                let points = MeshPoint::line(mesh, stretch.kept(error));
                borders.push(Border { region, other: stretch.other, points });
            }
        }
        rings.extend(ring);
    }
    borders.retain(|border| border.points.len() > 1);
    (rings, borders)
}

fn local_nodes(nodes: &[DVec2], scale: f64) -> Vec<Vec2> {
    nodes.iter().map(|&node| (node * scale).as_vec2()).collect()
}

fn local_box(bounds: Bounds, scale: f64) -> Box2 {
    Box2 { min: (bounds.min * scale).as_vec2(), max: (bounds.max * scale).as_vec2() }
}

fn neighbours_by_region(coverage: &Coverage) -> Rows<u32> {
    let pairs = coverage.neighbours();
    let both_ways = pairs.iter().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]);
    Rows::grouped(coverage.region_count(), both_ways)
}

/// Without previews, no island is known to stay a speck.
fn coasts_worth_seeing(
    detail: &DetailLevel,
    rest: &[Vec2],
    previews: &[Vec<Vec2>],
) -> Vec<MeshPoint> {
    let mut points = Vec::new();
    for Border { points: coast, .. } in detail.borders.iter().filter(|border| border.other == SEA) {
        let is_island = coast[0].at(rest) == coast[coast.len() - 1].at(rest);
        let is_a_speck_at =
            |nodes: &Vec<Vec2>| ring_area(&ring_at(coast, nodes)).abs() < f64::from(SPECK_AREA);
        let stays_a_speck = is_island && !previews.is_empty() && previews.iter().all(is_a_speck_at);
        if !stays_a_speck {
            points.extend(coast);
        }
    }
    points
}

/// The model's reach, less what only specks take up.
fn expected_reach(model: &Model, scale: f64, coasts: &[MeshPoint], previews: &[Vec<Vec2>]) -> Box2 {
    let reach = local_box(model.reach, scale);
    if previews.is_empty() || coasts.is_empty() {
        return reach;
    }
    let seen = previews.iter().map(|nodes| bounds_at(coasts, nodes)).fold(Box2::EMPTY, Box2::union);
    let seen = seen.grown(PREVIEW_MARGIN);
    let steps = 0..model.dataset.series().steps();
    let largest = steps
        .map(|step| model.shares(step as f64).scale(model.settings.method) as f32)
        .fold(0.0, f32::max);
    Box2 { min: reach.min.max(seen.min * largest), max: reach.max.min(seen.max * largest) }
}

/// How many times longer than on the plain map each region is ever drawn. It is at least 1, since
/// live values may make any region as large as it was.
fn magnifications(storyboard: &Storyboard) -> Vec<f64> {
    let plain = storyboard.dataset(0).plain_shares();
    let mut growth = vec![1.0f64; plain.len()];
    for (_, dataset) in storyboard.statistics() {
        for step in 0..dataset.series().steps() {
            for (region, share) in dataset.series().shares(step as f64).into_iter().enumerate() {
                growth[region] = growth[region].max(share / plain[region]);
            }
        }
    }
    growth.into_iter().map(f64::sqrt).collect()
}
