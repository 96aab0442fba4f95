//! The parts of a picture that never change while a mesh is in use.

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::MeshPoint;
use super::borders::SideOwners;
use super::carrier::{Carrier, Sheets};
use super::extent::{self, Extent, REGION_THAT_MATTERS};
use super::insets::{self, InsetShape, inset_shapes};
use super::labels::LabelAnchor;
use super::mesh_point::bounds_at;
use super::strata::{self, Border, Stratum};
use crate::arrangement::{Arrangement, Survey};
use crate::base::geometry::{Bounds, DVec2};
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
/// An island that never has this share of the land gets no coast, which would be a blot around it.
const SPECK: f32 = 1e-4;
/// A region with less than this share of the land may be nothing but islets.
const SMALL_REGION: f32 = 2e-3;
/// The previews are rough, so the view leaves this much room around them.
const PREVIEW_MARGIN: f32 = 0.005 * SIZE;
/// Rows per unit of length that measure a region's distortion well enough to colour it.
const ROUGH_MEASURE: f64 = 20.0;

/// A map cut along its mesh, for drawing.
pub struct MapGeometry {
    pub(crate) coverage: Arc<Coverage>,
    sheets: Sheets,
    /// Those of each level of detail in turn, from the coarsest.
    pub strata: Vec<Stratum>,
    pub(super) label_anchors: Vec<LabelAnchor>,
    /// Local units for one of the mesh's.
    pub(super) scale: f64,
    /// The nodes of the plain map.
    pub(super) rest: Vec<Vec2>,
    pub(crate) extent: Extent,
    pub(super) insets: Vec<InsetShape>,
    /// What the nodes are multiplied by at the series' largest total.
    pub(super) largest_scale: f32,
}

/// The part of a region that lies in one triangle.
pub struct RegionPiece {
    /// The triangle's nodes.
    pub nodes: [u32; 3],
    /// Rings to fill by the non-zero rule. Each point is a [`MeshPoint`]'s `along`.
    pub rings: Vec<Vec<Vec2>>,
}

impl MapGeometry {
    /// The geometry for a frame's mesh, fine enough for every statistic of the storyboard.
    pub fn new(frame: &Frame, storyboard: &Storyboard) -> Self {
        let model = &*frame.model;
        let coverage = &*model.coverage;
        let arrangement = model.arrangement();
        let side = arrangement.land.bounds.size().max_element();
        let scale = f64::from(SIZE) * model.mesh().placement.scale / side;
        let sheets = Sheets::new(coverage);

        let ranked = strata::ranked_strata(coverage, &magnifications(storyboard, arrangement));
        let errors = LEVELS.map(|pixels| side * f64::from(ERROR / pixels));
        let strata: Vec<Stratum> = (errors.par_iter())
            .flat_map(|&error| ranked.par_iter().map(move |bodies| (bodies, error)))
            .map(|(bodies, error)| Stratum::new(coverage, &sheets, bodies, error))
            .collect();

        let rest = sheets.nodes(coverage, model.mesh().rest(), arrangement.opening(0.0), scale);
        let posed = |nodes: &[DVec2]| sheets.nodes(coverage, nodes, 1.0, scale);
        let mut previews: Vec<Vec<Vec2>> =
            model.previews.iter().map(|nodes| posed(nodes)).collect();
        if previews.is_empty() {
            previews.push(posed(&frame.nodes));
        }
        let anchor = |region: usize| {
            let polygon = arrangement.main_polygon(region);
            let carrier = sheets.carrier(model.mesh(), arrangement.piece_of(polygon));
            let shape = arrangement.shape(polygon);
            shape
                .map(|shape| LabelAnchor::new(carrier, shape, &rest, &previews))
                .unwrap_or_default()
        };
        let regions = (0..arrangement.land.region_count()).into_par_iter();
        let mut geometry = Self {
            label_anchors: regions.map(anchor).collect(),
            coverage: model.coverage.clone(),
            extent: Extent::filling(Vec::new(), Box2::EMPTY, Box2::EMPTY),
            insets: Vec::new(),
            largest_scale: largest_scale(model),
            sheets,
            strata,
            scale,
            rest,
        };
        let previews = &previews[..model.previews.len()];
        geometry.insets = inset_shapes(&geometry);
        geometry.extent = geometry.expected_extent(model, previews);
        let land = geometry.land_area();
        for border in geometry.strata.iter_mut().flat_map(|stratum| &mut stratum.borders) {
            border.is_of_a_speck = extent::stays_a_speck(border, previews, SPECK * land);
        }
        geometry
    }

    /// `previews` are the model's, in local units.
    fn expected_extent(&self, model: &Model, previews: &[Vec<Vec2>]) -> Extent {
        let land = self.land_area();
        let coasts = extent::coasts_worth_seeing(self.borders(0, true), previews, land);
        if previews.is_empty() || coasts.is_empty() {
            return Extent::filling(
                coasts,
                self.plain_bounds(),
                local_box(model.reach, self.scale),
            );
        }
        let mut seen = Vec::new();
        for (nodes, on_the_mesh) in previews.iter().zip(model.previews.iter()) {
            let middle = extent::bounds_of(&coasts, nodes).centre();
            let points = self.points_to_see(&coasts, nodes, on_the_mesh).into_iter();
            seen.extend(points.map(|point| (point - middle) * self.largest_scale));
        }
        seen.retain(|point| point.is_finite());
        let plain =
            self.inset_boxes(&self.rest).fold(extent::bounds_of(&coasts, &self.rest), Box2::union);
        Extent::new(coasts, plain, &seen, PREVIEW_MARGIN)
    }

    /// Those of one preview: its coasts, and the corners of its small regions and of its insets.
    fn points_to_see(
        &self,
        coasts: &[Vec<MeshPoint>],
        nodes: &[Vec2],
        on_the_mesh: &[DVec2],
    ) -> Vec<Vec2> {
        let land = self.land_area();
        let mut points: Vec<Vec2> = coasts.iter().flatten().map(|point| point.at(nodes)).collect();
        for (anchor, area) in self.label_anchors.iter().zip(self.areas(on_the_mesh, self.scale)) {
            // A larger region has a coast that is seen anyway.
            if (REGION_THAT_MATTERS..SMALL_REGION).contains(&(area / land)) {
                points.extend(anchor.bounds(nodes).corners());
            }
        }
        points.extend(self.inset_boxes(nodes).flat_map(Box2::corners));
        points
    }

    fn land_area(&self) -> f32 {
        (self.coverage.land_area() * self.scale * self.scale) as f32
    }

    /// The room that each inset takes with its frame.
    fn inset_boxes(&self, nodes: &[Vec2]) -> impl Iterator<Item = Box2> {
        self.insets.iter().map(|inset| bounds_at(&inset.points, nodes).grown(insets::MARGIN * SIZE))
    }

    /// The box around all of the plain map.
    fn plain_bounds(&self) -> Box2 {
        let Bounds { min, max } = self.arrangement().land.bounds;
        Box2 { min: self.to_local(min.into()), max: self.to_local(max.into()) }
    }

    /// A frame's nodes in local units.
    pub(super) fn nodes_of(&self, frame: &Frame) -> Vec<Vec2> {
        self.sheets.nodes(&self.coverage, &frame.nodes, frame.opening, self.scale * frame.scale)
    }

    /// Each region's area, when the mesh's nodes are at `nodes` times `scale`.
    pub(super) fn areas(&self, nodes: &[DVec2], scale: f64) -> Vec<f32> {
        let areas = self.arrangement().summed_by_region(&self.coverage.areas(nodes));
        areas.into_iter().map(|area| (area * scale * scale) as f32).collect()
    }

    /// Changes the regions' areas at their hinges into about what they are once the seams are so far open.
    pub(super) fn enlarge_loose_pieces(&self, areas: &mut [f32], opening: f64) {
        let arrangement = self.arrangement();
        for piece in arrangement.plan.pieces.iter().filter(|_| opening < 1.0) {
            let region = arrangement.land.polygons[piece.polygons[0]].region;
            if piece.polygons[0] == arrangement.main_polygon(region) {
                areas[region] *= (piece.scale_at(opening) / piece.scale).powi(2) as f32;
            }
        }
    }

    /// The strata to draw at a level of detail, from the bottom up.
    pub(crate) fn strata_at(&self, level: usize, seams_are_open: bool) -> Vec<usize> {
        let count = self.strata.len() / LEVELS.len();
        let loose = if seams_are_open { 1..count.min(2) } else { 2..count };
        loose.rev().chain([0]).map(|stratum| level * count + stratum).collect()
    }

    /// The borders of those strata.
    pub(crate) fn borders(
        &self,
        level: usize,
        seams_are_open: bool,
    ) -> impl Iterator<Item = &Border> {
        let strata = self.strata_at(level, seams_are_open);
        strata.into_iter().flat_map(|stratum| &self.strata[stratum].borders)
    }

    /// Pairs of regions that border on each other. They do not depend on the mesh or the seams, so
    /// that a region has one colour in every picture.
    pub(crate) fn neighbours_on_the_plain_map(&self) -> Vec<[usize; 2]> {
        let arrangement = self.arrangement();
        let land = &arrangement.land;
        // Shared sides find the smallest neighbours, and the survey those whose borders do not match.
        let mut pairs = SideOwners::new(arrangement).pairs();
        for (polygon, surroundings) in Survey::of(land).surroundings.iter().enumerate() {
            pairs.extend(surroundings.borders.keys().map(|&other| [polygon, other]));
        }
        pairs.into_iter().map(|pair| pair.map(|polygon| land.polygons[polygon].region)).collect()
    }

    /// Whether a stratum is the fixed land, which lies over the others.
    pub(crate) fn is_on_top(&self, stratum: usize) -> bool {
        stratum.is_multiple_of(self.strata.len() / LEVELS.len())
    }

    /// The coarsest level of detail that looks right at so many pixels for each local unit.
    pub(crate) fn level(pixels: f32) -> usize {
        LEVELS.iter().position(|&most| pixels * SIZE <= most).unwrap_or(LEVELS.len() - 1)
    }

    /// Whether a frame is on this geometry's mesh.
    pub fn carries(&self, frame: &Frame) -> bool {
        Arc::ptr_eq(&self.coverage, &frame.model.coverage)
    }

    pub(super) fn mesh(&self) -> &Mesh {
        &self.coverage.mesh
    }

    pub(crate) fn arrangement(&self) -> &Arrangement {
        &self.coverage.arrangement
    }

    /// What carries a loose piece, or with `None` the fixed land.
    pub(super) fn carrier(&self, piece: Option<usize>) -> Carrier<'_> {
        self.sheets.carrier(self.mesh(), piece)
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
        let (piece, at_its_hinge) = self.arrangement().carried(point.into(), 1.0);
        self.carrier(piece).point(at_its_hinge)
    }

    /// Where a point lies on the plain map, from (0, 0) at its upper left to (1, 1) at its lower right.
    pub fn texture_place(&self, point: &MeshPoint) -> Vec2 {
        let plain = self.plain_bounds();
        let share = (point.at(&self.rest) - plain.min) / plain.size();
        Vec2::new(share.x, 1.0 - share.y)
    }

    /// Each region that has land in a stratum, with the pieces of that land.
    pub fn pieces<'a>(
        &'a self,
        stratum: &'a Stratum,
    ) -> impl Iterator<Item = (usize, Vec<RegionPiece>)> {
        stratum.bodies.iter().map(|body| {
            let pieces = self.mesh().pieces(&body.rings).into_iter().map(|piece| RegionPiece {
                nodes: self.carrier(body.piece).nodes(piece.nodes),
                rings: piece
                    .rings
                    .iter()
                    .map(|ring| ring.iter().map(|along| along.as_vec2()).collect())
                    .collect(),
            });
            (body.region, pieces.collect())
        })
    }

    /// Each region that has land in a stratum, with its rings there. Each ends where it starts.
    #[cfg(feature = "raster")]
    pub(crate) fn cut_rings(&self, stratum: usize) -> &[(usize, Vec<Vec<MeshPoint>>)] {
        let Stratum { bodies, cut_rings, .. } = &self.strata[stratum];
        let cut = |body: &strata::RegionLand| {
            (
                body.region,
                body.rings.iter().map(|ring| self.carrier(body.piece).ring(ring)).collect(),
            )
        };
        cut_rings.get_or_init(|| bodies.iter().map(cut).collect())
    }

    /// The paper's shape distortion of each region's largest part, roughly enough to follow a film.
    pub(crate) fn distortions(&self, frame: &Frame) -> Vec<f64> {
        let nodes = self.nodes_of(frame);
        let distortion = |anchor: &LabelAnchor| {
            shape::distortion(&anchor.rings_at(&self.rest), &anchor.rings_at(&nodes), ROUGH_MEASURE)
        };
        self.label_anchors.par_iter().map(distortion).collect()
    }
}

fn local_box(bounds: Bounds, scale: f64) -> Box2 {
    Box2 { min: (bounds.min * scale).as_vec2(), max: (bounds.max * scale).as_vec2() }
}

fn largest_scale(model: &Model) -> f32 {
    let steps = 0..model.dataset.series().steps();
    let scales = steps.map(|step| model.shares(step as f64).scale(model.settings.method) as f32);
    scales.fold(0.0, f32::max)
}

/// How many times longer than on the plain map each region is ever drawn. It is at least 1, since
/// live values may make any region as large as it was.
fn magnifications(storyboard: &Storyboard, arrangement: &Arrangement) -> Vec<f64> {
    let plain = storyboard.dataset(0).plain_shares();
    let mut growth = vec![1.0f64; plain.len()];
    for (_, dataset) in storyboard.statistics() {
        for step in 0..dataset.series().steps() {
            for (region, share) in dataset.series().shares(step as f64).into_iter().enumerate() {
                growth[region] = growth[region].max(share / plain[region]);
            }
        }
    }
    let densest = |region: usize| arrangement.density(arrangement.main_polygon(region)).max(1.0);
    growth.iter().enumerate().map(|(region, growth)| (growth * densest(region)).sqrt()).collect()
}
