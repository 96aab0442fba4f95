//! The way from a solver's thread to the render world and back.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapter, RenderDevice};
use cartogram_core::internal::transform::{TransformJob, TransformOutcome};

use super::buffers::{STORAGE_BUFFERS, WORKGROUP};

/// A job, and where to say how it is going.
pub(super) struct JobRequest {
    pub job: TransformJob,
    pub reply: Sender<JobReply>,
}

impl JobRequest {
    pub fn answer(self, answer: Result<TimedOutcome, String>) {
        // A solver that has gone needs no answer.
        _ = self.reply.send(JobReply::Ended(answer));
    }
}

pub(super) enum JobReply {
    /// A batch has come back, and the job goes on.
    Working,
    /// The outcome, or the reason that there is none.
    Ended(Result<TimedOutcome, String>),
}

pub(super) struct TimedOutcome {
    pub outcome: TransformOutcome,
    /// From the job's first batch to its result, with the waits for frames.
    pub seconds: f64,
}

#[derive(Resource)]
pub(super) struct JobQueue(pub Mutex<Receiver<JobRequest>>);

#[derive(Clone)]
pub(super) struct GpuAdapter {
    pub name: String,
    pub is_hardware: bool,
    pub requests: Sender<JobRequest>,
}

/// The adapter that can run the transform, or the reason that none can.
#[derive(Resource, Clone)]
pub(crate) struct GpuLink(pub(super) Result<GpuAdapter, String>);

impl GpuLink {
    pub fn none(reason: impl Into<String>) -> Self {
        Self(Err(reason.into()))
    }

    pub(super) fn to(adapter: &RenderAdapter, device: &RenderDevice) -> (Self, Option<JobQueue>) {
        let info = adapter.get_info();
        let limits = device.limits();
        let computes = adapter
            .get_downlevel_capabilities()
            .flags
            .contains(wgpu::DownlevelFlags::COMPUTE_SHADERS);
        if !computes || limits.max_compute_invocations_per_workgroup < WORKGROUP {
            return (Self::none(format!("{} has no compute shaders", info.name)), None);
        }
        if let few @ ..STORAGE_BUFFERS = limits.max_storage_buffers_per_shader_stage {
            let reason = format!(
                "{} binds {few} storage buffers, and {STORAGE_BUFFERS} are needed",
                info.name
            );
            return (Self::none(reason), None);
        }
        let (requests, jobs) = channel();
        let adapter = GpuAdapter {
            is_hardware: info.device_type != wgpu::DeviceType::Cpu,
            name: info.name,
            requests,
        };
        (Self(Ok(adapter)), Some(JobQueue(Mutex::new(jobs))))
    }
}

impl GpuAdapter {
    /// Waits for the render world to run a job, but for no longer than `patience` without a sign of life.
    pub fn run(&self, job: &TransformJob, patience: Duration) -> Result<TimedOutcome, String> {
        const STOPPED: &str = "the renderer has stopped";
        let (reply, replies) = channel();
        self.requests.send(JobRequest { job: job.clone(), reply }).map_err(|_| STOPPED)?;
        let timed = loop {
            if let JobReply::Ended(answer) = replies.recv_timeout(patience).map_err(|_| STOPPED)? {
                break answer?;
            }
        };
        // The GPU checked this in f32. What is shown and written is f64.
        if job.plan.is_unfolded(&timed.outcome.nodes) {
            Ok(timed)
        } else {
            Err("the map has regions too small for single precision".to_owned())
        }
    }
}
