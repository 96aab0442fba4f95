//! What all the frames of one solver share.

use std::sync::Arc;

use super::{AreaRule, Settings, Shares, Targets};
use crate::arrangement::Arrangement;
use crate::base::Result;
use crate::base::geometry::{Bounds, DVec2};
use crate::dataset::{Dataset, Series};
use crate::mesh::{Coverage, Mesh};

/// About what a stored frame takes beside its nodes.
const FRAME_OVERHEAD_BYTES: usize = 128;

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub dataset: Dataset,
    pub settings: Settings,
    pub coverage: Arc<Coverage>,
    pub area: AreaRule,
    /// Where the map is expected to reach over the whole series, in mesh units.
    pub reach: Bounds,
    /// The nodes on the most different dates, roughly. The paper's method has none.
    pub previews: Arc<[Vec<DVec2>]>,
    /// What lies at either end, if this is a morph between statistics.
    pub morph: Option<Morph>,
}

#[derive(Clone, Debug)]
pub(crate) struct Morph {
    pub ends: [Snapshot; 2],
    shares: [Shares; 2],
}

/// A statistic at one time.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The statistic.
    pub dataset: Dataset,
    /// −1 is the plain map.
    pub time: f64,
}

impl Model {
    /// Another statistic on the same mesh.
    pub fn of_statistic(&self, dataset: &Dataset) -> Result<Self> {
        Ok(Self {
            dataset: dataset.clone(),
            area: AreaRule::new(dataset, &self.settings)?,
            ..self.clone()
        })
    }

    /// A series of two steps on the same mesh, that morphs from one snapshot to another.
    pub fn of_morph(&self, ends: [Snapshot; 2]) -> Result<Self> {
        let series = self.dataset.series();
        let shares_at = |Snapshot { dataset, time }: &Snapshot| -> Result<Shares> {
            let area = AreaRule::new(dataset, &self.settings)?;
            let density_time = series.density_time_like(dataset.series(), *time);
            Ok(Shares::with_density_at(
                self.arrangement(),
                dataset.series(),
                &area,
                *time,
                density_time,
            ))
        };
        let from = shares_at(&ends[0])?;
        let to = shares_at(&ends[1])?;
        let eras = ends.each_ref().map(|end| series.era_like(end.dataset.series(), end.time));
        let rows = [self.growth_by_region(&from, eras[0]), self.growth_by_region(&to, eras[1])];
        let series = self.dataset.series_like(
            &[0, 1].map(|end| (&rows[end][..], ends[end].dataset.series(), ends[end].time)),
        )?;
        let dataset = self.dataset.with_series(series.into());
        Ok(Self { dataset, morph: Some(Morph { ends, shares: [from, to] }), ..self.clone() })
    }

    /// Each region's area in an era, over that of all the arranged land.
    fn growth_by_region(&self, shares: &Shares, era: usize) -> Vec<f64> {
        let era = &self.dataset.borders().eras[era];
        let by_region = self.arrangement().summed_by_region(&shares.shares, era);
        by_region.iter().map(|share| share * shares.growth).collect()
    }

    pub fn arrangement(&self) -> &Arrangement {
        &self.coverage.arrangement
    }

    pub fn mesh(&self) -> &Mesh {
        &self.coverage.mesh
    }

    pub fn frames_per_step(&self) -> i64 {
        i64::from(self.settings.frames_per_step)
    }

    pub fn shares(&self, time: f64) -> Shares {
        self.shares_in(self.dataset.series(), time)
    }

    /// The same for other values, such as live ones. A morph has only its own.
    pub fn shares_in(&self, series: &Series, time: f64) -> Shares {
        match &self.morph {
            Some(Morph { shares: [from, to], .. }) => from.toward(to, time.clamp(0.0, 1.0)),
            None => Shares::of(self.arrangement(), series, &self.area, time),
        }
    }

    pub fn targets(&self, time: f64) -> Targets {
        self.shares(time).targets(self.settings.method, &self.coverage)
    }

    pub fn last_frame(&self) -> i64 {
        (self.dataset.series().steps() as i64 - 1) * self.frames_per_step()
    }

    /// The first later frame that is a step of the series.
    pub fn step_after(&self, frame: i64) -> i64 {
        (frame.div_euclid(self.frames_per_step()) + 1) * self.frames_per_step()
    }

    pub fn time_of(&self, frame: i64) -> f64 {
        frame as f64 / f64::from(self.settings.frames_per_step)
    }

    /// The bytes that one stored frame takes.
    pub fn frame_bytes(&self) -> usize {
        size_of_val(self.mesh().rest()) + FRAME_OVERHEAD_BYTES
    }
}
