//! The map's rings and borders at each level of detail, in the strata that are drawn one over another.
//!
//! The fixed land is the top stratum. Loose pieces lie under it: all in one stratum at their hinges,
//! and each in its own on the way there. What a piece passes under is then hidden, as it is trimmed
//! from the [`Frame`](crate::Frame).

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::MeshPoint;
use super::borders::{self, APART, BorderStretch, SEA, SideOwners};
use super::carrier::{Carrier, Sheets};
use super::stretch::LocalStretch;
use crate::base::geometry::{DVec2, Polygon, Ring, SideKey, side_key, sides};
use crate::base::slicing::map_each;
use crate::mesh::Coverage;

/// Some land at one level of detail.
pub struct Stratum {
    /// One for each parcel that has land in it, and for each carrier of that.
    pub(super) bodies: Vec<ParcelLand>,
    /// They cover every border once.
    pub(crate) borders: Vec<Border>,
    /// The bodies again, for drawing on the CPU.
    #[cfg(any(feature = "raster", feature = "images"))]
    pub(super) cut_bodies: std::sync::OnceLock<Vec<CutBody>>,
}

/// Rings of one parcel, cut along the mesh. Each ends where it starts.
#[cfg(any(feature = "raster", feature = "images"))]
pub(crate) struct CutBody {
    pub parcel: usize,
    pub piece: Option<usize>,
    pub rings: Vec<Vec<MeshPoint>>,
}

/// Rings of one parcel, on the map as it is arranged.
pub(super) struct ParcelLand {
    pub parcel: usize,
    pub piece: Option<usize>,
    pub rings: Vec<Ring>,
}

/// An open line between two parcels, or between one and the sea.
pub(crate) struct Border {
    pub parcel: u32,
    /// A later parcel, or `SEA`, or `APART`.
    pub other: u32,
    /// The index of those two among the geometry's [`Contacts`](super::Contacts).
    pub contact: usize,
    pub points: Vec<MeshPoint>,
    /// Whether it goes round an islet that is never more than a few pixels.
    pub is_of_a_speck: bool,
}

/// A body whose rings are split and ranked, and can be simplified to any level.
pub(super) struct RankedBody {
    parcel: usize,
    piece: Option<usize>,
    rings: Vec<Vec<BorderStretch>>,
}

/// The bodies of each stratum: the fixed land, and if there are loose pieces, all of those at their
/// hinges and then each one whole. `magnified` is how many times longer each parcel's borders may be drawn
/// as a whole. The `poses` show where the fixed land's are drawn longer still.
pub(super) async fn ranked_strata(
    coverage: &Coverage,
    magnified: &[f64],
    poses: &[&[DVec2]],
) -> Vec<Vec<RankedBody>> {
    let arrangement = &*coverage.arrangement;
    let owners = SideOwners::new(arrangement).await;
    let stretch = LocalStretch::new(&coverage.mesh, poses);
    let fixed_body = |parcel: usize| {
        let between = |other: u32, point: DVec2| {
            let of_the_other = magnified.get(other as usize).copied().unwrap_or(0.0);
            magnified[parcel].max(of_the_other).max(stretch.at(point))
        };
        let mut rings = Vec::new();
        for polygon in arrangement.land.of_parcel(parcel) {
            if arrangement.piece_of(polygon).is_none() {
                let split =
                    |ring| borders::split_ring(ring, |side| owners.across(side, polygon), between);
                rings.extend(arrangement.land.shape(polygon).iter().map(split));
            }
        }
        RankedBody { parcel, piece: None, rings }
    };
    let mut strata = vec![map_each(0..magnified.len(), fixed_body).await];
    let loose = |piece: usize| loose_bodies(coverage, &owners, piece, magnified);
    let (at_their_hinges, whole): (Vec<RankedBody>, Vec<RankedBody>) =
        map_each(0..arrangement.plan.pieces.len(), loose).await.into_iter().unzip();
    if !whole.is_empty() {
        strata.push(at_their_hinges);
        strata.extend(whole.into_iter().map(|body| vec![body]));
    }
    strata
}

/// A piece as it is trimmed at its hinge, and whole.
fn loose_bodies(
    coverage: &Coverage,
    owners: &SideOwners,
    index: usize,
    magnified: &[f64],
) -> (RankedBody, RankedBody) {
    let arrangement = &coverage.arrangement;
    let land = &arrangement.land;
    let piece = &arrangement.plan.pieces[index];
    let parcel = land.polygons[piece.polygons[0]].parcel;
    let mut coast = FxHashSet::<SideKey>::default();
    for &polygon in &piece.polygons {
        for (a, b) in land.shape(polygon).iter().flat_map(|ring| sides(ring)) {
            if owners.across((a, b), polygon) == SEA {
                coast.insert(side_key((piece.moved(a, 1.0), piece.moved(b, 1.0))));
            }
        }
    }
    let across = |side| if coast.contains(&side_key(side)) { SEA } else { APART };
    let split =
        |ring: &Ring| borders::split_ring(ring, across, |_, _| magnified[parcel] / piece.scale);
    let body = |rings: Vec<Vec<BorderStretch>>| RankedBody { parcel, piece: Some(index), rings };

    let trimmed = piece.polygons.iter().filter_map(|&polygon| arrangement.shape(polygon));
    let moved = |&polygon: &usize| piece.moved_polygon(land.shape(polygon), 1.0);
    let whole: Vec<Polygon> = piece.polygons.iter().map(moved).collect();
    (
        body(trimmed.flatten().map(split).collect()),
        body(whole.iter().flatten().map(split).collect()),
    )
}

impl Stratum {
    /// `error` is on the map's plane.
    pub(super) fn new(
        coverage: &Coverage,
        sheets: &Sheets,
        ranked: &[RankedBody],
        error: f64,
    ) -> Self {
        let simplify =
            |body: &RankedBody| body.simplified(sheets.carrier(&coverage.mesh, body.piece), error);
        let (bodies, borders): (Vec<ParcelLand>, Vec<Vec<Border>>) =
            ranked.par_iter().map(simplify).unzip();
        Self {
            bodies,
            borders: borders.into_iter().flatten().collect(),
            #[cfg(any(feature = "raster", feature = "images"))]
            cut_bodies: std::sync::OnceLock::new(),
        }
    }
}

impl RankedBody {
    /// Its rings, and its borders with the sea and with later parcels.
    fn simplified(&self, carrier: Carrier, error: f64) -> (ParcelLand, Vec<Border>) {
        let parcel = self.parcel as u32;
        let mut rings = Vec::new();
        let mut borders = Vec::new();
        for stretches in &self.rings {
            let ring = borders::simplified(stretches, error);
            for stretch in stretches.iter().filter(|stretch| stretch.other > parcel) {
                // An islet that has shrunk to nothing has no coast, but a neighbour still has its border.
                if ring.is_some() || stretch.other != SEA {
                    let points = carrier.line(stretch.kept(error));
                    borders.push(Border {
                        parcel,
                        other: stretch.other,
                        contact: 0,
                        points,
                        is_of_a_speck: false,
                    });
                }
            }
            rings.extend(ring);
        }
        borders.retain(|border| border.points.len() > 1);
        (ParcelLand { parcel: self.parcel, piece: self.piece, rings }, borders)
    }
}
