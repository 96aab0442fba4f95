//! Generated GeoTIFFs, and a naive measure of a density, for the tests and the benchmarks of both crates.
#![allow(dead_code, reason = "each binary that includes this file uses a part of it")]

use std::collections::HashMap;
use std::io::Cursor;

use cartogram_core::Frame;
use tiff::encoder::{Compression, TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

use crate::maps::{self, Point};

pub const KILOMETRES_IN_A_DEGREE: f64 = 111.195;

/// A grid of square cells, from its upper left corner.
#[derive(Clone, Copy)]
pub struct Raster {
    pub corner: Point,
    pub cell: f64,
    pub size: [u32; 2],
    pub epsg: u16,
}

impl Raster {
    pub fn middles(self) -> impl Iterator<Item = Point> {
        let [columns, rows] = self.size;
        let along = move |index: u32| (f64::from(index) + 0.5) * self.cell;
        (0..columns * rows).map(move |at| {
            [self.corner[0] + along(at % columns), self.corner[1] - along(at / columns)]
        })
    }

    /// With −9999 for no data.
    pub fn geotiff(self, number_at: impl Fn(Point) -> f64) -> Vec<u8> {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file).unwrap().with_compression(Compression::Lzw);
        let mut image = encoder.new_image::<Gray32Float>(self.size[0], self.size[1]).unwrap();
        let (model, key) = if self.epsg == 4326 { (2, 2048) } else { (1, 3072) };
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[self.cell, self.cell, 0.0][..]).unwrap();
        tags.write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, self.corner[0], self.corner[1], 0.0][..],
        )
        .unwrap();
        tags.write_tag(
            Tag::GeoKeyDirectoryTag,
            &[1, 1, 0, 2, 1024, 0, 1, model, key, 0, 1, self.epsg][..],
        )
        .unwrap();
        tags.write_tag(Tag::GdalNodata, "-9999").unwrap();
        image
            .write_data(&self.middles().map(|middle| number_at(middle) as f32).collect::<Vec<_>>())
            .unwrap();
        file.into_inner()
    }
}

/// Compares a frame with some people, by a lattice in degrees that knows nothing of the mesh.
pub struct BlockMeasure {
    /// The side of a block and of the lattice's cells, in degrees.
    pub block: f64,
    pub cell: f64,
    /// The standard deviation of the smoothing, in kilometres.
    pub scale: f64,
}

type Cell = [i32; 2];

impl BlockMeasure {
    /// The share of the people whose block has an area within 10% of its smoothed share. Each person is
    /// spread as a Gaussian over their own region, and each region has its value.
    pub fn share_in_true_blocks(&self, frame: &Frame, people: &[(Point, f64)]) -> f64 {
        let land = self.land(frame, people);
        let smoothed = self.smoothed(&land, people);
        let mut totals = vec![0.0; frame.dataset().regions().len()];
        for (cell, amount) in &smoothed {
            totals[land[cell]] += amount;
        }
        let area_per_value = frame.areas().iter().sum::<f64>() / frame.series().total(frame.time());
        let mut blocks: HashMap<Cell, [f64; 2]> = HashMap::new();
        for (&cell, &region) in &land {
            let value = frame.series().value(frame.time(), region).unwrap_or(0.0);
            let [wanted, area] = blocks
                .entry(cell.map(|index| (self.middle(index) / self.block).floor() as i32))
                .or_default();
            *wanted += smoothed
                .get(&cell)
                .map_or(0.0, |amount| amount / totals[region] * value * area_per_value);
            *area += self.drawn_area(frame, cell);
        }
        let true_blocks =
            blocks.values().filter(|[wanted, area]| (area - wanted).abs() <= 0.1 * wanted);
        true_blocks.map(|[wanted, _]| wanted).sum::<f64>()
            / blocks.values().map(|[wanted, _]| wanted).sum::<f64>()
    }

    fn middle(&self, index: i32) -> f64 {
        (f64::from(index) + 0.5) * self.cell
    }

    fn cell_of(&self, place: Point) -> Cell {
        place.map(|degrees| (degrees / self.cell).floor() as i32)
    }

    /// The region of each cell whose middle is on land, in the blocks that have people and those beside them.
    fn land(&self, frame: &Frame, people: &[(Point, f64)]) -> HashMap<Cell, usize> {
        let plain = frame.undeformed();
        let mut rings = Vec::new();
        for region in 0..frame.dataset().regions().len() {
            rings.extend(
                plain.rings(region).into_iter().map(|ring| (region, box_around(&ring), [ring])),
            );
        }
        let blocks_around = |(place, _): &(Point, f64)| {
            around(place.map(|degrees| (degrees / self.block).floor() as i32), [1, 1])
        };
        let blocks: std::collections::HashSet<Cell> =
            people.iter().flat_map(blocks_around).collect();
        let side = (self.block / self.cell).round() as i32;
        let mut land = HashMap::new();
        for cell in blocks.iter().flat_map(|[x, y]| {
            (0..side * side).map(move |at| [x * side + at % side, y * side + at / side])
        }) {
            let point = frame.dataset().project(cell.map(|index| self.middle(index)));
            let holds = |(_, [min, max], ring): &&(usize, [Point; 2], [Vec<Point>; 1])| {
                (0..2).all(|axis| min[axis] <= point[axis] && point[axis] <= max[axis])
                    && maps::holds(ring, point)
            };
            let mut regions: Vec<usize> =
                rings.iter().filter(holds).map(|(region, ..)| *region).collect();
            // A point in a hole lies in two rings of that region.
            let all = regions.clone();
            regions.retain(|region| all.iter().filter(|other| *other == region).count() % 2 == 1);
            land.extend(regions.first().map(|&region| (cell, region)));
        }
        land
    }

    fn smoothed(&self, land: &HashMap<Cell, usize>, people: &[(Point, f64)]) -> HashMap<Cell, f64> {
        let mut smoothed = HashMap::new();
        for &(place, amount) in people.iter().filter(|(_, amount)| *amount > 0.0) {
            let widths =
                [place[1].to_radians().cos(), 1.0].map(|share| share * KILOMETRES_IN_A_DEGREE);
            let squared = |cell: Cell| {
                (0..2)
                    .map(|axis| {
                        ((self.middle(cell[axis]) - place[axis]) * widths[axis] / self.scale)
                            .powi(2)
                    })
                    .sum::<f64>()
            };
            let near = around(self.cell_of(place), [2, 2]).filter(|cell| land.contains_key(cell));
            let Some(home) = near.min_by(|a, b| squared(*a).total_cmp(&squared(*b))) else {
                continue;
            };
            let reach = widths.map(|width| (3.0 * self.scale / width / self.cell).ceil() as i32);
            let own = around(home, reach).filter(|cell| land.get(cell) == land.get(&home));
            let weights: Vec<(Cell, f64)> =
                own.map(|cell| (cell, (-squared(cell) / 2.0).exp())).collect();
            let sum: f64 = weights.iter().map(|(_, weight)| weight).sum();
            for (cell, weight) in weights {
                *smoothed.entry(cell).or_default() += amount * weight / sum;
            }
        }
        smoothed
    }

    /// A cell on the edge of an inset has corners on both sides of the map, and is left out.
    fn drawn_area(&self, frame: &Frame, [x, y]: Cell) -> f64 {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
        let plain = corners.map(|corner| {
            frame.dataset().project(corner.map(|index| f64::from(index) * self.cell))
        });
        let [min, max] = box_around(&plain);
        let is_whole =
            (max[0] - min[0]).hypot(max[1] - min[1]) < 3e3 * self.cell * KILOMETRES_IN_A_DEGREE;
        if is_whole {
            maps::area(&[plain.map(|corner| frame.map_point(corner)).to_vec()])
        } else {
            0.0
        }
    }
}

fn around([x, y]: Cell, [across, up]: [i32; 2]) -> impl Iterator<Item = Cell> {
    (x - across..=x + across).flat_map(move |x| (y - up..=y + up).map(move |y| [x, y]))
}

fn box_around(points: &[Point]) -> [Point; 2] {
    let along = |axis: usize| points.iter().map(move |point| point[axis]);
    [
        [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min)),
        [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max)),
    ]
}
