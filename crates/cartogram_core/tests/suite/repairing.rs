//! Maps as people have them: faulty, far-flung and in other formats.

use cartogram_core::{Dataset, Frame, Map, Projection, Reading, Settings, Side, Solver};
use serde_json::{Value, json};

use crate::fixtures;
use crate::maps::{self, Partition, Point, feature, rectangle};
use crate::reading::{assert_refused, contents};

/// A box in kilometres.
fn block(left: f64, bottom: f64, right: f64, top: f64) -> Vec<Point> {
    rectangle(1e3 * left, 1e3 * bottom, 1e3 * right, 1e3 * top)
}

pub fn plain(dataset: &Dataset) -> Frame {
    Solver::new(dataset, &Settings::default()).unwrap().plain()
}

/// The areas of `a` and `b` in square kilometres, and what was said.
fn repaired(a: Value, b: Value) -> (Vec<f64>, String) {
    let dataset = maps::dataset(vec![feature("a", a), feature("b", b)], "name,n\na,1\nb,2\n");
    (
        plain(&dataset).areas().iter().map(|area| (area / 1e3).round() / 1e3).collect(),
        [dataset.summary(), &crate::reading::notes(&dataset)].concat().join("\n"),
    )
}

fn solved(features: Vec<Value>, table: &str, reading: &Reading) -> Frame {
    Solver::still(&maps::read(features, table, reading).unwrap(), &Settings::default(), 0.0)
        .unwrap()
}

#[test]
fn each_fault_is_repaired_and_reported() {
    let big = block(0.0, 0.0, 4.0, 4.0);
    let far = json!([[block(4.0, 0.0, 5.0, 1.0)]]);
    let backwards: Vec<Point> = big.iter().rev().copied().collect();
    for (a, b, areas, words) in [
        (json!([[big[..4]]]), far.clone(), [16.0, 1.0], "closed 1 ring"),
        (json!([[backwards]]), far.clone(), [16.0, 1.0], "wound the other way"),
        (
            json!([[[big[0], big[1], big[1], [9e3, -5e3], big[1], big[2], big[3], big[0]]]]),
            far.clone(),
            [16.0, 1.0],
            "1 spike",
        ),
        (
            json!([[[[0, 0, 7], [4e3, 0, 7], [4e3, 4e3, 7], [0, 0, 7]]]]),
            far.clone(),
            [8.0, 1.0],
            "heights",
        ),
        (
            json!([[big], [[[0, -1e3], [1e3, -1e3], [2e3, -1e3], [0, -1e3]]]]),
            far.clone(),
            [16.0, 1.0],
            "no area",
        ),
        (
            json!([[[big[0], big[2], big[1], big[3], big[0]]]]),
            far.clone(),
            [8.0, 1.0],
            "rings cross",
        ),
        (json!([[block(1.0, 1.0, 2.0, 2.0), big]]), far.clone(), [15.0, 1.0], "rings cross"),
        (json!([[big], [block(-1.0, 0.0, 1.0, 4.0)]]), far.clone(), [20.0, 1.0], "rings cross"),
        (json!([[big]]), json!([[block(1.0, 1.0, 2.0, 2.0)]]), [15.0, 1.0], "cut overlaps"),
        (json!([[big]]), json!([[block(3.0, 0.0, 5.0, 4.0)]]), [12.0, 8.0], "cut overlaps"),
        (
            json!([[big]]),
            json!([[block(1.0, 1.0, 1.001, 1.001)], [block(4.0, 0.0, 5.0, 1.0)]]),
            [16.0, 1.0],
            "cut overlaps",
        ),
    ] {
        let (found, said) = repaired(a, b);
        assert!(found == areas && said.contains(words), "{words}: {found:?}\n{said}");
    }
    assert_eq!(repaired(json!([[big]]), json!([[big]])).0, [16.0]);
}

#[test]
fn a_clean_map_is_left_exactly_as_it_is() {
    for seed in 0..20 {
        let map = Partition { sea: 0.2, ..Partition::new(6, 5, seed) };
        let dataset = map.dataset(&[map.values(1.0)]);
        let mut text = Vec::new();
        dataset.write_geojson(&mut text).unwrap();
        let written: Value = serde_json::from_slice(&text).unwrap();
        let rings = written["features"]
            .as_array()
            .unwrap()
            .iter()
            .map(|feature| feature["geometry"]["coordinates"].clone());
        assert!(
            rings.eq(map
                .features()
                .iter()
                .map(|feature| feature["geometry"]["coordinates"][0].clone()))
                && dataset.warnings().is_empty(),
            "{:?}",
            dataset.warnings()
        );
    }
}

#[test]
fn random_overlapping_shapes_never_cover_a_point_twice() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        let scribble = |name: &str| {
            feature(
                name,
                json!([[(0..6)
                    .map(|_| [1e4 * random.f64(), 1e4 * random.f64()])
                    .collect::<Vec<_>>()]]),
            )
        };
        let frame =
            plain(&maps::dataset(["a", "b", "c"].map(scribble).into(), "name,n\na,1\nb,2\nc,3\n"));
        let rings: Vec<_> =
            (0..frame.areas().len()).flat_map(|region| frame.rings(region)).collect();
        for [x, y] in (0..300).map(|_| [1e4 * random.f64(), 1e4 * random.f64()]) {
            let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
            let crossed = sides.filter(|(a, b)| {
                (a[1] <= y) != (b[1] <= y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
            });
            assert!(
                (0..=1)
                    .contains(&crossed.map(|(a, b)| if a[1] < b[1] { 1 } else { -1 }).sum::<i32>())
            );
        }
    }
}

#[test]
fn a_region_that_fills_a_hole_still_fills_it() {
    let hole = block(1.0, 1.0, 2.0, 2.0);
    let frame = solved(
        vec![
            feature("a", json!([[block(0.0, 0.0, 4.0, 4.0), hole]])),
            feature("b", json!([[hole]])),
        ],
        "name,n\na,1\nb,3\n",
        &Reading::default(),
    );
    let hole = frame.rings(0).remove(1);
    let filling = frame.rings(1).remove(0);
    assert!(
        hole.len() == filling.len()
            && hole.iter().all(|point| filling.contains(point))
            && maps::error(&frame, &[1.0, 3.0]) < 0.01
    );
}

#[test]
fn seven_orders_of_magnitude_between_neighbours_are_true() {
    let pair = vec![
        feature("a", json!([[block(0.0, 0.0, 1.0, 1.0)]])),
        feature("b", json!([[block(1.0, 0.0, 2.0, 1.0)]])),
    ];
    assert!(
        maps::error(&solved(pair, "name,n\na,1\nb,10000000\n", &Reading::default()), &[1.0, 1e7])
            < 0.01
    );
}

fn mainland_and_island() -> Vec<Value> {
    let part = |name: &str, [left, bottom, right, top]: [f64; 4]| {
        feature(name, json!([[rectangle(left, bottom, right, top)]]))
    };
    vec![
        part("west", [0.0, 44.0, 4.0, 50.0]),
        part("east", [4.0, 44.0, 8.0, 50.0]),
        part("isle", [55.0, -21.5, 55.5, -21.0]),
    ]
}

#[test]
fn a_far_island_costs_no_accuracy_and_an_inset_is_suggested() {
    let frame =
        solved(mainland_and_island(), "name,n\nwest,50\neast,10\nisle,2\n", &Reading::default());
    assert!(
        maps::error(&frame, &[50.0, 10.0, 2.0]) < 0.01
            && crate::reading::notes(frame.dataset())[0].contains("--inset far=")
    );
}

#[test]
fn an_inset_lies_beside_the_map_at_its_scale() {
    let mut by_name = Reading::default();
    let mut by_distance = Reading::default();
    by_name.insets = vec![("isle".into(), Side::Left)];
    by_distance.insets = vec![("far".into(), Side::Left)];
    let table = |side: &str| {
        format!("name,n,Color,Inset,Label\nwest,50,,C,\neast,10,,,\nisle,2,,{side},\n")
    };
    let apart = plain(&maps::dataset(mainland_and_island(), &table(""))).areas();
    for (side, reading) in [("L", Reading::default()), ("", by_name), ("", by_distance)] {
        let frame = solved(mainland_and_island(), &table(side), &reading);
        let dataset = frame.dataset();
        let [min, max] = frame.bounds();
        assert!(
            maps::error(&frame, &[50.0, 10.0, 2.0]) < 0.01
                && max[0] - min[0] < 1e6
                && dataset.warnings().is_empty()
        );
        assert!((plain(dataset).areas()[2] / apart[2] - 1.0).abs() < 1e-4);
        let place = dataset.project([55.2, -21.2]);
        assert!(
            place[0] < dataset.project([0.0, 47.0])[0]
                && frame.region_at(frame.map_point(place)) == Some(2)
        );
        assert!((dataset.unproject(place).unwrap()[0] - 55.2).abs() < 1e-6);
    }
    assert_refused(
        maps::read(mainland_and_island(), &table("Q"), &Reading::default()),
        &["line 4", "\"Q\""],
    );
}

#[test]
fn every_projection_keeps_areas_and_can_be_undone() {
    let areas = |frame: &Frame| frame.areas()[0];
    let usual = areas(&plain(&maps::dataset(mainland_and_island(), "name,n\nwest,1\n")));
    for projection in [
        Projection::EqualEarth,
        Projection::Mollweide,
        Projection::Albers,
        Projection::Azimuthal,
        Projection::Cylindrical,
    ] {
        let mut reading = Reading::default();
        let mut text = Vec::new();
        reading.projection = Some(projection);
        let frame = solved(mainland_and_island(), "name,n\nwest,50\neast,10\nisle,2\n", &reading);
        assert!((areas(&plain(frame.dataset())) / usual - 1.0).abs() < 1e-3, "{projection:?}");
        frame.write_geojson_in_degrees(&mut text).unwrap();
        let again =
            Dataset::new(Map::from_bytes("again", &text).unwrap(), None, &Reading::default())
                .unwrap();
        assert!(maps::error(&plain(&again), &[50.0, 10.0, 2.0]) < 0.01, "{projection:?}");
    }
}

#[test]
fn a_web_map_is_taken_off_its_projection() {
    let mercator =
        |[x, y]: Point| [6_378_137.0 * x.to_radians(), 6_378_137.0 * y.to_radians().tan().asinh()];
    let ring = rectangle(0.0, 60.0, 4.0, 70.0);
    let crs = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}});
    let area = |ring: Vec<Point>, crs: Value| {
        let text = json!({"type": "FeatureCollection", "crs": crs, "features": [feature("7", json!([[ring]]))]}).to_string();
        plain(
            &Dataset::new(
                Map::from_bytes("m", text.as_bytes()).unwrap(),
                None,
                &Reading::default(),
            )
            .unwrap(),
        )
        .areas()[0]
    };
    assert!(
        (area(ring.iter().copied().map(mercator).collect(), crs) / area(ring, Value::Null) - 1.0)
            .abs()
            < 1e-5
    );
}

pub fn shapefile() -> [Vec<u8>; 2] {
    let clockwise = |ring: Vec<Point>| ring.into_iter().rev().collect::<Vec<_>>();
    let first = vec![
        clockwise(rectangle(10.0, 0.0, 11.0, 1.0)),
        rectangle(1.0, 1.0, 2.0, 2.0),
        clockwise(rectangle(0.0, 0.0, 4.0, 4.0)),
    ];
    [
        fixtures::shp(&[first, Vec::new(), vec![clockwise(rectangle(4.0, 0.0, 6.0, 4.0))]]),
        fixtures::dbf(&[(b"\xa3\xf3d\x9f", 30), (b"Nowhere", 1), (b"East", 12)]),
    ]
}

#[test]
fn a_shapefile_is_read_with_its_companions_loose_or_zipped() {
    let [shp, dbf] = shapefile();
    let folder = tempfile::tempdir().unwrap();
    let members = [
        ("a.shp", &shp[..]),
        ("a.dbf", &dbf),
        ("a.cpg", b"1250"),
        ("a.prj", br#"PROJCS["Site grid"]"#),
    ];
    for (name, bytes) in members.iter() {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    for map in
        [Map::read(folder.path().join("a.shp")), Map::from_bytes("a.zip", &fixtures::zip(&members))]
    {
        let dataset = Dataset::new(map.unwrap(), None, &Reading::default()).unwrap();
        assert_eq!(
            (dataset.regions()[0].name(), &contents(&dataset)[0].1[..]),
            ("Łódź", &[30.0, 12.0][..])
        );
        assert!(
            plain(&dataset)
                .areas()
                .iter()
                .zip([16.0, 8.0])
                .all(|(area, wanted)| (area - wanted).abs() < 1e-9)
        );
    }
    assert_refused(Map::from_bytes("a.shp", &shp), &[".dbf"]);
    assert_refused(
        Map::from_bytes(
            "a.zip",
            &fixtures::zip(&[("a.shp", &shp[..shp.len() - 9]), ("a.dbf", &dbf)]),
        ),
        &["feature 3"],
    );
}
