#![expect(unsafe_code, reason = "counting allocations needs an allocator")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use cartogram_core::internal::transform::TransformIteration;
use cartogram_core::{Method, Settings, Solver};

use crate::maps::Partition;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_transforms_loop_allocates_nothing() {
    let map = Partition::new(4, 4, 0);
    let mut settings = Settings::default();
    settings.method = Method::Paper;
    settings.grid = Some(512);
    let job = Solver::new(&map.dataset(&[map.values(4.0)]), &settings).unwrap().job(0.0);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| {
        let mut iteration = TransformIteration::new(&job);
        iteration.advance();
        let before = ALLOCATIONS.get();
        (0..80).for_each(|_| _ = iteration.advance());
        assert_eq!(ALLOCATIONS.get(), before);
    });
}
