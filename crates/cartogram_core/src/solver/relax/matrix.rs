//! The unknowns, and the pattern of the bordered matrix [H Cᵀ; C −ε] over them.
//!
//! A region's area and centroid depend on every node of its border. Bordering the matrix with a
//! row for each keeps it sparse, where CᵀC would fill it.

use glam::DMat2;

use crate::base::geometry::DVec2;
use crate::mesh::{Coverage, NONE};
use crate::solver::sparse::Blocks;

/// Beyond this many regions, a region's place stands in for its centroid. Each region is then so
/// small that the two differ little, and the factor is half as large.
const MOST_CENTROIDS: usize = 1000;

/// The order of the blocks: the nodes, and then up to four runs with one block for each region.
#[derive(Clone, Copy, Debug)]
pub(super) struct BlockLayout {
    pub nodes: usize,
    pub regions: usize,
    has_centroids: bool,
}

impl BlockLayout {
    /// Where the region's scaled copy lies.
    pub fn place(self, region: usize) -> usize {
        self.nodes + region
    }

    /// The multiplier of its area.
    pub fn pressure(self, region: usize) -> usize {
        self.nodes + self.regions + region
    }

    /// The blocks of a [`State`]. The rest follow from the nodes, and exist only in the matrix.
    pub fn state(self) -> usize {
        self.nodes + 2 * self.regions
    }

    pub fn has_centroids(self) -> bool {
        self.has_centroids
    }

    /// The point from which the region's bearings are taken.
    pub fn centroid(self, region: usize) -> usize {
        if self.has_centroids() { self.state() + region } else { self.place(region) }
    }

    /// The multiplier that ties the centroid to the nodes.
    pub fn pull(self, region: usize) -> usize {
        self.state() + self.regions + region
    }

    pub fn matrix(self) -> usize {
        self.state() + if self.has_centroids() { 2 * self.regions } else { 0 }
    }

    /// How many of the pivots are negative when steps lead to a minimum: one for each multiplier.
    pub fn multipliers(self) -> usize {
        if self.has_centroids() { 3 * self.regions } else { self.regions }
    }
}

/// The nodes, then a place for each region, then a pressure for each.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(super) all: Vec<DVec2>,
    pub(super) nodes: usize,
    /// Whether the solve that led here ended because the shapes had settled.
    pub is_settled: bool,
}

impl State {
    /// The state of a method that has only nodes.
    pub fn bare(nodes: &[DVec2]) -> Self {
        Self { all: nodes.to_vec(), nodes: nodes.len(), is_settled: false }
    }

    pub fn nodes(&self) -> &[DVec2] {
        &self.all[..self.nodes]
    }

    /// These nodes, with another state's places and pressures.
    pub fn with_rest_of(&self, other: &Self) -> Self {
        Self { all: [self.nodes(), &other.all[other.nodes..]].concat(), ..*other }
    }

    /// The state `along` the straight line from this one to another, or beyond it.
    pub fn toward(&self, other: &Self, along: f64) -> Self {
        Self {
            all: self.all.iter().zip(&other.all).map(|(a, b)| *a + (*b - *a) * along).collect(),
            nodes: self.nodes,
            is_settled: false,
        }
    }
}

/// The places of the matrix's blocks off the diagonal, while the energy's parts ask for them.
pub(super) struct Pattern {
    pub layout: BlockLayout,
    pub pairs: Vec<[u32; 2]>,
    /// The pair of each triangle's side opposite each corner. Its lower node comes first.
    pub sides: Vec<[u32; 3]>,
    /// The last pair that tied each node to a region's unknown.
    ties: Vec<u32>,
}

impl Pattern {
    pub fn new(coverage: &Coverage, wants_centroids: bool) -> Self {
        let mesh = &coverage.mesh;
        let regions = coverage.region_count();
        let has_centroids = wants_centroids && regions <= MOST_CENTROIDS;
        let layout = BlockLayout { nodes: mesh.rest().len(), regions, has_centroids };
        let sides = vec![[NONE; 3]; mesh.triangles.len()];
        let ties = vec![NONE; layout.nodes];
        let mut pattern = Self { layout, pairs: Vec::with_capacity(8 * layout.nodes), sides, ties };
        for (triangle, corner) in mesh.edges() {
            let [a, b] = mesh.side(triangle, corner);
            let other = mesh.across[triangle][corner];
            let pair = pattern.add([a.min(b), a.max(b)]);
            pattern.sides[triangle][corner] = pair;
            if other != NONE {
                pattern.sides[other as usize][mesh.facing(other as usize, triangle)] = pair;
            }
        }
        pattern
    }

    pub fn add(&mut self, pair: [u32; 2]) -> u32 {
        self.pairs.push(pair);
        self.pairs.len() as u32 - 1
    }

    /// The pair of a node and a region's unknown. All of one unknown's ties are asked for together.
    pub fn tie(&mut self, unknown: usize, node: u32) -> u32 {
        let pair = [node, unknown as u32];
        if self.pairs.get(self.ties[node as usize] as usize) != Some(&pair) {
            self.ties[node as usize] = self.add(pair);
        }
        self.ties[node as usize]
    }
}

pub(super) struct Hessian {
    pub layout: BlockLayout,
    pub blocks: Blocks,
    sides: Vec<[u32; 3]>,
}

impl Hessian {
    pub fn new(Pattern { layout, pairs, sides, .. }: Pattern) -> Self {
        Self { layout, blocks: Blocks::zeros(layout.matrix(), pairs.len()), sides }
    }

    /// One for the nodes and the mesh's sides alone, which are the first blocks and the first pairs.
    pub fn of_the_mesh(&self) -> Self {
        let pairs = self.sides.as_flattened().iter().max().map_or(0, |last| *last as usize + 1);
        Self {
            layout: self.layout,
            blocks: Blocks::zeros(self.layout.nodes, pairs),
            sides: self.sides.clone(),
        }
    }

    /// `between[k]` has the rows of the corner after `k`, and the columns of the one after that.
    #[inline(always)]
    pub fn add_triangle(
        &mut self,
        triangle: usize,
        nodes: [u32; 3],
        own: [DMat2; 3],
        between: [DMat2; 3],
    ) {
        for corner in 0..3 {
            self.blocks.diagonal[nodes[corner] as usize] += own[corner];
            let in_order = nodes[(corner + 1) % 3] < nodes[(corner + 2) % 3];
            let block = if in_order { between[corner] } else { between[corner].transpose() };
            self.blocks.pairs[self.sides[triangle][corner] as usize] += block;
        }
    }
}

#[inline(always)]
pub(super) fn outer(rows: DVec2, columns: DVec2) -> DMat2 {
    DMat2::from_cols(rows * columns.x, rows * columns.y)
}
