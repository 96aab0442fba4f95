//! The solved frames of a series, shared between the thread that solves and the one that plays.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Solver;
use super::keyframe::Keyframe;
use super::segments::boundaries;
use super::walk::{Purpose, Walk};
use crate::base::Result;
use crate::base::slicing::finish;
use crate::mesh::nodes_between;
use crate::solver::{Frame, Model, Strategy, Work};

/// A playhead this many frames past what is solved gets a frame of its own at once.
const WORTH_A_PREVIEW: f64 = 10.0;

/// A series that can be read at any instant while it is being solved. Clones share their frames.
///
/// One thread calls [`solve_next`](Self::solve_next); others [`seek`](Self::seek) and
/// [`sample`](Self::sample), and never wait for it.
#[derive(Clone)]
pub struct Timeline {
    pub(crate) model: Arc<Model>,
    store: Arc<Mutex<Store>>,
}

struct Segment {
    start: f64,
    end: f64,
    keys: Vec<Keyframe>,
}

impl Segment {
    fn is_complete(&self) -> bool {
        self.keys.last().is_some_and(|key| key.time >= self.end)
    }

    fn is_spanned_by(&self, keys: &[Keyframe]) -> bool {
        keys.first().is_some_and(|key| key.time == self.start)
            && keys.last().is_some_and(|key| key.time == self.end)
    }

    fn solved_until(&self) -> f64 {
        self.keys.last().map_or(self.start, |key| key.time)
    }
}

struct Store {
    /// The first is the morph from the plain map.
    segments: Vec<Segment>,
    playhead: f64,
    /// A cold solve of the playhead's time, to show until its segment gets there.
    preview: Option<Keyframe>,
    /// How many keys the memory budget holds.
    capacity: usize,
    interrupted: bool,
}

impl Store {
    fn segment_at(&self, time: f64) -> usize {
        self.segments.partition_point(|segment| segment.start <= time).max(1) - 1
    }

    fn keys(&self) -> usize {
        self.segments.iter().map(|segment| segment.keys.len()).sum()
    }

    /// The segments in the order in which they will be played.
    fn upcoming(&self) -> impl DoubleEndedIterator<Item = usize> + use<> {
        let here = self.segment_at(self.playhead);
        (here..self.segments.len()).chain(1..here)
    }

    /// The first segment that is not solved, unless those before it already fill the budget.
    fn wanted(&self) -> Option<usize> {
        let mut kept = 0;
        let mut longest = 0;
        for index in self.upcoming() {
            let segment = &self.segments[index];
            if !segment.is_complete() {
                // The next segment may be twice as long as any so far.
                return (kept == 0 || kept + 2 * longest <= self.capacity).then_some(index);
            }
            kept += segment.keys.len();
            longest = longest.max(segment.keys.len());
        }
        None
    }

    /// Drops the segments that will be needed last, but none that is needed before `growing`.
    fn make_room(&mut self, growing: usize) {
        let intro_if_past = (self.playhead >= 0.0).then_some(0);
        for index in intro_if_past.into_iter().chain(self.upcoming().rev()) {
            if index == growing || self.keys() < self.capacity {
                break;
            }
            self.segments[index].keys = Vec::new();
        }
    }

    fn add(&mut self, segment: usize, key: Keyframe) {
        // A segment that was left half solved gives the same keyframes again.
        if self.segments[segment].keys.last().is_none_or(|last| last.time < key.time) {
            self.make_room(segment);
            self.segments[segment].keys.push(key);
        }
    }
}

/// The solving of one of a timeline's segments, which goes on a step at a time.
pub(crate) struct SegmentJob {
    timeline: Timeline,
    segment: usize,
    /// The time to solve by itself first, since the viewer waits there.
    preview: Option<f64>,
    walk: Walk,
}

impl SegmentJob {
    /// Does about one solve. Returns whether to go on: not once the segment is complete, nor if the
    /// playhead has left for another. The solver must have done nothing else since the step before.
    pub async fn step(&mut self, solver: &mut Solver) -> Result<bool> {
        if let Some(time) = self.preview.take() {
            let Frame { time, nodes, work, .. } = solver.solve_frame(time).await?;
            self.timeline.lock().preview =
                Some(Keyframe { time, nodes, frame: None, is_cut: true, work });
            return Ok(true);
        }
        let keys = self.walk.step(solver).await?;
        let mut store = self.timeline.lock();
        for key in keys {
            store.add(self.segment, key);
        }
        Ok(!self.walk.is_done() && !store.interrupted && store.wanted() == Some(self.segment))
    }
}

impl Timeline {
    /// An empty timeline for a solver's series, with the playhead at its start.
    pub fn new(solver: &Solver) -> Self {
        Self::of(solver.model.clone(), solver.model.settings.memory_budget)
    }

    pub(crate) fn of(model: Arc<Model>, budget: usize) -> Self {
        let mut ends: Vec<[i64; 2]> = boundaries(&model).array_windows().copied().collect();
        // A series of one step still has a segment after the morph from the plain map.
        ends.resize(ends.len().max(2), [0, 0]);
        let segment = |[start, end]: [i64; 2]| Segment {
            start: model.time_of(start),
            end: model.time_of(end),
            keys: vec![],
        };
        let segments = ends.into_iter().map(segment).collect();
        let capacity = budget / model.frame_bytes();
        let store = Store { segments, playhead: 0.0, preview: None, capacity, interrupted: false };
        Self { model, store: Arc::new(Mutex::new(store)) }
    }

    /// A timeline that has one frame, and shows that at any time.
    pub(crate) fn of_one_frame(Frame { model, time, nodes, work, .. }: Frame) -> Self {
        let keys = vec![Keyframe { time, nodes, frame: None, is_cut: false, work }];
        let segments = vec![Segment { start: time, end: time, keys }];
        let store =
            Store { segments, playhead: time, preview: None, capacity: 1, interrupted: false };
        Self { model, store: Arc::new(Mutex::new(store)) }
    }

    fn lock(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// NaN becomes the start.
    fn clamp(&self, time: f64) -> f64 {
        let segments = &self.lock().segments;
        time.max(segments[0].start).min(segments[segments.len() - 1].end)
    }

    /// Says where the viewer is, so that this place is solved first. Times from −1 to 0 are the
    /// morph from the plain map. Returns whether there is now something to solve.
    pub fn seek(&self, time: f64) -> bool {
        let time = self.clamp(time);
        let mut store = self.lock();
        store.playhead = time;
        store.wanted().is_some()
    }

    /// Makes a call of [`solve_next`](Self::solve_next) that is under way return soon.
    pub fn interrupt(&self) {
        self.lock().interrupted = true;
    }

    /// Solves the stretch that will be played soonest, and gives up on it if the playhead leaves
    /// for another. Returns `false` if nothing was left to solve within the memory budget.
    ///
    /// The solver must be the one that this timeline was made for. Any other has another mesh, and is refused.
    pub fn solve_next(&self, solver: &mut Solver) -> Result<bool> {
        let Some(mut job) = finish(self.next_job(solver))? else { return Ok(false) };
        while finish(job.step(solver))? {}
        Ok(true)
    }

    /// Turns the solver to the segment that will be played soonest, if any is left to solve.
    pub(crate) async fn next_job(&self, solver: &mut Solver) -> Result<Option<SegmentJob>> {
        solver.refuse_another_mesh(&self.model, "timeline")?;
        let Some((segment, far_ahead)) = self.take_wanted_segment() else { return Ok(None) };
        // The cumulative strategy could reach a preview only through every frame before it.
        let preview = far_ahead.filter(|_| self.model.settings.strategy() != Strategy::Cumulative);
        solver.adopt(&self.model).await;
        Ok(Some(SegmentJob {
            timeline: self.clone(),
            segment,
            preview,
            walk: Walk::new(solver, segment, Purpose::Playing),
        }))
    }

    /// The segment to solve, and the playhead if that is far ahead of what is solved there.
    fn take_wanted_segment(&self) -> Option<(usize, Option<f64>)> {
        let mut store = self.lock();
        let segment = store.wanted()?;
        store.interrupted = false;
        let playhead = store.playhead;
        let is_far_ahead = segment == store.segment_at(playhead)
            && playhead >= 0.0
            && playhead - store.segments[segment].solved_until()
                > self.model.time_of(1) * WORTH_A_PREVIEW;
        Some((segment, is_far_ahead.then_some(playhead)))
    }

    /// The map at exactly this time, if the frames around it are solved.
    pub fn sample(&self, time: f64) -> Option<Frame> {
        let time = self.clamp(time);
        let store = self.lock();
        let keys = &store.segments[store.segment_at(time)].keys;
        let after = keys.partition_point(|key| key.time < time);
        let from = keys.get(after.saturating_sub(1))?.clone();
        let to = keys.get(after)?.clone();
        drop(store);
        if to.time == time {
            return Some(to.into_frame(&self.model));
        }
        let along = (time - from.time) / (to.time - from.time);
        let nodes =
            nodes_between(&from.nodes, &to.nodes, if to.is_cut { along.round() } else { along });
        Some(Frame::at(&self.model, time, nodes, Work::default()))
    }

    /// The next time at which the nodes change their course, once that is solved. A cut is two such
    /// times, just before it and just after.
    #[cfg(feature = "raster")]
    pub(crate) fn bend_after(&self, time: f64) -> Option<f64> {
        /// The share of the time between two keyframes that is left on each side of a cut.
        const AROUND_A_CUT: f64 = 1e-6;
        let store = self.lock();
        let keys = &store.segments[store.segment_at(time)].keys;
        let after = keys.partition_point(|key| key.time <= time);
        let from = keys.get(after.checked_sub(1)?)?.time;
        let to = keys.get(after)?;
        let around = [0.5 - AROUND_A_CUT, 0.5 + AROUND_A_CUT].into_iter().filter(|_| to.is_cut);
        let mut bends = around.map(|along| from + (to.time - from) * along).chain([to.time]);
        bends.find(|&bend| bend > time)
    }

    /// The solved frame that is nearest in time.
    pub fn nearest(&self, time: f64) -> Option<Frame> {
        let time = self.clamp(time);
        let store = self.lock();
        let keys = store.segments.iter().flat_map(|segment| &segment.keys).chain(&store.preview);
        let key = keys.min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))?;
        Some(key.clone().into_frame(&self.model))
    }

    /// How many segments are solved from the playhead on, or `None` if there is nothing to solve.
    pub(crate) fn lead(&self) -> Option<usize> {
        let store = self.lock();
        store.wanted().and_then(|wanted| store.upcoming().position(|index| index == wanted))
    }

    /// Each segment's keys, or none if it is not solved to its end.
    pub(crate) fn solved(&self) -> Vec<Vec<Keyframe>> {
        let whole = |segment: &Segment| {
            if segment.is_complete() { segment.keys.clone() } else { Vec::new() }
        };
        self.lock().segments.iter().map(whole).collect()
    }

    /// Whether each of these segments is empty, or spans the same times as this timeline's.
    pub(crate) fn has_segments_like(&self, solved: &[Vec<Keyframe>]) -> bool {
        let store = self.lock();
        let fits = |(segment, keys): (&Segment, &Vec<Keyframe>)| {
            keys.is_empty() || segment.is_spanned_by(keys)
        };
        store.segments.len() == solved.len() && store.segments.iter().zip(solved).all(fits)
    }

    /// Takes what [`solved`](Self::solved) gave, wherever the segments are still the same.
    pub(crate) fn restore(&self, solved: Vec<Vec<Keyframe>>) {
        for (segment, keys) in self.lock().segments.iter_mut().zip(solved) {
            if segment.is_spanned_by(&keys) {
                segment.keys = keys;
            }
        }
    }

    /// The share of the series that is solved and stored, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let store = self.lock();
        let series = || store.segments.iter().filter(|segment| segment.start >= 0.0);
        let length: f64 = series().map(|segment| segment.end - segment.start).sum();
        if length > 0.0 {
            series().map(|segment| segment.solved_until() - segment.start).sum::<f64>() / length
        } else {
            f64::from(series().all(Segment::is_complete))
        }
    }

    /// The bytes that the stored frames take.
    pub fn stored_bytes(&self) -> usize {
        self.lock().keys() * self.model.frame_bytes()
    }
}
