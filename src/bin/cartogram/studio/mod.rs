//! `cartogram play`: a window in which to steer a show, save it and export it.
//!
//! The [`Document`] is the one source of truth. Panels edit it, and the cartogram follows it.

mod dialog;
mod document;
mod export;
mod following;
mod layout;
mod outcome;
mod regions;
mod shortcuts;
mod solver;
mod state;
mod steering;
mod style;
#[cfg(test)]
mod tests;
mod totals;
mod transport;
mod widgets;

use std::process::ExitCode;

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_egui::{EguiPlugin, EguiPrimaryContextPass};
use cartogram_core::Result;
use cartogram_core::internal::story::Storyboard;

use crate::accuracy::Accuracy;
use crate::args::{InputKind, PlayArguments, time_of};
use crate::{progress, window};
use document::Document;
use outcome::SharedOutcome;
use state::{Panels, Studio};

pub fn run(PlayArguments { flags, time }: &PlayArguments) -> Result<ExitCode> {
    let show = flags.show()?.loaded()?;
    let dataset = show.dataset()?;
    Storyboard::new(&show, &dataset)?;
    flags.inputs.warn_of(&dataset);
    progress::warn_of(&show.diagnostics(&dataset));
    let mut playback = Playback::looping();
    if time.is_some() {
        playback.seek(time_of(&dataset, time.as_deref())?);
        playback.playing = false;
    }
    let outcome = SharedOutcome::new(Accuracy::new(flags, &show)?.of_blends());
    let file =
        flags.inputs.files.first().filter(|file| InputKind::of(file) == InputKind::Show).cloned();

    let mut app = window::app(flags.picture.size, "bevy_cartogram=warn")?;
    app.add_plugins((CartogramPlugin, EguiPlugin::default(), following::plugin));
    app.world_mut().spawn(CartogramCamera::default());
    app.world_mut().spawn((CartogramShow::from(show.clone()), playback));
    let after_playing = (outcome::keep_score, show_the_date_in_the_title, regions::pin);
    app.insert_resource(Document::new(show, file))
        .insert_resource(outcome.clone())
        .init_resource::<Panels>()
        .add_systems(Update, after_playing.after(CartogramSystems::Advance))
        .add_systems(EguiPrimaryContextPass, layout::draw);
    let exit = app.run();
    outcome.finish()?;
    Ok(if exit.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn show_the_date_in_the_title(shown: Single<Ref<ShownFrame>>, mut window: Single<&mut Window>) {
    let Some(frame) = outcome::new_true_frame(&shown) else { return };
    let title = format!("cartogram {}", frame.series().label(frame.time()));
    if window.title != title {
        window.title = title;
    }
}
