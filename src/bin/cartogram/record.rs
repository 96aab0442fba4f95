//! `cartogram record`: a film, a still or a folder of frames.

use std::ops::ControlFlow;
use std::process::ExitCode;

use bevy_cartogram::{CartogramStatus, Recording};
use cartogram_core::Result;

use crate::args::{RecordArguments, time_of};
use crate::progress;
use crate::verdict::Verdict;

pub fn run(RecordArguments { flags, output, time }: &RecordArguments) -> Result<ExitCode> {
    let show = flags.show()?;
    flags.inputs.refuse_as_output(&show, output)?;
    let mut verdict = Verdict::new(flags, &show)?.of_blends();
    let mut recording = Recording::new(show, output)?;
    if time.is_some() {
        let time = time_of(recording.dataset(), time.as_deref())?;
        recording = recording.at(time);
    }
    flags.inputs.warn_of(recording.dataset());
    recording.notes().iter().for_each(progress::warn);
    crate::window::log(
        &mut bevy::app::App::empty(),
        "error,bevy_cartogram::shown=off,bevy_cartogram::gpu=warn,bevy_cartogram::camera=warn",
    );
    let (mut bar, mut status) =
        (progress::Bar::new("recording", recording.frames()), CartogramStatus::default());
    recording.run_with(|progress| {
        progress
            .status
            .warnings()
            .iter()
            .skip(status.warnings().len())
            .for_each(|warning| bar.warn(warning));
        status.clone_from(progress.status);
        progress.frame.into_iter().for_each(|frame| verdict.add(frame));
        bar.reach(progress.drawn);
        ControlFlow::Continue(())
    })?;
    drop(bar);
    verdict.finish(status.adapter().map(str::to_owned)).map(|_| ExitCode::SUCCESS)
}
