//! Buffers for fronts. Each thread keeps a few, so that factoring seldom allocates.

use std::cell::RefCell;

use super::dense::PAD;

/// Larger buffers are not kept, since a few of them would outweigh the factor.
const LARGEST: usize = 1 << 19;

/// By the power of two that is their length.
type Shelves = [Vec<Vec<f64>>; LARGEST.ilog2() as usize + 1];

thread_local!(static SPARE: RefCell<Shelves> = RefCell::default());

/// A buffer of unknown contents, with room for `length` numbers from [`aligned`] on.
pub(super) fn take(length: usize) -> Vec<f64> {
    let rounded = (length + PAD).next_power_of_two();
    if rounded > LARGEST {
        return vec![0.0; length + PAD];
    }
    SPARE
        .with_borrow_mut(|shelves| shelves[rounded.ilog2() as usize].pop())
        .unwrap_or_else(|| vec![0.0; rounded])
}

pub(super) fn put(buffer: Vec<f64>) {
    if buffer.len() <= LARGEST {
        SPARE.with_borrow_mut(|shelves| {
            // Buffers come from other threads too, and would pile up here.
            let shelf = &mut shelves[buffer.len().ilog2() as usize];
            if shelf.len() < (LARGEST / buffer.len()).clamp(2, 32) {
                shelf.push(buffer);
            }
        });
    }
}

/// Where the first whole cache line of a buffer starts.
pub(super) fn aligned(buffer: &[f64]) -> usize {
    buffer.as_ptr().align_offset(PAD * size_of::<f64>()) % PAD
}
