//! The GPU's memory for one mesh and one raster size. `shaders/common.wgsl` declares its layout.

use std::sync::{Arc, Weak};

use bevy::render::render_resource::BindGroupLayoutEntries;
use bevy::render::render_resource::binding_types::{
    storage_buffer_read_only_sized, storage_buffer_sized, uniform_buffer_sized,
};
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use cartogram_core::internal::transform::{
    CELL_ERROR_WEIGHT, FLOOR, Guard, MARGIN, OPENING_FLOOR, PATIENCE, TransformJob, TransformPlan,
};
use wgpu::{
    BindGroup, BindGroupEntry, BindGroupLayout, Buffer, BufferDescriptor, BufferUsages, Device,
    Queue, ShaderStages,
};

/// WebGPU's baseline limit, all of which is used.
pub(super) const STORAGE_BUFFERS: u32 = 8;

/// The threads in a workgroup, as the shaders declare it.
pub(super) const WORKGROUP: u32 = 64;
/// The state buffer holds this many words for each node, and then this many for each region and cell.
const WORDS_PER_NODE: usize = 7;
const WORDS_PER_REGION: usize = 4;

/// `Job` in WGSL.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Parameters {
    pub nodes: u32,
    pub triangles: u32,
    pub regions: u32,
    pub cells: u32,
    pub edges: u32,
    pub grid: u32,
    pub min_iterations: u32,
    pub max_iterations: u32,
    pub patience: u32,
    pub mends: u32,
    pub binds_total: u32,
    pub tolerance: f32,
    pub window: f32,
    pub crushed: f32,
    pub restored: f32,
    pub margin: f32,
    pub cell_error_weight: f32,
    pub at_triangles: [u32; 9],
}

/// `Control` in WGSL.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ControlBlock {
    pub generation: u32,
    pub done: u32,
    pub iteration: u32,
    pub started: u32,
    pub best_at: u32,
    pub best: f32,
    pub max_error: f32,
    pub stride: f32,
    pub background: f32,
    pub fixed_scale: f32,
    pub suspect: u32,
    pub refused: u32,
}

pub(super) fn layout(device: &Device) -> BindGroupLayout {
    let uniform = uniform_buffer_sized(false, None);
    let read = storage_buffer_read_only_sized(false, None);
    let write = storage_buffer_sized(false, None);
    let entries = (uniform, read, write, write, write, write, write, write, write);
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("cartogram"),
        entries: &BindGroupLayoutEntries::sequential(ShaderStages::COMPUTE, entries),
    })
}

pub(super) struct Buffers {
    plan: Weak<TransformPlan>,
    sections: [u32; 9],
    pub counts: [u32; 4],
    pub grid: u32,
    parameters: Buffer,
    pub control: Buffer,
    pub state: Buffer,
    /// `deposits`, `row_mass`, `straight`, `falling` and `rising`.
    #[cfg(test)]
    pub tables: [Buffer; 5],
    pub bind_group: BindGroup,
}

impl Buffers {
    /// Fails with the reason if the job is too large for the device.
    pub fn new(
        job: &TransformJob,
        device: &Device,
        queue: &Queue,
        layout: &BindGroupLayout,
    ) -> Result<Self, String> {
        let sections = job.plan.sections();
        let plan_words = sections.concat();
        let counts = job.plan.counts();
        let [nodes, triangles, regions, edges] = counts;
        let grid = job.grid as usize;
        let state_words = WORDS_PER_NODE * nodes as usize + WORDS_PER_REGION * regions as usize;
        let table_words = (grid + 1) * (grid + 3);

        let limits = device.limits();
        let most_bytes = 4 * plan_words.len().max(state_words).max(table_words) as u64;
        let most_workgroups = triangles.max(edges).div_ceil(WORKGROUP);
        if most_bytes > limits.max_storage_buffer_binding_size
            || most_workgroups > limits.max_compute_workgroups_per_dimension
        {
            return Err(format!(
                "the adapter's limits do not allow {triangles} triangles on a {grid}² raster"
            ));
        }

        let storage =
            |label: &str, words: usize| buffer(device, label, words, BufferUsages::STORAGE);
        let parameters =
            buffer(device, "cartogram job", size_of::<Parameters>() / 4, BufferUsages::UNIFORM);
        let plan = storage("cartogram plan", plan_words.len());
        let control = storage("cartogram control", size_of::<ControlBlock>() / 4);
        let state = storage("cartogram state", state_words);
        let tables = ["deposits", "row_mass", "straight", "falling", "rising"]
            .map(|name| storage(name, table_words));
        queue.write_buffer(&plan, 0, cast_slice(&plan_words));
        let bound = [&parameters, &plan, &control, &state].into_iter().chain(&tables);
        let entries: Vec<_> = bound
            .zip(0..)
            .map(|(buffer, binding)| BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        let bind_group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("cartogram"),
            layout,
            entries: &entries,
        });
        Ok(Self {
            plan: Arc::downgrade(&job.plan),
            sections: starts_of(&sections),
            counts,
            grid: job.grid,
            parameters,
            control,
            state,
            #[cfg(test)]
            tables,
            bind_group,
        })
    }

    pub fn suits(&self, job: &TransformJob) -> bool {
        self.plan.as_ptr() == Arc::as_ptr(&job.plan) && self.grid == job.grid
    }

    /// Whether the solver that these were made for still exists.
    pub fn is_wanted(&self) -> bool {
        self.plan.strong_count() > 0
    }

    /// The bytes of one set of nodes.
    pub fn node_bytes(&self) -> u64 {
        8 * u64::from(self.counts[0])
    }

    /// Sets a job at its start.
    pub fn load(&self, job: &TransformJob, generation: u32, queue: &Queue) {
        let [nodes, triangles, regions, edges] = self.counts;
        let mends = job.guard == Guard::Mend;
        let parameters = Parameters {
            nodes,
            triangles,
            regions: regions - job.plan.cell_count(),
            cells: job.plan.cell_count(),
            edges,
            grid: job.grid,
            min_iterations: job.min_iterations,
            max_iterations: job.max_iterations,
            patience: PATIENCE,
            mends: mends.into(),
            binds_total: job.binds_total.into(),
            tolerance: job.tolerance as f32,
            window: job.plan.window() as f32,
            crushed: if mends { FLOOR / 2.0 } else { OPENING_FLOOR } as f32,
            restored: FLOOR as f32,
            margin: MARGIN as f32,
            cell_error_weight: CELL_ERROR_WEIGHT as f32,
            at_triangles: self.sections,
        };
        let control =
            ControlBlock { generation, best: f32::MAX, stride: 1.0, ..ControlBlock::zeroed() };
        let start: Vec<f32> =
            job.start.as_flattened().iter().map(|&number| number as f32).collect();
        let regions = job.targets.iter().zip(&job.counted);
        let regions: Vec<[f32; WORDS_PER_REGION]> =
            regions.map(|(&area, &counted)| [area as f32, counted.into(), 0.0, 0.0]).collect();
        queue.write_buffer(&self.parameters, 0, bytes_of(&parameters));
        queue.write_buffer(&self.control, 0, bytes_of(&control));
        queue.write_buffer(&self.state, 0, cast_slice(&start));
        queue.write_buffer(
            &self.state,
            4 * WORDS_PER_NODE as u64 * u64::from(nodes),
            cast_slice(&regions),
        );
    }
}

fn buffer(device: &Device, label: &str, words: usize, usage: BufferUsages) -> Buffer {
    device.create_buffer(&BufferDescriptor {
        label: Some(label),
        size: 4 * words as u64,
        usage: usage | BufferUsages::COPY_DST | BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    })
}

/// The word at which each section starts, once they are joined.
fn starts_of(sections: &[Vec<u32>; 9]) -> [u32; 9] {
    std::array::from_fn(|index| sections[..index].iter().map(|section| section.len() as u32).sum())
}
