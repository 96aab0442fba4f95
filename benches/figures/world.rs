//! The command on world tables: baking a long series, and a still of extreme values.

use std::path::Path;

use cartogram_core::demo;

use crate::usage::{Usage, cartogram};

/// How many tables of random values are tried.
const SEEDS: u64 = 8;

pub fn run(series: &Path, unit: Option<f64>) {
    let folder = tempfile::tempdir().unwrap();
    let table = series.join("world-co2/annual-co2-emissions-per-country.csv");
    let bake = Usage::of(cartogram(folder.path(), "bake --from 1900 --cache cache").arg(table));
    println!("Baking world CO₂ from 1900: {}", bake.in_words(unit));

    for seed in 0..SEEDS {
        std::fs::write(folder.path().join("random.csv"), six_orders_of_magnitude(seed)).unwrap();
        let still = Usage::of(&mut cartogram(
            folder.path(),
            "solve bundled:world random.csv -o out.geojson",
        ));
        println!(
            "A world still over six orders of magnitude, seed {seed}: {}",
            still.in_words(unit)
        );
    }

    for count in [0, 20_000, 200_000] {
        let layer = if count == 0 { "" } else { "--layer points.csv" };
        std::fs::write(folder.path().join("points.csv"), points(count)).unwrap();
        let still =
            Usage::of(&mut cartogram(folder.path(), &format!("record -o still.png {layer}")));
        println!("A still of the demo with {count} points: {}", still.in_words(unit));
    }
}

fn six_orders_of_magnitude(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut table = String::from("name,value\n");
    for region in demo::dataset().regions() {
        table += &format!("\"{}\",{}\n", region.name(), 10f64.powf(6.0 * random.f64()));
    }
    table
}

fn points(count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut table = String::from("lon,lat\n");
    for _ in 0..count {
        table +=
            &format!("{:.3},{:.3}\n", 300.0 * random.f64() - 150.0, 120.0 * random.f64() - 55.0);
    }
    table
}
