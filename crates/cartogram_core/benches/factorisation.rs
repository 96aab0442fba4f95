//! Times whole solves with our block factorisation and with faer's LDLᵀ in its place.
//!
//! Without arguments it solves the demo. Otherwise each two arguments are a map and a table.

use std::time::Instant;

use cartogram_core::internal::solving::Backends;
use cartogram_core::internal::sparse::{Blocks, Factorisation};
use cartogram_core::{Dataset, Result, Settings, Show, Solver, Source, demo};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Conj, MatMut, Par, Side};
use glam::DVec2;

/// The least of so many solves counts, since noise only ever adds time.
const TRIES: usize = 5;

type NewFactorisation = fn(usize, &[[u32; 2]]) -> Box<dyn Factorisation>;

/// faer's LDLᵀ. The pattern is analysed once, and nothing is allocated afterwards.
struct FaerFactor {
    pattern: SymbolicSparseColMat<u32>,
    /// Where each number of [`upper_numbers`] goes among the values.
    slots: Vec<usize>,
    values: Vec<f64>,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
    scratch: MemBuffer,
}

/// The column and the row of each number in the upper triangle, in the order of [`upper_numbers`].
fn upper_places(count: usize, pairs: &[[u32; 2]]) -> Vec<[u32; 2]> {
    let mut places = Vec::new();
    for first in (0..2 * count as u32).step_by(2) {
        places.extend([[first, first], [first + 1, first], [first + 1, first + 1]]);
    }
    for &[a, b] in pairs {
        for [row, column] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let row = 2 * a + row;
            let column = 2 * b + column;
            places.push([row.max(column), row.min(column)]);
        }
    }
    places
}

fn upper_numbers(matrix: &Blocks) -> impl Iterator<Item = f64> {
    let diagonal =
        matrix.diagonal.iter().flat_map(|block| [block.x_axis.x, block.y_axis.x, block.y_axis.y]);
    diagonal.chain(matrix.pairs.iter().flat_map(|block| block.to_cols_array()))
}

impl FaerFactor {
    fn boxed(
        count: usize,
        pairs: &[[u32; 2]],
        threshold: SupernodalThreshold,
    ) -> Box<dyn Factorisation> {
        let places = upper_places(count, pairs);
        let mut sorted = places.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let slots =
            places.iter().map(|place| sorted.partition_point(|other| other < place)).collect();
        let size = 2 * count;
        let start_of = |column: u32| sorted.partition_point(|[other, _]| *other < column) as u32;
        let starts = (0..=size as u32).map(start_of).collect();
        let rows = sorted.iter().map(|[_, row]| *row).collect();
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: threshold,
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(
            pattern.as_ref(),
            Side::Upper,
            SymmetricOrdering::Amd,
            params,
        )
        .expect("there is memory for the analysis");
        let to_factor =
            symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let scratch =
            MemBuffer::new(to_factor.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        let factor = vec![0.0; symbolic.len_val()];
        Box::new(Self {
            pattern,
            slots,
            values: vec![0.0; sorted.len()],
            symbolic,
            factor,
            scratch,
        })
    }

    fn negative_pivots(&self) -> usize {
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(symbolic) => {
                let firsts = &symbolic.col_ptr()[..symbolic.ncols()];
                firsts.iter().filter(|&&first| self.factor[first as usize] < 0.0).count()
            }
            SymbolicCholeskyRaw::Supernodal(symbolic) => {
                let factor = SupernodalLdltRef::new(symbolic, &self.factor);
                let blocks = (0..symbolic.n_supernodes()).map(|node| factor.supernode(node).val());
                blocks
                    .map(|block| (0..block.ncols()).filter(|&at| block[(at, at)] < 0.0).count())
                    .sum()
            }
        }
    }
}

impl Factorisation for FaerFactor {
    fn factor(&mut self, matrix: &Blocks) -> Option<usize> {
        self.values.fill(0.0);
        for (&slot, number) in self.slots.iter().zip(upper_numbers(matrix)) {
            self.values[slot] += number;
        }
        let upper = SparseColMatRef::new(self.pattern.as_ref(), &self.values);
        let stack = MemStack::new(&mut self.scratch);
        let unregularised = Default::default();
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.factor,
                upper,
                Side::Upper,
                unregularised,
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
        Some(self.negative_pivots())
    }

    fn solve(&mut self, vector: &mut [DVec2]) {
        let rows = 2 * vector.len();
        let column = MatMut::from_column_major_slice_mut(bytemuck::cast_slice_mut(vector), rows, 1);
        let stack = MemStack::new(&mut self.scratch);
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
    }
}

/// The milliseconds from a dataset to the frame of its last step, and the steps of relaxing in them.
fn time_a_solve(dataset: &Dataset, factorisation: NewFactorisation) -> Result<(f64, u32)> {
    let time = dataset.series().end();
    let mut least = f64::INFINITY;
    let mut steps = 0;
    for _ in 0..TRIES {
        let started = Instant::now();
        let backends = Backends { factorisation, ..Backends::cpu() };
        let frame = Solver::on(backends, dataset, &Settings::default(), Some(time))?.frame(time)?;
        least = least.min(started.elapsed().as_secs_f64() * 1e3);
        steps = frame.work().relax_steps;
    }
    Ok((least, steps))
}

/// Prints a line, and returns how many times as long the faster of faer's two methods takes.
fn compare(name: &str, dataset: &Dataset) -> Result<f64> {
    let (ours, our_steps) = time_a_solve(dataset, Backends::cpu().factorisation)?;
    let (simplicial, faer_steps) = time_a_solve(dataset, |count, pairs| {
        FaerFactor::boxed(count, pairs, SupernodalThreshold::FORCE_SIMPLICIAL)
    })?;
    let (supernodal, _) = time_a_solve(dataset, |count, pairs| {
        FaerFactor::boxed(count, pairs, SupernodalThreshold::FORCE_SUPERNODAL)
    })?;
    let ratio = simplicial.min(supernodal) / ours;
    println!(
        "{ours:>9.1} {simplicial:>11.1} {supernodal:>11.1} {ratio:>6.2} {our_steps:>4}/{faer_steps:<4} {name}"
    );
    Ok(ratio)
}

fn main() -> Result<()> {
    // One thread for both, since faer is built without threads of its own.
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .expect("no pool exists yet");
    let files: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    println!("  ours ms  simplicial  supernodal  ratio   steps   table");
    let mut ratios = Vec::new();
    if files.is_empty() {
        ratios.push(compare("the demo", &demo::dataset())?);
    }
    for [map, table] in files.as_chunks().0 {
        let dataset = Show::new(Some(Source::new(map)), Some(Source::new(table))).dataset()?;
        ratios.push(compare(table, &dataset)?);
    }
    let mean_logarithm = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
    println!("geometric mean of the ratios: {:.2}", mean_logarithm.exp());
    Ok(())
}
