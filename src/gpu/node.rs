//! Records the transform in the render graph, and collects its results.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;
use bevy::render::render_resource::{
    Buffer, BufferDescriptor, BufferUsages, CommandEncoder, ComputePassDescriptor, MapMode,
    PipelineCache,
};
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue};
use cartogram_core::internal::transform::{TransformJob, TransformOutcome};

use super::buffers::{self, Buffers, ControlBlock};
use super::link::{JobQueue, JobRequest};
use super::pipelines::{Pipelines, Stage};

/// The pixels that one frame's iterations may cover, so that the window stays fluid.
const PIXELS_PER_FRAME: u32 = 12 << 20;
/// On a small raster, recording the passes costs more than running them.
const MOST_PER_FRAME: u32 = 48;
/// The GPU is given no more work while this many batches have not come back.
const IN_FLIGHT: usize = 2;
const CONTROL_BYTES: u64 = size_of::<ControlBlock>() as u64;

/// A copy of the control block and the nodes, on its way back.
struct Readback {
    buffer: Buffer,
    /// Set to whether mapping it worked.
    mapped: Arc<OnceLock<bool>>,
}

/// One solver's buffers, and its job if it has one.
struct SolverSlot {
    buffers: Buffers,
    request: Option<JobRequest>,
    /// Tells this job's readbacks from those of the job before it.
    generation: u32,
    /// How many more iterations the job could need.
    remaining: u32,
    in_flight: Vec<Readback>,
    spare: Vec<Buffer>,
}

#[derive(Resource, Default)]
pub(super) struct GpuJobs {
    /// Compiled when the first job comes, so that an app which solves on the CPU never pays for them.
    pipelines: Option<Pipelines>,
    waiting: Vec<JobRequest>,
    slots: Vec<SolverSlot>,
}

/// A new device starts with nothing. Jobs on the old one fail, which their solvers are told.
pub(super) fn reset(mut commands: Commands) {
    commands.insert_resource(GpuJobs::default());
}

pub(super) fn transform(
    mut context: RenderContext,
    runs: ResMut<GpuJobs>,
    jobs: Res<JobQueue>,
    cache: Res<PipelineCache>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    let GpuJobs { pipelines, waiting, slots } = runs.into_inner();
    for slot in slots.iter_mut() {
        slot.collect();
    }
    slots.retain(|slot| slot.buffers.is_wanted());
    waiting.extend(jobs.0.lock().iter().flat_map(|requests| requests.try_iter()));
    if waiting.is_empty() && slots.is_empty() {
        return;
    }
    let pipelines = pipelines.get_or_insert_with(|| Pipelines::queue(&cache));
    let ready = pipelines.are_ready(&cache);
    if ready == Ok(false) {
        return;
    }
    for request in waiting.drain(..) {
        match ready.clone().and_then(|_| slot_for(&request.job, slots, &cache, &device, &queue)) {
            Ok(slot) => slots[slot].start(request, &queue),
            // A solver that has gone needs no answer.
            Err(reason) => _ = request.reply.send(Err(reason)),
        }
    }
    for slot in
        slots.iter_mut().filter(|slot| slot.remaining > 0 && slot.in_flight.len() < IN_FLIGHT)
    {
        slot.record(pipelines, &cache, &device, context.command_encoder());
    }
}

/// The index of the slot whose buffers suit a job, which is made if there is none.
fn slot_for(
    job: &TransformJob,
    slots: &mut Vec<SolverSlot>,
    cache: &PipelineCache,
    device: &RenderDevice,
    queue: &RenderQueue,
) -> Result<usize, String> {
    if let Some(index) = slots.iter().position(|slot| slot.buffers.suits(job)) {
        return Ok(index);
    }
    let layout = cache.get_bind_group_layout(&buffers::layout());
    slots.push(SolverSlot::new(Buffers::new(job, device, queue, &layout)?));
    Ok(slots.len() - 1)
}

impl SolverSlot {
    fn new(buffers: Buffers) -> Self {
        Self {
            buffers,
            request: None,
            generation: 0,
            remaining: 0,
            in_flight: Vec::new(),
            spare: Vec::new(),
        }
    }

    fn start(&mut self, request: JobRequest, queue: &RenderQueue) {
        self.generation = self.generation.wrapping_add(1);
        self.buffers.load(&request.job, self.generation, queue);
        // The last round only measures, and finds that it is done.
        self.remaining = request.job.max_iterations.saturating_add(1);
        self.request = Some(request);
    }

    fn record(
        &mut self,
        pipelines: &Pipelines,
        cache: &PipelineCache,
        device: &RenderDevice,
        encoder: &mut CommandEncoder,
    ) {
        let Some(JobRequest { job, .. }) = &self.request else { return };
        let batch =
            (PIXELS_PER_FRAME / job.grid.pow(2)).clamp(1, MOST_PER_FRAME).min(self.remaining);
        self.remaining -= batch;
        let mut pass = encoder
            .begin_compute_pass(&ComputePassDescriptor { label: Some("cartogram"), ..default() });
        for stage in (0..batch).flat_map(|_| Stage::ALL) {
            pipelines.record(stage, job.guard, &self.buffers, cache, &mut pass);
        }
        drop(pass);
        let buffer = self.spare.pop().unwrap_or_else(|| {
            device.create_buffer(&BufferDescriptor {
                label: Some("cartogram readback"),
                size: CONTROL_BYTES + self.buffers.node_bytes(),
                usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            })
        });
        encoder.copy_buffer_to_buffer(&self.buffers.control, 0, &buffer, 0, CONTROL_BYTES);
        encoder.copy_buffer_to_buffer(
            &self.buffers.state,
            0,
            &buffer,
            CONTROL_BYTES,
            self.buffers.node_bytes(),
        );
        let mapped = Arc::new(OnceLock::new());
        let signal = mapped.clone();
        encoder.map_buffer_on_submit(&buffer, MapMode::Read, .., move |result| {
            _ = signal.set(result.is_ok())
        });
        self.in_flight.push(Readback { buffer, mapped });
    }

    /// Answers the job if a readback that has arrived says that it is done.
    fn collect(&mut self) {
        let arrived: Vec<_> =
            self.in_flight.extract_if(.., |back| back.mapped.get().is_some()).collect();
        for Readback { buffer, mapped } in arrived {
            let outcome = match mapped.get() {
                Some(true) => {
                    let outcome = self.outcome(&buffer.slice(..).get_mapped_range());
                    buffer.unmap();
                    self.spare.push(buffer);
                    outcome.map(Ok)
                }
                _ => Some(Err("its result could not be read back".to_owned())),
            };
            if let Some(outcome) = outcome
                && let Some(request) = self.request.take()
            {
                self.remaining = 0;
                _ = request.reply.send(outcome);
            }
        }
        if self.remaining == 0
            && self.in_flight.is_empty()
            && let Some(request) = self.request.take()
        {
            _ = request.reply.send(Err("its shaders did not run".to_owned()));
        }
    }

    fn outcome(&self, bytes: &[u8]) -> Option<TransformOutcome> {
        let (control, nodes) = bytes.split_at(CONTROL_BYTES as usize);
        let control: ControlBlock = bytemuck::pod_read_unaligned(control);
        let node = |bytes: &[u8]| bytemuck::pod_read_unaligned::<[f32; 2]>(bytes).map(f64::from);
        (control.generation == self.generation && control.done != 0).then(|| TransformOutcome {
            nodes: nodes.chunks_exact(8).map(node).collect(),
            iterations: control.iteration,
        })
    }
}
