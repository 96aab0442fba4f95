//! The title, the date and the source line, fixed to a [`CartogramCamera`]'s view.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use cartogram_core::internal::{INK, key};

use super::{Fonts, font, resize};
use crate::camera::Page;
use crate::draw::color;
use crate::{CartogramCamera, ShownFrame};

#[derive(Component, Clone, Copy)]
pub(crate) enum Caption {
    Title,
    Date,
    Source,
}

pub(crate) fn spawn_captions(
    mut commands: Commands,
    cameras: Query<Entity, Added<CartogramCamera>>,
    fonts: Res<Fonts>,
) {
    for camera in &cameras {
        for (caption, face, anchor, ink) in [
            (Caption::Title, &fonts.bold, Anchor::CENTER_LEFT, color(INK)),
            (Caption::Date, &fonts.bold, Anchor::CENTER_RIGHT, color(INK)),
            (Caption::Source, &fonts.regular, Anchor::CENTER_LEFT, color(0x6b7078)),
        ] {
            commands.spawn((
                caption,
                Text2d::default(),
                font(face, 8.0),
                TextColor(ink),
                anchor,
                ChildOf(camera),
            ));
        }
    }
}

pub(crate) fn place_captions(
    cameras: Query<(&Camera, &CartogramCamera)>,
    cartograms: Query<&ShownFrame>,
    mut captions: Query<(&Caption, &ChildOf, &mut Text2d, &mut TextFont, &mut Transform)>,
) {
    let frame = cartograms.iter().find_map(ShownFrame::frame);
    let date = frame.map_or("", |frame| frame.series().label(frame.time()));
    let key = frame.map_or_else(String::new, |frame| key(frame.series()));
    for (caption, parent, mut text, font, mut transform) in &mut captions {
        let Ok((camera, settings)) = cameras.get(parent.parent()) else { continue };
        let Some(Page { header, footer, unit, .. }) = Page::of(camera, settings) else { continue };
        // Bold DejaVu is about this wide for each character, in units of its size.
        let width = |words: &str| 0.68 * words.chars().count().max(1) as f32;
        let date_size = (6.0 * unit).min(0.4 * header.width() / width(date));
        let beside_date = header.width() - date_size * (width(date) + 0.5);
        let foot = format!("{} {key}", settings.source);
        let (words, size, at) = match caption {
            Caption::Date => (date, date_size, Vec2::new(header.max.x, header.center().y)),
            Caption::Title => {
                let size = (4.0 * unit).min(beside_date / width(&settings.title));
                (&*settings.title, size, Vec2::new(header.min.x, header.center().y))
            }
            Caption::Source => (
                foot.trim(),
                (1.7 * unit).max(9.0).min(1.25 * footer.width() / width(&foot)),
                Vec2::new(footer.min.x, footer.center().y),
            ),
        };
        if text.0 != words {
            words.clone_into(&mut text.0);
        }
        resize(font, size.round().max(1.0));
        transform.set_if_neq(Transform::from_translation(at.round().extend(10.0)));
    }
}
