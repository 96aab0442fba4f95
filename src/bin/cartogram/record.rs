//! `cartogram record`: a film, a page, a still or a folder of frames.

use std::ops::ControlFlow;
use std::process::ExitCode;

use bevy_cartogram::{CartogramStatus, Recording};
use cartogram_core::Result;

use crate::accuracy::Accuracy;
use crate::args::{RecordArguments, time_of};
use crate::progress;

pub fn run(
    RecordArguments { flags, output, time, scene, subtitles, renderer, draft }: &RecordArguments,
) -> Result<ExitCode> {
    let mut show = flags.show()?;
    flags.refuse_as_output(&show, output)?;
    let mut recording = Recording::new(show.clone(), output)?.with_renderer(*renderer);
    if *draft {
        recording = recording.as_draft();
        show.solver.clone_from(recording.settings());
    }
    let mut accuracy = Accuracy::new(flags, &show)?.of_blends();
    if time.is_some() {
        let time = time_of(recording.dataset(), time.as_deref())?;
        recording = recording.at(time);
    }
    if let Some(number) = scene {
        recording = recording.of_scene(*number as usize - 1)?;
    }
    if let Some(path) = subtitles {
        flags.refuse_as_output(&show, path)?;
        recording = recording.with_subtitles(path)?;
    }
    flags.inputs.tell_of(recording.dataset());
    progress::warn_of(&recording.diagnostics());
    crate::window::log(
        &mut bevy::app::App::empty(),
        "bevy_cartogram::gpu=warn,bevy_cartogram::camera=warn",
    );
    let frames = recording.frames();
    let bar = progress::Bar::new("recording", Default::default());
    let mut status = CartogramStatus::default();
    recording.run_with(|progress| {
        for new in
            progress.status.diagnostics().iter().filter(|note| !status.diagnostics().contains(note))
        {
            bar.warn(progress::with_flags(new));
        }
        status.clone_from(progress.status);
        if let Some(frame) = progress.frame {
            accuracy.add(frame);
        }
        bar.reach(progress.drawn, frames);
        ControlFlow::Continue(())
    })?;
    drop(bar);
    accuracy.finish(status.adapter().map(str::to_owned)).map(|_| ExitCode::SUCCESS)
}
