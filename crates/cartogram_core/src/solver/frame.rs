//! The map at one moment.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Model, Shares, Snapshot, Work};
use crate::arrangement::Arrangement;
use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, area_and_centroid, polygon_area};
use crate::dataset::{Dataset, Era, Series};
use crate::geo::overlay;
use crate::mesh::measures::area_errors;
use crate::mesh::{Distortion, Mesh, Outline};

/// The time of the plain map. From there to 0 is the morph into the first step.
const PLAIN_TIME: f64 = -1.0;

/// The map at one moment. Cheap to clone.
///
/// Coordinates are those of the equal-area plane, with y up: metres if the map was in degrees.
///
/// ```
/// # use cartogram_core::*;
/// # let square = |x: f64| [[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]];
/// let map = Map::from_polygons([MapShape::new("West", square(0.0)), MapShape::new("East", square(1.0))])?;
/// let frame = Solver::still(&Dataset::from_values(map, "People", &[1.0, 3.0])?, &Settings::default(), 0.0)?;
/// assert!(frame.max_error() < 0.01 && frame.is_unfolded());
/// assert_eq!(frame.region_at(frame.map_point([0.9, 0.5])), Some(0));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) model: Arc<Model>,
    pub(crate) nodes: Arc<[DVec2]>,
    /// The dataset's series, or live values.
    pub(crate) series: Arc<Series>,
    pub(crate) time: f64,
    /// What the nodes are multiplied by, for the total area.
    pub(crate) scale: f64,
    /// How far the seams are open, from 0 to 1. A map that has none counts as open.
    pub(crate) opening: f64,
    pub(crate) work: Work,
}

/// Polygons on the map's plane, by their numbers in the [`Land`](crate::arrangement::Land).
type NumberedPolygons = BTreeMap<usize, Polygon>;

/// A polygon of a region as it is drawn.
pub(crate) struct FeaturePolygon {
    /// The index of the feature of the dataset's map that it is a part of.
    pub feature: usize,
    pub polygon: Polygon,
}

/// What a morph leaves and what it makes for. Outside a morph, both are what is shown.
#[derive(Clone, Debug)]
pub struct SnapshotMix {
    /// What it leaves.
    pub from: Snapshot,
    /// What it makes for.
    pub to: Snapshot,
    /// How far it has got, from 0 to 1.
    pub along: f64,
}

impl Frame {
    pub(crate) fn at(model: &Arc<Model>, time: f64, nodes: Arc<[DVec2]>, work: Work) -> Self {
        let shares = model.shares(time);
        Self {
            model: model.clone(),
            nodes,
            series: model.dataset.series.clone(),
            time,
            scale: shares.scale(model.settings.method),
            opening: model.arrangement().opening(shares.morphed),
            work,
        }
    }

    /// The undeformed map.
    pub(crate) fn plain(model: &Arc<Model>) -> Self {
        Self::at(model, PLAIN_TIME, model.mesh().rest().into(), Work::default())
    }

    /// The map and its values.
    pub fn dataset(&self) -> &Dataset {
        &self.model.dataset
    }

    /// The values that this frame shows: the dataset's, or the live ones as a single step.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// The [time](Series) in that series. From −1 to 0 is the morph from the plain map.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// What it took to solve. A blend took nothing.
    pub fn work(&self) -> Work {
        self.work
    }

    /// Each region's area. A region that does not [exist](Series::exists) at this time has none.
    pub fn areas(&self) -> Vec<f64> {
        if self.opening < 1.0 {
            let area = |own: &FeaturePolygon| polygon_area(&own.polygon);
            let sum = |all: &Vec<FeaturePolygon>| all.iter().map(area).fold(0.0, |a, b| a + b);
            return self.all_polygons().iter().map(sum).collect();
        }
        self.arranged_areas()
    }

    /// The same as if the seams were open, which is what the solver answers for.
    fn arranged_areas(&self) -> Vec<f64> {
        let unit = (self.mesh().placement.scale * self.scale).powi(2);
        let of_parts = self.model.coverage.areas(&self.nodes);
        let areas = self.arrangement().summed_by_region(&of_parts, self.era());
        areas.into_iter().map(|area| area * unit).collect()
    }

    /// Each region's error |o − w| / max(o, w), or `None` if it has no positive value.
    pub fn errors(&self) -> Vec<Option<f64>> {
        let arrangement = self.arrangement();
        let wanted = self.shares();
        let mut counted = vec![false; self.dataset().regions().len()];
        for (part, &is_counted) in arrangement.parts.iter().zip(&wanted.counted) {
            if let Some(region) = self.era().region_of(part.parcel) {
                counted[region] = is_counted;
            }
        }
        let shares = arrangement.summed_by_region(&wanted.shares, self.era());
        area_errors(&self.arranged_areas(), &shares, &counted).collect()
    }

    /// Whether each parcel's area shows a value.
    #[cfg(feature = "raster")]
    pub(crate) fn counted_parcels(&self) -> Vec<bool> {
        let arrangement = self.arrangement();
        let mut counted = vec![false; arrangement.land.parcel_count()];
        for (part, is_counted) in arrangement.parts.iter().zip(self.shares().counted) {
            counted[part.parcel] = is_counted;
        }
        counted
    }

    /// The largest error.
    pub fn max_error(&self) -> f64 {
        self.errors().into_iter().flatten().fold(0.0, f64::max)
    }

    /// The mean error of the regions that have one.
    pub fn mean_error(&self) -> f64 {
        let errors: Vec<f64> = self.errors().into_iter().flatten().collect();
        errors.iter().fold(0.0, |sum, error| sum + error) / errors.len().max(1) as f64
    }

    /// Compares this frame with the plain map. It takes far longer than solving a frame does.
    pub fn distortion(&self) -> Distortion {
        let errors = self.errors();
        let existing = || (0..errors.len()).filter(|&region| self.series.exists(self.time, region));
        let counted: Vec<bool> = existing().map(|region| errors[region].is_some()).collect();
        let [plain, deformed] = [&self.undeformed(), self].map(|frame| {
            let mut regions = frame.all_polygons();
            let mut rings =
                |region: usize| rings_of(std::mem::take(&mut regions[region])).collect();
            existing().map(&mut rings).collect::<Vec<Vec<Ring>>>()
        });
        Distortion::between(&plain, &deformed, &counted)
    }

    /// A region's polygons. Each has its outer ring and then its holes, as in [`rings`](Self::rings).
    pub fn polygons(&self, region: usize) -> Vec<Vec<Vec<[f64; 2]>>> {
        let points = |ring: &Ring| bytemuck::cast_slice(ring).to_vec();
        let polygons = self.polygons_of(region, &self.shapes_on_the_way());
        polygons.iter().map(|own| own.polygon.iter().map(points).collect()).collect()
    }

    /// A region's rings: each outer one anticlockwise, then its holes. None repeats its first point.
    /// A region that is not there, or does not exist at this time, has no rings.
    pub fn rings(&self, region: usize) -> Vec<Vec<[f64; 2]>> {
        self.polygons(region).into_iter().flatten().collect()
    }

    /// The centroid of a region's largest polygon, if it has any.
    #[doc(alias = "centre", alias = "centroid")]
    pub fn center(&self, region: usize) -> Option<[f64; 2]> {
        let polygons = self.polygons_of(region, &self.shapes_on_the_way());
        let measured = polygons.iter().map(|own| area_and_centroid(&own.polygon));
        measured.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, centroid)| centroid.into())
    }

    /// Each region's polygons.
    pub(crate) fn all_polygons(&self) -> Vec<Vec<FeaturePolygon>> {
        let on_the_way = self.shapes_on_the_way();
        let regions = (0..self.dataset().regions().len()).into_par_iter();
        regions.map(|region| self.polygons_of(region, &on_the_way)).collect()
    }

    /// The loose pieces before they are deformed, unless they are at their hinges.
    fn shapes_on_the_way(&self) -> Option<NumberedPolygons> {
        (self.opening < 1.0).then(|| self.arrangement().loose_shapes_at(self.opening))
    }

    /// The parcels of one feature are joined, so that no border of another date shows.
    fn polygons_of(
        &self,
        region: usize,
        on_the_way: &Option<NumberedPolygons>,
    ) -> Vec<FeaturePolygon> {
        let land = &self.arrangement().land;
        let parcels = self.parcels_of(region);
        let mut polygons = Vec::new();
        for &parcel in parcels {
            let held_as = self.era().holders[parcel].and_then(|holder| holder.feature);
            for (number, polygon) in self.parcel_polygons(parcel, on_the_way) {
                let feature = held_as.map_or(land.polygons[number].feature, |one| one as usize);
                polygons.push(FeaturePolygon { feature, polygon });
            }
        }
        if parcels.len() > 1 { joined(polygons) } else { polygons }
    }

    fn parcel_polygons(
        &self,
        parcel: usize,
        on_the_way: &Option<NumberedPolygons>,
    ) -> NumberedPolygons {
        let arrangement = self.arrangement();
        let mut polygons = NumberedPolygons::new();
        for part in arrangement.parts_of(parcel) {
            let mut rings = self.model.coverage.rings(part, &self.nodes, self.scale);
            for (&number, shape) in
                arrangement.parts[part].polygons.iter().zip(arrangement.shapes_of(part))
            {
                polygons.insert(number, rings.by_ref().take(shape.len()).collect());
            }
        }
        if let Some(shapes) = on_the_way {
            polygons.retain(|&number, _| arrangement.piece_of(number).is_none());
            let own = shapes.range(arrangement.land.of_parcel(parcel));
            polygons.extend(own.map(|(&number, shape)| (number, self.deformed(shape))));
        }
        polygons
    }

    fn deformed(&self, polygon: &Polygon) -> Polygon {
        Outline::cut(self.mesh(), polygon.iter())
            .rings(self.mesh(), &self.nodes, self.scale)
            .collect()
    }

    /// Where a point of the plain map has gone.
    pub fn map_point(&self, point: [f64; 2]) -> [f64; 2] {
        let mesh = self.mesh();
        let point = mesh.placement.to_mesh(self.arrangement().moved(point.into(), self.opening));
        mesh.placement.to_map(mesh.deform(point, &self.nodes) * self.scale).to_array()
    }

    /// Where on the plain map a point of this frame came from.
    pub fn unmap_point(&self, point: [f64; 2]) -> [f64; 2] {
        self.arrangement().origin_of(self.before_deforming(point), self.opening).to_array()
    }

    /// The region that holds a point of this frame.
    pub fn region_at(&self, point: [f64; 2]) -> Option<usize> {
        let arrangement = self.arrangement();
        let polygon = arrangement.polygon_at(self.before_deforming(point), self.opening)?;
        self.era().region_of(arrangement.land.polygons[polygon].parcel)
    }

    /// Where a point of this frame lies on the undeformed mesh.
    fn before_deforming(&self, point: [f64; 2]) -> DVec2 {
        let mesh = self.mesh();
        let point = mesh.placement.to_mesh(point.into()) / self.scale;
        let found = mesh.find(point, &self.nodes);
        mesh.placement.to_map(found.map_or(point, |found| mesh.place(found, mesh.rest())))
    }

    /// What is shown, as a mix of two snapshots.
    #[doc(hidden)]
    pub fn snapshots(&self) -> SnapshotMix {
        let own =
            |time: f64| Snapshot { dataset: self.dataset().with_series(self.series.clone()), time };
        match self.model.morph.as_ref().map(|morph| morph.ends.clone()) {
            Some([from, to]) => SnapshotMix { from, to, along: self.time.max(0.0) },
            None if self.time < 0.0 => {
                SnapshotMix { from: own(PLAIN_TIME), to: own(0.0), along: 1.0 + self.time }
            }
            None => SnapshotMix { from: own(self.time), to: own(self.time), along: 1.0 },
        }
    }

    /// What is shown, or the nearer end of a morph.
    #[doc(hidden)]
    pub fn snapshot(&self) -> Snapshot {
        let SnapshotMix { from, to, along } = self.snapshots();
        if along < 0.5 { from } else { to }
    }

    /// Whether this frame lies between two statistics, and so shows neither.
    #[doc(hidden)]
    pub fn is_between_statistics(&self) -> bool {
        self.model.morph.is_some()
    }

    /// The same moment on the plain map.
    #[doc(hidden)]
    pub fn undeformed(&self) -> Self {
        let opening = self.arrangement().opening(0.0);
        Self { nodes: self.mesh().rest().into(), scale: 1.0, opening, ..self.clone() }
    }

    /// The lower left and upper right corners of the box around the map.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        if self.opening < 1.0 || self.era().holders.contains(&None) {
            let all = self.all_polygons();
            let outlines = all.iter().flatten().flat_map(|own| &own.polygon);
            let Bounds { min, max } = Bounds::of(outlines.flatten());
            return [min, max].map(DVec2::into);
        }
        let Bounds { min, max } = self.model.coverage.bounds(&self.nodes);
        [min, max].map(|corner| self.mesh().placement.to_map(corner * self.scale).to_array())
    }

    /// Whether every triangle of the mesh is the right way up, so that nothing overlaps.
    pub fn is_unfolded(&self) -> bool {
        self.mesh().is_unfolded(&self.nodes)
    }

    /// Between two steps, the borders are those of the nearer.
    fn era(&self) -> &Era {
        self.series.era_at(self.time)
    }

    /// Empty if the region does not exist.
    pub(crate) fn parcels_of(&self, region: usize) -> &[usize] {
        self.series.borders.parcels_of(region, self.era())
    }

    fn mesh(&self) -> &Mesh {
        self.model.mesh()
    }

    fn arrangement(&self) -> &Arrangement {
        self.model.arrangement()
    }

    pub(super) fn shares(&self) -> Shares {
        self.model.shares_in(&self.series, self.time)
    }
}

fn rings_of(polygons: Vec<FeaturePolygon>) -> impl Iterator<Item = Ring> {
    polygons.into_iter().flat_map(|own| own.polygon)
}

/// Those of one feature that border on each other become one.
fn joined(mut polygons: Vec<FeaturePolygon>) -> Vec<FeaturePolygon> {
    polygons.sort_by_key(|own| own.feature);
    let mut joined = Vec::new();
    for same in polygons.chunk_by(|a, b| a.feature == b.feature) {
        let union = overlay::union(same.iter().map(|own| &own.polygon));
        let feature = same[0].feature;
        joined.extend(union.into_iter().map(|polygon| FeaturePolygon { feature, polygon }));
    }
    joined
}
