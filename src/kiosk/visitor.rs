//! What a visitor does, and what they are shown in return.

use bevy::prelude::*;
use cartogram_core::internal::{Control, Controls, Marks, Page};

use super::playlist::Playlist;
use super::{KioskAction, KioskPlugin};
use crate::camera::{Finger, Fingers, Phase};
use crate::draw::{Canvas, Part};
use crate::solving::Solving;
use crate::{CartogramCamera, CartogramTapped, Highlight, Playback, ShownFrame};

#[derive(Resource)]
pub(super) struct Visitor {
    canvas: Entity,
    /// The seconds since their last touch, unless they have left.
    idle: Option<f64>,
    /// The finger on the slider.
    sliding: Option<u64>,
    /// The region that they tapped, and where.
    chosen: Option<(usize, Vec2)>,
}

impl Visitor {
    pub fn spawn(world: &mut World, camera: Entity) -> Self {
        let canvas = world
            .spawn((Name::new("controls"), Canvas::default(), Part(camera), ChildOf(camera)))
            .id();
        Self { canvas, idle: None, sliding: None, chosen: None }
    }

    pub fn is_there(&self) -> bool {
        self.idle.is_some()
    }

    pub fn forget(&mut self) {
        (self.idle, self.sliding, self.chosen) = (None, None, None);
    }

    /// What a finger does to the controls: an action, or a place on the slider.
    fn touch(&mut self, Finger { id, phase, at }: Finger, controls: &Controls) -> Option<Control> {
        let control = match phase {
            Phase::Down => controls.at(at),
            Phase::Moved if self.sliding == Some(id) => Some(Control::Slider(controls.along(at))),
            _ => None,
        };
        match control {
            Some(Control::Slider(_)) => self.sliding = Some(id),
            _ => self.sliding = self.sliding.filter(|&sliding| sliding != id),
        }
        if phase != Phase::Moved || control.is_some() {
            self.idle = Some(0.0);
        }
        control
    }
}

fn controls(camera: &CartogramCamera, solving: &Solving, playlist: &Playlist) -> Controls {
    Controls::new(
        camera.size.x,
        Page::unit_for(camera.size),
        solving.ready.plain.series().steps() > 1,
        playlist.has_others(),
    )
}

pub(super) fn act(
    (mut visitor, mut playlist, kiosk): (ResMut<Visitor>, ResMut<Playlist>, Res<KioskPlugin>),
    (time, keys): (Res<Time>, If<Res<ButtonInput<KeyCode>>>),
    (mut taps, mut exit): (MessageReader<CartogramTapped>, MessageWriter<AppExit>),
    mut cameras: Query<(&mut CartogramCamera, &mut Fingers)>,
    mut cartograms: Query<(&mut Playback, &mut Highlight, &Solving)>,
) {
    if [KeyCode::ControlLeft, KeyCode::ControlRight]
        .into_iter()
        .any(|key| keys.pressed(key) || keys.just_released(key))
        && keys.just_pressed(KeyCode::KeyQ)
    {
        exit.write(AppExit::Success);
    }
    let cartogram =
        playlist.current.as_ref().and_then(|slot| cartograms.get_mut(slot.cartogram).ok());
    let (Ok((mut camera, mut fingers)), Some((mut playback, mut highlight, solving))) =
        (cameras.get_mut(playlist.camera), cartogram)
    else {
        return;
    };
    let (series, controls) = (solving.ready.plain.series(), controls(&camera, solving, &playlist));
    let mut actions: Vec<KioskAction> = kiosk
        .keys
        .iter()
        .filter(|(key, _)| keys.just_pressed(*key))
        .map(|(_, action)| *action)
        .collect();
    visitor.idle = if actions.is_empty() {
        visitor.idle.map(|idle| idle + time.delta_secs_f64())
    } else {
        Some(0.0)
    };
    for finger in fingers.done.iter().filter(|_| kiosk.touch) {
        match visitor.touch(*finger, &controls) {
            Some(Control::Slider(along)) => {
                playback.seek(series.time_at(f64::from(along) * series.end()));
                playback.playing = false;
            }
            Some(Control::Play) => actions.push(KioskAction::Play),
            Some(Control::Restart) => actions.push(KioskAction::Restart),
            Some(Control::Next) => actions.push(KioskAction::Next),
            None => {}
        }
    }
    taps.read().for_each(|tap| visitor.chosen = tap.region.map(|region| (region, tap.at)));
    actions.extend(visitor.idle.filter(|&idle| idle >= kiosk.idle).map(|_| KioskAction::Restart));
    // While someone is looking, the show does not end.
    playback.looping = visitor.is_there();
    for action in actions {
        match (action, playback.time) {
            (KioskAction::Play, _) => playback.playing = !playback.playing,
            (KioskAction::Back | KioskAction::Forward, time) => {
                playback.seek(
                    if action == KioskAction::Back {
                        time.ceil() - 1.0
                    } else {
                        time.floor() + 1.0
                    }
                    .max(0.0),
                );
                playback.playing = false;
            }
            (KioskAction::Next | KioskAction::Previous, _) => {
                playlist.skip = Some(if action == KioskAction::Next { 1 } else { -1 })
            }
            (KioskAction::Restart, _) => {
                playback.seek_story(0.0);
                (playback.playing, playback.looping) = (true, false);
                camera.fly_to([]);
                fingers.release();
                visitor.forget();
            }
        }
    }
    visitor.chosen = visitor
        .chosen
        .filter(|(region, _)| *region < solving.ready.plain.dataset().regions().len());
    highlight
        .reborrow()
        .map_unchanged(|highlight| &mut **highlight)
        .set_if_neq(visitor.chosen.iter().map(|(region, _)| *region).collect());
}

pub(super) fn draw(
    (visitor, playlist, kiosk): (Res<Visitor>, Res<Playlist>, Res<KioskPlugin>),
    mut cameras: Query<(&mut CartogramCamera, &Camera)>,
    cartograms: Query<(&Playback, &ShownFrame, &Solving)>,
    mut canvases: Query<(&mut Canvas, &mut Transform)>,
) {
    let cartogram = playlist
        .current
        .as_ref()
        .filter(|_| kiosk.touch)
        .and_then(|slot| cartograms.get(slot.cartogram).ok());
    let (Ok((mut camera, screen)), Some((playback, shown, solving))) =
        (cameras.get_mut(playlist.camera), cartogram)
    else {
        return;
    };
    let (Some(look), Some(frame), Some(factor), Ok((mut canvas, mut transform))) = (
        &shown.look,
        &shown.frame,
        screen.target_scaling_factor(),
        canvases.get_mut(visitor.canvas),
    ) else {
        return;
    };
    camera.inset.max_inset.y = (Controls::HEIGHT - 2.0) * Page::unit_for(camera.size) / factor;
    let (mut marks, controls, series) =
        (Marks::default(), controls(&camera, solving, &playlist), solving.ready.plain.series());
    controls.draw(
        &mut marks,
        look,
        playback.playing,
        (series.clock_at(playback.time) / series.end().max(1.0)) as f32,
    );
    if let Some(((region, at), pane)) = visitor
        .chosen
        .filter(|(region, _)| *region < frame.dataset().regions().len())
        .zip(camera.layout.panes.last())
    {
        controls.draw_card(&mut marks, look, &frame.subject(), region, *pane, at);
    }
    canvas.set_if_neq(Canvas::new(marks, look));
    transform.set_if_neq(
        Transform::from_translation((-camera.size / 2.0 / factor).extend(20.0))
            .with_scale(Vec2::splat(factor.recip()).extend(1.0)),
    );
}
