//! Turns the cells of a GeoTIFF into samples on the plane.

use glam::UVec2;
use rayon::prelude::*;

use super::files::{DensityFiles, Ground};
use super::gathering::PlacedSample;
use super::nothing_on_the_map;
use crate::base::geometry::{Bounds, DVec2};
use crate::base::{Diagnostic, DiagnosticKind, Result, Setting, counted, limits};
use crate::geo::cannot_place_degrees;
use crate::input::{Cells, CoordinateSystem, GeoTiff, Georeference, Source, bundled, words_of};

/// A cell is divided until its pieces are no wider than this share of the smoothing. A border then
/// shares it out by area, and its edges do not show.
const PIECE_OF_THE_SCALE: f64 = 0.25;
/// A cell is divided at most this many times along a side.
const MOST_PIECES: f64 = 64.0;
/// A cell that touches the land has its middle within this share of its side.
const REACH_OF_A_CELL: f64 = 0.75;
/// So many samples are placed at a time.
const BATCH: usize = 1 << 19;
const SQUARE_METRES_IN_A_SQUARE_KILOMETRE: f64 = 1e6;

/// A word of a file's name that starts with one of these says that it holds a density.
const DENSITY_WORDS: [&str; 3] = ["dens", "pd", "sqkm"];
/// These are whole words, so that "county" and "country" say nothing.
const COUNT_WORDS: [&str; 3] = ["count", "counts", "ppp"];
/// A grid of people has from the first to the second of these times the people of the towns there.
const LIKE_THE_TOWNS: std::ops::Range<f64> = 0.8..8.0;

/// A GeoTIFF, and the cells of it that may lie on the map.
struct GridWindow {
    tiff: GeoTiff,
    raster: Georeference,
    /// The first cell, and the one beyond the last.
    corners: [UVec2; 2],
}

pub(super) fn read(
    files: &mut DensityFiles,
    file: &Source,
    date: &str,
    ground: Ground,
) -> Result<()> {
    let mut window = GridWindow::open(file, ground)?;
    let by_its_name = cells_by_the_name(file);
    let as_the_last_file = files.cells.filter(|&last| by_its_name.is_none_or(|own| own == last));
    let cells = match ground.reading.cells.or(as_the_last_file) {
        Some(cells) => cells,
        None => {
            let (cells, reason) = window.guess_what_it_holds(by_its_name)?;
            files.notes.push(note_on_the_guess(cells, reason).in_file(file.name()));
            cells
        }
    };
    files.cells = Some(cells);

    let side = window.side_of_a_cell(ground);
    let pieces = (side / (PIECE_OF_THE_SCALE * files.scale)).ceil().clamp(1.0, MOST_PIECES) as u32;
    let reach = ground.coast_error.max(REACH_OF_A_CELL * side);
    files.reach = files.reach.max(reach);
    let mut gatherer = ground.gatherer(reach);
    let sampler = CellSampler { raster: window.raster.clone(), ground, cells, pieces };
    let mut batch = Vec::new();
    let negatives = window.for_each_cell(|cell, number| {
        batch.push((cell, number));
        if batch.len() * (pieces * pieces) as usize >= BATCH {
            gatherer.add(&sampler.samples_of(&batch));
            batch.clear();
        }
    })?;
    gatherer.add(&sampler.samples_of(&batch));
    if negatives > 0 {
        let message = format!("left out {} as having no data", counted(negatives, "negative cell"));
        files.notes.push(Diagnostic::new(DiagnosticKind::LeftOut, message).in_file(file.name()));
    }
    let layer = gatherer.finish(date);
    if layer.amounts.is_empty() {
        return Err(nothing_on_the_map(&file.name()));
    }
    files.push(layer)
}

impl GridWindow {
    fn open(file: &Source, ground: Ground) -> Result<Self> {
        let tiff = GeoTiff::open(file)?;
        if tiff.bands != 1 {
            let cause = format!(
                "it has {} bands, as a picture does, and a grid of amounts has one",
                tiff.bands
            );
            return Err(
                file.refusal(cause, "Take one out with `gdal_translate -b 1 IN.tif OUT.tif`.")
            );
        }
        let Some(raster) = tiff.georeference.clone() else {
            return Err(file.refusal("this TIFF does not say where it lies", "Use a GeoTIFF."));
        };
        let is_in_degrees = matches!(raster.system, CoordinateSystem::Unknown);
        let is_a_drawing = ground.map.bounds().size().max_element() <= 360.0;
        if is_in_degrees && !ground.layout.is_on_the_earth() && !is_a_drawing {
            return Err(cannot_place_degrees(file.path().display()));
        }
        let outlines = ground.map.polygons().flat_map(|polygon| &polygon[0]).collect::<Vec<_>>();
        let cells: Vec<DVec2> = outlines
            .par_iter()
            .filter_map(|&&point| ground.layout.cell_at(&raster, point))
            .collect();
        // The margin holds the cells off the coast, and those where a long side bulges.
        let around = Bounds::of(&cells);
        let around = around.grown(2.0 + 0.02 * around.size().max_element());
        let corners =
            [around.min.floor(), around.max.ceil()].map(|corner| corner.as_uvec2().min(tiff.size));
        if cells.is_empty() || corners[0].cmpge(corners[1]).any() {
            return Err(nothing_on_the_map(&file.name()));
        }
        limits::GRID_CELLS
            .check((corners[1] - corners[0]).as_usizevec2().element_product(), &file.name())?;
        Ok(Self { tiff, raster, corners })
    }

    /// Visits each cell that has a number, and returns how many had a negative one instead.
    fn for_each_cell(&mut self, mut visit: impl FnMut(UVec2, f64)) -> Result<usize> {
        let mut negatives = 0;
        self.tiff.for_each_row(self.corners, |first, numbers| {
            for (&number, column) in numbers.iter().zip(first.x..) {
                negatives += usize::from(number < 0.0);
                if number >= 0.0 {
                    visit(first.with_x(column), number);
                }
            }
        })?;
        Ok(negatives)
    }

    /// On the plane, in the middle of the window.
    fn side_of_a_cell(&self, ground: Ground) -> f64 {
        let middle = self.corners[0].as_dvec2().midpoint(self.corners[1].as_dvec2());
        ground_of(&self.raster, middle, ground).sqrt()
    }

    /// A file does not say what its numbers are. Its name may, or else their total.
    fn guess_what_it_holds(&mut self, by_its_name: Option<Cells>) -> Result<(Cells, &'static str)> {
        if let Some(cells) = by_its_name {
            return Ok((cells, ", by its name"));
        }
        if !self.raster.is_on_the_earth() {
            return Ok((Cells::Counts, ""));
        }
        let mut rows = vec![
            0.0;
            self.tiff.size.y.min(self.corners[1].y) as usize
                - self.corners[0].y as usize
        ];
        let [first, end] = self.corners;
        self.for_each_cell(|cell, number| rows[(cell.y - first.y) as usize] += number)?;
        let area_in =
            |row: u32| self.raster.area_at(UVec2::new(first.x.midpoint(end.x), row).as_dvec2());
        let as_counts: f64 = rows.iter().sum();
        let as_density =
            rows.iter().zip(first.y..).map(|(sum, row)| sum * area_in(row)).sum::<f64>()
                / SQUARE_METRES_IN_A_SQUARE_KILOMETRE;

        let window = Bounds { min: first.as_dvec2(), max: end.as_dvec2() };
        let is_in_the_window =
            |degrees: DVec2| self.raster.cell_at(degrees).is_some_and(|cell| window.contains(cell));
        let in_towns: f64 = bundled::towns()
            .iter()
            .filter(|town| is_in_the_window(town.degrees))
            .map(|town| town.people)
            .sum();
        let fits = |total: f64| LIKE_THE_TOWNS.contains(&(total / in_towns));
        Ok(match fits(as_density) && !fits(as_counts) {
            true => {
                (Cells::Density, ", since only then do they add up to the people who live there")
            }
            false => (Cells::Counts, ""),
        })
    }
}

fn cells_by_the_name(file: &Source) -> Option<Cells> {
    let words = words_of(&file.path().file_stem().unwrap_or_default().to_string_lossy());
    let is_of_density = |word: &String| DENSITY_WORDS.iter().any(|start| word.starts_with(start));
    let is_per_area = words.array_windows().any(|[per, unit]| per == "per" && unit == "km");
    if is_per_area || words.iter().any(is_of_density) {
        return Some(Cells::Density);
    }
    words.iter().any(|word| COUNT_WORDS.contains(&word.as_str())).then_some(Cells::Counts)
}

/// The area on the plane of the cell with this first corner.
fn ground_of(raster: &Georeference, corner: DVec2, ground: Ground) -> f64 {
    match ground.layout.is_on_the_earth() {
        true => raster.area_at(corner),
        false => raster.to_coordinates.matrix2.determinant().abs(),
    }
}

fn note_on_the_guess(cells: Cells, reason: &str) -> Diagnostic {
    let (taken, other, other_name) = match cells {
        Cells::Counts => ("counts", "amounts for each km²", "density"),
        Cells::Density => ("amounts for each km²", "counts", "counts"),
    };
    let message = message![
        format!("its cells were read as {taken}{reason}. If they are {other}, add "),
        Setting::Cells.set_to(other_name)
    ];
    Diagnostic::new(DiagnosticKind::Presumed, message).offering([other_name])
}

struct CellSampler<'a> {
    raster: Georeference,
    ground: Ground<'a>,
    cells: Cells,
    /// Along each side of a cell.
    pieces: u32,
}

impl CellSampler<'_> {
    fn samples_of(&self, cells: &[(UVec2, f64)]) -> Vec<PlacedSample> {
        cells
            .par_iter()
            .flat_map_iter(|&(cell, number)| self.pieces_of(cell.as_dvec2(), number))
            .collect()
    }

    fn pieces_of(&self, corner: DVec2, number: f64) -> impl Iterator<Item = PlacedSample> {
        let count = self.pieces * self.pieces;
        let ground = ground_of(&self.raster, corner, self.ground) / f64::from(count);
        let amount = match self.cells {
            Cells::Counts => number / f64::from(count),
            Cells::Density => number * ground / SQUARE_METRES_IN_A_SQUARE_KILOMETRE,
        };
        (0..count).map(move |piece| {
            let within = (UVec2::new(piece % self.pieces, piece / self.pieces).as_dvec2() + 0.5)
                / f64::from(self.pieces);
            PlacedSample {
                place: self.ground.layout.place_cell(&self.raster, corner + within),
                amount,
                ground,
            }
        })
    }
}
