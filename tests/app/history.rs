//! Real borders that change, and real grids of people. These need the reference data.

use std::collections::HashMap;

use cartogram_core::{Dataset, Frame, Settings, Show, Solver, Source, Timeline};
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use crate::maps::{self, Point};
use crate::rasters::{BlockMeasure, KILOMETRES_IN_A_DEGREE, Raster};
use crate::reference::reference;

const INSTANTS_IN_A_STEP: usize = 20;

fn source(path: &str) -> Source {
    Source::new(reference(&format!("data/{path}")))
}

/// The series as a viewer sees it. Every frame is unfolded and within the tolerance.
fn played(dataset: &Dataset) -> Vec<Frame> {
    let mut solver = Solver::new(dataset, &Settings::default()).unwrap();
    let timeline = Timeline::new(&solver);
    while timeline.solve_next(&mut solver).unwrap() {}
    let instants = 0..=INSTANTS_IN_A_STEP * (dataset.series().steps() - 1);
    let frames: Vec<Frame> = instants
        .map(|instant| timeline.sample(instant as f64 / INSTANTS_IN_A_STEP as f64).unwrap())
        .collect();
    for frame in &frames {
        assert!(frame.is_unfolded() && frame.max_error() < 0.01, "at {}", frame.time());
    }
    frames
}

/// No move of some places is five times its step's median, and a twentieth of a percent of the map besides.
fn assert_no_jump(frames: &[Frame], places: &[Point]) {
    let width = frames[0].areas().iter().sum::<f64>().sqrt();
    let travel = |[before, after]: &[Frame; 2]| {
        let squared = |place: &Point| {
            let point = before.dataset().project(*place);
            let [[x, y], [later_x, later_y]] = [before, after].map(|frame| frame.map_point(point));
            (later_x - x).powi(2) + (later_y - y).powi(2)
        };
        (places.iter().map(squared).sum::<f64>() / places.len() as f64).sqrt() / width
    };
    let moves: Vec<f64> = frames.array_windows().map(travel).collect();
    for (step, moves) in moves.chunks(INSTANTS_IN_A_STEP).enumerate() {
        let mut sorted = moves.to_vec();
        sorted.sort_by(f64::total_cmp);
        let limit = 5.0 * sorted[INSTANTS_IN_A_STEP / 2] + 5e-4;
        assert!(sorted[INSTANTS_IN_A_STEP - 1] < limit, "step {step}: {moves:?}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn every_census_is_true_on_the_borders_of_its_day() {
    let [map, table] =
        ["states.geojson", "population.csv"].map(|name| format!("series/us-borders/{name}"));
    let dataset = Show::new(Some(source(&map)), Some(source(&table))).dataset().unwrap();
    let frames = played(&dataset);
    let text = std::fs::read_to_string(source(&table).path()).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let census: HashMap<[&str; 2], f64> =
        rows.iter().map(|row| ([row[0], row[1]], row[2].parse().unwrap())).collect();

    let mut checked = 0;
    for frame in frames.iter().step_by(INSTANTS_IN_A_STEP) {
        let year = dataset.series().label(frame.time());
        let regions = dataset.regions().iter().enumerate();
        let drawn: Vec<[f64; 2]> = regions
            .filter_map(|(index, region)| {
                Some([maps::area(&frame.rings(index)), *census.get(&[region.key(), year])?])
            })
            .filter(|[area, _]| *area > 0.0)
            .collect();
        let [land, people] = [0, 1].map(|at| drawn.iter().map(|pair| pair[at]).sum::<f64>());
        for [area, value] in &drawn {
            assert!((area / land / (value / people) - 1.0).abs() < 0.01, "{year}: {value}");
        }
        checked += drawn.len();
    }
    // Three rows have no shape at all, and four of 1860 have none until 1861.
    assert_eq!(checked, rows.len() - 7);

    let step = dataset.series().step_named("1850").unwrap();
    let [virginia, west] =
        ["Virginia", "West Virginia"].map(|name| dataset.region_named(name).unwrap());
    assert_eq!(dataset.series().value(step as f64, virginia), Some(1_421_661.0));
    assert!(frames[step * INSTANTS_IN_A_STEP].rings(west).is_empty());
    let inland = Raster { corner: [-116.0, 42.0], cell: 2.0, size: [19, 4], epsg: 4326 };
    assert_no_jump(&frames, &inland.middles().collect::<Vec<_>>());
}

/// The people in each cell of a grid of people for each km².
fn people_in(grid: &Source) -> Vec<(Point, f64)> {
    let mut decoder = Decoder::new(std::fs::File::open(grid.path()).unwrap()).unwrap();
    let tie = decoder.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap();
    let cell = decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap()[0];
    let size = decoder.dimensions().unwrap().into();
    let DecodingResult::F32(densities) = decoder.read_image().unwrap() else { panic!("not f32") };
    let ground =
        |place: Point| (cell * KILOMETRES_IN_A_DEGREE).powi(2) * place[1].to_radians().cos();
    let cells =
        Raster { corner: [tie[3], tie[4]], cell, size, epsg: 4326 }.middles().zip(densities);
    cells
        .filter(|(_, density)| *density > 0.0)
        .map(|(place, density)| (place, f64::from(density) * ground(place)))
        .collect()
}

/// `docs/benchmarks.md` has the figures that this prints. `cell` is the side of the lattice that measures.
fn assert_blocks_are_true(frame: &Frame, people: &[(Point, f64)], cell: f64) {
    let kilometres = frame.undeformed().areas().iter().sum::<f64>().sqrt() / 1000.0;
    let measure = BlockMeasure { block: 2.0, cell, scale: kilometres / 100.0 };
    let share = measure.share_in_true_blocks(frame, people);
    let series = frame.series();
    println!("{} {}: {share:.3} in true blocks", series.name(), series.label(frame.time()));
    assert!(share > 0.9, "{share}");
}

#[test]
#[ignore = "needs the reference data"]
fn nine_tenths_of_africans_live_in_blocks_of_their_true_size() {
    let mut show = Show::new(None, None);
    show.reading.density = vec![source("grids/afripop2000.tif"), source("grids/afripop2020.tif")];
    let frames = played(&show.dataset().unwrap());
    for (frame, grid) in frames.iter().step_by(INSTANTS_IN_A_STEP).zip(&show.reading.density) {
        let people = people_in(grid);
        let total: f64 = people.iter().map(|(_, amount)| amount).sum();
        assert!((frame.series().total(frame.time()) / total - 1.0).abs() < 0.01);
        assert_blocks_are_true(frame, &people, 0.1);
    }
    let inland = Raster { corner: [14.0, 20.0], cell: 4.0, size: [5, 10], epsg: 4326 };
    assert_no_jump(&frames, &inland.middles().collect::<Vec<_>>());
}

#[test]
#[ignore = "needs the reference data"]
fn nine_tenths_of_the_people_of_us_cities_live_in_blocks_of_their_true_size() {
    let mut show = Show::new(None, None);
    show.reading.density = vec![source("grids/us-cities.csv")];
    let dataset = show.dataset().unwrap();
    let frames = played(&dataset);
    let mut table = csv::Reader::from_path(show.reading.density[0].path()).unwrap();
    let headings = table.byte_headers().unwrap().clone();
    let rows: Vec<csv::ByteRecord> = table.byte_records().map(Result::unwrap).collect();
    let number = |row: &csv::ByteRecord, name: &str| {
        let column = headings.iter().position(|heading| heading == name.as_bytes())?;
        str::from_utf8(&row[column]).ok()?.parse::<f64>().ok()
    };
    for year in ["1810", "1850", "1930", "2010"] {
        let city = |row| Some(([number(row, "LON")?, number(row, "LAT")?], number(row, year)?));
        let people: Vec<(Point, f64)> = rows.iter().filter_map(city).collect();
        let step = dataset.series().step_named(year).unwrap();
        // A coarser lattice would take much of New York for sea.
        assert_blocks_are_true(&frames[step * INSTANTS_IN_A_STEP], &people, 0.04);
    }
}
