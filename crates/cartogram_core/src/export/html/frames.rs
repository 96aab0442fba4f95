//! A show's frames, solved when they are asked for.

use std::ops::RangeInclusive;

use super::PageWatcher;
use super::motion::SolvedMotion;
use crate::base::slicing::finish;
use crate::base::{Error, Result};
use crate::picture::MapGeometry;
use crate::show::{SecondMap, ShowSolver, Storyboard, TrackTime};
use crate::solver::Frame;

/// While seams open, loose pieces move along curves. Straight stretches of this share of a morph follow them.
const WHILE_SEAMS_OPEN: f64 = 1.0 / 40.0;

/// What one pane shows.
pub(super) struct PaneFrame {
    pub frame: Frame,
    /// `None` for the plain map.
    pub at: Option<TrackTime>,
}

pub(super) struct FrameSource<'a> {
    pub solver: ShowSolver,
    pub storyboard: &'a Storyboard,
    pub watcher: &'a mut dyn PageWatcher,
}

impl FrameSource<'_> {
    /// Solves until `found` has an answer.
    fn solve_until<T>(
        &mut self,
        at: TrackTime,
        found: impl Fn(&ShowSolver) -> Option<T>,
    ) -> Result<T> {
        self.solver.timelines[at.track].seek(at.time);
        loop {
            if let Some(found) = found(&self.solver) {
                return Ok(found);
            }
            self.watcher.solving()?;
            if !finish(self.solver.step(&[at.track]))? {
                let cause = format!("no frame was solved for the time {}", at.time);
                return Err(Error::system(cause, "Please report this, with the show."));
            }
        }
    }

    pub fn frame(&mut self, at: TrackTime) -> Result<Frame> {
        self.solve_until(at, |solver| solver.timelines[at.track].sample(at.time))
    }

    /// The main map's frame, and then the second map's if there is one.
    pub fn panes(&mut self, at: TrackTime) -> Result<Vec<PaneFrame>> {
        let main = self.frame(at)?;
        let second = match self.storyboard.beside {
            Some(SecondMap::Plain) => Some(PaneFrame { frame: main.clone(), at: None }),
            Some(SecondMap::Track(track)) => {
                let at = TrackTime { track, time: self.storyboard.time_in(track, at) };
                Some(PaneFrame { frame: self.frame(at)?, at: Some(at) })
            }
            None => None,
        };
        Ok([PaneFrame { frame: main, at: Some(at) }].into_iter().chain(second).collect())
    }

    /// How a track's nodes move over some of its times.
    pub fn motion(
        &mut self,
        track: usize,
        times: &RangeInclusive<f64>,
        geometry: &MapGeometry,
    ) -> Result<SolvedMotion> {
        let mut motion = SolvedMotion::default();
        let mut at = TrackTime { track, time: *times.start() };
        loop {
            let frame = self.frame(at)?;
            motion.add(at.time, &frame, geometry);
            if at.time >= *times.end() {
                return Ok(motion);
            }
            let bend =
                self.solve_until(at, |solver| solver.timelines[track].bend_after(at.time))?;
            let bend = bend.min(*times.end());
            let seams_move = frame.opening != self.frame(TrackTime { track, time: bend })?.opening;
            at.time = if seams_move { bend.min(at.time + WHILE_SEAMS_OPEN) } else { bend };
        }
    }
}
