//! `cartogram play`: a window in which to steer a show, save it and export it.
//!
//! The [`Document`] is the one source of truth. Panels edit it, and the cartogram follows it.

mod banner;
mod dialog;
mod document;
mod exhibit;
mod export;
mod following;
mod history;
mod import;
mod languages;
mod layout;
mod leaving;
mod outcome;
mod regions;
mod shortcuts;
mod solver;
mod state;
mod steering;
mod story;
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
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{Reading, Result, demo};

use crate::accuracy::Accuracy;
use crate::args::{PlayArguments, time_of};
use crate::{progress, window};
use document::Document;
use import::Import;
use leaving::Departure;
use outcome::SharedOutcome;
use state::{Panels, Studio};

pub fn run(PlayArguments { flags, time }: &PlayArguments) -> Result<ExitCode> {
    let mut show = flags.show()?.loaded()?;
    let file = flags.inputs.show_file().map(std::path::PathBuf::from);
    let mut playback = Playback::looping();
    let mut import = None;
    let mut refusal = None;
    match show.dataset() {
        Ok(dataset) => {
            Storyboard::new(&show, &dataset)?;
            flags.inputs.tell_of(&dataset);
            progress::warn_of(&show.diagnostics(&dataset));
            if time.is_some() {
                playback.seek(time_of(&dataset, time.as_deref())?);
                playback.playing = false;
            }
        }
        // A table that leaves a question open is settled in the window. A wrong flag is not.
        Err(error) => {
            let has_no_flags = show.reading == Reading::default() && file.is_none();
            import = Some(
                Import::to_settle(&show, &error).filter(|_| has_no_flags).ok_or(error.clone())?,
            );
            refusal = Some(error);
            show = demo::show();
        }
    }
    let outcome = SharedOutcome::new(Accuracy::new(flags, &show)?.of_blends());

    let app = window::app(flags.picture.size, "bevy_cartogram=warn", window::Closing::ByTheApp);
    let mut app = app.map_err(|no_window| refusal.unwrap_or(no_window))?;
    app.add_plugins((CartogramPlugin, EguiPlugin::default(), following::plugin));
    app.world_mut().spawn(CartogramCamera::default());
    app.world_mut().spawn((CartogramShow::from(show.clone()), playback));
    let mut document = Document::new(show, file);
    document.import = import;
    let after_playing = (outcome::keep_score, show_the_date_in_the_title, regions::pin);
    app.insert_resource(document)
        .insert_resource(outcome.clone())
        .init_resource::<Panels>()
        .add_systems(Update, after_playing.after(CartogramSystems::Advance))
        .add_systems(Update, ask_before_closing)
        .add_systems(EguiPrimaryContextPass, layout::draw);
    let exit = app.run();
    outcome.finish()?;
    Ok(if exit.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn ask_before_closing(
    mut requests: MessageReader<bevy::window::WindowCloseRequested>,
    mut document: ResMut<Document>,
) {
    if requests.read().count() > 0 {
        document.departure = Some(Departure::Quit);
    }
}

fn show_the_date_in_the_title(shown: Single<Ref<ShownFrame>>, mut window: Single<&mut Window>) {
    let Some(frame) = outcome::new_true_frame(&shown) else { return };
    let title = format!("cartogram {}", frame.series().label(frame.time()));
    if window.title != title {
        window.title = title;
    }
}
