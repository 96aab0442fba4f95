//! The picture on a region's card, which is read on another thread.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use cartogram_core::internal::picture::Box2;
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult};

/// About a card's width on a 4K screen. A photograph that is much larger would shimmer.
const LONGEST_SIDE: u32 = 1100;
/// Over the card's shapes and text.
const HEIGHT: f32 = 0.5;

#[derive(Component, Default)]
#[require(Sprite, Visibility::Hidden)]
pub(super) struct CardPicture {
    file: Option<PathBuf>,
    reading: Option<Task<ImageResult<DynamicImage>>>,
    /// Its width over its height, once it has been read.
    aspect: Option<f32>,
    /// Where the card has room for it, in the pixels of the screen.
    pub place: Option<Box2>,
}

impl CardPicture {
    /// Asks for a file. Returns its width over its height, once it has been read.
    pub fn ask_for(&mut self, file: Option<PathBuf>) -> Option<f32> {
        if self.file != file {
            let reading =
                file.clone().map(|file| IoTaskPool::get().spawn(async move { read(&file) }));
            *self = Self { file, reading, ..default() };
        }
        self.aspect
    }
}

/// A camera says in the file which way up it was held.
fn read(file: &Path) -> ImageResult<DynamicImage> {
    let mut decoder = ImageReader::open(file)?.with_guessed_format()?.into_decoder()?;
    image::Limits::default().reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    let mut picture = DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    if picture.width().max(picture.height()) > LONGEST_SIDE {
        picture = picture.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
    }
    // Bevy would take 16 bits a channel for linear light.
    Ok(picture.into_rgba8().into())
}

pub(super) fn show(
    picture: Single<(&mut CardPicture, &mut Sprite, &mut Transform, &mut Visibility)>,
    mut images: If<ResMut<Assets<Image>>>,
) {
    let (mut picture, mut sprite, mut transform, mut visibility) = picture.into_inner();
    if let Some(outcome) = picture.reading.as_mut().and_then(check_ready) {
        picture.reading = None;
        match (outcome, &picture.file) {
            (Ok(read), _) => {
                picture.aspect = Some(read.width() as f32 / read.height() as f32);
                sprite.image = images.add(Image::from_dynamic(read, true, default()));
            }
            (Err(cause), Some(file)) => warn!("{}: a card cannot show it: {cause}", file.display()),
            (Err(_), None) => {}
        }
    }
    visibility.set_if_neq(picture.place.map_or(Visibility::Hidden, |_| Visibility::Inherited));
    if let Some(place) = picture.place {
        sprite.custom_size = Some(place.size());
        transform.translation = place.centre().extend(HEIGHT);
    }
}
