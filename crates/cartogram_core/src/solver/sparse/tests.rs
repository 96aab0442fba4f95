use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use glam::{DMat2, DVec2};

use super::{BlockFactor, Blocks, Factorisation};

/// A grid of positive blocks, bordered by negative ones that each touch many of them.
fn quasi_definite(side: usize, borders: usize, seed: u64) -> (Vec<[u32; 2]>, Blocks) {
    let grid = (side * side) as u32;
    let mut random = fastrand::Rng::with_seed(seed);
    let neighbours =
        (0..grid).flat_map(|at| [1, side as u32, side as u32 + 1].map(|step| [at, at + step]));
    let mut pairs: Vec<_> = neighbours.filter(|pair| pair[1] < grid).collect();
    for border in grid..grid + borders as u32 {
        pairs.extend((0..grid.min(30)).map(|_| [border, random.u32(..grid)]));
    }
    pairs.sort_unstable();
    pairs.dedup();
    let diagonal = |at: u32| {
        DMat2::from_cols_array(&[1.0, 0.1, 0.1, 1.0]) * if at < grid { 12.0 } else { -0.01 }
    };
    let diagonal = (0..grid + borders as u32).map(diagonal).collect();
    let values = pairs
        .iter()
        .map(|_| DMat2::from_cols_array(&std::array::from_fn(|_| random.f64() - 0.5)))
        .collect();
    (pairs, Blocks { diagonal, pairs: values })
}

#[test]
fn solutions_and_inertia_agree_with_faer() {
    // The last is wide enough for several panels, and for threads.
    for (side, borders) in [(1, 0), (2, 1), (3, 2), (7, 5), (20, 12), (50, 200)] {
        let (pairs, matrix) = quasi_definite(side, borders, side as u64);
        let count = matrix.diagonal.len();
        let mut triplets = Vec::new();
        let mut put = |row: usize, column: usize, block: DMat2| {
            triplets.extend((0..4).map(|at| {
                Triplet::new(2 * row + at % 2, 2 * column + at / 2, block.to_cols_array()[at])
            }));
        };
        for (at, block) in matrix.diagonal.iter().enumerate() {
            put(at, at, *block);
        }
        for (&[a, b], block) in pairs.iter().zip(&matrix.pairs) {
            put(a as usize, b as usize, *block);
            put(b as usize, a as usize, block.transpose());
        }
        let right = |row: usize| (row as f64).sin();
        let whole = SparseColMat::try_new_from_triplets(2 * count, 2 * count, &triplets).unwrap();
        let wanted = whole.sp_lu().unwrap().solve(faer::Col::from_fn(2 * count, right));

        let mut factor = BlockFactor::new(count, &pairs);
        // The second time, its buffers hold what the first left in them.
        for _ in 0..2 {
            assert_eq!(factor.factor(&matrix), Some(2 * borders));
            let mut vector: Vec<_> =
                (0..count).map(|at| DVec2::new(right(2 * at), right(2 * at + 1))).collect();
            factor.solve(&mut vector);
            let found = vector.iter().flat_map(DVec2::to_array);
            assert!(
                found.zip(wanted.iter()).all(|(a, b)| (a - b).abs() < 1e-9 * wanted.norm_max()),
                "side {side}"
            );
        }
    }
}

#[test]
fn a_zero_pivot_is_reported() {
    assert_eq!(BlockFactor::new(2, &[[0, 1]]).factor(&Blocks::zeros(2, 1)), None);
}
