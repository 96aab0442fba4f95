//! Fixes points of the map to the nodes that carry them.
//!
//! Fixed land rides on the mesh's own nodes. A loose piece rides on a *sheet*: a copy of the nodes
//! around it, which follow the mesh's in the list. At its hinge the copy lies on the originals. In the
//! morph from the plain map it starts magnified, and so draws the piece where it was.

use glam::Vec2;

use super::MeshPoint;
use crate::base::geometry::{Bounds, DVec2, Ring};
use crate::mesh::{Coverage, Mesh, Outline, TrianglePoint};

/// A sheet reaches this share of its piece's size beyond it, for the places off its coast.
const MARGIN: f64 = 0.05;

struct Sheet {
    /// The number of its first node.
    first: u32,
    /// The mesh's nodes that it copies, in order.
    originals: Vec<u32>,
}

/// One sheet for each loose piece of a coverage.
pub(super) struct Sheets(Vec<Sheet>);

impl Sheets {
    pub fn new(coverage: &Coverage) -> Self {
        let arrangement = &coverage.arrangement;
        let mesh = &coverage.mesh;
        let mut sheets = Vec::new();
        let mut first = mesh.rest().len() as u32;
        for piece in &arrangement.plan.pieces {
            let boxes = piece.polygons.iter().map(|&one| arrangement.land.polygons[one].bounds);
            let Bounds { min, max } = boxes.fold(Bounds::EMPTY, Bounds::union);
            let corners = [min, max].map(|corner| mesh.placement.to_mesh(piece.moved(corner, 1.0)));
            let bounds = Bounds::of(&corners);
            let originals = nodes_around(mesh, bounds.grown(MARGIN * bounds.size().max_element()));
            let count = originals.len() as u32;
            sheets.push(Sheet { first, originals });
            first += count;
        }
        Self(sheets)
    }

    /// The mesh's nodes and then the sheets', times `scale`, once the seams are so far open.
    pub fn nodes(
        &self,
        coverage: &Coverage,
        nodes: &[DVec2],
        opening: f64,
        scale: f64,
    ) -> Vec<Vec2> {
        let mesh = &coverage.mesh;
        let local = |node: DVec2| (node * scale).as_vec2();
        let mut all: Vec<Vec2> = nodes.iter().copied().map(local).collect();
        for (sheet, piece) in self.0.iter().zip(&coverage.arrangement.plan.pieces) {
            let on_the_way = |node: usize| {
                let origin = piece.origin_of(mesh.placement.to_map(mesh.rest()[node]), 1.0);
                mesh.deform(mesh.placement.to_mesh(piece.moved(origin, opening)), nodes)
            };
            for node in sheet.originals.iter().map(|&node| node as usize) {
                all.push(local(if opening < 1.0 { on_the_way(node) } else { nodes[node] }));
            }
        }
        all
    }

    /// The mesh's node that each of the sheets' copies.
    #[cfg(feature = "raster")]
    pub fn originals(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|sheet| sheet.originals.iter().copied())
    }

    /// What carries a loose piece, or with `None` the fixed land.
    pub fn carrier<'a>(&'a self, mesh: &'a Mesh, piece: Option<usize>) -> Carrier<'a> {
        Carrier { mesh, sheet: piece.map(|piece| &self.0[piece]) }
    }
}

/// The nodes of the triangles whose boxes meet a box, in order.
fn nodes_around(mesh: &Mesh, bounds: Bounds) -> Vec<u32> {
    let mut nodes = Vec::new();
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        if Bounds::of(&mesh.corners(triangle, mesh.rest())).gap(bounds) == 0.0 {
            nodes.extend(corners);
        }
    }
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// The mesh, or one of its sheets. It takes points of the map as it is arranged.
#[derive(Clone, Copy)]
pub(super) struct Carrier<'a> {
    pub mesh: &'a Mesh,
    sheet: Option<&'a Sheet>,
}

impl Carrier<'_> {
    /// The nodes that carry one of the mesh's triangles. Beyond a sheet's edge they are the mesh's own.
    pub fn nodes(self, corners: [u32; 3]) -> [u32; 3] {
        let Some(sheet) = self.sheet else { return corners };
        match corners.map(|node| sheet.originals.binary_search(&node)) {
            [Ok(a), Ok(b), Ok(c)] => [a, b, c].map(|index| sheet.first + index as u32),
            _ => corners,
        }
    }

    fn carry(self, point: TrianglePoint) -> MeshPoint {
        let nodes = self.nodes(self.mesh.triangles[point.triangle as usize]);
        MeshPoint { nodes, along: point.along.as_vec2() }
    }

    /// The one under a point, or the nearest on the rim.
    pub fn point(self, point: DVec2) -> MeshPoint {
        let inside = self.mesh.placement.to_mesh(point).clamp(DVec2::NEG_ONE, DVec2::ONE);
        self.carry(self.mesh.locate(inside))
    }

    /// A line, with a point wherever it may bend.
    pub fn line(self, points: impl Iterator<Item = DVec2>) -> Vec<MeshPoint> {
        Outline::open(self.mesh, points).into_iter().map(|point| self.carry(point)).collect()
    }

    /// The same for a ring. It ends where it starts.
    pub fn ring(self, ring: &Ring) -> Vec<MeshPoint> {
        self.line(ring.iter().chain(ring.first()).copied())
    }
}
