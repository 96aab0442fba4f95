//! Draws all that lies over the page, or the calm screen while there is none.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::Style;
use cartogram_core::internal::picture::{Box2, Marks, Page, ResolvedStyle};
use cartogram_core::internal::solving::Snapshot;

use super::card::Card;
use super::card_picture::CardPicture;
use super::choices::VisitorChoices;
use super::controls::{BarState, Control};
use super::menu::MenuEntries;
use super::playlist::Playlist;
use super::signage::Signage;
use super::visitor::Visitor;
use super::{Controls, KioskPlugin, notices};
use crate::camera::CartogramCamera;
use crate::components::{Playback, ShownFrame};
use crate::draw::{Canvas, PartOf, color};

/// Above the page, which lies at 10.
const HEIGHT: f32 = 20.0;
/// Large text is this many times as large. Beyond it, a page has no room left for its map.
const LARGE_TEXT: f32 = 1.35;
/// In the page's units: between a card or a menu and the screen's edge, and the room of the sign that it is busy.
const MARGIN: f32 = 3.6;
const BUSY_HEIGHT: f32 = 12.0;

#[derive(Component)]
pub(super) struct Overlay;

pub(super) fn spawn(world: &mut World, camera: Entity) {
    let overlay =
        (Name::new("controls"), Overlay, Canvas::default(), PartOf(camera), ChildOf(camera));
    world.spawn(overlay).with_child((
        Name::new("card's picture"),
        CardPicture::default(),
        PartOf(camera),
    ));
}

/// All that the overlay tells of.
#[derive(SystemParam)]
pub(super) struct KioskState<'w, 's> {
    kiosk: Res<'w, KioskPlugin>,
    playlist: Res<'w, Playlist>,
    visitor: Res<'w, Visitor>,
    choices: Res<'w, VisitorChoices>,
    time: Res<'w, Time<Real>>,
    cartograms: Query<'w, 's, (&'static Playback, &'static ShownFrame)>,
}

/// The show that is on the screen.
struct ShowOnScreen<'a> {
    playback: &'a Playback,
    resolved: &'a ResolvedStyle,
    snapshot: Snapshot,
}

/// What lies over a show in one frame.
struct OverlayParts<'a> {
    card: Option<Card<'a>>,
    menu: Option<MenuEntries>,
    invitation: Option<String>,
}

impl OverlayParts<'_> {
    fn texts(&self) -> impl Iterator<Item = &str> {
        let of_the_menu = self.menu.iter().flat_map(|menu| &menu.names).chain(&self.invitation);
        self.card.iter().flat_map(Card::texts).chain(of_the_menu.map(String::as_str))
    }
}

/// What drawing changes besides the marks.
struct OverlayTarget<'a> {
    camera: &'a mut CartogramCamera,
    controls: &'a mut Controls,
    picture: &'a mut CardPicture,
}

impl KioskState<'_, '_> {
    fn seconds(&self) -> f64 {
        self.time.elapsed_secs_f64()
    }

    fn has_large_text(&self) -> bool {
        self.kiosk.large_text != self.choices.has_other_text_size
    }

    fn on_screen(&self) -> Option<ShowOnScreen<'_>> {
        let (playback, shown) = self.cartograms.get(self.playlist.cartogram()?).ok()?;
        let snapshot = shown.frame.as_ref()?.snapshot();
        Some(ShowOnScreen { playback, resolved: shown.resolved.as_ref()?, snapshot })
    }

    /// In the look of the first show that has been read.
    fn calm_screen(&self, signage: &mut Option<Signage>, screen: Vec2) -> Option<Marks> {
        let first = self.playlist.entries.iter().find_map(|entry| entry.version());
        let usual = Style::default();
        let style = first.map_or(&usual, |show| &show.style);
        let title = style.translated(style.title.as_deref().unwrap_or_default());
        let signage = Signage::fit(signage, style, [title.as_str()].into_iter())?;
        let mut marks = Marks::default();
        notices::calm_screen(&mut marks, signage, &title, screen, self.seconds());
        Some(marks)
    }

    fn parts<'a>(&self, show: &'a ShowOnScreen, picture: &mut CardPicture) -> OverlayParts<'a> {
        let ShowOnScreen { resolved, snapshot, .. } = show;
        let chosen =
            self.visitor.chosen.filter(|chosen| chosen.region < snapshot.dataset.regions().len());
        let aspect =
            picture.ask_for(chosen.and_then(|one| resolved.cards.picture(snapshot, one.region)));
        // A menu would lie over the card, whose text would show through.
        let card = chosen.filter(|_| self.visitor.menu.is_none()).map(|chosen| Card {
            name: resolved.name(chosen.region),
            facts: resolved.facts(snapshot, chosen.region),
            story: resolved.cards.text(snapshot, chosen.region),
            picture: aspect,
            has_buttons: self.kiosk.touch,
            is_on_the_right: chosen.is_on_the_left,
        });
        let entries_of = |menu| self.playlist.entries_of(menu, &self.choices, &resolved.language);
        let is_idle = self.kiosk.touch && !self.visitor.is_there();
        OverlayParts {
            card,
            menu: self.visitor.menu.map(entries_of),
            invitation: is_idle.then(|| self.playlist.invitation(self.seconds())).flatten(),
        }
    }

    fn bar(
        &self,
        marks: &mut Marks,
        signage: &Signage,
        show: &ShowOnScreen,
        screen: Vec2,
    ) -> Controls {
        let series = show.resolved.dataset().series();
        let controls =
            Controls::new(screen, series.steps() > 1, &self.playlist.menus(&self.choices));
        let along = series.clock_at(show.playback.time) / series.end().max(1.0);
        let state = BarState {
            is_playing: show.playback.playing,
            along: self.visitor.is_there().then_some(along as f32),
            open_menu: self.visitor.menu,
            has_large_text: self.has_large_text(),
            language: &show.resolved.style.language,
        };
        controls.draw(marks, signage, &state);
        controls
    }

    fn over_a_show(
        &self,
        show: &ShowOnScreen,
        signage: &mut Option<Signage>,
        OverlayTarget { camera, controls, picture }: OverlayTarget,
    ) -> Option<Marks> {
        let parts = self.parts(show, picture);
        let signage = Signage::fit(signage, &show.resolved.style, parts.texts())?;
        let mut marks = Marks::default();
        if self.kiosk.touch {
            *controls = self.bar(&mut marks, signage, show, camera.size);
        }
        camera.text_size = if self.has_large_text() { LARGE_TEXT } else { 1.0 };
        let unit = Page::unit_for(camera.size);
        let text_unit = camera.text_size * unit;
        let mut room = Box2 { min: Vec2::ZERO, max: camera.size }.grown(-MARGIN * unit);
        room.min.y = room.min.y.max(controls.height + unit);

        if let Some(text) = &parts.invitation {
            notices::invite(&mut marks, signage, text, controls.middle, unit, self.seconds());
        }
        if let Some(card) = &parts.card {
            let drawn = card.draw(&mut marks, controls, signage, room, text_unit);
            picture.place = drawn.picture;
            camera.covered.push(drawn.whole);
        }
        if let Some(menu) = &parts.menu {
            let button = controls.place_of(Control::Menu(menu.menu));
            let right = button.map_or(room.max.x, |button| button.max.x.min(room.max.x));
            let room = Box2 { max: room.max.with_x(right), ..room };
            camera.covered.push(menu.draw(&mut marks, controls, signage, room, text_unit));
        }
        if self.visitor.is_kept_waiting() {
            let place = Box2::around(room.centre(), room.size().with_y(BUSY_HEIGHT * unit));
            notices::say_it_is_busy(&mut marks, signage, place, unit, self.seconds());
        }
        Some(marks)
    }
}

pub(super) fn draw(
    state: KioskState,
    mut cameras: Query<(&mut CartogramCamera, &mut Camera)>,
    mut controls: ResMut<Controls>,
    mut picture: Single<&mut CardPicture>,
    overlay: Single<(&mut Canvas, &mut Transform), With<Overlay>>,
    mut signage: Local<Option<Signage>>,
) {
    let Ok((mut camera, mut screen)) = cameras.get_mut(state.playlist.camera) else { return };
    let Some(size) = screen.physical_viewport_size() else { return };
    let Some(scale_factor) = screen.target_scaling_factor() else { return };
    camera.size = size.as_vec2();
    camera.covered.clear();
    picture.place = None;
    *controls = Controls::default();
    let on_screen = state.on_screen();
    let marks = match &on_screen {
        Some(show) => {
            let target = OverlayTarget {
                camera: &mut camera,
                controls: &mut controls,
                picture: &mut picture,
            };
            state.over_a_show(show, &mut signage, target)
        }
        None => state.calm_screen(&mut signage, camera.size),
    };
    let (Some(marks), Some(signage)) = (marks, &*signage) else { return };
    if on_screen.is_none() {
        screen.clear_color = color(signage.colors.solid_paper()).into();
    }
    camera.inset.max_inset.y = controls.inset() / scale_factor;
    let (mut canvas, mut transform) = overlay.into_inner();
    canvas.set_if_neq(Canvas::in_fonts(marks, &signage.fonts));
    transform.set_if_neq(camera.page_transform(scale_factor, HEIGHT));
}
