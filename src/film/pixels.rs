//! A frame's pixels on their way to the encoder: rows of RGBA from the top, not multiplied by their opacity.

use std::thread::JoinHandle;

use cartogram_core::{Error, Result};

pub(super) enum PendingPixels {
    /// The frame looks like the one before.
    Unchanged,
    Drawn(Vec<u8>),
    BeingDrawn(JoinHandle<Vec<u8>>),
}

impl PendingPixels {
    pub fn drawn_by(draw: impl FnOnce() -> Vec<u8> + Send + 'static) -> Result<Self> {
        let thread = std::thread::Builder::new().name("cartogram rasteriser".into()).spawn(draw);
        let failure =
            |cause| Error::system(format!("cannot start a thread: {cause}"), "Free some memory.");
        thread.map(Self::BeingDrawn).map_err(failure)
    }

    /// Waits for them, and puts them in the place of the frame before.
    pub fn replace(self, pixels: &mut Vec<u8>) {
        match self {
            Self::Unchanged => {}
            Self::Drawn(drawn) => *pixels = drawn,
            Self::BeingDrawn(thread) => {
                *pixels = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
        }
    }
}
