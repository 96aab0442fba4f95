//! Gathers any number of samples into bins far finer than the smoothing, and adds them up by feature.

use glam::I64Vec2;
use rustc_hash::FxHashMap;

use crate::base::geometry::{Bounds, DVec2, Polygon};
use crate::geo::SortedPoints;
use crate::input::Map;

/// A point, or a piece of a grid's cell, on the plane.
#[derive(Clone, Copy)]
pub(super) struct PlacedSample {
    pub place: DVec2,
    pub amount: f64,
    /// The area that it stands for. A point has none.
    pub ground: f64,
}

/// What lies on one feature.
#[derive(Clone, Copy, Default)]
pub(super) struct FeatureSum {
    pub on_land: f64,
    pub off_the_coast: f64,
    /// The area of the samples there.
    pub ground: f64,
}

impl FeatureSum {
    pub fn within_reach(&self) -> f64 {
        self.on_land + self.off_the_coast
    }
}

/// All samples of one date.
pub(super) struct GatheredLayer {
    /// Empty if it has no date.
    pub label: String,
    pub moment: Option<f64>,
    /// Each bin's centre of mass, and its amount.
    pub amounts: Vec<(DVec2, f64)>,
    /// One for each of the map's features, if those are wanted.
    pub sums: Vec<FeatureSum>,
    /// The amount of all samples, whether or not they are on the map.
    pub total: f64,
    /// That of those in the sums.
    pub within_reach: f64,
}

pub(super) struct Gatherer<'a> {
    polygons: Vec<&'a Polygon>,
    feature_of_polygon: Vec<usize>,
    /// Nothing beyond this box can belong to the land.
    bounds: Bounds,
    bin: f64,
    reach: f64,
    /// Each bin's moment and amount.
    bins: FxHashMap<I64Vec2, (DVec2, f64)>,
    sums: Vec<FeatureSum>,
    total: f64,
}

impl<'a> Gatherer<'a> {
    /// `bin` is the side of one. A sample within `reach` of the land belongs to it.
    pub fn new(map: &'a Map, bin: f64, reach: f64, wants_sums: bool) -> Self {
        let features = map.features.iter().enumerate().filter(|_| wants_sums);
        let (feature_of_polygon, polygons) = features
            .flat_map(|(index, feature)| feature.polygons.iter().map(move |one| (index, one)))
            .unzip();
        Self {
            polygons,
            feature_of_polygon,
            bounds: map.bounds().grown(reach),
            bin,
            reach,
            bins: FxHashMap::default(),
            sums: vec![FeatureSum::default(); if wants_sums { map.features.len() } else { 0 }],
            total: 0.0,
        }
    }

    pub fn add(&mut self, samples: &[PlacedSample]) {
        for sample in samples.iter().filter(|sample| sample.amount > 0.0) {
            self.total += sample.amount;
            if self.bounds.contains(sample.place) {
                let (moment, amount) =
                    self.bins.entry((sample.place / self.bin).as_i64vec2()).or_default();
                *moment += sample.place * sample.amount;
                *amount += sample.amount;
            }
        }
        if !self.sums.is_empty() {
            self.add_to_the_sums(samples);
        }
    }

    fn add_to_the_sums(&mut self, samples: &[PlacedSample]) {
        let places: Vec<DVec2> = samples.iter().map(|sample| sample.place).collect();
        let owners = SortedPoints::new(&places).nearest_among(&self.polygons, self.reach);
        for (sample, owner) in samples.iter().zip(owners) {
            let Some(owner) = owner else { continue };
            let sum = &mut self.sums[self.feature_of_polygon[owner.polygon as usize]];
            let amount =
                if owner.distance == 0.0 { &mut sum.on_land } else { &mut sum.off_the_coast };
            *amount += sample.amount;
            sum.ground += sample.ground;
        }
    }

    pub fn finish(self, label: &str) -> GatheredLayer {
        let mut bins = Vec::from_iter(self.bins);
        bins.sort_unstable_by_key(|(bin, _)| bin.to_array());
        GatheredLayer {
            label: label.to_owned(),
            moment: None,
            amounts: bins
                .into_iter()
                .map(|(_, (moment, amount))| (moment / amount, amount))
                .collect(),
            within_reach: self.sums.iter().map(FeatureSum::within_reach).sum(),
            sums: self.sums,
            total: self.total,
        }
    }
}
