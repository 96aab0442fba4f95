//! Baked frames: when they are used again, and that those of every earlier release still are.

use std::path::Path;

use cartogram_core::internal::slicing::finish;
use cartogram_core::internal::solving::{Backends, BakedSources, ShowSolver};
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{Dataset, Seams, Show, Source, Theme};
use tempfile::TempDir;

use crate::maps::{self, Partition};
use crate::shows::{TABLE, small};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored");

/// Solves a show, or opens its frames if they are baked in the `cache`.
pub fn baked_solver(show: &Show, dataset: &Dataset, cache: &Path) -> ShowSolver {
    let storyboard = Storyboard::new(show, dataset).unwrap();
    let mut solver = finish(ShowSolver::new(
        Backends::cpu(),
        &storyboard,
        &show.solver,
        BakedSources::in_folder(cache),
    ))
    .unwrap();
    let mut solves = 0;
    while finish(solver.step(&[])).unwrap() {
        solves += 1;
    }
    solver.bake().unwrap();
    assert_eq!(solver.was_baked, solves == 0);
    solver
}

/// Whether the frames came from the cache, and the areas at one time.
fn baked(show: &Show, cache: &Path) -> (bool, Vec<f64>) {
    let solver = baked_solver(show, &show.dataset().unwrap(), cache);
    (solver.was_baked, solver.timelines[0].sample(0.55).unwrap().areas())
}

/// A copy of a cache that a release wrote.
fn stored_cache(name: &str) -> TempDir {
    let cache = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(Path::new(STORED).join(name)).unwrap().flatten() {
        std::fs::copy(entry.path(), cache.path().join(entry.file_name())).unwrap();
    }
    cache
}

fn show_in_degrees(table: &str) -> Show {
    let map = Source::new(Path::new(STORED).join("degrees.geojson"));
    let mut show = Show::new(Some(map), Some(Source::from_bytes("t.csv", table.as_bytes())));
    show.solver.frames_per_step = 1;
    show
}

#[test]
fn baked_frames_are_used_again_unless_they_are_stale_or_damaged() {
    let mut show = small("[[story]]\nstatistic = \"women\"");
    let cache = tempfile::tempdir().unwrap();
    let (was_baked, areas) = baked(&show, cache.path());
    assert!(!was_baked);
    show.style.theme = Theme::Dark;
    assert_eq!(baked(&show, cache.path()), (true, areas.clone()));

    let file = std::fs::read_dir(&cache).unwrap().next().unwrap().unwrap().path();
    let whole = std::fs::read(&file).unwrap();
    let cut_short = whole[..whole.len() / 2].to_vec();
    let mut flipped = whole.clone();
    flipped[999] = !flipped[999];
    for damaged in [cut_short, Vec::new(), flipped] {
        std::fs::write(&file, damaged).unwrap();
        assert_eq!(baked(&show, cache.path()), (false, areas.clone()));
        assert_eq!(baked(&show, cache.path()), (true, areas.clone()));
    }

    show.solver.tolerance = 0.005;
    assert!(!baked(&show, cache.path()).0);
    show.table =
        Some(Source::from_bytes("table.csv", TABLE.replace("2002,5", "2002,6").into_bytes()));
    assert!(!baked(&show, cache.path()).0);
}

#[test]
fn a_planar_map_that_was_baked_as_version_1_is_used() {
    let mut show = small("");
    let map = maps::geojson(Partition::squares(3, 1).features());
    show.map = Some(Source::from_bytes("map.geojson", map.into_bytes()));
    show.solver.frames_per_step = 1;
    let (was_baked, areas) = baked(&show, stored_cache("version-1-planar").path());
    assert!(was_baked && (areas[0] / areas[1] - 1.05).abs() < 0.02);
}

#[test]
fn a_map_in_degrees_that_was_baked_in_any_version_is_used_for_its_own_values_only() {
    for version in ["version-1-in-degrees", "version-2"] {
        let cache = stored_cache(version);
        let other_values = show_in_degrees("name,2000,2001\nwest,1,2.2\neast,2,2\n");
        assert!(!baked(&other_values, cache.path()).0, "{version}");
        let own_values = show_in_degrees("name,2000,2001\nwest,1,2\neast,2,2\n");
        for _ in 0..2 {
            let (was_baked, areas) = baked(&own_values, cache.path());
            assert!(was_baked, "{version}");
            // Each area may be off by the tolerance of 1%.
            assert!(
                (areas[0] / areas[1] / (1.55 / 2.0) - 1.0).abs() < 0.02,
                "{version}: {areas:?}"
            );
        }
    }
}

fn show_with_seams() -> Show {
    let [map, table] =
        ["giant.geojson", "giant.csv"].map(|name| Source::new(Path::new(STORED).join(name)));
    let mut show = Show::new(Some(map), Some(table));
    show.solver.seams = Some(Seams::Auto);
    show.solver.frames_per_step = 1;
    show
}

#[test]
fn seams_that_were_baked_as_version_3_are_used() {
    let (was_baked, areas) = baked(&show_with_seams(), stored_cache("version-3").path());
    assert!(was_baked && (areas[4] / areas[0] / (1.55 / 20.0) - 1.0).abs() < 0.02, "{areas:?}");
    let mut contiguous = show_with_seams();
    contiguous.solver.seams = None;
    assert!(!baked(&contiguous, stored_cache("version-3").path()).0);
}
