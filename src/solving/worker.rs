//! Drives one [`SolveSession`], on a thread or in slices. It rests when that is idle, and ends when dropped.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::task::Poll;
use std::time::Duration;

use bevy::platform::cell::SyncCell;
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::internal::slicing::{
    BoxedWork, end_the_slice, finish, is_sliced, pause, run_for,
};
use cartogram_core::internal::solving::{SolveCommand, SolveEvent, SolveSession, SolveStep};
use cartogram_core::internal::story::TrackTime;
use cartogram_core::{Diagnostic, Error, Frame, Result, Stride};

use super::prepared::{PreparedShow, SolverInputs};

/// What a worker tells the app. The first event is `Prepared` or `Failed`.
pub(super) enum WorkerEvent {
    Prepared(Arc<PreparedShow>, Arc<ResolvedStyle>),
    Traced { time: f64, frames: Vec<Frame> },
    Stride(Stride),
    Settled { request: u64, error: Option<Error> },
    Resumed(Frame),
    Failed(Error),
}

/// What the solver sends. All but the events is kept by the [`Worker`].
enum FromSolver {
    Event(WorkerEvent),
    Adapter(Option<String>),
    NotBaked(Diagnostic),
}

/// Where a worker's work is done.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Workplace {
    OwnThread,
    /// On the thread that calls [`Worker::work_for`].
    Slices,
}

type SolverWork = BoxedWork<'static, Result<()>>;

pub(super) struct Worker {
    /// Unless it has a thread, or has ended.
    sliced: Option<(SyncCell<SolverWork>, Outbox)>,
    commands: Sender<SolveCommand>,
    messages: SyncCell<Receiver<FromSolver>>,
    prepared: Option<Arc<PreparedShow>>,
    /// The GPU adapter that runs the transform, if one does.
    pub adapter: Option<String>,
    /// Why the frames could not be stored in the cache.
    pub not_baked: Option<Diagnostic>,
}

impl Worker {
    pub fn start(inputs: SolverInputs, workplace: Workplace) -> Self {
        let (commands, from_app) = channel();
        let (to_app, messages) = channel();
        let outbox = Outbox(to_app);
        let work: SolverWork = Box::pin(run(inputs, from_app, outbox.clone()));
        let sliced = match workplace {
            Workplace::Slices => Some((SyncCell::new(work), outbox)),
            Workplace::OwnThread => {
                start_a_thread(work, &outbox);
                None
            }
        };
        Self {
            sliced,
            commands,
            messages: SyncCell::new(messages),
            prepared: None,
            adapter: None,
            not_baked: None,
        }
    }

    /// Does a slice of its work, unless it has a thread for that.
    pub fn work_for(&mut self, slice: Duration) {
        let Some((work, outbox)) = &mut self.sliced else { return };
        if outbox.telling_of_failure(|| run_for(slice, work.get().as_mut())).is_ready() {
            self.sliced = None;
        }
    }

    pub fn send(&self, command: SolveCommand) {
        // A solver that has ended has said why.
        _ = self.commands.send(command);
    }

    /// Sets it to work, first on the tracks that are shown at this time.
    pub fn solve(&self, prepared: &PreparedShow, at: TrackTime) {
        self.send(SolveCommand::Solve {
            shown: prepared.tracks_shown(at).map(|shown| shown.track).collect(),
        });
    }

    /// It never waits.
    pub fn next_event(&mut self) -> Option<WorkerEvent> {
        loop {
            match self.messages.get().try_recv().ok()? {
                FromSolver::Adapter(adapter) => self.adapter = adapter,
                FromSolver::NotBaked(reason) => self.not_baked = Some(reason),
                FromSolver::Event(event) => {
                    if let WorkerEvent::Prepared(prepared, _) = &event {
                        self.prepared = Some(prepared.clone());
                    }
                    return Some(event);
                }
            }
        }
    }
}

impl Drop for Worker {
    /// The thread ends when it finds its channel closed. This makes it look soon.
    fn drop(&mut self) {
        if let Some(prepared) = &self.prepared {
            prepared.interrupt();
        }
    }
}

/// The solver's way to the app, which may have stopped listening.
#[derive(Clone)]
struct Outbox(Sender<FromSolver>);

impl Outbox {
    fn send(&self, message: FromSolver) {
        _ = self.0.send(message);
    }

    fn tell(&self, event: WorkerEvent) {
        self.send(FromSolver::Event(event));
    }

    /// Does some work, and says whether that was the end of it.
    fn telling_of_failure(&self, work: impl FnOnce() -> Poll<Result<()>>) -> Poll<()> {
        let panicked = |_| {
            let remedy = "Please report this, with the data.";
            Poll::Ready(Err(Error::system("the solver stopped unexpectedly", remedy)))
        };
        let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked);
        outcome.map(|ending| ending.unwrap_or_else(|error| self.tell(WorkerEvent::Failed(error))))
    }

    fn pass_on(&self, event: SolveEvent) {
        match event {
            SolveEvent::Traced { time, iterations } => {
                self.tell(WorkerEvent::Traced { time, frames: iterations })
            }
            SolveEvent::Stride(stride) => self.tell(WorkerEvent::Stride(stride)),
            SolveEvent::Settled { request, error } => {
                self.tell(WorkerEvent::Settled { request, error })
            }
            SolveEvent::Resumed(frame) => self.tell(WorkerEvent::Resumed(frame)),
            SolveEvent::NotBaked(error) => {
                self.send(FromSolver::NotBaked(error.diagnostic().clone()))
            }
        }
    }
}

fn start_a_thread(work: SolverWork, outbox: &Outbox) {
    let its_own = outbox.clone();
    let to_the_end = move || its_own.telling_of_failure(|| Poll::Ready(finish(work)));
    if let Err(cause) =
        std::thread::Builder::new().name("cartogram solver".into()).spawn(to_the_end)
    {
        let error = Error::system(format!("cannot start a thread: {cause}"), "Free some memory.");
        outbox.tell(WorkerEvent::Failed(error));
    }
}

async fn run(
    inputs: SolverInputs,
    mut commands: Receiver<SolveCommand>,
    outbox: Outbox,
) -> Result<()> {
    let (solver, prepared, resolved) = inputs.prepare().await?;
    let mut session = SolveSession::new(solver);
    let mut adapter = session.adapter();
    outbox.send(FromSolver::Adapter(adapter.clone()));
    outbox.tell(WorkerEvent::Prepared(prepared.into(), resolved.into()));
    while take_waiting_commands(&mut session, &mut commands).await {
        pause().await;
        let step = session.step().await?;
        // The CPU takes over from a GPU that fails.
        if session.adapter() != adapter {
            adapter = session.adapter();
            outbox.send(FromSolver::Adapter(adapter.clone()));
        }
        match step {
            SolveStep::Worked => {}
            SolveStep::Event(event) => outbox.pass_on(event),
            SolveStep::Idle if is_sliced() => end_the_slice().await,
            SolveStep::Idle => match commands.recv() {
                Ok(command) => session.handle(command).await,
                Err(_) => break,
            },
        }
    }
    Ok(())
}

/// Returns whether the worker is still wanted.
async fn take_waiting_commands(
    session: &mut SolveSession,
    commands: &mut Receiver<SolveCommand>,
) -> bool {
    loop {
        match commands.try_recv() {
            Ok(command) => session.handle(command).await,
            Err(TryRecvError::Empty) => return true,
            Err(TryRecvError::Disconnected) => return false,
        }
    }
}
