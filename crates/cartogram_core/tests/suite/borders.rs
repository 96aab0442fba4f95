//! Borders that change through time.

use std::collections::BTreeMap;

use cartogram_core::internal::picture::{Emphasis, LineKind, MapViewport, PosedMap};
use cartogram_core::internal::solving::{Backends, ShowSolver};
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{
    Dataset, Follower, Frame, Map, Method, Reading, Settings, Show, Solver, Status, Style, Svg,
    Table, Timeline, TotalArea, bundled,
};
use serde_json::{Value, json};

use crate::maps::{self, CENSUSES, Partition, Point, dated, rectangle, strip, three_strips};
use crate::pictures::{resolved, still};
use crate::reading::assert_refused;

/// A grid of cells whose owners split, merge and trade land at random, year after year.
struct History {
    columns: usize,
    cells: Vec<Vec<Point>>,
    /// For each year, each cell's owner.
    owners: Vec<Vec<usize>>,
    /// For each year, each owner's value.
    values: Vec<BTreeMap<usize, f64>>,
}

impl History {
    fn random(seed: u64, years: usize) -> Self {
        let (columns, rows) = (10, 8);
        let ring_of = |cell: &Value| {
            serde_json::from_value(cell["geometry"]["coordinates"][0][0].clone()).unwrap()
        };
        let cells = Partition::new(columns, rows, seed).features().iter().map(ring_of).collect();
        let mut history = Self { columns, cells, owners: Vec::new(), values: Vec::new() };
        let mut random = fastrand::Rng::with_seed(seed);
        let mut owners: Vec<usize> =
            (0..columns * rows).map(|cell| cell % columns / 2 + cell / columns / 2 * 5).collect();
        let mut people: Vec<f64> = owners.iter().map(|_| 10f64.powf(2.0 + random.f64())).collect();
        let mut next_owner = 100;
        for _ in 0..years {
            let mut values = BTreeMap::new();
            for (owner, people) in owners.iter().zip(&mut people) {
                *people = (*people * (0.95 + 0.15 * random.f64())).round();
                *values.entry(*owner).or_default() += *people;
            }
            history.values.push(values);
            history.owners.push(owners.clone());
            for _ in 0..6 {
                history.change(&mut owners, &mut next_owner, &mut random);
            }
        }
        history
    }

    fn change(&self, owners: &mut [usize], next_owner: &mut usize, random: &mut fastrand::Rng) {
        let cell = random.usize(self.columns..owners.len());
        let beside = if !cell.is_multiple_of(self.columns) && random.bool() {
            cell - 1
        } else {
            cell - self.columns
        };
        let (own, other) = (owners[cell], owners[beside]);
        match random.u8(..4) {
            0 => owners.iter_mut().filter(|owner| **owner == own).for_each(|owner| *owner = other),
            1 => {
                owners[cell..]
                    .iter_mut()
                    .filter(|owner| **owner == own)
                    .for_each(|owner| *owner = *next_owner);
                *next_owner += 1;
            }
            _ => owners[cell] = other,
        }
    }

    fn cells_of(&self, owner: usize, year: usize) -> Vec<usize> {
        (0..self.cells.len()).filter(|&cell| self.owners[year][cell] == owner).collect()
    }

    /// One for each shape that an owner has had. Each is drawn anew, with its points out by up to `error`.
    fn features(&self, error: f64) -> Vec<Value> {
        let mut features = Vec::new();
        for (year, values) in self.values.iter().enumerate() {
            for &owner in values.keys() {
                let cells = self.cells_of(owner, year);
                if year > 0 && self.cells_of(owner, year - 1) == cells {
                    continue;
                }
                let last = (year..self.owners.len())
                    .take_while(|&later| self.cells_of(owner, later) == cells)
                    .last();
                let version = features.len() as f64;
                let redrawn = |&[x, y]: &Point| {
                    [x + error * (y + version).sin(), y + error * (x + 2.0 * version).sin()]
                };
                let polygons: Vec<[Vec<Point>; 1]> = cells
                    .iter()
                    .map(|&cell| [self.cells[cell].iter().map(redrawn).collect()])
                    .collect();
                let (first, last) =
                    (format!("{}-03-01", 1900 + year), format!("{}-02-28", 1901 + last.unwrap()));
                features.push(dated(&format!("r{owner}"), &first, &last, json!(polygons)));
            }
        }
        features
    }

    fn table(&self) -> String {
        let mut table = String::from("name,year,value\n");
        for (values, year) in self.values.iter().zip(1900..) {
            table.extend(values.iter().map(|(owner, value)| format!("r{owner},{year},{value}\n")));
        }
        table
    }

    fn middle_of(&self, cell: usize) -> Point {
        let ring = &self.cells[cell];
        [0, 1].map(|axis| ring.iter().map(|point| point[axis]).sum::<f64>() / ring.len() as f64)
    }

    fn assert_shown_by(&self, frame: &Frame, year: usize) {
        let regions = frame.dataset().regions();
        let areas: Vec<f64> =
            (0..regions.len()).map(|region| maps::area(&frame.rings(region))).collect();
        let per_area = self.values[year].values().sum::<f64>() / areas.iter().sum::<f64>();
        for (region, area) in regions.iter().zip(&areas) {
            let value = self.values[year].get(&region.key()[1..].parse().unwrap()).unwrap_or(&0.0);
            assert!(
                (area * per_area - value).abs() <= 0.01 * value,
                "{} in year {year}",
                region.key()
            );
        }
        for (cell, owner) in self.owners[year].iter().enumerate() {
            let point = frame.map_point(self.middle_of(cell));
            let region = frame.region_at(point).unwrap();
            assert_eq!(regions[region].key(), format!("r{owner}"));
            assert!(maps::holds(&frame.rings(region), point));
        }
    }
}

fn existing(dataset: &Dataset, time: f64) -> Vec<&str> {
    let regions = dataset.regions().iter().enumerate();
    regions
        .filter(|(index, _)| dataset.series().exists(time, *index))
        .map(|(_, one)| one.name())
        .collect()
}

/// Solves a dataset, or opens its frames if they are baked in the `cache`.
pub fn baked(dataset: &Dataset, cache: &std::path::Path) -> ShowSolver {
    let storyboard = Storyboard::new(&Show::default(), dataset).unwrap();
    let mut solver =
        ShowSolver::new(Backends::cpu(), &storyboard, &Settings::default(), Some(cache)).unwrap();
    while solver.step(&[0]).unwrap() {}
    solver.bake().unwrap();
    solver
}

fn solved(dataset: &Dataset, settings: &Settings) -> Timeline {
    let mut solver = Solver::new(dataset, settings).unwrap();
    let timeline = Timeline::new(&solver);
    while timeline.solve_next(&mut solver).unwrap() {}
    timeline
}

#[test]
fn random_histories_are_true_at_every_step_and_move_without_a_jump_or_a_fold() {
    const YEARS: usize = 40;
    const INSTANTS: usize = 20;
    for seed in 0..3 {
        let history = History::random(seed, YEARS);
        let features = history.features(0.0);
        assert!(features.len() > 200, "{} shapes", features.len());
        let timeline = solved(&maps::dataset(features, &history.table()), &Settings::default());
        let places = |frame: &Frame| -> Vec<Point> {
            (0..history.cells.len()).map(|cell| frame.map_point(history.middle_of(cell))).collect()
        };
        let distance = |(a, b): (&Point, &Point)| (a[0] - b[0]).hypot(a[1] - b[1]);
        for year in 0..YEARS - 1 {
            let time = |instant: usize| year as f64 + instant as f64 / INSTANTS as f64;
            let frames: Vec<Frame> =
                (0..=INSTANTS).map(|at| timeline.sample(time(at)).unwrap()).collect();
            history.assert_shown_by(&frames[0], year);
            assert!(frames.iter().all(|frame| frame.is_unfolded() && frame.max_error() < 0.01));
            let farthest = |pair: &[Frame]| {
                places(&pair[0]).iter().zip(&places(&pair[1])).map(distance).fold(0.0, f64::max)
            };
            let mut moves: Vec<f64> = frames.windows(2).map(farthest).collect();
            moves.sort_by(f64::total_cmp);
            // 50 is half a thousandth of the map's width.
            assert!(
                moves[INSTANTS - 1] < 4.0 * moves[INSTANTS / 2] + 50.0,
                "seed {seed}, year {year}: {moves:?}"
            );
        }
    }
}

#[test]
fn slivers_between_versions_of_a_border_are_cleaned_and_not_solved() {
    let parcels = |dataset: &Dataset| {
        let line = dataset.summary().iter().find(|line| line.starts_with("borders:")).unwrap();
        line.rsplit(' ').nth(1).unwrap().parse::<usize>().unwrap()
    };
    for seed in 3..6 {
        let history = History::random(seed, 8);
        let [exact, redrawn] =
            [0.0, 15.0].map(|error| maps::dataset(history.features(error), &history.table()));
        assert_eq!(parcels(&redrawn), parcels(&exact));
        history.assert_shown_by(&still(&redrawn, 5.0), 5);
    }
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
    let timeline = solved(&dataset, &Settings::default());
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
        let solver = baked(dataset, folder.path());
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

/// How strong all lines of a kind are together, where one whole line is 1.
fn strength_of(posed: &PosedMap, kind: LineKind) -> f32 {
    posed.line_strengths.iter().map(|strengths| f32::from(strengths[kind as usize]) / 255.0).sum()
}

fn label_places(posed: &mut PosedMap) -> BTreeMap<String, f32> {
    let (marks, _) = posed.marks(MapViewport::boundless(1.0, 10.0), f32::INFINITY);
    marks.texts.iter().map(|text| (text.words().to_owned(), text.bounds().centre().x)).collect()
}

#[test]
fn fills_borders_and_labels_are_handed_over_without_a_jump() {
    let dataset = maps::dataset(three_strips(), CENSUSES);
    let timeline = solved(&dataset, &Settings::default());
    let first = timeline.sample(0.0).unwrap();
    let mut posed = PosedMap::new(resolved(&first, |_| {}).unwrap(), &first, false);
    assert_eq!(Vec::from_iter(label_places(&mut posed).keys()), ["Coast", "Old"]);
    assert_eq!(strength_of(&posed, LineKind::Border), 1.0);
    let coast = dataset.region_named("Coast").unwrap();
    let color_of_the_coast = posed.fills[coast];
    for instant in 1..=200 {
        let (fills, strengths) = (posed.parcel_fills.clone(), posed.line_strengths.clone());
        posed.show(&timeline.sample(f64::from(instant) / 100.0).unwrap(), Emphasis::default());
        let is_near = |(a, b): (&u8, &u8)| a.abs_diff(*b) < 12;
        assert!(
            strengths.as_flattened().iter().zip(posed.line_strengths.as_flattened()).all(is_near)
        );
        for (before, now) in
            fills.iter().zip(&posed.parcel_fills).filter(|(before, _)| before.color.bytes()[3] > 0)
        {
            assert!(before.color.bytes().iter().zip(&now.color.bytes()).all(is_near));
        }
        assert_eq!(posed.fills[coast], color_of_the_coast);
    }
    assert_eq!(Vec::from_iter(label_places(&mut posed).keys()), ["Coast", "East", "Far", "West"]);
    assert_eq!(strength_of(&posed, LineKind::Border), 3.0);
}

#[test]
fn a_group_that_changes_with_the_date_or_by_an_app_moves_its_border_label_and_colour() {
    let table = "name,year,value,owner\nr0,2000,1,Red\nr1,2000,1,Blue\nr2,2000,1,Blue\nr3,2000,1,Blue\n\
        r0,2001,1,Red\nr1,2001,1,Red\nr2,2001,1,Red\nr3,2001,1,Blue\n";
    let dataset = maps::dataset(Partition::squares(4, 1).features(), table);
    let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
    let [first, last] = [0.0, 1.0].map(|time| solver.frame(time).unwrap());
    let mut posed = PosedMap::new(
        resolved(&first, |style| style.groups = Some("owner".into())).unwrap(),
        &first,
        false,
    );
    let between_groups = |posed: &PosedMap| -> Vec<[usize; 2]> {
        let sets = posed.resolved.lines(&posed.strata(1.0), posed.may_regroup());
        let lines = sets.iter().flat_map(|set| &set.lines);
        let is_one = |(contact, kind): (usize, LineKind)| {
            kind == LineKind::GroupBorder && posed.line_strengths[contact][kind as usize] > 0
        };
        lines.filter(|line| line.fades_as.is_some_and(is_one)).map(|line| line.parcels).collect()
    };
    let (red, blue) = (posed.fills[0], posed.fills[3]);
    assert_ne!(red, blue);
    assert_eq!(
        (between_groups(&posed), &posed.fills[..]),
        (vec![[0, 1]], &[red, blue, blue, blue][..])
    );
    let early = label_places(&mut posed);

    posed.show(&last, Emphasis::default());
    assert_eq!(
        (between_groups(&posed), &posed.fills[..]),
        (vec![[2, 3]], &[red, red, red, blue][..])
    );
    let late = label_places(&mut posed);
    assert!(late["RED"] > early["RED"] + 200.0 && late["BLUE"] > early["BLUE"] + 200.0);

    let groups = vec![(2, "Green".into()), (3, "Red".into())];
    posed.show(&last, Emphasis { groups, ..Emphasis::default() });
    assert_eq!(between_groups(&posed), [[1, 2], [2, 3]]);
    assert!(posed.fills[3] == red && ![red, blue].contains(&posed.fills[2]));
    let own = label_places(&mut posed);
    assert!(own.contains_key("GREEN") && !own.contains_key("BLUE"));
}
