//! Estimates how long work will still take, steadily.
//!
//! Frames come in bursts, with a long solve between, so the speed of the last few says nothing.
//! This goes by the speed of all the work so far, and follows changes of that slowly.

/// Before this share is done, the first solve makes any estimate far too long.
const LEAST_SHARE: f64 = 0.03;
/// The estimate takes this many seconds to follow most of a change.
const LAG: f64 = 5.0;

#[derive(Default)]
pub struct TimeLeft {
    /// When the last estimate was made, and what it was. Both are in seconds.
    last: Option<(f64, f64)>,
}

impl TimeLeft {
    /// The seconds left, when this `share` of the work has taken so many.
    pub fn estimate(&mut self, elapsed: f64, share: f64) -> Option<f64> {
        if share < LEAST_SHARE {
            return None;
        }
        let measured = elapsed * (1.0 - share) / share;
        let (then, earlier) = self.last.unwrap_or((elapsed, measured));
        let passed = elapsed - then;
        let counted_down = (earlier - passed).max(0.0);
        let left = measured + (counted_down - measured) * (-passed / LAG).exp();
        self.last = Some((elapsed, left));
        Some(left)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_work_is_counted_down_exactly() {
        let mut time_left = TimeLeft::default();
        assert_eq!(time_left.estimate(1.0, 0.01), None);
        for second in (5..100).map(f64::from) {
            let left = time_left.estimate(second, second / 100.0).unwrap();
            assert!((left - (100.0 - second)).abs() < 1e-9, "{left} at {second}");
        }
    }

    #[test]
    fn bursts_of_frames_move_the_estimate_little() {
        let mut time_left = TimeLeft::default();
        // A tenth of the work arrives at once, every ten seconds. The bar asks ten times a second.
        let at_tick =
            |tick: i32| time_left.estimate(f64::from(tick) / 10.0, f64::from(tick / 100) / 10.0);
        let estimates: Vec<f64> = (0..900).filter_map(at_tick).collect();
        assert_eq!(estimates.len(), 800);
        for [before, after] in estimates.array_windows() {
            assert!((after / before - 1.0).abs() < 0.03, "{before} and then {after}");
        }
    }
}
