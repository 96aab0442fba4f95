//! A solved frame that others can be solved from, and the guess at the next one.

use crate::base::geometry::DVec2;
use crate::solver::{Model, State, Targets};

/// The last motion is repeated only if the squared cosine between the last change of the values and
/// the next is above this, and the next is at most this many times as large.
const LEAST_LIKENESS: f64 = 0.6;
const FARTHEST_GUESS: f64 = 3.0;
/// A guess in which a triangle keeps less than this share of its area is a worse start than none.
const LEAST_GUESSED_AREA: f64 = 0.4;

#[derive(Clone)]
pub(super) struct Solved {
    pub time: f64,
    pub targets: Targets,
    pub state: State,
}

impl Solved {
    pub fn end_of_a_blend(&self) -> (f64, &[DVec2]) {
        (self.time, self.state.nodes())
    }

    /// Where to start solving the next targets. It repeats the motion from an earlier frame, as far
    /// as the values repeat theirs.
    pub fn guess(&self, model: &Model, earlier: Option<&Self>, next: &Targets) -> State {
        let moved_on = earlier.and_then(|earlier| {
            Some(earlier.state.toward(&self.state, 1.0 + self.repetition(earlier, next)?))
        });
        moved_on
            .filter(|guess| self.keeps_its_triangles_in(model, guess))
            .unwrap_or_else(|| self.state.clone())
    }

    /// How many times over the regions' widths are about to repeat their last change, if they are.
    fn repetition(&self, earlier: &Self, next: &Targets) -> Option<f64> {
        let mut last_squared = 0.0;
        let mut next_squared = 0.0;
        let mut product = 0.0;
        for ((earlier, now), next) in
            earlier.targets.areas.iter().zip(&self.targets.areas).zip(&next.areas)
        {
            let last_change = 1.0 - (earlier / now).sqrt();
            let next_change = (next / now).sqrt() - 1.0;
            last_squared += last_change * last_change;
            next_squared += next_change * next_change;
            product += last_change * next_change;
        }
        let is_alike =
            product > 0.0 && product * product > LEAST_LIKENESS * last_squared * next_squared;
        (is_alike && product < FARTHEST_GUESS * last_squared).then(|| product / last_squared)
    }

    fn keeps_its_triangles_in(&self, model: &Model, guess: &State) -> bool {
        let mut areas =
            model.mesh().areas(guess.nodes()).zip(model.mesh().areas(self.state.nodes()));
        areas.all(|(guessed, present)| guessed > LEAST_GUESSED_AREA * present)
    }
}
