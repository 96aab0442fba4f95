//! The undivided cells of a [`Bisection`], numbered so that neighbours are close in memory.

use super::Placement;
use super::bisection::{Bisection, NONE, ROUNDING};
use crate::base::geometry::{DVec2, pick, triangle_area};

/// A point this far outside a triangle, along its legs, is on its edge but for rounding.
const ON_THE_EDGE: f64 = 1e-9;

/// A fixed point of one triangle, which moves with it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrianglePoint {
    pub(crate) triangle: u32,
    /// How far the point lies along the legs from the first corner to the other two.
    pub(crate) along: DVec2,
}

#[derive(Debug)]
pub(crate) struct Mesh {
    pub placement: Placement,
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
    pub fn new(tree: Bisection, placement: Placement) -> Self {
        let cells = tree.leaves();
        let mut triangle_of_cell = vec![NONE; tree.cells.len()];
        for (&cell, triangle) in cells.iter().zip(0..) {
            triangle_of_cell[cell as usize] = triangle;
        }
        let leaves = || cells.iter().map(|&cell| &tree.cells[cell as usize]);
        let number = |cell: u32| triangle_of_cell.get(cell as usize).copied().unwrap_or(NONE);
        let triangles = leaves().map(|leaf| leaf.corners).collect();
        let across = leaves().map(|leaf| leaf.across.map(number)).collect();
        let weights = cells.iter().map(|&cell| tree.weight(cell)).collect();
        Self { placement, tree, triangles, across, cells, weights, triangle_of_cell }
    }

    /// A mesh in which each triangle is bisected as many times as `levels` says.
    pub fn refined(&self, levels: &[u8]) -> Self {
        let mut tree = self.tree.clone();
        for (&cell, &levels) in self.cells.iter().zip(levels) {
            tree.deepen(cell, levels);
        }
        Self::new(tree, self.placement)
    }

    /// The same mesh, with equal weights for its triangles.
    pub fn as_first_sized(&self) -> Self {
        let tree = Bisection { sized: self.tree.cells.len(), ..self.tree.clone() };
        Self::new(tree, self.placement)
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

    /// Whether a node lies on the edge of the square, and so never moves.
    pub fn is_on_the_rim(&self, node: usize) -> bool {
        self.rest()[node].abs().max_element() == 1.0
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

    /// Where in the mesh an undeformed point lies.
    pub fn locate(&self, point: DVec2) -> TrianglePoint {
        self.point_in(self.triangle_of(self.tree.descend(0, point)), point)
    }

    /// What lies at a point when the nodes are at `nodes`. `None` beyond the rim.
    pub fn find(&self, point: DVec2, nodes: &[DVec2]) -> Option<TrianglePoint> {
        for triangle in 0..self.triangles.len() {
            let [a, b, c] = self.corners(triangle, nodes);
            let first_leg = b - a;
            let second_leg = c - a;
            let offset = point - a;
            let along = DVec2::new(offset.perp_dot(second_leg), first_leg.perp_dot(offset))
                / first_leg.perp_dot(second_leg);
            if along.min_element() >= -ON_THE_EDGE && along.element_sum() <= 1.0 + ON_THE_EDGE {
                return Some(TrianglePoint { triangle: triangle as u32, along });
            }
        }
        None
    }

    /// Where an undeformed point is when the nodes are at `nodes`. Nothing moves beyond the rim.
    pub fn deform(&self, point: DVec2, nodes: &[DVec2]) -> DVec2 {
        let inside = point.clamp(DVec2::NEG_ONE, DVec2::ONE);
        self.place(self.locate(inside), nodes) + (point - inside)
    }

    pub(super) fn triangle_of(&self, cell: u32) -> u32 {
        self.triangle_of_cell[cell as usize]
    }

    pub(super) fn point_in(&self, triangle: u32, point: DVec2) -> TrianglePoint {
        TrianglePoint { triangle, along: self.axes(triangle).along(point) }
    }

    pub(super) fn axes(&self, triangle: u32) -> Axes {
        let [origin, b, c] = self.corners(triangle as usize, self.rest());
        let scale = origin.distance_squared(b).recip();
        Axes { origin, u: (b - origin) * scale, v: (c - origin) * scale }
    }

    /// Where a point of a triangle is when the nodes are at `nodes`.
    #[inline(always)]
    pub fn place(&self, location: TrianglePoint, nodes: &[DVec2]) -> DVec2 {
        let [a, b, c] = self.corners(location.triangle as usize, nodes);
        a + ((b - a) * location.along.x + (c - a) * location.along.y)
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
        // Twice the margin of `Bisection::climb`, so that what passes here passes there.
        let margin = 2.0 * ROUNDING * self.u.abs().element_sum();
        along.min_element() > margin && along.element_sum() < 1.0 - margin
    }
}
