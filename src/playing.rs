//! Moves each cartogram's clock, and picks the frame to show.

use bevy::prelude::*;
use cartogram_core::Timeline;
use cartogram_core::internal::solving::Arrival;
use cartogram_core::internal::story::{StoryMoment, TrackTime, eased};

use crate::components::{CartogramClock, Playback, ShownFrame};
use crate::schedule::CartogramSystems;
use crate::solving::{Held, Iterations, PlayMode, Solving};

/// The seconds of the morph to a newly chosen statistic. It answers a click, so it is a little
/// quicker than a story's.
const ARRIVAL: f64 = 1.5;

pub(crate) struct PlayingPlugin;

impl Plugin for PlayingPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, advance.in_set(CartogramSystems::Advance));
    }
}

type Played<'a> = (
    &'a mut Solving,
    &'a mut Playback,
    &'a mut ShownFrame,
    Option<Ref<'a, Iterations>>,
    Option<&'a CartogramClock>,
);

fn advance(
    mut cartograms: Query<Played, Without<Held>>,
    game: Res<Time>,
    real: Res<Time<Real>>,
    limit: Res<Time<Virtual>>,
) {
    for (mut solving, mut playback, mut shown, iterations, clock) in &mut cartograms {
        let delta = match clock.copied().unwrap_or_default() {
            CartogramClock::Virtual => game.delta_secs_f64(),
            // After a computer has slept, a show must not leap ahead.
            CartogramClock::Real => real.delta().min(limit.max_delta()).as_secs_f64(),
        };
        solving.mode.set_stepping(
            iterations.as_ref().is_some_and(|iterations| !iterations.frames.is_empty()),
        );
        // A story says for itself which statistic is shown, and a seek is answered at once.
        if let PlayMode::Arriving { arrival, .. } = solving.mode
            && (playback.story_seconds().is_some() || playback.time != arrival.ends_at)
        {
            solving.mode = PlayMode::Series { on_screen: None };
        }
        match solving.mode {
            PlayMode::Series { .. } => {
                play_the_series(&mut solving, &mut playback, &mut shown, delta)
            }
            PlayMode::Arriving { arrival, along } => {
                arrive(&mut solving, &mut shown, arrival, along + delta / ARRIVAL);
            }
            PlayMode::Stepping => show_the_chosen_iteration(iterations, &mut shown),
            PlayMode::Live(_) => {
                if let Some(frame) = solving.follow_live_values(delta) {
                    shown.set_outside_the_story(frame, true);
                }
            }
        }
    }
}

fn play_the_series(
    solving: &mut Solving,
    playback: &mut Mut<Playback>,
    shown: &mut Mut<ShownFrame>,
    delta: f64,
) {
    let storyboard = &solving.prepared.storyboard;
    // The clock runs only from a frame that is on the screen. Otherwise the app has just sought.
    let was_current = solving.mode.is_showing(&playback.moment(storyboard));
    let mut next = playback.clone();
    if was_current {
        next.advance(delta, storyboard);
    }
    let moment = next.moment(storyboard);
    next.take_time_from(&moment, storyboard);
    if solving.mode.is_showing(&moment) {
        playback.set_if_neq(next);
        return;
    }
    if show_exactly(solving, shown, &moment) {
        solving.mode = PlayMode::Series { on_screen: Some(moment.clone()) };
        playback.set_if_neq(next);
    } else if !was_current {
        show_a_stand_in(solving, shown, &moment);
        playback.set_if_neq(next);
    }
    // While it waits at the end of what is solved, the solver must learn where it wants to go.
    solving.seek(moment.at);
}

/// Returns whether that moment was solved.
fn show_exactly(solving: &Solving, shown: &mut Mut<ShownFrame>, moment: &StoryMoment) -> bool {
    let Some(frames) = solving.prepared.frames(moment.at, Timeline::sample) else { return false };
    shown.set_frames(frames);
    shown.moment = moment.clone();
    shown.is_current = true;
    true
}

/// Answers a seek at once, with the nearest frame that there is. No caption is true of that.
fn show_a_stand_in(solving: &mut Solving, shown: &mut Mut<ShownFrame>, moment: &StoryMoment) {
    if let Some(frames) = solving.prepared.frames(moment.at, Timeline::nearest) {
        shown.set_frames(frames);
    }
    let wordless = moment.clone().without_words();
    if shown.is_current || shown.moment != wordless {
        shown.is_current = false;
        shown.moment = wordless;
    }
    solving.mode = PlayMode::Series { on_screen: None };
}

/// Moves the morph from the statistic shown before to `along`, if that much is solved.
fn arrive(solving: &mut Solving, shown: &mut Mut<ShownFrame>, arrival: Arrival, along: f64) {
    let moment = StoryMoment::at(TrackTime { track: arrival.track, time: eased(along) });
    solving.seek(moment.at);
    if !show_exactly(solving, shown, &moment) {
        return;
    }
    shown.is_current = false;
    solving.mode = if along < 1.0 {
        PlayMode::Arriving { arrival, along }
    } else {
        PlayMode::Series { on_screen: None }
    };
    solving.prepared.timelines[0].seek(arrival.ends_at);
}

fn show_the_chosen_iteration(iterations: Option<Ref<Iterations>>, shown: &mut Mut<ShownFrame>) {
    if let Some(iterations) = iterations.filter(Ref::is_changed)
        && let Some(chosen) = iterations.frames.get(iterations.index).or(iterations.frames.last())
    {
        shown.set_outside_the_story(chosen.frame.clone(), false);
    }
}
