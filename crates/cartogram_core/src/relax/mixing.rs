//! Anderson mixing: learns from the last few steps what an old factor gets wrong.

use std::collections::VecDeque;

use crate::geometry::DVec2;

const MEMORY: usize = 6;

#[derive(Default)]
pub(super) struct Mixing {
    /// The last step that the factor proposed, and the move that was made of it.
    last: Option<(Vec<DVec2>, Vec<DVec2>)>,
    /// Changes of the proposed step, made orthonormal, each with the change of its end point.
    history: VecDeque<(Vec<DVec2>, Vec<DVec2>)>,
}

impl Mixing {
    pub fn forget(&mut self) {
        self.last = None;
        self.history.clear();
    }

    /// The step that would make the proposal least, in the norm that `weights` give its first entries.
    pub fn mix(&mut self, proposed: &[DVec2], weights: &[f64]) -> Vec<DVec2> {
        let dot = |a: &[DVec2], b: &[DVec2]| -> f64 {
            weights
                .iter()
                .zip(a)
                .zip(b)
                .map(|((weight, a), b)| *a * *b * *weight)
                .sum::<DVec2>()
                .element_sum()
        };
        if let Some((mut change, mut end)) = self.last.take() {
            for ((change, end), new) in change.iter_mut().zip(&mut end).zip(proposed) {
                *change = *new - *change;
                *end += *change;
            }
            if self.history.len() == MEMORY {
                self.history.pop_front();
            }
            let whole = dot(&change, &change);
            for (other_change, other_end) in &self.history {
                let shared = dot(&change, other_change);
                subtract(&mut change, other_change, shared);
                subtract(&mut end, other_end, shared);
            }
            let left = dot(&change, &change);
            if left > 1e-6 * whole {
                change.iter_mut().chain(&mut end).for_each(|entry| *entry *= left.sqrt().recip());
                self.history.push_back((change, end));
            }
        }
        let mut mixed = proposed.to_vec();
        for (change, end) in &self.history {
            subtract(&mut mixed, end, dot(proposed, change));
        }
        mixed
    }

    pub fn remember(&mut self, proposed: Vec<DVec2>, made: Vec<DVec2>) {
        self.last = Some((proposed, made));
    }
}

fn subtract(target: &mut [DVec2], other: &[DVec2], times: f64) {
    target.iter_mut().zip(other).for_each(|(target, other)| *target -= *other * times);
}
