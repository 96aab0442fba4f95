//! Maps in other coordinate systems, and cartograms back in degrees.

use cartogram_core::{Dataset, Frame, Layer, Map, Reading, Settings, Solver, Source, Style, Svg};
use serde_json::{Value, json};

use crate::joining::{alone, said};
use crate::maps::{self, Point, rectangle};
use crate::reading::assert_refused;

/// As Esri writes it, with no code.
pub const NATIONAL_GRID: &str = r#"PROJCS["OS grid",GEOGCS["OSGB 1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],
PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["Latitude_Of_Origin",49],
PARAMETER["Central_Meridian",-2],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["False_Easting",400000],PARAMETER["False_Northing",-100000],UNIT["Meter",1]]"#;

fn collection(rings: &[Vec<Point>], system: Option<&str>) -> String {
    let feature = |ring| json!({"type": "Feature", "properties": {"n": 5}, "geometry": {"type": "Polygon", "coordinates": [ring]}});
    let mut all = json!({"type": "FeatureCollection", "features": rings.iter().map(feature).collect::<Vec<_>>()});
    if let Some(name) = system {
        all["crs"] = json!({"type": "name", "properties": {"name": name}});
    }
    all.to_string()
}

/// Two squares of 300 km, side by side, with their common corner in the south at a point.
pub fn in_system(system: &str, x: f64, y: f64) -> String {
    collection(
        &[rectangle(x - 3e5, y, x, y + 3e5), rectangle(x, y, x + 3e5, y + 3e5)],
        Some(system),
    )
}

fn read(map: &str, change: impl FnOnce(&mut Reading)) -> Dataset {
    let mut reading = Reading::default();
    change(&mut reading);
    Dataset::new(Map::from_bytes("m", map.as_bytes()).unwrap(), None, &reading).unwrap()
}

fn plain(dataset: &Dataset) -> Value {
    let mut text = Vec::new();
    dataset.write_geojson(&mut text).unwrap();
    serde_json::from_slice(&text).unwrap()
}

fn polygons(feature: &Value) -> Vec<Vec<Vec<Point>>> {
    let coordinates = feature["geometry"]["coordinates"].clone();
    serde_json::from_value(if feature["geometry"]["type"] == "Polygon" {
        json!([coordinates])
    } else {
        coordinates
    })
    .unwrap()
}

fn areas(collection: &Value) -> Vec<f64> {
    collection["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|feature| maps::area(&polygons(feature).concat()))
        .collect()
}

#[track_caller]
fn assert_ratios(areas: &[f64], wanted: &[f64], tolerance: f64) {
    let scale = areas.iter().sum::<f64>() / wanted.iter().sum::<f64>();
    assert!(
        areas
            .iter()
            .zip(wanted)
            .all(|(area, wanted)| (area / (scale * wanted) - 1.0).abs() < tolerance),
        "{areas:?}"
    );
}

fn solved(dataset: &Dataset) -> Frame {
    Solver::still(dataset, &Settings::default(), 0.0).unwrap()
}

#[test]
fn a_mercator_map_gets_its_true_areas_under_any_name() {
    let height = |degrees: f64| 6_378_137.0 * degrees.to_radians().tan().asinh();
    let bands =
        [rectangle(0.0, 0.0, 2e6, height(30.0)), rectangle(0.0, height(30.0), 2e6, height(60.0))];
    // On a sphere, a band's area goes with the sines of its latitudes. The ellipsoid differs by under 1%.
    let ratio = (60f64.to_radians().sin() - 0.5) / 0.5;
    for name in [
        "EPSG:3857",
        "urn:ogc:def:crs:EPSG::3395",
        "http://www.opengis.net/def/crs/EPSG/0/3857",
        "ESRI:102100",
        "+proj=merc +datum=WGS84",
    ] {
        let areas = areas(&plain(&read(&collection(&bands, Some(name)), |_| {})));
        assert!((areas[1] / areas[0] / ratio - 1.0).abs() < 0.01, "{name}: {areas:?}");
    }
    let unknown = read(&collection(&bands, Some("EPSG:999999")), |_| {});
    assert!(said(&unknown).contains("\"EPSG:999999\" is not known"));
}

#[test]
fn a_place_in_degrees_lands_where_its_own_coordinates_do() {
    // The Ordnance Survey's worked example, and EPSG's for its European plane. A datum is worth 200 m.
    for (system, own, degrees) in [
        (NATIONAL_GRID, [651_409.9, 313_177.3], [1.717_92, 52.657_57]),
        ("EPSG:27700", [651_409.9, 313_177.3], [1.717_92, 52.657_57]),
        ("EPSG:3035", [3_962_799.45, 2_999_718.85], [5.0, 50.0]),
    ] {
        let dataset = read(&in_system(system, own[0] - 1e5, own[1] - 1e5), |_| {});
        let distance = |[a, b]: Point, [c, d]: Point| (a - c).hypot(b - d);
        assert!(distance(dataset.project(own), dataset.project(degrees)) < 200.0, "{system}");
        assert!(distance(dataset.unproject(dataset.project(own)).unwrap(), own) < 0.1, "{system}");
    }
}

#[test]
fn a_layer_in_degrees_is_placed_or_refused() {
    let picture = |map: &str, places: &str| {
        let frame = solved(&read(map, |_| {}));
        let mut style = Style::default();
        style.layers = vec![Layer::new(Source::from_bytes("towns.csv", places.as_bytes()))];
        let mut text = Vec::new();
        Svg::new(&frame, &style, [640, 360])?.write(&frame, &mut text).unwrap();
        Ok(String::from_utf8(text).unwrap())
    };
    let in_degrees = "name,lon,lat\nTown,5,50";
    let map = in_system("EPSG:3035", 4e6, 2.9e6);
    assert!(
        picture(&map, in_degrees).unwrap()
            == picture(&map, "name,x,y\nTown,3962799.45,2999718.85").unwrap()
    );
    assert_refused(
        picture(&in_system("", 1e5, -1e5), in_degrees),
        &["towns.csv", "in degrees", ".prj"],
    );
}

#[test]
fn planar_output_names_its_system() {
    let kept = plain(&read(&in_system("EPSG:3035", 4e6, 3e6), |_| {}));
    assert_eq!(
        (kept["crs"]["properties"]["name"].as_str(), areas(&kept)),
        (Some("EPSG:3035"), vec![9e10; 2])
    );
    // Read again, the output is where the input was, within a thousandth of its distance from the middle.
    let first = read(&collection(&[rectangle(10.0, 40.0, 14.0, 44.0)], None), |_| {});
    let again = read(&plain(&first).to_string(), |_| {});
    let [[a, b], [c, d]] = [first, again].map(|dataset| dataset.project([13.5, 43.5]));
    assert!((a - c).hypot(b - d) < 200.0);
}

#[test]
fn screen_coordinates_are_turned_upright() {
    let dataset = read(&collection(&[rectangle(0.0, 0.0, 90.0, 20.0)], None), |reading| {
        reading.y_down = true
    });
    assert_eq!(
        (dataset.project([30.0, 5.0]), dataset.unproject([30.0, -5.0])),
        ([30.0, -5.0], Some([30.0, 5.0]))
    );
    assert!(polygons(&plain(&dataset)["features"][0])[0][0].iter().all(|[_, y]| *y <= 0.0));
}

#[test]
fn a_long_side_is_straight_in_degrees() {
    let boxes = [
        rectangle(-100.0, 0.0, 100.0, 30.0),
        rectangle(100.0, 0.0, 150.0, 30.0),
        rectangle(-180.0, -30.0, 180.0, 0.0),
    ];
    let areas = areas(&plain(&read(&collection(&boxes, None), |_| {})));
    assert_ratios(&areas, &[200.0, 50.0, 360.0], 1e-3);
}

#[test]
fn the_world_goes_back_on_the_globe_with_true_areas() {
    let values = [
        ("Fiji", 900.0),
        ("Russia", 700.0),
        ("United States", 3000.0),
        ("New Zealand", 2000.0),
        ("Iceland", 1500.0),
    ];
    let table = values
        .iter()
        .fold("country,n\n".to_owned(), |table, (name, n)| format!("{table}{name},{n}\n"));
    let mut text = Vec::new();
    solved(&alone(&table).unwrap()).write_geojson_in_degrees(&mut text).unwrap();
    let output: Value = serde_json::from_slice(&text).unwrap();
    let features = output["features"].as_array().unwrap();
    assert!(output.get("crs").is_none());
    for ring in features.iter().flat_map(polygons).flatten() {
        assert!(ring.iter().all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0));
        assert!(ring.windows(2).all(|side| (side[0][0] - side[1][0]).abs() < 90.0));
    }
    // Lambert's cylinder keeps the areas of a sphere, and the ellipsoid's differ by under 1%.
    let on_a_cylinder =
        |ring: Vec<Point>| ring.into_iter().map(|[x, y]| [x, y.to_radians().sin()]).collect();
    let area_of = |name: &str| {
        let feature =
            features.iter().find(|feature| feature["properties"]["name"] == name).unwrap();
        maps::area(&polygons(feature).concat().into_iter().map(on_a_cylinder).collect::<Vec<_>>())
    };
    assert_ratios(&values.map(|(name, _)| area_of(name)), &values.map(|(_, n)| n), 0.01);
}

#[test]
fn a_cartogram_is_cut_at_the_antimeridian() {
    let mut text = Vec::new();
    solved(&read(&collection(&[rectangle(175.0, 0.0, -175.0, 5.0)], None), |_| {}))
        .write_geojson_in_degrees(&mut text)
        .unwrap();
    let parts = polygons(&serde_json::from_slice::<Value>(&text).unwrap()["features"][0]);
    assert_eq!(parts.len(), 2);
    assert!(parts.iter().all(|part| (maps::area(part) - 25.0).abs() < 0.1));
}

#[test]
fn hexagons_made_with_sines_share_their_sides() {
    let hexagon = |index: u32| {
        let [column, row] = [index % 4, index / 4].map(f64::from);
        let centre = [1e3 * 3f64.sqrt() * (column + row % 2.0 / 2.0), 1.5e3 * row];
        let angles = (0..=6).map(|corner| f64::from(30 + 60 * (corner % 6)).to_radians());
        angles.map(|angle| [centre[0] + 1e3 * angle.cos(), centre[1] + 1e3 * angle.sin()]).collect()
    };
    let output = plain(&read(&collection(&(0..12).map(hexagon).collect::<Vec<_>>(), None), |_| {}));
    let points =
        output["features"].as_array().unwrap().iter().flat_map(polygons).flatten().flatten();
    let distinct: std::collections::BTreeSet<[u64; 2]> =
        points.map(|point| point.map(|part| (part + 0.0).to_bits())).collect();
    // A honeycomb of c columns and r rows has 2(c + 1)(r + 1) − 2 corners.
    assert_eq!(distinct.len(), 38);
}

#[test]
fn parts_that_share_a_side_are_dissolved() {
    let halves = json!([[rectangle(0.0, 0.0, 1e3, 1e3)], [rectangle(1e3, 0.0, 2e3, 1e3)]]);
    let output = plain(&read(&maps::feature("3", halves).to_string(), |_| {}));
    assert_eq!((polygons(&output["features"][0]).len(), areas(&output)), (1, vec![2e6]));
}
