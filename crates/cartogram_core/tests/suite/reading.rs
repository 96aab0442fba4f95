use cartogram_core::{Dataset, ErrorKind, Map, Reading, Result, Settings, Solver, Spelling, Table};
use serde_json::{Value, json};

use crate::maps::{self, rectangle};

/// Three squares, with a name, a code and a number that is the same but for its order.
pub fn features() -> Vec<Value> {
    let square = |(name, code, left): (&str, &str, f64)| {
        let geometry =
            json!({"type": "Polygon", "coordinates": [rectangle(left, 0.0, left + 1e3, 1e3)]});
        json!({"type": "Feature", "properties": {"name": name, "code": code, "rank": 3.0 - left / 1e3}, "geometry": geometry})
    };
    [("Thüringen", "01", 0.0), ("Ohio", "02", 1e3), ("São Paulo", "03", 2e3)].map(square).to_vec()
}

pub fn read_with(table: impl AsRef<[u8]>, change: impl FnOnce(&mut Reading)) -> Result<Dataset> {
    let mut reading = Reading::default();
    change(&mut reading);
    let map = Map::from_bytes("map.geojson", maps::geojson(features()).as_bytes())?;
    Dataset::new(map, Some(&Table::from_bytes("table.csv", table.as_ref())?), &reading)
}

/// Each step's label and values, with −1 for no data.
pub fn contents(dataset: &Dataset) -> Vec<(String, Vec<f64>)> {
    let series = dataset.series();
    let regions = dataset.regions().len();
    let step = |time: f64| {
        (
            series.label(time).to_owned(),
            (0..regions).map(|r| series.value(time, r).unwrap_or(-1.0)).collect(),
        )
    };
    (0..series.steps()).map(|index| step(index as f64)).collect()
}

/// The dataset's notes, as the command prints them.
pub fn notes(dataset: &Dataset) -> Vec<String> {
    dataset.diagnostics().iter().map(|note| note.render(Spelling::Flags)).collect()
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &[&str]) {
    let error = outcome.err().expect("this should be refused");
    assert_eq!(error.kind(), ErrorKind::Input);
    let said = error.diagnostic().render(Spelling::Flags);
    for word in words {
        assert!(said.contains(word), "{word:?} is not in: {said}");
    }
}

#[test]
fn every_layout_of_a_series_reads_alike() {
    let wanted =
        [("1990".to_owned(), vec![1.5, 20.0, 300.0]), ("2000".to_owned(), vec![4.0, 50.0, 600.0])];
    for table in [
        "name,year,n\nThüringen,1990,1.5\nOhio,1990,20\nSão Paulo,1990,300\nThüringen,2000,4\nOhio,2000,50\nSão Paulo,2000,600\n",
        "when,n,who\n2000,600,São Paulo\n2000,50,Ohio\n1990,20,Ohio\n2000,4,Thüringen\n1990,300,São Paulo\n1990,1.5,Thüringen",
        "Thüringen,1990,1.5\nOhio,1990,20\nSão Paulo,1990,300\nThüringen,2000,4\nOhio,2000,50\nSão Paulo,2000,600\n",
        "name,2000,1990\nThüringen,4,1.5\nOhio,50,20\nSão Paulo,600,300\nWorld,654,321.5\n",
        "Population,,\nSource: a census,,\nname,1990,2000\nThüringen,1.5,4\nOhio,20,50\nSão Paulo,300,600\n",
        "# exported today\n,people,people\nname,1990,2000\nThüringen,1.5,4\nOhio,20,50\nSão Paulo,300,600\n",
        "name,year,n\nThüringen,1990,1.5\nOHIO,1990,20\nSão Paulo,1990,300\nThüringen,2000,4\nOhio,2000,50\nSão Paulo,2000,600\n",
        "code,area,pop_1990,pop_2000\n1,7,1.5,4\n2,8,20,50\n3,9,300,600\n",
        "\u{feff}name;1990;2000\r\n\r\nTHÜRINGEN; 1.5;4\r\nOhio ;20;50\r\n\"São Paulo\";300;6e2\r\n;;\r\n",
        "name\tcode\t1990\t2000\nThüringen\t01\t1.5\t4\nOhio\t02\t20\t50\nSão Paulo\t03\t300\t600\n",
    ] {
        assert_eq!(contents(&read_with(table, |_| {}).unwrap()), wanted, "{table}");
    }
}

#[test]
fn a_table_without_dates_uses_its_second_column() {
    let table = "name,people,cows\nThüringen,1999,7\nOhio,2020,8\nSão Paulo,2500,9\n";
    assert_eq!(
        contents(&read_with(table, |_| {}).unwrap()),
        [(String::new(), vec![1999.0, 2020.0, 2500.0])]
    );
    assert_eq!(
        contents(&read_with(table, |r| r.value = Some("cows".into())).unwrap())[0].1,
        [7.0, 8.0, 9.0]
    );
}

#[test]
fn legacy_and_utf16_text_is_decoded() {
    let text = "name,n\nThüringen,1\nSão Paulo,3\n";
    let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let utf16: Vec<u8> =
        [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [latin, utf16] {
        assert_eq!(contents(&read_with(bytes, |_| {}).unwrap())[0].1, [1.0, -1.0, 3.0]);
    }
}

#[test]
fn filters_and_ranges_choose_rows() {
    let table = "name,unit,year,n\nOhio,a,2000,1\nOhio,b,2000,2\nOhio,a,2001,3\nOhio,b,2001,4\nOhio,b,2002,6\nOhio,b,2003,8\n";
    assert_refused(read_with(table, |_| {}), &["table.csv, line 3", "line 2", "--where"]);
    let dataset = read_with(table, |reading| {
        reading.filters = vec![("unit".into(), "b".into())];
        reading.from = Some("2001".into());
        reading.to = Some("2002-06".into());
    });
    assert_eq!(
        contents(&dataset.unwrap()),
        [("2001".into(), vec![-1.0, 4.0, -1.0]), ("2002".into(), vec![-1.0, 6.0, -1.0])]
    );
}

#[test]
fn an_ambiguous_table_is_refused_with_the_flag_that_settles_it() {
    let numbered = "place,n\n1,10\n2,20\n3,30\n";
    assert_refused(read_with(numbered, |_| {}), &["\"code\"", "\"rank\"", "--map-key"]);
    assert_eq!(
        contents(&read_with(numbered, |r| r.map_key = Some("rank".into())).unwrap())[0].1,
        [30.0, 20.0, 10.0]
    );
    assert_refused(
        read_with("name,year,cases,deaths\nOhio,2000,50,10\nOhio,2001,60,20\n", |_| {}),
        &["\"deaths\"", "--value"],
    );
}

#[test]
fn a_bad_table_is_refused_with_its_place_and_a_remedy() {
    for (table, words) in [
        ("", &["table.csv", "empty"][..]),
        ("name,n\nAtlantis,5.5\n", &["no keys match", "Atlantis", "Thüringen", "--key"]),
        ("name,n\nOhio,many\n", &["no numbers", "--value"]),
        ("name,n\nOhio,\n", &["no numbers"]),
        ("name,n\nOhio,12\nThüringen,1O\nSão Paulo,7\n", &["line 3", "\"1O\"", "not a number"]),
        ("name,n\nOhio,12\nThüringen,inf\n", &["line 3", "not a number"]),
        ("name,n\nOhio,1,234\nSão Paulo,7\n", &["line 2", "3 cells"]),
        (
            "name,date,n\nOhio,2020-01-01,7\nOhio,2020-01-02,7\nOhio,2020-01-03,7\nOhio,2020-02-30,7\n",
            &["line 5", "not a date"],
        ),
    ] {
        assert_refused(read_with(table, |_| {}), words);
    }
    assert_refused(
        read_with("name,n\nOhio,5", |r| r.value = Some("m".into())),
        &["\"m\"", "\"n\""],
    );
    assert_refused(
        read_with("name,2000,2001\nOhio,5,6", |r| r.from = Some("soon".into())),
        &["soon", "2000 to 2001"],
    );
}

#[test]
fn a_bad_map_is_refused_with_its_place_and_a_remedy() {
    let deep = format!(r#"{{"type":"Polygon","coordinates":{}"#, "[".repeat(100_000));
    for (text, words) in [
        (
            "{\n\"type\": \"FeatureCollection\",\n\"features\": [oops]}",
            &["map.json, line 3", "export"][..],
        ),
        (r#"{"type": "FeatureCollection", "features": [{"type": "#, &["ends too early"]),
        (r#"{"type": "Point", "coordinates": [1, 2]}"#, &["no polygons"]),
        (r#"{"type": "Polygon", "coordinates": [[[1], [2], [3]]]}"#, &["map.json"]),
        (
            r#"{"type": "Topology", "arcs": [], "objects": {"a": {"type": "Polygon", "arcs": [[4]]}}}"#,
            &["feature 1"],
        ),
        (&deep, &["recursion"]),
    ] {
        assert_refused(Map::from_bytes("map.json", text.as_bytes()), words);
    }
    assert_refused(Map::read("no/such/map.geojson"), &["no/such/map.geojson", "Check the path"]);
}

#[test]
fn winding_and_the_way_a_map_is_stored_do_not_matter() {
    let outer = rectangle(0.0, 0.0, 4e3, 4e3);
    let hole = rectangle(1e3, 1e3, 2e3, 2e3);
    let reversed = |ring: &Vec<maps::Point>| ring.iter().rev().copied().collect::<Vec<_>>();
    let named =
        |geometry: Value| json!({"type": "Feature", "properties": {"n": 5}, "geometry": geometry});
    let polygon = |rings: Value| json!({"type": "Polygon", "coordinates": rings});
    let topology = json!({"type": "Topology", "transform": {"scale": [1e3, 1e3], "translate": [0, 0]},
        "arcs": [[[0, 0], [4, 0], [0, 4]], [[0, 0], [0, 4], [4, 0]], [[1, 1], [1, 0], [0, 1], [-1, 0], [0, -1]]],
        "objects": {"a": {"type": "Polygon", "properties": {"n": 5}, "arcs": [[0, -2], [2]]}}});
    let point = json!({"type": "Point", "coordinates": [1, 1]});
    for map in [
        named(polygon(json!([outer, reversed(&hole)]))),
        named(polygon(json!([reversed(&outer), hole]))),
        named(polygon(json!([outer[..4], hole, [[0, 0], [1, 1], [0, 0]]]))),
        named(
            json!({"type": "GeometryCollection", "geometries": [point, polygon(json!([outer, hole]))]}),
        ),
        topology,
    ] {
        let map = Map::from_bytes("map", map.to_string().as_bytes()).unwrap();
        let dataset = Dataset::new(map, None, &Reading::default()).unwrap();
        assert!(
            (Solver::still(&dataset, &Settings::default(), 0.0).unwrap().areas()[0] - 15e6).abs()
                < 1e-3
        );
    }
}

#[test]
fn features_that_share_a_key_are_one_region() {
    let mut features = features();
    features[2]["properties"]["name"] = "Thüringen".into();
    let dataset = maps::dataset(features, "name,n\nThüringen,10.5\nOhio,10.5\n");
    let frame = Solver::still(&dataset, &Settings::default(), 0.0).unwrap();
    assert_eq!((dataset.regions().len(), frame.rings(0).len()), (2, 2));
    assert!(maps::error(&frame, &[1.0, 1.0]) < 0.01);
}
