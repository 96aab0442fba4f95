use cartogram_core::{Follower, Method, Settings, Solver};

use crate::maps::{self, Partition};

#[test]
fn the_map_morphs_to_new_values_without_folding_and_ends_where_a_cold_solve_does() {
    let map = Partition::new(4, 4, 1);
    let first = map.values(1.0);
    let second = Partition { seed: 2, ..map }.values(1.0);
    let mut solver =
        Solver::new(&map.dataset(&[first, second.clone()]), &Settings::default()).unwrap();
    let mut frame = solver.frame(0.0).unwrap();
    let cold = solver.frame(1.0).unwrap();
    let mut follower = Follower::new(&mut solver, &frame);
    let mut strides = 0;
    while let Some(stride) = follower.stride(&mut solver, &second).unwrap() {
        assert_eq!(stride.sample(0.0).rings(0), frame.rings(0));
        assert!(
            stride.length() < 0.45
                && (0..8).all(|eighth| stride.sample(f64::from(eighth) / 8.0).is_unfolded())
        );
        frame = stride.sample(1.0);
        strides += 1;
    }
    assert!((5..40).contains(&strides) && maps::error(&frame, &second) < 0.01);
    assert!(maps::distance(&solver.plain(), &frame, &cold) < 2e-3);
}

#[test]
fn values_that_change_before_every_stride_are_met_by_every_stride() {
    let map = Partition::new(4, 4, 3);
    for method in [Method::Shape, Method::Paper] {
        let mut values = map.values(0.5);
        let mut settings = Settings::default();
        let mut random = fastrand::Rng::with_seed(0);
        settings.method = method;
        settings.grid = Some(128);
        let mut solver =
            Solver::new(&map.dataset(std::slice::from_ref(&values)), &settings).unwrap();
        let start = solver.frame(0.0).unwrap();
        let mut follower = Follower::new(&mut solver, &start);
        for _ in 0..20 {
            for value in values.iter_mut() {
                *value *= 0.97 + 0.06 * random.f64();
            }
            let stride = follower.stride(&mut solver, &values).unwrap().unwrap();
            assert!(stride.arrives() && maps::error(&stride.sample(1.0), &values) < 0.01);
        }
    }
}

#[test]
fn values_that_do_not_fit_the_map_are_refused() {
    let mut solver =
        Solver::new(&Partition::squares(2, 1).dataset(&[vec![1.0, 2.0]]), &Settings::default())
            .unwrap();
    let plain = solver.plain();
    let mut follower = Follower::new(&mut solver, &plain);
    for values in [&[1.0][..], &[1.0, f64::INFINITY]] {
        assert!(
            follower
                .stride(&mut solver, values)
                .unwrap_err()
                .to_string()
                .contains("2 finite values")
        );
    }
}
