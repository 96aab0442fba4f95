//! Random histories of splits, mergers and transfers, against the cells that they are made of.

use std::collections::BTreeMap;

use cartogram_core::{Dataset, Frame, Settings};
use serde_json::{Value, json};

use crate::maps::{self, Partition, Point, dated};
use crate::pictures::still;
use crate::timeline::solved;

/// A grid of cells whose owners split, merge and trade land at random, year after year.
struct History {
    columns: usize,
    cells: Vec<Vec<Point>>,
    /// For each year, each cell's owner.
    owners: Vec<Vec<usize>>,
    /// For each year, each owner's value.
    values: Vec<BTreeMap<usize, f64>>,
}

impl History {
    fn random(seed: u64, years: usize) -> Self {
        let (columns, rows) = (10, 8);
        let ring_of = |cell: &Value| {
            serde_json::from_value(cell["geometry"]["coordinates"][0][0].clone()).unwrap()
        };
        let cells = Partition::new(columns, rows, seed).features().iter().map(ring_of).collect();
        let mut history = Self { columns, cells, owners: Vec::new(), values: Vec::new() };
        let mut random = fastrand::Rng::with_seed(seed);
        let mut owners: Vec<usize> =
            (0..columns * rows).map(|cell| cell % columns / 2 + cell / columns / 2 * 5).collect();
        let mut people: Vec<f64> = owners.iter().map(|_| 10f64.powf(2.0 + random.f64())).collect();
        let mut next_owner = 100;
        for _ in 0..years {
            let mut values = BTreeMap::new();
            for (owner, people) in owners.iter().zip(&mut people) {
                *people = (*people * (0.95 + 0.15 * random.f64())).round();
                *values.entry(*owner).or_default() += *people;
            }
            history.values.push(values);
            history.owners.push(owners.clone());
            for _ in 0..6 {
                history.change(&mut owners, &mut next_owner, &mut random);
            }
        }
        history
    }

    fn change(&self, owners: &mut [usize], next_owner: &mut usize, random: &mut fastrand::Rng) {
        let cell = random.usize(self.columns..owners.len());
        let beside = if !cell.is_multiple_of(self.columns) && random.bool() {
            cell - 1
        } else {
            cell - self.columns
        };
        let (own, other) = (owners[cell], owners[beside]);
        match random.u8(..4) {
            0 => owners.iter_mut().filter(|owner| **owner == own).for_each(|owner| *owner = other),
            1 => {
                owners[cell..]
                    .iter_mut()
                    .filter(|owner| **owner == own)
                    .for_each(|owner| *owner = *next_owner);
                *next_owner += 1;
            }
            _ => owners[cell] = other,
        }
    }

    fn cells_of(&self, owner: usize, year: usize) -> Vec<usize> {
        (0..self.cells.len()).filter(|&cell| self.owners[year][cell] == owner).collect()
    }

    /// One for each shape that an owner has had. Each is drawn anew, with its points out by up to `error`.
    fn features(&self, error: f64) -> Vec<Value> {
        let mut features = Vec::new();
        for (year, values) in self.values.iter().enumerate() {
            for &owner in values.keys() {
                let cells = self.cells_of(owner, year);
                if year > 0 && self.cells_of(owner, year - 1) == cells {
                    continue;
                }
                let last = (year..self.owners.len())
                    .take_while(|&later| self.cells_of(owner, later) == cells)
                    .last();
                let version = features.len() as f64;
                let redrawn = |&[x, y]: &Point| {
                    [x + error * (y + version).sin(), y + error * (x + 2.0 * version).sin()]
                };
                let polygons: Vec<[Vec<Point>; 1]> = cells
                    .iter()
                    .map(|&cell| [self.cells[cell].iter().map(redrawn).collect()])
                    .collect();
                let (first, last) =
                    (format!("{}-03-01", 1900 + year), format!("{}-02-28", 1901 + last.unwrap()));
                features.push(dated(&format!("r{owner}"), &first, &last, json!(polygons)));
            }
        }
        features
    }

    fn table(&self) -> String {
        let mut table = String::from("name,year,value\n");
        for (values, year) in self.values.iter().zip(1900..) {
            table.extend(values.iter().map(|(owner, value)| format!("r{owner},{year},{value}\n")));
        }
        table
    }

    fn middle_of(&self, cell: usize) -> Point {
        let ring = &self.cells[cell];
        [0, 1].map(|axis| ring.iter().map(|point| point[axis]).sum::<f64>() / ring.len() as f64)
    }

    fn assert_shown_by(&self, frame: &Frame, year: usize) {
        let regions = frame.dataset().regions();
        let areas: Vec<f64> =
            (0..regions.len()).map(|region| maps::area(&frame.rings(region))).collect();
        let per_area = self.values[year].values().sum::<f64>() / areas.iter().sum::<f64>();
        for (region, area) in regions.iter().zip(&areas) {
            let value = self.values[year].get(&region.key()[1..].parse().unwrap()).unwrap_or(&0.0);
            assert!(
                (area * per_area - value).abs() <= 0.01 * value,
                "{} in year {year}",
                region.key()
            );
        }
        for (cell, owner) in self.owners[year].iter().enumerate() {
            let point = frame.map_point(self.middle_of(cell));
            let region = frame.region_at(point).unwrap();
            assert_eq!(regions[region].key(), format!("r{owner}"));
            assert!(maps::holds(&frame.rings(region), point));
        }
    }
}

#[test]
fn random_histories_are_true_at_every_step_and_move_without_a_jump_or_a_fold() {
    const YEARS: usize = 40;
    const INSTANTS: usize = 20;
    for seed in 0..3 {
        let history = History::random(seed, YEARS);
        let features = history.features(0.0);
        assert!(features.len() > 200, "{} shapes", features.len());
        let timeline =
            solved(&maps::dataset(features, &history.table()), &Settings::default(), 0.0);
        let places = |frame: &Frame| -> Vec<Point> {
            (0..history.cells.len()).map(|cell| frame.map_point(history.middle_of(cell))).collect()
        };
        let distance = |(a, b): (&Point, &Point)| (a[0] - b[0]).hypot(a[1] - b[1]);
        for year in 0..YEARS - 1 {
            let time = |instant: usize| year as f64 + instant as f64 / INSTANTS as f64;
            let frames: Vec<Frame> =
                (0..=INSTANTS).map(|at| timeline.sample(time(at)).unwrap()).collect();
            history.assert_shown_by(&frames[0], year);
            assert!(frames.iter().all(|frame| frame.is_unfolded() && frame.max_error() < 0.01));
            let farthest = |pair: &[Frame]| {
                places(&pair[0]).iter().zip(&places(&pair[1])).map(distance).fold(0.0, f64::max)
            };
            let mut moves: Vec<f64> = frames.windows(2).map(farthest).collect();
            moves.sort_by(f64::total_cmp);
            // 50 is half a thousandth of the map's width.
            assert!(
                moves[INSTANTS - 1] < 4.0 * moves[INSTANTS / 2] + 50.0,
                "seed {seed}, year {year}: {moves:?}"
            );
        }
    }
}

#[test]
fn slivers_between_versions_of_a_border_are_cleaned_and_not_solved() {
    let parcels = |dataset: &Dataset| {
        let line = dataset.summary().iter().find(|line| line.starts_with("borders:")).unwrap();
        line.rsplit(' ').nth(1).unwrap().parse::<usize>().unwrap()
    };
    for seed in 3..6 {
        let history = History::random(seed, 8);
        let [exact, redrawn] =
            [0.0, 15.0].map(|error| maps::dataset(history.features(error), &history.table()));
        assert_eq!(parcels(&redrawn), parcels(&exact));
        history.assert_shown_by(&still(&redrawn, 5.0), 5);
    }
}
