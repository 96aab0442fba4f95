//! The facts that errors and notes carry, and calls that must be refused and not answered wrongly.

use cartogram_core::{
    Dataset, DiagnosticKind, Follower, Map, Place, Reading, Setting, Settings, Solver, Spelling,
    Table,
};

use crate::fixtures;
use crate::maps::{self, Partition};
use crate::reading::{assert_refused, contents, features, read_with};

#[test]
fn an_error_carries_its_file_place_setting_and_candidates() {
    let twice = read_with("name,unit,n\nOhio,a,10\nOhio,b,20\n", |_| {}).unwrap_err();
    assert_eq!(twice.diagnostic().file(), Some("table.csv"));
    assert_eq!(twice.diagnostic().place(), Some(&Place::Line(3)));

    let misspelt =
        read_with("name,cows,pigs\nOhio,10,20\n", |reading| reading.value = Some("cow".into()))
            .unwrap_err();
    assert_eq!(misspelt.diagnostic().setting(), Some(Setting::Value));
    assert!(misspelt.diagnostic().candidates().contains(&"cows".to_owned()));
}

#[test]
fn each_candidate_settles_the_error_that_offered_it() {
    let table = "name,year,cows,pigs\nOhio,2000,10,20\nOhio,2001,30,40\n";
    let error = read_with(table, |_| {}).unwrap_err();
    assert_eq!(error.diagnostic().candidates().len(), 2);
    for candidate in error.diagnostic().candidates() {
        let dataset = read_with(table, |reading| reading.value = Some(candidate.clone())).unwrap();
        assert_eq!(dataset.series().name(), candidate);
    }
}

#[test]
fn a_note_names_a_field_in_the_library_and_a_flag_in_the_command() {
    let dataset =
        read_with("name,n\nThüringen,\"1,234\"\nOhio,\"2,500\"\nSão Paulo,\"3,750\"\n", |_| {})
            .unwrap();
    let note = &dataset.diagnostics()[0];
    assert_eq!((note.kind(), note.setting()), (DiagnosticKind::Presumed, Some(Setting::Decimal)));
    assert!(note.render(Spelling::Flags).contains("--decimal comma"));
    assert!(dataset.warnings()[0].contains("`Reading::decimal` = comma"));
}

#[test]
fn a_reading_applies_to_files_that_were_opened_without_it() {
    // In this encoding, the bytes of "ü" and "ã" are those of Cyrillic letters.
    let latin: Vec<u8> = "name,n\nThüringen,10\nOhio,20\nSão Paulo,30\n"
        .chars()
        .map(|letter| letter as u8)
        .collect();
    let as_cyrillic =
        read_with(&latin, |reading| reading.encoding = Some("koi8-r".into())).unwrap();
    assert_eq!(contents(&as_cyrillic)[0].1[..2], [-1.0, 20.0]);

    let tables = fixtures::zip(&[("small.csv", b"name,n\nOhio,7\n"), ("large.csv", &latin)]);
    let chosen = read_with(tables, |reading| reading.sheet = Some("small.csv".into())).unwrap();
    assert_eq!(contents(&chosen)[0].1, [-1.0, 7.0, -1.0]);

    let small = maps::geojson(features()[..2].to_vec());
    let large = maps::geojson(features());
    let layers =
        fixtures::zip(&[("small.geojson", small.as_bytes()), ("large.geojson", large.as_bytes())]);
    let table = Table::from_bytes("table.csv", &latin).unwrap();
    let mut reading = Reading::default();
    reading.map_layer = Some("small.geojson".into());
    let dataset =
        Dataset::new(Map::from_bytes("maps.zip", &layers).unwrap(), Some(&table), &reading)
            .unwrap();
    assert_eq!(dataset.regions().len(), 2);
}

#[test]
fn a_table_with_no_columns_is_refused() {
    let no_rows: [[&str; 0]; 0] = [];
    let table = Table::from_rows("empty", [""; 0], no_rows);
    let map = Map::from_bytes("map.geojson", maps::geojson(features()).as_bytes()).unwrap();
    assert_refused(Dataset::new(map, Some(&table), &Reading::default()), &["empty", "no "]);
}

#[test]
fn a_region_that_is_not_there_has_no_value() {
    let dataset = Partition::squares(2, 1).dataset(&[vec![1.0, 2.0], vec![3.0, 4.0]]);
    for region in [2, 3, usize::MAX] {
        assert_eq!(dataset.series().value(0.0, region), None);
    }
}

#[test]
fn a_solver_of_another_mesh_is_refused() {
    let solver_of = |values: Vec<f64>| {
        let dataset = Partition::squares(values.len(), 1).dataset(&[values.clone(), values]);
        Solver::new(&dataset, &Settings::default()).unwrap()
    };
    let mut own = solver_of(vec![1.0, 2.0]);
    let mut other = solver_of(vec![1.0, 9.0, 2.0]);
    assert_refused(cartogram_core::Timeline::new(&own).solve_next(&mut other), &["another"]);
    let plain = own.plain();
    assert_refused(
        Follower::new(&mut own, &plain).stride(&mut other, &[1.0, 2.0, 3.0]),
        &["another"],
    );
}

#[test]
fn a_shapefile_keeps_every_digit_and_pairs_shapes_with_their_own_records() {
    let square = |left: f64| vec![maps::rectangle(left, 0.0, left + 1e3, 1e3)];
    let shp = fixtures::shp(&[square(0.0), square(1e3), square(2e3)]);
    let mut dbf = fixtures::dbf(&[(b"a", 123_456_789), (b"gone", 5), (b"c", 70)]);
    // POP becomes a field of floats, and the second record is marked as deleted.
    dbf[75] = b'F';
    dbf[97 + 25] = b'*';
    let read =
        |dbf: &[u8]| Map::from_bytes("a.zip", &fixtures::zip(&[("a.shp", &shp), ("a.dbf", dbf)]));
    let dataset = Dataset::new(read(&dbf).unwrap(), None, &Reading::default()).unwrap();
    assert_eq!(contents(&dataset)[0].1, [123_456_789.0, 70.0]);
    let plain = Solver::new(&dataset, &Settings::default()).unwrap().plain();
    assert!(plain.rings(1)[0].iter().all(|[x, _]| *x > 1999.0));

    // The header now states records that are longer than their fields.
    dbf[10] += 1;
    assert_refused(read(&dbf), &[".dbf is damaged"]);
}
