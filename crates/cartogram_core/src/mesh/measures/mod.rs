//! The paper's measures of a cartogram's quality.

pub(crate) mod shape;
mod topology;

use rayon::prelude::*;

use crate::base::geometry::{DVec2, Ring, area_and_centroid};

/// The paper's measures of geographic distortion. All are 0 for an undistorted map.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Distortion {
    /// The share of all pairs of neighbours that are so on only one of the two maps.
    pub topology: f64,
    /// The mean, over regions with a positive value, of the symmetric difference over the union
    /// of the two outlines, at equal area and the best translation.
    pub mean_shape: f64,
    /// The largest of the same.
    pub max_shape: f64,
    /// The mean angle through which the line between two regions' centroids has turned, over π.
    pub position: f64,
}

impl Distortion {
    /// Each region is a list of rings: outer ones anticlockwise, and holes clockwise.
    pub(crate) fn between(plain: &[Vec<Ring>], deformed: &[Vec<Ring>], counted: &[bool]) -> Self {
        let measured = (0..plain.len()).into_par_iter().filter(|&region| counted[region]);
        let shapes: Vec<f64> =
            measured.map(|r| shape::distortion(&plain[r], &deformed[r], shape::FINE)).collect();
        Self {
            topology: topology::distortion(plain, deformed),
            mean_shape: shapes.iter().sum::<f64>() / shapes.len().max(1) as f64,
            max_shape: shapes.iter().copied().fold(0.0, f64::max),
            position: position(plain, deformed),
        }
    }
}

/// The cartographic error |o − w| / max(o, w).
pub(crate) fn relative_error(actual: f64, wanted: f64) -> f64 {
    (actual - wanted).abs() / actual.max(wanted)
}

/// Each counted region's error, against its weight's share of the area of all counted regions.
pub(crate) fn area_errors(
    areas: &[f64],
    weights: &[f64],
    counted: &[bool],
) -> impl Iterator<Item = Option<f64>> {
    let area_per_weight = counted_sum(areas, counted) / counted_sum(weights, counted);
    let regions = areas.iter().zip(weights).zip(counted);
    regions.map(move |((&area, weight), counted)| {
        counted.then(|| relative_error(area, weight * area_per_weight))
    })
}

fn counted_sum(numbers: &[f64], counted: &[bool]) -> f64 {
    numbers.iter().zip(counted).filter(|(_, counted)| **counted).map(|(number, _)| number).sum()
}

fn position(plain: &[Vec<Ring>], deformed: &[Vec<Ring>]) -> f64 {
    let before = centroids(plain);
    let after = centroids(deformed);
    let count = plain.len();
    let turn = |a: usize, b: usize| angle_between(before[a] - before[b], after[a] - after[b]);
    // Collected first, so that the sum does not depend on the threads.
    let sums: Vec<f64> =
        (0..count).into_par_iter().map(|a| (0..a).map(|b| turn(a, b)).sum()).collect();
    2.0 * sums.iter().sum::<f64>() / (std::f64::consts::PI * (count * (count - 1).max(1)) as f64)
}

fn centroids(regions: &[Vec<Ring>]) -> Vec<DVec2> {
    regions.iter().map(|rings| area_and_centroid(rings).1).collect()
}

/// From 0 to π.
fn angle_between(a: DVec2, b: DVec2) -> f64 {
    a.perp_dot(b).abs().atan2(a.dot(b))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rectangle(left: f64, bottom: f64, width: f64, height: f64) -> Vec<Ring> {
        let corners = [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]];
        vec![corners.map(|corner| DVec2::from(corner) + DVec2::new(left, bottom)).to_vec()]
    }

    #[test]
    fn the_measures_match_their_closed_forms() {
        let plain = [rectangle(0.0, 0.0, 1.0, 1.0), rectangle(1.0, 0.0, 1.0, 1.0)];
        // One square is only moved and scaled. The other becomes 4 by 1, a quarter turn round it.
        let deformed = [rectangle(-1.5, -1.5, 3.0, 3.0), rectangle(-2.0, 5.0, 4.0, 1.0)];
        let found = Distortion::between(&plain, &deformed, &[true; 2]);
        // At area 1 that is 2 by ½, which shares ½ with the square, of a union of 3/2.
        assert!(
            (found.max_shape - 2.0 / 3.0).abs() < 0.01
                && (found.mean_shape - 1.0 / 3.0).abs() < 0.01
        );
        assert_eq!((found.position, found.topology), (0.5, 1.0));
    }
}
