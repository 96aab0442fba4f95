//! Guards the quality of shapes on a bundled map, with measures that are computed here.

use cartogram_core::{Dataset, Frame, Method, Reading, Settings, Solver, Table, bundled};

use crate::maps::{self, Point};

/// The US states, each with as many letters as its name has. Small states must grow manyfold.
fn states() -> Dataset {
    let map = || bundled::map("us-states").unwrap();
    let mut reading = Reading::default();
    reading.exclude = ["Alaska", "Hawaii", "District of Columbia"].map(String::from).into();
    let mut table = "state,letters\n".to_owned();
    for name in NAMES.split(',') {
        table += &format!("{name},{}\n", name.len());
    }
    Dataset::new(
        map(),
        Some(&Table::from_bytes("letters.csv", table.as_bytes()).unwrap()),
        &reading,
    )
    .unwrap()
}

const NAMES: &str = "Alabama,Arizona,Arkansas,California,Colorado,Connecticut,Delaware,Florida,Georgia,Idaho,\
Illinois,Indiana,Iowa,Kansas,Kentucky,Louisiana,Maine,Maryland,Massachusetts,Michigan,Minnesota,Mississippi,\
Missouri,Montana,Nebraska,Nevada,New Hampshire,New Jersey,New Mexico,New York,North Carolina,North Dakota,Ohio,\
Oklahoma,Oregon,Pennsylvania,Rhode Island,South Carolina,South Dakota,Tennessee,Texas,Utah,Vermont,Virginia,\
Washington,West Virginia,Wisconsin,Wyoming";

/// A region's rings, moved so that the middle of their box is the origin, and scaled to an area of 1.
fn normalised(frame: &Frame, region: usize) -> Vec<Vec<Point>> {
    let rings = frame.rings(region);
    let scale = maps::area(&rings).abs().sqrt();
    let middle = [0, 1].map(|axis| {
        let along = || rings.iter().flatten().map(move |point| point[axis]);
        along().fold(f64::MAX, f64::min).midpoint(along().fold(f64::MIN, f64::max))
    });
    let moved = |[x, y]: &Point| [(x - middle[0]) / scale, (y - middle[1]) / scale];
    rings.iter().map(|ring| ring.iter().map(moved).collect()).collect()
}

fn contains(rings: &[Vec<Point>], [x, y]: Point) -> bool {
    let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crosses = |(a, b): &(&Point, &Point)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides.filter(crosses).count() % 2 == 1
}

/// The area that only one of two shapes covers, from 0 for equal shapes to 2, counted on a raster.
fn symmetric_difference(first: &[Vec<Point>], second: &[Vec<Point>]) -> f64 {
    const CELL: f64 = 0.05;
    let places = || (-40..40).map(|step| f64::from(step) * CELL);
    let points = places().flat_map(|x| places().map(move |y| [x, y]));
    points.filter(|&point| contains(first, point) != contains(second, point)).count() as f64
        * CELL
        * CELL
}

/// The mean over the regions that have values, and the largest area error.
fn shape_and_area_error(method: Method) -> (f64, f64) {
    let dataset = states();
    let mut settings = Settings::default();
    settings.method = method;
    settings.grid = Some(256).filter(|_| method == Method::Paper);
    let mut solver = Solver::new(&dataset, &settings).unwrap();
    let plain = solver.plain();
    let frame = solver.frame(0.0).unwrap();
    let regions: Vec<usize> =
        NAMES.split(',').map(|name| dataset.region_named(name).unwrap()).collect();
    let change = |&region: &usize| {
        symmetric_difference(&normalised(&plain, region), &normalised(&frame, region))
    };
    (regions.iter().map(change).sum::<f64>() / regions.len() as f64, frame.max_error())
}

#[test]
fn the_states_keep_their_shapes_better_than_by_the_transform_alone() {
    let (shape, error) = shape_and_area_error(Method::Shape);
    let (by_the_transform, _) = shape_and_area_error(Method::Paper);
    assert!(error < 0.01, "{error}");
    // They measure 0.32 and 0.79. The margin is for other processors, which round differently.
    assert!(shape < 0.34 && shape < 0.5 * by_the_transform, "{shape} against {by_the_transform}");
}
