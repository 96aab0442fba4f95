//! Follows values that may change at any moment.

use std::sync::Arc;

use super::Solver;
use crate::base::Result;
use crate::base::geometry::DVec2;
use crate::base::slicing::finish;
use crate::mesh::{Blend, nodes_between};
use crate::solver::{Frame, Shares, SolveQuality, State, Work};

/// The most that the logarithm of a share changes in one stride. Its blend then stays true.
const LONGEST_STRIDE: f64 = 0.2;
/// Once the values stand still, this many more strides at most let the shapes settle.
const SETTLING_STRIDES: u32 = 20;
/// A change below this, in the logarithm of a share, is as good as linear.
const SMALL_CHANGE: f64 = 0.015;

/// A stride this short cannot be seen, and is taken even if its blend cannot be proved.
const INVISIBLE_STRIDE: f64 = 1e-4;
/// A map is at rest once a stride moves no node by this share of its width: under half a pixel.
const AT_REST: f64 = 2e-4;
/// One Newton step settles a small change to a settled map, so there it may move ten times as far.
const STILL_AT_REST: f64 = 2e-3;
/// A region half as wide as the map moves its edges by an eighth of the change in the logarithm of its area.
const LENGTH_PER_MOTION: f64 = 8.0;

/// Moves a map towards the newest values, a short stride at a time, from wherever it is.
pub struct Follower {
    /// Where it set out from. The borders stay as they are there.
    start: Frame,
    frame: Frame,
    state: State,
    shown: Shares,
    /// How many more strides the shapes may take to settle.
    settling: u32,
    was_at_rest: bool,
}

/// A move from one frame to another, along which nothing folds.
#[derive(Clone, Debug)]
pub struct Stride {
    from: Frame,
    to: Frame,
    length: f64,
    /// The farthest that a node moves, as a share of the map's width.
    motion: f64,
    arrived: bool,
}

impl Stride {
    /// The largest change in the logarithm of a region's area.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// How much there is to see of it, on the scale of its length. Shapes that settle change no area.
    #[doc(hidden)]
    pub fn extent(&self) -> f64 {
        self.length.max(self.motion * LENGTH_PER_MOTION)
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
        let from = &self.from;
        let to = &self.to;
        let along = along.max(0.0);
        let nodes = nodes_between(&from.nodes, &to.nodes, along);
        Frame {
            nodes,
            scale: from.scale + (to.scale - from.scale) * along,
            opening: from.opening + (to.opening - from.opening) * along,
            work: Work::default(),
            ..to.clone()
        }
    }
}

impl Follower {
    /// Starts at one of the solver's frames.
    pub fn new(solver: &mut Solver, start: &Frame) -> Self {
        let start = if solver.carries(&start.model) { start.clone() } else { solver.plain() };
        Self {
            state: solver.engine.resume(&start.nodes),
            shown: shares_shown(&start),
            frame: start.clone(),
            start,
            settling: 0,
            was_at_rest: true,
        }
    }

    /// One stride towards `values`: one for each region, with NaN for no data. Returns `None` once
    /// the map has reached them and settled.
    ///
    /// The solver must be the one that this follower was made with. Any other has another mesh, and is refused.
    pub fn stride(&mut self, solver: &mut Solver, values: &[f64]) -> Result<Option<Stride>> {
        finish(self.next_stride(solver, values))
    }

    pub(crate) async fn next_stride(
        &mut self,
        solver: &mut Solver,
        values: &[f64],
    ) -> Result<Option<Stride>> {
        solver.refuse_another_mesh(&self.frame.model, "follower")?;
        let model = solver.model.clone();
        let series =
            Arc::new(model.dataset.live_series(values, &self.start.series, self.start.time)?);
        let wanted = model.shares_in(&series, 0.0);
        if wanted != self.shown {
            self.settling = SETTLING_STRIDES;
        } else if self.settling == 0 {
            return Ok(None);
        }
        let (next, state) = self.longest_safe_move(solver, &wanted).await?;

        let length = largest_change(&self.shown, &next);
        let motion =
            farthest_move(self.state.nodes(), state.nodes()) / model.reach.size().max_element();
        let was_a_small_change = self.was_at_rest && length < SMALL_CHANGE;
        self.was_at_rest = motion < if was_a_small_change { STILL_AT_REST } else { AT_REST };
        self.settling = if self.was_at_rest { 0 } else { self.settling.saturating_sub(1) };

        let to = Frame {
            nodes: state.nodes().into(),
            scale: next.scale(model.settings.method),
            opening: model.arrangement().opening(next.morphed),
            work: solver.engine.take_work(),
            time: 0.0,
            series,
            model,
        };
        let from = std::mem::replace(&mut self.frame, to.clone());
        let arrived = next == wanted;
        self.state = state;
        self.shown = next;
        Ok(Some(Stride { from, to, length, motion, arrived }))
    }

    /// Tries a full stride, and then ever shorter ones that leave the shapes alone, until the blend cannot fold.
    async fn longest_safe_move(
        &self,
        solver: &mut Solver,
        wanted: &Shares,
    ) -> Result<(Shares, State)> {
        let model = solver.model.clone();
        let mut quality =
            if *wanted == self.shown { SolveQuality::Frame } else { SolveQuality::Passing };
        let mut longest = LONGEST_STRIDE;
        loop {
            let next = approach(&self.shown, wanted, longest);
            let targets = next.clone().targets(model.settings.method, &model.coverage);
            let state = solver.engine.warm(self.state.clone(), &targets, quality).await?;
            let is_safe = Blend::new(&model.coverage, self.state.nodes(), state.nodes()).is_some();
            if is_safe || longest < INVISIBLE_STRIDE {
                return Ok((next, state));
            }
            quality = SolveQuality::AreasOnly;
            longest /= 4.0;
        }
    }
}

/// Those that a frame has, whatever it was aimed at.
pub(super) fn shares_shown(frame: &Frame) -> Shares {
    let coverage = &frame.model.coverage;
    let areas = coverage.areas(&frame.nodes);
    let total: f64 = areas.iter().sum();
    Shares {
        shares: areas.iter().map(|area| area / total).collect(),
        counted: Vec::new(),
        growth: total * frame.scale.powi(2) / coverage.land_area(),
        morphed: frame.model.shares(frame.time).morphed,
        density_time: frame.series.density_time(frame.time),
    }
}

/// Each region goes its own way, so that one which jumps does not hold the others back.
fn approach(from: &Shares, to: &Shares, longest: f64) -> Shares {
    let toward = |from: f64, to: f64| to.clamp(from * (-longest).exp(), from * longest.exp());
    let mut next = to.clone();
    next.growth = toward(from.growth, to.growth);
    // Seams open as fast as a region that shrinks thirtyfold.
    next.morphed = to.morphed.min(from.morphed + longest / 3.5);
    for (share, from) in next.shares.iter_mut().zip(&from.shares) {
        *share = toward(*from, *share);
    }
    if next.shares != to.shares {
        let total: f64 = next.shares.iter().sum();
        for share in next.shares.iter_mut() {
            *share /= total;
        }
    }
    next
}

/// In the logarithm of a region's share, or of the map's growth.
fn largest_change(from: &Shares, to: &Shares) -> f64 {
    let ratios = to.shares.iter().zip(&from.shares).map(|(to, from)| to / from);
    ratios.chain([to.growth / from.growth]).map(|ratio| ratio.ln().abs()).fold(0.0, f64::max)
}

fn farthest_move(from: &[DVec2], to: &[DVec2]) -> f64 {
    from.iter().zip(to).map(|(a, b)| a.distance_squared(*b)).fold(0.0, f64::max).sqrt()
}
