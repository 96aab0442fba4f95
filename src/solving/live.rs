//! Follows live values, one solved stride at a time.

use bevy::prelude::*;
use cartogram_core::{Frame, Stride, Timeline};

use super::Solving;
use crate::{LiveValues, Playback, ShownFrame};

pub(super) struct Live {
    /// The stride under way, and how far along it the map is.
    stride: Option<(Stride, f64)>,
    /// In logarithms of area a second.
    speed: f64,
    /// The values have gone, and the map is on its way back to the series.
    returning: bool,
}

impl Solving {
    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    /// Moves along the strides towards the live values for `seconds`. `None` if nothing moved.
    pub fn follow(&mut self, seconds: f64) -> Option<Frame> {
        let live = self.live.as_mut()?;
        let (mut left, mut frame) = (seconds * live.speed, None);
        while let Some((stride, along)) =
            live.stride.take().or_else(|| Some((self.worker.next_stride()?, 0.0)))
        {
            let needed = (1.0 - along) * stride.length();
            if needed > left {
                let along = along + left / stride.length();
                return Some(live.stride.insert((stride, along)).0.sample(along));
            }
            (left, frame) = (left - needed, Some(stride.sample(1.0)));
        }
        if live.returning && self.worker.stop_following_if_settled() {
            (self.live, self.cue) = (None, None);
        }
        frame
    }
}

pub(crate) fn send_live_values(
    mut cartograms: Query<(&mut Solving, Option<Ref<LiveValues>>, &ShownFrame, &Playback)>,
) {
    for (solving, values, shown, playback) in &mut cartograms {
        let (Solving { worker, ready, live, .. }, Some(frame)) =
            (solving.into_inner(), &shown.frame)
        else {
            continue;
        };
        match (values, live.as_mut()) {
            (Some(values), under_way)
                if values.is_changed() || under_way.as_ref().is_none_or(|live| live.returning) =>
            {
                worker.follow(frame, values.values.clone());
                ready.timelines.iter().for_each(Timeline::interrupt);
                let stride = under_way.and_then(|live| live.stride.take());
                let speed = values.doublings_per_second.max(0.0) * std::f64::consts::LN_2;
                *live = Some(Live { stride, speed, returning: false });
            }
            (None, Some(live)) if !live.returning => {
                let (series, regions) =
                    (ready.plain.series(), ready.plain.dataset().regions().len());
                worker.follow(
                    frame,
                    (0..regions)
                        .map(|region| series.value(playback.time, region).unwrap_or(f64::NAN))
                        .collect(),
                );
                live.returning = true;
            }
            _ => {}
        }
    }
}
