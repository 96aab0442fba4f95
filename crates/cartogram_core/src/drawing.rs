//! What a renderer needs once for each mesh: pieces to fill, lines to stroke, places for labels
//! and colours that tell neighbours apart.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub use crate::carrier::Piece;
use crate::carrier::{Carrier, Spot};
use crate::dataset::Dataset;
use crate::frames::Frame;
use crate::geometry::{
    Bounds, DVec2, Ring, area_and_centroid, polygon_area, sides, spans_at, thinned,
};
use crate::series::{Series, Status};

/// Fills as sRGB, light enough for dark text. They differ in lightness as well as in hue.
pub const PALETTE: [u32; 7] =
    [0x8fb8d8, 0xf0c27b, 0x9cc9a9, 0xe39b8b, 0xbfb0dc, 0xe6dfa0, 0x7fb3b5];
/// The fills of a region with no data, and of one whose value is zero.
const NO_DATA: u32 = 0xdad8d3;
const ZERO: u32 = 0x3b3f47;
/// The colour of text.
pub const INK: u32 = 0x23272e;

/// A point that rides the deformation.
#[derive(Clone, Copy, Debug)]
pub struct Rider {
    /// The nodes of its triangle.
    pub nodes: [u32; 3],
    /// How far it lies from the first node towards the second, and towards the third.
    pub along: [f32; 2],
}

/// The parts of a picture that never change while a mesh is in use.
#[derive(Debug)]
pub struct Drawing {
    /// Each region's pieces.
    pub pieces: Vec<Vec<Piece>>,
    /// Open lines that cover every border once.
    pub borders: Vec<Vec<Rider>>,
    /// Where each region's label goes.
    pub labels: Vec<Rider>,
    /// Each region's index into [`PALETTE`].
    pub colours: Vec<usize>,
}

impl Drawing {
    /// The drawing for a frame's mesh.
    pub fn new(frame: &Frame) -> Self {
        let (dataset, carrier) = (frame.dataset(), &*frame.model.carrier);
        let regions = || (0..dataset.regions().len()).into_par_iter();
        let label =
            |region| carrier.mesh.locate(carrier.placement.to_mesh(label_point(dataset, region)));
        Self {
            pieces: regions().map(|region| carrier.pieces(dataset, region)).collect(),
            borders: borders(carrier),
            labels: regions().map(|region| rider(carrier, label(region))).collect(),
            colours: colours(carrier),
        }
    }
}

fn rider(carrier: &Carrier, spot: Spot) -> Rider {
    Rider {
        nodes: carrier.mesh.triangles[spot.triangle as usize],
        along: spot.along.as_vec2().to_array(),
    }
}

fn borders(carrier: &Carrier) -> Vec<Vec<Rider>> {
    let (mut drawn, mut lines) = (FxHashSet::default(), Vec::<Vec<Rider>>::new());
    let key = |spot: Spot| (spot.triangle, spot.along.to_array().map(f64::to_bits));
    for ring in carrier.outlines.iter().flat_map(|outline| outline.spots.iter()) {
        let mut open = false;
        for (a, b) in sides(ring) {
            let is_new = drawn.insert((key(a).min(key(b)), key(a).max(key(b))));
            match lines.last_mut() {
                Some(line) if is_new && open => line.push(rider(carrier, b)),
                _ if is_new => lines.push(vec![rider(carrier, a), rider(carrier, b)]),
                _ => {}
            }
            open = is_new;
        }
    }
    lines
}

/// A region's fill as sRGB, given its index into [`PALETTE`]. It shows where the value came from,
/// and fades from one step's to the next's.
pub fn fill(frame: &Frame, region: usize, colour: usize) -> u32 {
    let time = frame.time.clamp(0.0, frame.series.end());
    let mix = |from: u32, to: u32, along: f64| {
        let channel = |at: usize| {
            let [from, to] = [from, to].map(|colour| f64::from(colour.to_be_bytes()[at]));
            (from + (to - from) * along).round() as u8
        };
        u32::from_be_bytes(std::array::from_fn(channel))
    };
    let at = |step: f64| match frame.series.status(step as usize, region) {
        Status::Measured => PALETTE[colour],
        Status::Filled => mix(PALETTE[colour], 0xffffff, 0.6),
        Status::Zero | Status::Negative => ZERO,
        Status::NoData => NO_DATA,
    };
    // A region darkens only once it is nearly a sliver.
    let fade = |from: u32, to: u32, along: f64| match (from, to) {
        (ZERO, _) => mix(to, from, (1.0 - along).powi(12)),
        (_, ZERO) => mix(from, to, along.powi(12)),
        _ => mix(from, to, along),
    };
    fade(
        PALETTE[colour],
        fade(at(time.floor()), at(time.ceil()), time.fract()),
        (1.0 + frame.time).min(1.0),
    )
}

/// Explains the fills that a series has besides the palette's. Empty if it has none.
pub fn key(series: &Series) -> String {
    let meanings = [
        (&[Status::NoData][..], "Grey: no data."),
        (&[Status::Zero, Status::Negative], "Dark: zero or less."),
        (&[Status::Filled], "Pale: gap filled in."),
    ];
    let used = meanings
        .into_iter()
        .filter(|(statuses, _)| statuses.iter().any(|&status| series.has(status)));
    used.map(|(_, meaning)| meaning).collect::<Vec<_>>().join(" ")
}

/// A long name on two lines, broken at the space nearest its middle.
pub fn label_lines(name: &str) -> Vec<&str> {
    let middle =
        name.match_indices(' ').map(|(at, _)| at).min_by_key(|at| at.abs_diff(name.len() / 2));
    match middle.filter(|_| name.chars().count() > 9) {
        Some(at) => vec![&name[..at], &name[at + 1..]],
        None => vec![name],
    }
}

/// The height of type at which some lines about fit a region of this area.
pub fn label_height<'a>(area: f64, lines: impl IntoIterator<Item = &'a str>) -> f64 {
    let longest = lines.into_iter().map(|line| line.chars().count()).fold(5, usize::max);
    0.9 * area.sqrt() / (0.58 * longest as f64)
}

/// A point deep inside a region's largest part, and near its middle.
pub(crate) fn label_point(dataset: &Dataset, region: usize) -> DVec2 {
    const STEPS: usize = 15;
    let largest =
        dataset.polygons(region).max_by(|a, b| polygon_area(a).total_cmp(&polygon_area(b)));
    let Some(polygon) = largest else { return DVec2::ZERO };
    let ((area, centroid), bounds) = (area_and_centroid(polygon), Bounds::of(&polygon[0]));
    let rough: Vec<Ring> =
        polygon.iter().map(|ring| thinned(ring, area.abs().sqrt() / 30.0)).collect();
    let clearance = |point: DVec2| {
        let to_side = |(a, b): (DVec2, DVec2)| {
            let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
            point.distance_squared(a.lerp(b, along.clamp(0.0, 1.0)))
        };
        rough.iter().flat_map(|ring| sides(ring)).map(to_side).fold(f64::INFINITY, f64::min).sqrt()
    };
    let marks = |from: f64, to: f64, count: usize| {
        (0..count).map(move |n| from + (to - from) * (n as f64 + 0.5) / count as f64)
    };
    let row = |y: f64| {
        spans_at(&rough, y)
            .into_iter()
            .flat_map(move |[a, b]| marks(a, b, 5).map(move |x| DVec2::new(x, y)))
    };
    let scored = marks(bounds.min.y, bounds.max.y, STEPS)
        .flat_map(row)
        .map(|p| (clearance(p) - 0.2 * p.distance(centroid), p));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(centroid, |(_, point)| point)
}

/// Gives each region, the best connected first, the least used colour that none of its neighbours has.
pub(crate) fn colours(carrier: &Carrier) -> Vec<usize> {
    let count = carrier.plain.len();
    let mut around = vec![Vec::new(); count];
    for [a, b] in carrier.neighbours().into_iter().map(|pair| pair.map(|region| region as usize)) {
        around[a].push(b);
        around[b].push(a);
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&region| std::cmp::Reverse(around[region].len()));
    let (mut colours, mut uses) = (vec![usize::MAX; count], [0; PALETTE.len()]);
    for region in order {
        let clashes = |colour: usize| {
            around[region].iter().filter(|&&other| colours[other] == colour).count()
        };
        colours[region] =
            (0..PALETTE.len()).min_by_key(|&colour| (clashes(colour), uses[colour])).unwrap_or(0);
        uses[colours[region]] += 1;
    }
    colours
}
