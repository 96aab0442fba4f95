//! The map's rings, lines and dots, as points that ride on the mesh.

use std::collections::BTreeMap;

use serde::Serialize;

use super::numbering::{Numbered, as_differences};
use crate::picture::{APART, MeshPoint, ResolvedStyle};

/// A point's place in its triangle is rounded to so many parts of a side. Even in a triangle that
/// is 200 pixels long, that moves it by a twentieth of one.
const PARTS: f32 = 2048.0;

/// Lists of points, which share the points that they have in common.
#[derive(Default)]
pub(super) struct MeshPaths {
    triangles: Numbered<[u32; 3], [u32; 3]>,
    /// A triangle, and the place in it.
    points: Numbered<[i32; 3], [i32; 3]>,
    /// By the address and the length of their points, which the style holds for as long as this lives.
    paths: Numbered<(usize, usize), String>,
}

impl MeshPaths {
    pub fn number(&mut self, points: &[MeshPoint]) -> i32 {
        self.paths.number((points.as_ptr().addr(), points.len()), || {
            let mut numbers = Vec::new();
            for point in points {
                let triangle = self.triangles.number(point.nodes, || point.nodes);
                let along = (point.along * PARTS).round().as_ivec2();
                let rounded = [triangle, along.x, along.y];
                numbers.push(self.points.number(rounded, || rounded));
            }
            as_differences(&numbers, 1)
        })
    }

    /// The nodes that any point rides on, some of them more than once.
    pub fn nodes(&self) -> &[u32] {
        self.triangles.entries.as_flattened()
    }
}

impl Serialize for MeshPaths {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let corners: Vec<i32> = self.nodes().iter().map(|&node| node as i32).collect();
        let stored = serde_json::json!({
            "parts": PARTS,
            "triangles": corners,
            "points": as_differences(self.points.entries.as_flattened(), 3),
            "paths": self.paths,
        });
        stored.serialize(serializer)
    }
}

/// All that is drawn on the mesh, at one level of detail. Widths are in pixels of a picture 1080 high.
#[derive(Serialize)]
pub(super) struct DrawnLand {
    #[serde(skip)]
    pub level: usize,
    pub paths: MeshPaths,
    /// Whether parcels can lie side by side with no border to cover the seam.
    joined: bool,
    /// By their indices in the geometry.
    pub strata: BTreeMap<usize, DrawnStratum>,
    dots: Vec<DrawnDots>,
}

#[derive(Serialize)]
pub(super) struct DrawnStratum {
    bodies: Vec<DrawnBody>,
    /// In the order of [`ResolvedStyle::lines`].
    lines: Vec<DrawnLines>,
    /// Each border's path and the parcels on its two hands, with −1 for the sea.
    borders: Vec<[i32; 3]>,
}

#[derive(Serialize)]
struct DrawnBody {
    parcel: usize,
    rings: Vec<i32>,
}

#[derive(Serialize)]
struct DrawnLines {
    width: f32,
    paths: Vec<i32>,
}

#[derive(Serialize)]
struct DrawnDots {
    color: [u8; 4],
    width: f32,
    centres: i32,
}

impl DrawnLand {
    pub fn new(resolved: &ResolvedStyle, level: usize) -> Self {
        let mut paths = MeshPaths::default();
        let mut strata = BTreeMap::new();
        for seams_are_open in [true, false] {
            for index in resolved.geometry.strata_at(level, seams_are_open) {
                strata
                    .entry(index)
                    .or_insert_with(|| DrawnStratum::new(resolved, index, &mut paths));
            }
        }
        let mut dots = Vec::new();
        for set in resolved.dots() {
            let color = super::as_painted(set.color, resolved);
            dots.push(DrawnDots { color, width: set.width, centres: paths.number(set.points) });
        }
        Self { level, paths, joined: !resolved.geometry.borders().are_fixed(), strata, dots }
    }
}

impl DrawnStratum {
    fn new(resolved: &ResolvedStyle, index: usize, paths: &mut MeshPaths) -> Self {
        let mut stratum = Self { bodies: Vec::new(), lines: Vec::new(), borders: Vec::new() };
        for body in resolved.geometry.cut_bodies(index) {
            let rings = body.rings.iter().map(|ring| paths.number(ring)).collect();
            stratum.bodies.push(DrawnBody { parcel: body.parcel, rings });
        }
        for set in resolved.lines(&[index], false) {
            let paths = set.lines.iter().map(|line| paths.number(line.points)).collect();
            stratum.lines.push(DrawnLines { width: set.width, paths });
        }
        for border in &resolved.geometry.strata[index].borders {
            let other = if border.other < APART { border.other as i32 } else { -1 };
            stratum.borders.push([paths.number(&border.points), border.parcel as i32, other]);
        }
        stratum
    }
}
