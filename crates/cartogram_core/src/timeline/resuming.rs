//! Takes live values over from another solver, so that no region changes its size at once.

use rustc_hash::FxHashMap;

use super::Solver;
use super::live::shares_shown;
use crate::base::Result;
use crate::dataset::{Dataset, Region};
use crate::solver::{Frame, Shares, SolveQuality};

impl Solver {
    /// A frame to follow `values` from, whose regions have the sizes that they have in a frame of
    /// another solver. They are known by their keys, and a new one gets the size of its value. The
    /// borders are those of a `time`.
    pub(crate) async fn frame_like(
        &mut self,
        shown: &Frame,
        values: &[f64],
        time: f64,
    ) -> Result<Frame> {
        let model = self.model.clone();
        let dataset = &model.dataset;
        let sizes = sizes_as_in(shown, dataset, values);
        let of_sizes = dataset.live_series(&sizes, dataset.series(), time)?;
        let shares =
            Shares { growth: shares_shown(shown).growth, ..model.shares_in(&of_sizes, 0.0) };
        let scale = shares.scale(model.settings.method);
        let opening = model.arrangement().opening(shares.morphed);
        let targets = shares.targets(model.settings.method, &model.coverage);
        let state = self.engine.cold(&targets, SolveQuality::Anchor).await?;
        // Values that do not fit are refused once they are followed.
        let series = dataset.live_series(values, dataset.series(), time).unwrap_or(of_sizes);
        Ok(Frame {
            nodes: state.nodes().into(),
            series: series.into(),
            time: 0.0,
            scale,
            opening,
            work: self.engine.take_work(),
            model,
        })
    }
}

/// A size for each of a dataset's regions, in the units of the `values` if they fit it.
fn sizes_as_in(shown: &Frame, dataset: &Dataset, values: &[f64]) -> Vec<f64> {
    let areas = areas_in(shown, dataset);
    let values =
        if values.len() == areas.len() { values.to_vec() } else { dataset.series().values_at(0.0) };
    let mut known_area = 0.0;
    let mut known_value = 0.0;
    for (area, value) in areas.iter().zip(&values).filter(|(_, value)| **value > 0.0) {
        known_area += area.unwrap_or(0.0);
        known_value += area.map_or(0.0, |_| *value);
    }
    let value_per_area = if known_area > 0.0 { known_value / known_area } else { 1.0 };
    areas
        .iter()
        .zip(values)
        .map(|(area, value)| area.map_or(value, |area| area * value_per_area))
        .collect()
}

/// The area that each of a dataset's regions has in a frame, if it is there.
fn areas_in(shown: &Frame, dataset: &Dataset) -> Vec<Option<f64>> {
    let areas = shown.areas();
    if shown.dataset().has_regions_of(dataset) {
        return areas.into_iter().map(Some).collect();
    }
    let keys = shown.dataset().regions().iter().map(Region::key);
    let area_of_key: FxHashMap<&str, f64> = keys.zip(areas).collect();
    dataset.regions().iter().map(|region| area_of_key.get(region.key()).copied()).collect()
}
