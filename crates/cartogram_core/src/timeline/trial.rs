//! Holds back the frames of an abrupt step until its motion is known to be even.
//!
//! A region that dwindles to nothing loses most of its logarithm in the last frame, and may pull its
//! neighbours about only then. When the total grows tenfold, the shares make half of their change in
//! the first frame. Such a step is solved again once its end is known, so that regions swell and
//! shrink where they stand, and travel evenly.

use super::keyframe::Keyframe;
use super::solved::Solved;
use crate::base::geometry::DVec2;
use crate::solver::Model;

/// A step is abrupt if the logarithm of an area changes by this much. Smaller changes move evenly.
const ABRUPT_CHANGE: f64 = 0.5;
/// A move is a lurch if it is this many times the step's usual one, and more than this share of the
/// root of the map's area besides. That is about a third of a pixel at 1080p. Tethering
/// distorts, so a step that is less uneven is left alone.
const LURCH: f64 = 4.0;
const UNSEEN_MOVE: f64 = 5e-4;

pub(super) struct TrialStep {
    pub start: Solved,
    pub first_frame: i64,
    pub keys: Vec<Keyframe>,
}

impl TrialStep {
    /// `None` unless an abrupt step starts on this frame.
    pub fn starting(model: &Model, start: &Solved, first_frame: i64) -> Option<Self> {
        let starts_a_step = first_frame >= 0 && first_frame % model.frames_per_step() == 0;
        let is_abrupt = || model.targets(start.time + 1.0).distance(&start.targets) > ABRUPT_CHANGE;
        (starts_a_step && is_abrupt()).then(|| Self {
            start: start.clone(),
            first_frame,
            keys: Vec::new(),
        })
    }

    pub fn has_a_lurch(&self, model: &Model) -> bool {
        let mut moves = Vec::new();
        let mut before = (self.first_frame, self.start.state.nodes());
        for (frame, nodes) in self.keys.iter().filter_map(|key| Some((key.frame?, &*key.nodes))) {
            let frames = frame - before.0;
            let each = travel(model, before.1, nodes) / frames as f64;
            moves.extend(std::iter::repeat_n(each, frames as usize));
            before = (frame, nodes);
        }
        moves.sort_by(f64::total_cmp);
        moves.last().is_some_and(|longest| *longest > LURCH * moves[moves.len() / 2] + UNSEEN_MOVE)
    }
}

/// The root mean square of how far the regions' centroids move, by area, over the root of the map's area.
fn travel(model: &Model, from: &[DVec2], to: &[DVec2]) -> f64 {
    let coverage = &model.coverage;
    let moves = coverage
        .centroids(from)
        .into_iter()
        .zip(coverage.centroids(to))
        .map(|(from, to)| from.distance_squared(to));
    let squares = moves.zip(coverage.areas(to)).map(|(squared, area)| squared * area);
    squares.sum::<f64>().sqrt() / coverage.land_area()
}
