//! The five stages of an iteration, and the passes that each is made of.
//!
//! They are compiled here and not by Bevy's pipeline cache, which cannot catch a driver's refusal.

use cartogram_core::internal::transform::{Guard, HOLDS, SWEEPS};
use wgpu::{BindGroupLayout, ComputePass, ComputePipeline, Device, PipelineLayout, ShaderModule};

use super::buffers::{self, Buffers, WORKGROUP};
use super::errors::caught;

const COMMON: &str = include_str!("../../shaders/common.wgsl");

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    Areas,
    Raster,
    Integral,
    Field,
    Guard,
}

impl Stage {
    pub const ALL: [Self; 5] =
        [Self::Areas, Self::Raster, Self::Integral, Self::Field, Self::Guard];

    fn compile(self, device: &Device) -> ShaderModule {
        let (name, source) = match self {
            Self::Areas => ("areas", include_str!("../../shaders/areas.wgsl")),
            Self::Raster => ("raster", include_str!("../../shaders/raster.wgsl")),
            Self::Integral => ("integral", include_str!("../../shaders/integral.wgsl")),
            Self::Field => ("field", include_str!("../../shaders/field.wgsl")),
            Self::Guard => ("guard", include_str!("../../shaders/guard.wgsl")),
        };
        device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(&format!("cartogram {name}")),
            source: wgpu::ShaderSource::Wgsl([COMMON, source].concat().into()),
        })
    }
}

/// What a pass has a thread, or a workgroup, for.
#[derive(Clone, Copy)]
enum Each {
    Job,
    Region,
    Row,
    Line,
    Node,
    Triangle,
    Edge,
}

/// Entry points that run one after another, `rounds` times. Some only run when steps are mended.
struct Passes {
    stage: Stage,
    entries: &'static [(&'static str, Each)],
    rounds: u32,
    mending: bool,
}

impl Passes {
    fn compile(
        &self,
        device: &Device,
        layout: &PipelineLayout,
        module: &ShaderModule,
    ) -> Vec<ComputePipeline> {
        let pipeline = |entry: &str| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(&format!("cartogram {entry}")),
                layout: Some(layout),
                module,
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions {
                    zero_initialize_workgroup_memory: false,
                    constants: &[],
                },
                cache: None,
            })
        };
        self.entries.iter().map(|(entry, _)| pipeline(entry)).collect()
    }
}

const fn once(stage: Stage, entries: &'static [(&'static str, Each)]) -> Passes {
    Passes { stage, entries, rounds: 1, mending: false }
}

const fn mending(rounds: u32, entries: &'static [(&'static str, Each)]) -> Passes {
    Passes { stage: Stage::Guard, entries, rounds, mending: true }
}

const ITERATION: [Passes; 9] = [
    once(Stage::Areas, &[("measure", Each::Region), ("decide", Each::Job)]),
    once(Stage::Raster, &[("deposit", Each::Edge)]),
    once(Stage::Integral, &[("sum_rows", Each::Row), ("sum_lines", Each::Line)]),
    once(Stage::Field, &[("advect", Each::Node)]),
    once(Stage::Guard, &[("find_scales", Each::Node), ("survey", Each::Triangle)]),
    mending(SWEEPS / 2, &[("push_out", Each::Node), ("push_back", Each::Node)]),
    mending(HOLDS / 2, &[("hold_out", Each::Node), ("hold_back", Each::Node)]),
    mending(1, &[("check", Each::Triangle)]),
    once(Stage::Guard, &[("commit", Each::Node)]),
];

impl Each {
    fn workgroups(self, buffers: &Buffers) -> u32 {
        let [nodes, triangles, regions, edges] = buffers.counts;
        match self {
            Self::Job => 1,
            // Well under any adapter's limit. With more regions, a workgroup measures several.
            Self::Region => regions.min(16_384),
            Self::Row => buffers.grid,
            // The columns, and the diagonals in both directions.
            Self::Line => (5 * buffers.grid + 3).div_ceil(WORKGROUP),
            Self::Node => nodes.div_ceil(WORKGROUP),
            Self::Triangle => triangles.div_ceil(WORKGROUP),
            Self::Edge => edges.div_ceil(WORKGROUP),
        }
    }
}

/// A pipeline for each entry point of [`ITERATION`].
pub(super) struct Pipelines {
    pub bindings: BindGroupLayout,
    compiled: Vec<Vec<ComputePipeline>>,
}

impl Pipelines {
    /// It may take seconds.
    pub fn compile(device: &Device) -> Result<Self, String> {
        caught(device, || Self::compile_unchecked(device))
            .map_err(|error| format!("the driver rejected a shader: {error}"))
    }

    fn compile_unchecked(device: &Device) -> Self {
        let bindings = buffers::layout(device);
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some("cartogram"),
            bind_group_layouts: &[Some(&bindings)],
            immediate_size: 0,
        });
        let modules = Stage::ALL.map(|stage| stage.compile(device));
        let compile =
            |passes: &Passes| passes.compile(device, &layout, &modules[passes.stage as usize]);
        Self { compiled: ITERATION.iter().map(compile).collect(), bindings }
    }

    pub fn record(&self, stage: Stage, guard: Guard, buffers: &Buffers, pass: &mut ComputePass) {
        let runs =
            |passes: &Passes| passes.stage == stage && (guard == Guard::Mend || !passes.mending);
        pass.set_bind_group(0, &buffers.bind_group, &[]);
        for (passes, compiled) in
            ITERATION.iter().zip(&self.compiled).filter(|(passes, _)| runs(passes))
        {
            for ((_, each), pipeline) in
                (0..passes.rounds).flat_map(|_| passes.entries.iter().zip(compiled))
            {
                pass.set_pipeline(pipeline);
                pass.dispatch_workgroups(each.workgroups(buffers), 1, 1);
            }
        }
    }
}
