//! Solving as a state machine: commands go in, [`SolveSession::step`] does a little work, and events come out.
//!
//! It starts no thread and never waits. The plugin calls it from a thread of its own or, where there
//! are no threads, in [slices](crate::base::slicing) between its frames.

use super::ShowSolver;
use crate::base::{Error, Result};
use crate::solver::Frame;
use crate::timeline::{Follower, Stride};

/// The most strides that are solved ahead of the screen. More would go stale.
pub const STRIDES_AHEAD: usize = 2;

/// What a session can be told.
pub enum SolveCommand {
    /// A playhead has moved to where there is work.
    Solve {
        /// The tracks that are on the screen, which are solved first.
        shown: Vec<usize>,
    },
    /// Asks for every iteration of the solve of one time.
    Trace {
        /// The time.
        time: f64,
    },
    /// Leaves the series, and makes for these values. They replace any that were given before.
    Follow {
        /// Where to start, unless the session is following already.
        start: Frame,
        /// One for each region.
        values: Vec<f64>,
        /// Comes back in [`SolveEvent::Settled`].
        request: u64,
    },
    /// Asks for a frame on this session's mesh that looks like one on another, to follow values from.
    Resume(Resumption),
    /// A stride has gone to the screen, so another may be solved.
    StrideTaken,
    /// Goes back to solving the series.
    StopFollowing,
}

/// Where a session takes over from another.
pub struct Resumption {
    /// What the other one shows.
    pub shown: Frame,
    /// The values that will be followed.
    pub values: Vec<f64>,
    /// The time whose borders they have.
    pub time: f64,
}

/// What a session has to tell.
pub enum SolveEvent {
    /// The answer to [`SolveCommand::Resume`].
    Resumed(Frame),
    /// The answer to [`SolveCommand::Trace`].
    Traced {
        /// The time that was asked for.
        time: f64,
        /// The map before the first iteration, and after each one.
        iterations: Vec<Frame>,
    },
    /// The next move towards the live values.
    Stride(Stride),
    /// No more strides will come for a request.
    Settled {
        /// The request.
        request: u64,
        /// Why its values could not be used. The next ones get their chance.
        error: Option<Error>,
    },
    /// Everything is solved, but could not be stored in the cache.
    NotBaked(Error),
}

/// What came of a step.
pub enum SolveStep {
    /// There is nothing to do until the next command.
    Idle,
    /// Some work was done, and the timelines may have grown.
    Worked,
    /// Some work was done, with this result.
    Event(SolveEvent),
}

/// What a session does when nothing more urgent is asked of it.
enum Activity {
    Resting,
    Solving,
    Following(Box<Following>),
}

struct Following {
    follower: Follower,
    /// The newest request and its values, until the map has settled on them.
    goal: Option<(u64, Vec<f64>)>,
    strides_ahead: usize,
}

/// A [`ShowSolver`] that is driven by commands.
pub struct SolveSession {
    solver: ShowSolver,
    activity: Activity,
    shown: Vec<usize>,
    time_to_trace: Option<f64>,
    resumption: Option<Resumption>,
}

impl SolveSession {
    /// A session that rests until its first command.
    pub fn new(solver: ShowSolver) -> Self {
        Self {
            solver,
            activity: Activity::Resting,
            shown: Vec::new(),
            time_to_trace: None,
            resumption: None,
        }
    }

    /// The name of the GPU adapter that runs the transform, if one does.
    pub fn adapter(&self) -> Option<String> {
        self.solver.adapter()
    }

    /// Takes a command. Its work is left to the steps.
    pub async fn handle(&mut self, command: SolveCommand) {
        match (command, &mut self.activity) {
            (SolveCommand::Solve { shown }, Activity::Following(_)) => self.shown = shown,
            (SolveCommand::Solve { shown }, _) => {
                self.shown = shown;
                self.activity = Activity::Solving;
            }
            (SolveCommand::Resume(resumption), _) => self.resumption = Some(resumption),
            (SolveCommand::Trace { time }, _) => self.time_to_trace = Some(time),
            (SolveCommand::Follow { values, request, .. }, Activity::Following(following)) => {
                following.goal = Some((request, values));
            }
            (SolveCommand::Follow { start, values, request }, _) => {
                let follower = Follower::new(self.solver.borrow_solver().await, &start);
                let following =
                    Following { follower, goal: Some((request, values)), strides_ahead: 0 };
                self.activity = Activity::Following(Box::new(following));
            }
            (SolveCommand::StrideTaken, Activity::Following(following)) => {
                following.strides_ahead = following.strides_ahead.saturating_sub(1);
            }
            (SolveCommand::StrideTaken, _) => {}
            (SolveCommand::StopFollowing, _) => self.activity = Activity::Solving,
        }
    }

    /// Does about one solve. After an error the session cannot go on.
    pub async fn step(&mut self) -> Result<SolveStep> {
        if let Some(Resumption { shown, values, time }) = self.resumption.take() {
            let frame = self.solver.borrow_solver().await.frame_like(&shown, &values, time).await?;
            return Ok(SolveStep::Event(SolveEvent::Resumed(frame)));
        }
        if let Some(time) = self.time_to_trace.take() {
            let iterations = self.solver.borrow_solver().await.trace(time).await?;
            return Ok(SolveStep::Event(SolveEvent::Traced { time, iterations }));
        }
        match &mut self.activity {
            Activity::Resting => Ok(SolveStep::Idle),
            Activity::Solving => self.solve_the_series().await,
            Activity::Following(following) => Ok(following.step(&mut self.solver).await),
        }
    }

    async fn solve_the_series(&mut self) -> Result<SolveStep> {
        if self.solver.step(&self.shown).await? {
            return Ok(SolveStep::Worked);
        }
        self.activity = Activity::Resting;
        match self.solver.bake() {
            Ok(()) => Ok(SolveStep::Idle),
            Err(error) => Ok(SolveStep::Event(SolveEvent::NotBaked(error))),
        }
    }
}

impl Following {
    async fn step(&mut self, solver: &mut ShowSolver) -> SolveStep {
        let Some((request, values)) =
            self.goal.as_ref().filter(|_| self.strides_ahead < STRIDES_AHEAD)
        else {
            return SolveStep::Idle;
        };
        let request = *request;
        match self.follower.next_stride(solver.borrow_solver().await, values).await {
            Ok(Some(stride)) => {
                self.strides_ahead += 1;
                SolveStep::Event(SolveEvent::Stride(stride))
            }
            outcome => {
                self.goal = None;
                SolveStep::Event(SolveEvent::Settled { request, error: outcome.err() })
            }
        }
    }
}
