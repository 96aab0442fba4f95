//! What all the frames of one solver share.

use std::sync::Arc;

use super::Targets;
use super::total_area::AreaRule;
use crate::carrier::Carrier;
use crate::dataset::Dataset;
use crate::error::Result;
use crate::geometry::{Bounds, DVec2};
use crate::model::{Method, Settings};
use crate::series::Series;

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub dataset: Dataset,
    pub settings: Settings,
    pub carrier: Arc<Carrier>,
    pub area: AreaRule,
    /// Where the map is expected to reach over the whole series, in mesh units.
    pub reach: Bounds,
    /// The nodes on the most different dates, roughly. The paper's method has none.
    pub previews: Arc<[Vec<DVec2>]>,
    /// What lies at either end, if this is a morph between statistics.
    pub bridge: Option<[Subject; 2]>,
}

/// A statistic at one time.
#[derive(Clone, Debug)]
pub struct Subject {
    /// The statistic.
    pub dataset: Dataset,
    /// −1 is the plain map.
    pub time: f64,
}

/// What the regions should show at one moment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shares {
    /// They add up to 1.
    pub shares: Vec<f64>,
    pub counted: Vec<bool>,
    /// The map's area over its plain area.
    pub growth: f64,
}

impl Shares {
    /// Times from −1 to 0 are the morph from the plain map.
    pub fn of(dataset: &Dataset, series: &Series, area: &AreaRule, time: f64) -> Self {
        let mut shares = series.weights(time);
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|weight| *weight /= total);
        let mut wanted = Self { shares, counted: series.counted(time), growth: area.growth(total) };
        if time < 0.0 {
            for (share, plain) in wanted.shares.iter_mut().zip(dataset.plain_shares()) {
                *share = *share * (1.0 + time) - plain * time;
            }
            wanted.growth = wanted.growth * (1.0 + time) - time;
        }
        wanted
    }

    /// The paper's method grows the map by solving, and the shape method by scaling afterwards.
    pub fn targets(self, method: Method, carrier: &Carrier) -> Targets {
        let land = carrier.plain.iter().sum::<f64>()
            * if method == Method::Paper { self.growth } else { 1.0 };
        Targets {
            areas: self.shares.iter().map(|share| share * land).collect(),
            counted: self.counted,
        }
    }

    /// What the nodes are multiplied by when they are shown.
    pub fn scale(&self, method: Method) -> f64 {
        if method == Method::Paper { 1.0 } else { self.growth.sqrt() }
    }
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

    /// A series of two steps on the same mesh, that morphs from one subject to another.
    pub fn of_bridge(&self, ends: [Subject; 2]) -> Result<Self> {
        let row = |Subject { dataset, time }: &Subject| -> Result<Vec<f64>> {
            let Shares { shares, growth, .. } = self.of_statistic(dataset)?.shares(*time);
            Ok(shares.iter().map(|share| share * growth).collect())
        };
        let dataset =
            self.dataset.with_steps([("", &row(&ends[0])?[..]), ("", &row(&ends[1])?[..])])?;
        Ok(Self { dataset, area: self.area.literal(), bridge: Some(ends), ..self.clone() })
    }

    pub fn shares(&self, time: f64) -> Shares {
        Shares::of(&self.dataset, self.dataset.series(), &self.area, time)
    }

    pub fn targets(&self, time: f64) -> Targets {
        self.shares(time).targets(self.settings.method, &self.carrier)
    }

    pub fn last_frame(&self) -> i64 {
        (self.dataset.series().steps() as i64 - 1) * i64::from(self.settings.frames_per_step)
    }

    pub fn time_of(&self, frame: i64) -> f64 {
        frame as f64 / f64::from(self.settings.frames_per_step)
    }

    /// The bytes that one stored frame takes.
    pub fn frame_bytes(&self) -> usize {
        size_of_val(self.carrier.mesh.rest()) + 128
    }
}
