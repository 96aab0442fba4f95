//! Seeded maps, for the tests and the benchmarks of both crates.
#![allow(dead_code, reason = "each binary that includes this file uses a part of it")]

use cartogram_core::{Dataset, Frame, Map, Reading, Table};
use serde_json::{Value, json};

pub type Point = [f64; 2];

/// A bent grid of regions with winding shared borders, in metres.
#[derive(Clone, Copy)]
pub struct Partition {
    pub columns: usize,
    pub rows: usize,
    /// Segments on each side of a cell.
    pub detail: usize,
    /// 0 for exact squares, whose borders run along the mesh's edges, up to 1.
    pub roughness: f64,
    /// The share of cells that are sea.
    pub sea: f64,
    pub seed: u64,
}

impl Partition {
    pub fn new(columns: usize, rows: usize, seed: u64) -> Self {
        Self { columns, rows, detail: 6, roughness: 1.0, sea: 0.0, seed }
    }

    pub fn squares(columns: usize, rows: usize) -> Self {
        Self { detail: 1, roughness: 0.0, ..Self::new(columns, rows, 0) }
    }

    fn random(&self, i: usize, j: usize, what: u64) -> f64 {
        let mixed = (self.seed << 44) ^ ((i as u64) << 24) ^ ((j as u64) << 4) ^ what;
        fastrand::Rng::with_seed(mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15)).f64()
    }

    fn corner(&self, i: usize, j: usize) -> Point {
        let shift = |what| 0.4 * self.roughness * (self.random(i, j, what) - 0.5);
        [i as f64 + shift(0), j as f64 + shift(1)]
    }

    /// From a corner to the next on its right or above it, with both ends.
    fn side(&self, i: usize, j: usize, up: bool) -> Vec<Point> {
        let a = self.corner(i, j);
        let b = self.corner(i + usize::from(!up), j + usize::from(up));
        let phase = 6.0 * self.random(i, j, 2 + u64::from(up));
        let point = |step: usize| {
            let t = step as f64 / self.detail as f64;
            let wave = self.roughness
                * t
                * (1.0 - t)
                * (0.3 * (9.0 * t + phase).sin() + 0.05 * (70.0 * t).sin());
            [
                a[0] + t * (b[0] - a[0]) - wave * (b[1] - a[1]),
                a[1] + t * (b[1] - a[1]) + wave * (b[0] - a[0]),
            ]
        };
        (0..self.detail).map(point).chain([b]).map(|p| p.map(|number| 1e4 * number)).collect()
    }

    pub fn features(&self) -> Vec<Value> {
        let cells = (0..self.rows).flat_map(|j| (0..self.columns).map(move |i| (i, j)));
        let land = cells.filter(|&(i, j)| i + j == 0 || self.random(i, j, 4) >= self.sea);
        let cell = |(number, (i, j)): (usize, (usize, usize))| {
            let mut ring = [self.side(i, j, false), self.side(i + 1, j, true)].concat();
            ring.extend(self.side(i, j + 1, false).into_iter().rev());
            ring.extend(self.side(i, j, true).into_iter().rev());
            ring.dedup();
            feature(&format!("r{number}"), json!([[ring]]))
        };
        land.enumerate().map(cell).collect()
    }

    /// One value for each region, spread evenly over so many orders of magnitude.
    pub fn values(&self, orders: f64) -> Vec<f64> {
        let count = Self { detail: 1, ..*self }.features().len();
        (0..count).map(|region| 10f64.powf(orders * self.random(region, 0, 5))).collect()
    }

    /// With one row of values for each year from 2000.
    pub fn dataset(&self, steps: &[Vec<f64>]) -> Dataset {
        dataset(self.features(), &csv(steps))
    }
}

pub fn feature(name: &str, polygons: Value) -> Value {
    json!({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "MultiPolygon", "coordinates": polygons}})
}

/// A closed ring, anticlockwise.
pub fn rectangle(left: f64, bottom: f64, right: f64, top: f64) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]]
}

pub fn geojson(features: Vec<Value>) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

/// A long table, in which NaN is an empty cell.
pub fn csv(steps: &[Vec<f64>]) -> String {
    let mut text = String::from("name,year,value\n");
    for (values, year) in steps.iter().zip(2000..) {
        for (region, value) in values.iter().enumerate() {
            text += &format!(
                "r{region},{year},{}\n",
                if value.is_nan() { String::new() } else { value.to_string() }
            );
        }
    }
    text
}

pub fn read(
    features: Vec<Value>,
    table: &str,
    reading: &Reading,
) -> cartogram_core::Result<Dataset> {
    let map = Map::from_bytes("map.geojson", geojson(features).as_bytes())?;
    Dataset::new(map, Some(&Table::from_bytes("table.csv", table.as_bytes())?), reading)
}

pub fn dataset(features: Vec<Value>, table: &str) -> Dataset {
    read(features, table, &Reading::default()).unwrap()
}

/// The shoelace formula, which knows nothing of the mesh.
pub fn area(rings: &[Vec<Point>]) -> f64 {
    let of_ring = |ring: &Vec<Point>| {
        let from_first = |p: &Point| [p[0] - ring[0][0], p[1] - ring[0][1]];
        let sides = ring.iter().map(from_first).zip(ring.iter().skip(1).map(from_first));
        sides.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
    };
    rings.iter().map(of_ring).sum()
}

/// By the even-odd rule.
pub fn holds(rings: &[Vec<Point>], [x, y]: Point) -> bool {
    let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let is_crossed = |(a, b): &(&Point, &Point)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides.filter(is_crossed).count() % 2 == 1
}

/// The largest error of the frame's outlines against `values`, over those that are positive.
pub fn error(frame: &Frame, values: &[f64]) -> f64 {
    let positive = values.iter().enumerate().filter(|(_, value)| **value > 0.0);
    let pairs: Vec<_> =
        positive.map(|(region, value)| (area(&frame.rings(region)), value)).collect();
    let scale =
        pairs.iter().map(|pair| pair.0).sum::<f64>() / pairs.iter().map(|pair| pair.1).sum::<f64>();
    pairs
        .iter()
        .map(|(area, value)| (area - *value * scale).abs() / area.max(*value * scale))
        .fold(0.0, f64::max)
}

/// The farthest that two frames take any border point of `plain` apart, over the map's longer side.
pub fn distance(plain: &Frame, a: &Frame, b: &Frame) -> f64 {
    let points =
        (0..plain.dataset().regions().len()).flat_map(|region| plain.rings(region)).flatten();
    let apart = points
        .map(|point| (a.map_point(point), b.map_point(point)))
        .map(|(p, q)| (p[0] - q[0]).hypot(p[1] - q[1]));
    apart.fold(0.0, f64::max) / width(plain)
}

/// The largest Hausdorff distance between a region's outlines in two frames, over the same length.
/// It is measured between vertices, and so errs on the high side.
pub fn hausdorff(plain: &Frame, a: &Frame, b: &Frame) -> f64 {
    let one_way = |from: &[Point], to: &[Point]| {
        let nearest = |p: &Point| {
            to.iter()
                .map(|q| (p[0] - q[0]).powi(2) + (p[1] - q[1]).powi(2))
                .fold(f64::MAX, f64::min)
        };
        from.iter().map(nearest).fold(0.0, f64::max).sqrt()
    };
    let of_region = |region: usize| {
        let [a, b] = [a, b].map(|frame| frame.rings(region).concat());
        one_way(&a, &b).max(one_way(&b, &a))
    };
    (0..plain.dataset().regions().len()).map(of_region).fold(0.0, f64::max) / width(plain)
}

fn width(plain: &Frame) -> f64 {
    let [min, max] = plain.bounds();
    (max[0] - min[0]).max(max[1] - min[1])
}

/// The demo's population, read in another way.
#[allow(
    dead_code,
    clippy::allow_attributes,
    reason = "only some of the binaries that share this file use it"
)]
pub fn demo_with(reading: Reading) -> cartogram_core::Result<Dataset> {
    let mut show = cartogram_core::demo::show();
    let value = show.reading.value.take();
    show.reading = reading;
    show.reading.value = value;
    show.dataset()
}

pub fn dated(name: &str, first: &str, last: &str, polygons: Value) -> Value {
    let mut feature = feature(name, polygons);
    feature["properties"]["start"] = first.into();
    feature["properties"]["end"] = last.into();
    feature
}

pub fn strip(name: &str, first: &str, last: &str, left: f64, right: f64) -> Value {
    dated(name, first, last, json!([[rectangle(1e3 * left, 0.0, 1e3 * right, 2e3)]]))
}

/// Old splits into West and East, and then Far is settled.
pub fn three_strips() -> Vec<Value> {
    vec![
        strip("Old", "1800-01-01", "1863-06-19", 0.0, 2.0),
        strip("West", "1863-06-20", "1900-12-31", 0.0, 1.0),
        strip("East", "1863-06-20", "1900-12-31", 1.0, 2.0),
        strip("Coast", "1800-01-01", "1900-12-31", 2.0, 3.0),
        strip("Far", "1875-01-01", "1900-12-31", -9.0, 0.0),
    ]
}

pub const CENSUSES: &str = "name,year,value\nOld,1860,600\nCoast,1860,400\n\
    West,1870,100\nEast,1870,700\nCoast,1870,400\nWest,1950,200\nEast,1950,700\nCoast,1950,500\n";
