//! A thread that drives one [`SolveSession`]. It sleeps when that is idle, and ends when dropped.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use bevy::platform::cell::SyncCell;
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::internal::solving::{SolveCommand, SolveEvent, SolveSession, SolveStep};
use cartogram_core::internal::story::TrackTime;
use cartogram_core::{Diagnostic, Error, Frame, Result, Stride};

use super::prepared::{PreparedShow, SolverInputs};

/// What a worker tells the app. The first event is `Prepared` or `Failed`.
pub(super) enum WorkerEvent {
    Prepared(Arc<PreparedShow>, Arc<ResolvedStyle>),
    Traced { time: f64, frames: Vec<Frame> },
    Stride(Stride),
    Settled { request: u64 },
    Failed(Error),
}

/// What the thread sends. All but the events is kept by the [`Worker`].
enum FromThread {
    Event(WorkerEvent),
    Adapter(Option<String>),
    NotBaked(Diagnostic),
}

pub(super) struct Worker {
    commands: Sender<SolveCommand>,
    messages: SyncCell<Receiver<FromThread>>,
    prepared: Option<Arc<PreparedShow>>,
    /// The GPU adapter that runs the transform, if one does.
    pub adapter: Option<String>,
    /// Why the frames could not be stored in the cache.
    pub not_baked: Option<Diagnostic>,
}

impl Worker {
    pub fn spawn(inputs: SolverInputs) -> Self {
        let (commands, from_app) = channel();
        let (to_app, messages) = channel();
        let outbox = Outbox(to_app.clone());
        let thread = std::thread::Builder::new().name("cartogram solver".into());
        if let Err(cause) = thread.spawn(move || run_and_report(inputs, &from_app, &outbox)) {
            let error =
                Error::system(format!("cannot start a thread: {cause}"), "Free some memory.");
            Outbox(to_app).tell(WorkerEvent::Failed(error));
        }
        Self {
            commands,
            messages: SyncCell::new(messages),
            prepared: None,
            adapter: None,
            not_baked: None,
        }
    }

    pub fn send(&self, command: SolveCommand) {
        // A thread that has ended has said why.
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
                FromThread::Adapter(adapter) => self.adapter = adapter,
                FromThread::NotBaked(reason) => self.not_baked = Some(reason),
                FromThread::Event(event) => {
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

/// The thread's way to the app, which may have stopped listening.
struct Outbox(Sender<FromThread>);

impl Outbox {
    fn send(&self, message: FromThread) {
        _ = self.0.send(message);
    }

    fn tell(&self, event: WorkerEvent) {
        self.send(FromThread::Event(event));
    }

    fn pass_on(&self, event: SolveEvent) {
        match event {
            SolveEvent::Traced { time, iterations } => {
                self.tell(WorkerEvent::Traced { time, frames: iterations })
            }
            SolveEvent::Stride(stride) => self.tell(WorkerEvent::Stride(stride)),
            SolveEvent::Settled { request, error } => {
                if let Some(error) = error {
                    self.tell(WorkerEvent::Failed(error));
                }
                self.tell(WorkerEvent::Settled { request });
            }
            SolveEvent::NotBaked(error) => {
                self.send(FromThread::NotBaked(error.diagnostic().clone()))
            }
        }
    }
}

fn run_and_report(inputs: SolverInputs, commands: &Receiver<SolveCommand>, outbox: &Outbox) {
    let error = match catch_unwind(AssertUnwindSafe(|| run(inputs, commands, outbox))) {
        Ok(Ok(())) => return,
        Ok(Err(error)) => error,
        Err(_) => {
            Error::system("the solver stopped unexpectedly", "Please report this, with the data.")
        }
    };
    outbox.tell(WorkerEvent::Failed(error));
}

fn run(inputs: SolverInputs, commands: &Receiver<SolveCommand>, outbox: &Outbox) -> Result<()> {
    let (solver, prepared, resolved) = inputs.prepare()?;
    let mut session = SolveSession::new(solver);
    let mut adapter = session.adapter();
    outbox.send(FromThread::Adapter(adapter.clone()));
    outbox.tell(WorkerEvent::Prepared(prepared.into(), resolved.into()));
    while take_waiting_commands(&mut session, commands) {
        let step = session.step()?;
        // The CPU takes over from a GPU that fails.
        if session.adapter() != adapter {
            adapter = session.adapter();
            outbox.send(FromThread::Adapter(adapter.clone()));
        }
        match step {
            SolveStep::Worked => {}
            SolveStep::Event(event) => outbox.pass_on(event),
            SolveStep::Idle => match commands.recv() {
                Ok(command) => session.handle(command),
                Err(_) => break,
            },
        }
    }
    Ok(())
}

/// Returns whether the worker is still wanted.
fn take_waiting_commands(session: &mut SolveSession, commands: &Receiver<SolveCommand>) -> bool {
    loop {
        match commands.try_recv() {
            Ok(command) => session.handle(command),
            Err(TryRecvError::Empty) => return true,
            Err(TryRecvError::Disconnected) => return false,
        }
    }
}
