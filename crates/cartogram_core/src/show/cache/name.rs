//! Names a baked file by a hash of everything that its frames depend on.

use bytemuck::cast_slice;

use crate::base::geometry::Ring;
use crate::dataset::Dataset;
use crate::show::{Storyboard, Track};
use crate::solver::{Seams, Settings, Within};

/// The hexadecimal digits of the hash that make the name.
const LENGTH: usize = 32;
/// Coordinates are rounded to this many cells across the map: 2.4 m on a map of the world.
const CELLS: f64 = (1 << 24) as f64;

/// How the numbers that come from a projection go into the name.
#[derive(Clone, Copy)]
pub(super) enum Precision {
    /// Bit for bit, as in version 1.
    Exact,
    /// So that the name outlives a change in the last digits of a projection.
    Rounded,
}

pub(super) fn stem(storyboard: &Storyboard, settings: &Settings, precision: Precision) -> String {
    let mut name = NameHasher { hasher: blake3::Hasher::new(), precision };
    name.add_shapes(storyboard.dataset(0));
    for track in &storyboard.tracks {
        name.add_track(track);
    }
    name.add_settings(settings);
    name.add_arrangement(settings, storyboard.dataset(0));
    name.hasher.finalize().to_hex()[..LENGTH].to_owned()
}

struct NameHasher {
    hasher: blake3::Hasher,
    precision: Precision,
}

impl NameHasher {
    /// With its length, so that no two lists of parts give the same bytes.
    fn add(&mut self, part: &[u8]) {
        self.hasher.update(&(part.len() as u64).to_le_bytes()).update(part);
    }

    fn add_shapes(&mut self, dataset: &Dataset) {
        let bounds = dataset.bounds();
        let cell = bounds.size().max_element() / CELLS;
        for parcel in 0..dataset.borders().parcels.len() {
            self.add(&[]);
            for ring in dataset.borders().polygons(parcel).flatten() {
                let rounded = || {
                    ring.iter().map(|point| ((point - bounds.min) / cell).round()).collect::<Ring>()
                };
                match self.precision {
                    Precision::Exact => self.add(cast_slice(ring)),
                    Precision::Rounded => self.add(cast_slice(&rounded())),
                }
            }
        }
    }

    fn add_track(&mut self, track: &Track) {
        match track {
            Track::Statistic(dataset) => {
                for step in 0..dataset.series().steps() {
                    self.add_values(dataset, step as f64);
                }
            }
            Track::Morph(ends) => {
                for end in ends.iter() {
                    self.add_values(&end.dataset, end.time);
                }
            }
        }
    }

    fn add_values(&mut self, dataset: &Dataset, time: f64) {
        let series = dataset.series();
        self.add(&time.to_le_bytes());
        self.add(series.label(time).as_bytes());
        match self.precision {
            Precision::Exact => self.add(cast_slice(&series.parcel_weights(time))),
            // The stand-in for a zero or a gap follows its region's area, and so the projection.
            Precision::Rounded => {
                let values =
                    (0..dataset.regions().len()).map(|region| series.value(time.floor(), region));
                let values: Vec<f64> = values.map(|value| value.unwrap_or(-1.0)).collect();
                self.add(cast_slice(&values));
            }
        }
        self.add(cast_slice(&series.counted(time)));
        if !series.borders.are_fixed() {
            let holders = series.era_at(time).holders.iter();
            let regions: Vec<u32> =
                holders.map(|one| one.map_or(u32::MAX, |one| one.region)).collect();
            self.add(cast_slice(&regions));
        }
    }

    /// They are listed one by one, so that a setting added later leaves earlier names as they are.
    fn add_settings(&mut self, settings: &Settings) {
        let Settings { method, area, area_interval, tolerance, max_iterations, .. } = settings;
        let strategy = settings.strategy();
        let grid = settings.grid();
        let first = format!(
            "{method:?} {strategy:?} {area} {area_interval:?} {tolerance} {max_iterations} {grid}"
        );
        self.add(first.as_bytes());
        let Settings { background_density, fit, frames_per_step, memory_budget, .. } = settings;
        self.add(
            format!("{background_density} {fit} {frames_per_step} {memory_budget}").as_bytes(),
        );
    }

    /// It adds nothing for a map that is solved as it came.
    fn add_arrangement(&mut self, settings: &Settings, dataset: &Dataset) {
        if settings.seams_for(dataset) == Seams::Auto {
            let Settings { add_seams, forbid_seams, hinges, .. } = settings;
            self.add(format!("seams {add_seams:?} {forbid_seams:?} {hinges:?}").as_bytes());
        }
        if let Some(density) = &dataset.series().density {
            self.add(density.hash.as_bytes());
        } else if settings.within_for(dataset) == Within::Parts {
            self.add(b"within parts");
        }
        if settings.narrows_the_sea() {
            self.add(b"narrow sea");
        }
    }
}
