use cartogram_core::{Dataset, Frame, Method, Settings, Solver, Strategy, Timeline, TotalArea};

use crate::maps::{self, Partition};

const MAP: Partition =
    Partition { columns: 4, rows: 3, detail: 4, roughness: 1.0, sea: 0.0, seed: 0 };

/// Values that are drawn anew at every step.
fn erratic(steps: u64, orders: f64) -> Vec<Vec<f64>> {
    (0..steps).map(|seed| Partition { seed, ..MAP }.values(orders)).collect()
}

pub fn solved(dataset: &Dataset, settings: &Settings, from: f64) -> Timeline {
    let mut solver = Solver::new(dataset, settings).unwrap();
    let timeline = Timeline::new(&solver);
    timeline.seek(from);
    while timeline.solve_next(&mut solver).unwrap() {}
    timeline
}

fn frames(dataset: &Dataset, settings: &Settings) -> Vec<Frame> {
    let mut frames = Vec::new();
    let each = |number, frame| {
        assert_eq!(number, frames.len());
        frames.push(frame);
        Ok(())
    };
    Solver::new(dataset, settings).unwrap().for_each_frame(each).unwrap();
    frames
}

fn with(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn lerp(steps: &[Vec<f64>], time: f64) -> Vec<f64> {
    let before = &steps[time as usize];
    let after = &steps[time.ceil() as usize];
    before.iter().zip(after).map(|(a, b)| a + (b - a) * time.fract()).collect()
}

#[test]
fn every_instant_of_a_wild_series_is_true_and_unfolded() {
    let steps = erratic(4, 2.5);
    for strategy in [Strategy::Anchored, Strategy::Direct, Strategy::Cumulative] {
        let timeline = solved(&MAP.dataset(&steps), &with(|s| s.strategy = Some(strategy)), -1.0);
        for time in (-300..=900).map(|tick| f64::from(tick) / 300.0) {
            let frame = timeline.sample(time).unwrap();
            assert!(frame.is_unfolded() && frame.max_error() < 0.01, "{strategy:?} at {time}");
            assert!(
                time < 0.0 || maps::error(&frame, &lerp(&steps, time)) < 0.01,
                "{strategy:?} at {time}"
            );
        }
    }
}

#[test]
fn the_papers_strategies_give_true_frames_and_safe_blends() {
    let steps = erratic(3, 0.4);
    for strategy in [Strategy::Direct, Strategy::Cumulative] {
        let settings = with(|s| {
            s.method = Method::Paper;
            s.grid = Some(128);
            s.strategy = Some(strategy);
            s.frames_per_step = 4;
        });
        let dataset = MAP.dataset(&steps);
        let frames = frames(&MAP.dataset(&steps), &settings);
        assert_eq!(frames.len(), 9);
        assert!(frames.iter().all(|frame| maps::error(frame, &lerp(&steps, frame.time())) < 0.01));
        let timeline = solved(&dataset, &settings, -1.0);
        assert!(
            (-50..=100).all(|tick| timeline.sample(f64::from(tick) / 50.0).unwrap().is_unfolded())
        );
        assert!(Solver::still(&dataset, &settings, 2.0).unwrap().max_error() < 0.01);
    }
}

#[test]
fn anchored_has_no_memory_and_cumulative_has() {
    let mut steps = erratic(4, 1.3);
    steps.push(steps[0].clone());
    let dataset = MAP.dataset(&steps);
    let drift = |strategy| {
        let settings = with(|s| s.strategy = Some(strategy));
        let mut solver = Solver::new(&dataset, &Settings::default()).unwrap();
        // Just before the end, where it has been reached by playing and not by a cold start.
        let played = &frames(&dataset, &settings)[39];
        maps::distance(&solver.plain(), played, &solver.frame(3.9).unwrap())
    };
    assert!(drift(Strategy::Anchored) < 1e-3 && drift(Strategy::Cumulative) > 1e-2);
}

#[test]
fn constant_data_gives_identical_frames_and_slow_data_moves_on_every_one() {
    let values = MAP.values(1.0);
    let mut steps = erratic(2, 1.0);
    steps.extend(vec![values.clone(); 60]);
    let constant = frames(&MAP.dataset(&steps), &Settings::default());
    assert!(constant[20..].iter().all(|frame| frame.rings(3) == constant[20].rings(3)));

    let creeping =
        |step: i32| [vec![values[0] * 1.001f64.powi(step)], values[1..].to_vec()].concat();
    let slow =
        frames(&MAP.dataset(&(0..30).map(creeping).collect::<Vec<_>>()), &Settings::default());
    let growth: Vec<f64> =
        slow.windows(2).map(|pair| pair[1].areas()[0] / pair[0].areas()[0] - 1.0).collect();
    assert!(growth.iter().all(|growth| (5e-5..2e-4).contains(growth)), "{growth:?}");
}

#[test]
fn what_a_time_looks_like_does_not_depend_on_the_order_of_solving() {
    let dataset = MAP.dataset(&erratic(16, 1.0));
    let [from_start, from_late] =
        [0.0, 13.3].map(|from| solved(&dataset, &Settings::default(), from));
    for time in (0..=150).map(|tick| f64::from(tick) / 10.03) {
        assert_eq!(
            from_start.sample(time).unwrap().rings(0),
            from_late.sample(time).unwrap().rings(0)
        );
    }
}

#[test]
fn a_seek_is_solved_first_and_answered_meanwhile() {
    let mut solver = Solver::new(&MAP.dataset(&erratic(30, 1.0)), &Settings::default()).unwrap();
    let timeline = Timeline::new(&solver);
    timeline.solve_next(&mut solver).unwrap();
    assert!(timeline.seek(27.5) && timeline.sample(27.5).is_none());
    assert!(timeline.nearest(27.5).unwrap().time() < 15.0);
    timeline.solve_next(&mut solver).unwrap();
    assert!(timeline.sample(27.5).is_some() && timeline.sample(15.0).is_none());
}

#[test]
fn stored_frames_stay_within_the_budget_and_come_back_the_same() {
    let settings = with(|s| s.memory_budget = 1 << 20);
    let mut solver = Solver::new(&MAP.dataset(&erratic(20, 0.7)), &settings).unwrap();
    let timeline = Timeline::new(&solver);
    let mut play = || -> Vec<_> {
        let mut visit = |time: f64| {
            timeline.seek(time);
            while timeline.solve_next(&mut solver).unwrap() {
                assert!(timeline.stored_bytes() <= settings.memory_budget);
            }
            timeline.sample(time).unwrap().rings(0)
        };
        (0..=38).map(|half| visit(f64::from(half) / 2.0)).collect()
    };
    assert!(play() == play());
    assert!(timeline.progress() < 1.0, "the budget held everything, so nothing was dropped");
}

#[test]
fn the_total_area_follows_its_rule() {
    let values = MAP.values(0.4);
    let dataset = MAP
        .dataset(&[1.0, 2.0, 4.0].map(|times| values.iter().map(|value| value * times).collect()));
    for method in [Method::Shape, Method::Paper] {
        let areas = |rule| {
            let settings = with(|s| {
                s.method = method;
                s.grid = Some(128);
                s.area = rule;
                s.frames_per_step = 1;
            });
            frames(&dataset, &settings)
                .iter()
                .map(|frame| frame.areas().iter().sum::<f64>())
                .collect::<Vec<_>>()
        };
        let plain = Solver::new(&dataset, &Settings::default()).unwrap().plain();
        let land = plain.areas().iter().sum::<f64>();
        let [min, max] = plain.bounds();
        let domain = ((max[0] - min[0]) / 0.9).powi(2);
        for (rule, wanted) in [
            (TotalArea::Constant, [land; 3]),
            (TotalArea::Proportional, [land / 4.0, land / 2.0, land]),
            (TotalArea::Range(0.3, 0.6), [0.3, 0.4, 0.6].map(|fraction| fraction * domain)),
        ] {
            let areas = areas(rule);
            assert!(
                areas.iter().zip(wanted).all(|(area, wanted)| (area / wanted - 1.0).abs() < 0.0102),
                "{method:?} {rule:?}"
            );
        }
    }
}

#[test]
fn an_interval_sets_the_scale_of_the_total_area() {
    let dataset = MAP.dataset(&[1.0, 2.0, 4.0].map(|value| vec![value; 12]));
    let interval = Some(("2000".to_owned(), "2001".to_owned()));
    let frames = frames(
        &dataset,
        &with(|s| (s.area, s.area_interval) = (TotalArea::Range(0.1, 0.2), interval)),
    );
    let area = |frame: usize| frames[frame].areas().iter().sum::<f64>();
    // The line through both ends of the interval goes on beyond it.
    assert!((area(10) / area(0) - 2.0).abs() < 0.01 && (area(20) / area(0) - 4.0).abs() < 0.02);
}

#[test]
fn empty_dates_show_the_plain_map_and_zeros_grow_back() {
    let mut steps =
        [vec![vec![0.0; 12], vec![f64::NAN; 12], vec![0.0; 12]], erratic(3, 1.0)].concat();
    (steps[3][5], steps[4][6]) = (0.0, -2.0);
    let dataset = MAP.dataset(&steps);
    let timeline = solved(&dataset, &Settings::default(), 0.0);
    let plain = Solver::new(&dataset, &Settings::default()).unwrap().plain();
    assert!(maps::distance(&plain, &plain, &timeline.sample(1.5).unwrap()) < 1e-6);
    assert!(
        (0..=500)
            .map(|tick| timeline.sample(f64::from(tick) / 100.0).unwrap())
            .all(|f| f.is_unfolded() && f.max_error() < 0.01)
    );
    assert!(maps::error(&timeline.sample(5.0).unwrap(), &steps[5]) < 0.01);
}

#[test]
fn every_instant_of_the_demo_is_true() {
    let dataset = crate::maps::demo_with(Default::default()).unwrap();
    let timeline = solved(&dataset, &Settings::default(), -1.0);
    for time in (-40..=1200).map(|tick| f64::from(tick) / 40.0) {
        let frame = timeline.sample(time).unwrap();
        assert!(frame.is_unfolded() && frame.max_error() < 0.01, "at {time}");
    }
}
