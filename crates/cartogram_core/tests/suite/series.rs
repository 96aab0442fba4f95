use cartogram_core::{Dataset, Gaps, Negatives, Reading, Settings, Solver, Status};

use crate::maps::{self, Partition};

fn read(table: &str, change: impl FnOnce(&mut Reading)) -> Dataset {
    let mut reading = Reading::default();
    change(&mut reading);
    maps::read(Partition::squares(3, 1).features(), table, &reading).unwrap()
}

fn first_region(dataset: &Dataset) -> Vec<Option<f64>> {
    (0..dataset.series().steps()).map(|step| dataset.series().value(step as f64, 0)).collect()
}

#[test]
fn uneven_steps_play_in_proportion_unless_asked_not_to() {
    let table = "name,2000,2001,2004\nr0,1,2,3\n";
    let real = read(table, |_| {});
    let even = read(table, |reading| reading.even_steps = true);
    assert_eq!((real.series().clock_at(1.0), real.series().time_at(1.25)), (0.5, 1.5));
    assert_eq!((even.series().clock_at(1.0), even.series().time_at(1.25)), (1.0, 1.25));
    for headings in [
        "2020-01,2020-02,2020-03",
        "2019-Q4,2020-Q1,2020-Q2",
        "2020-W52,2020-W53,2021-W01",
        "2020-02-28,2020-02-29,2020-03-01",
    ] {
        assert_eq!(
            read(&format!("name,{headings}\nr0,1,2,3\n"), |_| {}).series().clock_at(1.0),
            1.0,
            "{headings}"
        );
    }
}

#[test]
fn each_policy_for_gaps_gives_its_values() {
    let table = "name,2000,2001,2002,2005,2006\nr0,,10,,50,NA\nr1,1,1,1,1,1\n";
    for (policy, wanted) in [
        (Gaps::Interpolate, [None, Some(10.0), Some(20.0), Some(50.0), None]),
        (Gaps::Hold, [None, Some(10.0), Some(10.0), Some(50.0), None]),
        (Gaps::Zero, [Some(0.0), Some(10.0), Some(0.0), Some(50.0), Some(0.0)]),
        (Gaps::NoData, [None, Some(10.0), None, Some(50.0), None]),
    ] {
        assert_eq!(first_region(&read(table, |reading| reading.gaps = policy)), wanted);
    }
    let dataset = read(table, |_| {});
    assert_eq!(
        [0, 1, 2].map(|step| dataset.series().status(step, 0)),
        [Status::NoData, Status::Measured, Status::Filled]
    );
}

#[test]
fn each_policy_for_negatives_gives_its_values() {
    let table = "name,2000,2001,2002\nr0,4,-3,8\nr1,1,1,1\n";
    let dataset = read(table, |_| {});
    assert_eq!(
        (first_region(&dataset)[1], dataset.series().status(1, 0)),
        (Some(0.0), Status::Negative)
    );
    assert!(
        dataset
            .warnings()
            .iter()
            .any(|warning| warning.contains("negative") && warning.contains("r0"))
    );
    assert_eq!(
        first_region(&read(table, |reading| reading.negatives = Negatives::Missing))[1],
        Some(6.0)
    );
    let mut strict = Reading::default();
    strict.negatives = Negatives::Refuse;
    let message =
        maps::read(Partition::squares(3, 1).features(), table, &strict).unwrap_err().to_string();
    assert!(
        message.contains("r0") && message.contains("-3") && message.contains("2001"),
        "{message}"
    );
}

#[test]
fn running_totals_become_changes_and_noise_is_smoothed_only_on_request() {
    let table = "name,2000,2001,2002,2003\nr0,1,4,10,13\n";
    assert_eq!(first_region(&read(table, |_| {})), [1.0, 4.0, 10.0, 13.0].map(Some));
    assert_eq!(
        first_region(&read(table, |reading| reading.changes = true)),
        [None, Some(3.0), Some(6.0), Some(3.0)]
    );
    assert_eq!(
        first_region(&read(table, |reading| reading.smooth = 3)),
        [2.5, 5.0, 9.0, 11.5].map(Some)
    );
    let late = read("name,2000,2001,2002\nr0,,4,10\nr1,1,2,3\n", |reading| reading.changes = true);
    assert_eq!(first_region(&late), [None, Some(4.0), Some(6.0)]);
}

#[test]
fn a_zero_is_a_sliver_and_a_region_without_data_keeps_its_area() {
    let dataset = read("name,n\nr0,0\nr1,7\n", |_| {});
    let areas = Solver::still(&dataset, &Settings::default(), 0.0).unwrap().areas();
    assert!(areas[0] > 0.0 && areas[0] < 0.02 * areas[1]);
    assert!((areas[2] / 1e8 - 1.0).abs() < 0.01);
}

#[test]
fn a_region_enters_with_the_share_that_it_first_has() {
    let dataset = read("name,2000,2001\nr0,,2\nr1,4,8\nr2,5,10\n", |_| {});
    let areas = Solver::still(&dataset, &Settings::default(), 0.0).unwrap().areas();
    assert!((areas[0] / areas.iter().sum::<f64>() - 0.1).abs() < 0.01);
}
