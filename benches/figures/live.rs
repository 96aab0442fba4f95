//! Live values: one small update, and then a feed at 60 Hz through the plugin.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use cartogram_core::{Dataset, Follower, Settings, Solver};

use crate::in_units;

const SECONDS: usize = 10;

pub fn run(dataset: &Dataset, unit: Option<f64>) {
    let values: Vec<f64> = (0..dataset.regions().len())
        .map(|region| dataset.series().value(0.0, region).unwrap())
        .collect();
    one_percent(dataset, values.clone(), unit);
    feed(dataset, &values);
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

/// Every value changes on every frame. Each second another is ten times as large, and the last goes back.
fn feed(dataset: &Dataset, base: &[f64]) {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, AssetPlugin::default(), CartogramPlugin)).finish();
    let entity = app.world_mut().spawn(Cartogram::from_dataset(dataset.clone())).id();
    while !app.world().get::<ShownFrame>(entity).unwrap().is_current() {
        app.update();
        std::thread::sleep(Duration::from_millis(1));
    }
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
        std::thread::sleep(
            Duration::from_secs_f64((frame + 1) as f64 / 60.0).saturating_sub(started.elapsed()),
        );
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
