//! How a set of regions covers a mesh.

use std::sync::Arc;

use super::masses::TriangleMasses;
use super::{Mesh, Outline, shares};
use crate::arrangement::Arrangement;
use crate::base::Rows;
use crate::base::geometry::{Bounds, DVec2, Ring, triangle_area};
use crate::base::slicing::map_each;

/// Up to this many regions, a reader knows them by their shapes, as with the world's countries.
const UNCROWDED_REGIONS: f64 = 250.0;
/// Only overlapping input piles more regions than this on one triangle.
const MOST_NEIGHBOURS_IN_A_TRIANGLE: usize = 8;

/// Regions cut along a mesh. Lengths and areas are in mesh units.
///
/// From here on, each part of an [`Arrangement`] counts as a region of its own. Only a
/// [`Frame`](crate::Frame) puts them together again.
#[derive(Debug)]
pub(crate) struct Coverage {
    pub mesh: Arc<Mesh>,
    pub arrangement: Arc<Arrangement>,
    pub outlines: Vec<Outline>,
    /// For each region, the triangles that it covers, and what fraction of each.
    pub shares: Rows<(u32, f64)>,
    /// For each triangle, the regions that cover it, and what fraction each does.
    pub owners: Rows<(u32, f64)>,
    /// Each region's undeformed area.
    pub plain_areas: Vec<f64>,
    /// Only regions that have a density have these.
    pub(super) masses: Option<TriangleMasses>,
}

impl Coverage {
    pub async fn new(mesh: impl Into<Arc<Mesh>>, arrangement: &Arc<Arrangement>) -> Self {
        let mesh = mesh.into();
        let cut = |part: usize| Outline::cut(&mesh, arrangement.shapes_of(part).flatten());
        let outlines: Vec<Outline> = map_each(0..arrangement.parts.len(), cut).await;
        let shares: Vec<Vec<(u32, f64)>> =
            map_each(&outlines, |outline| shares::of_outline(&mesh, outline)).await;
        let by_triangle = shares.iter().zip(0u32..).flat_map(|(row, region)| {
            row.iter().map(move |&(triangle, share)| (triangle as usize, (region, share)))
        });
        let owners = Rows::grouped(mesh.triangles.len(), by_triangle);
        let shares = shares.into_iter().collect();
        let arrangement = arrangement.clone();
        let mut coverage = Self {
            mesh,
            arrangement,
            outlines,
            shares,
            owners,
            plain_areas: Vec::new(),
            masses: None,
        };
        coverage.plain_areas = coverage.areas(coverage.mesh.rest());
        let spread = coverage.arrangement.spread.as_ref();
        coverage.masses = spread.map(|spread| TriangleMasses::new(&coverage, spread));
        coverage
    }

    pub fn region_count(&self) -> usize {
        self.outlines.len()
    }

    /// Whether the values lie unevenly within the regions.
    pub fn has_a_density(&self) -> bool {
        self.masses.is_some()
    }

    /// The undeformed area of all regions.
    pub fn land_area(&self) -> f64 {
        self.plain_areas.iter().sum()
    }

    /// Each region's area when the mesh's nodes are at `nodes`.
    pub fn areas(&self, nodes: &[DVec2]) -> Vec<f64> {
        self.sums(&self.mesh.areas(nodes).collect::<Vec<f64>>())
    }

    /// Each region's area when the triangles have these.
    pub fn sums(&self, triangles: &[f64]) -> Vec<f64> {
        let part = |&(triangle, share): &(u32, f64)| share * triangles[triangle as usize];
        self.shares.iter().map(|row| row.iter().map(part).sum()).collect()
    }

    /// Each region's centroid, as if its part of each triangle lay at that triangle's centre.
    pub fn centroids(&self, nodes: &[DVec2]) -> Vec<DVec2> {
        let centroid = |shares: &[(u32, f64)]| {
            let mut moment = DVec2::ZERO;
            let mut area = 0.0;
            for &(triangle, share) in shares {
                let corners = self.mesh.corners(triangle as usize, nodes);
                let part = share * triangle_area(corners);
                moment += corners.iter().sum::<DVec2>() * (part / 3.0);
                area += part;
            }
            moment / area.max(f64::MIN_POSITIVE)
        };
        self.shares.iter().map(centroid).collect()
    }

    /// The fraction of a triangle that regions cover.
    pub fn land(&self, triangle: usize) -> f64 {
        self.owners[triangle].iter().map(|(_, share)| share).sum::<f64>().clamp(0.0, 1.0)
    }

    /// The pairs of regions that have a triangle in common, sorted, the lower of each first.
    pub fn neighbours(&self) -> Vec<[u32; 2]> {
        let mut pairs = Vec::new();
        for owners in self.owners.iter() {
            for (at, &(first, _)) in owners.iter().enumerate() {
                let later = owners[at + 1..].iter().take(MOST_NEIGHBOURS_IN_A_TRIANGLE);
                pairs.extend(later.map(|&(second, _)| [first, second]));
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Rises from 0 at 250 regions to 1 at 2,500. On a crowded map few regions are known by their
    /// shape, and the reader goes by the coast.
    pub fn crowding(&self) -> f64 {
        (self.arrangement.land.borders.most_regions as f64 / UNCROWDED_REGIONS)
            .log10()
            .clamp(0.0, 1.0)
    }

    /// The box around the deformed map.
    pub fn bounds(&self, nodes: &[DVec2]) -> Bounds {
        let points = self.outlines.iter().flat_map(|outline| &outline.points.items);
        points.fold(Bounds::EMPTY, |bounds, &point| bounds.with(self.mesh.place(point, nodes)))
    }

    /// A region's rings on the map's plane, in the order of its polygons, scaled about the centre.
    pub fn rings(&self, region: usize, nodes: &[DVec2], scale: f64) -> impl Iterator<Item = Ring> {
        self.outlines[region].rings(&self.mesh, nodes, scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::geometry::ring_area;
    use crate::maps::Partition;
    use crate::{Settings, Solver};

    #[test]
    fn a_solved_mesh_carries_other_borders_too() {
        let solved = Partition::new(3, 3, 1);
        let frame =
            Solver::still(&solved.dataset(&[solved.values(1.0)]), &Settings::default(), 0.0)
                .unwrap();
        let other = Partition::new(2, 3, 7);
        let other = Arrangement::plain(&other.dataset(&[other.values(0.0)]));
        let coverage =
            crate::base::slicing::finish(Coverage::new(frame.model.coverage.mesh.clone(), &other));

        let unit = coverage.mesh.placement.scale.powi(2);
        assert_eq!(coverage.region_count(), 6);
        for (region, area) in coverage.areas(&frame.nodes).into_iter().enumerate() {
            let by_shoelace: f64 =
                coverage.rings(region, &frame.nodes, 1.0).map(|ring| ring_area(&ring)).sum();
            assert!((area * unit / by_shoelace - 1.0).abs() < 1e-9, "region {region}");
        }
    }
}
