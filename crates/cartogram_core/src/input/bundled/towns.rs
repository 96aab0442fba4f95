//! The towns of 5,000 people or more, as `scripts/prepare_assets.py` writes them.

use crate::base::geometry::DVec2;

/// Eight bytes a town.
pub(super) const BYTES: &[u8] = include_bytes!("../../../assets/towns.bin");
/// A line for each town with at least `LEAST_NAMED` people, in the same order.
const NAMES: &str = include_str!("../../../assets/town-names.txt");
const LEAST_NAMED: f64 = 50_000.0;

#[derive(Clone, Copy)]
pub(crate) struct Town {
    pub degrees: DVec2,
    pub people: f64,
    /// Only the larger towns have one.
    pub name: Option<&'static str>,
}

pub(crate) fn towns() -> Vec<Town> {
    let mut names = NAMES.lines();
    let mut towns = Vec::new();
    for &[x0, x1, y0, y1, p0, p1, p2, p3] in BYTES.as_chunks().0 {
        let hundredths = [[x0, x1], [y0, y1]].map(|bytes| f64::from(i16::from_le_bytes(bytes)));
        let people = f64::from(u32::from_le_bytes([p0, p1, p2, p3]));
        let name = if people >= LEAST_NAMED { names.next() } else { None };
        towns.push(Town { degrees: DVec2::from(hundredths) / 100.0, people, name });
    }
    towns
}
