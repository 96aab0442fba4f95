//! Whether someone is there, and what their requests do to the show.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use cartogram_core::Series;
use cartogram_core::internal::picture::from_the_largest;

use super::choices::VisitorChoices;
use super::playlist::{Playlist, Skip, play_from_the_start};
use super::{Control, KioskAction, KioskPlugin, Menu};
use crate::camera::{CartogramCamera, HeldFingers};
use crate::components::{CartogramStatus, Highlight, Playback, ShownFrame, StepDirection};
use crate::solving::{PlayMode, Solving};

/// After so many seconds without the picture that they asked for, a visitor is told that it is coming.
const PATIENCE: f64 = 0.3;

#[derive(Resource, Default)]
pub(super) struct Visitor {
    /// The seconds since their last touch, unless they have left.
    idle: Option<f64>,
    /// The seconds for which the picture has not been the one that they asked for.
    waited: f64,
    /// The finger on the slider.
    pub sliding: Option<u64>,
    pub chosen: Option<ChosenRegion>,
    /// The one that is open.
    pub menu: Option<Menu>,
}

/// The region whose card is shown, and the half of the screen that was tapped for it.
#[derive(Clone, Copy)]
pub(super) struct ChosenRegion {
    pub region: usize,
    pub is_on_the_left: bool,
}

#[derive(Message, Clone, Copy)]
pub(super) enum VisitorRequest {
    Press(Control),
    /// They have touched nothing for too long.
    Leave,
}

impl Visitor {
    pub fn is_there(&self) -> bool {
        self.idle.is_some()
    }

    pub fn notice(&mut self) {
        self.idle = Some(0.0);
    }

    pub fn is_kept_waiting(&self) -> bool {
        self.is_there() && self.waited > PATIENCE
    }

    pub fn forget(&mut self) {
        *self = Self::default();
    }
}

pub(super) fn keep_time(
    kiosk: Res<KioskPlugin>,
    playlist: Res<Playlist>,
    time: Res<Time>,
    cartograms: Query<(&CartogramStatus, &Solving, Ref<ShownFrame>)>,
    mut visitor: ResMut<Visitor>,
    mut requests: MessageWriter<VisitorRequest>,
) {
    let seconds = time.delta_secs_f64();
    let is_behind = |(status, solving, shown): (&CartogramStatus, &Solving, Ref<ShownFrame>)| {
        let is_morphing = matches!(solving.mode, PlayMode::Arriving { .. }) && shown.is_changed();
        !status.has_caught_up() && !is_morphing
    };
    let is_waiting = playlist.skip.is_some()
        || playlist.cartogram().is_some_and(|one| cartograms.get(one).is_ok_and(is_behind));
    visitor.waited = if is_waiting { visitor.waited + seconds } else { 0.0 };
    visitor.idle = visitor.idle.map(|idle| idle + seconds);
    if visitor.idle.is_some_and(|idle| idle >= kiosk.idle) {
        requests.write(VisitorRequest::Leave);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct SteeredShow {
    playback: &'static mut Playback,
    highlight: &'static mut Highlight,
    shown: &'static ShownFrame,
    solving: &'static Solving,
}

/// All that a request may change.
struct Steering<'a> {
    visitor: &'a mut Visitor,
    choices: &'a mut VisitorChoices,
    playlist: &'a mut Playlist,
    playback: &'a mut Playback,
    camera: &'a mut CartogramCamera,
    fingers: &'a mut HeldFingers,
    shown: &'a ShownFrame,
    series: &'a Series,
}

impl Steering<'_> {
    fn press(&mut self, control: Control) {
        let open_menu = self.visitor.menu.take();
        match control {
            Control::Button(action) => self.act(action),
            Control::Menu(menu) => {
                self.visitor.menu = Some(menu).filter(|_| open_menu != Some(menu))
            }
            Control::Entry(menu, index) => self.choose(menu, index),
            Control::Close => self.visitor.chosen = None,
            Control::Slider(along) => {
                self.playback.seek(self.series.time_at(f64::from(along) * self.series.end()));
                self.playback.playing = false;
            }
        }
    }

    fn act(&mut self, action: KioskAction) {
        match action {
            KioskAction::Play => self.playback.playing = !self.playback.playing,
            KioskAction::Back => self.playback.step(StepDirection::Back, self.series),
            KioskAction::Forward => self.playback.step(StepDirection::Forward, self.series),
            KioskAction::Restart => self.restart(),
            KioskAction::Next => self.playlist.skip = Some(Skip::Step(StepDirection::Forward)),
            KioskAction::Previous => self.playlist.skip = Some(Skip::Step(StepDirection::Back)),
            KioskAction::NextRegion => self.step_through_the_regions(1),
            KioskAction::PreviousRegion => self.step_through_the_regions(-1),
            KioskAction::Statistic => self.choose_the_next(Menu::Statistics),
            KioskAction::Language => self.choose_the_next(Menu::Languages),
            KioskAction::LargeText => self.choices.has_other_text_size ^= true,
        }
    }

    fn choose_the_next(&mut self, menu: Menu) {
        self.choose(menu, self.playlist.next_entry(menu, self.choices));
    }

    fn choose(&mut self, menu: Menu, index: usize) {
        self.playlist.choose(menu, index, self.choices);
        if menu == Menu::Statistics {
            // A card may cover the heading that names it.
            self.visitor.chosen = None;
            // Outside the story, the map morphs to it.
            self.playback.seek(self.playback.time.max(0.0));
        }
    }

    /// By rank, and round from the smallest to the largest.
    fn step_through_the_regions(&mut self, way: isize) {
        let Some(frame) = self.shown.frame() else { return };
        let regions = from_the_largest(&frame.snapshot());
        let chosen = self.visitor.chosen;
        let rank = chosen.and_then(|chosen| regions.iter().position(|&one| one == chosen.region));
        let next = rank.map_or(0, |rank| (rank as isize + way).rem_euclid(regions.len() as isize));
        let is_on_the_left = chosen.is_none_or(|chosen| chosen.is_on_the_left);
        let region = regions.get(next as usize);
        self.visitor.chosen = region.map(|&region| ChosenRegion { region, is_on_the_left });
    }

    fn restart(&mut self) {
        play_from_the_start(self.playback);
        self.choices.statistic = None;
        self.let_go();
    }

    /// Someone who only watches the story touches nothing, so that plays to its end in their language.
    fn leave(&mut self) {
        if self.playback.playing && self.playback.story_seconds().is_some() {
            self.let_go();
        } else {
            *self.choices = default();
            self.restart();
        }
    }

    fn let_go(&mut self) {
        self.camera.fly_to([]);
        self.fingers.release();
        self.visitor.forget();
    }
}

pub(super) fn act(
    mut visitor: ResMut<Visitor>,
    mut choices: ResMut<VisitorChoices>,
    mut playlist: ResMut<Playlist>,
    mut requests: MessageReader<VisitorRequest>,
    mut cameras: Query<(&mut CartogramCamera, &mut HeldFingers)>,
    mut cartograms: Query<SteeredShow>,
) {
    let Some(Ok(mut show)) = playlist.cartogram().map(|one| cartograms.get_mut(one)) else {
        return;
    };
    let Ok((mut camera, mut fingers)) = cameras.get_mut(playlist.camera) else { return };
    let dataset = show.solving.prepared.plain.dataset();
    // While someone is looking, the show does not end.
    show.playback.looping = visitor.is_there();
    let mut steering = Steering {
        visitor: &mut visitor,
        choices: &mut choices,
        playlist: &mut playlist,
        playback: &mut show.playback,
        camera: &mut camera,
        fingers: &mut fingers,
        shown: show.shown,
        series: dataset.series(),
    };
    for &request in requests.read() {
        match request {
            VisitorRequest::Press(control) => steering.press(control),
            VisitorRequest::Leave => steering.leave(),
        }
    }
    // A reloaded show may have fewer regions.
    visitor.chosen.take_if(|chosen| chosen.region >= dataset.regions().len());
    let chosen: Vec<usize> = visitor.chosen.iter().map(|chosen| chosen.region).collect();
    if **show.highlight != chosen {
        **show.highlight = chosen;
    }
}
