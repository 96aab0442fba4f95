//! Stills with a density: on real grids, and on a generated one with more and more cells.

use std::path::Path;

use crate::rasters::Raster;
use crate::usage::{Usage, cartogram};

/// The side of the generated grid, which lies over Africa, in degrees.
const SIDE: f64 = 75.0;

pub fn run(grids: &Path, unit: Option<f64>) {
    let folder = tempfile::tempdir().unwrap();
    let still = |flags: &str, file: &Path| {
        let line = format!("record -o still.png {flags} --within");
        Usage::of(cartogram(folder.path(), &line).arg(file))
    };
    for method in ["shape", "paper"] {
        for name in ["afripop2020.tif", "us-cities.csv"] {
            let usage = still(&format!("--method {method} --backend cpu"), &grids.join(name));
            println!("A still of {name} by {method}: {}", usage.in_words(unit));
        }
    }

    let mut fewer = None;
    for cells in [2e5, 2e6, 2e7, 2e8f64] {
        let side = cells.sqrt() as u32;
        let cell = SIDE / f64::from(side);
        let raster = Raster { corner: [-20.0, 39.0], cell, size: [side; 2], epsg: 4326 };
        let file = folder.path().join("density.tif");
        std::fs::write(&file, raster.geotiff(hills)).unwrap();
        let usage = still("--only continent=Africa", &file);
        let growth = usage.seconds / fewer.replace(usage.seconds).unwrap_or(usage.seconds);
        println!("A still from {cells:e} cells: {}, × {growth:.1}", usage.in_words(unit));
    }
}

/// A density that rises and falls fiftyfold every few hundred kilometres. It is whole, so that it compresses.
fn hills([longitude, latitude]: [f64; 2]) -> f64 {
    (20.0 * (2.0 * longitude.sin() * (0.7 * latitude).cos()).exp()).round()
}
