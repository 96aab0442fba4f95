//! Who holds which land at a time, and how much each piece of it weighs.

use std::sync::Arc;

use super::Series;
use crate::dataset::Era;

impl Series {
    /// Whether a region exists at a time. Between two steps, the borders are those of the nearer.
    pub fn exists(&self, time: f64, region: usize) -> bool {
        self.era_at(time).territory_of(region).is_some()
    }

    pub(crate) fn era(&self, step: usize) -> &Era {
        &self.borders.eras[self.eras[step]]
    }

    pub(crate) fn era_index(&self, step: usize) -> usize {
        self.eras[step]
    }

    /// The index among this series' eras of the one that another series has at a time.
    pub(crate) fn era_like(&self, other: &Self, time: f64) -> usize {
        let step = other.nearest_step(time);
        if Arc::ptr_eq(&self.borders, &other.borders) {
            return other.eras[step];
        }
        self.borders.era_of(&other.labels[step], other.moment(step))
    }

    /// That of the nearer step.
    pub(crate) fn era_at(&self, time: f64) -> &Era {
        self.era(self.nearest_step(time))
    }

    /// Whether a region holds other land after a time than before it.
    pub(super) fn is_changing(&self, time: f64, region: usize) -> bool {
        let (before, after, _) = self.around(time);
        self.eras[before] != self.eras[after]
            && self.era(before).territory_of(region) != self.era(after).territory_of(region)
    }

    /// How far a time lies among the density's layers.
    pub(crate) fn density_time(&self, time: f64) -> f64 {
        let (before, after, along) = self.around(time);
        let [from, to] = [before, after].map(|step| self.density_times[step]);
        (from + (to - from) * along).min(from.max(to))
    }

    /// The time in this series' density of the date that another series has at a time.
    pub(crate) fn density_time_like(&self, other: &Self, time: f64) -> f64 {
        match (&self.density, &other.density) {
            (Some(own), Some(theirs)) if own.hash == theirs.hash => other.density_time(time),
            (Some(own), _) => own.time_at(other.moment(other.nearest_step(time))),
            (None, _) => 0.0,
        }
    }

    /// Each parcel's share of the land at a time.
    pub(crate) fn shares(&self, time: f64) -> Vec<f64> {
        let weights = self.parcel_weights(time);
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    /// What sizes a region at a time: its value, or the stand-in for it.
    pub(crate) fn weight(&self, time: f64, region: usize) -> f64 {
        let parcels = self.borders.parcels_of(region, self.era_at(time)).iter();
        parcels.fold(0.0, |sum, &parcel| sum + self.parcel_weight(time, parcel))
    }

    fn parcel_weight(&self, time: f64, parcel: usize) -> f64 {
        let (before, after, along) = self.around(time);
        let parcels = self.borders.parcels.len();
        let [a, b] = [before, after].map(|step| self.weights[step * parcels + parcel]);
        a + (b - a) * along
    }

    pub(crate) fn parcel_weights(&self, time: f64) -> Vec<f64> {
        (0..self.borders.parcels.len()).map(|parcel| self.parcel_weight(time, parcel)).collect()
    }

    /// The weight of all the land that is drawn. Land that appears or goes counts in part.
    pub(crate) fn drawn_weight(&self, time: f64) -> f64 {
        let all: f64 = self.parcel_weights(time).iter().sum();
        if self.borders.are_fixed() {
            return all;
        }
        let (before, after, along) = self.around(time);
        let [a, b] = [before, after].map(|step| {
            let unheld = (0..self.borders.parcels.len())
                .filter(|&one| self.era(step).region_of(one).is_none());
            unheld.fold(0.0, |sum, parcel| sum + self.parcel_weight(step as f64, parcel))
        });
        all - (a + (b - a) * along)
    }

    /// The weight of all land over that of the land that is drawn.
    pub(crate) fn over_the_drawn(&self, time: f64) -> f64 {
        if self.borders.are_fixed() {
            return 1.0;
        }
        self.parcel_weights(time).iter().sum::<f64>() / self.drawn_weight(time)
    }
}
