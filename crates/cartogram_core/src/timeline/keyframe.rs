//! A solved frame, as it is stored.

use std::sync::Arc;

use crate::base::geometry::DVec2;
use crate::solver::{Frame, Model, Work};

#[derive(Clone, Debug)]
pub(crate) struct Keyframe {
    pub time: f64,
    pub nodes: Arc<[DVec2]>,
    /// Its number, unless it is hidden.
    pub frame: Option<i64>,
    /// No safe blend leads to it, so the keyframe before it is held until the halfway point.
    pub is_cut: bool,
    pub work: Work,
}

impl Keyframe {
    pub(super) fn into_frame(self, model: &Arc<Model>) -> Frame {
        Frame::at(model, self.time, self.nodes, self.work)
    }
}
