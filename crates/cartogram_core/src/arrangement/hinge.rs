//! Chooses where each loose piece stays attached, how small it is, and which islands go with it.

use std::collections::BTreeMap;

use super::fitting::Fitting;
use super::{Land, LoosePiece, Loosening, Survey};
use crate::base::geometry::DVec2;

/// An island goes with a piece if it is nearer than this share of the root of the piece's area.
const ISLAND_REACH: f64 = 0.35;
/// A polygon is an island if this share of its outline is coast. A raster can close a narrow strait.
const OPEN_ALL_ROUND: f64 = 0.8;
/// A piece is fitted at a scale in this range. A larger one has hardly let go, and a smaller one would
/// be lost in the room that it leaves. The solver gives it its true size in any case.
const LEAST_SCALE: f64 = 0.12;
const LARGEST_SCALE: f64 = 0.75;

/// Shrinks each polygon that lets go to its size beside the land at its hinge. `hinges` has the parcel
/// that a parcel must hold on to, where the user named one. One that can hold on to nothing stays as it is.
pub(crate) fn fit_pieces(
    loosening: &Loosening,
    hinges: &BTreeMap<usize, usize>,
) -> Vec<LoosePiece> {
    let Loosening { land, survey, scales, .. } = *loosening;
    let mut fitter = PieceFitter { loosening, land, survey, scales, hinges, pieces: Vec::new() };
    let mut waiting = loosening.polygons.clone();
    // A piece whose neighbours are all loose holds on to one of those, and so must wait for it.
    while let Some((index, holders)) = fitter.next_with_holders(&waiting) {
        let piece = fitter.fit(waiting.remove(index), &holders);
        fitter.pieces.push(piece);
    }
    fitter.pieces
}

struct PieceFitter<'a> {
    loosening: &'a Loosening<'a>,
    land: &'a Land,
    survey: &'a Survey,
    scales: &'a [f64],
    hinges: &'a BTreeMap<usize, usize>,
    /// Those that are fitted.
    pieces: Vec<LoosePiece>,
}

impl PieceFitter<'_> {
    fn piece_of(&self, polygon: usize) -> Option<&LoosePiece> {
        self.pieces.iter().find(|piece| piece.polygons.contains(&polygon))
    }

    /// The first waiting polygon that has neighbours to hold on to, and those neighbours.
    fn next_with_holders(&self, waiting: &[usize]) -> Option<(usize, Vec<usize>)> {
        let holders = waiting.iter().map(|&polygon| self.holders_of(polygon));
        holders.enumerate().find(|(_, holders)| !holders.is_empty())
    }

    /// Its neighbours in the parcel that the user named, or else those that are fixed, or else those
    /// that are fitted.
    fn holders_of(&self, body: usize) -> Vec<usize> {
        let parcel_of = |polygon: usize| self.land.polygons[polygon].parcel;
        let is_placed =
            |polygon: usize| !self.loosening.contains(polygon) || self.piece_of(polygon).is_some();
        let mut holders: Vec<usize> = self.loosening.neighbours(body).collect();
        holders.retain(|&polygon| is_placed(polygon));
        if let Some(&parcel) = self.hinges.get(&parcel_of(body)) {
            holders.retain(|&polygon| parcel_of(polygon) == parcel);
        } else if holders.iter().any(|&polygon| !self.loosening.contains(polygon)) {
            holders.retain(|&polygon| !self.loosening.contains(polygon));
        }
        holders
    }

    fn fit(&self, body: usize, holders: &[usize]) -> LoosePiece {
        let (holder, hinge) = self.hinge_of(body, holders);
        let parent = self.piece_of(holder);
        // The solver shrinks the land around a piece more easily than it makes room for one.
        let scale = match parent {
            Some(parent) => self.scales[body] * parent.scale / self.scales[holder],
            None => self.scales[body] / self.scale_around(body, hinge, holders).max(1.0),
        };
        let mut piece = LoosePiece {
            polygons: self.with_islands(body),
            hinge,
            scale: scale.clamp(LEAST_SCALE, LARGEST_SCALE),
            shift: parent.map_or(DVec2::ZERO, |parent| parent.moved(hinge, 1.0) - hinge),
            detour: DVec2::ZERO,
        };
        let hinge_point = piece.moved(hinge, 1.0);
        piece.shift += self.fitting(&piece, 1.0).best_slide(hinge_point, holders);
        piece.detour = self.fitting(&piece, 0.5).clearest_slide();
        piece
    }

    /// The point of the border that is nearest to most of the holders, and the holder there.
    fn hinge_of(&self, body: usize, holders: &[usize]) -> (usize, DVec2) {
        let borders = &self.survey.surroundings[body].borders;
        let sizes: Vec<f64> =
            holders.iter().map(|&holder| self.loosening.shown_area(holder).sqrt()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        // Each has a vote, and its size adds up to half of another, which settles a tie.
        let votes: Vec<(DVec2, f64)> = (holders.iter().zip(sizes))
            .map(|(holder, size)| (mean_of(&borders[holder]), 1.0 + size / largest / 2.0))
            .collect();
        let remoteness =
            |point: DVec2| votes.iter().map(|(middle, vote)| vote * middle.distance(point)).sum();
        let mut best = (holders[0], borders[&holders[0]][0]);
        let mut least = f64::INFINITY;
        for &holder in holders {
            for &point in &borders[&holder] {
                let own: f64 = remoteness(point);
                if own < least {
                    least = own;
                    best = (holder, point);
                }
            }
        }
        best
    }

    /// The mean scale of the holders, with those near the hinge counting most.
    fn scale_around(&self, body: usize, hinge: DVec2, holders: &[usize]) -> f64 {
        let near = self.land.polygons[body].area / 16.0;
        let mut sum = 0.0;
        let mut weights = 0.0;
        for holder in holders {
            for point in &self.survey.surroundings[body].borders[holder] {
                let weight = (near + point.distance_squared(hinge)).powi(-2);
                sum += weight * self.scales[*holder];
                weights += weight;
            }
        }
        sum / weights
    }

    /// A polygon, and then the islands of its parcel that a chain of near ones leads to.
    fn with_islands(&self, body: usize) -> Vec<usize> {
        let polygons = &self.land.polygons;
        let reach = ISLAND_REACH * polygons[body].area.sqrt();
        let own = self.land.of_parcel(polygons[body].parcel);
        let is_an_island = |&polygon: &usize| {
            self.survey.surroundings[polygon].open_share(|_| false) > OPEN_ALL_ROUND
                && self.piece_of(polygon).is_none()
        };
        let mut islands: Vec<usize> = own.filter(is_an_island).collect();
        islands.retain(|&island| {
            polygons[island].area < polygons[body].area && !self.loosening.contains(island)
        });
        let mut taken = vec![body];
        let mut next = 0;
        while let Some(&reached) = taken.get(next) {
            let is_near =
                |island: &mut usize| polygons[*island].bounds.gap(polygons[reached].bounds) < reach;
            taken.extend(islands.extract_if(.., is_near));
            next += 1;
        }
        taken
    }

    /// A piece and the land around it, once the seams are so far open.
    fn fitting(&self, piece: &LoosePiece, opening: f64) -> Fitting {
        let mut fitting =
            Fitting::of(&piece.moved_polygon(self.land.shape(piece.polygons[0]), opening));
        let Fitting { grid, around, .. } = &mut fitting;
        for (polygon, facts) in self.land.polygons.iter().enumerate() {
            let is_leaving = piece.polygons.contains(&polygon) || self.loosening.contains(polygon);
            let shape = self.land.shape(polygon);
            match self.piece_of(polygon) {
                Some(other) => grid.fill(&other.moved_polygon(shape, opening), polygon),
                None if !is_leaving && facts.bounds.gap(*around) == 0.0 => {
                    grid.fill(shape, polygon)
                }
                None => {}
            }
        }
        fitting
    }
}

fn mean_of(points: &[DVec2]) -> DVec2 {
    points.iter().sum::<DVec2>() / points.len() as f64
}
