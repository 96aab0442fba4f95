//! The words on a picture: names on regions, and a camera's title, date and source.

mod captions;
mod labels;

use bevy::prelude::*;

pub(crate) use captions::{place_captions, spawn_captions};
pub(crate) use labels::{size_labels, spawn_labels};

/// DejaVu Sans. Bevy's own font has only ASCII.
#[derive(Resource)]
pub(crate) struct Fonts {
    regular: Handle<Font>,
    bold: Handle<Font>,
}

impl FromWorld for Fonts {
    fn from_world(world: &mut World) -> Self {
        let mut fonts = world.resource_mut::<Assets<Font>>();
        let [regular, bold] = [dejavu::sans::regular(), dejavu::sans::bold()]
            .map(|bytes| fonts.add(Font::from_bytes(bytes.to_vec())));
        Self { regular, bold }
    }
}

fn font(handle: &Handle<Font>, size: f32) -> TextFont {
    TextFont { font: handle.clone().into(), font_size: FontSize::Px(size), ..default() }
}

/// Sets a font's size without laying its text out again if that is the size already.
fn resize(mut font: Mut<TextFont>, size: f32) {
    if font.font_size != FontSize::Px(size) {
        font.font_size = FontSize::Px(size);
    }
}
