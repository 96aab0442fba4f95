//! Anderson mixing: learns from the last few steps what an old factor gets wrong.

use std::collections::VecDeque;

use crate::base::geometry::DVec2;

/// How many steps are remembered: those of one factor's usual life.
const MEMORY: usize = 6;
/// A change with less than this share of its square outside the remembered ones adds only rounding.
const LEAST_NOVELTY: f64 = 1e-6;

/// A step that the factor proposed, and the move that was made of it.
struct Attempt {
    proposed: Vec<DVec2>,
    made: Vec<DVec2>,
}

/// How the proposal changed from one step to the next, and how the point that it led to did.
struct Secant {
    proposal: Vec<DVec2>,
    end: Vec<DVec2>,
}

#[derive(Default)]
pub(super) struct Mixing {
    last: Option<Attempt>,
    /// Their changes of the proposal are orthonormal.
    history: VecDeque<Secant>,
}

impl Mixing {
    pub fn forget(&mut self) {
        self.last = None;
        self.history.clear();
    }

    /// The step that would make the proposal least, in the norm that `weights` give its first entries.
    pub fn mix(&mut self, proposed: &[DVec2], weights: &[f64]) -> Vec<DVec2> {
        if let Some(last) = self.last.take() {
            self.learn(Secant::since(last, proposed), weights);
        }
        let mut mixed = proposed.to_vec();
        for secant in &self.history {
            subtract(&mut mixed, &secant.end, dot(proposed, &secant.proposal, weights));
        }
        mixed
    }

    /// Keeps what is new in a secant, by Gram and Schmidt's method.
    fn learn(&mut self, mut secant: Secant, weights: &[f64]) {
        if self.history.len() == MEMORY {
            self.history.pop_front();
        }
        let whole = dot(&secant.proposal, &secant.proposal, weights);
        for known in &self.history {
            let shared = dot(&secant.proposal, &known.proposal, weights);
            subtract(&mut secant.proposal, &known.proposal, shared);
            subtract(&mut secant.end, &known.end, shared);
        }
        let novel = dot(&secant.proposal, &secant.proposal, weights);
        if novel > LEAST_NOVELTY * whole {
            let scale = novel.sqrt().recip();
            for entry in secant.proposal.iter_mut().chain(&mut secant.end) {
                *entry *= scale;
            }
            self.history.push_back(secant);
        }
    }

    pub fn remember(&mut self, proposed: Vec<DVec2>, made: Vec<DVec2>) {
        self.last = Some(Attempt { proposed, made });
    }
}

impl Secant {
    /// It takes over the attempt's memory.
    fn since(last: Attempt, proposed: &[DVec2]) -> Self {
        let mut secant = Self { proposal: last.proposed, end: last.made };
        for ((proposal, end), new) in secant.proposal.iter_mut().zip(&mut secant.end).zip(proposed)
        {
            *proposal = *new - *proposal;
            *end += *proposal;
        }
        secant
    }
}

fn dot(a: &[DVec2], b: &[DVec2], weights: &[f64]) -> f64 {
    let products = weights.iter().zip(a).zip(b).map(|((weight, a), b)| *a * *b * *weight);
    products.sum::<DVec2>().element_sum()
}

fn subtract(target: &mut [DVec2], other: &[DVec2], times: f64) {
    for (target, other) in target.iter_mut().zip(other) {
        *target -= *other * times;
    }
}
