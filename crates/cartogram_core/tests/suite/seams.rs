//! Seams: an empty giant lets go of its neighbours, and all that is promised of a frame still holds.

use cartogram_core::{Dataset, Frame, Method, Seams, Settings, Solver, Strategy, Timeline};
use serde_json::json;

use crate::maps::{self, Partition, Point};
use crate::motion::assert_even_with;
use crate::pictures::{WORLD, drawn};
use crate::reading::assert_refused;

const COLUMNS: usize = 6;
pub const GIANT: usize = 2 * COLUMNS;

/// Two rows of crowded squares, and along their top an empty giant with a ragged coast. Its share of the
/// total is each of the `shares` in turn.
pub fn under_a_giant(seed: u64, shares: &[f64]) -> (Dataset, Vec<Vec<f64>>) {
    let squares = Partition { seed, ..Partition::squares(COLUMNS, 2) };
    let mut random = fastrand::Rng::with_seed(seed);
    let along = |column: usize, height: f64| [1e4 * column as f64, 1e4 * height];
    let mut ring: Vec<Point> = (0..=COLUMNS).map(|column| along(column, 2.0)).collect();
    ring.extend((0..=COLUMNS).rev().map(|column| along(column, 4.0 + random.f64())));
    ring.push(ring[0]);
    let mut features = squares.features();
    features.push(maps::feature(&format!("r{GIANT}"), json!([[ring]])));
    let step = |share: &f64| {
        let mut values = squares.values(0.3);
        values.push(values.iter().sum::<f64>() * share / (1.0 - share));
        values
    };
    let steps: Vec<Vec<f64>> = shares.iter().map(step).collect();
    (maps::dataset(features, &maps::csv(&steps)), steps)
}

pub fn with_seams() -> Settings {
    let mut settings = Settings::default();
    settings.seams = Some(Seams::Auto);
    settings
}

fn distance_to(ring: &[Point], point: Point) -> f64 {
    let point = glam::DVec2::from(point);
    let to_a_side = |(a, b): (&Point, &Point)| {
        let [a, b] = [*a, *b].map(glam::DVec2::from);
        let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
        point.distance(a.lerp(b, along.clamp(0.0, 1.0)))
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).map(to_a_side).fold(f64::MAX, f64::min)
}

/// The regions that have at least two points within a metre of a region's outline.
fn neighbours(frame: &Frame, region: usize) -> Vec<usize> {
    let own = frame.rings(region);
    let touching = |of: &[Vec<Point>], on: &[Vec<Point>]| {
        let is_on = |point: &&Point| on.iter().any(|ring| distance_to(ring, **point) < 1.0);
        of.iter().flatten().filter(is_on).count()
    };
    let touches = |&other: &usize| other != region && touching(&own, &frame.rings(other)) >= 2;
    (0..frame.dataset().regions().len()).filter(touches).collect()
}

/// At points all over the map, at most one outline holds each, and that is the region which is picked there.
#[track_caller]
fn assert_no_overlap(frame: &Frame) {
    let regions: Vec<_> = (0..=GIANT).map(|region| frame.rings(region)).collect();
    let [min, max] = frame.bounds();
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..1500 {
        let point = [0, 1].map(|axis| min[axis] + random.f64() * (max[axis] - min[axis]));
        let holders: Vec<usize> =
            (0..=GIANT).filter(|&one| maps::holds(&regions[one], point)).collect();
        assert_eq!(
            holders,
            Vec::from_iter(frame.region_at(point)),
            "{point:?} at {}",
            frame.time()
        );
    }
}

#[test]
fn an_empty_giant_keeps_its_shape_and_a_hinge() {
    for seed in 0..6 {
        let (dataset, steps) = under_a_giant(seed, &[0.02]);
        let contiguous = Solver::still(&dataset, &Settings::default(), 0.0).unwrap();
        let opened = Solver::still(&dataset, &with_seams(), 0.0).unwrap();
        assert_eq!(neighbours(&contiguous, GIANT).len(), COLUMNS);
        assert!((1..=3).contains(&neighbours(&opened, GIANT).len()), "seed {seed}");
        assert!(maps::error(&opened, &steps[0]) < 0.01 && opened.is_unfolded());
        assert!(
            opened.distortion().max_shape < 0.5 * contiguous.distortion().max_shape,
            "seed {seed}"
        );
        assert_no_overlap(&opened);
        // No other border is opened.
        assert_eq!(neighbours(&opened, 1), [0, 2, COLUMNS + 1]);
    }
}

#[test]
fn a_map_that_needs_no_seam_gets_none() {
    let (dataset, _) = under_a_giant(0, &[0.5]);
    let [contiguous, same] = [Settings::default(), with_seams()]
        .map(|settings| Solver::still(&dataset, &settings, 0.0).unwrap());
    assert!((0..=GIANT).all(|region| contiguous.rings(region) == same.rings(region)));
    assert!(!drawn(&same, |_| {}).1.contains("drawn apart"));
}

#[test]
fn nothing_overlaps_or_jumps_from_the_plain_map_to_the_last_date() {
    let (dataset, steps) = under_a_giant(1, &[0.02, 0.01, 0.06]);
    let mut solver = Solver::new(&dataset, &with_seams()).unwrap();
    let timeline = Timeline::new(&solver);
    timeline.seek(-1.0);
    while timeline.solve_next(&mut solver).unwrap() {}
    let plain = solver.plain();
    let mut before = timeline.sample(-1.0).unwrap();
    assert!(maps::distance(&plain, &plain, &before) < 1e-9);
    assert_eq!(neighbours(&before, GIANT).len(), COLUMNS);
    for tick in -39..=80 {
        let frame = timeline.sample(f64::from(tick) / 40.0).unwrap();
        assert_no_overlap(&frame);
        assert!(maps::distance(&plain, &before, &frame) < 0.1, "tick {tick}");
        if tick >= 0 {
            let values: Vec<f64> =
                (0..=GIANT).map(|one| dataset.series().value(frame.time(), one).unwrap()).collect();
            assert!(maps::error(&frame, &values) < 0.01, "tick {tick}");
        }
        before = frame;
    }
    assert!(maps::error(&before, &steps[2]) < 0.01);
    assert_even_with(&dataset, &with_seams());
}

#[test]
fn a_place_stays_in_its_region_and_is_found_again() {
    let (dataset, _) = under_a_giant(2, &[0.02]);
    let mut solver = Solver::new(&dataset, &with_seams()).unwrap();
    let [plain, opened] = [solver.plain(), solver.frame(0.0).unwrap()];
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        // The strip that the hinge trims is left out.
        let place = [
            6e4 * random.f64(),
            [1.9e4 * random.f64(), 2.6e4 + 1.4e4 * random.f64()][random.usize(..2)],
        ];
        let moved = opened.map_point(place);
        assert!(maps::holds(&opened.rings(plain.region_at(place).unwrap()), moved), "{place:?}");
        let back = opened.unmap_point(moved);
        assert!((back[0] - place[0]).hypot(back[1] - place[1]) < 1e-3, "{place:?}");
    }
}

#[test]
fn a_show_adds_forbids_and_hinges_a_seam() {
    let giant = format!("r{GIANT}");
    let solved = |share: f64, change: &dyn Fn(&mut Settings)| {
        let mut settings = with_seams();
        change(&mut settings);
        Solver::still(&under_a_giant(0, &[share]).0, &settings, 0.0)
    };
    let forbidden = solved(0.02, &|settings| settings.forbid_seams = vec![giant.clone()]);
    assert_eq!(neighbours(&forbidden.unwrap(), GIANT).len(), COLUMNS);
    let added = solved(0.25, &|settings| settings.add_seams = vec![giant.clone()]).unwrap();
    assert!(neighbours(&added, GIANT).len() < COLUMNS);
    assert!(drawn(&added, |_| {}).1.contains("Some borders are drawn apart"));
    for holder in [COLUMNS, GIANT - 1] {
        let hinged = solved(0.02, &|settings| {
            _ = settings.hinges.insert(giant.clone(), format!("r{holder}"))
        });
        assert!(neighbours(&hinged.unwrap(), GIANT).contains(&holder));
    }
    let too_far = solved(0.02, &|settings| _ = settings.hinges.insert(giant.clone(), "r0".into()));
    assert_refused(too_far, &["share no border"]);
    let both = |settings: &mut Settings| {
        settings.add_seams = vec![giant.clone()];
        settings.forbid_seams = vec![giant.clone()];
    };
    assert_refused(solved(0.02, &both), &["forbid_seams too"]);
    assert_refused(
        solved(0.02, &|settings| settings.add_seams = vec!["r122".into()]),
        &["r122", "Did you mean"],
    );
}

#[test]
fn seams_hold_with_every_method_and_with_live_values() {
    let (dataset, steps) = under_a_giant(3, &[0.02, 0.04]);
    let mut paper = with_seams();
    paper.method = Method::Paper;
    paper.grid = Some(128);
    let mut cumulative = with_seams();
    cumulative.strategy = Some(Strategy::Cumulative);
    for settings in [paper, cumulative] {
        let frame = Solver::new(&dataset, &settings).unwrap().frame(1.0).unwrap();
        assert!(maps::error(&frame, &steps[1]) < 0.02 && neighbours(&frame, GIANT).len() < COLUMNS);
        assert_no_overlap(&frame);
    }

    let mut solver = Solver::new(&dataset, &with_seams()).unwrap();
    let mut frame = solver.frame(0.0).unwrap();
    let mut follower = cartogram_core::Follower::new(&mut solver, &frame);
    let crowded = under_a_giant(3, &[0.4]).1.remove(0);
    while let Some(stride) = follower.stride(&mut solver, &crowded).unwrap() {
        frame = stride.sample(1.0);
    }
    assert!(maps::error(&frame, &crowded) < 0.01);
    assert_no_overlap(&frame);
}

#[test]
fn russia_holds_on_to_europe_and_lets_go_of_china() {
    let named = |name: &str| WORLD.dataset().region_named(name).unwrap();
    let around = neighbours(&WORLD, named("Russia"));
    assert!(!around.contains(&named("China")));
    assert!(["Ukraine", "Belarus"].iter().any(|name| around.contains(&named(name))));
}
