use std::sync::Arc;

use rayon::prelude::*;

use crate::dataset::Dataset;
use crate::geometry::{Bounds, DVec2, Ring};
use crate::metrics::{Distortion, area_errors};
use crate::series::Series;
use crate::solve::{Model, Shares, Work};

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

    /// The lower left and upper right corners of the box around the map.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        let Bounds { min, max } = self.model.carrier.bounds(&self.nodes);
        [min, max].map(|corner| self.model.carrier.placement.to_map(corner * self.scale).to_array())
    }

    /// The box that the whole series is expected to stay in.
    #[doc(hidden)]
    pub fn reach(&self) -> [[f64; 2]; 2] {
        let Bounds { min, max } = self.model.reach;
        [min, max].map(|corner| self.model.carrier.placement.to_map(corner).to_array())
    }

    /// The mesh's nodes.
    #[doc(hidden)]
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = [f64; 2]> {
        self.nodes
            .iter()
            .map(|node| self.model.carrier.placement.to_map(*node * self.scale).to_array())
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
