//! The project's figures of speed and memory, each a ratio taken in one run.
//!
//! ```text
//! scripts/bench [--peer CARTOGRAM_CPP] [--data FOLDER] [--baseline FIGURES] [PART]...
//! ```

mod borders;
mod density;
#[path = "../../tests/app/exhibit.rs"]
mod exhibit;
mod films;
mod frames;
mod live;
#[path = "../../crates/cartogram_core/tests/suite/maps.rs"]
mod maps;
#[path = "../../crates/cartogram_core/tests/suite/rasters.rs"]
mod rasters;
mod scaling;
mod series;
#[path = "../../tests/app/soak.rs"]
mod soak;
mod stills;
mod tables;
mod usage;
mod world;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use cartogram_core::{Dataset, Map, Reading, Table};
use clap::Parser;

#[derive(Parser)]
struct Bench {
    /// A fully optimised build of cartogram-cpp, to compare with
    #[arg(long)]
    peer: Option<PathBuf>,
    /// The reference data, with `static`, `series` and `grids` folders. Most parts need it
    #[arg(long)]
    data: Option<PathBuf>,
    /// This benchmark's binary from another commit, to compare `frames` with
    #[arg(long)]
    baseline: Option<PathBuf>,
    /// [default: all but `soak`, which takes twenty minutes]
    #[arg(value_parser = ["stills", "scaling", "series", "world", "borders", "density", "live", "tables", "frames", "films", "soak"])]
    parts: Vec<String>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let Bench { peer, data, baseline, parts, .. } = Bench::parse();
    let [peer, data] =
        [peer, data].map(|path| path.map(|path| path.canonicalize().expect("a path that exists")));
    let wanted = |part: &str| {
        (parts.is_empty() && part != "soak") || parts.iter().any(|other| other == part)
    };
    if wanted("scaling") {
        scaling::run();
    }
    if wanted("tables") {
        tables::run();
    }
    if wanted("films") {
        films::run();
    }
    if wanted("frames") {
        frames::run(data.as_deref(), baseline.as_deref());
    }
    if wanted("soak") {
        println!("\nA kiosk's soak. The counts are of {}.", soak::COUNTED.join(", "));
        soak::soak(100_000, 1000, 10, |part| {
            println!("{part:?}, {:.0} MB", megabytes("self", "VmRSS"))
        });
    }
    let Some(data) = data else {
        return println!("Without --data, what needs the reference data is left out.");
    };
    if wanted("stills") {
        stills::run(&data.join("static"), peer.as_deref());
    }
    if !["series", "world", "borders", "density", "live"].into_iter().any(wanted) {
        return;
    }
    let unit = peer.map(|peer| stills::time_peer(&peer, &data.join("static/world")));
    unit.inspect(|unit| println!("\nOne unit, cartogram-cpp on world: {unit:.2} s"));
    if wanted("world") {
        world::run(&data.join("series"), unit);
    }
    if wanted("borders") {
        borders::run(&data.join("series"), unit);
    }
    if wanted("density") {
        density::run(&data.join("grids"), unit);
    }
    if wanted("series") {
        series::run(&data.join("series"), unit);
    }
    if wanted("live") {
        live::run(&dataset(&data.join("static/us-electors"), "map.geojson", "values.csv"), unit);
    }
}

fn dataset(folder: &Path, map: &str, table: &str) -> Dataset {
    let map = Map::read(folder.join(map)).unwrap();
    let table = Table::read(folder.join(table)).unwrap();
    Dataset::new(map, Some(&table), &Reading::default()).unwrap()
}

fn solve(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cartogram"));
    command
        .arg("solve")
        .args([folder.join("map.geojson"), folder.join("values.csv")])
        .args(["-o", "out.geojson"]);
    command
}

/// The best time of a whole process, in seconds, of as many runs as fit in about two.
fn time(command: &mut Command) -> f64 {
    let mut best = f64::INFINITY;
    let started = Instant::now();
    while started.elapsed().as_secs_f64() < 2.0 {
        let scratch = tempfile::tempdir().unwrap();
        let started = Instant::now();
        let status = command
            .current_dir(&scratch)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .unwrap();
        assert!(status.success(), "{command:?} failed");
        best = best.min(started.elapsed().as_secs_f64());
    }
    best
}

fn in_units(seconds: f64, unit: Option<f64>) -> String {
    unit.map_or_else(String::new, |unit| format!(" = {:.4} units", seconds / unit))
}

/// One of the measures of a process's memory. Only Linux tells.
fn megabytes(process: impl std::fmt::Display, measure: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix(measure)?.split_whitespace().nth(1)?.parse().ok());
    kilobytes.unwrap_or(f64::NAN) / 1024.0
}
