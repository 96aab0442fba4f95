use cartogram_core::internal::Output;
use cartogram_core::{Frame, Report, Settings, Solver};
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
    let (frame, text) = (frame(), written(|out| frame().write_geojson(out)));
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

#[test]
fn a_name_stays_text_in_svg() {
    let svg = written(|out| frame().write_svg(out));
    assert!(svg.contains("<title>&lt;b&gt;&amp;&quot;x</title>") && !svg.contains("<b>"));
    assert_eq!(svg.matches("<path ").count(), 4);
}

#[test]
fn a_zero_and_a_region_without_data_have_fills_of_their_own() {
    let svg = written(|out| frame().write_svg(out));
    let fill =
        |path: &str| u32::from_str_radix(&path.split_once("fill=\"#").unwrap().1[..6], 16).unwrap();
    let fills: Vec<u32> = svg.split("<path ").skip(1).map(fill).collect();
    let usual = fills.iter().map(|fill| cartogram_core::internal::PALETTE.contains(fill));
    assert!(usual.eq([true, true, false, false]) && fills[2] != fills[3]);
}

#[test]
fn the_report_lists_each_substituted_value() {
    let mut report = Report::new(&Settings::default());
    report.add(&frame());
    let report: Value = serde_json::from_str(&written(|out| report.write(out))).unwrap();
    let (entry, listed) = (&report["frames"][0], &report["frames"][0]["substitutions"]);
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
    let (path, names) =
        (folder.path().join("a.txt"), || std::fs::read_dir(folder.path()).unwrap().count());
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
