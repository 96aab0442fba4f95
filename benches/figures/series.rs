//! Solving whole series for playing: the mesh, every frame, and the hidden frames between.

use std::path::Path;
use std::time::Instant;

use cartogram_core::{Dataset, Settings, Solver, Timeline};

use crate::{dataset, in_units};

pub fn run(folder: &Path, unit: Option<f64>) {
    let covid = dataset(&folder.join("us-covid"), "us-states-49.geojson", "weekly-new-cases.csv");
    let people = dataset(
        &folder.join("us-population"),
        "us-states-51.geojson",
        "historical_state_population_by_year.csv",
    );
    play("us-covid", &covid, unit);
    let once = play("us-population", &people, unit);

    // The same years, forwards and backwards.
    let series = people.series();
    let last = people.series().steps() - 1;
    let row = |step: usize| -> Vec<f64> {
        let time = last.abs_diff((step + last) % (2 * last)) as f64;
        (0..people.regions().len())
            .map(|region| series.value(time, region).unwrap_or(f64::NAN))
            .collect()
    };
    let rows: Vec<_> = (0..=10 * last).map(row).collect();
    let long = people.with_steps(rows.iter().map(|row| ("", &row[..]))).unwrap();
    println!(
        "Ten times as long costs {:.1} times as much.",
        play("the same, ten times over", &long, unit) / once
    );
}

fn play(name: &str, dataset: &Dataset, unit: Option<f64>) -> f64 {
    let started = Instant::now();
    let settings = Settings::default();
    let mut solver = Solver::new(dataset, &settings).unwrap();
    let timeline = Timeline::new(&solver);
    let mut peak = 0;
    for time in (0..dataset.series().steps()).map(|step| step as f64) {
        timeline.seek(time);
        while timeline.sample(time).is_none() && timeline.solve_next(&mut solver).unwrap() {
            peak = peak.max(timeline.stored_bytes());
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    let frames = solver.frame_count();
    let stored = format!("{} of {} MB stored", peak >> 20, settings.memory_budget >> 20);
    println!("{name}: {frames} frames in {seconds:.2} s{}, {stored}", in_units(seconds, unit));
    seconds
}
