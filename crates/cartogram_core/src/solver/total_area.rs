//! How the map's total area follows the total value.

use super::{Method, Settings, TotalArea};
use crate::base::{Error, Result, Setting};
use crate::dataset::{Dataset, Series};

/// The most of the paper's domain that the map may cover: the background needs some mass.
const FULLEST: f64 = 0.98;
/// The least that the map shrinks to, as a share of its plain area.
const SMALLEST: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct AreaRule {
    rule: TotalArea,
    method: Method,
    /// The fraction of the paper's square domain that the plain map covers.
    plain: f64,
    background_density: f64,
    /// The extremes of the total over the chosen interval.
    least: f64,
    most: f64,
}

impl AreaRule {
    pub fn new(dataset: &Dataset, settings: &Settings) -> Result<Self> {
        let series = dataset.series();
        let steps = match &settings.area_interval {
            Some((from, to)) => series.step_named(from)?..=series.step_named(to)?,
            None => 0..=series.steps() - 1,
        };
        if steps.is_empty() {
            return Err(Error::input(
                message![Setting::AreaInterval, " ends before it starts"],
                "Put the earlier step first.",
            ));
        }
        let totals: Vec<f64> = steps.map(|step| series.drawn_weight(step as f64)).collect();
        let least = totals.iter().copied().fold(f64::INFINITY, f64::min);
        let most = totals.iter().copied().fold(0.0, f64::max);
        let land = dataset.borders().area();
        let side = dataset.bounds().size().max_element() / settings.fit;
        let Settings { area: rule, method, background_density, .. } = *settings;
        Ok(Self { rule, method, plain: land / (side * side), background_density, least, most })
    }

    /// The area of all land at a time, over its plain area. The rule holds for the land that is drawn.
    pub fn growth_at(&self, series: &Series, time: f64) -> f64 {
        let total = series.drawn_weight(time);
        let paper = self.method == Method::Paper;
        let at_rest = if paper {
            1.0 / (self.plain + self.background_density * (1.0 - self.plain))
        } else {
            1.0
        };
        let growth = match self.rule {
            TotalArea::Constant => at_rest,
            TotalArea::Proportional => at_rest * total / self.most,
            // The paper's equation 4. The background's mass follows from the fraction.
            TotalArea::Range(min, max) => {
                let span = self.most - self.least;
                let along = if span > 0.0 { (total - self.least) / span } else { 1.0 };
                (min + (max - min) * along) / self.plain
            }
        };
        let largest = if paper { (FULLEST / self.plain).max(1.0) } else { f64::INFINITY };
        (growth * series.over_the_drawn(time)).clamp(SMALLEST, largest)
    }

    /// Whether the user asked for a total area, which is then held to the tolerance.
    pub fn is_binding(&self) -> bool {
        self.rule != TotalArea::Constant || self.background_density != 1.0
    }
}
