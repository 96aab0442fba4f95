use std::sync::Arc;

use rayon::prelude::*;

use crate::dataset::Dataset;
use crate::geometry::{Bounds, DVec2, Ring, encloses};
use crate::metrics::{Distortion, area_errors};
use crate::series::Series;
use crate::solve::{Model, Shares, Subject, Work};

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
        let unit = (self.model.carrier.placement.scale * self.scale).powi(2);
        self.model.carrier.areas(&self.nodes).into_iter().map(|area| area * unit).collect()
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
        let carrier = &self.model.carrier;
        let all = |nodes: &[DVec2]| -> Vec<Vec<Ring>> {
            (0..carrier.plain.len())
                .into_par_iter()
                .map(|r| carrier.rings(r, nodes, 1.0).collect())
                .collect()
        };
        Distortion::between(&all(carrier.mesh.rest()), &all(&self.nodes), &self.shares().counted)
    }

    /// A region's rings: each outer one anticlockwise, then its holes. None repeats its first point.
    pub fn rings(&self, region: usize) -> Vec<Vec<[f64; 2]>> {
        self.plane_rings(region).map(|ring| bytemuck::cast_slice(&ring).to_vec()).collect()
    }

    /// Where a point of the plain map has gone.
    pub fn map_point(&self, point: [f64; 2]) -> [f64; 2] {
        let carrier = &self.model.carrier;
        let point = carrier.placement.to_mesh(point.into());
        // Nothing moves beyond the rim.
        let inside = point.clamp(DVec2::NEG_ONE, DVec2::ONE);
        let moved = carrier.mesh.place(carrier.mesh.locate(inside), &self.nodes) + (point - inside);
        carrier.placement.to_map(moved * self.scale).to_array()
    }

    /// Where on the plain map a point of this frame came from.
    pub fn unmap_point(&self, point: [f64; 2]) -> [f64; 2] {
        let carrier = &self.model.carrier;
        let point = carrier.placement.to_mesh(point.into()) / self.scale;
        let found = carrier.mesh.find(point, &self.nodes);
        let plain = found.map_or(point, |spot| carrier.mesh.place(spot, carrier.mesh.rest()));
        carrier.placement.to_map(plain).to_array()
    }

    /// The region that holds a point of this frame.
    pub fn region_at(&self, point: [f64; 2]) -> Option<usize> {
        let carrier = &self.model.carrier;
        let spot =
            carrier.mesh.find(carrier.placement.to_mesh(point.into()) / self.scale, &self.nodes)?;
        let plain = carrier.placement.to_map(carrier.mesh.place(spot, carrier.mesh.rest()));
        let mut owners =
            carrier.owners[spot.triangle as usize].iter().map(|&(region, _)| region as usize);
        owners.find(|&region| encloses(self.dataset().polygons(region).flatten(), plain))
    }

    /// What is shown, or what a morph leaves and what it makes for, and how far it has got.
    #[doc(hidden)]
    pub fn subjects(&self) -> ([Subject; 2], f64) {
        let own =
            |time: f64| Subject { dataset: self.dataset().with_series(self.series.clone()), time };
        match &self.model.bridge {
            Some(ends) => (ends.clone(), self.time.max(0.0)),
            None if self.time < 0.0 => ([own(-1.0), own(0.0)], 1.0 + self.time),
            None => ([own(self.time), own(self.time)], 1.0),
        }
    }

    /// What is shown, or the nearer end of a morph.
    #[doc(hidden)]
    pub fn subject(&self) -> Subject {
        let ([from, to], along) = self.subjects();
        if along < 0.5 { from } else { to }
    }

    /// Whether this frame lies between two statistics, and so shows neither.
    #[doc(hidden)]
    pub fn is_between_statistics(&self) -> bool {
        self.model.bridge.is_some()
    }

    /// The same moment on the plain map.
    #[doc(hidden)]
    pub fn undeformed(&self) -> Self {
        Self { nodes: self.model.carrier.mesh.rest().into(), scale: 1.0, ..self.clone() }
    }

    /// The lower left and upper right corners of the box around the map.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let Bounds { min, max } = self.model.carrier.bounds(&self.nodes);
        [min, max].map(|corner| self.model.carrier.placement.to_map(corner * self.scale).to_array())
    }

    /// Whether every triangle of the mesh is the right way up, so that nothing overlaps.
    pub fn is_unfolded(&self) -> bool {
        self.model.carrier.mesh.is_unfolded(&self.nodes)
    }

    pub(crate) fn plane_rings(&self, region: usize) -> impl Iterator<Item = Ring> {
        self.model.carrier.rings(region, &self.nodes, self.scale)
    }

    fn shares(&self) -> Shares {
        Shares::of(&self.model.dataset, &self.series, &self.model.area, self.time)
    }
}
