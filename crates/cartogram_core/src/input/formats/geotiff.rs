//! Reads a GeoTIFF a strip or a tile at a time, with the tiff crate.

use std::io::Cursor;
use std::sync::Arc;

use glam::{DAffine2, DMat2, UVec2};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use crate::base::geometry::DVec2;
use crate::base::{Error, Result};
use crate::input::{CoordinateSystem, Georeference, Source};

/// The GeoTIFF keys that are used, and the values of theirs that matter.
const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC: u16 = 2;
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_POINT: u16 = 2;
const PROJECTED_SYSTEM: u16 = 3072;
const USER_DEFINED: u16 = 32767;
/// GDAL keeps a band's scale and offset in this tag.
const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// No count is as large. It stands for no data in files that do not say so.
const NO_COUNT: f64 = 1e30;
/// The no-data value is written as text, often with few digits, so it matches within this share.
const NO_DATA_PRECISION: f64 = 1e-6;

const REWRITE: &str = "Save it again with `gdal_translate -co TILED=YES -co COMPRESS=DEFLATE -co INTERLEAVE=PIXEL IN.tif OUT.tif`.";

pub(crate) struct GeoTiff {
    name: String,
    decoder: Decoder<Cursor<Arc<[u8]>>>,
    /// Its columns and rows.
    pub size: UVec2,
    pub bands: usize,
    /// `None` if it does not say where it lies.
    pub georeference: Option<Georeference>,
    no_data: f64,
    /// What stored numbers are multiplied by, and what is then added.
    scale: f64,
    offset: f64,
}

impl GeoTiff {
    /// Reads only its header.
    pub fn open(file: &Source) -> Result<Self> {
        let name = file.name();
        let mut decoder =
            Decoder::new(Cursor::new(file.bytes()?)).map_err(|error| unreadable(&name, &error))?;
        let size = UVec2::from(decoder.dimensions().map_err(|error| unreadable(&name, &error))?);
        let bands = decoder.get_tag_unsigned(Tag::SamplesPerPixel).unwrap_or(1);
        let no_data = decoder
            .get_tag_ascii_string(Tag::GdalNodata)
            .ok()
            .and_then(|text| text.trim().parse().ok());
        let metadata = decoder.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
        let mut tiff = Self {
            name,
            decoder,
            size,
            bands,
            georeference: None,
            no_data: no_data.unwrap_or(f64::NAN),
            scale: number_in_the_role(&metadata, "scale").unwrap_or(1.0),
            offset: number_in_the_role(&metadata, "offset").unwrap_or(0.0),
        };
        tiff.georeference = tiff.read_georeference()?;
        Ok(tiff)
    }

    fn read_georeference(&mut self) -> Result<Option<Georeference>> {
        let Some(mut to_coordinates) = self.read_transform() else { return Ok(None) };
        if !to_coordinates.matrix2.determinant().is_normal() || !to_coordinates.is_finite() {
            return Err(Error::input("its cells have no size", REWRITE).in_file(&self.name));
        }
        let keys = self.decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
        let key = |wanted: u16| {
            keys.as_chunks::<4>()
                .0
                .iter()
                .skip(1)
                .find(|[id, ..]| *id == wanted)
                .map(|&[_, _, _, value]| value)
        };
        if key(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
            to_coordinates *= DAffine2::from_translation(DVec2::splat(-0.5));
        }
        let middle = to_coordinates.transform_point2(self.size.as_dvec2() / 2.0);
        let system = match (key(MODEL_TYPE), key(PROJECTED_SYSTEM)) {
            (Some(GEOGRAPHIC), _) => CoordinateSystem::Unknown,
            (None, None) if middle.x.abs() <= 360.0 && middle.y.abs() <= 90.0 => {
                CoordinateSystem::Unknown
            }
            (None, None) => CoordinateSystem::Planar,
            (_, Some(code)) if code != USER_DEFINED => {
                CoordinateSystem::named(&format!("EPSG:{code}"))
            }
            _ => self.system_in_the_citation(),
        };
        if let CoordinateSystem::Unusable { name, .. } = &system {
            let cause = format!("its coordinate system, {name}, is not known");
            let remedy = "Bring it to degrees with `gdalwarp -t_srs EPSG:4326 IN.tif OUT.tif`, and `-r sum` for counts.";
            return Err(Error::input(cause, remedy).in_file(&self.name));
        }
        Ok(Some(Georeference::new(to_coordinates, self.size.as_dvec2(), system)))
    }

    /// From a column and a row to coordinates.
    fn read_transform(&mut self) -> Option<DAffine2> {
        let mut numbers = |tag: Tag| self.decoder.get_tag_f64_vec(tag).unwrap_or_default();
        if let [a, b, _, x, c, d, _, y, ..] = numbers(Tag::ModelTransformationTag)[..] {
            return Some(DAffine2::from_cols_array(&[a, c, b, d, x, y]));
        }
        let &[width, height] = numbers(Tag::ModelPixelScaleTag).first_chunk()?;
        let &[column, row, _, x, y] = numbers(Tag::ModelTiepointTag).first_chunk()?;
        let scale = DVec2::new(width, -height);
        Some(DAffine2::from_mat2_translation(
            DMat2::from_diagonal(scale),
            DVec2::new(x, y) - scale * DVec2::new(column, row),
        ))
    }

    /// For a system that has no EPSG code, GDAL and ArcGIS write its well-known text there.
    fn system_in_the_citation(&mut self) -> CoordinateSystem {
        let citations =
            self.decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
        match citations.split('|').find_map(|citation| citation.get(citation.find("PROJCS[")?..)) {
            Some(text) => CoordinateSystem::named(text),
            None => CoordinateSystem::Unusable {
                name: "which has no EPSG code".to_owned(),
                is_projected: true,
            },
        }
    }

    /// Whether it has 8 bits for each band, of grey or of red, green and blue.
    pub fn is_a_picture(&mut self) -> bool {
        use tiff::ColorType::{Gray, GrayA, RGB, RGBA};
        matches!(self.decoder.colortype(), Ok(Gray(8) | GrayA(8) | RGB(8) | RGBA(8)))
    }

    /// Calls `visit` with the first cell of each piece of a row, and its numbers for every band. NaN is
    /// no data. The pieces cover the cells from `first` up to `end`.
    pub fn for_each_row(
        &mut self,
        [first, end]: [UVec2; 2],
        mut visit: impl FnMut(UVec2, &[f64]),
    ) -> Result<()> {
        let chunk = UVec2::from(self.decoder.chunk_dimensions()).max(UVec2::ONE);
        let across = self.size.x.div_ceil(chunk.x);
        let lengths = [Tag::TileByteCounts, Tag::StripByteCounts]
            .into_iter()
            .find_map(|tag| self.decoder.get_tag_u64_vec(tag).ok());
        for chunk_row in first.y / chunk.y..end.y.div_ceil(chunk.y) {
            for chunk_column in first.x / chunk.x..end.x.div_ceil(chunk.x) {
                let index = chunk_row.saturating_mul(across).saturating_add(chunk_column);
                // A sparse file leaves out the chunks that have no data.
                if lengths.as_ref().and_then(|all| all.get(index as usize)) == Some(&0) {
                    continue;
                }
                let corner = UVec2::new(chunk_column, chunk_row) * chunk;
                let size = chunk.min(self.size - corner);
                let numbers =
                    self.read_chunk(index).map_err(|error| unreadable(&self.name, &error))?;
                if numbers.len() != size.as_usizevec2().element_product() * self.bands {
                    return Err(Error::input(
                        "its bands are stored apart, or in parts of a byte",
                        REWRITE,
                    )
                    .in_file(&self.name));
                }
                let (from, to) = (first.max(corner), end.min(corner + size));
                for row in from.y..to.y {
                    let start =
                        (row - corner.y) as usize * size.x as usize + (from.x - corner.x) as usize;
                    visit(
                        from.with_y(row),
                        &numbers[start * self.bands..][..(to.x - from.x) as usize * self.bands],
                    );
                }
            }
        }
        Ok(())
    }

    fn read_chunk(&mut self, index: u32) -> TiffResult<Vec<f64>> {
        let mut numbers = match self.decoder.read_chunk(index)? {
            DecodingResult::U8(all) => widened(all),
            DecodingResult::U16(all) => widened(all),
            DecodingResult::U32(all) => widened(all),
            DecodingResult::I8(all) => widened(all),
            DecodingResult::I16(all) => widened(all),
            DecodingResult::I32(all) => widened(all),
            DecodingResult::F16(all) => widened(all),
            DecodingResult::F32(all) => widened(all),
            DecodingResult::F64(all) => all,
            DecodingResult::U64(all) => all.into_iter().map(|number| number as f64).collect(),
            DecodingResult::I64(all) => all.into_iter().map(|number| number as f64).collect(),
        };
        let precision = NO_DATA_PRECISION * self.no_data.abs().min(NO_COUNT);
        for number in &mut numbers {
            let is_missing =
                (*number - self.no_data).abs() <= precision || number.abs() >= NO_COUNT;
            *number = if is_missing { f64::NAN } else { *number * self.scale + self.offset };
        }
        Ok(numbers)
    }
}

fn widened(numbers: Vec<impl Into<f64>>) -> Vec<f64> {
    numbers.into_iter().map(Into::into).collect()
}

/// The number in an element such as `<Item name="SCALE" sample="0" role="scale">0.01</Item>`.
fn number_in_the_role(metadata: &str, role: &str) -> Option<f64> {
    let document = roxmltree::Document::parse(metadata).ok()?;
    let item = document.descendants().find(|item| item.attribute("role") == Some(role))?;
    item.text()?.trim().parse().ok()
}

fn unreadable(name: &str, error: &TiffError) -> Error {
    let (cause, remedy) = match error {
        TiffError::LimitsExceeded => ("one of its strips is too large to read".to_owned(), REWRITE),
        TiffError::UnsupportedError(what) => {
            (format!("this kind of TIFF is not read: {what}"), REWRITE)
        }
        _ => (format!("this TIFF is damaged or cut short: {error}"), "Download it again."),
    };
    Error::input(cause, remedy).in_file(name)
}
