//! Redraws a picture in longitude and latitude on the box of the plain map.

use glam::{UVec2, Vec4};
use rayon::prelude::*;

use super::texture::{MapTexture, TextureLevel};
use crate::base::Result;
use crate::base::geometry::{Bounds, DVec2};
use crate::dataset::Dataset;
use crate::geo::cannot_place_degrees;
use crate::input::{CoordinateSystem, PlacedPicture, Source};
use crate::show::Rgba;

/// The pixels along the longer side. The most is enough for a city that swells, and the least for a small picture.
const SIDES: [f64; 2] = [512.0, 4096.0];
/// A texture has up to this many pixels across one of the picture's, so that redrawing hardly blurs it.
const OVERSAMPLING: f64 = 2.0;

impl MapTexture {
    pub(crate) fn read(file: &Source, dataset: &Dataset) -> Result<Self> {
        let PlacedPicture { pixels, georeference } = PlacedPicture::read(file)?;
        let layout = &dataset.origin.plane_layout;
        if matches!(georeference.system, CoordinateSystem::Unknown) && !layout.is_on_the_earth() {
            return Err(cannot_place_degrees(file.path().display()));
        }
        let picture = TextureLevel {
            size: pixels.dimensions().into(),
            pixels: bytemuck::cast_vec(pixels.into_raw()),
        };
        let cell_at = |point: DVec2| layout.cell_at(&georeference, point);
        let coast: Vec<DVec2> = dataset
            .map
            .polygons()
            .flat_map(|polygon| &polygon[0])
            .filter_map(|&point| cell_at(point))
            .collect();
        let side =
            (OVERSAMPLING * Bounds::of(&coast).size().max_element()).clamp(SIDES[0], SIDES[1]);

        let mut whole = redrawn(&picture, dataset.bounds(), side, cell_at);
        let Some(mean) = mean_color(&whole) else {
            return Err(file.refusal(
                "none of it lies on the map",
                "Use a picture of the map's part of the world.",
            ));
        };
        for pixel in &mut whole.pixels {
            let [red, green, blue, alpha] = *pixel;
            *pixel =
                mean.mixed([red, green, blue, u8::MAX].into(), f32::from(alpha) / 255.0).bytes();
        }
        let smaller = |level: &TextureLevel| (level.size != UVec2::ONE).then(|| halved(level));
        Ok(Self { levels: std::iter::successors(Some(whole), smaller).collect(), mean })
    }
}

/// A picture on a box of the plane, with so many pixels along the longer `side`. It is clear beyond the picture.
fn redrawn(
    picture: &TextureLevel,
    bounds: Bounds,
    side: f64,
    cell_at: impl Fn(DVec2) -> Option<DVec2> + Sync,
) -> TextureLevel {
    let size =
        (bounds.size() * side / bounds.size().max_element()).round().as_uvec2().max(UVec2::ONE);
    let color_of = |pixel: UVec2| {
        let share = (pixel.as_dvec2() + 0.5) / size.as_dvec2();
        let point = bounds.min + bounds.size() * share.with_y(1.0 - share.y);
        let place = (cell_at(point)? / picture.size.as_dvec2()).as_vec2();
        (place.min_element() >= 0.0 && place.max_element() <= 1.0).then(|| picture.color_at(place))
    };
    TextureLevel::from_fn(size, |pixel| color_of(pixel).unwrap_or_default())
}

/// `None` if it is all clear.
fn mean_color(level: &TextureLevel) -> Option<Rgba> {
    let weighted = |&[red, green, blue, alpha]: &[u8; 4]| {
        glam::U64Vec4::from([red, green, blue, u8::MAX].map(u64::from)) * u64::from(alpha)
    };
    let sum: glam::U64Vec4 = level.pixels.par_iter().map(weighted).sum();
    (sum.w > 0).then(|| (sum * 255 / sum.w).to_array().map(|channel| channel as u8).into())
}

fn halved(level: &TextureLevel) -> TextureLevel {
    let size = (level.size / 2).max(UVec2::ONE);
    TextureLevel::from_fn(size, |pixel| level.color_at((pixel.as_vec2() + 0.5) / size.as_vec2()))
}

impl TextureLevel {
    fn from_fn(size: UVec2, color_of: impl Fn(UVec2) -> Vec4 + Sync) -> Self {
        let pixel = |index: u32| {
            color_of(UVec2::new(index % size.x, index / size.x))
                .to_array()
                .map(|channel| (channel + 0.5) as u8)
        };
        Self { size, pixels: (0..size.element_product()).into_par_iter().map(pixel).collect() }
    }
}
