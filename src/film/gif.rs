//! Writes a GIF frame by frame. Each frame holds only what has changed, in a palette of its own
//! that has every flat colour exactly, so fills need no dithering and never flicker.

use std::io::{self, Write};

use bevy::platform::collections::HashMap;
use gif::{DisposalMethod, EncodingError, Frame, Repeat};

use super::format::FilmFormat;

/// The index of pixels that are left as they are.
const CLEAR: u8 = 0;

type Pixel = [u8; 4];

const NOT_DRAWN: u32 = u32::MAX;

struct CountedColor {
    pixel: Pixel,
    count: u64,
}

struct DrawnPixels {
    colors: Vec<CountedColor>,
    /// For each pixel, its place among the colours, or [`NOT_DRAWN`].
    color_numbers: Vec<u32>,
}

pub(super) struct Gif<W: Write> {
    encoder: gif::Encoder<W>,
    format: FilmFormat,
    before: Vec<u8>,
    frames: u64,
}

fn as_io_error(error: EncodingError) -> io::Error {
    match error {
        EncodingError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}

impl<W: Write> Gif<W> {
    pub fn new(out: W, format: FilmFormat) -> io::Result<Self> {
        let mut encoder = gif::Encoder::new(out, format.size.x as u16, format.size.y as u16, &[])
            .map_err(as_io_error)?;
        encoder.set_repeat(Repeat::Infinite).map_err(as_io_error)?;
        Ok(Self { encoder, format, before: Vec::new(), frames: 0 })
    }

    pub fn push(&mut self, pixels: &[u8]) -> io::Result<()> {
        let drawn = self.pixels_to_draw(pixels.as_chunks().0);
        let palette = Palette::of(&drawn.colors);
        let index_of =
            |&number: &u32| palette.nearest.get(number as usize).copied().unwrap_or(CLEAR);
        let frame = Frame {
            delay: (self.start_of(self.frames + 1) - self.start_of(self.frames)) as u16,
            dispose: if self.format.is_transparent {
                DisposalMethod::Background
            } else {
                DisposalMethod::Keep
            },
            transparent: Some(CLEAR),
            width: self.format.size.x as u16,
            height: self.format.size.y as u16,
            buffer: drawn.color_numbers.iter().map(index_of).collect(),
            palette: Some(palette.bytes),
            ..Frame::default()
        };
        pixels.clone_into(&mut self.before);
        self.frames += 1;
        self.encoder.write_frame(&frame).map_err(as_io_error)
    }

    /// In hundredths of a second. Rounding the starts, and not the delays, makes the rate come out right.
    fn start_of(&self, frame: u64) -> u64 {
        let [frames, seconds] = self.format.rate.fraction().map(u64::from);
        (100 * frame * seconds + frames / 2) / frames
    }

    /// On a transparent ground, those that are at least half opaque. Otherwise, those that have changed.
    fn pixels_to_draw(&self, pixels: &[Pixel]) -> DrawnPixels {
        let before: &[Pixel] = self.before.as_chunks().0;
        let mut drawn =
            DrawnPixels { colors: Vec::new(), color_numbers: vec![NOT_DRAWN; pixels.len()] };
        let mut numbers = HashMap::<Pixel, u32>::new();
        let mut last = None;
        for (at, &pixel) in pixels.iter().enumerate() {
            let is_drawn = if self.format.is_transparent {
                pixel[3] >= 128
            } else {
                before.get(at) != Some(&pixel)
            };
            if !is_drawn {
                continue;
            }
            // Most pixels repeat the last one, which spares the hash map.
            let number = match last {
                Some((color, number)) if color == pixel => number,
                _ => *numbers.entry(pixel).or_insert(drawn.colors.len() as u32),
            };
            last = Some((pixel, number));
            drawn.color_numbers[at] = number;
            match drawn.colors.get_mut(number as usize) {
                Some(color) => color.count += 1,
                None => drawn.colors.push(CountedColor { pixel, count: 1 }),
            }
        }
        drawn
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map_err(as_io_error)?.flush()
    }
}

struct Palette {
    /// Red, green and blue of each entry.
    bytes: Vec<u8>,
    /// Each colour's entry.
    nearest: Vec<u8>,
}

impl Palette {
    /// Starts with the commonest colour. Then it takes, over and over, the one whose pixels are worst served.
    fn of(colors: &[CountedColor]) -> Self {
        let mut palette = Self { bytes: vec![0; 3], nearest: vec![CLEAR; colors.len()] };
        let mut misses = vec![u64::MAX; colors.len()];
        let mut next = colors.iter().max_by_key(|color| color.count);
        for entry in CLEAR + 1..=u8::MAX {
            let Some(taken) = next.take() else { break };
            palette.bytes.extend(&taken.pixel[..3]);
            let mut worst = 0;
            for (at, color) in colors.iter().enumerate() {
                let miss = squared_distance(color.pixel, taken.pixel);
                if miss < misses[at] {
                    misses[at] = miss;
                    palette.nearest[at] = entry;
                }
                if misses[at] * color.count > worst {
                    worst = misses[at] * color.count;
                    next = Some(color);
                }
            }
        }
        palette
    }
}

/// The eye notices green most, and blue least.
fn squared_distance(first: Pixel, second: Pixel) -> u64 {
    let square = |channel: usize| u64::from(first[channel].abs_diff(second[channel])).pow(2);
    3 * square(0) + 4 * square(1) + 2 * square(2)
}
