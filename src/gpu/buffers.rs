//! The GPU's memory for one mesh and one raster size. `shaders/common.wgsl` declares its layout.

use std::sync::{Arc, Weak};

use bevy::render::render_resource::binding_types::{
    storage_buffer_read_only_sized, storage_buffer_sized, uniform_buffer_sized,
};
use bevy::render::render_resource::{
    BindGroup, BindGroupEntries, BindGroupLayout, BindGroupLayoutDescriptor,
    BindGroupLayoutEntries, Buffer, BufferDescriptor, BufferUsages, ShaderStages,
};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};
use cartogram_core::internal::{FLOOR, Guard, Job, MARGIN, OPENING_FLOOR, PATIENCE, Plan};

/// WebGPU's baseline limit, all of which is used.
pub(super) const STORAGE_BUFFERS: u32 = 8;

/// `Job` in WGSL.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Parameters {
    pub nodes: u32,
    pub triangles: u32,
    pub regions: u32,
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
    pub at_triangles: [u32; 9],
}

/// `Control` in WGSL.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Control {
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

pub(super) fn layout() -> BindGroupLayoutDescriptor {
    let (uniform, read) =
        (uniform_buffer_sized(false, None), storage_buffer_read_only_sized(false, None));
    let write = storage_buffer_sized(false, None);
    let entries = (uniform, read, write, write, write, write, write, write, write);
    BindGroupLayoutDescriptor::new(
        "cartogram",
        &BindGroupLayoutEntries::sequential(ShaderStages::COMPUTE, entries),
    )
}

pub(super) struct Buffers {
    plan: Weak<Plan>,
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
        job: &Job,
        device: &RenderDevice,
        queue: &RenderQueue,
        layout: &BindGroupLayout,
    ) -> Result<Self, String> {
        let (sections, counts, grid) = (job.plan.sections(), job.plan.counts(), job.grid as usize);
        let (words, mut start) = (sections.concat(), 0);
        let starts = sections.each_ref().map(|section| {
            start += section.len() as u32;
            start - section.len() as u32
        });
        let [nodes, triangles, regions, edges] = counts.map(|count| count as usize);
        let (state_words, table_words) = (7 * nodes + 4 * regions, (grid + 1) * (grid + 3));
        let (limits, largest) =
            (device.limits(), 4 * words.len().max(state_words).max(table_words));
        let groups = triangles.max(edges).div_ceil(64);
        if largest as u64 > limits.max_storage_buffer_binding_size
            || groups > limits.max_compute_workgroups_per_dimension as usize
        {
            return Err(format!(
                "the adapter's limits do not allow {triangles} triangles on a {grid}² raster"
            ));
        }
        let buffer = |label: &str, words: usize, usage: BufferUsages| {
            let usage = usage | BufferUsages::COPY_DST | BufferUsages::COPY_SRC;
            device.create_buffer(&BufferDescriptor {
                label: Some(label),
                size: 4 * words as u64,
                usage,
                mapped_at_creation: false,
            })
        };
        let storage = |label: &str, words: usize| buffer(label, words, BufferUsages::STORAGE);
        let parameters =
            buffer("cartogram job", size_of::<Parameters>() / 4, BufferUsages::UNIFORM);
        let plan = storage("cartogram plan", words.len());
        let control = storage("cartogram control", size_of::<Control>() / 4);
        let state = storage("cartogram state", state_words);
        let tables = ["deposits", "row_mass", "straight", "falling", "rising"]
            .map(|name| storage(name, table_words));
        queue.write_buffer(&plan, 0, cast_slice(&words));
        let [a, b, c, d, e] = &tables;
        let all = [&parameters, &plan, &control, &state, a, b, c, d, e];
        let [a, b, c, d, e, f, g, h, i] = all.map(|buffer| buffer.as_entire_binding());
        let bind_group = device.create_bind_group(
            "cartogram",
            layout,
            &BindGroupEntries::sequential((a, b, c, d, e, f, g, h, i)),
        );
        Ok(Self {
            plan: Arc::downgrade(&job.plan),
            sections: starts,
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

    pub fn suits(&self, job: &Job) -> bool {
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
    pub fn load(&self, job: &Job, generation: u32, queue: &RenderQueue) {
        let ([nodes, triangles, regions, edges], mends) = (self.counts, job.guard == Guard::Mend);
        let parameters = Parameters {
            nodes,
            triangles,
            regions,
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
            at_triangles: self.sections,
        };
        let control = Control { generation, best: f32::MAX, stride: 1.0, ..Control::zeroed() };
        let start: Vec<f32> =
            job.start.as_flattened().iter().map(|&number| number as f32).collect();
        let wants = job.targets.iter().zip(&job.counted);
        let wants: Vec<[f32; 4]> =
            wants.map(|(&area, &counted)| [area as f32, counted.into(), 0.0, 0.0]).collect();
        queue.write_buffer(&self.parameters, 0, bytes_of(&parameters));
        queue.write_buffer(&self.control, 0, bytes_of(&control));
        queue.write_buffer(&self.state, 0, cast_slice(&start));
        queue.write_buffer(&self.state, 28 * u64::from(nodes), cast_slice(&wants));
    }
}
