//! The parts of a picture that never change while a mesh is in use.

mod room;

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::borders::SideOwners;
use super::carrier::{Carrier, Sheets};
use super::extent::{self, Coast, Extent};
use super::insets::{self, InsetShape, inset_shapes};
use super::labels::LabelAnchor;
use super::mesh_point::bounds_at;
use super::strata::{self, Border, Stratum};
use super::{Contacts, MeshPoint};
use crate::arrangement::{Arrangement, Survey};
use crate::base::geometry::{Bounds, DVec2, Polygon, polygon_area};
use crate::base::slicing::{map_each, pause};
use crate::dataset::{Borders, Era, Territory};
use crate::geo::overlay;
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
/// The most pixels by which a simplified border is out of place. Anti-aliasing would hide a little more,
/// but 0.4 can take over 2% from a region that is ten pixels wide.
const ERROR: f32 = 0.3;
/// An island that never has this share of the land gets no coast, which would be a blot around it.
const SPECK: f32 = 1e-4;
/// Rows per unit of length that measure a region's distortion well enough to colour it.
const ROUGH_MEASURE: f64 = 20.0;

/// A map cut along its mesh, for drawing.
pub struct MapGeometry {
    pub(crate) coverage: Arc<Coverage>,
    sheets: Sheets,
    /// Those of each level of detail in turn, from the coarsest.
    pub strata: Vec<Stratum>,
    pub(crate) contacts: Contacts,
    /// One for each territory.
    pub(in crate::picture) label_anchors: Arc<[LabelAnchor]>,
    /// Local units for one of the mesh's.
    pub(super) scale: f64,
    /// The nodes of the plain map.
    pub(super) rest: Vec<Vec2>,
    pub(crate) extent: Extent,
    pub(super) insets: Vec<InsetShape>,
    /// What the nodes are multiplied by at the series' largest total.
    pub(super) largest_scale: f32,
}

/// The part of a parcel that lies in one triangle.
pub struct RegionPiece {
    /// The triangle's nodes.
    pub nodes: [u32; 3],
    /// Rings to fill by the non-zero rule. Each point is a [`MeshPoint`]'s `along`.
    pub rings: Vec<Vec<Vec2>>,
}

impl MapGeometry {
    /// The geometry for a frame's mesh, fine enough for every statistic of the storyboard.
    pub async fn new(frame: &Frame, storyboard: &Storyboard) -> Self {
        Self::fine_enough_for(&[], frame, storyboard).await
    }

    /// The same, and also for some frames that are `solved` already.
    pub(crate) async fn fine_enough_for(
        solved: &[Frame],
        frame: &Frame,
        storyboard: &Storyboard,
    ) -> Self {
        let model = &*frame.model;
        let coverage = &*model.coverage;
        let arrangement = model.arrangement();
        let side = arrangement.land.bounds.size().max_element();
        let scale = f64::from(SIZE) * model.mesh().placement.scale / side;
        let sheets = Sheets::new(coverage);

        let mut poses: Vec<&[DVec2]> = model.previews.iter().map(Vec::as_slice).collect();
        poses.extend(solved.iter().map(|frame| &*frame.nodes));
        let ranked =
            strata::ranked_strata(coverage, &magnifications(storyboard, arrangement), &poses).await;
        pause().await;
        let errors = LEVELS.map(|pixels| side * f64::from(ERROR / pixels));
        let simplify = |at: usize| {
            Stratum::new(coverage, &sheets, &ranked[at % ranked.len()], errors[at / ranked.len()])
        };
        let mut strata = map_each(0..errors.len() * ranked.len(), simplify).await;
        pause().await;
        let contacts = Contacts::number(&mut strata, arrangement.land.parcel_count());

        let rest = sheets.nodes(coverage, model.mesh().rest(), arrangement.opening(0.0), scale);
        let mut geometry = Self {
            label_anchors: [].into(),
            coverage: model.coverage.clone(),
            extent: Extent::filling(Vec::new(), Box2::EMPTY),
            insets: Vec::new(),
            largest_scale: room::largest_scale(model),
            sheets,
            strata,
            contacts,
            scale,
            rest,
        };
        geometry.label_anchors = geometry.anchors_away_from(&[], frame).await;
        pause().await;
        let previews = &geometry.previews(model);
        geometry.insets = inset_shapes(&geometry);
        geometry.extent = geometry.expected_extent(model, previews);
        let land = geometry.land_area();
        for border in geometry.strata.iter_mut().flat_map(|stratum| &mut stratum.borders) {
            border.is_of_a_speck = extent::stays_a_speck(border, previews, SPECK * land);
        }
        geometry
    }

    /// The model's, in local units.
    fn previews(&self, model: &Model) -> Vec<Vec<Vec2>> {
        model
            .previews
            .iter()
            .map(|nodes| self.sheets.nodes(&self.coverage, nodes, 1.0, self.scale))
            .collect()
    }

    /// One for each territory, with room for the names of some `towns`. `frame` is any on this mesh.
    pub(in crate::picture) async fn anchors_away_from(
        &self,
        towns: &[MeshPoint],
        frame: &Frame,
    ) -> Arc<[LabelAnchor]> {
        let arrangement = self.arrangement();
        let mut previews = self.previews(&frame.model);
        if previews.is_empty() {
            previews.push(self.sheets.nodes(&self.coverage, &frame.nodes, 1.0, self.scale));
        }
        let anchor = |territory: &Territory| {
            let Some((piece, shape)) = main_land(arrangement, territory) else {
                return LabelAnchor::default();
            };
            let peak = territory
                .parcels
                .iter()
                .map(|&one| arrangement.peak_density(one))
                .fold(1.0, f64::max);
            LabelAnchor::new(self.carrier(piece), &shape, peak, towns, &self.rest, &previews)
        };
        map_each(&self.borders().territories, anchor).await.into()
    }

    /// Those of some coasts at which the held land ends in an era.
    pub(super) fn edges_in<'a>(
        &'a self,
        coasts: &'a [Coast],
        era: &'a Era,
    ) -> impl Iterator<Item = &'a Coast> {
        coasts.iter().filter(move |coast| self.contacts.is_an_edge(coast.contact, era))
    }

    /// The box around the land that is held in an era.
    pub(super) fn bounds_in(&self, era: &Era, nodes: &[Vec2]) -> Box2 {
        extent::bounds_of(self.edges_in(&self.extent.coasts, era), nodes)
    }

    /// The same on the plain map, with the insets' frames.
    pub(super) fn plain_bounds_in(&self, era: &Era) -> Box2 {
        if !self.extent.is_centred {
            return self.plain_bounds();
        }
        self.inset_boxes(&self.rest, era).fold(self.bounds_in(era, &self.rest), Box2::union)
    }

    fn land_area(&self) -> f32 {
        (self.coverage.land_area() * self.scale * self.scale) as f32
    }

    /// The room that each inset of an era takes with its frame.
    fn inset_boxes(&self, nodes: &[Vec2], era: &Era) -> impl Iterator<Item = Box2> {
        let is_held =
            |inset: &&InsetShape| inset.parcels.iter().any(|&one| era.region_of(one).is_some());
        self.insets
            .iter()
            .filter(is_held)
            .map(|inset| bounds_at(&inset.points, nodes).grown(insets::MARGIN * SIZE))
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

    /// The same at the total area that the solver works with.
    #[cfg(feature = "raster")]
    pub(crate) fn unscaled_nodes_of(&self, frame: &Frame) -> Vec<Vec2> {
        self.sheets.nodes(&self.coverage, &frame.nodes, frame.opening, self.scale)
    }

    /// The two nodes that each of those was made between, if any. A sheet's node has its original twice.
    #[cfg(feature = "raster")]
    pub(crate) fn node_parents(&self) -> Vec<Option<[u32; 2]>> {
        let tree = &self.mesh().tree;
        let mut parents = vec![None; tree.nodes.len() - tree.parents.len()];
        parents.extend(tree.parents.iter().copied().map(Some));
        parents.extend(self.sheets.originals().map(|node| Some([node; 2])));
        parents
    }

    /// Each parcel's area, when the mesh's nodes are at `nodes` times `scale`.
    pub(super) fn parcel_areas(&self, nodes: &[DVec2], scale: f64) -> Vec<f64> {
        let areas = self.arrangement().summed_by_parcel(&self.coverage.areas(nodes));
        areas.into_iter().map(|area| area * scale * scale).collect()
    }

    /// Changes the parcels' areas at their hinges into about what they are once the seams are so far open.
    pub(super) fn enlarge_loose_pieces(&self, areas: &mut [f64], opening: f64) {
        let arrangement = self.arrangement();
        for piece in arrangement.plan.pieces.iter().filter(|_| opening < 1.0) {
            let parcel = arrangement.land.polygons[piece.polygons[0]].parcel;
            if piece.polygons[0] == arrangement.main_polygon(parcel) {
                areas[parcel] *= (piece.scale_at(opening) / piece.scale).powi(2);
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
    pub(crate) fn lines_between_parcels(
        &self,
        level: usize,
        seams_are_open: bool,
    ) -> impl Iterator<Item = &Border> {
        let strata = self.strata_at(level, seams_are_open);
        strata.into_iter().flat_map(|stratum| &self.strata[stratum].borders)
    }

    /// Pairs of parcels that border on each other. They do not depend on the mesh or the seams, so
    /// that a region has one colour in every picture.
    pub(crate) async fn neighbouring_parcels(&self) -> Vec<[usize; 2]> {
        let arrangement = self.arrangement();
        let land = &arrangement.land;
        // Shared sides find the smallest neighbours, and the survey those whose borders do not match.
        let mut pairs = SideOwners::new(arrangement).await.pairs();
        pause().await;
        for (polygon, surroundings) in Survey::of(land).surroundings.iter().enumerate() {
            pairs.extend(surroundings.borders.keys().map(|&other| [polygon, other]));
        }
        pause().await;
        pairs.into_iter().map(|pair| pair.map(|polygon| land.polygons[polygon].parcel)).collect()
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

    pub(crate) fn borders(&self) -> &Borders {
        &self.arrangement().land.borders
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

    /// Each parcel that has land in a stratum, with the pieces of that land.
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
            (body.parcel, pieces.collect())
        })
    }

    /// The bodies of a stratum, with their rings cut along the mesh.
    #[cfg(any(feature = "raster", feature = "images"))]
    pub(crate) fn cut_bodies(&self, stratum: usize) -> &[strata::CutBody] {
        let Stratum { bodies, cut_bodies, .. } = &self.strata[stratum];
        let cut = |body: &strata::ParcelLand| strata::CutBody {
            parcel: body.parcel,
            piece: body.piece,
            rings: body.rings.iter().map(|ring| self.carrier(body.piece).ring(ring)).collect(),
        };
        cut_bodies.get_or_init(|| bodies.iter().map(cut).collect())
    }

    /// The paper's shape distortion of each region's largest part, roughly enough to follow a film.
    pub(crate) fn distortions(&self, frame: &Frame) -> Vec<f64> {
        let nodes = self.nodes_of(frame);
        let (before, after, _) = frame.series.around(frame.time);
        let eras =
            [frame.series.era_at(frame.time), frame.series.era(before), frame.series.era(after)];
        let distortion = |region: usize| {
            let Some(territory) = eras.iter().find_map(|era| era.territory_of(region)) else {
                return 0.0;
            };
            let anchor = &self.label_anchors[territory];
            shape::distortion(&anchor.rings_at(&self.rest), &anchor.rings_at(&nodes), ROUGH_MEASURE)
        };
        (0..frame.dataset().regions().len()).into_par_iter().map(distortion).collect()
    }
}

/// The polygon that holds a territory's label, and the loose piece that it is in.
fn main_land(arrangement: &Arrangement, territory: &Territory) -> Option<(Option<usize>, Polygon)> {
    if let [parcel] = territory.parcels[..] {
        let polygon = arrangement.main_polygon(parcel);
        return Some((arrangement.piece_of(polygon), arrangement.shape(polygon)?.clone()));
    }
    // Parcels that share a region are never loose.
    let polygons = territory.parcels.iter().flat_map(|&one| arrangement.land.borders.polygons(one));
    let joined = overlay::union(polygons).into_iter();
    Some((None, joined.max_by(|a, b| polygon_area(a).total_cmp(&polygon_area(b)))?))
}

/// How many times longer than on the plain map each parcel is ever drawn. It is at least 1, since
/// live values may make any parcel as large as it was.
fn magnifications(storyboard: &Storyboard, arrangement: &Arrangement) -> Vec<f64> {
    let plain = arrangement.land.borders.plain_shares();
    let mut growth = vec![1.0f64; plain.len()];
    for (_, dataset) in storyboard.statistics() {
        for step in 0..dataset.series().steps() {
            for (parcel, share) in dataset.series().shares(step as f64).into_iter().enumerate() {
                growth[parcel] = growth[parcel].max(share / plain[parcel]);
            }
        }
    }
    let densest = |parcel: usize| {
        arrangement.density(arrangement.main_polygon(parcel)).max(1.0)
            * arrangement.peak_density(parcel)
    };
    growth.iter().enumerate().map(|(parcel, growth)| (growth * densest(parcel)).sqrt()).collect()
}

fn local_box(bounds: Bounds, scale: f64) -> Box2 {
    Box2 { min: (bounds.min * scale).as_vec2(), max: (bounds.max * scale).as_vec2() }
}
