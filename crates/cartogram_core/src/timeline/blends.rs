//! How far the areas stray on the straight line between two frames, and where hidden frames must go.
//!
//! A blend is about linear in the root of an area. So over a change of d in an area's logarithm,
//! it strays by about d² / 16.

use crate::base::geometry::DVec2;
use crate::mesh::Blend;
use crate::mesh::measures::area_errors;
use crate::solver::{Model, Settings, Targets};

use super::Keyframe;

/// Hidden frames are placed to keep the stray within this share of the tolerance. The rest is for
/// the frames' own errors, and for shapes that move.
const PLANNED_STRAY: f64 = 0.65;
/// A looser tolerance gets no longer blends than this one does, since their motion would be uneven.
const LOOSEST_PLAN: f64 = 0.01;
/// A blend is accepted if its error is within this share of the tolerance at the instants tried,
/// which leaves room for the little that a parabola can rise between them.
pub(super) const ACCEPTED_STRAY: f64 = 0.95;
/// The middle comes first, since a blend most often fails there.
const INSTANTS: [f64; 5] = [0.5, 0.3, 0.7, 0.15, 0.85];
/// A hidden frame need only be this near its planned share of the way.
const WAYPOINT_PRECISION: f64 = 0.02;
/// That many halvings use up an `f64`.
const MOST_HALVINGS: usize = 60;

/// A blend between two times of a model, along which nothing folds.
pub(super) struct TimedBlend<'a> {
    model: &'a Model,
    blend: Blend,
    start: f64,
    end: f64,
}

impl<'a> TimedBlend<'a> {
    /// Each end is a time and its nodes. `None` if the blend would fold.
    pub fn new(
        model: &'a Model,
        (start, from): (f64, &[DVec2]),
        (end, to): (f64, &[DVec2]),
    ) -> Option<Self> {
        Some(Self { model, blend: Blend::new(&model.coverage, from, to)?, start, end })
    }

    /// The largest error so far along.
    fn error(&self, along: f64) -> f64 {
        let targets = self.model.targets(self.start + (self.end - self.start) * along);
        area_errors(&self.blend.areas(along), &targets.areas, &targets.counted)
            .flatten()
            .fold(0.0, f64::max)
    }

    pub fn stays_within(&self, allowed: f64) -> bool {
        INSTANTS.into_iter().all(|along| self.error(along) <= allowed)
    }

    /// Whether it is within the tolerance throughout, or no worse than its ends must make it.
    pub fn is_as_true_as_it_can_be(&self) -> bool {
        let tolerance = self.model.settings.tolerance.max(Settings::FINEST_BLEND);
        let at_the_ends = self.error(0.0).max(self.error(1.0));
        if at_the_ends < tolerance / 2.0 {
            self.stays_within(tolerance * ACCEPTED_STRAY)
        } else {
            self.stays_within(at_the_ends + tolerance / 2.0)
        }
    }
}

/// Whether two keyframes are within a model's tolerance, and so is whatever is shown between them.
pub(crate) fn is_true_between(
    model: &std::sync::Arc<Model>,
    from: &Keyframe,
    to: &Keyframe,
) -> bool {
    let tolerance = model.settings.tolerance;
    let is_true = |key: &Keyframe| {
        let frame = key.clone().into_frame(model);
        frame.is_unfolded() && frame.max_error() <= tolerance
    };
    let blend = TimedBlend::new(model, (from.time, &from.nodes), (to.time, &to.nodes));
    is_true(from)
        && is_true(to)
        && (to.is_cut || blend.is_some_and(|blend| blend.is_as_true_as_it_can_be()))
}

/// The time of a hidden frame on the way from `start` to `end`, if the values change too much to
/// go straight there. `from` are the targets at the start.
pub(super) fn waypoint(model: &Model, from: &Targets, start: f64, end: f64) -> Option<f64> {
    let tolerance = model.settings.tolerance.clamp(Settings::FINEST_BLEND, LOOSEST_PLAN);
    let longest = (16.0 * PLANNED_STRAY * tolerance).sqrt();
    let whole = model.targets(end).distance(from);
    if whole <= longest {
        return None;
    }
    let wanted = whole / (whole / longest).ceil();
    let mut near = start;
    let mut far = end;
    for _ in 0..MOST_HALVINGS {
        let middle = near.midpoint(far);
        let reached = model.targets(middle).distance(from);
        if (reached - wanted).abs() < WAYPOINT_PRECISION * wanted {
            far = middle;
            break;
        }
        if reached < wanted {
            near = middle;
        } else {
            far = middle;
        }
    }
    (far < end).then_some(far)
}
