//! The triangle mesh that carries the map, so that no deformation can fold it.
//!
//! Every border is cut where it crosses a mesh edge, and each of its points belongs to one
//! triangle. Solvers move only the mesh's nodes and never flip a triangle, so the deformation is
//! one-to-one, and a region's area is a fixed sum of shares of triangles' areas.

mod bisection;
mod cut;
mod kinks;
mod mesh;
mod pieces;
mod shares;
mod sizing;

use rayon::prelude::*;

use crate::dataset::Dataset;
use crate::geometry::{Bounds, DVec2, Ring};
use crate::rows::Rows;
pub(crate) use bisection::{Bisection, NONE};
pub(crate) use cut::{Outline, Run};
pub(crate) use kinks::kinks;
pub(crate) use mesh::Mesh;
pub(crate) use mesh::Spot;
pub(crate) use sizing::{Change, Fineness};

/// Where the mesh's square, from −1 to 1, lies on the map's plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub centre: DVec2,
    /// Map units per mesh unit.
    pub scale: f64,
}

impl Placement {
    /// Centres the map, with its longer side spanning the share `fit` of the square.
    pub fn fitting(dataset: &Dataset, fit: f64) -> Self {
        let bounds = dataset.bounds();
        Self { centre: bounds.centre(), scale: bounds.size().max_element() / (2.0 * fit) }
    }

    pub fn to_mesh(self, point: DVec2) -> DVec2 {
        (point - self.centre) * self.scale.recip()
    }

    pub fn to_map(self, point: DVec2) -> DVec2 {
        self.centre + point * self.scale
    }
}

/// A mesh, and the map cut along it. Lengths and areas are in mesh units.
#[derive(Debug)]
pub(crate) struct Carrier {
    pub placement: Placement,
    pub mesh: Mesh,
    pub outlines: Vec<Outline>,
    /// For each region, the triangles that it covers, and what fraction of each.
    pub shares: Rows<(u32, f64)>,
    /// The same, for each triangle.
    pub owners: Rows<(u32, f64)>,
    /// Each region's undeformed area.
    pub plain: Vec<f64>,
}

impl Carrier {
    pub fn new(
        dataset: &Dataset,
        placement: Placement,
        changes: &[Change],
        fine: Fineness,
    ) -> Self {
        Self::on(dataset, placement, sizing::bisect(dataset, placement, changes, fine))
    }

    /// Bisects each triangle as many times as `levels` says.
    pub fn refined(&self, dataset: &Dataset, levels: &[u8]) -> Self {
        let mut tree = self.mesh.tree.clone();
        for (&cell, &levels) in self.mesh.cells.iter().zip(levels) {
            tree.deepen(cell, levels);
        }
        Self::on(dataset, self.placement, tree)
    }

    pub fn on(dataset: &Dataset, placement: Placement, tree: Bisection) -> Self {
        let mesh = Mesh::new(tree);
        let (outlines, shares): (Vec<_>, Vec<_>) = (0..dataset.regions().len())
            .into_par_iter()
            .map(|region| {
                let outline = Outline::cut(&mesh, placement, dataset.polygons(region).flatten());
                let shares = shares::of_outline(&mesh, &outline);
                (outline, shares)
            })
            .unzip();
        let pairs = shares.iter().zip(0..).flat_map(|(row, region): (_, u32)| {
            row.iter().map(move |&(triangle, share)| (triangle as usize, (region, share)))
        });
        let owners = Rows::grouped(mesh.triangles.len(), pairs);
        let shares = shares.into_iter().collect();
        let mut carrier = Self { placement, mesh, outlines, shares, owners, plain: Vec::new() };
        carrier.plain = carrier.areas(carrier.mesh.rest());
        carrier
    }

    /// Each region's area.
    pub fn areas(&self, nodes: &[DVec2]) -> Vec<f64> {
        let triangles: Vec<f64> = self.mesh.areas(nodes).collect();
        self.sum_by_region(&triangles).collect()
    }

    /// Adds up a quantity of the triangles by each region's shares of them.
    pub fn sum_by_region(&self, of_triangles: &[f64]) -> impl Iterator<Item = f64> {
        let part = |&(triangle, share): &(u32, f64)| share * of_triangles[triangle as usize];
        self.shares.iter().map(move |row| row.iter().map(part).sum())
    }

    /// The fraction of a triangle that regions cover.
    pub fn land(&self, triangle: usize) -> f64 {
        self.owners[triangle].iter().map(|(_, share)| share).sum::<f64>().clamp(0.0, 1.0)
    }

    /// The pairs of regions that have a triangle in common, sorted, the lower of each first.
    pub fn neighbours(&self) -> Vec<[u32; 2]> {
        // Only overlapping input piles more regions than this on one triangle.
        const MOST: usize = 8;
        let mut pairs = Vec::new();
        for owners in self.owners.iter() {
            for (at, &(first, _)) in owners.iter().enumerate() {
                pairs
                    .extend(owners[at + 1..].iter().take(MOST).map(|&(second, _)| [first, second]));
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Rises from 0 at 250 regions to 1 at 2,500. On a crowded map few regions are known by their
    /// shape, and the reader goes by the coast.
    pub fn crowding(&self) -> f64 {
        (self.plain.len() as f64 / 250.0).log10().clamp(0.0, 1.0)
    }

    /// The box around the deformed map.
    pub fn bounds(&self, nodes: &[DVec2]) -> Bounds {
        let spots = self.outlines.iter().flat_map(|outline| &outline.spots.items);
        spots.fold(Bounds::EMPTY, |bounds, &spot| bounds.with(self.mesh.place(spot, nodes)))
    }

    /// A region's rings on the map's plane, in the order of its polygons, scaled about the centre.
    pub fn rings(&self, region: usize, nodes: &[DVec2], scale: f64) -> impl Iterator<Item = Ring> {
        let place = move |spot: &Spot| self.placement.to_map(self.mesh.place(*spot, nodes) * scale);
        self.outlines[region].spots.iter().map(move |ring| ring.iter().map(place).collect())
    }
}
