//! Live values: one small update, and then feeds at 60 Hz through the plugin, with the cores idle and busy.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bevy::math::{DVec2, dvec2};
use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use cartogram_core::{Dataset, Follower, Map, MapShape, Settings, Solver, demo};

use crate::in_units;

const SECONDS: usize = 10;
/// The seconds that the map has to get from the series to the feed.
const WARM_UP: usize = 2;
/// A frame is still if no area changes by this share, which is a tenth of what the values do.
const STILL: f64 = 1e-3;

pub fn run(dataset: &Dataset, unit: Option<f64>) {
    let values: Vec<f64> = (0..dataset.regions().len())
        .map(|region| dataset.series().value(0.0, region).unwrap())
        .collect();
    one_percent(dataset, values.clone(), unit);
    feed(dataset, &values);
    busy_feed("the electors", dataset);
    busy_feed("300 hexagons", &hexagons());
    busy_feed("the world", &demo::dataset());
}

fn one_percent(dataset: &Dataset, mut values: Vec<f64>, unit: Option<f64>) {
    let mut solver = Solver::new(dataset, &Settings::default()).unwrap();
    let start = solver.frame(0.0).unwrap();
    let mut follower = Follower::new(&mut solver, &start);
    let update = |region: usize| {
        values[region] *= 1.01;
        let started = Instant::now();
        while follower.stride(&mut solver, &values).unwrap().is_some() {}
        started.elapsed().as_secs_f64()
    };
    let times: Vec<f64> = (0..dataset.regions().len()).map(update).collect();
    let mean = times.iter().sum::<f64>() / times.len() as f64;
    let most = times.iter().copied().fold(0.0, f64::max);
    println!(
        "A 1% update settles in {:.2} ms{} on average, {:.2} ms at most",
        mean * 1e3,
        in_units(mean, unit),
        most * 1e3
    );
}

/// An app that shows the first step.
fn app_of(dataset: &Dataset) -> (App, Entity) {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), CartogramPlugin)).finish();
    let entity = app.world_mut().spawn(Cartogram::from_dataset(dataset.clone())).id();
    while !app.world().get::<ShownFrame>(entity).unwrap().is_current() {
        app.update();
        std::thread::sleep(Duration::from_millis(1));
    }
    (app, entity)
}

/// As a display does. The refreshes that a late frame has missed are not made up for.
fn wait_for_the_next_refresh(started: Instant) {
    let refreshes = started.elapsed().as_secs_f64() * 60.0;
    std::thread::sleep(Duration::from_secs_f64((1.0 - refreshes.fract()) / 60.0));
}

fn hexagons() -> Dataset {
    let hexagon = |index: u16| {
        let (column, row) = (index % 20, index / 20);
        let centre = dvec2(f64::from(2 * column + row % 2) * 0.75f64.sqrt(), f64::from(row) * 1.5);
        let corner = |at: u16| centre + DVec2::from_angle(f64::from(30 + 60 * at).to_radians());
        MapShape::new(index.to_string(), (0..6).map(corner))
    };
    Dataset::from_values(Map::from_polygons((0..300).map(hexagon)).unwrap(), "Armies", &[10.0; 300])
        .unwrap()
}

/// Every value swings by half, once in four seconds, while a thread spins on each core.
fn busy_feed(name: &str, dataset: &Dataset) {
    let (mut app, entity) = app_of(dataset);
    let base = dataset.series().values_at(0.0);
    let is_over = AtomicBool::new(false);
    let spin = || {
        while !is_over.load(Ordering::Relaxed) {
            std::hint::spin_loop();
        }
    };
    let mut areas = Vec::new();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(spin);
        }
        let started = Instant::now();
        for _ in 0..60 * (WARM_UP + SECONDS) {
            let angle = started.elapsed().as_secs_f64() * std::f64::consts::TAU / 4.0;
            let value =
                |(region, base): (usize, &f64)| base * 1.5f64.powf((angle + region as f64).sin());
            app.world_mut()
                .entity_mut(entity)
                .insert(LiveValues::new(base.iter().enumerate().map(value).collect()));
            app.update();
            areas.push(app.world().get::<ShownFrame>(entity).unwrap().frame().unwrap().areas());
            wait_for_the_next_refresh(started);
        }
        is_over.store(true, Ordering::Relaxed);
    });
    let largest_change = |[before, after]: &[Vec<f64>; 2]| {
        before
            .iter()
            .zip(after)
            .map(|(before, after)| (after / before).ln().abs())
            .fold(0.0, f64::max)
    };
    let mut moves: Vec<f64> = areas[60 * WARM_UP..].array_windows().map(largest_change).collect();
    moves.sort_by(f64::total_cmp);
    let still = moves.iter().filter(|&&change| change < STILL).count() as f64 / moves.len() as f64;
    let [median, most] = [moves.len() / 2, moves.len() - 1].map(|rank| 100.0 * moves[rank]);
    println!(
        "With every core busy, the map of {name} is still on {:.1}% of frames. Areas move {median:.1}% in the median frame, {most:.1}% at most",
        100.0 * still
    );
}

/// Every value changes on every frame. Each second another is ten times as large, and the last goes back.
fn feed(dataset: &Dataset, base: &[f64]) {
    let (mut app, entity) = app_of(dataset);
    let mut sent = Vec::<Vec<f64>>::new();
    let mut trails = Vec::new();
    let started = Instant::now();
    for frame in 0..60 * SECONDS {
        let value = |(region, base): (usize, &f64)| {
            let jump = if region == frame / 60 * 5 % 49 { 10.0 } else { 1.0 };
            base * jump * (0.2 * (frame as f64 / 12.0 + region as f64).sin()).exp()
        };
        sent.push(base.iter().enumerate().map(value).collect());
        app.world_mut().entity_mut(entity).insert(LiveValues::new(sent[frame].clone()));
        app.update();
        // The trail is the age of the values that the areas on the screen fit best, if they fit any.
        let areas = app.world().get::<ShownFrame>(entity).unwrap().frame().unwrap().areas();
        let errors =
            sent.iter().rev().take(frame % 60 + 1).map(|values| error(&areas, values)).enumerate();
        trails.push(
            errors
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|(_, error)| *error < 0.01)
                .map(|(age, _)| age),
        );
        wait_for_the_next_refresh(started);
    }
    let settling: Vec<usize> = trails
        .chunks(60)
        .map(|second| second.iter().position(Option::is_some).unwrap_or(60))
        .collect();
    let between = || trails.chunks(60).zip(&settling).flat_map(|(second, &first)| &second[first..]);
    let trail = between().map(|trail| trail.unwrap_or(usize::MAX)).max().unwrap_or(usize::MAX);
    let mean = between().flatten().sum::<usize>() as f64 / between().count() as f64;
    println!("Between jumps the map trails by {mean:.1} frames on average, {trail} at most");
    println!(
        "A tenfold jump settles in {:.2} s at most",
        *settling.iter().max().unwrap() as f64 / 60.0
    );
}

fn error(areas: &[f64], values: &[f64]) -> f64 {
    let scale = areas.iter().sum::<f64>() / values.iter().sum::<f64>();
    areas
        .iter()
        .zip(values)
        .map(|(area, value)| (area - value * scale).abs() / area.max(value * scale))
        .fold(0.0, f64::max)
}
