//! The command's allocator.
//!
//! A small solve lasts tens of milliseconds, of which the system's allocator spends a third on page
//! faults, so small blocks come from mimalloc. That holds on to what is freed, which for the huge
//! fronts of a huge map doubles the peak memory, so those come from the system.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ops::RangeInclusive;

use mimalloc::MiMalloc;

const HUGE: usize = 12 << 20;
/// For each size in this range, mimalloc starts a page of 512 KiB, which the system must zero.
const PAGED: RangeInclusive<usize> = 8 << 10..=64 << 10;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

/// What mimalloc is asked for: few sizes, so that it starts few pages.
fn rounded(layout: Layout) -> Layout {
    if !PAGED.contains(&layout.size()) {
        return layout;
    }
    Layout::from_size_align(layout.size().next_power_of_two(), layout.align()).unwrap_or(layout)
}

// SAFETY: a block is at least as large as was asked, and goes back to the allocator that it came
// from with the same layout, since both follow from its size. `realloc` moves it by these methods.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if layout.size() < HUGE {
                MiMalloc.alloc(rounded(layout))
            } else {
                System.alloc(layout)
            }
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if layout.size() < HUGE {
                MiMalloc.alloc_zeroed(rounded(layout))
            } else {
                System.alloc_zeroed(layout)
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if layout.size() < HUGE {
                MiMalloc.dealloc(block, rounded(layout))
            } else {
                System.dealloc(block, layout)
            }
        }
    }
}
