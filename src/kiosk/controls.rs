//! The bar along the foot of the screen: large buttons, and a slider.
//!
//! Lengths are in the page's units, of which one is about 5 mm on a 43-inch screen.

use bevy::math::{Vec2, vec2};
use cartogram_core::internal::picture::{Box2, Marks, Page};

use super::KioskAction;
use super::icons::{Icon, draw_button};
use super::signage::Signage;

/// The height of a row and the side of a button, which a child or a gloved hand can hit.
const ROW: f32 = 11.0;
/// The page's own margin is empty, so this much of the bar may lie on it.
const OVERLAP: f32 = 2.0;
const SIDE_MARGIN: f32 = 2.5;
const BUTTON_RADIUS: f32 = 4.2;
const KNOB_RADIUS: f32 = 2.6;
/// The track ends this far inside the slider, so that the knob stays clear of the buttons.
const TRACK_INSET: f32 = 4.0;
/// A slider that the buttons would leave less than this gets a row of its own.
const SHORTEST_SLIDER: f32 = 66.0;

/// Something to touch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    /// A button that does what a key can.
    Button(KioskAction),
    /// A button that opens a menu, or closes it.
    Menu(Menu),
    /// The entry of a menu with this index.
    Entry(Menu, usize),
    /// The button that closes a region's card.
    Close,
    /// The slider, so far along from 0 to 1.
    Slider(f32),
}

/// What a visitor can choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Menu {
    /// One of the kiosk's shows.
    Shows,
    /// One of the show's statistics.
    Statistics,
    /// One of the show's languages.
    Languages,
}

/// What the bar's buttons and its slider show.
pub(super) struct BarState<'a> {
    pub is_playing: bool,
    /// From 0 to 1. Without it, the slider's room is left for the invitation.
    pub along: Option<f32>,
    pub open_menu: Option<Menu>,
    pub has_large_text: bool,
    pub language: &'a str,
}

/// All that can be touched, in pixels from the screen's lower left corner.
#[derive(bevy::prelude::Resource, Default)]
pub struct Controls {
    unit: f32,
    /// Later ones lie over earlier ones.
    buttons: Vec<(Control, Box2)>,
    /// The room that the bar's buttons leave.
    pub(super) middle: Box2,
    has_slider: bool,
    /// The bar's.
    pub(super) height: f32,
}

impl Controls {
    /// The bar on a screen of this size, with some menus, for a show that `moves`.
    pub fn new(screen: Vec2, moves: bool, menus: &[Menu]) -> Self {
        let unit = Page::unit_for(screen);
        let side = ROW * unit;
        let row = Box2::new(SIDE_MARGIN * unit, 0.0, screen.x - SIDE_MARGIN * unit, side);
        let mut middle = row;
        let mut buttons = Vec::new();
        if moves {
            buttons.push((Control::Button(KioskAction::Play), middle.take_left(side)));
        }
        buttons.push((Control::Button(KioskAction::Restart), middle.take_left(side)));
        buttons.push((Control::Button(KioskAction::LargeText), middle.take_right(side)));
        for &menu in menus.iter().rev() {
            buttons.push((Control::Menu(menu), middle.take_right(side)));
        }
        if middle.width() < SHORTEST_SLIDER * unit {
            middle = Box2::new(row.min.x, side, row.max.x, 2.0 * side);
        }
        Self { unit, buttons, middle, has_slider: moves, height: middle.max.y }
    }

    /// The pixels at the foot of the screen that the page must leave clear.
    pub(super) fn inset(&self) -> f32 {
        (self.height - OVERLAP * self.unit).max(0.0)
    }

    /// The two ends of the slider's track.
    pub fn track(&self) -> [Vec2; 2] {
        let inset = TRACK_INSET * self.unit;
        [self.middle.min.x + inset, self.middle.max.x - inset]
            .map(|x| vec2(x, self.middle.centre().y))
    }

    /// How far along the slider a finger is, even once it has left it.
    pub(super) fn along(&self, point: Vec2) -> f32 {
        let [from, to] = self.track();
        ((point.x - from.x) / (to.x - from.x).max(1.0)).clamp(0.0, 1.0)
    }

    /// The control at a point.
    pub fn at(&self, point: Vec2) -> Option<Control> {
        if let Some((button, _)) = self.buttons.iter().rfind(|(_, within)| within.contains(point)) {
            return Some(*button);
        }
        (self.has_slider && self.middle.contains(point)).then(|| Control::Slider(self.along(point)))
    }

    /// Where a button is, if it is there.
    pub fn place_of(&self, control: Control) -> Option<Box2> {
        self.buttons.iter().find(|(own, _)| *own == control).map(|(_, within)| *within)
    }

    /// Adds a button of a card or of a menu, which draws it.
    pub(super) fn add(&mut self, control: Control, within: Box2) {
        self.buttons.push((control, within));
    }

    /// Draws the bar. It must come before any button is added.
    pub(super) fn draw(&self, marks: &mut Marks, signage: &Signage, state: &BarState) {
        let unit = self.unit;
        let colors = &signage.colors;
        for &(control, within) in &self.buttons {
            let (icon, is_lit) = match control {
                Control::Button(KioskAction::Play) if state.is_playing => (Icon::Pause, true),
                Control::Button(KioskAction::Play) => (Icon::Play, true),
                Control::Button(KioskAction::LargeText) => (Icon::Letters, state.has_large_text),
                Control::Menu(menu) => (menu.icon(state.language), state.open_menu == Some(menu)),
                _ => (Icon::Restart, false),
            };
            let inks = if is_lit {
                [colors.accent, colors.solid_paper()]
            } else {
                [colors.grey(0.06), colors.text]
            };
            draw_button(marks, signage, icon, within.centre(), BUTTON_RADIUS * unit, inks);
        }
        if let Some(along) = state.along.filter(|_| self.has_slider) {
            let [from, to] = self.track();
            let knob = from.lerp(to, along);
            marks.stroke(vec![vec![from, to]], unit, colors.grey(0.12));
            marks.stroke(vec![vec![from, knob]], unit, colors.accent);
            marks.discs([knob], KNOB_RADIUS * unit, 48, colors.accent);
        }
    }
}

impl Menu {
    fn icon(self, language: &str) -> Icon<'_> {
        match self {
            Self::Shows => Icon::Tiles,
            Self::Statistics => Icon::Bars,
            Self::Languages => Icon::Language(language),
        }
    }
}
