//! The map at one moment.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Model, Shares, Snapshot, Work};
use crate::base::geometry::{Bounds, DVec2, Ring, encloses};
use crate::dataset::{Dataset, Series};
use crate::mesh::measures::area_errors;
use crate::mesh::{Distortion, Mesh, TrianglePoint};

/// The time of the plain map. From there to 0 is the morph into the first step.
const PLAIN_TIME: f64 = -1.0;

/// The map at one moment. Cheap to clone.
///
/// Coordinates are those of the equal-area plane, with y up: metres if the map was in degrees.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) model: Arc<Model>,
    pub(crate) nodes: Arc<[DVec2]>,
    /// The dataset's series, or live values.
    pub(crate) series: Arc<Series>,
    pub(crate) time: f64,
    /// What the nodes are multiplied by, for the total area.
    pub(crate) scale: f64,
    pub(crate) work: Work,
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
        let scale = model.shares(time).scale(model.settings.method);
        Self {
            model: model.clone(),
            nodes,
            series: model.dataset.series.clone(),
            time,
            scale,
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

    /// Each region's area.
    pub fn areas(&self) -> Vec<f64> {
        let unit = (self.mesh().placement.scale * self.scale).powi(2);
        self.model.coverage.areas(&self.nodes).into_iter().map(|area| area * unit).collect()
    }

    /// Each region's error |o − w| / max(o, w), or `None` if it has no positive value.
    pub fn errors(&self) -> Vec<Option<f64>> {
        let wanted = self.shares();
        area_errors(&self.areas(), &wanted.shares, &wanted.counted).collect()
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
        let plain = self.all_rings(self.mesh().rest());
        Distortion::between(&plain, &self.all_rings(&self.nodes), &self.shares().counted)
    }

    fn all_rings(&self, nodes: &[DVec2]) -> Vec<Vec<Ring>> {
        let coverage = &self.model.coverage;
        let regions = (0..coverage.region_count()).into_par_iter();
        regions.map(|region| coverage.rings(region, nodes, 1.0).collect()).collect()
    }

    /// A region's rings: each outer one anticlockwise, then its holes. None repeats its first point.
    /// A region that is not there has no rings.
    pub fn rings(&self, region: usize) -> Vec<Vec<[f64; 2]>> {
        if region >= self.model.coverage.region_count() {
            return Vec::new();
        }
        self.plane_rings(region).map(|ring| bytemuck::cast_slice(&ring).to_vec()).collect()
    }

    /// Where a point of the plain map has gone.
    pub fn map_point(&self, point: [f64; 2]) -> [f64; 2] {
        let mesh = self.mesh();
        let point = mesh.placement.to_mesh(point.into());
        // Nothing moves beyond the rim.
        let inside = point.clamp(DVec2::NEG_ONE, DVec2::ONE);
        let moved = mesh.place(mesh.locate(inside), &self.nodes) + (point - inside);
        mesh.placement.to_map(moved * self.scale).to_array()
    }

    /// Where on the plain map a point of this frame came from.
    pub fn unmap_point(&self, point: [f64; 2]) -> [f64; 2] {
        let point = self.to_mesh(point);
        match self.mesh().find(point, &self.nodes) {
            Some(found) => self.on_the_plain_map(found).to_array(),
            None => self.mesh().placement.to_map(point).to_array(),
        }
    }

    /// The region that holds a point of this frame.
    pub fn region_at(&self, point: [f64; 2]) -> Option<usize> {
        let found = self.mesh().find(self.to_mesh(point), &self.nodes)?;
        let plain = self.on_the_plain_map(found);
        let owners = &self.model.coverage.owners[found.triangle as usize];
        let mut regions = owners.iter().map(|&(region, _)| region as usize);
        regions.find(|&region| encloses(self.dataset().polygons(region).flatten(), plain))
    }

    fn to_mesh(&self, point: [f64; 2]) -> DVec2 {
        self.mesh().placement.to_mesh(point.into()) / self.scale
    }

    fn on_the_plain_map(&self, point: TrianglePoint) -> DVec2 {
        let mesh = self.mesh();
        mesh.placement.to_map(mesh.place(point, mesh.rest()))
    }

    /// What is shown, as a mix of two snapshots.
    #[doc(hidden)]
    pub fn snapshots(&self) -> SnapshotMix {
        let own =
            |time: f64| Snapshot { dataset: self.dataset().with_series(self.series.clone()), time };
        match self.model.morph_ends.clone() {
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
        self.model.morph_ends.is_some()
    }

    /// The same moment on the plain map.
    #[doc(hidden)]
    pub fn undeformed(&self) -> Self {
        Self { nodes: self.mesh().rest().into(), scale: 1.0, ..self.clone() }
    }

    /// The lower left and upper right corners of the box around the map.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let Bounds { min, max } = self.model.coverage.bounds(&self.nodes);
        [min, max].map(|corner| self.mesh().placement.to_map(corner * self.scale).to_array())
    }

    /// Whether every triangle of the mesh is the right way up, so that nothing overlaps.
    pub fn is_unfolded(&self) -> bool {
        self.mesh().is_unfolded(&self.nodes)
    }

    fn mesh(&self) -> &Mesh {
        self.model.mesh()
    }

    pub(crate) fn plane_rings(&self, region: usize) -> impl Iterator<Item = Ring> {
        self.model.coverage.rings(region, &self.nodes, self.scale)
    }

    pub(super) fn shares(&self) -> Shares {
        Shares::of(&self.model.dataset, &self.series, &self.model.area, self.time)
    }
}
