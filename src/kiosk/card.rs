//! A region's card: its numbers, a curator's words and picture, and buttons that lead to other regions.

use bevy::math::{Vec2, vec2};
use cartogram_core::internal::picture::{Box2, Face, Marks, RegionFacts, TextStyle};

use super::KioskAction;
use super::controls::{Control, Controls};
use super::icons::{Icon, draw_button};
use super::signage::Signage;

/// In the units of the text, which grow with large text. The width is fixed, so that the buttons stay
/// under a finger that steps through the regions.
const WIDTH: f32 = 54.0;
const PADDING: f32 = 2.4;
const GAP: f32 = 1.2;
const ROUNDING: f32 = 1.0;
const NAME: f32 = 3.6;
const VALUE: f32 = 3.0;
const STANDING: f32 = 2.2;
const STORY: f32 = 2.4;
/// What a line of the curator's words takes, with its leading.
const STORY_LINE: f32 = 1.25 * STORY;
const BUTTON: f32 = 9.0;
const BUTTON_RADIUS: f32 = 3.4;
/// A picture is at most this high. It gives way to the words, down to the second.
const TALLEST_PICTURE: f32 = 32.0;
const LOWEST_PICTURE: f32 = 14.0;

pub(super) struct Card<'a> {
    pub name: &'a str,
    pub facts: RegionFacts,
    pub story: &'a str,
    /// Its picture's width over its height.
    pub picture: Option<f32>,
    pub has_buttons: bool,
    pub is_on_the_right: bool,
}

/// Where a card has been drawn.
pub(super) struct DrawnCard {
    pub whole: Box2,
    pub picture: Option<Box2>,
}

impl Card<'_> {
    pub fn texts(&self) -> [&str; 4] {
        [self.name, &self.facts.value, &self.facts.standing, self.story]
    }

    /// Draws it in a lower corner of some room.
    pub fn draw(
        &self,
        marks: &mut Marks,
        controls: &mut Controls,
        signage: &Signage,
        mut room: Box2,
        unit: f32,
    ) -> DrawnCard {
        let width = (WIDTH * unit).min(room.width());
        let column =
            if self.is_on_the_right { room.take_right(width) } else { room.take_left(width) };
        let inside = column.grown(-PADDING * unit);
        let buttons = if self.has_buttons { (BUTTON - PADDING / 2.0) * unit } else { 0.0 };
        let for_a_picture = self.picture.map_or(0.0, |_| (LOWEST_PICTURE + GAP) * unit);
        let for_the_words = inside.height() - buttons - for_a_picture;
        let words = self.write(&mut Marks::default(), signage, inside, for_the_words, unit);
        let top_of_the_words = inside.min.y + buttons + words;

        let picture = self.picture.map(|aspect| {
            let bottom = top_of_the_words + GAP * unit;
            let height =
                (inside.max.y - bottom).min(TALLEST_PICTURE * unit).min(inside.width() / aspect);
            Box2::around(vec2(inside.centre().x, bottom + height / 2.0), vec2(aspect, 1.0) * height)
        });
        let top = picture.map_or(top_of_the_words, |picture| picture.max.y) + PADDING * unit;
        let whole = Box2 { max: column.max.with_y(top), ..column };
        marks.rounded(whole, ROUNDING * unit, signage.colors.text);
        let within = Box2 { max: inside.max.with_y(top_of_the_words), ..inside };
        self.write(marks, signage, within, for_the_words, unit);
        if self.has_buttons {
            draw_buttons(marks, controls, signage, whole, unit);
        }
        DrawnCard { whole, picture }
    }

    /// From the top of a box, in about so much height at the most. Returns the height that it took.
    fn write(
        &self,
        marks: &mut Marks,
        signage: &Signage,
        within: Box2,
        most: f32,
        unit: f32,
    ) -> f32 {
        let fonts = &signage.fonts;
        let style =
            |face: Face, size: f32| TextStyle::new(face, size * unit, signage.colors.solid_paper());
        let below = |taken: f32| Box2 { max: within.max - Vec2::Y * taken, ..within };
        let mut taken = marks.paragraph(fonts, self.name, within, style(Face::Bold, NAME), 2);
        taken +=
            marks.paragraph(fonts, &self.facts.value, below(taken), style(Face::Regular, VALUE), 1);
        taken += marks.paragraph(
            fonts,
            &self.facts.standing,
            below(taken),
            style(Face::Regular, STANDING),
            2,
        );
        if !self.story.is_empty() {
            taken += GAP * unit;
            let lines = (((most - taken) / (STORY_LINE * unit)) as usize).max(1);
            taken += marks.paragraph(
                fonts,
                self.story,
                below(taken),
                style(Face::Regular, STORY),
                lines,
            );
        }
        taken
    }
}

fn draw_buttons(
    marks: &mut Marks,
    controls: &mut Controls,
    signage: &Signage,
    card: Box2,
    unit: f32,
) {
    let side = BUTTON * unit;
    let margin = Vec2::splat(PADDING - (BUTTON / 2.0 - BUTTON_RADIUS)) * unit;
    let mut row =
        Box2::new(card.min.x + margin.x, card.min.y + margin.y / 2.0, card.max.x - margin.x, 0.0);
    row.max.y = row.min.y + side;
    let buttons = [
        (Control::Button(KioskAction::PreviousRegion), Icon::Back, row.take_left(side)),
        (Control::Button(KioskAction::NextRegion), Icon::Forward, row.take_left(side)),
        (Control::Close, Icon::Close, row.take_right(side)),
    ];
    let paper = signage.colors.solid_paper();
    let inks = [signage.colors.text.mixed(paper, 0.18), paper];
    for (control, icon, within) in buttons {
        draw_button(marks, signage, icon, within.centre(), BUTTON_RADIUS * unit, inks);
        controls.add(control, within);
    }
}
