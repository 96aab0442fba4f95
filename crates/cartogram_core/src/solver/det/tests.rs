use super::field::{Images, pull};
use super::scalar::integral_images;
use super::{ScalarTrace, TransformIteration, TransformJob};
use crate::base::geometry::DVec2;
use crate::maps::Partition;
use crate::{Method, Settings, Solver};

fn job(map: Partition, orders: f64, method: Method, grid: u32) -> TransformJob {
    let settings = Settings { method, grid: Some(grid), ..Settings::default() };
    Solver::new(&map.dataset(&[map.values(orders)]), &settings).unwrap().job(0.0)
}

/// All eight images at a corner, by visiting every pixel. A diagonal halves those that it crosses.
fn brute_force(density: &[f64], n: usize, i: usize, j: usize) -> [f64; 8] {
    let mut sums = [0.0; 8];
    for (at, value) in density.iter().enumerate() {
        let x = (at % n) as f64 + 0.5 - i as f64;
        let y = (at / n) as f64 + 0.5 - j as f64;
        let wedge = |along: f64, across: f64| {
            if along == across.abs() { 0.5 } else { f64::from(along > across.abs()) }
        };
        let quadrant = |a: f64, b: f64| f64::from(a > 0.0 && b > 0.0);
        let shares = [
            quadrant(-x, -y),
            quadrant(-x, y),
            quadrant(x, y),
            quadrant(x, -y),
            wedge(-y, x),
            wedge(-x, y),
            wedge(y, x),
            wedge(x, y),
        ];
        for (sum, share) in sums.iter_mut().zip(shares) {
            *sum += share * value;
        }
    }
    sums
}

#[test]
fn the_integral_images_equal_a_brute_force_sum() {
    let n = 16;
    let mut random = fastrand::Rng::with_seed(3);
    let density: Vec<f64> = (0..n * n).map(|_| random.f64() - 0.3).collect();
    let mut all = Vec::new();
    integral_images(&density, n, &mut Default::default(), &mut all);
    assert_eq!(all.len(), 17 * 17);
    for (at, images) in all.into_iter().enumerate() {
        let wanted = brute_force(&density, n, at % (n + 1), at / (n + 1));
        assert!(images.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-10), "at {at}");
    }
}

#[test]
fn one_evaluation_on_the_residual_is_the_papers_difference_of_two() {
    let job = job(Partition::new(3, 3, 1), 1.0, Method::Paper, 32);
    let n = 32;
    let trace = ScalarTrace::of(&job, &job.start);
    let whole = trace.density.iter().map(|residual| residual + 1.0).collect::<Vec<_>>();
    let constant = vec![1.0; n * n];
    let mut checked = 0;
    for (node, step) in job.start.iter().zip(&trace.field) {
        let at = (DVec2::from(*node) + 1.0) / 2.0;
        let t = |density: &[f64]| {
            let [a, b, c, d, e, f, g, h] =
                brute_force(density, n, (at.x * 32.0) as usize, (at.y * 32.0) as usize);
            pull(at, &Images { quadrants: [a, b, c, d], wedges: [e, f, g, h] })
                / (2.0 * density.iter().sum::<f64>())
        };
        if (at * 32.0).fract() == DVec2::ZERO {
            // The mesh's square is twice the paper's.
            assert!(((t(&whole) - t(&constant)) * 2.0).distance((*step).into()) < 1e-12);
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn the_raster_holds_each_regions_density_and_all_of_its_mass() {
    // Four squares from −0.9 to 0.9.
    let job = job(Partition::squares(2, 2), 1.0, Method::Paper, 64);
    let trace = ScalarTrace::of(&job, &job.start);
    for (region, (column, row)) in [(16, 16), (48, 16), (16, 48), (48, 48)].into_iter().enumerate()
    {
        assert!((trace.density[row * 64 + column] + 1.0 - job.targets[region] / 0.81).abs() < 1e-9);
    }
    assert!(trace.density[0].abs() < 1e-9 && trace.density.iter().sum::<f64>().abs() < 1e-8);
}

#[test]
fn a_constant_density_moves_nothing() {
    let mut job = job(Partition::new(4, 3, 2), 1.0, Method::Paper, 128);
    job.targets = ScalarTrace::of(&job, &job.start).areas;
    let mut iteration = TransformIteration::new(&job);
    assert!(iteration.advance() && iteration.advance_scalar());
    assert!(
        iteration
            .nodes()
            .as_flattened()
            .iter()
            .zip(job.start.as_flattened())
            .all(|(a, b)| (a - b).abs() < 1e-14)
    );
}

#[test]
fn the_tuned_path_agrees_with_the_scalar_one() {
    for (seed, method, grid) in [
        (0, Method::Paper, 16),
        (1, Method::Paper, 128),
        (2, Method::Paper, 512),
        (3, Method::Shape, 64),
    ] {
        let job = job(Partition { sea: 0.2, ..Partition::new(5, 3, seed) }, 1.5, method, grid);
        let mut tuned = TransformIteration::new(&job);
        let mut scalar = TransformIteration::new(&job);
        (0..4).for_each(|_| assert_eq!(tuned.advance(), scalar.advance_scalar()));
        let apart = |a: &[[f64; 2]]| {
            a.as_flattened()
                .iter()
                .zip(scalar.nodes().as_flattened())
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max)
        };
        // The tuned sums are f32.
        assert!(
            apart(&job.start) > 1e-3 && apart(tuned.nodes()) < 1e-4 * apart(&job.start),
            "seed {seed}"
        );
    }
}
