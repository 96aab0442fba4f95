//! Refines a mesh where a density will make the land large, so that its triangles end up about equal.

use std::sync::Arc;

use super::{Method, Shares};
use crate::mesh::Coverage;

/// Land is also refined as if this share of it were spread evenly, so that a desert bends smoothly.
const FOR_EMPTY_LAND: f64 = 0.1;
/// A triangle is bisected at most this often before its halves are weighed again, since all of its
/// mass may lie in one corner. So many rounds reach from a country to a town.
const LEVELS_PER_ROUND: f64 = 2.0;
const ROUNDS: usize = 8;

/// Refines until no triangle holds more than one in `count` parts of the land, on any of some dates.
/// A coverage that has no density stays as it is.
pub(super) async fn refined_by_mass(
    mut coverage: Arc<Coverage>,
    dates: &[Shares],
    count: f64,
) -> Arc<Coverage> {
    for _ in 0..if coverage.has_a_density() { ROUNDS } else { 0 } {
        let levels = levels_needed(&coverage, dates, count);
        if levels.iter().all(|&level| level == 0) {
            break;
        }
        coverage =
            Arc::new(Coverage::new(coverage.mesh.refined(&levels), &coverage.arrangement).await);
    }
    coverage
}

fn levels_needed(coverage: &Coverage, dates: &[Shares], count: f64) -> Vec<u8> {
    let mesh = &coverage.mesh;
    let mut masses = vec![0.0; mesh.triangles.len()];
    for shares in dates {
        let targets = shares.clone().targets(Method::Shape, coverage);
        for (mass, own) in
            masses.iter_mut().zip(coverage.land_targets(&targets.areas, targets.spread))
        {
            *mass = own.max(*mass);
        }
    }
    for (triangle, (mass, area)) in masses.iter_mut().zip(mesh.areas(mesh.rest())).enumerate() {
        *mass += FOR_EMPTY_LAND * area * coverage.land(triangle);
    }
    // Dates that differ much would otherwise multiply the triangles.
    let most = masses.iter().sum::<f64>() / count;
    masses
        .iter()
        .map(|mass| (mass / most).log2().ceil().clamp(0.0, LEVELS_PER_ROUND) as u8)
        .collect()
}
