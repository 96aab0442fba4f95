//! Shares a parcel's value between its separate polygons, by where its people live.
//!
//! Each polygon that matters gets a density of its own. An islet takes that of the land beside it,
//! and all other islets of a parcel share one, so that a map has few more parts than parcels.

use super::Land;
use crate::base::geometry::{DVec2, nearest_on_ring};
use crate::dataset::{Census, CensusSource, relative_densities};

/// A polygon matters if it has this share of the map's land or of its people. That is a square of
/// about eight pixels a side at 1080p.
const SHARE_THAT_MATTERS: f64 = 1.5e-4;
/// An islet is beside a polygon if their boxes are nearer than this share of the root of its area.
const BESIDE: f64 = 0.15;
/// An island is inshore if it has less than the first share of a polygon's area, and the water between
/// them is narrower than the second share of the root of its own. Long Island is, and Java is not.
const LARGEST_INSHORE: f64 = 0.04;
const CHANNEL: f64 = 0.3;
/// Outlying islets with less than this share of the map's land are too few to be a part.
const LEAST_OUTLYING_SHARE: f64 = 3e-5;

/// Polygons of one parcel that get one density.
#[derive(Default)]
struct Cluster {
    polygons: Vec<usize>,
    area: f64,
    census: Census,
}

impl Cluster {
    fn add(&mut self, polygon: usize, land: &Land, census: &[Census]) {
        self.polygons.push(polygon);
        self.area += land.polygons[polygon].area;
        self.census.add(census[polygon]);
    }
}

/// Each polygon's value for each unit of area, over its parcel's. `census` has one for each polygon.
pub(crate) fn densities_by_people(land: &Land, census: &[Census]) -> Vec<f64> {
    let all_people: f64 = census.iter().map(|census| census.people).sum();
    let mut densities = vec![1.0; land.polygons.len()];
    for parcel in 0..land.parcel_count() {
        let clusters = clusters_of(parcel, land, census, all_people);
        if clusters.len() > 1 {
            set_densities(&clusters, &mut densities);
        }
    }
    densities
}

fn set_densities(clusters: &[Cluster], densities: &mut [f64]) {
    let lands: Vec<(f64, Census)> =
        clusters.iter().map(|cluster| (cluster.area, cluster.census)).collect();
    for (cluster, density) in clusters.iter().zip(relative_densities(&lands, CensusSource::Towns)) {
        for &polygon in &cluster.polygons {
            densities[polygon] = density;
        }
    }
}

fn clusters_of(parcel: usize, land: &Land, census: &[Census], all_people: f64) -> Vec<Cluster> {
    let largest = land.largest(land.of_parcel(parcel));
    let has_people = |polygon: usize| census[polygon].people > SHARE_THAT_MATTERS * all_people;
    let is_large = |polygon: usize| land.polygons[polygon].area > SHARE_THAT_MATTERS * land.area;
    let leads_a_cluster = |&polygon: &usize| {
        Some(polygon) == largest
            || has_people(polygon)
            || (is_large(polygon) && census[polygon].towns > 0)
    };
    let (mut important, others): (Vec<usize>, Vec<usize>) =
        land.of_parcel(parcel).partition(leads_a_cluster);
    important.sort_by(|&a, &b| land.polygons[b].area.total_cmp(&land.polygons[a].area));

    let mut leaders: Vec<usize> = Vec::new();
    let mut clusters: Vec<Cluster> = Vec::new();
    for polygon in important {
        let host = leaders.iter().position(|&leader| is_inshore(polygon, leader, land));
        if host.is_none() {
            leaders.push(polygon);
            clusters.push(Cluster::default());
        }
        clusters[host.unwrap_or(leaders.len() - 1)].add(polygon, land, census);
    }
    let mut outlying = Cluster::default();
    for polygon in others {
        let (nearest, remoteness) = nearest_leader(polygon, &leaders, land);
        if remoteness < BESIDE && !is_large(polygon) {
            clusters[nearest].add(polygon, land, census);
        } else {
            outlying.add(polygon, land, census);
        }
    }
    if outlying.area > LEAST_OUTLYING_SHARE * land.area {
        clusters.push(outlying);
        return clusters;
    }
    for polygon in outlying.polygons {
        clusters[nearest_leader(polygon, &leaders, land).0].add(polygon, land, census);
    }
    clusters
}

/// Whether a polygon lies so close to a far larger one that it could not swell without bending its coast.
fn is_inshore(polygon: usize, host: usize, land: &Land) -> bool {
    let own = &land.polygons[polygon];
    let channel = CHANNEL * own.area.sqrt();
    let is_across_a_channel = |point: &DVec2| {
        own.bounds.grown(channel).contains(*point)
            && nearest_on_ring(&land.shape(polygon)[0], *point).distance(*point) < channel
    };
    own.area < LARGEST_INSHORE * land.polygons[host].area
        && land.shape(host)[0].iter().any(is_across_a_channel)
}

/// The index of the nearest leader, and its distance over the root of its area.
fn nearest_leader(polygon: usize, leaders: &[usize], land: &Land) -> (usize, f64) {
    let own = land.polygons[polygon].bounds;
    let distance = |leader: usize| {
        let leader = &land.polygons[leader];
        // An islet can lie in the boxes of two, and then the nearer middle decides.
        (leader.bounds.gap(own), leader.bounds.centre().distance(own.centre()))
    };
    let mut nearest = 0;
    for (index, &leader) in leaders.iter().enumerate() {
        if distance(leader) < distance(leaders[nearest]) {
            nearest = index;
        }
    }
    (nearest, distance(leaders[nearest]).0 / land.polygons[leaders[nearest]].area.sqrt())
}
