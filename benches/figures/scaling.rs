//! How time and memory grow with the vertices and the regions of generated maps.

use std::process::Stdio;
use std::time::{Duration, Instant};

use cartogram_core::internal::transform::TransformIteration;
use cartogram_core::{Method, Settings, Solver};

use crate::maps::{self, Partition};
use crate::{megabytes, solve, time};

pub fn run() {
    println!("regions  vertices  seconds  growth  peak MB  DET iteration (ms)");
    for pair in [[(10, 5, 500), (10, 5, 5000)], [(60, 50, 4), (200, 150, 4)]] {
        let mut smaller = None;
        for (columns, rows, detail) in pair {
            let map = Partition { detail, ..Partition::new(columns, rows, 1) };
            let folder = tempfile::tempdir().unwrap();
            let values = [map.values(1.0)];
            std::fs::write(folder.path().join("map.geojson"), maps::geojson(map.features()))
                .unwrap();
            std::fs::write(folder.path().join("values.csv"), maps::csv(&values)).unwrap();
            let seconds = time(&mut solve(folder.path()));
            let peak = peak_megabytes(folder.path());
            let regions = columns * rows;
            let growth = seconds / *smaller.get_or_insert(seconds);
            let iteration = iteration(&map.dataset(&values));
            println!(
                "{regions:>7} {:>9} {seconds:>8.3} {growth:>7.1} {peak:>8.0} {iteration:>19.2}",
                4 * regions * detail
            );
        }
    }
}

fn peak_megabytes(folder: &std::path::Path) -> f64 {
    let mut child = solve(folder).current_dir(folder).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = f64::NAN;
    while child.try_wait().unwrap().is_none() {
        peak = peak.max(megabytes(child.id(), "VmHWM"));
        std::thread::sleep(Duration::from_millis(1));
    }
    peak
}

fn iteration(dataset: &cartogram_core::Dataset) -> f64 {
    let mut settings = Settings::default();
    settings.method = Method::Paper;
    let job = Solver::new(dataset, &settings).unwrap().job(0.0);
    let mut iteration = TransformIteration::new(&job);
    let once = |_| {
        let started = Instant::now();
        iteration.advance();
        started.elapsed().as_secs_f64() * 1e3
    };
    (0..20).map(once).fold(f64::INFINITY, f64::min)
}
