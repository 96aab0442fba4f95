//! How evenly a series moves, by the centroids of the regions' own outlines.

use cartogram_core::{Dataset, Frame, Settings, Solver};

use crate::maps::{self, Partition};

const FRAMES_PER_STEP: usize = 10;

/// By the shoelace formula.
pub fn centroid(frame: &Frame, region: usize) -> [f64; 2] {
    let rings = frame.rings(region);
    let origin = rings[0][0];
    let mut moment = [0.0; 2];
    for ring in &rings {
        for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let [a, b] = [a, b].map(|point| [point[0] - origin[0], point[1] - origin[1]]);
            let cross = a[0] * b[1] - a[1] * b[0];
            moment = [0, 1].map(|axis| moment[axis] + (a[axis] + b[axis]) * cross);
        }
    }
    [0, 1].map(|axis| origin[axis] + moment[axis] / (6.0 * maps::area(&rings)))
}

/// The root mean square travel of the centroids, by area, over the map's width.
fn travel(from: &Frame, to: &Frame) -> f64 {
    let areas = to.areas();
    let of_region = |(region, area): (usize, &f64)| {
        let [a, b] = [from, to].map(|frame| centroid(frame, region));
        area * ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2))
    };
    let [min, max] = to.bounds();
    (areas.iter().enumerate().map(of_region).sum::<f64>() / areas.iter().sum::<f64>()).sqrt()
        / (max[0] - min[0])
}

/// No frame may move five times as far as its step's median one, beyond a two-thousandth of the width.
#[track_caller]
pub fn assert_even_with(dataset: &Dataset, settings: &Settings) {
    let mut frames = Vec::new();
    let keep = |_, frame: Frame| {
        assert!(frame.is_unfolded() && frame.max_error() < 0.01, "at {}", frame.time());
        frames.push(frame);
        Ok(())
    };
    Solver::new(dataset, settings).unwrap().for_each_frame(keep).unwrap();
    let moves: Vec<f64> = frames.array_windows().map(|[from, to]| travel(from, to)).collect();
    assert_eq!(moves.len(), (dataset.series().steps() - 1) * FRAMES_PER_STEP);
    for (step, moves) in moves.chunks(FRAMES_PER_STEP).enumerate() {
        let mut sorted = moves.to_vec();
        sorted.sort_by(f64::total_cmp);
        assert!(sorted[9] < 5.0 * sorted[4].midpoint(sorted[5]) + 5e-4, "step {step}: {moves:.4?}");
    }
}

#[track_caller]
fn assert_even(dataset: &Dataset) {
    assert_even_with(dataset, &Settings::default());
}

#[test]
fn values_that_drift_over_four_orders_of_magnitude_move_evenly() {
    for seed in 0..3 {
        let map = Partition::new(5, 4, seed);
        let mut random = fastrand::Rng::with_seed(seed);
        let drift = |values: &Vec<f64>| {
            Some(values.iter().map(|value| value * (2.0 * random.f64() - 1.0).exp()).collect())
        };
        let steps: Vec<Vec<f64>> =
            std::iter::successors(Some(map.values(4.0)), drift).take(16).collect();
        assert_even(&map.dataset(&steps));
    }
}

#[test]
fn a_region_that_vanishes_and_comes_back_does_not_jerk_its_neighbours() {
    let map = Partition::new(4, 3, 1);
    let mut steps = vec![map.values(1.0); 4];
    steps[1][5] = 0.0;
    steps[3][6] = 0.0;
    assert_even(&map.dataset(&steps));
}

/// The shares then make half of their change in the first frame.
#[test]
fn a_total_that_grows_tenfold_in_a_step_moves_evenly() {
    for seed in 0..12 {
        let map = Partition::new(4 + seed as usize / 6, 3, seed);
        for first in [0, 3 * seed + 3] {
            let step = |step: u64| {
                let values = Partition { seed: first + step, ..map }.values(0.7);
                values.iter().map(|value| value * 10f64.powi(step as i32)).collect()
            };
            assert_even(&map.dataset(&[step(0), step(1), step(2)]));
        }
    }
}
