//! Counts the people of the bundled towns on each polygon.

use rayon::prelude::*;

use super::Land;
use crate::base::geometry::{Bounds, DVec2, Polygon};
use crate::geo::{NearestPolygon, PlaneLayout, SortedPoints};

/// Eight bytes a town, as `scripts/prepare_assets.py` writes them.
const TOWNS: &[u8] = include_bytes!("../../assets/towns.bin");
/// A town that lies off the land belongs to a coast within this many metres. A world map's coast
/// is out by that much, and would lose Mumbai and Lagos.
const COASTAL_REACH: f64 = 12_000.0;

struct Town {
    place: DVec2,
    people: f64,
}

/// The towns on one polygon, or on several.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    pub towns: usize,
    pub people: f64,
}

impl Census {
    pub fn add(&mut self, other: Self) {
        self.towns += other.towns;
        self.people += other.people;
    }
}

/// One for each polygon. The map must have come in degrees.
pub(super) fn take_census(land: &Land, layout: &PlaneLayout) -> Vec<Census> {
    let towns = towns_within(land.bounds.grown(COASTAL_REACH), layout);
    let places: Vec<DVec2> = towns.iter().map(|town| town.place).collect();
    let shapes: Vec<&Polygon> = (0..land.polygons.len()).map(|one| land.shape(one)).collect();
    let owners = SortedPoints::new(&places).nearest_among(&shapes, COASTAL_REACH);
    let mut census = vec![Census::default(); land.polygons.len()];
    for (town, owner) in towns.iter().zip(owners) {
        if let Some(NearestPolygon { polygon, .. }) = owner {
            census[polygon as usize].add(Census { towns: 1, people: town.people });
        }
    }
    census
}

fn towns_within(within: Bounds, layout: &PlaneLayout) -> Vec<Town> {
    let read = |&[x0, x1, y0, y1, p0, p1, p2, p3]: &[u8; 8]| {
        let longitude = f64::from(i16::from_le_bytes([x0, x1])) / 100.0;
        let latitude = f64::from(i16::from_le_bytes([y0, y1])) / 100.0;
        Town {
            place: layout.project(DVec2::new(longitude, latitude)),
            people: f64::from(u32::from_le_bytes([p0, p1, p2, p3])),
        }
    };
    let all = TOWNS.as_chunks().0.par_iter().map(read);
    all.filter(|town| within.contains(town.place)).collect()
}
