//! What the regions should show at one moment: first as shares of the map, and then as areas.

use super::{AreaRule, Method};
use crate::arrangement::{Arrangement, Part, SpreadMoment};
use crate::dataset::Series;
use crate::mesh::Coverage;

/// Two logarithms of an area that differ by less than this differ only by rounding.
const SAME_AREA: f64 = 1e-13;

/// What the parts of an arrangement should show at one moment.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shares {
    /// They add up to 1.
    pub shares: Vec<f64>,
    /// The regions that the tolerance binds.
    pub counted: Vec<bool>,
    /// The map's area over that of the arranged land.
    pub growth: f64,
    /// How far the map is from the plain one, from 0 to 1.
    pub morphed: f64,
    /// Which of the density's layers spread the shares within the parts, if there is a density.
    pub density_time: f64,
}

impl Shares {
    /// Times from −1 to 0 are the morph from the plain map.
    pub fn of(arrangement: &Arrangement, series: &Series, area: &AreaRule, time: f64) -> Self {
        Self::with_density_at(arrangement, series, area, time, series.density_time(time))
    }

    /// The same for a series whose density may not be the arrangement's.
    pub fn with_density_at(
        arrangement: &Arrangement,
        series: &Series,
        area: &AreaRule,
        time: f64,
        density_time: f64,
    ) -> Self {
        let of_parcels = series.shares(time);
        let counted = series.counted(time);
        let era = series.era_at(time);
        let is_counted = |part: &Part| era.region_of(part.parcel).is_some_and(|one| counted[one]);
        let parts = &arrangement.parts;
        let share = |part: usize| {
            of_parcels[parts[part].parcel] * arrangement.share_in_its_parcel(part, density_time)
        };
        let shown = Self {
            shares: (0..parts.len()).map(share).collect(),
            counted: parts.iter().map(is_counted).collect(),
            growth: area.growth_at(series, time) * arrangement.shrinkage(),
            morphed: 1.0,
            density_time,
        };
        if time < 0.0 { shown.back_to_the_plain_map(arrangement, -time) } else { shown }
    }

    fn back_to_the_plain_map(mut self, arrangement: &Arrangement, along: f64) -> Self {
        for (share, plain) in self.shares.iter_mut().zip(arrangement.part_shares()) {
            *share = *share * (1.0 - along) + plain * along;
        }
        Self { growth: self.growth * (1.0 - along) + along, morphed: 1.0 - along, ..self }
    }

    /// Each area so far along the straight way to another, from 0 to 1. All of them count.
    pub fn toward(&self, other: &Self, along: f64) -> Self {
        let mixed = |from: f64, to: f64| from + (to - from) * along;
        let growth = mixed(self.growth, other.growth);
        let share =
            |(from, to): (&f64, &f64)| mixed(from * self.growth, to * other.growth) / growth;
        Self {
            shares: self.shares.iter().zip(&other.shares).map(share).collect(),
            counted: vec![true; self.shares.len()],
            growth,
            morphed: mixed(self.morphed, other.morphed),
            density_time: mixed(self.density_time, other.density_time)
                .min(self.density_time.max(other.density_time)),
        }
    }

    /// The paper's method grows the map by solving, and the shape method by scaling afterwards.
    pub fn targets(self, method: Method, coverage: &Coverage) -> Targets {
        let growth = if method == Method::Paper { self.growth } else { 1.0 };
        let land = coverage.land_area() * growth;
        Targets {
            areas: self.shares.iter().map(|share| share * land).collect(),
            counted: self.counted,
            spread: coverage
                .arrangement
                .spread
                .as_ref()
                .map(|spread| spread.moment(self.density_time, self.morphed)),
        }
    }

    /// What the nodes are multiplied by when they are shown.
    pub fn scale(&self, method: Method) -> f64 {
        if method == Method::Paper { 1.0 } else { self.growth.sqrt() }
    }
}

/// The area that each region should get, in mesh units.
#[derive(Clone, Debug)]
pub(crate) struct Targets {
    pub areas: Vec<f64>,
    pub counted: Vec<bool>,
    /// How those areas lie within the regions, unless that is evenly.
    pub spread: Option<SpreadMoment>,
}

impl Targets {
    fn distance_within_regions(&self, other: &Self) -> f64 {
        self.spread.zip(other.spread).map_or(0.0, |(own, other)| own.distance(other))
    }

    /// The largest logarithm of the ratio of a region's two areas, or of the usual ratio within the regions.
    pub fn distance(&self, other: &Self) -> f64 {
        let ratio = |(a, b): (&f64, &f64)| if a > b { a / b } else { b / a };
        let of_regions = self.areas.iter().zip(&other.areas).map(ratio).fold(1.0, f64::max).ln();
        of_regions.max(2.0 * self.distance_within_regions(other))
    }

    /// How far the regions' widths are from those of other targets, as a share of the root of the
    /// map's area. The eye goes by this, and hardly sees a speck that grows a hundredfold.
    pub fn visible_distance(&self, other: &Self) -> f64 {
        let pairs = self.areas.iter().zip(&other.areas);
        let squared: f64 = pairs.map(|(a, b)| (a.sqrt() - b.sqrt()).powi(2)).sum();
        (squared / self.areas.iter().sum::<f64>()).sqrt() + self.distance_within_regions(other)
    }

    /// Whether they differ only by the rounding of a change of scale.
    pub fn same_as(&self, other: &Self) -> bool {
        self.distance(other) < SAME_AREA
    }
}
