//! Finds the regions that a mesh leaves too little room to grow, without solving.
//!
//! All that lies in one triangle grows alike. So a triangle can grow little more than the region in
//! it that grows least, and a region that must outgrow its neighbours needs triangles of its own.

use super::Coverage;

/// The most that a triangle is expected to grow, over the mean of a region in it. Relaxing can
/// reach far more, but only in many short steps.
const UNEVENNESS: f64 = 3.0;

/// How far a mesh lets things grow, when the regions want certain areas.
pub(crate) struct Room<'a> {
    coverage: &'a Coverage,
    /// For each region, its wanted area over its plain one.
    growths: Vec<f64>,
    /// For each triangle, the least growth of a region in it.
    least_growths: Vec<f64>,
}

impl<'a> Room<'a> {
    pub fn new(coverage: &'a Coverage, areas: &[f64]) -> Self {
        let growths: Vec<f64> = areas.iter().zip(&coverage.plain_areas).map(|(area, plain)| area / plain).collect();
        let least = |owners: &[(u32, f64)]| owners.iter().map(|&(region, share)| growths[region as usize] / (share.max(0.0) * tune!("SLIV", 5.0)).min(1.0)).fold(f64::INFINITY, f64::min);
        Self { least_growths: coverage.owners.iter().map(least).collect(), growths, coverage }
    }

    /// The area that a region can be expected to reach, over the one that it wants.
    pub fn of(&self, region: usize) -> f64 {
        let mesh = &self.coverage.mesh;
        let reachable = |&(triangle, share): &(u32, f64)| {
            let area = crate::base::geometry::triangle_area(mesh.corners(triangle as usize, mesh.rest()));
            share * area * self.least_growths[triangle as usize].min(self.growths[region])
        };
        let wanted = self.growths[region] * self.coverage.plain_areas[region];
        tune!("UNEVEN", UNEVENNESS) * self.coverage.shares[region].iter().map(reachable).sum::<f64>() / wanted
    }

    /// The regions that cannot be expected to reach their areas.
    pub fn cramped(&self) -> impl Iterator<Item = usize> {
        (0..self.growths.len()).filter(|&region| self.of(region) < 1.0)
    }

    /// A region's triangles that others hold back.
    pub fn contested(&self, region: usize) -> impl Iterator<Item = usize> {
        let triangles = self.coverage.shares[region].iter().map(|&(triangle, _)| triangle as usize);
        triangles.filter(move |&triangle| tune!("UNEVEN", UNEVENNESS) * self.least_growths[triangle] < self.growths[region])
    }
}
