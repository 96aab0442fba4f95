//! Lets long work stop and go on later, for programs that have no threads.
//!
//! Such work is an `async fn` that awaits [`pause`] wherever it may stop. It waits for nothing, and needs
//! no executor: [`finish`] runs it to its end, and [`run_for`] runs one slice of it.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use rayon::prelude::*;
use web_time::Instant;

thread_local! {
    /// When the slice that this thread runs must end.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Work whose type cannot be named, or would hold itself.
pub type BoxedWork<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// Runs some work to its end.
pub fn finish<T>(work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    loop {
        if let Poll::Ready(result) = poll(work.as_mut()) {
            return result;
        }
    }
}

/// Runs some work until it ends, or until its first pause after `slice`.
pub fn run_for<T>(slice: Duration, work: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Poll<T> {
    let _slice = Slice::begin(slice);
    poll(work)
}

/// Gives this thread a deadline until it is dropped, which a panic does too.
struct Slice;

impl Slice {
    /// As good as endless, and short enough to add to any clock.
    const LONGEST: Duration = Duration::from_secs(24 * 60 * 60);

    fn begin(length: Duration) -> Self {
        DEADLINE.set(Some(Instant::now() + length.min(Self::LONGEST)));
        Self
    }
}

impl Drop for Slice {
    fn drop(&mut self) {
        DEADLINE.set(None);
    }
}

fn poll<T>(work: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Poll<T> {
    work.poll(&mut Context::from_waker(Waker::noop()))
}

/// Whether the caller is run by [`run_for`], and so must not block.
pub fn is_sliced() -> bool {
    DEADLINE.get().is_some()
}

/// Ends the slice if its time is up.
pub async fn pause() {
    if DEADLINE.get().is_some_and(|deadline| Instant::now() >= deadline) {
        end_the_slice().await;
    }
}

/// Ends the slice in any case, so that a long piece of work that cannot be divided has the next to itself.
pub async fn end_the_slice() {
    // Work that is not sliced has none to end, and its executor would never be told to go on.
    let mut has_ended = !is_sliced();
    poll_fn(|_| match std::mem::replace(&mut has_ended, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
    .await;
}

/// Runs some work inside rayon's pool, where handing work to another thread costs far less. Sliced
/// work stays on the thread that knows its deadline.
pub(crate) async fn in_the_pool<T: Send>(work: impl Future<Output = T> + Send) -> T {
    if is_sliced() { work.await } else { rayon::scope(|_| finish(work)) }
}

/// Maps some items in order: on all cores, or in a slice with a pause before each.
pub(crate) async fn map_each<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> T + Send + Sync,
) -> Vec<T> {
    let items = Vec::from_iter(items);
    if !is_sliced() {
        return items.into_par_iter().map(work).collect();
    }
    let mut results = Vec::with_capacity(items.len());
    for item in items {
        pause().await;
        results.push(work(item));
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_of_any_length_is_one() {
        for length in [Duration::ZERO, Duration::from_millis(8), Duration::MAX] {
            assert_eq!(run_for(length, pin!(async { is_sliced() })), Poll::Ready(true));
            assert!(!is_sliced());
        }
    }

    #[test]
    fn a_panic_ends_the_slice() {
        let failing = || run_for::<()>(Duration::ZERO, pin!(async { panic!("as planned") }));
        assert!(std::panic::catch_unwind(failing).is_err());
        assert!(!is_sliced());
    }
}
