//! Follows values that may change at any moment.

use std::sync::Arc;

use super::Frame;
use super::blend::{self, Blend};
use crate::error::Result;
use crate::relax::State;
use crate::solve::{Care, Shares, Solver, Work};

/// The most that the logarithm of a share changes in one stride. Its blend then stays true.
const LONGEST_STRIDE: f64 = 0.2;
/// Once the values stand still, this many more strides at most let the shapes settle.
const SETTLING_STRIDES: u32 = 20;
/// A change below this, in the logarithm of a share, is as good as linear.
const SMALL_CHANGE: f64 = 0.015;

/// Moves a map towards the newest values, a short stride at a time, from wherever it is.
pub struct Follower {
    frame: Frame,
    state: State,
    shown: Shares,
    settling: u32,
    was_at_rest: bool,
}

/// A move from one frame to another, along which nothing folds.
#[derive(Clone, Debug)]
pub struct Stride {
    from: Frame,
    to: Frame,
    length: f64,
    arrived: bool,
}

impl Stride {
    /// The largest change in the logarithm of a region's area.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// Whether it ends on the values that it was aimed at.
    pub fn arrives(&self) -> bool {
        self.arrived
    }

    /// The frame so far along it, from 0 to 1.
    pub fn sample(&self, along: f64) -> Frame {
        if along >= 1.0 {
            return self.to.clone();
        }
        let (from, to, along) = (&self.from, &self.to, along.max(0.0));
        let nodes = blend::between(&from.nodes, &to.nodes, along);
        Frame {
            nodes,
            scale: from.scale + (to.scale - from.scale) * along,
            work: Work::default(),
            ..to.clone()
        }
    }
}

impl Follower {
    /// Starts at one of the solver's frames.
    pub fn new(solver: &mut Solver, start: &Frame) -> Self {
        let same_mesh = Arc::ptr_eq(&start.model.carrier, &solver.model.carrier);
        let start = if same_mesh { start.clone() } else { solver.plain() };
        let (areas, plain) = (start.areas(), solver.plain().areas().iter().sum::<f64>());
        let total: f64 = areas.iter().sum();
        let shares = areas.iter().map(|area| area / total).collect();
        let shown = Shares { shares, counted: Vec::new(), growth: total / plain };
        Self {
            state: solver.engine.resume(&start.nodes),
            frame: start,
            shown,
            settling: 0,
            was_at_rest: true,
        }
    }

    /// One stride towards `values`: one for each region, with NaN for no data. Returns `None` once
    /// the map has reached them and settled.
    pub fn stride(&mut self, solver: &mut Solver, values: &[f64]) -> Result<Option<Stride>> {
        let model = solver.model.clone();
        let series = model.dataset.with_steps([("", values)])?.series;
        let wanted = Shares::of(&model.dataset, &series, &model.area, 0.0);
        if wanted != self.shown {
            self.settling = SETTLING_STRIDES;
        } else if self.settling == 0 {
            return Ok(None);
        }
        let (mut longest, method) = (LONGEST_STRIDE, model.settings.method);
        let care = if wanted == self.shown { Care::Frame } else { Care::Passing };
        let (next, state) = loop {
            let next = approach(&self.shown, &wanted, longest);
            let targets = next.clone().targets(method, &model.carrier);
            let state = match longest == LONGEST_STRIDE {
                true => solver.engine.warm(self.state.clone(), &targets, care)?,
                false => solver.engine.correct(self.state.clone(), &targets)?,
            };
            // A stride too short to see is taken even if its blend cannot be proved.
            if Blend::new(&model.carrier, self.state.nodes(), state.nodes()).is_some()
                || longest < 1e-4
            {
                break (next, state);
            }
            longest /= 4.0;
        };
        let moved =
            self.state.nodes().iter().zip(state.nodes()).map(|(a, b)| a.distance_squared(*b));
        let moved = moved.fold(0.0, f64::max).sqrt() / model.reach.size().max_element();
        let ratios = next.shares.iter().zip(&self.shown.shares).map(|(a, b)| a / b);
        let length = ratios
            .chain([next.growth / self.shown.growth])
            .map(|r| r.ln().abs())
            .fold(0.0, f64::max);
        // One Newton step settles a small change to a settled map. Any other needs to be seen at rest.
        self.was_at_rest =
            moved < if self.was_at_rest && length < SMALL_CHANGE { 2e-3 } else { 2e-4 };
        self.settling = if self.was_at_rest { 0 } else { self.settling.saturating_sub(1) };
        let (nodes, scale, work) =
            (state.nodes().into(), next.scale(method), solver.engine.take_work());
        let to = Frame { model, nodes, series, time: 0.0, scale, work };
        let stride = Stride {
            from: std::mem::replace(&mut self.frame, to.clone()),
            to,
            length,
            arrived: next == wanted,
        };
        (self.state, self.shown) = (state, next);
        Ok(Some(stride))
    }
}

/// Each region goes its own way, so that one which jumps does not hold the others back.
fn approach(from: &Shares, to: &Shares, longest: f64) -> Shares {
    let toward = |from: f64, to: f64| to.clamp(from * (-longest).exp(), from * longest.exp());
    let mut next = to.clone();
    next.growth = toward(from.growth, to.growth);
    next.shares
        .iter_mut()
        .zip(&from.shares)
        .for_each(|(share, from)| *share = toward(*from, *share));
    if next.shares != to.shares {
        let total: f64 = next.shares.iter().sum();
        next.shares.iter_mut().for_each(|share| *share /= total);
    }
    next
}
