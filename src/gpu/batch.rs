//! The iterations that one rendered frame records, and the way back for their result.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use cartogram_core::internal::transform::Guard;
use wgpu::{Buffer, BufferUsages, CommandBuffer, CommandEncoder, Device, QuerySet};

use super::buffers::{Buffers, ControlBlock};
use super::pipelines::{Pipelines, Stage};

/// The seconds that one frame's batch may take: half a frame at 60 Hz, so that the window stays fluid.
const SECONDS_PER_FRAME: f64 = 0.008;
/// The pixels that a batch covers until one has been timed, which a modest GPU does in those seconds.
const UNTIMED_PIXELS: u32 = 12 << 20;
/// On a small raster the passes cost more than the pixels, so an untimed batch has at most this many iterations.
const MOST_UNTIMED: u32 = 48;
/// A batch is at most this many times the last one that was timed, since a short one is timed roughly.
const FASTEST_GROWTH: u32 = 4;

/// A result is two timestamps, the control block and the nodes.
const TIMESTAMP_BYTES: usize = 2 * size_of::<u64>();
const CONTROL_BYTES: usize = size_of::<ControlBlock>();

/// How many iterations the first batch on a raster has.
pub(super) fn first_size(grid: u32) -> u32 {
    (UNTIMED_PIXELS / grid.pow(2)).clamp(1, MOST_UNTIMED)
}

/// How many the next batch has, after so many iterations took so long.
pub(super) fn next_size(iterations: u32, seconds: f64) -> u32 {
    let fitting = f64::from(iterations) * SECONDS_PER_FRAME / seconds;
    (fitting as u32).clamp(1, iterations.saturating_mul(FASTEST_GROWTH))
}

/// Has the GPU say when a pass began and ended.
struct PassTimer {
    queries: QuerySet,
    resolved: Buffer,
}

impl PassTimer {
    /// `None` if the device has no timestamps.
    fn new(device: &Device) -> Option<Self> {
        let label = Some("cartogram timestamps");
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor {
                label,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            }),
            resolved: device.create_buffer(&wgpu::BufferDescriptor {
                label,
                size: TIMESTAMP_BYTES as u64,
                usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                mapped_at_creation: false,
            }),
        })
    }

    fn around_a_pass(&self) -> wgpu::ComputePassTimestampWrites<'_> {
        wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        }
    }
}

/// What is used again for batch after batch.
pub(super) struct Batch {
    result: Buffer,
    timer: Option<PassTimer>,
    iterations: u32,
    /// How long the CPU took to record it.
    recording_seconds: f64,
    /// Set to whether mapping the result worked.
    mapped: Arc<OnceLock<bool>>,
}

/// Where a job stood after a batch.
pub(super) struct BatchResult {
    pub control: ControlBlock,
    /// Empty unless the job is done.
    pub nodes: Vec<[f64; 2]>,
    /// The size for the next batch, if this one was timed.
    pub next_size: Option<u32>,
}

impl Batch {
    pub fn new(device: &Device, buffers: &Buffers) -> Self {
        let result = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("cartogram result"),
            size: (TIMESTAMP_BYTES + CONTROL_BYTES) as u64 + buffers.node_bytes(),
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        Self {
            result,
            timer: PassTimer::new(device),
            iterations: 0,
            recording_seconds: 0.0,
            mapped: Arc::default(),
        }
    }

    /// The commands that run so many iterations and send back the result.
    pub fn record(
        &mut self,
        device: &Device,
        pipelines: &Pipelines,
        buffers: &Buffers,
        guard: Guard,
        iterations: u32,
    ) -> CommandBuffer {
        let started = Instant::now();
        let mut encoder = device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("cartogram"),
            timestamp_writes: self.timer.as_ref().map(PassTimer::around_a_pass),
        });
        for stage in (0..iterations).flat_map(|_| Stage::ALL) {
            pipelines.record(stage, guard, buffers, &mut pass);
        }
        drop(pass);
        self.send_back(buffers, &mut encoder);
        let commands = encoder.finish();
        self.iterations = iterations;
        self.recording_seconds = started.elapsed().as_secs_f64();
        commands
    }

    fn send_back(&mut self, buffers: &Buffers, encoder: &mut CommandEncoder) {
        let at_control = TIMESTAMP_BYTES as u64;
        let at_nodes = at_control + CONTROL_BYTES as u64;
        if let Some(timer) = &self.timer {
            encoder.resolve_query_set(&timer.queries, 0..2, &timer.resolved, 0);
            encoder.copy_buffer_to_buffer(&timer.resolved, 0, &self.result, 0, None);
        }
        encoder.copy_buffer_to_buffer(&buffers.control, 0, &self.result, at_control, None);
        encoder.copy_buffer_to_buffer(
            &buffers.state,
            0,
            &self.result,
            at_nodes,
            buffers.node_bytes(),
        );
        self.mapped = Arc::default();
        let mapped = self.mapped.clone();
        encoder.map_buffer_on_submit(&self.result, wgpu::MapMode::Read, .., move |outcome| {
            _ = mapped.set(outcome.is_ok())
        });
    }

    pub fn has_arrived(&self) -> bool {
        self.mapped.get().is_some()
    }

    /// Reads a result that has arrived. `tick` is the seconds between two timestamps.
    pub fn read(&self, tick: f64) -> Result<BatchResult, String> {
        if self.mapped.get() != Some(&true) {
            return Err("its result could not be read back".to_owned());
        }
        let result = self.parse(&self.result.get_mapped_range(..), tick);
        self.result.unmap();
        Ok(result)
    }

    fn parse(&self, bytes: &[u8], tick: f64) -> BatchResult {
        let (timestamps, rest) = bytes.split_at(TIMESTAMP_BYTES);
        let (control, nodes) = rest.split_at(CONTROL_BYTES);
        let control: ControlBlock = bytemuck::pod_read_unaligned(control);
        if control.done != 0 {
            let node =
                |bytes: &[u8]| bytemuck::pod_read_unaligned::<[f32; 2]>(bytes).map(f64::from);
            // Iterations after the last one cost next to nothing, so this batch's time would mislead.
            return BatchResult {
                control,
                nodes: nodes.chunks_exact(8).map(node).collect(),
                next_size: None,
            };
        }
        let [began, ended]: [u64; 2] = bytemuck::pod_read_unaligned(timestamps);
        let running_seconds = ended.saturating_sub(began) as f64 * tick;
        // The CPU records one batch while the GPU runs another, so the slower of the two counts.
        let seconds = running_seconds.max(self.recording_seconds);
        let next_size = (running_seconds > 0.0).then(|| next_size(self.iterations, seconds));
        BatchResult { control, nodes: Vec::new(), next_size }
    }
}
