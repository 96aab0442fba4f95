//! What the window leaves behind when it closes: the report, or the reason that nothing was shown.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use cartogram_core::{Error, Frame, Result};

use crate::accuracy::Accuracy;

struct Outcome {
    accuracy: Accuracy,
    adapter: Option<String>,
    failure: Option<Error>,
    /// The steps that are in the report already.
    reported: BTreeSet<i64>,
}

/// It is shared, because running an app consumes its world.
#[derive(Resource, Clone)]
pub struct SharedOutcome(Arc<Mutex<Option<Outcome>>>);

impl SharedOutcome {
    pub fn new(accuracy: Accuracy) -> Self {
        let outcome = Outcome { accuracy, adapter: None, failure: None, reported: default() };
        Self(Arc::new(Mutex::new(Some(outcome))))
    }

    pub fn finish(self) -> Result<()> {
        match self.0.lock().ok().and_then(|mut outcome| outcome.take()) {
            Some(Outcome { failure: Some(error), .. }) => Err(error),
            Some(outcome) => outcome.accuracy.finish(outcome.adapter).map(drop),
            None => Ok(()),
        }
    }
}

/// The shown frame, if it is new, and is neither a stand-in nor part of a morph between statistics.
pub fn new_true_frame<'a>(shown: &'a Ref<ShownFrame>) -> Option<&'a Frame> {
    shown
        .frame()
        .filter(|frame| shown.is_changed() && shown.is_current() && !frame.is_between_statistics())
}

pub fn keep_score(
    cartogram: Single<(Ref<ShownFrame>, &CartogramStatus)>,
    shared: Res<SharedOutcome>,
    mut exit: MessageWriter<AppExit>,
) {
    let (shown, status) = cartogram.into_inner();
    let Ok(mut outcome) = shared.0.lock() else { return };
    let Some(outcome) = outcome.as_mut() else { return };
    outcome.adapter = status.adapter().map(str::to_owned);
    if let Some(error) = status.error().filter(|_| shown.frame().is_none()) {
        outcome.failure = Some(error.clone());
        exit.write(AppExit::error());
    }
    let Some(frame) = new_true_frame(&shown) else { return };
    // The report takes one frame of each step, however long the window stays open.
    if frame.time() >= 0.0 && outcome.reported.insert(frame.time() as i64) {
        outcome.accuracy.add(frame);
    } else {
        outcome.accuracy.watch(frame);
    }
}
