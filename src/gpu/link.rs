//! The way from a solver's thread to the render world and back.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapter, RenderDevice};
use cartogram_core::internal::transform::{
    CpuTransform, TransformBackend, TransformJob, TransformOutcome,
};
use cartogram_core::{Backend, Error, Result, Setting};

use super::buffers::{STORAGE_BUFFERS, WORKGROUP};

/// A job, and where to send its outcome or the reason that there is none.
pub(super) struct JobRequest {
    pub job: TransformJob,
    pub reply: Sender<Result<TransformOutcome, String>>,
}

#[derive(Resource)]
pub(super) struct JobQueue(pub Mutex<Receiver<JobRequest>>);

#[derive(Clone)]
struct GpuAdapter {
    name: String,
    is_hardware: bool,
    requests: Sender<JobRequest>,
}

/// The adapter that can run the transform, or the reason that none can.
#[derive(Resource, Clone)]
pub(crate) struct GpuLink(Result<GpuAdapter, String>);

impl GpuLink {
    pub(super) fn none(reason: impl Into<String>) -> Self {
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

    /// The back end for a choice. It must run on a thread other than the app's, which it waits for.
    pub fn backend(&self, choice: Backend) -> Result<Box<dyn TransformBackend>> {
        match (choice, &self.0) {
            (Backend::Gpu, Err(reason)) => Err(refusal(reason)),
            (Backend::Gpu, Ok(adapter)) => {
                Ok(Box::new(GpuTransform { adapter: Some(adapter.clone()), insists: true }))
            }
            (Backend::Auto, Ok(adapter)) if adapter.is_hardware => {
                Ok(Box::new(GpuTransform { adapter: Some(adapter.clone()), insists: false }))
            }
            _ => Ok(Box::new(CpuTransform)),
        }
    }

    /// The same adapter, passed off as hardware, so that tests can see what `Auto` does with one.
    #[cfg(test)]
    pub(super) fn as_hardware(&self) -> Self {
        Self(self.0.clone().map(|adapter| GpuAdapter { is_hardware: true, ..adapter }))
    }
}

fn refusal(reason: &str) -> Error {
    Error::system(
        format!("cannot solve on the GPU: {reason}"),
        cartogram_core::Message::from("Solve on the CPU, with ")
            .and(Setting::Backend.set_to("cpu"))
            .and("."),
    )
}

struct GpuTransform {
    /// `None` once the GPU has failed and the CPU has taken over.
    adapter: Option<GpuAdapter>,
    /// Whether a failure of the GPU is an error. Otherwise the CPU takes over.
    insists: bool,
}

impl GpuAdapter {
    fn run(&self, job: &TransformJob) -> Result<TransformOutcome, String> {
        const GONE: &str = "the renderer has stopped";
        let (reply, answer) = channel();
        self.requests.send(JobRequest { job: job.clone(), reply }).map_err(|_| GONE)?;
        let outcome = answer.recv().map_err(|_| GONE)??;
        // The GPU checked this in f32. What is shown and written is f64.
        if job.plan.is_unfolded(&outcome.nodes) {
            Ok(outcome)
        } else {
            Err("the map has regions too small for single precision".to_owned())
        }
    }
}

impl TransformBackend for GpuTransform {
    fn run(&mut self, job: &TransformJob) -> Result<TransformOutcome> {
        match self.adapter.as_ref().map(|adapter| adapter.run(job)) {
            Some(Ok(outcome)) => return Ok(outcome),
            Some(Err(reason)) if self.insists => return Err(refusal(&reason)),
            Some(Err(reason)) => warn!("solving on the CPU, because {reason}"),
            None => {}
        }
        self.adapter = None;
        CpuTransform.run(job)
    }

    fn adapter(&self) -> Option<String> {
        self.adapter.as_ref().map(|adapter| adapter.name.clone())
    }
}
