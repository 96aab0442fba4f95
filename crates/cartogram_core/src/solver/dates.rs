//! The dates that one mesh must suit, and which of them stand for the rest.

use super::{AreaRule, Settings, Shares, Strategy};
use crate::arrangement::Arrangement;
use crate::dataset::Dataset;
use crate::mesh::AreaChange;

/// Dates nearer than this, in squared Hellinger distance, need the same mesh.
const ALIKE: f64 = 0.01;

/// The dates of one statistic that a mesh must suit.
#[derive(Clone, Copy)]
pub(crate) struct Dates<'a> {
    pub dataset: &'a Dataset,
    /// One time, or else every step.
    pub only: Option<f64>,
}

impl Dates<'_> {
    fn times(self, settings: &Settings) -> Vec<f64> {
        match self.only {
            // The cumulative strategy reaches any time through all those before it.
            Some(time) if settings.strategy() != Strategy::Cumulative => vec![time],
            _ => (0..self.dataset.series().steps()).map(|step| step as f64).collect(),
        }
    }
}

/// One time of one statistic that a mesh must suit.
#[derive(Clone, Copy)]
pub(super) struct MeshedDate<'a> {
    dataset: &'a Dataset,
    area: &'a AreaRule,
    time: f64,
}

impl MeshedDate<'_> {
    pub fn shares(&self, arrangement: &Arrangement) -> Shares {
        Shares::of(arrangement, self.dataset.series(), self.area, self.time)
    }

    /// The map's area over its plain area.
    pub fn growth(&self) -> f64 {
        self.area.growth_at(self.dataset.series(), self.time)
    }

    /// A date on which most regions are slivers would make the mesh fine everywhere, for little.
    pub fn is_typical(&self) -> bool {
        let series = self.dataset.series();
        let counted = series.counted(self.time).into_iter().filter(|counted| *counted).count();
        2 * counted > series.era_at(self.time).territories().count()
    }
}

pub(super) fn every_date<'a>(
    statistics: &[Dates<'a>],
    rules: &'a [AreaRule],
    settings: &Settings,
) -> Vec<MeshedDate<'a>> {
    let mut dates = Vec::new();
    for (statistic, area) in statistics.iter().zip(rules) {
        let dataset = statistic.dataset;
        dates.extend(statistic.times(settings).into_iter().map(|time| MeshedDate {
            dataset,
            area,
            time,
        }));
    }
    dates
}

/// What becomes of each region over some dates.
pub(super) fn area_changes(arrangement: &Arrangement, dates: &[MeshedDate]) -> Vec<AreaChange> {
    let plain = arrangement.part_shares();
    let mut changes = vec![AreaChange { growth: 1.0, withering: 0.0 }; plain.len()];
    for date in dates {
        for (region, share) in date.shares(arrangement).shares.into_iter().enumerate() {
            let change = &mut changes[region];
            change.growth = change.growth.max(share / plain[region]);
            change.withering += (plain[region] / share).ln().max(0.0) / dates.len() as f64;
        }
    }
    changes
}

/// The first date, and then each date that is farthest from those chosen, while any is far.
pub(super) fn most_different(
    arrangement: &Arrangement,
    dates: &[MeshedDate],
    most: usize,
) -> Vec<Shares> {
    let mut chosen = vec![dates[0].shares(arrangement)];
    let mut distances = vec![f64::INFINITY; dates.len()];
    while chosen.len() < most.min(dates.len()) {
        let newest = &chosen[chosen.len() - 1];
        for (distance, date) in distances.iter_mut().zip(dates) {
            *distance =
                distance.min(hellinger_distance(arrangement, newest, &date.shares(arrangement)));
        }
        match distances.iter().zip(dates).max_by(|a, b| a.0.total_cmp(b.0)) {
            Some((&distance, date)) if distance > ALIKE => chosen.push(date.shares(arrangement)),
            _ => break,
        }
    }
    chosen
}

/// Squared. It compares the regions' widths rather than their areas, as the eye does.
fn hellinger_distance(arrangement: &Arrangement, a: &Shares, b: &Shares) -> f64 {
    let within = arrangement.spread.as_ref().map_or(0.0, |spread| {
        spread.moment(a.density_time, 1.0).distance(spread.moment(b.density_time, 1.0))
    });
    let between: f64 =
        a.shares.iter().zip(&b.shares).map(|(a, b)| (a.sqrt() - b.sqrt()).powi(2)).sum();
    between + within * within
}
