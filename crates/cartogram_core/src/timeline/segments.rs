//! Divides a series into segments that can be solved in any order.
//!
//! Each segment starts from a cold solve, so what a date looks like never depends on where the
//! viewer has been, and a segment that was dropped from memory comes back the same.

use crate::solver::{Model, Strategy, Targets};

/// A segment ends once the logarithms of its largest changes add up to this, or at this many steps.
/// Shorter segments spend more on cold solves, and longer ones keep a viewer waiting after a seek.
const MOST_CHANGE: f64 = 12.0;
const MOST_STEPS: i64 = 24;

/// The memory budget must hold this many times a segment's shown frames: several segments, each
/// with its hidden frames.
const SEGMENTS_IN_THE_BUDGET: usize = 16;

/// The number of each segment's first frame, and then that of the last frame. The first segment
/// is the morph from the plain map, and ends on frame 0.
pub(super) fn boundaries(model: &Model) -> Vec<i64> {
    let per_step = model.frames_per_step();
    let last_frame = model.last_frame();
    let affordable =
        (model.settings.memory_budget / model.frame_bytes() / SEGMENTS_IN_THE_BUDGET).max(1) as i64;
    let mut boundaries = vec![-per_step, 0];
    if affordable < per_step {
        boundaries.extend((1..=last_frame).filter(|frame| frame % per_step % affordable == 0));
        return boundaries;
    }
    let most_steps = if model.settings.strategy() == Strategy::Direct { 1 } else { MOST_STEPS };
    let longest = affordable.min(most_steps * per_step);

    let mut start = 0;
    let mut change = 0.0;
    let mut still_since = 0;
    let mut before = model.targets(0.0);
    for frame in (per_step..=last_frame).step_by(per_step as usize) {
        let targets = model.targets(model.time_of(frame));
        change += targets.distance(&before);
        if !targets.same_as(&before) {
            still_since = frame;
        }
        let is_full = frame - start + per_step > longest;
        if frame == last_frame
            || is_full
            || (change > MOST_CHANGE && is_a_good_meeting_place(&targets))
        {
            // Values that stand still keep one frame, so the cold solve goes where they stop.
            if start < still_since && still_since < frame {
                boundaries.push(still_since);
            }
            boundaries.push(frame);
            start = frame;
            change = 0.0;
        }
        before = targets;
    }
    boundaries
}

/// A map on which more than one region in twenty is a sliver can settle in several ways, and is a
/// poor place for two solves to meet.
fn is_a_good_meeting_place(targets: &Targets) -> bool {
    let uncounted = targets.counted.iter().filter(|counted| !**counted).count();
    20 * uncounted <= targets.counted.len()
}
