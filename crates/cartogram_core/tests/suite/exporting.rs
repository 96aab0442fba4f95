use cartogram_core::internal::files::Output;
use cartogram_core::{Frame, Report, Settings, Solver, Style, Svg};
use geojson::{FeatureCollection, GeometryValue};
use serde_json::{Value, json};

use crate::maps::{self, Partition};

fn frame() -> Frame {
    let mut features = Partition::new(2, 2, 0).features();
    (features[0]["id"], features[0]["properties"]["name"]) = (7.into(), "<b>&\"x".into());
    features[1]["properties"]["more"] = json!({"nested": [1.5, null]});
    features
        .insert(2, json!({"type": "Feature", "properties": {"name": "nowhere"}, "geometry": null}));
    let dataset = maps::dataset(features, "name,n\n\"<b>&\"\"x\",3\nr1,1\nr2,0\n");
    Solver::still(&dataset, &Settings::default(), 0.0).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn geojson_keeps_every_digit_property_and_id() {
    let frame = frame();
    let text = written(|out| frame.write_geojson(out));
    let features = text.parse::<FeatureCollection>().unwrap().features;
    assert_eq!((features.len(), json!(features[0].id)), (4, json!(7)));
    assert_eq!(features[1].property("more"), Some(&json!({"nested": [1.5, null]})));
    let added = |name: &str| {
        Value::from_iter(features.iter().map(|feature| feature.property(name).cloned()))
    };
    assert_eq!(added("cartogram_value"), json!([3.0, 1.0, 0.0, null]));
    assert_eq!(added("cartogram_error"), json!(frame.errors()));
    assert_eq!(added("cartogram_status"), json!([null, null, "zero", "no_data"]));
    let GeometryValue::Polygon { coordinates } = &features[0].geometry.as_ref().unwrap().value
    else {
        panic!()
    };
    let ring = frame.rings(0).remove(0);
    assert!(coordinates[0].iter().map(|point| point.as_slice()).eq(ring.iter().chain(&ring[..1])));
}

fn svg(frame: &Frame, style: &Style) -> String {
    written(|out| Svg::new(frame, style, [1200, 900]).unwrap().write(frame, out))
}

fn regions<'a>(document: &'a roxmltree::Document) -> Vec<roxmltree::Node<'a, 'a>> {
    document.descendants().filter(|node| node.has_attribute("data-name")).collect()
}

#[test]
fn svg_has_a_named_path_for_each_region_live_text_and_a_true_legend() {
    let mut style = Style::default();
    style.factor = 100.0;
    let text = svg(&frame(), &style);
    let document = roxmltree::Document::parse(&text).unwrap();
    let names: Vec<_> = regions(&document)
        .iter()
        .map(|path| (path.attribute("id").unwrap(), path.attribute("data-name").unwrap()))
        .collect();
    assert_eq!(names, [("__b___x", "<b>&\"x"), ("r1", "r1"), ("r2", "r2"), ("r3", "r3")]);
    let words: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    assert!(
        ["<b>&\"x", "Total: 400", "No data", "Zero or less"]
            .iter()
            .all(|word| words.contains(word)),
        "{words:?}"
    );
    let area = |path: &roxmltree::Node| {
        let numbers: Vec<f64> = path
            .attribute("d")
            .unwrap()
            .split(['M', 'L', 'Z', ' '])
            .filter_map(|number| number.parse().ok())
            .collect();
        maps::area(&[numbers.as_chunks().0.to_vec()]).abs()
    };
    let square = document.descendants().rfind(|node| node.has_tag_name("path")).unwrap();
    let value: f64 = words.last().unwrap().parse().unwrap();
    assert!((area(&square) / value / (area(&regions(&document)[0]) / 300.0) - 1.0).abs() < 0.01);
}

#[test]
fn a_zero_and_a_region_without_data_have_fills_of_their_own() {
    let mut style = Style::default();
    style.palette = vec!["red".parse().unwrap()];
    let text = svg(&frame(), &style);
    let document = roxmltree::Document::parse(&text).unwrap();
    let fills: Vec<_> =
        regions(&document).iter().map(|path| path.attribute("fill").unwrap()).collect();
    assert!(
        fills[..2] == ["#ff0000"; 2] && fills[2] != "#ff0000" && fills[3] == "url(#hatching)",
        "{fills:?}"
    );
}

#[test]
fn a_name_stays_text_in_csv() {
    let mut features = Partition::new(2, 1, 0).features();
    (features[0]["properties"]["name"], features[1]["properties"]["name"]) =
        ("=1+1".into(), "<b>&\"x".into());
    let dataset = maps::dataset(features, "name,n\n=1+1,3\n\"<b>&\"\"x\",1\n");
    let text =
        written(|out| Solver::still(&dataset, &Settings::default(), 0.0).unwrap().write_csv(out));
    let rows: Vec<_> =
        csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!([&rows[0][1], &rows[0][3], &rows[1][1]], ["'=1+1", "3", "<b>&\"x"]);
}

#[test]
fn the_report_lists_each_substituted_value() {
    let mut report = Report::new(&Settings::default());
    report.add(&frame());
    let report: Value = serde_json::from_str(&written(|out| report.write(out))).unwrap();
    let entry = &report["frames"][0];
    let listed = &report["frames"][0]["substitutions"];
    assert_eq!(
        (&report["backend"], &entry["total"], &entry["topology"]),
        (&json!("cpu"), &json!(4.0), &json!(0.0))
    );
    assert_eq!(
        json!([listed[0]["region"], listed[0]["status"], listed[1]["status"]]),
        json!(["r2", "zero", "no_data"])
    );
    assert!(listed[0]["shown_as"].as_f64().is_some_and(|value| value > 0.0 && value <= 0.5));
}

#[test]
fn output_appears_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    let names = || std::fs::read_dir(folder.path()).unwrap().count();
    std::fs::write(&path, "old").unwrap();
    for (finish, wanted) in [(false, "old"), (true, "new")] {
        let output = Output::file(&path).unwrap();
        std::fs::write(output.path(), "new").unwrap();
        if finish {
            output.finish().unwrap()
        } else {
            drop(output)
        }
        assert_eq!((std::fs::read_to_string(&path).unwrap().as_str(), names()), (wanted, 1));
    }
    for frames in [3, 2] {
        let output = Output::folder(folder.path()).unwrap();
        (0..frames).for_each(|frame| std::fs::write(output.frame_path(frame, "png"), "").unwrap());
        output.finish().unwrap();
        assert_eq!(names(), 1 + frames);
    }
}
