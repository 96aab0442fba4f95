//! One solver's place on the GPU: its buffers, and the job that runs in them.

use std::time::Instant;

use cartogram_core::internal::transform::{TransformJob, TransformOutcome};
use wgpu::{CommandBuffer, Device, Queue};

use super::batch::{self, Batch, BatchResult};
use super::buffers::Buffers;
use super::errors::caught;
use super::link::{JobReply, JobRequest, TimedOutcome};
use super::pipelines::Pipelines;

/// The GPU is given no more work while this many batches have not come back. With fewer, it would
/// idle on the frame that a result takes to arrive.
const IN_FLIGHT: usize = 3;

/// All that a slot's work is done with.
#[derive(Clone, Copy)]
pub(super) struct Gpu<'a> {
    pub device: &'a Device,
    pub queue: &'a Queue,
    pub pipelines: &'a Pipelines,
}

struct RunningJob {
    request: JobRequest,
    started: Instant,
    /// How many more iterations it could need.
    remaining: u32,
}

pub(super) struct SolverSlot {
    pub buffers: Buffers,
    running: Option<RunningJob>,
    /// Tells this job's results from those of the job before it.
    generation: u32,
    /// The iterations that fit in a frame, once a batch has been timed.
    pub timed_size: Option<u32>,
    in_flight: Vec<Batch>,
    spare: Vec<Batch>,
}

impl SolverSlot {
    pub fn new(job: &TransformJob, gpu: Gpu) -> Result<Self, String> {
        let allocate = || {
            let buffers = Buffers::new(job, gpu.device, gpu.queue, &gpu.pipelines.bindings)?;
            Ok(Self {
                running: None,
                generation: 0,
                timed_size: None,
                in_flight: Vec::new(),
                spare: (0..IN_FLIGHT).map(|_| Batch::new(gpu.device, &buffers)).collect(),
                buffers,
            })
        };
        caught(gpu.device, allocate)
            .map_err(|error| format!("the driver gave no buffer: {error}"))?
    }

    pub fn start(&mut self, request: JobRequest, gpu: Gpu) {
        self.generation = self.generation.wrapping_add(1);
        let loaded =
            caught(gpu.device, || self.buffers.load(&request.job, self.generation, gpu.queue));
        // The last round only measures, and finds that it is done.
        let remaining = request.job.max_iterations.saturating_add(1);
        self.running = Some(RunningJob { request, started: Instant::now(), remaining });
        if let Err(error) = loaded {
            self.finish(Err(format!("the driver did not take the job: {error}")));
        }
    }

    /// The commands of the next batch, if the job needs one and there is room for it.
    pub fn record(&mut self, gpu: Gpu) -> Option<CommandBuffer> {
        let running = self.running.as_mut().filter(|running| running.remaining > 0)?;
        let mut batch = self.spare.pop()?;
        let size = self.timed_size.unwrap_or(batch::first_size(self.buffers.grid));
        let iterations = size.min(running.remaining);
        running.remaining -= iterations;
        let guard = running.request.job.guard;
        let record = || batch.record(gpu.device, gpu.pipelines, &self.buffers, guard, iterations);
        match caught(gpu.device, record) {
            Ok(commands) => {
                self.in_flight.push(batch);
                Some(commands)
            }
            Err(error) => {
                self.spare.push(batch);
                self.finish(Err(format!("the driver rejected a batch: {error}")));
                None
            }
        }
    }

    /// Reads the batches that have come back, and answers the job if one says that it is done.
    pub fn collect(&mut self, queue: &Queue) {
        let tick = f64::from(queue.get_timestamp_period()) * 1e-9;
        let arrived: Vec<Batch> =
            self.in_flight.extract_if(.., |batch| batch.has_arrived()).collect();
        for batch in arrived {
            match batch.read(tick) {
                Ok(result) if result.control.generation == self.generation => self.take(result),
                Ok(_) => {}
                Err(reason) => self.finish(Err(reason)),
            }
            self.spare.push(batch);
        }
        if self.in_flight.is_empty()
            && self.running.as_ref().is_some_and(|running| running.remaining == 0)
        {
            self.finish(Err("its shaders did not run".to_owned()));
        }
    }

    fn take(&mut self, BatchResult { control, nodes, next_size }: BatchResult) {
        self.timed_size = next_size.or(self.timed_size);
        if control.done != 0 {
            self.finish(Ok(TransformOutcome { nodes, iterations: control.iteration }));
        } else {
            // A solver that no longer listens has given the job to the CPU.
            self.running.take_if(|running| running.request.reply.send(JobReply::Working).is_err());
        }
    }

    fn finish(&mut self, outcome: Result<TransformOutcome, String>) {
        if let Some(RunningJob { request, started, .. }) = self.running.take() {
            let seconds = started.elapsed().as_secs_f64();
            request.answer(outcome.map(|outcome| TimedOutcome { outcome, seconds }));
        }
    }
}
