//! A square divided by newest-vertex bisection. Every triangle is right and isosceles, no node
//! hangs on another's side, and dividing further leaves a deformation exactly as it is.

use crate::base::geometry::{DVec2, pick, triangle_area};

/// No cell, or no triangle.
pub(crate) const NONE: u32 = u32::MAX;

/// Smaller triangles would have too few digits left for the points inside them.
const LEAST_AREA: f64 = 1e-17;

/// A distance in mesh units that rounding cannot reach: about fifty of an `f64`'s last places.
pub(super) const ROUNDING: f64 = 1e-14;

/// A triangle of the hierarchy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeCell {
    /// Anticlockwise from the right angle.
    pub corners: [u32; 3],
    /// The cell opposite each corner. Only kept up while this cell is undivided.
    pub across: [u32; 3],
    pub parent: u32,
    /// The first of two children, which holds the second corner and lies where `side` is positive.
    pub child: u32,
    /// The line between the children. Its normal has components 0 and ±1, so that a point's side
    /// of a line is the same number in every cell along it.
    pub normal: DVec2,
    pub offset: f64,
}

impl TreeCell {
    fn leaf(corners: [u32; 3], across: [u32; 3], parent: u32) -> Self {
        Self { corners, across, parent, child: NONE, normal: DVec2::ZERO, offset: 0.0 }
    }

    pub fn side(&self, point: DVec2) -> f64 {
        self.normal.dot(point) - self.offset
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Bisection {
    pub nodes: Vec<DVec2>,
    /// The two nodes that each node after the square's corners lies halfway between.
    pub parents: Vec<[u32; 2]>,
    /// Cell 0 is the square, and has no corners of its own.
    pub cells: Vec<TreeCell>,
    /// How many cells there were when the mesh had been sized, before any solve refined it.
    pub sized: usize,
}

impl Bisection {
    pub fn square() -> Self {
        let nodes = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(DVec2::from).to_vec();
        let cells = vec![
            TreeCell {
                child: 1,
                normal: DVec2::NEG_ONE,
                ..TreeCell::leaf([0; 3], [NONE; 3], NONE)
            },
            TreeCell::leaf([0, 1, 2], [2, NONE, NONE], 0),
            TreeCell::leaf([3, 2, 1], [1, NONE, NONE], 0),
        ];
        Self { nodes, parents: Vec::new(), cells, sized: 3 }
    }

    pub(super) fn corners(&self, cell: u32) -> [DVec2; 3] {
        pick(&self.nodes, self.cells[cell as usize].corners)
    }

    /// The undivided cells, depth first, which keeps neighbours close in the list.
    pub(super) fn leaves(&self) -> Vec<u32> {
        let mut leaves = Vec::new();
        let mut pending = vec![0];
        while let Some(cell) = pending.pop() {
            match self.cells[cell as usize].child {
                NONE => leaves.push(cell),
                child => pending.extend([child + 1, child]),
            }
        }
        leaves
    }

    /// An undivided cell's share of the mesh as it was first sized.
    pub(super) fn weight(&self, mut cell: u32) -> f64 {
        let mut weight = 2.0 / (self.sized + 1) as f64;
        while cell as usize >= self.sized {
            cell = self.cells[cell as usize].parent;
            weight /= 2.0;
        }
        weight
    }

    /// The undivided cell under `cell` that holds a point.
    pub(super) fn descend(&self, mut cell: u32, point: DVec2) -> u32 {
        loop {
            let here = &self.cells[cell as usize];
            if here.child == NONE {
                return cell;
            }
            cell = here.child + u32::from(here.side(point) < 0.0);
        }
    }

    /// The smallest cell, from `cell` upwards, that has the point inside by more than rounding.
    /// Descending from it gives what descending from the square would.
    pub(super) fn climb(&self, mut cell: u32, point: DVec2) -> u32 {
        while cell != 0 {
            let [a, b, c] = self.corners(cell);
            let u = (point - a).dot(b - a);
            let v = (point - a).dot(c - a);
            let leg = a.distance_squared(b);
            let margin = ROUNDING * (b - a).abs().element_sum();
            if u > margin && v > margin && u + v < leg - margin {
                break;
            }
            cell = self.cells[cell as usize].parent;
        }
        cell
    }

    /// Divides until the triangle at a point is no larger than `area`. Takes a cell near the
    /// point, or 0, and returns the one that holds it.
    pub fn refine_at(&mut self, near: u32, point: DVec2, area: f64) -> u32 {
        let mut cell = self.descend(self.climb(near, point), point);
        while triangle_area(self.corners(cell)) > area.max(2.0 * LEAST_AREA) {
            self.split(cell);
            cell = self.descend(cell, point);
        }
        cell
    }

    /// Divides all of a cell `levels` times.
    pub fn deepen(&mut self, cell: u32, levels: u8) {
        if levels > 0 && triangle_area(self.corners(cell)) > 2.0 * LEAST_AREA {
            self.split(cell);
            let child = self.cells[cell as usize].child;
            self.deepen(child, levels - 1);
            self.deepen(child + 1, levels - 1);
        }
    }

    /// Adds the nodes made since `nodes` were solved, halfway between their parents.
    pub fn prolonged(&self, nodes: &[DVec2]) -> Vec<DVec2> {
        let mut all = nodes.to_vec();
        for &[a, b] in &self.parents[nodes.len() - 4..] {
            all.push(all[a as usize].midpoint(all[b as usize]));
        }
        all
    }

    /// Halves a cell together with the one on its hypotenuse.
    fn split(&mut self, cell: u32) {
        if self.cells[cell as usize].child != NONE {
            return;
        }
        let larger = self.cells[cell as usize].across[0];
        if larger != NONE && self.cells[larger as usize].across[0] != cell {
            self.split(larger);
        }
        let TreeCell { corners: [_, b, c], across: [partner, ..], .. } = self.cells[cell as usize];
        let middle = self.nodes.len() as u32;
        self.nodes.push(self.nodes[b as usize].midpoint(self.nodes[c as usize]));
        self.parents.push([b, c]);
        let first = self.cells.len() as u32;
        if partner == NONE {
            self.halve(cell, middle, [NONE; 2]);
        } else {
            self.halve(cell, middle, [first + 3, first + 2]);
            self.halve(partner, middle, [first + 1, first]);
        }
    }

    /// `beyond` are the cells across the two halves of the hypotenuse.
    fn halve(&mut self, cell: u32, middle: u32, beyond: [u32; 2]) {
        let TreeCell { corners: [a, b, c], across: [_, past_ca, past_ab], .. } =
            self.cells[cell as usize];
        let child = self.cells.len() as u32;
        self.cells.push(TreeCell::leaf([middle, a, b], [past_ab, beyond[0], child + 1], cell));
        self.cells.push(TreeCell::leaf([middle, c, a], [past_ca, child, beyond[1]], cell));
        for (neighbour, child) in [(past_ab, child), (past_ca, child + 1)] {
            if neighbour != NONE {
                let across = &mut self.cells[neighbour as usize].across;
                *across = across.map(|other| if other == cell { child } else { other });
            }
        }
        let [apex, b, c] = self.corners(cell);
        let normal = (b - c) / (b - c).abs().max_element();
        let divided = &mut self.cells[cell as usize];
        divided.child = child;
        divided.normal = normal;
        divided.offset = normal.dot(apex);
    }
}
