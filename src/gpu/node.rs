//! The system in the render graph that takes jobs, records their batches and collects the results.

use bevy::prelude::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue};
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use cartogram_core::internal::transform::TransformJob;

use super::link::{JobQueue, JobRequest};
use super::pipelines::Pipelines;
use super::slot::{Gpu, SolverSlot};

/// They are compiled when the first job comes, so that an app which solves on the CPU never pays for them.
#[derive(Default)]
pub(super) enum Compilation {
    #[default]
    NotStarted,
    Running(Task<Result<Pipelines, String>>),
    Done(Result<Pipelines, String>),
}

impl Compilation {
    /// `None` until it is done.
    fn outcome(&mut self, device: &wgpu::Device) -> Option<&Result<Pipelines, String>> {
        match self {
            Self::NotStarted => {
                let device = device.clone();
                *self = Self::Running(
                    AsyncComputeTaskPool::get().spawn(async move { Pipelines::compile(&device) }),
                );
                None
            }
            Self::Running(task) => {
                *self = Self::Done(check_ready(task)?);
                None
            }
            Self::Done(outcome) => Some(outcome),
        }
    }
}

#[derive(Resource, Default)]
pub(super) struct GpuJobs {
    pub compilation: Compilation,
    waiting: Vec<JobRequest>,
    pub slots: Vec<SolverSlot>,
}

/// A new device starts with nothing. Jobs on the old one fail, which their solvers are told.
pub(super) fn reset(mut commands: Commands) {
    commands.insert_resource(GpuJobs::default());
}

pub(super) fn transform(
    mut context: RenderContext,
    jobs: ResMut<GpuJobs>,
    requests: Res<JobQueue>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    let GpuJobs { compilation, waiting, slots } = jobs.into_inner();
    for slot in slots.iter_mut() {
        slot.collect(&queue);
    }
    slots.retain(|slot| slot.buffers.is_wanted());
    waiting.extend(requests.0.lock().iter().flat_map(|requests| requests.try_iter()));
    if waiting.is_empty() && slots.is_empty() {
        return;
    }
    let device = device.wgpu_device();
    let gpu = match compilation.outcome(device) {
        Some(Ok(pipelines)) => Gpu { device, queue: &queue, pipelines },
        Some(Err(reason)) => {
            return waiting.drain(..).for_each(|request| request.answer(Err(reason.clone())));
        }
        None => return,
    };
    for request in waiting.drain(..) {
        match slot_for(&request.job, slots, gpu) {
            Ok(slot) => slots[slot].start(request, gpu),
            Err(reason) => request.answer(Err(reason)),
        }
    }
    for commands in slots.iter_mut().filter_map(|slot| slot.record(gpu)) {
        context.add_command_buffer(commands);
    }
}

/// The index of the slot whose buffers suit a job, which is made if there is none.
fn slot_for(job: &TransformJob, slots: &mut Vec<SolverSlot>, gpu: Gpu) -> Result<usize, String> {
    if let Some(index) = slots.iter().position(|slot| slot.buffers.suits(job)) {
        return Ok(index);
    }
    slots.push(SolverSlot::new(job, gpu)?);
    Ok(slots.len() - 1)
}
