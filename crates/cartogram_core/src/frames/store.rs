//! The solved frames of a series, shared between the thread that solves and the one that plays.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::strategy::Key;
use super::{Frame, blend};
use crate::error::Result;
use crate::model::Strategy;
use crate::solve::{Model, Solver, Work};

/// A playhead this many frames past what is solved gets a frame of its own at once.
const WORTH_A_PREVIEW: f64 = 10.0;

/// A series that can be read at any instant while it is being solved. Clones share their frames.
///
/// One thread calls [`solve_next`](Self::solve_next); others [`seek`](Self::seek) and
/// [`sample`](Self::sample), and never wait for it.
#[derive(Clone)]
pub struct Timeline {
    pub(super) model: Arc<Model>,
    store: Arc<Mutex<Store>>,
}

struct Segment {
    start: f64,
    end: f64,
    keys: Vec<Key>,
}

impl Segment {
    fn is_complete(&self) -> bool {
        self.keys.last().is_some_and(|key| key.time >= self.end)
    }
}

struct Store {
    /// The first is the morph from the plain map.
    segments: Vec<Segment>,
    playhead: f64,
    /// A cold solve of the playhead's time, to show until its segment gets there.
    preview: Option<Key>,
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
        let (mut kept, mut longest) = (0, 0);
        for index in self.upcoming() {
            let segment = &self.segments[index];
            if !segment.is_complete() {
                return (kept == 0 || kept + 2 * longest <= self.capacity).then_some(index);
            }
            (kept, longest) = (kept + segment.keys.len(), longest.max(segment.keys.len()));
        }
        None
    }

    /// Drops the segments that will be needed last, but none that is needed before `growing`.
    fn make_room(&mut self, growing: usize) {
        let unneeded = (self.playhead >= 0.0).then_some(0);
        for index in unneeded.into_iter().chain(self.upcoming().rev()).take_while(|&i| i != growing)
        {
            if self.keys() < self.capacity {
                break;
            }
            self.segments[index].keys = Vec::new();
        }
    }
}

impl Timeline {
    /// An empty timeline for a solver's series, with the playhead at its start.
    pub fn new(solver: &Solver) -> Self {
        Self::of(solver.model.clone(), solver.model.settings.memory_budget)
    }

    pub(super) fn of(model: Arc<Model>, budget: usize) -> Self {
        let mut ends: Vec<[i64; 2]> = super::boundaries(&model).array_windows().copied().collect();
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

    fn lock(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn clamp(&self, time: f64) -> f64 {
        if time > -1.0 { time.min(self.model.dataset.series().end()) } else { -1.0 }
    }

    /// Says where the viewer is, so that this place is solved first. Times from −1 to 0 are the
    /// morph from the plain map. Returns whether there is now something to solve.
    pub fn seek(&self, time: f64) -> bool {
        let mut store = self.lock();
        store.playhead = self.clamp(time);
        store.wanted().is_some()
    }

    /// Makes a call of [`solve_next`](Self::solve_next) that is under way return soon.
    pub fn interrupt(&self) {
        self.lock().interrupted = true;
    }

    /// Solves the stretch that will be played soonest, and gives up on it if the playhead leaves
    /// for another. Returns `false` if nothing was left to solve within the memory budget.
    pub fn solve_next(&self, solver: &mut Solver) -> Result<bool> {
        let mut store = self.lock();
        let Some(index) = store.wanted() else { return Ok(false) };
        store.interrupted = false;
        let (playhead, segment) = (store.playhead, &store.segments[index]);
        let ahead = playhead - segment.keys.last().map_or(segment.start, |key| key.time);
        let far = index == store.segment_at(playhead)
            && playhead >= 0.0
            && ahead > self.model.time_of(1) * WORTH_A_PREVIEW;
        drop(store);
        solver.adopt(&self.model);
        if far && self.model.settings.strategy() != Strategy::Cumulative {
            let Frame { time, nodes, work, .. } = solver.frame(playhead)?;
            self.lock().preview = Some(Key { time, nodes, frame: None, cut: true, work });
        }
        solver.segment(index, true, &mut |key| {
            let mut store = self.lock();
            // A segment that was left half solved gives the same keys again.
            if store.segments[index].keys.last().is_none_or(|last| last.time < key.time) {
                store.make_room(index);
                store.segments[index].keys.push(key);
            }
            let needed = store.wanted() == Some(index) || store.segments[index].is_complete();
            if needed && !store.interrupted {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        Ok(true)
    }

    /// The map at exactly this time, if the frames around it are solved.
    pub fn sample(&self, time: f64) -> Option<Frame> {
        let (time, store) = (self.clamp(time), self.lock());
        let keys = &store.segments[store.segment_at(time)].keys;
        let after = keys.partition_point(|key| key.time < time);
        let (from, to) = (keys.get(after.saturating_sub(1))?.clone(), keys.get(after)?.clone());
        drop(store);
        if to.time == time {
            return Some(Frame::at(&self.model, time, to.nodes, to.work));
        }
        let along = (time - from.time) / (to.time - from.time);
        let nodes =
            blend::between(&from.nodes, &to.nodes, if to.cut { along.round() } else { along });
        Some(Frame::at(&self.model, time, nodes, Work::default()))
    }

    /// The solved frame that is nearest in time.
    pub fn nearest(&self, time: f64) -> Option<Frame> {
        let (time, store) = (self.clamp(time), self.lock());
        let keys = store.segments.iter().flat_map(|segment| &segment.keys).chain(&store.preview);
        let key = keys.min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))?;
        Some(Frame::at(&self.model, key.time, key.nodes.clone(), key.work))
    }

    /// How many segments are solved from the playhead on, or `None` if there is nothing to solve.
    pub(super) fn lead(&self) -> Option<usize> {
        let store = self.lock();
        store.wanted().and_then(|wanted| store.upcoming().position(|index| index == wanted))
    }

    /// Each segment's keys, or none if it is not solved to its end.
    pub(super) fn solved(&self) -> Vec<Vec<Key>> {
        let whole = |segment: &Segment| {
            if segment.is_complete() { segment.keys.clone() } else { Vec::new() }
        };
        self.lock().segments.iter().map(whole).collect()
    }

    /// Takes what [`solved`](Self::solved) gave, wherever the segments are still the same.
    pub(super) fn restore(&self, solved: Vec<Vec<Key>>) {
        for (segment, keys) in self.lock().segments.iter_mut().zip(solved) {
            if keys
                .first()
                .zip(keys.last())
                .is_some_and(|(a, b)| (a.time, b.time) == (segment.start, segment.end))
            {
                segment.keys = keys;
            }
        }
    }

    /// The share of the series that is solved and stored, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let (store, end) = (self.lock(), self.model.dataset.series().end());
        let solved =
            |segment: &Segment| segment.keys.last().map_or(0.0, |key| key.time - segment.start);
        match end > 0.0 {
            true => store.segments[1..].iter().map(solved).sum::<f64>() / end,
            false => f64::from(store.segments[1].is_complete()),
        }
    }

    /// The bytes that the stored frames take.
    pub fn stored_bytes(&self) -> usize {
        self.lock().keys() * self.model.frame_bytes()
    }
}
