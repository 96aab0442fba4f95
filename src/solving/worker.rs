//! A thread that owns one solver. It sleeps when it has nothing to do, and ends when dropped.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use cartogram_core::internal::Backend;
use cartogram_core::{Error, Follower, Frame, Result, Settings, Solver, Stride, Timeline};

use super::Joining;
use crate::draw::Artwork;

/// The most strides that are solved ahead of the screen. More would go stale.
const STRIDES_AHEAD: usize = 2;

/// What a solver has once its mesh is built.
pub(crate) struct Ready {
    pub timeline: Timeline,
    pub plain: Frame,
    pub artwork: Artwork,
}

#[derive(Default)]
struct Mailbox {
    stop: bool,
    /// The playhead has moved to where there is work.
    woken: bool,
    ready: Option<Arc<Ready>>,
    error: Option<Error>,
    adapter: Option<String>,
    live: Option<LiveOrder>,
    strides: VecDeque<Stride>,
}

struct LiveOrder {
    /// Where to start from, until the thread has taken it.
    start: Option<Frame>,
    /// Only the newest values are kept.
    values: Arc<[f64]>,
    settled: bool,
}

#[derive(Default)]
struct Shared {
    mailbox: Mutex<Mailbox>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Mailbox> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post<T>(&self, change: impl FnOnce(&mut Mailbox) -> T) -> T {
        let result = change(&mut self.lock());
        self.changed.notify_one();
        result
    }
}

pub(super) struct Worker(Arc<Shared>);

impl Worker {
    pub fn spawn(
        joining: Joining,
        settings: Settings,
        backend: Result<Box<dyn Backend>>,
        time: f64,
    ) -> Self {
        let shared = Arc::new(Shared::default());
        let own = shared.clone();
        let spawned =
            std::thread::Builder::new().name("cartogram solver".into()).spawn(move || {
                let outcome = catch_unwind(AssertUnwindSafe(|| {
                    work(&own, Solver::on(backend?, &joining()?, &settings, None)?, time)
                }));
                let crash = || {
                    Error::system(
                        "the solver stopped unexpectedly",
                        "Please report this, with the data.",
                    )
                };
                if let Err(error) = outcome.unwrap_or_else(|_| Err(crash())) {
                    own.lock().error = Some(error);
                }
            });
        if let Err(cause) = spawned {
            shared.lock().error =
                Some(Error::system(format!("cannot start a thread: {cause}"), "Free some memory."));
        }
        Self(shared)
    }

    pub fn ready(&self) -> Option<Arc<Ready>> {
        self.0.lock().ready.clone()
    }

    pub fn take_error(&self) -> Option<Error> {
        self.0.lock().error.take()
    }

    pub fn adapter(&self) -> Option<String> {
        self.0.lock().adapter.clone()
    }

    pub fn wake(&self) {
        self.0.post(|mailbox| mailbox.woken = true);
    }

    /// Aims at new values. `shown` is where to start, unless the thread is following already.
    pub fn follow(&self, shown: &Frame, values: Vec<f64>) {
        self.0.post(|mailbox| {
            let start =
                mailbox.live.take().map_or_else(|| Some(shown.clone()), |order| order.start);
            mailbox.live = Some(LiveOrder { start, values: values.into(), settled: false });
        });
    }

    pub fn next_stride(&self) -> Option<Stride> {
        let stride = self.0.lock().strides.pop_front()?;
        self.0.changed.notify_one();
        Some(stride)
    }

    /// Goes back to solving the series, if every stride has been solved and taken.
    pub fn stop_following_if_settled(&self) -> bool {
        self.0.post(|mailbox| {
            mailbox.woken = true;
            mailbox.live.take_if(|order| order.settled && mailbox.strides.is_empty()).is_some()
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.0.post(|mailbox| {
            mailbox.stop = true;
            mailbox.ready.iter().for_each(|ready| ready.timeline.interrupt());
        });
    }
}

fn work(shared: &Shared, mut solver: Solver, time: f64) -> Result<()> {
    let (timeline, plain) = (Timeline::new(&solver), solver.plain());
    timeline.seek(time);
    let ready = Ready { timeline: timeline.clone(), artwork: Artwork::new(&plain), plain };
    let adapter = solver.adapter();
    shared.post(|mailbox| {
        (mailbox.ready, mailbox.adapter, mailbox.woken) = (Some(Arc::new(ready)), adapter, true)
    });
    let mut follower = None;
    loop {
        let idle = |mailbox: &mut Mailbox| match &mailbox.live {
            _ if mailbox.stop => false,
            Some(order) => order.settled || mailbox.strides.len() >= STRIDES_AHEAD,
            None => !mailbox.woken,
        };
        let mut mailbox = shared.lock();
        mailbox.adapter = solver.adapter();
        mailbox = shared.changed.wait_while(mailbox, idle).unwrap_or_else(PoisonError::into_inner);
        if mailbox.stop {
            return Ok(());
        }
        mailbox.woken = false;
        let order = mailbox.live.as_mut().map(|order| (order.start.take(), order.values.clone()));
        drop(mailbox);
        let Some((start, values)) = order else {
            let more = timeline.solve_next(&mut solver)?;
            shared.lock().woken |= more;
            continue;
        };
        follower = start.map(|start| Follower::new(&mut solver, &start)).or(follower);
        let stride =
            follower.as_mut().map_or(Ok(None), |follower| follower.stride(&mut solver, &values));
        let mailbox = &mut *shared.lock();
        match stride {
            Ok(Some(stride)) => mailbox.strides.push_back(stride),
            // Values that cannot be used are reported, and the next ones get their chance.
            Ok(None) | Err(_) => {
                mailbox.error = stride.err().or(mailbox.error.take());
                mailbox
                    .live
                    .iter_mut()
                    .for_each(|order| order.settled = Arc::ptr_eq(&order.values, &values));
            }
        }
    }
}
