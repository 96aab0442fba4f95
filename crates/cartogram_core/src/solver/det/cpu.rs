//! The transform's loop on the CPU.

use super::areas::{Densities, Stopping};
use super::guard::Mending;
use super::integral::Sweep;
use super::raster::{self, DensityEdge};
use super::{Guard, ScalarTrace, TransformBackend, TransformJob, TransformOutcome, field};
use crate::base::Result;
use crate::base::geometry::DVec2;
use crate::base::slicing::{finish, in_the_pool, pause};

/// Runs the transform on the CPU, with threads and with the widest SIMD that it finds.
#[derive(Clone, Copy, Debug, Default)]
pub struct CpuTransform;

impl CpuTransform {
    /// It may pause after each iteration.
    pub(in crate::solver) async fn iterate(job: &TransformJob) -> TransformOutcome {
        let mut state = TransformIteration::new(job);
        let mut stopping = Stopping::new();
        let mut iterations = 0;
        while !stopping.is_done(job, iterations, &state.areas) {
            pause().await;
            if !state.advance() && job.guard == Guard::Stop {
                break;
            }
            iterations += 1;
        }
        TransformOutcome { nodes: state.nodes().to_vec(), iterations }
    }
}

impl TransformBackend for CpuTransform {
    fn run(&mut self, job: &TransformJob) -> Result<TransformOutcome> {
        Ok(finish(in_the_pool(Self::iterate(job))))
    }

    fn adapter(&self) -> Option<String> {
        None
    }
}

/// A job between two iterations. Advancing it allocates nothing.
pub struct TransformIteration<'a> {
    job: &'a TransformJob,
    nodes: Vec<DVec2>,
    trial: Vec<DVec2>,
    /// The share of the field that a step takes: 1, unless the last step was refused.
    stride: f64,
    areas: Densities,
    edges: Vec<DensityEdge>,
    sweep: Sweep,
    mending: Mending,
    /// Empty unless the scalar code is used.
    trace: ScalarTrace,
}

impl<'a> TransformIteration<'a> {
    /// The job at its start.
    pub fn new(job: &'a TransformJob) -> Self {
        let nodes: Vec<DVec2> = bytemuck::cast_slice(&job.start).to_vec();
        let mut areas = Densities::default();
        areas.measure(job, &nodes);
        Self {
            job,
            trial: nodes.clone(),
            stride: 1.0,
            areas,
            edges: Vec::with_capacity(job.plan.edges.len()),
            sweep: Sweep::new(job.grid as usize, nodes.len(), job.plan.edges.len()),
            mending: Mending::new(&job.plan),
            trace: ScalarTrace::default(),
            nodes,
        }
    }

    /// Where the nodes are.
    pub fn nodes(&self) -> &[[f64; 2]] {
        bytemuck::cast_slice(&self.nodes)
    }

    /// Runs one iteration, and says whether its step was taken.
    pub fn advance(&mut self) -> bool {
        let plan = &*self.job.plan;
        let grid = self.job.grid as usize;
        self.edges.clear();
        self.edges.extend(raster::edges(plan, &self.areas, &self.nodes, grid));
        let pixels = self.nodes.iter().map(|&node| plan.to_pixels(node, grid));
        self.sweep.run(&self.edges, self.areas.background, pixels, |index, pixel, images| {
            let node = self.nodes[index];
            let step = field::displacement(plan, node, pixel, images, grid) * self.stride;
            self.trial[index] = node + step * plan.freedom[index];
        });
        self.commit()
    }

    /// The same iteration by the plain scalar code: the tests' oracle and the benchmark's baseline.
    pub fn advance_scalar(&mut self) -> bool {
        self.trace.compute(self.job, bytemuck::cast_slice(&self.nodes));
        for (index, &step) in self.trace.field.iter().enumerate() {
            self.trial[index] = self.nodes[index] + DVec2::from(step) * self.stride;
        }
        self.commit()
    }

    fn commit(&mut self) -> bool {
        let TransformJob { plan, guard, .. } = self.job;
        let taken =
            self.mending.pass(plan, *guard, &self.areas.triangles, &self.nodes, &mut self.trial);
        if taken {
            std::mem::swap(&mut self.nodes, &mut self.trial);
            self.areas.measure(self.job, &self.nodes);
        }
        self.stride = if taken { 1.0 } else { self.stride / 2.0 };
        taken
    }
}
