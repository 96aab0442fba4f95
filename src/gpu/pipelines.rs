//! The five stages of an iteration, and the passes that each is made of.

use bevy::asset::{load_internal_asset, uuid_handle};
use bevy::prelude::*;
use bevy::render::render_resource::{
    CachedComputePipelineId, CachedPipelineState, ComputePass, ComputePipelineDescriptor,
    PipelineCache,
};
use bevy::shader::ShaderCacheError;
use cartogram_core::internal::transform::{Guard, HOLDS, SWEEPS};

use super::buffers::{self, Buffers, WORKGROUP};

const COMMON: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e10");
const AREAS: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e11");
const RASTER: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e12");
const INTEGRAL: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e13");
const FIELD: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e14");
const GUARD: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e15");

pub(super) fn embed_shaders(app: &mut App) {
    load_internal_asset!(app, COMMON, "../../shaders/common.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, AREAS, "../../shaders/areas.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, RASTER, "../../shaders/raster.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, INTEGRAL, "../../shaders/integral.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, FIELD, "../../shaders/field.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, GUARD, "../../shaders/guard.wgsl", Shader::from_wgsl);
}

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

    fn name_and_shader(self) -> (&'static str, Handle<Shader>) {
        match self {
            Self::Areas => ("areas", AREAS),
            Self::Raster => ("raster", RASTER),
            Self::Integral => ("integral", INTEGRAL),
            Self::Field => ("field", FIELD),
            Self::Guard => ("guard", GUARD),
        }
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
    fn queue(&self, cache: &PipelineCache) -> Vec<CachedComputePipelineId> {
        let (name, shader) = self.stage.name_and_shader();
        let descriptor = |entry: &'static str| ComputePipelineDescriptor {
            label: Some(format!("cartogram {name}: {entry}").into()),
            layout: vec![buffers::layout()],
            shader: shader.clone(),
            entry_point: Some(entry.into()),
            ..default()
        };
        self.entries
            .iter()
            .map(|(entry, _)| cache.queue_compute_pipeline(descriptor(entry)))
            .collect()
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
pub(super) struct Pipelines(Vec<Vec<CachedComputePipelineId>>);

impl Pipelines {
    pub fn queue(cache: &PipelineCache) -> Self {
        Self(ITERATION.iter().map(|passes| passes.queue(cache)).collect())
    }

    /// Whether all are compiled yet, or why one never will be.
    pub fn are_ready(&self, cache: &PipelineCache) -> Result<bool, String> {
        use ShaderCacheError::{ShaderImportNotYetAvailable, ShaderNotLoaded};
        let mut are_ready = true;
        for &id in self.0.iter().flatten() {
            match cache.get_compute_pipeline_state(id) {
                CachedPipelineState::Ok(_) => {}
                CachedPipelineState::Err(ShaderNotLoaded(_) | ShaderImportNotYetAvailable) => {
                    are_ready = false
                }
                CachedPipelineState::Err(error) => {
                    return Err(format!("a shader did not compile: {error}"));
                }
                _ => are_ready = false,
            }
        }
        Ok(are_ready)
    }

    pub fn record(
        &self,
        stage: Stage,
        guard: Guard,
        buffers: &Buffers,
        cache: &PipelineCache,
        pass: &mut ComputePass,
    ) {
        let runs =
            |passes: &Passes| passes.stage == stage && (guard == Guard::Mend || !passes.mending);
        for (passes, ids) in ITERATION.iter().zip(&self.0).filter(|(passes, _)| runs(passes)) {
            for ((_, each), &id) in (0..passes.rounds).flat_map(|_| passes.entries.iter().zip(ids))
            {
                if let Some(pipeline) = cache.get_compute_pipeline(id) {
                    pass.set_pipeline(pipeline);
                    pass.set_bind_group(0, &buffers.bind_group, &[]);
                    pass.dispatch_workgroups(each.workgroups(buffers), 1, 1);
                }
            }
        }
    }
}
