//! Where within the regions their values lie.

use std::io::Cursor;

use cartogram_core::{
    Cells, Dataset, Follower, Frame, Grid, Map, Method, Reading, Result, Seams, Settings, Show,
    Solver, Source, Status, Style, Svg,
};
use serde_json::{Value, json};

use crate::baking::baked_solver;
use crate::maps::{self, Point, feature, rectangle};
use crate::pictures::{resolved, still};
use crate::rasters::{BlockMeasure, KILOMETRES_IN_A_DEGREE, Raster};
use crate::reading::assert_refused;
use crate::timeline::solved;

/// It covers both countries exactly.
const RASTER: Raster = Raster { corner: [0.0, 46.0], cell: 0.125, size: [96, 48], epsg: 4326 };
const VALUES: &str = "name,value\nWest,300\nEast,100\n";
const MEASURE: BlockMeasure = BlockMeasure { block: 1.0, cell: 0.1, scale: 25.0 };

fn countries() -> Vec<Value> {
    vec![
        feature("West", json!([[rectangle(0.0, 40.0, 6.0, 46.0)]])),
        feature("East", json!([[rectangle(6.0, 40.0, 12.0, 46.0)]])),
    ]
}

fn reading_of(files: &[(&str, &[u8])]) -> Reading {
    let mut reading = Reading::default();
    reading.density =
        files.iter().map(|(name, bytes)| Source::from_bytes(name, bytes.to_vec())).collect();
    reading.density_scale = Some(MEASURE.scale);
    reading
}

fn without_a_table(reading: &Reading) -> Result<Dataset> {
    Dataset::new(
        Map::from_bytes("map.geojson", maps::geojson(countries()).as_bytes())?,
        None,
        reading,
    )
}

fn with_values(name: &str, bytes: &[u8]) -> Result<Dataset> {
    maps::read(countries(), VALUES, &reading_of(&[(name, bytes)]))
}

/// A countryside with a few cities in it.
fn people_of(seed: u64) -> impl Fn(Point) -> f64 {
    let mut random = fastrand::Rng::with_seed(seed);
    let cities: Vec<[f64; 3]> = (0..7)
        .map(|_| [12.0 * random.f64(), 40.0 + 6.0 * random.f64(), 0.15 + 0.4 * random.f64()])
        .collect();
    move |[x, y]| {
        1.0 + cities
            .iter()
            .map(|[a, b, width]| 60.0 * (-((x - a).hypot(y - b) / width).powi(2)).exp())
            .sum::<f64>()
    }
}

/// The share of the map that lies in a box of degrees.
fn share_of(frame: &Frame, [left, bottom, right, top]: [f64; 4]) -> f64 {
    let corners = rectangle(left, bottom, right, top);
    let along = |side: &[Point], step: u8| {
        [0, 1].map(|axis| side[0][axis] + (side[1][axis] - side[0][axis]) * f64::from(step) / 100.0)
    };
    let outline = corners.windows(2).flat_map(|side| (0..100).map(move |step| along(side, step)));
    maps::area(&[outline.map(|place| frame.map_point(frame.dataset().project(place))).collect()])
        / frame.areas().iter().sum::<f64>()
}

#[test]
fn regions_keep_their_totals_and_blocks_get_their_smoothed_shares_by_either_method() {
    for (seed, method) in
        [(0, Method::Shape), (1, Method::Shape), (2, Method::Shape), (0, Method::Paper)]
    {
        let people = people_of(seed);
        let dataset = with_values("counts.tif", &RASTER.geotiff(&people)).unwrap();
        let mut settings = Settings::default();
        settings.method = method;
        settings.grid = (method == Method::Paper).then_some(512);
        let frame = Solver::still(&dataset, &settings, 0.0).unwrap();
        let [west, east] = [0, 1].map(|region| maps::area(&frame.rings(region)));
        assert!(
            frame.is_unfolded() && (4.0 * east / (west + east) - 1.0).abs() < 0.0101,
            "{method:?}: {}",
            west / east
        );

        let cells: Vec<(Point, f64)> =
            RASTER.middles().map(|middle| (middle, people(middle))).collect();
        let share = MEASURE.share_in_true_blocks(&frame, &cells);
        assert!(share > 0.9, "seed {seed}, {method:?}: {share}");
        assert!(
            MEASURE.share_in_true_blocks(&still(&maps::dataset(countries(), VALUES), 0.0), &cells)
                < 0.3
        );
    }
}

#[test]
fn a_grid_gives_the_values_as_counts_or_as_a_density_and_in_any_system() {
    let values = |name: &str, bytes: &[u8], cells: Option<Cells>| {
        let mut reading = reading_of(&[(name, bytes)]);
        reading.cells = cells;
        let dataset = without_a_table(&reading).unwrap();
        assert_eq!(
            dataset.warnings().iter().any(|note| note.contains("were read as")),
            cells.is_none()
        );
        [0, 1].map(|region| dataset.series().value(0.0, region))
    };
    let assert_near = |values: [Option<f64>; 2], expected: [f64; 2], error: f64| {
        assert!(
            (0..2).all(|at| (values[at].unwrap() / expected[at] - 1.0).abs() < error),
            "{values:?} for {expected:?}"
        );
    };
    let halves = RASTER.geotiff(|[x, _]| if x < 6.0 { 2.0 } else { 5.0 });
    assert_near(
        values("grid.tif", &halves, Some(Cells::Counts)),
        [2.0 * 2304.0, 5.0 * 2304.0],
        1e-3,
    );
    let sines = 46f64.to_radians().sin() - 40f64.to_radians().sin();
    let square_kilometres = 6.0 * sines.to_degrees() * KILOMETRES_IN_A_DEGREE.powi(2);
    let by_area = [2.0, 5.0].map(|density| density * square_kilometres);
    assert_near(values("grid.tif", &halves, Some(Cells::Density)), by_area, 1e-3);
    assert_near(values("people_density.tif", &halves, None), by_area, 1e-3);

    // Web Mercator, reaching well beyond the map. 6° east is 667,917 m there.
    let mercator = Raster { corner: [-332_083.0, 6.2e6], cell: 1e4, size: [200, 170], epsg: 3857 };
    let halves = mercator.geotiff(|[x, _]| if x < 667_917.0 { 2.0 } else { 5.0 });
    assert_near(values("grid.tif", &halves, Some(Cells::Density)), by_area, 0.015);

    let only_the_west = RASTER.geotiff(|[x, _]| if x < 6.0 { 1.0 } else { -9999.0 });
    let dataset = without_a_table(&reading_of(&[("counts.tif", &only_the_west)])).unwrap();
    assert_eq!(
        [0, 1].map(|region| dataset.series().status(0, region)),
        [Status::Measured, Status::NoData]
    );
}

#[test]
fn a_later_grid_holds_what_the_last_did_unless_its_own_name_says_otherwise() {
    let ones = RASTER.geotiff(|_| 1.0);
    let names = ["counts_2000.tif", "per_km2_2010.tif", "county_2020.tif", "ppp_2030.tif"];
    let dataset = without_a_table(&reading_of(&names.map(|name| (name, &ones[..])))).unwrap();
    let cells = 2304.0;
    let sines = 46f64.to_radians().sin() - 40f64.to_radians().sin();
    let square_kilometres = 6.0 * sines.to_degrees() * KILOMETRES_IN_A_DEGREE.powi(2);
    for (expected, step) in [cells, square_kilometres, square_kilometres, cells].iter().zip(0..) {
        let value = dataset.series().value(f64::from(step), 0).unwrap();
        assert!((value / expected - 1.0).abs() < 1e-3, "{value} at step {step}");
    }
}

#[test]
fn a_grid_alone_is_drawn_on_the_countries_that_it_covers() {
    let iberia = Raster { corner: [-10.0, 44.0], cell: 0.25, size: [52, 32], epsg: 4326 };
    let mut show = Show::new(None, None);
    show.reading = reading_of(&[("counts.tif", &iberia.geotiff(|_| 1.0))]);
    let dataset = show.dataset().unwrap();
    assert!(["Spain", "Portugal"].iter().all(|name| dataset.region_named(name).is_ok()));
    assert!(["France", "Morocco", "China"].iter().all(|name| dataset.region_named(name).is_err()));
}

#[test]
fn points_in_one_country_are_drawn_on_its_states_though_a_town_strays_over_the_border() {
    let towns = "name,lat,lon,people\nA,41.9,-87.7,2000\nB,32.8,-96.8,1000\nC,28.6,-106.1,5\n";
    let mut show = Show::new(None, None);
    show.reading = reading_of(&[("towns.csv", towns.as_bytes())]);
    let dataset = show.dataset().unwrap();
    let value = |name| dataset.series().value(0.0, dataset.region_named(name).unwrap());
    assert_eq!(["Illinois", "Texas", "Utah"].map(value), [Some(2000.0), Some(1000.0), None]);
}

#[test]
fn dated_grids_move_the_land_smoothly_while_the_values_stand_still() {
    let [early, late] = [[1.5, 41.5], [4.5, 44.5]].map(|[a, b]| {
        RASTER
            .geotiff(move |[x, y]| if (x - a).abs().max((y - b).abs()) < 0.5 { 35.0 } else { 1.0 })
    });
    let reading = reading_of(&[("counts_2020_1km.tif", &late), ("counts_2000_1km.tif", &early)]);
    let table = "name,1990,2000,2010,2020\nWest,1,1,1,1\nEast,1,1,1,1\n";
    let dataset = maps::read(countries(), table, &reading).unwrap();
    let timeline = solved(&dataset, &Settings::default(), -1.0);
    let frames: Vec<Frame> =
        (-20..=60).map(|instant| timeline.sample(f64::from(instant) / 20.0).unwrap()).collect();
    assert!(frames.iter().all(|frame| frame.is_unfolded() && frame.max_error() < 0.01));

    // Half of West's people live in its city, and a quarter of the rest in each quarter.
    let shares: Vec<f64> =
        frames.iter().map(|frame| 2.0 * share_of(frame, [0.0, 40.0, 3.0, 43.0])).collect();
    let city = 34.0 / 70.0;
    for (instant, in_the_city) in [(20, city), (40, city), (60, city / 2.0), (80, 0.0)] {
        assert!(
            (shares[instant] - in_the_city - (1.0 - city) / 4.0).abs() < 0.025,
            "{instant}: {}",
            shares[instant]
        );
    }
    assert!(
        shares.array_windows().all(|[before, after]| (after - before).abs() < 0.03),
        "{shares:?}"
    );
    assert_eq!(without_a_table(&reading).unwrap().series().label(1.0), "2020");
}

#[test]
fn points_may_be_wide_or_long_and_are_saved_in_many_ways() {
    let read = |text: &str| {
        let dataset = without_a_table(&reading_of(&[("towns.csv", text.as_bytes())]))?;
        let row =
            |step: usize| [0, 1].map(|region| dataset.series().value(step as f64, region).unwrap());
        Result::Ok((0..dataset.series().steps()).map(row).collect::<Vec<_>>())
    };
    let wide = "id,name,lat,lon,1900,2000\n1,A,41.5,1.5,10,20\n2,B,44.5,4.25,,1500\n3,C,43,9,7,8\n4,D,,,1,1\n";
    let long = "lon,lat,year,population\n1.5,41.5,2000,20\n1.5,41.5,1900,10\n4.25,44.5,2000,1500\n9,43,1900,7\n9,43,2000,8\n";
    let german = "\u{feff}Name;Lat;Lon;pop_1900;pop_2000\r\nA;41,5;1,5;10;20\r\nB;44,5;4,25;;1.500\r\nC;43;9;7;8\r\n";
    let with_a_total = format!("{wide},Total,129,14.75,18,1529\n");
    for text in [wide, long, german, &wide.replace('\n', "\r"), &with_a_total] {
        assert_eq!(read(text).unwrap(), [[10.0, 7.0], [1520.0, 8.0]], "{text}");
    }
    assert_eq!(read("lon,lat\n1,41\n2,42\n9,43\n").unwrap(), [[2.0, 1.0]]);
    assert_refused(
        read("lon,lat,shops,cafes\n1,41,4,5\n9,43,7,3\n"),
        &["shops", "cafes", "--within-value"],
    );
    assert_refused(read("lon,lat,people\n1,41,4\n9,43,-7\n"), &["negative", "line 3"]);
    assert_refused(read("lon,lat,people\n1,41,4\n9,43,many\n"), &["many", "line 3"]);
    assert_refused(
        read("lon,lat,people\n41,1,4\n43,9,7\n"),
        &["none of its amounts lies on the map"],
    );
    assert_refused(read("name,people\nWest,4\n"), &["coordinates"]);
}

#[test]
fn wrong_huge_and_damaged_grids_are_refused() {
    let good = RASTER.geotiff(people_of(0));
    let elsewhere = Raster { corner: [100.0, 10.0], ..RASTER }.geotiff(|_| 1.0);
    assert_refused(
        with_values("grid.tif", &elsewhere),
        &["grid.tif", "none of its amounts lies on the map"],
    );
    assert_refused(with_values("grid.tif", &RASTER.geotiff(|_| -9999.0)), &["none of its amounts"]);
    assert_refused(
        with_values("grid.tif", &Raster { epsg: 32767, ..RASTER }.geotiff(|_| 1.0)),
        &["coordinate system", "gdalwarp"],
    );
    assert_refused(with_values("grid.tif", &good[..good.len() / 2]), &["damaged or cut short"]);
    assert_refused(
        maps::read(countries(), VALUES, &reading_of(&[("a.tif", &good), ("b.tif", &good)])),
        &["date of their own"],
    );
    let mut too_fine = reading_of(&[("grid.tif", &good)]);
    too_fine.density_scale = Some(0.01);
    assert_refused(without_a_table(&too_fine), &["--within-scale", "or more"]);

    let mut picture = Cursor::new(Vec::new());
    tiff::encoder::TiffEncoder::new(&mut picture)
        .unwrap()
        .write_image::<tiff::encoder::colortype::RGB8>(2, 1, &[0; 6])
        .unwrap();
    assert_refused(with_values("photo.tif", picture.get_ref()), &["3 bands"]);

    // A header that promises ten billion cells. Each entry is its tag, its type, its count and its value.
    let mut huge = Raster { cell: 1e-4, size: [7, 9], ..RASTER }.geotiff(|_| 1.0);
    for tag in [256u16, 257, 278] {
        let entry = [&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0]].concat();
        let at = huge.windows(8).rposition(|bytes| bytes == entry).unwrap() + 8;
        huge[at..at + 4].copy_from_slice(&100_000u32.to_le_bytes());
    }
    assert_refused(with_values("huge.tif", &huge), &["limit", "cells", "coarser"]);

    let small = Raster { cell: 1.0, size: [12, 6], ..RASTER }.geotiff(people_of(0));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut damaged = small.clone();
        damaged[random.usize(4..small.len())] = random.u8(..);
        if let Err(error) = with_values("grid.tif", &damaged) {
            assert!(error.to_string().contains("grid.tif"), "{error}");
        }
    }
}

#[test]
fn a_density_follows_borders_that_change() {
    let shape = |name: &str, left: f64, right: f64, first: u32, last: u32| {
        let mut feature = feature(name, json!([[rectangle(left, 40.0, right, 46.0)]]));
        feature["properties"]["start"] = first.into();
        feature["properties"]["end"] = last.into();
        feature
    };
    let shapes = vec![
        shape("Whole", 0.0, 12.0, 1900, 1949),
        shape("West", 0.0, 6.0, 1950, 2000),
        shape("East", 6.0, 12.0, 1950, 2000),
    ];
    let grid = RASTER.geotiff(|[x, _]| if x < 6.0 { 4.0 } else { 1.0 });
    let table = "name,year,value\nWhole,1940,10\nWest,1960,5\nEast,1960,5\n";
    let dataset = maps::read(shapes, table, &reading_of(&[("counts.tif", &grid)])).unwrap();
    let [before, after] =
        [0.0, 1.0].map(|time| share_of(&still(&dataset, time), [0.0, 40.0, 6.0, 46.0]));
    assert!((before - 0.8).abs() < 0.015 && (after - 0.5).abs() < 0.005, "{before}, {after}");
}

#[test]
fn the_bundled_towns_swell_the_nile_even_across_a_seam() {
    let mut show = Show::new(
        Some(Source::new("bundled:world")),
        Some(Source::from_bytes("people.csv", &b"name,value\nEgypt,100\nLibya,7\nSudan,45\n"[..])),
    );
    show.reading.only = vec!["data".into()];
    show.reading.density = vec![Source::new("bundled:towns")];
    let dataset = show.dataset().unwrap();
    let mut with_a_seam = Settings::default();
    with_a_seam.seams = Some(Seams::Auto);
    with_a_seam.add_seams = vec!["Libya".into()];
    for settings in [Settings::default(), with_a_seam] {
        let frame = Solver::still(&dataset, &settings, 0.0).unwrap();
        let [delta, desert] = [[30.0, 29.5, 32.0, 31.0], [26.0, 24.0, 28.0, 25.5]]
            .map(|place| share_of(&frame, place));
        assert!(frame.max_error() < 0.01 && delta > 0.2 && desert < 0.005, "{delta}, {desert}");
    }
}

#[test]
fn baked_frames_and_live_values_keep_the_density() {
    let [first, second] =
        [0, 1].map(|seed| with_values("counts.tif", &RASTER.geotiff(people_of(seed))).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let was_baked =
        |dataset: &Dataset| baked_solver(&Show::default(), dataset, folder.path()).was_baked;
    assert_eq!([&first, &first, &second].map(was_baked), [false, true, false]);

    let mut solver = Solver::new(&first, &Settings::default()).unwrap();
    let mut frame = solver.frame(0.0).unwrap();
    let before = share_of(&frame, [0.0, 40.0, 3.0, 43.0]);
    let mut follower = Follower::new(&mut solver, &frame);
    while let Some(stride) = follower.stride(&mut solver, &[1.0, 1.0]).unwrap() {
        frame = stride.sample(1.0);
    }
    assert!((share_of(&frame, [0.0, 40.0, 3.0, 43.0]) / before - 0.5 / 0.75).abs() < 0.02);
}

#[test]
fn cells_lie_on_the_land_and_the_largest_places_are_named() {
    let towns = "name,lon,lat,people\nBig,3,43,900\nSuburb,3.02,43,500\nAtSea,20,43,800\nMiddling,9,42,300\nSmall,1,45,10\n";
    let frame = still(&with_values("towns.csv", towns.as_bytes()).unwrap(), 0.0);
    let mut style = Style::default();
    style.grid = Grid::Cells;
    style.places = 2;
    let mut svg = Vec::new();
    Svg::new(&frame, &style, [1280, 720]).unwrap().write(&frame, &mut svg).unwrap();
    let svg = String::from_utf8(svg).unwrap();
    let is_named = ["Big", "Middling", "Suburb", "AtSea", "Small", "West"]
        .map(|name| svg.contains(&format!(">{name}</text>")));
    assert_eq!(is_named, [true, true, false, false, false, true]);
    assert!(svg.contains("□ = 10 × 10 km"));

    let resolved = resolved(&frame, |own| *own = style).unwrap();
    let plain = cartogram_core::internal::picture::PosedMap::new(resolved.clone(), &frame, true);
    let sets = resolved.lines(&plain.strata(1.0), false);
    let in_metres = |at: glam::Vec2| glam::DVec2::from(resolved.geometry.to_plane(at));
    let sides = sets.last().unwrap().lines.iter().flat_map(|line| line.points.array_windows());
    let length: f64 = sides
        .map(|[a, b]| in_metres(a.at(&plain.nodes)).distance(in_metres(b.at(&plain.nodes))))
        .sum();
    // Each cell has two sides to itself.
    assert!((length * 1e4 / 2.0 / frame.areas().iter().sum::<f64>() - 1.0).abs() < 0.02);
}

#[test]
fn a_texture_must_be_a_picture_that_lies_on_the_map() {
    let frame = still(&maps::dataset(countries(), VALUES), 0.0);
    let with = |bytes: Vec<u8>| {
        resolved(&frame, |style| style.texture = Some(Source::from_bytes("relief", bytes)))
            .map(|_| ())
    };
    let png = |width: u32, height: u32| {
        let mut file = Cursor::new(Vec::new());
        image::RgbImage::new(width, height).write_to(&mut file, image::ImageFormat::Png).unwrap();
        file.into_inner()
    };
    with(png(64, 32)).unwrap();
    assert_refused(with(png(64, 64)), &["relief", "64 by 64", "whole globe"]);
    assert_refused(with(b"name,value".to_vec()), &["cannot be read as a picture"]);
    assert_refused(with(png(64, 32)[..60].to_vec()), &["cannot be read as a picture"]);
    assert_refused(with(RASTER.geotiff(|_| 1.0)), &["8 bits"]);
}
