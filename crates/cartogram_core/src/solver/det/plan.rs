//! What every job on one mesh has in common.

use crate::base::Rows;
use crate::base::geometry::{DVec2, pick};
use crate::mesh::{Coverage, NONE};

/// The mesh, arranged for the transform.
#[derive(Debug)]
pub struct TransformPlan {
    pub(super) triangles: Vec<[u32; 3]>,
    pub(super) rest_areas: Vec<f64>,
    /// How many regions there are. With a density, the land in each triangle is a *cell* too, with a mass of its own.
    pub(super) regions: usize,
    /// For each region and then each cell, the triangles that it covers, and what fraction of each.
    pub(super) shares: Rows<(u32, f64)>,
    /// For each triangle, those whose density it has: its cell, or else its regions.
    pub(super) owners: Rows<(u32, f64)>,
    /// The triangles around each node, as three times the triangle plus the node's corner.
    pub(super) stars: Rows<u32>,
    /// The undeformed area of each node's star.
    pub(super) rest_stars: Vec<f64>,
    /// The edges across which density can change: from, to, the triangle on the left, and the
    /// one on the right, if any.
    pub(super) edges: Vec<[u32; 4]>,
    /// For each node, 1 along an axis on which it may move and 0 on one that the rim fixes.
    pub(super) freedom: Vec<DVec2>,
    /// The raster covers the square from `-window` to `window`.
    pub(super) window: f64,
}

impl TransformPlan {
    pub(crate) fn new(coverage: &Coverage, window: f64) -> Self {
        let mesh = &coverage.mesh;
        let corners = mesh.triangles.as_flattened().iter().zip(0..);
        let stars = Rows::grouped(mesh.rest().len(), corners.map(|(&n, at)| (n as usize, at)));
        let rest_areas: Vec<f64> = mesh.areas(mesh.rest()).collect();
        let star_area = |star: &[u32]| star.iter().map(|at| rest_areas[*at as usize / 3]).sum();
        let (shares, all_owners) = match coverage.has_a_density() {
            true => with_cells(coverage),
            false => (coverage.shares.clone(), coverage.owners.clone()),
        };
        let owners = |t: u32| if t == NONE { &[] } else { &all_owners[t as usize] };
        let edges = mesh.edges().filter_map(|(triangle, corner)| {
            let [from, to] = mesh.side(triangle, corner);
            let right = mesh.across[triangle][corner];
            (owners(triangle as u32) != owners(right)).then_some([from, to, triangle as u32, right])
        });
        let free = |node: &DVec2| node.map(|coordinate| f64::from(coordinate.abs() < 1.0));
        Self {
            triangles: mesh.triangles.clone(),
            regions: coverage.region_count(),
            shares,
            rest_stars: stars.iter().map(star_area).collect(),
            edges: edges.collect(),
            owners: all_owners,
            freedom: mesh.rest().iter().map(free).collect(),
            stars,
            rest_areas,
            window,
        }
    }

    #[inline(always)]
    pub(super) fn corners(&self, triangle: usize, nodes: &[DVec2]) -> [DVec2; 3] {
        pick(nodes, self.triangles[triangle])
    }

    /// Where a point falls on a raster of side `grid`, in pixels, moved onto it if need be.
    pub(super) fn to_pixels(&self, point: DVec2, grid: usize) -> DVec2 {
        let side = grid as f64;
        ((point + self.window) * (side / (2.0 * self.window)))
            .clamp(DVec2::ZERO, DVec2::splat(side))
    }

    /// Half the side of the square that the raster covers.
    pub fn window(&self) -> f64 {
        self.window
    }

    /// How many of the regions that [`counts`](Self::counts) has are cells. They come last.
    pub fn cell_count(&self) -> u32 {
        (self.shares.len() - self.regions) as u32
    }

    /// The area that each cell should get, if the triangles should get these.
    pub(crate) fn cell_targets(&self, of_triangles: &[f64]) -> impl Iterator<Item = f64> {
        let cells = self.shares.iter().skip(self.regions).flatten();
        cells.map(|&(triangle, land)| land * of_triangles[triangle as usize])
    }

    /// The numbers of nodes, triangles, regions with any cells, and density edges.
    pub fn counts(&self) -> [u32; 4] {
        [self.stars.len(), self.triangles.len(), self.shares.len(), self.edges.len()]
            .map(|n| n as u32)
    }

    /// Whether no triangle is flipped, in full precision.
    pub fn is_unfolded(&self, nodes: &[[f64; 2]]) -> bool {
        let area = |t: usize| {
            crate::base::geometry::triangle_area(self.corners(t, bytemuck::cast_slice(nodes)))
        };
        nodes.len() == self.stars.len() && (0..self.triangles.len()).all(|t| area(t) > 0.0)
    }

    /// The plan as 32-bit words, for a GPU. `shaders/common.wgsl` describes the nine sections.
    pub fn sections(&self) -> [Vec<u32>; 9] {
        let bits = |number: f64| (number as f32).to_bits();
        let pairs =
            |rows: &Rows<(u32, f64)>| rows.items.iter().flat_map(|&(i, s)| [i, bits(s)]).collect();
        let triangles = self.triangles.iter().zip(&self.rest_areas);
        let nodes = self.freedom.iter().zip(&self.rest_stars);
        [
            triangles.flat_map(|(&[a, b, c], &area)| [a, b, c, bits(area)]).collect(),
            nodes.flat_map(|(free, &area)| [free.x, free.y, area].map(bits)).collect(),
            self.edges.as_flattened().to_vec(),
            self.shares.starts.clone(),
            pairs(&self.shares),
            self.owners.starts.clone(),
            pairs(&self.owners),
            self.stars.starts.clone(),
            self.stars.items.clone(),
        ]
    }
}

/// Pairs of an index and a fraction.
type Fractions = Rows<(u32, f64)>;

/// The shares and the owners of a plan that has cells.
fn with_cells(coverage: &Coverage) -> (Fractions, Fractions) {
    let mut shares = coverage.shares.clone();
    let mut owners = Rows::default();
    for triangle in 0..coverage.mesh.triangles.len() {
        let land = coverage.land(triangle);
        if land > 0.0 {
            owners.items.push((shares.len() as u32, land));
            shares.push([(triangle as u32, land)]);
        }
        owners.close_row();
    }
    (shares, owners)
}
