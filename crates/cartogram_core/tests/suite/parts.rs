//! A region's value, shared between its separate parts by where its people live.

use cartogram_core::{Frame, Settings, Solver, Within};
use serde_json::json;

use crate::maps::{self, Partition, feature, rectangle};
use crate::pictures::{WORLD, drawn};

fn by_parts() -> Settings {
    let mut settings = Settings::default();
    settings.within = Some(Within::Parts);
    settings
}

/// The share of its region that the polygon around a longitude and a latitude has.
fn share_at(frame: &Frame, place: [f64; 2]) -> f64 {
    let point = frame.map_point(frame.dataset().project(place));
    let rings = frame.rings(frame.region_at(point).unwrap());
    let around = rings.iter().find(|ring| maps::holds(std::slice::from_ref(ring), point)).unwrap();
    maps::area(std::slice::from_ref(around)) / maps::area(&rings)
}

#[test]
fn java_outgrows_borneo_and_empty_outliers_shrink() {
    // Java has 56% of Indonesia's people, Kalimantan 6%, Alaska 0.2% of the US's and Guiana 0.4% of France's.
    for (place, least, most) in [
        ([110.0, -7.4], 0.45, 0.7),
        ([113.5, -1.0], 0.03, 0.12),
        ([-152.0, 65.0], 0.001, 0.02),
        ([-53.0, 4.0], 0.001, 0.03),
    ] {
        let share = share_at(&WORLD, place);
        assert!((least..most).contains(&share), "{share} at {place:?}");
    }
    assert!(WORLD.max_error() < 0.01);
    assert!(drawn(&WORLD, |_| {}).1.contains("sized by where people live"));
}

#[test]
fn each_part_keeps_its_shape_and_the_whole_its_area() {
    // One box holds Cairo, and its twin only desert.
    let boxes = json!([[rectangle(30.0, 29.0, 32.0, 31.0)], [rectangle(25.0, 23.0, 27.0, 25.0)]]);
    let features =
        vec![feature("r0", boxes), feature("r1", json!([[rectangle(34.0, 24.0, 36.0, 26.0)]]))];
    let dataset = maps::dataset(features, &maps::csv(&[vec![3.0, 1.0]]));
    let even = Solver::still(&dataset, &Settings::default(), 0.0).unwrap();
    assert!((share_at(&even, [26.0, 24.0]) - 0.5).abs() < 0.1);

    let shared = Solver::still(&dataset, &by_parts(), 0.0).unwrap();
    assert!((0.002..0.05).contains(&share_at(&shared, [26.0, 24.0])));
    assert!(maps::error(&shared, &[3.0, 1.0]) < 0.01);
    for ring in shared.rings(0) {
        let sides = ring.iter().zip(ring.iter().cycle().skip(1));
        let length: f64 = sides.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).sum();
        // A square's outline is four times its side.
        assert!((length / maps::area(&[ring]).sqrt() - 4.0).abs() < 0.25);
    }
}

#[test]
fn a_map_that_came_projected_says_that_it_has_no_towns() {
    let dataset = Partition::new(2, 1, 0).dataset(&[vec![1.0, 2.0]]);
    assert!(by_parts().diagnostics_for(&dataset)[0].to_string().contains("came projected"));
}
