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

/// The region of each cell in a box, if its middle is on land, and the people there.
struct Lattice {
    first: Cell,
    size: [i32; 2],
    regions: Vec<Option<usize>>,
    people: Vec<f64>,
}

impl Lattice {
    fn index(&self, [x, y]: Cell) -> Option<usize> {
        let [column, row] = [x - self.first[0], y - self.first[1]];
        let is_inside = (0..self.size[0]).contains(&column) && (0..self.size[1]).contains(&row);
        is_inside.then(|| (row * self.size[0] + column) as usize)
    }

    fn region(&self, cell: Cell) -> Option<usize> {
        self.regions[self.index(cell)?]
    }

    /// Each cell on land, with its region and its people.
    fn land(&self) -> impl Iterator<Item = (Cell, usize, f64)> {
        let cell = |at: i32| [self.first[0] + at % self.size[0], self.first[1] + at / self.size[0]];
        let all = self.regions.iter().zip(&self.people).zip(0..);
        all.filter_map(move |((region, people), at)| Some((cell(at), (*region)?, *people)))
    }
}

impl BlockMeasure {
    /// The share of the people whose block has an area within 10% of its smoothed share. Each person is
    /// spread as a Gaussian over their own region, and each region has its value.
    pub fn share_in_true_blocks(&self, frame: &Frame, people: &[(Point, f64)]) -> f64 {
        let mut lattice = self.lattice_over(frame);
        for &(place, amount) in people.iter().filter(|(_, amount)| *amount > 0.0) {
            self.spread(&mut lattice, place, amount);
        }
        let mut totals = vec![f64::MIN_POSITIVE; frame.dataset().regions().len()];
        for (_, region, people) in lattice.land() {
            totals[region] += people;
        }
        let value = |region: usize| frame.series().value(frame.time(), region).unwrap_or(0.0);
        let with_values =
            frame.areas().into_iter().enumerate().filter(|(one, _)| value(*one) > 0.0);
        let area_per_value =
            with_values.map(|(_, area)| area).sum::<f64>() / frame.series().total(frame.time());
        let mut blocks: HashMap<Cell, [f64; 2]> = HashMap::new();
        for (cell, region, people) in lattice.land() {
            let block = cell.map(|index| (self.middle(index) / self.block).floor() as i32);
            let [wanted, area] = blocks.entry(block).or_default();
            *wanted += people / totals[region] * value(region) * area_per_value;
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

    fn lattice_over(&self, frame: &Frame) -> Lattice {
        let (plain, dataset) = (frame.undeformed(), frame.dataset());
        let in_degrees = |ring: Vec<Point>| -> Vec<Point> {
            ring.into_iter().map(|point| dataset.unproject(point).unwrap()).collect()
        };
        let regions: Vec<Vec<Vec<Point>>> = (0..dataset.regions().len())
            .map(|region| plain.rings(region).into_iter().map(in_degrees).collect())
            .collect();
        let [first, last] = box_around(&regions.concat().concat()).map(|one| self.cell_of(one));
        let size = [0, 1].map(|axis| last[axis] - first[axis] + 1);
        let count = (size[0] * size[1]) as usize;
        let mut lattice =
            Lattice { first, size, regions: vec![None; count], people: vec![0.0; count] };
        for (region, rings) in regions.iter().enumerate() {
            for cell in (first[1]..=last[1]).flat_map(|row| self.cells_inside(rings, row)) {
                let index = lattice.index(cell).unwrap();
                lattice.regions[index] = Some(region);
            }
        }
        lattice
    }

    /// Those of one row, by the even-odd rule.
    fn cells_inside(&self, rings: &[Vec<Point>], row: i32) -> Vec<Cell> {
        let y = self.middle(row);
        let mut crossings = Vec::new();
        for ring in rings {
            for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                if (a[1] > y) != (b[1] > y) {
                    let x = a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]);
                    crossings.push((x / self.cell).round() as i32);
                }
            }
        }
        crossings.sort_unstable();
        crossings.chunks(2).flat_map(|span| span[0]..span[1]).map(|column| [column, row]).collect()
    }

    fn spread(&self, lattice: &mut Lattice, place: Point, amount: f64) {
        /// People who live off the land belong to a coast within so many degrees.
        const OFFSHORE: f64 = 0.2;
        let widths = [place[1].to_radians().cos(), 1.0].map(|share| share * KILOMETRES_IN_A_DEGREE);
        let squared = |cell: Cell| {
            let apart = |axis: usize| (self.middle(cell[axis]) - place[axis]) * widths[axis];
            (apart(0).powi(2) + apart(1).powi(2)) / self.scale.powi(2)
        };
        let near = around(self.cell_of(place), [(OFFSHORE / self.cell).round() as i32; 2]);
        let on_land = near.filter(|cell| lattice.region(*cell).is_some());
        let Some(home) = on_land.min_by(|a, b| squared(*a).total_cmp(&squared(*b))) else { return };
        let reach = widths.map(|width| (3.0 * self.scale / width / self.cell).ceil() as i32);
        let own = around(home, reach).filter(|cell| lattice.region(*cell) == lattice.region(home));
        let weights: Vec<(Cell, f64)> =
            own.map(|cell| (cell, (-squared(cell) / 2.0).exp())).collect();
        let sum: f64 = weights.iter().map(|(_, weight)| weight).sum();
        for (cell, weight) in weights {
            let index = lattice.index(cell).unwrap();
            lattice.people[index] += amount * weight / sum;
        }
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
