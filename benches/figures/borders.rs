//! Baking a series on the borders of its time, beside the same on today's.

use std::path::Path;

use crate::usage::{Usage, cartogram};

pub fn run(series: &Path, unit: Option<f64>) {
    let folder = tempfile::tempdir().unwrap();
    let [map, table] =
        ["states.geojson", "population.csv"].map(|name| series.join("us-borders").join(name));
    Usage::of(cartogram(folder.path(), "project -o latest.geojson").arg(&map));

    let bake =
        |line: &str, map: &Path| Usage::of(cartogram(folder.path(), line).args([map, &table]));
    let dated = bake("bake --cache dated", &map);
    let modern = bake("bake --cache modern --valid-from=", Path::new("latest.geojson"));
    println!("The US censuses on the borders of their day: {}", dated.in_words(unit));
    println!("On the latest of those borders: {}", modern.in_words(unit));
    println!("Changing borders cost {:.1} times as much.", dated.seconds / modern.seconds);
}
