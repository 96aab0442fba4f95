use cartogram_core::{Dataset, Frame, Method, Reading, Settings, Solver};
use serde_json::json;

use crate::maps::{self, Partition, Point, feature, rectangle};

fn still(dataset: &Dataset) -> Frame {
    Solver::still(dataset, &Settings::default(), 0.0).unwrap()
}

fn paper(grid: u32) -> Settings {
    let mut settings = Settings::default();
    settings.method = Method::Paper;
    settings.grid = Some(grid);
    settings
}

fn plain(dataset: &Dataset) -> Frame {
    Solver::new(dataset, &paper(16)).unwrap().plain()
}

/// Compares every two sides of the outlines, with no knowledge of the mesh.
pub fn has_a_crossing(frame: &Frame) -> bool {
    let rings = (0..frame.dataset().regions().len()).flat_map(|region| frame.rings(region));
    let closed =
        |ring: Vec<Point>| (0..ring.len()).map(move |i| [ring[i], ring[(i + 1) % ring.len()]]);
    let mut sides: Vec<[Point; 2]> =
        rings.flat_map(closed).map(|[a, b]| if a[0] < b[0] { [a, b] } else { [b, a] }).collect();
    sides.sort_by(|a, b| a[0][0].total_cmp(&b[0][0]));
    // The maps are some 1e5 across, so a billionth of a unit is rounding.
    let straddles = |[a, b]: [Point; 2], ends: [Point; 2]| {
        let dx = b[0] - a[0];
        let dy = b[1] - a[1];
        let [p, q] = ends.map(|p| (dx * (p[1] - a[1]) - dy * (p[0] - a[0])) / dx.hypot(dy));
        p.min(q) < -1e-9 && p.max(q) > 1e-9
    };
    sides.iter().enumerate().any(|(i, &one)| {
        let near = sides[i + 1..].iter().take_while(|other| other[0][0] <= one[1][0]);
        near.copied().any(|other| straddles(one, other) && straddles(other, one))
    })
}

#[test]
fn random_partitions_never_fold_and_meet_the_tolerance() {
    for seed in 0..24 {
        let columns = 2 + seed as usize % 6;
        let rows = 1 + seed as usize % 5;
        let roughness = [1.0, 1.0, 0.0][seed as usize % 3];
        let map = Partition {
            roughness,
            sea: [0.0, 0.3][seed as usize % 2],
            ..Partition::new(columns, rows, seed)
        };
        let values = map.values(4.0);
        let frame = still(&map.dataset(std::slice::from_ref(&values)));
        assert!(maps::error(&frame, &values) < 0.01, "seed {seed}");
        assert!(frame.is_unfolded() && !has_a_crossing(&frame), "seed {seed}");
        assert_eq!(frame.distortion().topology, 0.0, "seed {seed}");
    }
}

#[test]
fn the_papers_method_never_folds_even_where_it_misses() {
    for seed in 0..4 {
        let map = Partition { sea: 0.2, ..Partition::new(4, 4, seed) };
        let frame = Solver::still(&map.dataset(&[map.values(4.0)]), &paper(128), 0.0).unwrap();
        assert!(frame.is_unfolded() && !has_a_crossing(&frame), "seed {seed}");
    }
}

#[test]
fn the_papers_method_meets_the_tolerance_on_a_mild_map() {
    let map = Partition::new(4, 3, 1);
    let frame = Solver::still(&map.dataset(&[map.values(0.6)]), &paper(256), 0.0).unwrap();
    assert!(maps::error(&frame, &map.values(0.6)) < 0.01);
}

#[test]
fn the_areas_on_the_mesh_are_those_of_the_outlines() {
    for map in [
        Partition::new(5, 3, 2),
        Partition::squares(4, 4),
        Partition { sea: 0.4, ..Partition::squares(8, 8) },
    ] {
        let frame = still(&map.dataset(&[map.values(2.0)]));
        for (region, area) in frame.areas().into_iter().enumerate() {
            assert!((maps::area(&frame.rings(region)) / area - 1.0).abs() < 1e-10);
        }
    }
}

#[test]
fn equal_densities_leave_the_map_unchanged() {
    let map = Partition { sea: 0.2, ..Partition::new(4, 4, 3) };
    let plain = plain(&map.dataset(&[map.values(0.0)]));
    let dataset = map.dataset(&[plain.areas()]);
    for settings in [Settings::default(), paper(128)] {
        assert!(
            maps::distance(&plain, &plain, &Solver::still(&dataset, &settings, 0.0).unwrap())
                < 1e-9
        );
    }
}

#[test]
fn scaling_the_values_or_reordering_the_features_changes_nothing_visible() {
    for seed in 0..6 {
        let map = Partition::new(5, 4, seed);
        let values = map.values(1.5);
        let dataset = map.dataset(std::slice::from_ref(&values));
        let scaled = map.dataset(&[values.iter().map(|value| value * 3e7).collect()]);
        let mut features = map.features();
        fastrand::Rng::with_seed(seed).shuffle(&mut features);
        let shuffled = maps::dataset(features, &maps::csv(&[values]));
        for other in [scaled, shuffled] {
            // A pixel of a wide film.
            assert!(
                maps::distance(&plain(&dataset), &still(&dataset), &still(&other)) < 5e-4,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_number_of_threads_does_not_change_a_byte() {
    let map = Partition::new(14, 12, 5);
    let dataset = map.dataset(&[map.values(1.0)]);
    let mut brief = paper(512);
    brief.max_iterations = 10;
    for settings in [Settings::default(), brief] {
        let with = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut bytes = Vec::new();
            pool.install(|| {
                Solver::still(&dataset, &settings, 0.0).unwrap().write_geojson(&mut bytes).unwrap()
            });
            bytes
        };
        assert!(with(1) == with(2) && with(1) == with(5));
    }
}

#[test]
fn crowded_maps_are_solved_with_their_lighter_energies() {
    for side in [34, 111] {
        let map = Partition { detail: 1, ..Partition::new(side, side, 2) };
        let frame = still(&map.dataset(&[map.values(0.3)]));
        assert!(maps::error(&frame, &map.values(0.3)) < 0.01 && frame.is_unfolded());
    }
}

#[test]
fn a_tight_tolerance_is_met() {
    let map = Partition::new(5, 5, 6);
    let mut settings = Settings::default();
    settings.tolerance = 1e-8;
    let frame = Solver::still(&map.dataset(&[map.values(2.0)]), &settings, 0.0).unwrap();
    assert!(maps::error(&frame, &map.values(2.0)) < 1e-8);
}

#[test]
fn neighbours_seven_orders_of_magnitude_apart_keep_their_values() {
    let values = vec![1.0, 1e7];
    let frame = still(&Partition::squares(2, 1).dataset(std::slice::from_ref(&values)));
    assert!(maps::error(&frame, &values) < 0.01 && frame.is_unfolded());
}

#[test]
fn an_enclave_still_fills_its_hole_and_a_far_speck_can_grow() {
    let hole = rectangle(4e3, 4e3, 4.2e3, 4.3e3);
    let features = vec![
        feature("r0", json!([[rectangle(0.0, 0.0, 1e4, 1e4), hole]])),
        feature("r1", json!([[hole]])),
        feature("r2", json!([[rectangle(8e5, 0.0, 8e5 + 20.0, 30.0)]])),
    ];
    let values = vec![2.0, 1.0, 1.0];
    let frame = still(&maps::dataset(features, &maps::csv(std::slice::from_ref(&values))));
    assert!(maps::error(&frame, &values) < 0.01 && !has_a_crossing(&frame));
    let sorted = |mut ring: Vec<Point>| {
        ring.sort_by(|a, b| a.partial_cmp(b).unwrap());
        ring
    };
    assert_eq!(sorted(frame.rings(0).remove(1)), sorted(frame.rings(1).remove(0)));
}

#[test]
fn every_input_vertex_is_kept() {
    let map = Partition { detail: 200, ..Partition::new(2, 2, 8) };
    let frame = still(&map.dataset(&[map.values(1.0)]));
    let ring = frame.rings(0).remove(0);
    for point in map.features()[0]["geometry"]["coordinates"][0][0].as_array().unwrap() {
        let moved = frame.map_point([0, 1].map(|axis| point[axis].as_f64().unwrap()));
        assert!(ring.iter().any(|p| (p[0] - moved[0]).hypot(p[1] - moved[1]) < 1e-7));
    }
}

#[test]
fn overlapping_and_self_crossing_input_is_still_solved() {
    let bow_tie = [[0.0, 0.0], [3e3, 3e3], [3e3, 0.0], [0.0, 1e3], [0.0, 0.0]];
    let features = vec![
        feature("r0", json!([[bow_tie]])),
        feature("r1", json!([[rectangle(2e3, 1e3, 6e3, 4e3)]])),
        feature("r2", json!([[rectangle(5e3, 0.0, 9e3, 2e3)]])),
    ];
    let values = vec![3.0, 2.0, 1.0];
    let frame = still(&maps::dataset(features, &maps::csv(std::slice::from_ref(&values))));
    assert!(maps::error(&frame, &values) < 0.01 && frame.is_unfolded());
}

#[test]
fn targets_that_no_map_can_meet_end_in_a_miss_and_not_a_hang() {
    let frame = still(&Partition::new(2, 1, 0).dataset(&[vec![1.0, 1e60]]));
    assert!(frame.max_error() > 0.5 && frame.is_unfolded());
}

#[test]
fn a_region_that_another_covers_is_left_out_and_named() {
    let twins = ["r0", "r1"].map(|name| feature(name, json!([[rectangle(0.0, 0.0, 1e3, 1e3)]])));
    let dataset = maps::dataset(twins.to_vec(), &maps::csv(&[vec![1.0, 5.0]]));
    assert!(
        dataset.regions().len() == 1
            && dataset.warnings().iter().any(|line| line.contains("no area of its own: \"r1\""))
    );
}

#[test]
fn the_demo_has_the_worlds_population() {
    let dataset = crate::maps::demo_with(Reading::default()).unwrap();
    let series = dataset.series();
    assert_eq!((series.label(0.0), series.label(series.end())), ("1950", "2100"));
    // The UN's totals for the world.
    for (year, billions) in [("1950", 2.493), ("2025", 8.232), ("2100", 10.18)] {
        assert!(
            (series.total(series.step_named(year).unwrap() as f64) / 1e9 - billions).abs() < 0.005
        );
    }
    let kosovo = dataset.regions().iter().position(|region| region.name() == "Kosovo").unwrap();
    assert!(series.value(0.0, kosovo).is_some());
}

#[test]
fn a_world_of_random_values_is_true_over_four_orders_of_magnitude_and_bounded_over_nine() {
    let world = cartogram_core::demo::dataset();
    let mut random = fastrand::Rng::with_seed(1);
    let mut solved = |orders: f64| {
        // The Vatican cannot be far larger than the land around it, as `docs/method.md` says.
        let mut power = |name: &str| if name == "Italy" { orders } else { orders * random.f64() };
        let values: Vec<f64> =
            world.regions().iter().map(|region| 10f64.powf(power(region.name()))).collect();
        let frame = still(&world.with_steps([("", &values[..])]).unwrap());
        assert!(frame.is_unfolded() && frame.work().relax_steps < 400, "{:?}", frame.work());
        maps::error(&frame, &values)
    };
    assert!(solved(4.0) < 0.01);
    solved(9.0);
}

#[test]
fn a_region_that_cannot_reach_its_area_leaves_the_others_theirs() {
    // A speck must take a tenth of the map, inside a region that must all but vanish.
    let speck = maps::rectangle(0.5, 0.5, 0.5001, 0.5001);
    let hole: Vec<_> = speck.iter().rev().copied().collect();
    let square = |left: f64| maps::rectangle(left, 0.0, left + 1.0, 1.0);
    let features = vec![
        maps::feature("r0", json!([[speck]])),
        maps::feature("r1", json!([[square(0.0), hole]])),
        maps::feature("r2", json!([[square(1.0)]])),
        maps::feature("r3", json!([[square(2.0)]])),
    ];
    let frame = still(&maps::dataset(features, &maps::csv(&[vec![1.0, 1e-9, 2.0, 8.0]])));
    assert!(frame.is_unfolded() && frame.max_error() > 0.01);
    assert!(maps::error(&frame, &[0.0, 0.0, 2.0, 8.0]) < 0.01);
    assert!(frame.work().relax_steps <= 2 * Settings::default().max_iterations);
}
