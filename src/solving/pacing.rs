//! How fast to play the strides that are solved, so that they last until the next one comes.
//!
//! A solver that shares its cores delivers late, and in bursts. So the strides in hand are spread over
//! the longest that it has lately kept the map waiting. The map then trails a little more, and never stops.

/// Even a prompt solver's strides are spread over this many frames. Some of one is then left for
/// the frame on which it is first late.
const LEAST_FRAMES: f64 = 1.25;
/// They are spread over this many times its longest delay more. The speed then varies by less than half
/// between two strides.
const DELAYS_IN_HAND: f64 = 2.0;
/// A delay counts half as much after this many seconds.
const HALF_LIFE: f64 = 3.0;
/// A longer delay than this many seconds is a stall, and trailing by that much would be worse than it.
const LONGEST_DELAY: f64 = 0.4;

#[derive(Default)]
pub(super) struct Pacing {
    /// The seconds for which the next stride has been late, once it is due.
    delay: Option<f64>,
    longest_delay: f64,
    /// The first stride waits for other work to stop, and says nothing of the next.
    has_had_a_stride: bool,
    /// In extents of strides a second.
    pace: f64,
}

/// What the solver is doing about the next stride.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NextStride {
    Due,
    /// It has solved as far ahead as it may.
    NotYetWanted,
    /// It has reached the values.
    None,
}

impl Pacing {
    pub fn note_a_stride(&mut self) {
        self.delay = None;
        self.has_had_a_stride = true;
    }

    /// The pace for a frame of so many `seconds`, with strides of this extent `in_hand`.
    pub fn pace(&mut self, seconds: f64, in_hand: f64, next: NextStride) -> f64 {
        // No stride can come in the frame that asks for it.
        let delay = self.delay.map_or(0.0, |so_far| so_far + seconds);
        self.delay = (next == NextStride::Due && self.has_had_a_stride).then_some(delay);
        let remembered = self.longest_delay * (-seconds / HALF_LIFE).exp2();
        self.longest_delay = remembered.max(self.delay.unwrap_or(0.0)).min(LONGEST_DELAY);

        let spread = in_hand / (LEAST_FRAMES * seconds + DELAYS_IN_HAND * self.longest_delay);
        // With nothing to wait for, the map must not slow down, or it would never arrive.
        self.pace = if next == NextStride::None { spread.max(self.pace) } else { spread };
        self.pace
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is played in each frame, while values move by 1 a frame and strides come after these many frames.
    fn moves(gaps: impl Iterator<Item = u32>) -> Vec<f64> {
        const FRAME: f64 = 1.0 / 60.0;
        let mut pacing = Pacing::default();
        let mut in_hand = 0.0;
        let mut moves = Vec::new();
        for gap in gaps {
            for _ in 0..gap {
                let moved = (FRAME * pacing.pace(FRAME, in_hand, NextStride::Due)).min(in_hand);
                in_hand -= moved;
                moves.push(moved);
            }
            in_hand += f64::from(gap);
            pacing.note_a_stride();
        }
        moves
    }

    #[test]
    fn strides_that_come_in_bursts_are_played_evenly() {
        let mut random = fastrand::Rng::with_seed(16);
        let moves = moves((0..400).map(|_| random.u32(1..=8)));
        assert!(moves[60..].iter().all(|moved| (0.4..2.0).contains(moved)), "{moves:?}");
    }

    #[test]
    fn a_prompt_solver_is_trailed_by_little_more_than_a_frame() {
        let played: f64 = moves([1; 100].into_iter()).iter().sum();
        assert!(100.0 - played < 1.3, "{played}");
    }
}
