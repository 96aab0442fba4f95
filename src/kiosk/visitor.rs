//! What a visitor does: keys and touches become requests, which then steer the show.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::playlist::{Playlist, play_from_the_start};
use super::{Control, Controls, KioskAction, KioskPlugin};
use crate::camera::{
    CartogramCamera, CartogramTapped, FingerEvent, FingerPhase, Fingers, HeldFingers,
};
use crate::components::{Highlight, Playback, StepDirection};
use crate::solving::Solving;
use cartogram_core::Series;

#[derive(Resource, Default)]
pub(super) struct Visitor {
    /// The seconds since their last touch, unless they have left.
    idle: Option<f64>,
    /// The finger on the slider.
    sliding: Option<u64>,
    pub chosen: Option<ChosenRegion>,
}

/// The region that was tapped, and where.
#[derive(Clone, Copy)]
pub(super) struct ChosenRegion {
    pub region: usize,
    pub at: Vec2,
}

#[derive(Message, Clone, Copy)]
pub(super) enum VisitorRequest {
    Action(KioskAction),
    /// To pause so far along the series, from 0 to 1.
    Slide(f32),
}

impl From<Control> for VisitorRequest {
    fn from(control: Control) -> Self {
        match control {
            Control::Play => Self::Action(KioskAction::Play),
            Control::Restart => Self::Action(KioskAction::Restart),
            Control::Next => Self::Action(KioskAction::Next),
            Control::Slider(along) => Self::Slide(along),
        }
    }
}

impl Visitor {
    pub fn is_there(&self) -> bool {
        self.idle.is_some()
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }

    /// The control that a finger presses or slides, if any.
    fn touch(
        &mut self,
        FingerEvent { id, phase, at }: FingerEvent,
        controls: &Controls,
    ) -> Option<Control> {
        let control = match phase {
            FingerPhase::Down => controls.at(at),
            FingerPhase::Moved if self.sliding == Some(id) => {
                Some(Control::Slider(controls.along(at)))
            }
            _ => None,
        };
        if let Some(Control::Slider(_)) = control {
            self.sliding = Some(id);
        } else if self.sliding == Some(id) {
            self.sliding = None;
        }
        // A mouse that only drifts is not a visitor.
        if phase != FingerPhase::Moved || control.is_some() {
            self.idle = Some(0.0);
        }
        control
    }
}

pub(super) fn quit_on_request(
    keys: If<Res<ButtonInput<KeyCode>>>,
    mut exit: MessageWriter<AppExit>,
) {
    // On a slow machine, Ctrl may go down and up again within one frame.
    let control = [KeyCode::ControlLeft, KeyCode::ControlRight];
    if keys.just_pressed(KeyCode::KeyQ)
        && (keys.any_pressed(control) || keys.any_just_released(control))
    {
        exit.write(AppExit::Success);
    }
}

/// The controls of the show that is on, and the fingers over them.
#[derive(SystemParam)]
pub(super) struct TouchScreen<'w, 's> {
    playlist: Res<'w, Playlist>,
    cameras: Query<'w, 's, (&'static CartogramCamera, &'static Fingers)>,
    cartograms: Query<'w, 's, &'static Solving>,
}

impl TouchScreen<'_, '_> {
    fn get(&self) -> Option<(Controls, &[FingerEvent])> {
        let (camera, fingers) = self.cameras.get(self.playlist.camera).ok()?;
        let series = self.cartograms.get(self.playlist.cartogram()?).ok()?.prepared.plain.series();
        Some((
            Controls::new(camera.size, series.steps() > 1, self.playlist.has_others()),
            &fingers.events,
        ))
    }
}

pub(super) fn read_input(
    mut visitor: ResMut<Visitor>,
    kiosk: Res<KioskPlugin>,
    time: Res<Time>,
    keys: If<Res<ButtonInput<KeyCode>>>,
    screen: TouchScreen,
    mut taps: MessageReader<CartogramTapped>,
    mut requests: MessageWriter<VisitorRequest>,
) {
    let Some((controls, fingers)) = screen.get() else { return };
    if let Some(idle) = &mut visitor.idle {
        *idle += time.delta_secs_f64();
    }
    for &(_, action) in kiosk.keys.iter().filter(|(key, _)| keys.just_pressed(*key)) {
        visitor.idle = Some(0.0);
        requests.write(VisitorRequest::Action(action));
    }
    if kiosk.touch {
        let touched = fingers.iter().filter_map(|&finger| visitor.touch(finger, &controls));
        requests.write_batch(touched.map(VisitorRequest::from));
    }
    for tap in taps.read() {
        visitor.chosen = tap.region.map(|region| ChosenRegion { region, at: tap.at });
    }
    if visitor.idle.is_some_and(|idle| idle >= kiosk.idle) {
        requests.write(VisitorRequest::Action(KioskAction::Restart));
    }
}

impl VisitorRequest {
    fn apply(self, playback: &mut Playback, playlist: &mut Playlist, series: &Series) {
        match self {
            Self::Action(KioskAction::Play) => playback.playing = !playback.playing,
            Self::Action(KioskAction::Back) => playback.step(StepDirection::Back, series),
            Self::Action(KioskAction::Forward) => playback.step(StepDirection::Forward, series),
            Self::Action(KioskAction::Restart) => play_from_the_start(playback),
            Self::Action(KioskAction::Next) => playlist.skip = Some(StepDirection::Forward),
            Self::Action(KioskAction::Previous) => playlist.skip = Some(StepDirection::Back),
            Self::Slide(along) => {
                playback.seek(series.time_at(f64::from(along) * series.end()));
                playback.playing = false;
            }
        }
    }
}

pub(super) fn act(
    mut visitor: ResMut<Visitor>,
    mut playlist: ResMut<Playlist>,
    mut requests: MessageReader<VisitorRequest>,
    mut cameras: Query<(&mut CartogramCamera, &mut Fingers, &mut HeldFingers)>,
    mut cartograms: Query<(&mut Playback, &mut Highlight, &Solving)>,
) {
    let Some(Ok((mut playback, mut highlight, solving))) =
        playlist.cartogram().map(|entity| cartograms.get_mut(entity))
    else {
        return;
    };
    let Ok((mut camera, mut fingers, mut held)) = cameras.get_mut(playlist.camera) else { return };
    let dataset = solving.prepared.plain.dataset();
    // While someone is looking, the show does not end.
    playback.looping = visitor.is_there();
    for &request in requests.read() {
        request.apply(&mut playback, &mut playlist, dataset.series());
        if let VisitorRequest::Action(KioskAction::Restart) = request {
            camera.fly_to([]);
            fingers.mouse = None;
            held.release();
            visitor.forget();
        }
    }
    // A reloaded show may have fewer regions.
    visitor.chosen.take_if(|chosen| chosen.region >= dataset.regions().len());
    let chosen: Vec<usize> = visitor.chosen.iter().map(|chosen| chosen.region).collect();
    if **highlight != chosen {
        **highlight = chosen;
    }
}
