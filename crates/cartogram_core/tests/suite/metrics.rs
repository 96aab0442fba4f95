use cartogram_core::{Settings, Solver};

use crate::maps::{self, Partition};

#[test]
fn the_plain_map_has_no_distortion_and_the_errors_of_its_areas() {
    let dataset = Partition::squares(2, 1).dataset(&[vec![1.0, 3.0]]);
    let mut settings = Settings::default();
    settings.max_iterations = 0;
    let frame = Solver::still(&dataset, &settings, 0.0).unwrap();
    // Each has half of the area, and should have a quarter and three quarters.
    let errors: Vec<f64> = frame.errors().into_iter().flatten().collect();
    assert!((errors[0] - 0.5).abs() < 1e-12 && (errors[1] - 1.0 / 3.0).abs() < 1e-12);
    assert!((frame.mean_error() - 5.0 / 12.0).abs() < 1e-12 && frame.max_error() == errors[0]);
    let distortion = frame.distortion();
    assert_eq!([distortion.topology, distortion.max_shape, distortion.position], [0.0; 3]);
}

#[test]
fn the_error_ignores_regions_without_a_positive_value() {
    let values = vec![2.0, 0.0, f64::NAN, 5.0];
    let frame = Solver::still(
        &Partition::new(2, 2, 1).dataset(std::slice::from_ref(&values)),
        &Settings::default(),
        0.0,
    )
    .unwrap();
    assert_eq!(
        frame.errors().iter().map(Option::is_some).collect::<Vec<_>>(),
        [true, false, false, true]
    );
    assert!((frame.max_error() - maps::error(&frame, &values)).abs() < 1e-10);
}
