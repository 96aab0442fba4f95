//! Reads a picture that has a place on the map: a GeoTIFF, or a PNG or a JPEG of the whole globe.

use std::io::Cursor;

use glam::UVec2;
use image::{ImageError, ImageReader, RgbaImage};

use super::{GeoTiff, is_a_tiff};
use crate::base::{Error, Result, limits};
use crate::input::{Georeference, Source};

/// A picture of the whole globe is twice as wide as it is high, to within this share.
const ASPECT_ERROR: f64 = 0.02;

pub(crate) struct PlacedPicture {
    pub pixels: RgbaImage,
    pub georeference: Georeference,
}

impl PlacedPicture {
    pub fn read(file: &Source) -> Result<Self> {
        let file = &file.loaded()?;
        let bytes = file.bytes()?;
        if is_a_tiff(&bytes) {
            return Self::of_a_tiff(file);
        }
        let reader = || ImageReader::new(Cursor::new(&bytes)).with_guessed_format();
        let unreadable = |cause: ImageError| {
            file.refusal(
                format!("it cannot be read as a picture: {cause}"),
                "Use a PNG, a JPEG or a GeoTIFF.",
            )
        };
        let size = reader()
            .map_err(ImageError::from)
            .and_then(ImageReader::into_dimensions)
            .map_err(unreadable)?;
        let georeference = place(size.into(), None, file)?;
        let decoded =
            reader().map_err(ImageError::from).and_then(ImageReader::decode).map_err(unreadable)?;
        Ok(Self { pixels: decoded.into_rgba8(), georeference })
    }

    fn of_a_tiff(file: &Source) -> Result<Self> {
        let mut tiff = GeoTiff::open(file)?;
        if !tiff.is_a_picture() {
            let remedy = "Make one with `gdal_translate -ot Byte -scale IN.tif OUT.tif`, or `-expand rgb` if it has a palette.";
            return Err(file.refusal(
                "it is no picture with 8 bits of grey, or of red, green and blue",
                remedy,
            ));
        }
        let georeference = place(tiff.size, tiff.georeference.clone(), file)?;
        let mut pixels = RgbaImage::new(tiff.size.x, tiff.size.y);
        let bands = tiff.bands;
        tiff.for_each_row([UVec2::ZERO, tiff.size], |first, numbers| {
            for (pixel, column) in numbers.chunks(bands).zip(first.x..) {
                pixels.put_pixel(column, first.y, rgba_of(pixel).into());
            }
        })?;
        Ok(Self { pixels, georeference })
    }
}

/// A pixel with no data in any band is clear.
fn rgba_of(bands: &[f64]) -> [u8; 4] {
    let opaque = if bands.iter().all(|number| number.is_nan()) { 0.0 } else { 255.0 };
    let rgba = match *bands {
        [red, green, blue, alpha, ..] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, opaque],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => [bands[0], bands[0], bands[0], opaque],
    };
    rgba.map(|number| number as u8)
}

/// Checks a picture's size. One that does not say where it lies must have the shape of the globe.
fn place(size: UVec2, own: Option<Georeference>, file: &Source) -> Result<Georeference> {
    limits::TEXTURE_PIXELS.check(size.as_usizevec2().element_product(), &file.name())?;
    let is_of_the_globe = (f64::from(size.x) / f64::from(size.y) / 2.0 - 1.0).abs() < ASPECT_ERROR;
    own.or_else(|| is_of_the_globe.then(|| Georeference::of_the_globe(size.as_dvec2()))).ok_or_else(|| {
        let cause = format!("it is {} by {}, and does not say where it lies", size.x, size.y);
        let remedy = "Use a picture of the whole globe, which is twice as wide as it is high, or a GeoTIFF.";
        Error::input(cause, remedy).in_file(file.name())
    })
}
