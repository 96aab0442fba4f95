//! What fraction of each triangle a region covers, found from its border alone.
//!
//! The Whitney form λᵢ dλⱼ − λⱼ dλᵢ of an edge has a constant curl on each of the edge's two
//! triangles. So by Stokes' theorem its integral around a ring is the difference between the
//! fractions of those triangles inside the ring. Adding up the differences from a triangle outside
//! gives every fraction, with no clipping and no special case for a border that runs along an edge.

use rustc_hash::FxHashMap;

use super::bisection::NONE;
use super::cut::{Outline, Run};
use super::triangles::Mesh;

/// A smaller fraction is rounding.
const NOTHING: f64 = 1e-14;

/// Pairs of a triangle and its fraction, in the order of the triangles.
pub(super) fn of_outline(mesh: &Mesh, outline: &Outline) -> Vec<(u32, f64)> {
    let mut all: Vec<(u32, f64)> = Vec::new();
    let mut flood = Flood {
        mesh,
        forms: FxHashMap::default(),
        known: FxHashMap::default(),
        pending: Vec::new(),
    };
    for runs in outline.runs.iter() {
        match runs {
            [only] => all.push((only.triangle, only.sweep)),
            _ => flood.cover(runs, &mut all),
        }
    }
    all.sort_by_key(|&(triangle, _)| triangle);
    let merged = all.chunk_by(|a, b| a.0 == b.0);
    let sums = merged.map(|same| (same[0].0, same.iter().map(|(_, share)| share).sum::<f64>()));
    sums.filter(|(_, share)| share.abs() > NOTHING).collect()
}

struct Flood<'a> {
    mesh: &'a Mesh,
    /// For each triangle that the ring touches, the integral there of each side's form.
    forms: FxHashMap<u32, [f64; 3]>,
    known: FxHashMap<u32, f64>,
    pending: Vec<u32>,
}

impl Flood<'_> {
    fn cover(&mut self, runs: &[Run], into: &mut Vec<(u32, f64)>) {
        self.forms.clear();
        self.known.clear();
        let mut west = f64::INFINITY;
        for run in runs {
            let step = run.to - run.from;
            let forms = self.forms.entry(run.triangle).or_default();
            forms[0] += run.sweep;
            forms[1] += run.sweep - step.y;
            forms[2] += run.sweep + step.x;
            west = self.xs(run.triangle).into_iter().fold(west, f64::min);
        }
        for run in runs {
            self.reach_from_the_west(run.triangle, west);
            while let Some(triangle) = self.pending.pop() {
                let fraction = self.known[&triangle];
                into.push((triangle, fraction));
                for (corner, next) in self.mesh.across[triangle as usize].into_iter().enumerate() {
                    if next != NONE && !self.known.contains_key(&next) {
                        self.learn(next, fraction - self.drop_across(triangle, corner));
                    }
                }
            }
        }
    }

    /// Walks west to a triangle whose fraction is known or is plainly zero, and adds up on the way.
    fn reach_from_the_west(&mut self, start: u32, west: f64) {
        let mut at = start;
        let mut rise = 0.0;
        while at != NONE && !self.known.contains_key(&at) && self.xs(at).iter().any(|&x| x > west) {
            let corner = self.corner_opposite_the_west(at);
            rise += self.drop_across(at, corner);
            at = self.mesh.across[at as usize][corner];
        }
        if !self.known.contains_key(&start) {
            self.learn(start, self.known.get(&at).unwrap_or(&0.0) + rise);
        }
    }

    /// The side that falls most steeply, going anticlockwise, faces west.
    fn corner_opposite_the_west(&self, triangle: u32) -> usize {
        let fall = |corner: usize| {
            let [from, to] = self.mesh.side(triangle as usize, corner);
            self.mesh.rest()[from as usize].y - self.mesh.rest()[to as usize].y
        };
        (0..3).max_by(|&a, &b| fall(a).total_cmp(&fall(b))).unwrap_or(0)
    }

    fn learn(&mut self, triangle: u32, fraction: f64) {
        let touched = self.forms.contains_key(&triangle);
        let fraction = if touched { fraction } else { fraction.round() };
        self.known.insert(triangle, fraction);
        if touched || fraction != 0.0 {
            self.pending.push(triangle);
        }
    }

    /// A triangle's fraction less that of its neighbour opposite a corner.
    fn drop_across(&self, triangle: u32, corner: usize) -> f64 {
        let next = self.mesh.across[triangle as usize][corner];
        let theirs = |forms: &[f64; 3]| forms[self.mesh.facing(next as usize, triangle as usize)];
        self.forms.get(&triangle).map_or(0.0, |forms| forms[corner])
            - self.forms.get(&next).map_or(0.0, theirs)
    }

    fn xs(&self, triangle: u32) -> [f64; 3] {
        self.mesh.corners(triangle as usize, self.mesh.rest()).map(|corner| corner.x)
    }
}
