//! Divides a series into segments that can be solved in any order.
//!
//! Each segment starts from a cold solve, so what a date looks like never depends on where the
//! viewer has been, and a segment that was dropped from memory comes back the same.

use crate::model::Strategy;
use crate::solve::Model;

/// A segment ends once the logarithms of its largest changes add up to this, or at this many steps.
const MOST_CHANGE: f64 = 12.0;
const MOST_STEPS: i64 = 24;

/// The number of each segment's first frame, and then that of the last frame. The first segment
/// is the morph from the plain map, and ends on frame 0.
pub(crate) fn boundaries(model: &Model) -> Vec<i64> {
    let per_step = i64::from(model.settings.frames_per_step);
    // Room for several segments, each with its hidden frames.
    let fitting = (model.settings.memory_budget / model.frame_bytes() / 16).max(1) as i64;
    let longest = match model.settings.strategy() {
        Strategy::Direct => per_step,
        _ => MOST_STEPS * per_step,
    };
    let mut boundaries = vec![-per_step, 0];
    if fitting < per_step {
        boundaries.extend((1..=model.last_frame()).filter(|f| f % per_step % fitting == 0));
        return boundaries;
    }
    let (mut change, mut still_since, mut before) = (0.0, 0, model.targets(0.0));
    for frame in (1..=model.last_frame() / per_step).map(|step| step * per_step) {
        let (start, targets) =
            (boundaries[boundaries.len() - 1], model.targets(model.time_of(frame)));
        change += targets.distance(&before.areas);
        still_since = if targets.same_as(&before) { still_since } else { frame };
        // A map with many zeros can settle in several ways, and is a poor place for two solves to meet.
        let settled = 20 * targets.counted.iter().filter(|counted| !**counted).count()
            <= targets.counted.len();
        let full = frame - start + per_step > longest.min(fitting);
        if frame == model.last_frame() || full || (change > MOST_CHANGE && settled) {
            // Values that stand still keep one frame, so the cold solve goes where they stop.
            boundaries.extend((start < still_since && still_since < frame).then_some(still_since));
            boundaries.push(frame);
            change = 0.0;
        }
        before = targets;
    }
    boundaries
}
