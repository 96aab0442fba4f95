//! Maps, values and settings that are built in code, and what a program can ask of a region.

use cartogram_core::{
    Bundled, Coloring, Dataset, Map, MapShape, Reading, Rgba, Selector, Settings, Show, Side,
    Solver, Source, Style, Table, demo, geojson,
};

use crate::maps::{self, Partition};

fn rectangle(name: &str, [left, bottom, right, top]: [f64; 4]) -> MapShape {
    MapShape::new(name, [[left, bottom], [right, bottom], [right, top], [left, top]])
}

fn with_ones(shapes: Vec<MapShape>) -> cartogram_core::Result<Dataset> {
    let ones = vec![1.0; shapes.len()];
    Dataset::from_values(Map::from_polygons(shapes)?, "n", &ones)
}

fn plain(dataset: &Dataset) -> cartogram_core::Frame {
    Solver::new(dataset, &Settings::default()).unwrap().plain()
}

#[test]
fn polygons_and_a_collection_give_the_cartogram_of_their_file() {
    let partition = Partition::new(3, 3, 5);
    let values = partition.values(1.0);
    let text = maps::geojson(partition.features());
    let collection: geojson::FeatureCollection = text.parse().unwrap();
    let shape = |feature: &serde_json::Value| {
        let rings: Vec<Vec<Vec<[f64; 2]>>> =
            serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap();
        MapShape::new(feature["properties"]["name"].as_str().unwrap(), rings[0][0].clone())
    };
    let solved = |dataset: &Dataset| Solver::still(dataset, &Settings::default(), 0.0).unwrap();
    let of_the_file = solved(&partition.dataset(std::slice::from_ref(&values)));
    for map in
        [Map::from_polygons(partition.features().iter().map(shape)), Map::from_geojson(collection)]
    {
        let dataset = Dataset::from_values(map.unwrap(), "People", &values).unwrap();
        assert_eq!((dataset.series().name(), dataset.warnings()), ("People", &[][..]));
        assert_eq!((dataset.regions()[4].key(), dataset.region_named("r7")), ("r4", Ok(7)));
        assert_eq!(solved(&dataset).rings(4), of_the_file.rings(4));
    }
}

#[cfg(feature = "geo-types")]
#[test]
fn geo_types_keep_their_parts_and_holes() {
    use cartogram_core::geo_types::{MultiPolygon, Polygon, Rect};
    let ring =
        |min: f64, max: f64| Rect::new((min, min), (max, max)).to_polygon().exterior().clone();
    let land = MultiPolygon(vec![
        Polygon::new(ring(0.0, 4.0), vec![ring(1.0, 2.0)]),
        Polygon::new(ring(5.0, 7.0), vec![]),
    ]);
    let frame = plain(&with_ones(vec![MapShape::from_geo("Both", land)]).unwrap());
    assert_eq!(frame.polygons(0).iter().map(Vec::len).collect::<Vec<_>>(), [2, 1]);
    assert!((frame.areas()[0] - 19.0).abs() < 1e-9);
}

#[test]
fn a_plane_is_never_taken_for_degrees() {
    let shapes =
        [rectangle("South", [0.0, 0.0, 10.0, 30.0]), rectangle("North", [0.0, 30.0, 10.0, 60.0])];
    let ratio = |map: Map| {
        let areas = plain(&Dataset::from_values(map, "n", &[1.0, 1.0]).unwrap()).areas();
        areas[1] / areas[0]
    };
    assert!((ratio(Map::from_polygons(shapes.clone()).unwrap()) - 1.0).abs() < 1e-9);
    // Zones of a sphere go by the sines of their latitudes.
    assert!((ratio(Map::from_degrees(shapes).unwrap()) - (3f64.sqrt() - 1.0)).abs() < 0.01);
    assert!(Map::from_degrees([rectangle("Far", [0.0, 0.0, 10.0, 120.0])]).is_err());
}

#[test]
fn every_shape_keeps_its_index_whatever_it_is_called() {
    for names in [
        ["a", "a", "b"],
        ["", "x", "y"],
        ["3", "1", "2"],
        ["Total", "World", "data"],
        ["a", " a", "A"],
    ] {
        let strip = |(name, left): (&str, u8)| {
            rectangle(name, [left.into(), 0.0, f64::from(left) + 1.0, 1.0])
        };
        let map = Map::from_polygons(names.into_iter().zip(0..).map(strip)).unwrap();
        let dataset = Dataset::from_values(map, "n", &[1.234, 5.0, 6.234]).unwrap();
        assert_eq!(dataset.series().values_at(0.0), [1.234, 5.0, 6.234], "{names:?}");
        let centres = [0, 1, 2].map(|region| dataset.center(region).unwrap());
        assert_eq!(centres, [[0.5, 0.5], [1.5, 0.5], [2.5, 0.5]], "{names:?}");
    }
}

#[test]
fn a_shape_that_would_be_lost_is_refused_by_name() {
    let good = rectangle("Good", [0.0, 0.0, 1.0, 1.0]);
    for bad in [
        MapShape::new("Bad", [[0.0; 2]; 0]),
        MapShape::new("Bad", [[2.0, 0.0], [3.0, 0.0], [4.0, 0.0]]),
        rectangle("Bad", [2.0, 0.0, f64::NAN, 1.0]),
        rectangle("Bad", [2.0, 0.0, f64::INFINITY, 1.0]),
        rectangle("Bad", [0.0, 0.0, 1.0, 1.0]),
    ] {
        let error = with_ones(vec![good.clone(), bad]).unwrap_err().to_string();
        assert!(error.contains("\"Bad\""), "{error}");
    }
    assert!(with_ones(Vec::new()).is_err());
    let map = Map::from_polygons([good]).unwrap();
    let error = Dataset::from_values(map.clone(), "n", &[1.0; 3]).unwrap_err().to_string();
    assert!(error.contains("3 values for 1 region"), "{error}");
    assert!(Dataset::from_steps(map, "n", []).is_err());
}

#[test]
fn numbers_pass_through_a_table_unchanged() {
    let mut random = fastrand::Rng::with_seed(16);
    let partition = Partition::squares(3, 2);
    let map =
        Map::from_bytes("map.geojson", maps::geojson(partition.features()).as_bytes()).unwrap();
    for round in 0..60 {
        let unit = 10f64.powi(round % 20 - 8);
        let mut values: Vec<f64> =
            (0..6).map(|_| f64::from(random.u32(1000..9999)) * unit).collect();
        values[random.usize(0..6)] = f64::NAN;
        let rows =
            values.iter().enumerate().map(|(region, &value)| (format!("r{region}"), [value]));
        let table = Table::from_numbers("table", ["name", "value"], rows);
        let dataset = Dataset::new(map.clone(), Some(&table), &Reading::default()).unwrap();
        assert_eq!(format!("{:?}", dataset.series().values_at(0.0)), format!("{values:?}"));
    }
}

#[test]
fn hexagons_made_in_single_precision_border_on_those_one_step_away() {
    let centre = |index: u16| {
        let (column, row) = (index % 20, index / 20);
        [f32::from(2 * column + row % 2) * 0.75f32.sqrt(), f32::from(row) * 1.5]
    };
    let hexagon = |index: u16| {
        let [x, y] = centre(index);
        let angles = (0..6u16).map(|at| f32::from(30 + 60 * at).to_radians());
        MapShape::new(
            index.to_string(),
            angles.map(|angle| [x + angle.cos(), y + angle.sin()].map(f64::from)),
        )
    };
    let dataset = with_ones((0..300).map(hexagon).collect()).unwrap();
    assert_eq!(dataset.warnings(), [""; 0]);
    for index in 0..300 {
        let distance = |other: u16| {
            (centre(index)[0] - centre(other)[0]).hypot(centre(index)[1] - centre(other)[1])
        };
        let near = (0..300).filter(|&other| (1.0..2.0).contains(&distance(other))).map(usize::from);
        assert_eq!(dataset.neighbors(index.into()), near.collect::<Vec<_>>());
    }
}

#[test]
fn bricks_border_on_each_other_without_sharing_points_but_not_at_corners() {
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bricks = Vec::new();
        for row in (0..5).map(f64::from) {
            let mut left = f64::from(random.u8(0..3));
            while left < 12.0 {
                let right = left + f64::from(random.u8(1..4));
                bricks.push([left, row, right, row + 1.0]);
                left = right + f64::from(random.u8(0..2));
            }
        }
        let dataset =
            with_ones(bricks.iter().map(|&brick| rectangle("brick", brick)).collect()).unwrap();
        for (index, a) in bricks.iter().enumerate() {
            let touches = |b: &[f64; 4]| {
                let [x, y] = [0, 1].map(|axis| a[axis + 2].min(b[axis + 2]) - a[axis].max(b[axis]));
                x.min(y) == 0.0 && x.max(y) > 0.0
            };
            let expected: Vec<usize> =
                (0..bricks.len()).filter(|&other| touches(&bricks[other])).collect();
            assert_eq!(dataset.neighbors(index), expected, "seed {seed}");
        }
    }
}

fn names_around(dataset: &Dataset, time: f64, name: &str) -> String {
    let around = dataset.neighbors_at(time, dataset.region_named(name).unwrap());
    let mut names: Vec<&str> = around.iter().map(|&one| dataset.regions()[one].name()).collect();
    names.sort_unstable();
    names.join(", ")
}

#[test]
fn real_regions_have_the_neighbours_centres_and_properties_of_an_atlas() {
    let world = demo::dataset();
    assert_eq!(names_around(&world, 0.0, "Bolivia"), "Argentina, Brazil, Chile, Paraguay, Peru");
    assert_eq!(names_around(&world, 0.0, "Lesotho"), "South Africa");
    assert_eq!(names_around(&world, 0.0, "Japan"), "");
    let france = world.region_named("France").unwrap();
    let [longitude, latitude] = world.center(france).unwrap();
    assert!(
        (longitude - 2.45).abs() < 0.1 && (latitude - 46.55).abs() < 0.1,
        "{longitude} {latitude}"
    );
    assert_eq!(world.properties(france).unwrap()["continent"], "Europe");
    assert_eq!(
        (world.neighbors(999), world.center(999), world.properties(999)),
        (vec![], None, None)
    );
}

#[test]
fn neighbours_follow_borders_that_change() {
    let dataset = maps::dataset(maps::three_strips(), maps::CENSUSES);
    assert_eq!([0.0, 1.0].map(|time| names_around(&dataset, time, "Coast")), ["Old", "East"]);
    assert_eq!(names_around(&dataset, 1.0, "Old"), "");
}

#[test]
fn typed_settings_are_those_that_a_show_file_spells() {
    let text = r##"
        version = 2
        map = "bundled:us-states"
        [reading]
        only = ["data", "region=West"]
        exclude = ["Utah"]
        insets = [["far", "bottom"]]
        where = [["sex", "all"], ["age!", "0"]]
        density = ["bundled:towns"]
        [solver]
        tolerance = 0.005
        [style]
        color = "deaths/cases"
        group_border = "#102030"
        group_border_width = 4
    "##;
    let show = Show::from_toml("show.toml", text).unwrap();
    let reading = Reading::default()
        .with_only_data()
        .with_only(Selector::property("region", "West"))
        .without("Utah")
        .with_far_insets(Side::Bottom)
        .with_rows("sex", "all")
        .without_rows("age", "0")
        .with_density([Bundled::Towns]);
    let style = Style::default()
        .with_color(Coloring::ratio("deaths", "cases"))
        .with_group_border(Rgba::hex(0x102030))
        .with_group_border_width(4.0);
    assert_eq!(
        (show.map, show.reading, show.style),
        (Some(Source::from(Bundled::UsStates)), reading, style)
    );
    assert_eq!(show.solver.tolerance, Settings::default().with_tolerance(0.005).tolerance);
}

#[test]
fn a_region_may_be_called_data() {
    let map = Map::from_polygons([
        rectangle("data", [0.0, 0.0, 1.0, 1.0]),
        rectangle("b", [1.0, 0.0, 2.0, 1.0]),
    ]);
    let table = Table::from_numbers("table", ["name", "n"], [("data", [1.0]), ("b", [2.0])]);
    let dataset =
        Dataset::new(map.unwrap(), Some(&table), &Reading::default().with_only("data")).unwrap();
    assert_eq!(dataset.series().values_at(0.0), [1.0]);
}
