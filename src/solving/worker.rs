//! A thread that owns one solver. It sleeps when it has nothing to do, and ends when dropped.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use cartogram_core::internal::{Artwork, Backend, Look, Plot, Programme, Subject};
use cartogram_core::{Error, Follower, Frame, Result, Show, Stride, Timeline};

use super::sources::Joining;
use crate::draw::Tessellation;

/// The most strides that are solved ahead of the screen. More would go stale.
const STRIDES_AHEAD: usize = 2;

/// What a solver is started with.
pub(super) struct Order {
    pub joining: Joining,
    /// Everything but the files.
    pub show: Show,
    pub backend: Result<Box<dyn Backend>>,
    pub cache: Option<PathBuf>,
    /// What is on the screen, to morph from if it is another statistic of the same regions.
    pub from: Option<Subject>,
    pub earlier: Option<Arc<Look>>,
}

/// What a solver has once its mesh is built.
pub(crate) struct Ready {
    pub plot: Plot,
    /// One for each of the plot's tracks, and then the arrival's.
    pub timelines: Vec<Timeline>,
    /// The track that morphs from what was shown before, and the time at which it ends.
    pub arrival: Option<(usize, f64)>,
    pub plain: Frame,
    /// One for each level of detail.
    pub fills: Vec<Tessellation>,
    pub was_baked: bool,
}

#[derive(Default)]
struct Mailbox {
    stop: bool,
    /// The playhead has moved to where there is work.
    woken: bool,
    ready: Option<(Arc<Ready>, Arc<Look>)>,
    /// The tracks that are on the screen, which are solved first.
    shown: Vec<usize>,
    warning: Option<String>,
    /// The time whose iterations are wanted, and then those iterations.
    traced: Option<f64>,
    iterations: Option<Vec<Frame>>,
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
    pub fn spawn(order: Order) -> Self {
        let shared = Arc::new(Shared::default());
        let own = shared.clone();
        let spawned =
            std::thread::Builder::new().name("cartogram solver".into()).spawn(move || {
                let outcome = catch_unwind(AssertUnwindSafe(|| work(&own, prepare(&own, order)?)));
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

    pub fn ready(&self) -> Option<(Arc<Ready>, Arc<Look>)> {
        self.0.lock().ready.clone()
    }

    pub fn take_error(&self) -> Option<Error> {
        self.0.lock().error.take()
    }

    pub fn adapter(&self) -> Option<String> {
        self.0.lock().adapter.clone()
    }

    pub fn warning(&self) -> Option<String> {
        self.0.lock().warning.clone()
    }

    /// Says that there is work, and which tracks it is most wanted for.
    pub fn wake(&self, shown: impl Iterator<Item = usize>) {
        self.0.post(|mailbox| (mailbox.woken, mailbox.shown) = (true, shown.collect()));
    }

    /// Asks for every iteration of the solve of one time.
    pub fn trace(&self, time: f64) {
        self.0.post(|mailbox| {
            (mailbox.traced, mailbox.iterations, mailbox.woken) = (Some(time), None, true)
        });
    }

    pub fn take_iterations(&self) -> Option<Vec<Frame>> {
        self.0.lock().iterations.take()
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
            mailbox
                .ready
                .iter()
                .flat_map(|(ready, _)| &ready.timelines)
                .for_each(Timeline::interrupt);
        });
    }
}

fn prepare(
    shared: &Shared,
    Order { joining, show, backend, cache, from, earlier }: Order,
) -> Result<Programme> {
    show.validate()?;
    let dataset = joining()?;
    let plot = Plot::new(&show, &dataset)?;
    let mut programme = Programme::new(backend?, &plot, &show.solver, cache.as_deref())?;
    let from = from.filter(|from| {
        from.dataset.series().name() != dataset.series().name()
            && from.dataset.has_regions_of(&dataset)
    });
    let arrive = |from: Subject| {
        Ok((
            dataset.series().time_like(from.dataset.series(), from.time),
            programme.add_arrival(from)?,
        ))
    };
    let arrival = from.map(arrive).transpose()?.map(|(time, track)| (track, time));
    let plain = programme.plain();
    let artwork = Arc::new(Artwork::new(&plain, &plot));
    let fills = artwork
        .details
        .iter()
        .map(|detail| Tessellation::new(&artwork, detail, dataset.regions().len()))
        .collect();
    let look = Look::new(&show.style, &plot, &plain, artwork, earlier.as_deref())?;
    look.draw_glyphs();
    let ready = Ready {
        plot,
        timelines: programme.timelines.clone(),
        arrival,
        plain,
        fills,
        was_baked: programme.was_baked,
    };
    shared.post(|mailbox| {
        (mailbox.ready, mailbox.adapter) = (Some((ready.into(), look.into())), programme.adapter())
    });
    Ok(programme)
}

fn work(shared: &Shared, mut programme: Programme) -> Result<()> {
    let mut follower = None;
    loop {
        let idle = |mailbox: &mut Mailbox| match &mailbox.live {
            _ if mailbox.stop => false,
            Some(order) => order.settled || mailbox.strides.len() >= STRIDES_AHEAD,
            None => !mailbox.woken,
        };
        let mut mailbox = shared.lock();
        mailbox.adapter = programme.adapter();
        mailbox = shared.changed.wait_while(mailbox, idle).unwrap_or_else(PoisonError::into_inner);
        if mailbox.stop {
            return Ok(());
        }
        mailbox.woken = false;
        let order = mailbox.live.as_mut().map(|order| (order.start.take(), order.values.clone()));
        let (shown, traced) = (mailbox.shown.clone(), mailbox.traced.take());
        drop(mailbox);
        if let Some(time) = traced {
            let iterations = programme.solver().iterations(time)?;
            shared.post(|mailbox| {
                mailbox.iterations = mailbox.traced.is_none().then_some(iterations)
            });
        }
        let Some((start, values)) = order else {
            if programme.solve_next(&shown)? {
                shared.lock().woken = true;
            } else if let Err(error) = programme.bake() {
                shared.lock().warning = Some(error.to_string());
            }
            continue;
        };
        let solver = programme.solver();
        follower = start.map(|start| Follower::new(solver, &start)).or(follower);
        let stride =
            follower.as_mut().map_or(Ok(None), |follower| follower.stride(solver, &values));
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
