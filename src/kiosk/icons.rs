//! Round buttons, and the signs on them.

use bevy::math::{Vec2, vec2};
use cartogram_core::Rgba;
use cartogram_core::internal::picture::{Face, Marks, TextStyle};

use super::signage::Signage;

/// Signs are drawn for a button of this radius, and scaled.
const RADIUS: f32 = 4.2;

#[derive(Clone, Copy)]
pub(super) enum Icon<'a> {
    Play,
    Pause,
    Restart,
    Back,
    Forward,
    Close,
    Tiles,
    Bars,
    /// A small letter and a large one.
    Letters,
    /// A language's code.
    Language(&'a str),
}

/// The inks are those of the button and of its sign.
pub(super) fn draw_button(
    marks: &mut Marks,
    signage: &Signage,
    icon: Icon,
    centre: Vec2,
    radius: f32,
    [ground, ink]: [Rgba; 2],
) {
    let scale = radius / RADIUS;
    marks.discs([centre], radius, 64, ground);
    for ring in icon.shapes() {
        marks.fill(ring.into_iter().map(|point| centre + point * scale).collect(), ink);
    }
    let mut write = |text: &str, size: f32, middle_of_the_baseline: Vec2| {
        let style = TextStyle::new(Face::Bold, size * scale, ink);
        let half = style.width_of(&signage.fonts, text) / 2.0;
        marks.text(
            &signage.fonts,
            text,
            centre + middle_of_the_baseline * scale - Vec2::X * half,
            style,
        );
    };
    match icon {
        Icon::Letters => {
            write("A", 3.0, vec2(-1.55, -1.5));
            write("A", 5.0, vec2(0.9, -1.5));
        }
        Icon::Language(code) => {
            let without_the_country = code.split(['-', '_']).next().unwrap_or(code);
            write(&without_the_country.to_uppercase(), 3.4, vec2(0.0, -1.1));
        }
        _ => {}
    }
}

impl Icon<'_> {
    /// Around the button's middle.
    fn shapes(self) -> Vec<Vec<Vec2>> {
        match self {
            Self::Play => vec![arrow(-1.1, 2.0)],
            Self::Pause => vec![block(-1.4, -1.7, -0.4, 1.7), block(0.4, -1.7, 1.4, 1.7)],
            Self::Restart => vec![block(-1.7, -1.7, -1.1, 1.7), arrow(1.5, -1.1)],
            Self::Back => vec![chevron(-1.0)],
            Self::Forward => vec![chevron(1.0)],
            Self::Close => [1.0, -1.0].map(diagonal).into(),
            Self::Tiles => [[-1.8, -1.8], [0.25, -1.8], [-1.8, 0.25], [0.25, 0.25]]
                .map(|[left, bottom]| block(left, bottom, left + 1.55, bottom + 1.55))
                .into(),
            Self::Bars => [[-1.9, 0.0], [-0.5, 1.9], [0.9, 0.9]]
                .map(|[left, top]| block(left, -1.7, left + 1.0, top))
                .into(),
            Self::Letters | Self::Language(_) => Vec::new(),
        }
    }
}

fn block(left: f32, bottom: f32, right: f32, top: f32) -> Vec<Vec2> {
    vec![vec2(left, bottom), vec2(right, bottom), vec2(right, top), vec2(left, top)]
}

fn arrow(base: f32, tip: f32) -> Vec<Vec2> {
    vec![vec2(base, -1.8), vec2(tip, 0.0), vec2(base, 1.8)]
}

/// `way` is 1 for one that points right, and −1 for left.
fn chevron(way: f32) -> Vec<Vec2> {
    let corners = [[-1.0, 1.5], [-0.5, 2.0], [1.5, 0.0], [-0.5, -2.0], [-1.0, -1.5], [0.5, 0.0]];
    corners.map(|[x, y]| vec2(way * x, y)).into()
}

fn diagonal(way: f32) -> Vec<Vec2> {
    [[-1.7, -1.2], [-1.2, -1.7], [1.7, 1.2], [1.2, 1.7]].map(|[x, y]| vec2(way * x, y)).into()
}
