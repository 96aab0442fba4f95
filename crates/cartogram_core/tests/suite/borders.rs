//! Which regions exist on each date, and what land and values they have.

use cartogram_core::internal::picture::PosedMap;
use cartogram_core::{
    Dataset, Follower, Frame, Map, Method, Reading, Settings, Show, Solver, Status, Style, Svg,
    Table, TotalArea, bundled,
};
use serde_json::{Value, json};

use crate::baking::baked_solver;
use crate::maps::{self, CENSUSES, Point, rectangle, strip, three_strips};
use crate::pictures::{resolved, still};
use crate::reading::assert_refused;
use crate::timeline::solved;

fn existing(dataset: &Dataset, time: f64) -> Vec<&str> {
    let regions = dataset.regions().iter().enumerate();
    regions
        .filter(|(index, _)| dataset.series().exists(time, *index))
        .map(|(_, one)| one.name())
        .collect()
}

#[test]
fn a_period_takes_the_shapes_of_its_last_day_and_the_latest_shapes_go_on() {
    let table = "name,year,value\nOld,1862,1\nCoast,1862,1\nWest,1863,1\nEast,1863,1\nCoast,1863,1\nWest,2020,1\n";
    let dataset = maps::dataset(three_strips(), table);
    assert_eq!(existing(&dataset, 0.0), ["Old", "Coast"]);
    assert_eq!(existing(&dataset, 1.0), ["West", "East", "Coast"]);
    assert_eq!(existing(&dataset, 2.0), ["West", "East", "Coast", "Far"]);
    assert!(dataset.warnings().iter().all(|note| !note.contains("overlap")));

    let days =
        maps::dataset(three_strips(), "name,date,value\nCoast,1863-06-19,1\nCoast,1863-06-20,1\n");
    assert_eq!(existing(&days, 0.0), ["Old", "Coast"]);
    assert_eq!(existing(&days, 1.0), ["West", "East", "Coast"]);
}

#[test]
fn dates_under_other_names_and_one_feature_for_each_date_give_the_same_borders() {
    let text =
        maps::geojson(three_strips()).replace("start", "born").replace("\"end\"", "\"died\"");
    let map = || Map::from_bytes("map.geojson", text.as_bytes()).unwrap();
    let table = Table::from_bytes("table.csv", CENSUSES.as_bytes()).unwrap();
    let mut reading = Reading::default();
    (reading.valid_from, reading.valid_to) = (Some("born".into()), Some("died".into()));
    let named = Dataset::new(map(), Some(&table), &reading).unwrap();

    let of_year = |name: &str, year: u32, left: f64, right: f64, value: u32| {
        let mut feature =
            maps::feature(name, json!([[rectangle(1e3 * left, 0.0, 1e3 * right, 2e3)]]));
        feature["properties"]["year"] = year.into();
        feature["properties"]["people"] = value.into();
        feature
    };
    let features = vec![
        of_year("Old", 1860, 0.0, 2.0, 600),
        of_year("West", 1870, 0.0, 1.0, 100),
        of_year("East", 1870, 1.0, 2.0, 700),
        of_year("Coast", 1860, 2.0, 3.0, 400),
        of_year("Coast", 1870, 2.0, 3.0, 400),
    ];
    let alone = Map::from_bytes("map.geojson", maps::geojson(features.clone()).as_bytes()).unwrap();
    let alone = Dataset::new(alone, None, &Reading::default()).unwrap();
    for dataset in [named, maps::dataset(features, CENSUSES), alone] {
        assert_eq!(existing(&dataset, 0.0), ["Old", "Coast"]);
        assert_eq!(existing(&dataset, 1.0), ["West", "East", "Coast"]);
        assert_eq!(dataset.series().value(1.0, dataset.region_named("East").unwrap()), Some(700.0));
    }

    reading.valid_from = Some("burn".into());
    assert_refused(Dataset::new(map(), Some(&table), &reading), &["burn", "born"]);
}

#[test]
fn bad_dates_are_refused_and_values_without_land_are_named() {
    let with = |feature: Value| {
        maps::read([three_strips(), vec![feature]].concat(), CENSUSES, &Reading::default())
    };
    assert_refused(
        with(strip("Odd", "1850-01-01", "1840-01-01", 3.0, 4.0)),
        &["Odd", "ends before it starts"],
    );
    assert_refused(
        with(strip("Odd", "long ago", "1840-01-01", 3.0, 4.0)),
        &["long ago", "not a date"],
    );

    let dataset = maps::dataset(three_strips(), &format!("{CENSUSES}West,1860,50\n"));
    assert!(dataset.warnings().iter().any(|note| note.contains("West 1860")));
    assert_eq!(dataset.series().total(0.0), 1000.0);
    assert_eq!(dataset.series().status(0, dataset.region_named("West").unwrap()), Status::Absent);
}

#[test]
fn a_split_starts_in_the_parents_place_and_empty_land_stays_modest() {
    let dataset = maps::dataset(three_strips(), CENSUSES);
    let [old, west, east, coast, far] =
        ["Old", "West", "East", "Coast", "Far"].map(|name| dataset.region_named(name).unwrap());
    let timeline = solved(&dataset, &Settings::default(), 0.0);
    let [before, after] = [0.5 - 1e-9, 0.5].map(|time| timeline.sample(time).unwrap().areas());
    assert_eq!([before[west], before[east], after[old]], [0.0; 3]);
    assert!(((after[west] + after[east]) / before[old] - 1.0).abs() < 1e-6);
    // Halfway from half of Old's 600 to its own 100.
    assert_eq!(dataset.series().value(0.5, west), Some(200.0));
    assert!((after[west] / after[coast] - 0.5).abs() < 0.01);

    let last = timeline.sample(2.0).unwrap().areas();
    assert_eq!(dataset.series().status(2, far), Status::NoData);
    assert!(0.0 < last[far] && last[far] < last[east] / 2.0);
    assert!((last.iter().sum::<f64>() / before.iter().sum::<f64>() - 1.0).abs() < 0.01);
}

#[test]
fn both_methods_keep_the_rule_for_the_total_area() {
    let mut features = three_strips();
    features[4] = strip("Far", "1875-01-01", "1900-12-31", -0.5, 0.0);
    let dataset = maps::dataset(features, &format!("{CENSUSES}Far,1950,200\n"));
    for method in [Method::Shape, Method::Paper] {
        let mut settings = Settings::default();
        (settings.method, settings.area, settings.fit) = (method, TotalArea::Proportional, 0.6);
        settings.grid = Some(256);
        let mut solver = Solver::new(&dataset, &settings).unwrap();
        let [first, last] = [0.0, 2.0].map(|time| solver.frame(time).unwrap());
        assert!(first.max_error() < 0.01 && last.max_error() < 0.01);
        let growth = last.areas().iter().sum::<f64>() / first.areas().iter().sum::<f64>();
        assert!((growth / 1.6 - 1.0).abs() < 0.025, "{method:?}: {growth}");
    }
}

#[test]
fn exports_have_the_regions_of_their_date_each_in_one_piece() {
    let frame = still(&maps::dataset(three_strips(), CENSUSES), 0.0);
    let (mut geojson, mut csv, mut svg) = (Vec::new(), Vec::new(), Vec::new());
    frame.write_geojson(&mut geojson).unwrap();
    frame.write_csv(&mut csv).unwrap();
    Svg::new(&frame, &Style::default(), [960, 540]).unwrap().write(&frame, &mut svg).unwrap();
    let features = serde_json::from_slice::<Value>(&geojson).unwrap()["features"].take();
    let facts = |feature: &Value| {
        json!([
            feature["properties"]["name"],
            feature["properties"]["cartogram_value"],
            feature["geometry"]["type"]
        ])
    };
    let facts: Vec<Value> = features.as_array().unwrap().iter().map(facts).collect();
    assert_eq!(facts, [json!(["Old", 600.0, "Polygon"]), json!(["Coast", 400.0, "Polygon"])]);
    for text in [csv, svg].map(|bytes| String::from_utf8(bytes).unwrap()) {
        assert!(text.contains("Old") && !text.contains("West") && !text.contains("Far"));
    }
}

#[test]
fn a_projected_map_has_the_shapes_of_one_date_with_or_without_a_table() {
    let names = |table: Option<&str>, to: Option<&str>| {
        let text = maps::geojson(three_strips());
        let map = cartogram_core::Map::from_bytes("map.geojson", text.as_bytes()).unwrap();
        let table =
            table.map(|text| cartogram_core::Table::from_bytes("t.csv", text.as_bytes()).unwrap());
        let mut reading = Reading::default();
        reading.to = to.map(str::to_owned);
        let mut written = Vec::new();
        map.projected(table.as_ref(), &reading).unwrap().write_geojson(&mut written).unwrap();
        let collection: Value = serde_json::from_slice(&written).unwrap();
        let name = |feature: &Value| feature["properties"]["name"].as_str().unwrap().to_owned();
        collection["features"].as_array().unwrap().iter().map(name).collect::<Vec<_>>()
    };
    assert_eq!(names(None, None), ["West", "East", "Coast", "Far"]);
    assert_eq!(names(None, Some("1870")), ["West", "East", "Coast"]);
    assert_eq!(names(Some("name,1850,1860\nOld,1,2\nCoast,2,3\n"), None), ["Old", "Coast"]);
}

#[test]
fn live_values_and_baked_frames_keep_the_borders_of_their_date() {
    let dataset = maps::dataset(three_strips(), CENSUSES);
    let [old, coast] = ["Old", "Coast"].map(|name| dataset.region_named(name).unwrap());
    let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
    let mut frame = solver.frame(0.0).unwrap();
    let mut follower = Follower::new(&mut solver, &frame);
    let mut values = [1.0; 5];
    values[old] = 3.0;
    while let Some(stride) = follower.stride(&mut solver, &values).unwrap() {
        frame = stride.sample(1.0);
    }
    assert_eq!(frame.areas().iter().filter(|area| **area > 0.0).count(), 2);
    assert!((frame.areas()[old] / frame.areas()[coast] - 3.0).abs() < 0.03);

    let folder = tempfile::tempdir().unwrap();
    let bake = |dataset: &Dataset| {
        let solver = baked_solver(&Show::default(), dataset, folder.path());
        (solver.was_baked, solver.timelines[0].sample(0.7).unwrap().areas())
    };
    let (first, second) = (bake(&dataset), bake(&dataset));
    assert_eq!((first.0, second), (false, (true, first.1)));
}

#[test]
fn a_former_state_is_one_region_until_its_successors_have_rows() {
    let table = "country,year,tonnes\nCzechoslovakia,1990,200\nPoland,1990,400\nAustria,1990,50\nHungary,1990,70\n\
        Czechia,1995,130\nSlovakia,1995,45\nPoland,1995,360\nAustria,1995,60\nHungary,1995,60\n";
    let table = Table::from_bytes("co2.csv", table.as_bytes()).unwrap();
    let mut reading = Reading::default();
    reading.only = vec!["data".into()];
    let dataset = Dataset::new(bundled::map("world").unwrap(), Some(&table), &reading).unwrap();
    let [whole, czechia, poland] =
        ["Czechoslovakia", "Czechia", "Poland"].map(|name| dataset.region_named(name).unwrap());
    let [prague, kosice] = [[14.4, 50.1], [21.2, 48.7]].map(|place| dataset.project(place));

    let [before, after] = [0.0, 1.0].map(|time| still(&dataset, time));
    let at = |frame: &Frame, place: Point| frame.region_at(frame.map_point(place));
    assert_eq!(
        [at(&before, prague), at(&before, kosice), at(&after, prague)],
        [whole, whole, czechia].map(Some)
    );
    assert_eq!(
        (before.rings(whole).len(), before.rings(czechia).len(), after.rings(whole).len()),
        (1, 0, 0)
    );
    assert!(
        (maps::area(&before.rings(whole)) / maps::area(&before.rings(poland)) - 0.5).abs() < 0.005
    );
    let fill = |frame: &Frame, region: usize| {
        PosedMap::new(resolved(frame, |_| {}).unwrap(), frame, false).fills[region]
    };
    assert_eq!(fill(&before, whole), fill(&after, czechia));

    reading.no_former_states = true;
    let without = Dataset::new(bundled::map("world").unwrap(), Some(&table), &reading).unwrap();
    assert!(without.region_named("Czechoslovakia").is_err());
}
