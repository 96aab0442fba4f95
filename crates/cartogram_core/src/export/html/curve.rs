//! Numbers that change from sample to sample, kept as few straight stretches.

use serde::{Serialize, Serializer};

use super::numbering::packed;

/// A list of whole numbers at each of some samples, the *knots*. Between two knots they change evenly.
#[derive(Clone, Default)]
pub(super) struct Curve {
    samples: Vec<u32>,
    /// Knot by knot.
    numbers: Vec<i32>,
}

impl Curve {
    fn knot(&self, index: usize) -> &[i32] {
        let width = self.numbers.len() / self.samples.len();
        &self.numbers[index * width..][..width]
    }

    /// Its first two numbers at a sample, where the samples lie at these `times`.
    pub fn pair_at(&self, sample: usize, times: &[f64]) -> glam::Vec2 {
        let pair = |knot: usize| glam::IVec2::from_slice(self.knot(knot)).as_vec2();
        let after = self.samples.partition_point(|&knot| knot as usize <= sample);
        let Some(&end) = self.samples.get(after) else { return pair(after - 1) };
        let start = times[self.samples[after - 1] as usize];
        let along = (times[sample] - start) / (times[end as usize] - start);
        pair(after - 1).lerp(pair(after), along as f32)
    }

    /// For each knot its sample and its numbers, all as changes from the knot before.
    pub fn changes(&self) -> Vec<i64> {
        let mut list = Vec::new();
        for (index, &sample) in self.samples.iter().enumerate() {
            let before = index.checked_sub(1);
            list.push(i64::from(sample - before.map_or(0, |knot| self.samples[knot])));
            for (at, &number) in self.knot(index).iter().enumerate() {
                let earlier = before.map_or(0, |knot| self.knot(knot)[at]);
                list.push(i64::from(number) - i64::from(earlier));
            }
        }
        list
    }
}

impl Serialize for Curve {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        packed(self.changes()).serialize(serializer)
    }
}

/// Makes a [`Curve`] that passes every sample within a tolerance, and remembers only the latest.
///
/// Each sample narrows the slopes that a stretch from the last knot may have. Once a sample lies
/// outside them, the one before it becomes a knot.
pub(super) struct CurveFitter {
    curve: Curve,
    /// At least a half, since knots are rounded.
    tolerance: f64,
    time_of_the_knot: f64,
    /// The sample and its time, unless it is the last knot.
    latest: Option<(u32, f64)>,
    latest_numbers: Vec<f32>,
    /// The least and the most, for each number.
    slopes: Vec<[f64; 2]>,
}

impl CurveFitter {
    const ANY_SLOPE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    pub fn new(tolerance: f64) -> Self {
        Self {
            curve: Curve::default(),
            tolerance,
            time_of_the_knot: 0.0,
            latest: None,
            latest_numbers: Vec::new(),
            slopes: Vec::new(),
        }
    }

    /// The numbers that were added last.
    pub fn latest(&self) -> &[f32] {
        &self.latest_numbers
    }

    /// For samples that are evenly spaced.
    pub fn add(&mut self, sample: u32, numbers: &[f32]) {
        self.add_at(sample, sample.into(), numbers);
    }

    /// Times must rise.
    pub fn add_at(&mut self, sample: u32, time: f64, numbers: &[f32]) {
        if self.latest.is_some() && !self.can_reach(time, numbers) {
            self.tie_a_knot();
        }
        self.latest = Some((sample, time));
        numbers.clone_into(&mut self.latest_numbers);
        if self.curve.samples.is_empty() {
            return self.tie_a_knot();
        }
        let length = time - self.time_of_the_knot;
        let knot = self.curve.knot(self.curve.samples.len() - 1);
        for (([least, most], &from), &to) in self.slopes.iter_mut().zip(knot).zip(numbers) {
            let rise = f64::from(to) - f64::from(from);
            *least = least.max((rise - self.tolerance) / length);
            *most = most.min((rise + self.tolerance) / length);
        }
    }

    fn can_reach(&self, time: f64, numbers: &[f32]) -> bool {
        let knot = self.curve.knot(self.curve.samples.len() - 1);
        self.slopes.iter().zip(knot).zip(numbers).all(|((&[least, most], &from), to)| {
            let slope = (f64::from(to.round()) - f64::from(from)) / (time - self.time_of_the_knot);
            (least..=most).contains(&slope)
        })
    }

    fn tie_a_knot(&mut self) {
        let Some((sample, time)) = self.latest.take() else { return };
        self.curve.samples.push(sample);
        self.curve.numbers.extend(self.latest_numbers.iter().map(|number| number.round() as i32));
        self.time_of_the_knot = time;
        self.slopes.clear();
        self.slopes.resize(self.latest_numbers.len(), Self::ANY_SLOPE);
    }

    /// After its last knot a curve stays as it is, so one that can do that needs no knot at its end.
    pub fn finish(mut self) -> Curve {
        if !self.slopes.iter().all(|&[least, most]| least <= 0.0 && 0.0 <= most) {
            self.tie_a_knot();
        }
        self.curve
    }
}

/// An index that jumps. It is stored as a [`Curve`] is, with a knot at each change.
#[derive(Clone, Default, Serialize)]
pub(super) struct Changes(Curve);

impl Changes {
    pub fn add(&mut self, sample: u32, index: i32) {
        if self.latest() != Some(index) {
            self.0.samples.push(sample);
            self.0.numbers.push(index);
        }
    }

    pub fn latest(&self) -> Option<i32> {
        self.0.numbers.last().copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_passes_every_sample_within_its_tolerance_and_a_straight_line_has_two_knots() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let roughness = 10f32.powi(random.i32(-2..3));
            let mut times = vec![0.0];
            let mut points = vec![glam::Vec2::splat(random.f32() * 100.0)];
            for at in 0..random.usize(0..100) {
                times.push(times[at] + 0.01 + random.f64());
                points
                    .push(points[at] + roughness * (glam::vec2(random.f32(), random.f32()) - 0.5));
            }
            let mut fitter = CurveFitter::new(1.0);
            for (sample, point) in points.iter().enumerate() {
                fitter.add_at(sample as u32, times[sample], &point.to_array());
            }
            let curve = fitter.finish();
            for (sample, point) in points.iter().enumerate() {
                assert!(curve.pair_at(sample, &times).abs_diff_eq(*point, 1.001), "seed {seed}");
            }
        }
        let mut fitter = CurveFitter::new(0.5);
        (0..50).for_each(|sample| fitter.add(sample, &[3.0 * sample as f32, 7.0]));
        assert_eq!(fitter.finish().changes(), [0, 0, 7, 49, 147, 0]);
    }
}
