use cartogram_core::{Dataset, Frame, Method, Reading, Settings, Solver};
use serde_json::{Value, json};

use crate::maps::{self, feature, rectangle};

fn plain(features: Vec<Value>) -> (Dataset, Frame) {
    let table = maps::csv(&[vec![1.0; features.len()]]);
    let dataset = maps::dataset(features, &table);
    let mut settings = Settings::default();
    settings.method = Method::Paper;
    let frame = Solver::new(&dataset, &settings).unwrap().plain();
    (dataset, frame)
}

/// The area of WGS 84 between two parallels, over so many degrees of longitude, in closed form.
fn zone(degrees: f64, south: f64, north: f64) -> f64 {
    let polar_radius = 6_356_752.314_245_f64;
    let e = 0.081_819_190_842_622_f64;
    let from_equator = |latitude: f64| {
        let s = latitude.to_radians().sin();
        s / (1.0 - e * e * s * s) + (e * s).atanh() / e
    };
    degrees.to_radians() * polar_radius.powi(2) / 2.0 * (from_equator(north) - from_equator(south))
}

#[track_caller]
fn assert_area(frame: &Frame, region: usize, wanted: f64) {
    // Curves are drawn as chords of half a degree.
    assert!((maps::area(&frame.rings(region)) / wanted - 1.0).abs() < 1e-4);
}

#[test]
fn each_plane_keeps_the_ellipsoids_areas() {
    for (plane, boxes) in [
        ("azimuthal", [[5.0, 45.0, 9.0, 50.0], [9.0, 50.0, 15.0, 55.0]]),
        ("Albers", [[-125.0, 25.0, -100.0, 40.0], [-100.0, 40.0, -67.0, 49.0]]),
        ("Albers", [[100.0, -45.0, 130.0, -30.0], [130.0, -30.0, 170.0, -20.0]]),
        ("Equal Earth", [[-150.0, -50.0, -10.0, 10.0], [10.0, 20.0, 160.0, 80.0]]),
    ] {
        let part = |(i, [a, b, c, d]): (usize, [f64; 4])| {
            feature(&format!("r{i}"), json!([[rectangle(a, b, c, d)]]))
        };
        let (dataset, frame) = plain(boxes.into_iter().enumerate().map(part).collect());
        assert!(dataset.summary()[1].contains(plane), "{:?}", dataset.summary());
        for (region, [west, south, east, north]) in boxes.into_iter().enumerate() {
            assert_area(&frame, region, zone(east - west, south, north));
        }
    }
}

#[test]
fn a_ring_across_the_antimeridian_has_its_true_area_and_no_streak() {
    let jumping = json!([[rectangle(179.0, 10.0, -179.0, 12.0)]]);
    let cut =
        json!([[rectangle(179.0, 10.0, 180.0, 12.0)], [rectangle(-180.0, 10.0, -179.0, 12.0)]]);
    for polygons in [jumping, cut] {
        let (_, frame) = plain(vec![feature("r0", polygons)]);
        assert_area(&frame, 0, zone(2.0, 10.0, 12.0));
        assert!(frame.bounds()[1][0] - frame.bounds()[0][0] < 230e3);
    }
}

#[test]
fn a_ring_around_the_pole_has_its_true_area() {
    let around: Vec<_> = (0..36).map(|step| [f64::from(step) * 10.0 - 175.0, -70.0]).collect();
    let closed_along_the_pole = [
        vec![[-180.0, -70.0]],
        around.clone(),
        vec![[180.0, -70.0], [180.0, -90.0], [-180.0, -90.0]],
    ]
    .concat();
    for ring in [around, closed_along_the_pole] {
        let cap = feature("r0", json!([[ring]]));
        let north = feature("r1", json!([[rectangle(0.0, 0.0, 10.0, 60.0)]]));
        assert_area(&plain(vec![cap.clone()]).1, 0, zone(360.0, -90.0, -70.0));
        assert_area(&plain(vec![cap, north]).1, 0, zone(360.0, -90.0, -70.0));
    }
}

#[test]
fn planar_input_is_left_as_it_is() {
    let mut small = Reading::default();
    small.planar = true;
    for (ring, reading) in [
        (rectangle(1e5, 2e6, 3e5, 2.5e6), Reading::default()),
        (rectangle(0.0, 0.0, 3.0, 2.0), small),
    ] {
        let dataset =
            maps::read(vec![feature("r0", json!([[ring]]))], "name,n\nr0,1", &reading).unwrap();
        let mut text = Vec::new();
        dataset.write_geojson(&mut text).unwrap();
        let written: Value = serde_json::from_slice(&text).unwrap();
        assert_eq!(written["features"][0]["geometry"]["coordinates"], json!([ring]));
    }
}

#[test]
fn neighbours_still_share_a_long_side_after_it_is_bent() {
    let features = vec![
        feature("r0", json!([[rectangle(0.0, 40.0, 20.1, 45.0)]])),
        feature("r1", json!([[rectangle(0.0, 45.0, 20.1, 50.0)]])),
    ];
    let (_, frame) = plain(features);
    let south = frame.rings(0).remove(0);
    let north = frame.rings(1).remove(0);
    assert!(south.iter().filter(|point| north.contains(point)).count() > 41);
}
