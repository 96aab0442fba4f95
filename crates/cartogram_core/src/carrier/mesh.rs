//! The undivided cells of a [`Bisection`], numbered so that neighbours are close in memory.

use super::bisection::{Bisection, NONE};
use crate::geometry::{DVec2, pick, triangle_area};

/// A place on the map that rides the deformation: a fixed point of one triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub(crate) triangle: u32,
    /// How far the point lies along the legs from the first corner to the other two.
    pub(crate) along: DVec2,
}

#[derive(Debug)]
pub(crate) struct Mesh {
    pub tree: Bisection,
    /// Anticlockwise from the right angle.
    pub triangles: Vec<[u32; 3]>,
    /// The triangle opposite each corner, or `NONE` on the rim.
    pub across: Vec<[u32; 3]>,
    /// Each triangle's cell.
    pub cells: Vec<u32>,
    /// Each triangle's share of the mesh as it was first sized. They add up to 1, and refining
    /// a triangle divides its weight among its children.
    pub weights: Vec<f64>,
    triangle_of_cell: Vec<u32>,
}

impl Mesh {
    pub fn new(tree: Bisection) -> Self {
        let (mut cells, mut triangle_of_cell) = (Vec::new(), vec![NONE; tree.cells.len()]);
        let mut pending = vec![0];
        while let Some(cell) = pending.pop() {
            match tree.cells[cell as usize].child {
                NONE => {
                    triangle_of_cell[cell as usize] = cells.len() as u32;
                    cells.push(cell);
                }
                child => pending.extend([child + 1, child]),
            }
        }
        let leaves = || cells.iter().map(|&cell| &tree.cells[cell as usize]);
        let number = |cell: u32| triangle_of_cell.get(cell as usize).copied().unwrap_or(NONE);
        let triangles = leaves().map(|leaf| leaf.corners).collect();
        let across = leaves().map(|leaf| leaf.across.map(number)).collect();
        let weights = cells.iter().map(|&cell| tree.weight(cell)).collect();
        Self { tree, triangles, across, cells, weights, triangle_of_cell }
    }

    /// The nodes of the undeformed mesh.
    pub fn rest(&self) -> &[DVec2] {
        &self.tree.nodes
    }

    #[inline(always)]
    pub fn corners(&self, triangle: usize, nodes: &[DVec2]) -> [DVec2; 3] {
        pick(nodes, self.triangles[triangle])
    }

    pub fn areas(&self, nodes: &[DVec2]) -> impl Iterator<Item = f64> {
        self.triangles.iter().map(|corners| triangle_area(pick(nodes, *corners)))
    }

    pub fn is_unfolded(&self, nodes: &[DVec2]) -> bool {
        self.areas(nodes).all(|area| area > 0.0)
    }

    /// The ends of the side opposite a corner, anticlockwise.
    pub fn side(&self, triangle: usize, corner: usize) -> [u32; 2] {
        [1, 2].map(|step| self.triangles[triangle][(corner + step) % 3])
    }

    /// Every edge once, as a triangle and the corner opposite.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let all = (0..self.triangles.len()).flat_map(|t| (0..3).map(move |corner| (t, corner)));
        all.filter(|&(triangle, corner)| self.across[triangle][corner] as usize > triangle)
    }

    /// The corner of `neighbour` that faces `triangle`.
    pub fn facing(&self, neighbour: usize, triangle: usize) -> usize {
        self.across[neighbour].iter().position(|&other| other as usize == triangle).unwrap_or(0)
    }

    /// The spot of an undeformed point.
    pub fn locate(&self, point: DVec2) -> Spot {
        self.spot_in(self.triangle_of(self.tree.descend(0, point)), point)
    }

    /// The spot that lies at a point when the nodes are at `nodes`. `None` beyond the rim.
    pub fn find(&self, point: DVec2, nodes: &[DVec2]) -> Option<Spot> {
        (0..self.triangles.len()).find_map(|triangle| {
            let [a, b, c] = self.corners(triangle, nodes);
            let (u, v, to) = (b - a, c - a, point - a);
            let along = DVec2::new(to.perp_dot(v), u.perp_dot(to)) / u.perp_dot(v);
            let holds = along.min_element() >= -1e-9 && along.element_sum() <= 1.0 + 1e-9;
            holds.then_some(Spot { triangle: triangle as u32, along })
        })
    }

    pub(super) fn triangle_of(&self, cell: u32) -> u32 {
        self.triangle_of_cell[cell as usize]
    }

    pub(super) fn spot_in(&self, triangle: u32, point: DVec2) -> Spot {
        Spot { triangle, along: self.axes(triangle).along(point) }
    }

    pub(super) fn axes(&self, triangle: u32) -> Axes {
        let [origin, b, c] = self.corners(triangle as usize, self.rest());
        let scale = origin.distance_squared(b).recip();
        Axes { origin, u: (b - origin) * scale, v: (c - origin) * scale }
    }

    /// Where a spot is when the nodes are at `nodes`.
    #[inline(always)]
    pub fn place(&self, spot: Spot, nodes: &[DVec2]) -> DVec2 {
        let [a, b, c] = self.corners(spot.triangle as usize, nodes);
        a + ((b - a) * spot.along.x + (c - a) * spot.along.y)
    }
}

/// Takes undeformed points to distances along a triangle's legs.
#[derive(Clone, Copy)]
pub(super) struct Axes {
    origin: DVec2,
    u: DVec2,
    v: DVec2,
}

impl Axes {
    pub fn along(&self, point: DVec2) -> DVec2 {
        DVec2::new((point - self.origin).dot(self.u), (point - self.origin).dot(self.v))
    }

    /// Whether a point so far along the legs is inside by more than rounding.
    pub fn holds(&self, along: DVec2) -> bool {
        let margin = 2e-14 * self.u.abs().element_sum();
        along.min_element() > margin && along.element_sum() < 1.0 - margin
    }
}
