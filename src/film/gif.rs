//! Writes a GIF frame by frame. Each frame holds only what has changed, in a palette of its own
//! that has every flat colour exactly, so fills need no dithering and never flicker.

use std::io::{self, Write};

use bevy::platform::collections::HashMap;
use gif::{DisposalMethod, EncodingError, Frame, Repeat};

use super::encode::Reel;

/// The index of pixels that are left as they are.
const CLEAR: u8 = 0;

type Pixel = [u8; 4];

pub(super) struct Gif<W: Write> {
    encoder: gif::Encoder<W>,
    reel: Reel,
    before: Vec<u8>,
    frames: u64,
}

fn plain(error: EncodingError) -> io::Error {
    match error {
        EncodingError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}

impl<W: Write> Gif<W> {
    pub fn new(out: W, reel: Reel) -> io::Result<Self> {
        let mut encoder =
            gif::Encoder::new(out, reel.size.x as u16, reel.size.y as u16, &[]).map_err(plain)?;
        encoder.set_repeat(Repeat::Infinite).map_err(plain)?;
        Ok(Self { encoder, reel, before: Vec::new(), frames: 0 })
    }

    pub fn push(&mut self, pixels: &[u8]) -> io::Result<()> {
        let (now, before, is_transparent): (&[Pixel], &[Pixel], _) =
            (pixels.as_chunks().0, self.before.as_chunks().0, self.reel.is_transparent);
        let is_drawn = |at: usize| {
            if is_transparent { now[at][3] >= 128 } else { before.get(at) != Some(&now[at]) }
        };
        let (mut places, mut colors, mut codes) =
            (HashMap::<Pixel, u32>::new(), Vec::<(Pixel, u32)>::new(), vec![u32::MAX; now.len()]);
        for at in (0..now.len()).filter(|&at| is_drawn(at)) {
            let is_run = at > 0 && now[at - 1] == now[at] && codes[at - 1] != u32::MAX;
            codes[at] = if is_run {
                codes[at - 1]
            } else {
                *places.entry(now[at]).or_insert(colors.len() as u32)
            };
            match colors.get_mut(codes[at] as usize) {
                Some((_, count)) => *count += 1,
                None => colors.push((now[at], 1)),
            }
        }
        let (palette, nearest) = palette(&colors);
        // Delays are in hundredths of a second, and take turns so that the rate comes out right.
        let start =
            |frame: u64| (100 * frame + u64::from(self.reel.fps) / 2) / u64::from(self.reel.fps);
        let frame = Frame {
            delay: (start(self.frames + 1) - start(self.frames)) as u16,
            dispose: if is_transparent { DisposalMethod::Background } else { DisposalMethod::Keep },
            transparent: Some(CLEAR),
            width: self.reel.size.x as u16,
            height: self.reel.size.y as u16,
            palette: Some(palette),
            buffer: codes
                .iter()
                .map(|&code| nearest.get(code as usize).copied().unwrap_or(CLEAR))
                .collect(),
            ..Frame::default()
        };
        pixels.clone_into(&mut self.before);
        self.frames += 1;
        self.encoder.write_frame(&frame).map_err(plain)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map_err(plain)?.flush()
    }
}

/// Takes, over and over, the colour whose pixels are worst served. Returns the palette, and each colour's index in it.
fn palette(colors: &[(Pixel, u32)]) -> (Vec<u8>, Vec<u8>) {
    let (mut palette, mut nearest, mut misses) =
        (vec![0; 3], vec![CLEAR; colors.len()], vec![1u64 << 30; colors.len()]);
    let mut next = (0..colors.len()).max_by_key(|&at| colors[at].1);
    for index in CLEAR + 1..=u8::MAX {
        let (Some(([red, green, blue, _], _)), mut worst) = (next.take().map(|at| colors[at]), 0)
        else {
            break;
        };
        palette.extend([red, green, blue]);
        for (at, &([r, g, b, _], count)) in colors.iter().enumerate() {
            let square = |a: u8, b: u8| u64::from(a.abs_diff(b)).pow(2);
            let miss = 3 * square(r, red) + 4 * square(g, green) + 2 * square(b, blue);
            if miss < misses[at] {
                (misses[at], nearest[at]) = (miss, index);
            }
            if misses[at] * u64::from(count) > worst {
                (worst, next) = (misses[at] * u64::from(count), Some(at));
            }
        }
    }
    (palette, nearest)
}
