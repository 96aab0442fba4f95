//! The shipped shaders against the CPU, stage by stage and whole. These need an adapter, for which
//! a software one will do, and fail without one.

use std::mem::offset_of;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;

use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::settings::{WgpuSettings, WgpuSettingsPriority};
use bevy::render::{RenderApp, RenderPlugin};
use bevy::window::ExitCondition;
use cartogram_core::internal::transform::{
    CpuTransform, Guard, ScalarTrace, TransformBackend, TransformIteration, TransformJob,
};
use cartogram_core::{Backend, Dataset, Method, Reading, Settings, Solver, Source};
use wgpu::{Buffer, BufferDescriptor, BufferUsages, Device, MapMode, PollType, Queue};

use super::GpuLink;
use super::batch;
use super::buffers::{Buffers, ControlBlock, Parameters};
use super::choosing::{FasterOfBoth, OnlyGpu};
use super::link::{GpuAdapter, TimedOutcome};
use super::node::GpuJobs;
use super::pipelines::{Pipelines, Stage};
use crate::prelude::*;

#[path = "../../crates/cartogram_core/tests/suite/maps.rs"]
mod maps;

/// An app held to WebGPU's baseline limits.
fn app() -> App {
    app_with(wgpu::Limits::default())
}

fn app_with(limits: wgpu::Limits) -> App {
    let limits = WgpuSettings {
        priority: WgpuSettingsPriority::WebGPU,
        features: wgpu::Features::TIMESTAMP_QUERY,
        limits,
        ..default()
    };
    let plugins = DefaultPlugins
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .set(RenderPlugin {
            render_creation: limits.into(),
            synchronous_pipeline_compilation: true,
            ..default()
        })
        .disable::<bevy::log::LogPlugin>()
        .disable::<PipelinedRenderingPlugin>();
    #[cfg(feature = "cli")]
    let plugins = plugins.disable::<bevy::winit::WinitPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, CartogramPlugin));
    app.finish();
    app.cleanup();
    app
}

fn example(orders: f64) -> (Dataset, Vec<f64>) {
    let map = maps::Partition { sea: 0.2, ..maps::Partition::new(5, 4, 7) };
    (map.dataset(&[map.values(orders)]), map.values(orders))
}

/// Two countries whose people live in a few towns.
fn example_with_towns() -> Dataset {
    let country = |name, left| {
        maps::feature(name, serde_json::json!([[maps::rectangle(left, 40.0, left + 6.0, 46.0)]]))
    };
    let towns = "lon,lat,people\n1,41,50\n4,44,20\n8,42,30\n11,45,40\n";
    let mut reading = Reading::default();
    reading.density = vec![Source::from_bytes("towns.csv", towns.as_bytes().to_vec())];
    reading.density_scale = Some(120.0);
    let countries = vec![country("West", 0.0), country("East", 6.0)];
    maps::read(countries, "name,value\nWest,3\nEast,2\n", &reading).unwrap()
}

fn settings(method: Method) -> Settings {
    let mut settings = Settings::default();
    settings.method = method;
    settings.grid = Some(128);
    settings
}

fn job(dataset: &Dataset, settings: &Settings) -> TransformJob {
    Solver::new(dataset, settings).unwrap().job(0.0)
}

/// Runs stages by hand, and reads any buffer.
struct Bench {
    app: App,
    pipelines: Pipelines,
}

impl Bench {
    fn new() -> Self {
        let app = app();
        let pipelines =
            Pipelines::compile(app.world().resource::<RenderDevice>().wgpu_device()).unwrap();
        Self { app, pipelines }
    }

    fn parts(&self) -> (&Device, &Queue) {
        let world = self.app.world();
        (world.resource::<RenderDevice>().wgpu_device(), world.resource::<RenderQueue>())
    }

    fn load(&self, job: &TransformJob) -> Buffers {
        let (device, queue) = self.parts();
        let buffers = Buffers::new(job, device, queue, &self.pipelines.bindings).unwrap();
        buffers.load(job, 1, queue);
        buffers
    }

    fn run(&self, stage: Stage, guard: Guard, buffers: &Buffers) {
        let (device, queue) = self.parts();
        let mut encoder = device.create_command_encoder(&default());
        self.pipelines.record(stage, guard, buffers, &mut encoder.begin_compute_pass(&default()));
        queue.submit([encoder.finish()]);
    }

    fn read<T: bytemuck::Pod>(&self, buffer: &Buffer) -> Vec<T> {
        let (device, queue) = self.parts();
        let size = buffer.size();
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let copy = device.create_buffer(&BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        });
        let mut encoder = device.create_command_encoder(&default());
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, size);
        queue.submit([encoder.finish()]);
        copy.slice(..).map_async(MapMode::Read, Result::unwrap);
        device.poll(PollType::wait_indefinitely()).unwrap();
        bytemuck::pod_collect_to_vec(&copy.slice(..).get_mapped_range())
    }
}

/// Fails unless the largest difference is within `share` of the largest expected number.
#[track_caller]
fn assert_agree(
    gpu: impl IntoIterator<Item = f64>,
    cpu: impl IntoIterator<Item = f64>,
    share: f64,
) {
    let pairs: Vec<_> = gpu.into_iter().zip(cpu).collect();
    let largest = pairs.iter().map(|(_, cpu)| cpu.abs()).fold(0.0, f64::max);
    let worst = pairs.iter().map(|(gpu, cpu)| (gpu - cpu).abs()).max_by(f64::total_cmp).unwrap();
    assert!(largest > 0.0 && worst <= share * largest, "off by {worst:e} in {largest:e}");
}

fn wide(numbers: &[f32]) -> impl Iterator<Item = f64> {
    numbers.iter().map(|&number| f64::from(number))
}

#[test]
fn each_stage_agrees_with_the_cpu() {
    let bench = Bench::new();
    let [even, with_towns] = [example(1.0).0, example_with_towns()];
    for (dataset, method, grid) in [
        (&even, Method::Paper, 128),
        (&even, Method::Paper, 16),
        (&even, Method::Shape, 64),
        (&with_towns, Method::Paper, 128),
    ] {
        let mut job = job(dataset, &settings(method));
        job.grid = grid;
        // A few steps in, so that edges lie at every angle.
        job.start = after(&job, 3);
        let trace = ScalarTrace::of(&job, &job.start);
        let buffers = bench.load(&job);
        let grid = grid as usize;
        let nodes = job.start.len();
        let side = grid + 1;

        // f32 has seven digits. Sums of thousands of terms keep five.
        bench.run(Stage::Areas, job.guard, &buffers);
        let state = bench.read::<f32>(&buffers.state);
        let control = bench.read::<ControlBlock>(&buffers.control)[0];
        assert_agree(wide(&state[7 * nodes + 2..]).step_by(4), trace.areas.clone(), 1e-5);
        assert_agree([control.max_error.into()], [trace.max_error], 1e-5);

        bench.run(Stage::Raster, job.guard, &buffers);
        let deposits = bench.read::<i32>(&buffers.tables[0]);
        let running = |sum: &mut i32, deposit: &i32| {
            *sum = sum.wrapping_add(*deposit);
            Some(f64::from(control.background) + f64::from(*sum) / f64::from(control.fixed_scale))
        };
        assert_agree(
            deposits.chunks(grid).flat_map(|row| row.iter().scan(0, running)),
            trace.density.clone(),
            1e-4,
        );

        bench.run(Stage::Integral, job.guard, &buffers);
        let [straight, falling, rising] =
            [2, 3, 4].map(|table| bench.read::<f32>(&buffers.tables[table]));
        let image = |which: usize| trace.images.iter().map(move |images| images[which]);
        let up = |at: usize| f64::from(rising[at] - falling[at]);
        assert_agree(wide(&straight), image(0), 1e-4);
        assert_agree((0..side * side).map(up), image(4), 1e-4);
        assert_agree(
            (0..side * side)
                .map(|at| f64::from(rising[side * side + at / side + at % side]) - up(at)),
            image(5),
            1e-4,
        );
        assert!(bench.read::<i32>(&buffers.tables[0]).iter().all(|&deposit| deposit == 0));

        bench.run(Stage::Field, job.guard, &buffers);
        let state = bench.read::<f32>(&buffers.state);
        let moved = wide(&state[2 * nodes..4 * nodes])
            .zip(job.start.as_flattened())
            .map(|(to, from)| to - from);
        assert_agree(moved, trace.field.as_flattened().iter().copied(), 1e-4);

        bench.run(Stage::Guard, job.guard, &buffers);
        let state = bench.read::<f32>(&buffers.state);
        assert_agree(wide(&state[..2 * nodes]), after(&job, 1).into_flattened(), 1e-5);
    }
}

/// The nodes after some iterations on the CPU, rounded to what a GPU can hold.
fn after(job: &TransformJob, iterations: usize) -> Vec<[f64; 2]> {
    let mut iteration = TransformIteration::new(job);
    (0..iterations).for_each(|_| _ = iteration.advance());
    iteration.nodes().iter().map(|node| node.map(|number| f64::from(number as f32))).collect()
}

#[test]
fn the_guard_mends_a_step_that_would_fold_as_the_cpu_does() {
    let bench = Bench::new();
    let mut job = job(&example(4.0).0, &settings(Method::Paper));
    let unguarded = |job: &TransformJob| -> Vec<[f64; 2]> {
        let field = ScalarTrace::of(job, &job.start).field;
        job.start
            .iter()
            .zip(field)
            .map(|(node, step)| [node[0] + step[0], node[1] + step[1]])
            .collect()
    };
    let folds = (0..200).any(|_| {
        job.start = after(&job, 1);
        !job.plan.is_unfolded(&unguarded(&job))
    });
    assert!(folds, "the field alone never folded this mesh, so the guard was not tested");
    let buffers = bench.load(&job);
    for stage in Stage::ALL {
        bench.run(stage, job.guard, &buffers);
    }
    let state = bench.read::<f32>(&buffers.state);
    let nodes: Vec<_> = state.as_chunks::<2>().0[..job.start.len()]
        .iter()
        .map(|node| node.map(f64::from))
        .collect();
    assert!(job.plan.is_unfolded(&nodes) && nodes != job.start);
    assert_agree(nodes.into_flattened(), after(&job, 1).into_flattened(), 1e-4);
}

/// Plays until the first frame is shown or the solver has failed. The adapter passes for hardware.
fn solve_in(
    app: &mut App,
    dataset: &Dataset,
    mut settings: Settings,
    backend: Backend,
) -> (ShownFrame, CartogramStatus) {
    let link = app.world().resource::<GpuLink>().0.clone();
    app.insert_resource(GpuLink(link.map(|adapter| GpuAdapter { is_hardware: true, ..adapter })));
    settings.backend = backend;
    let bundle = (Cartogram::from_dataset(dataset.clone()), CartogramSettings::from(settings));
    let entity = app.world_mut().spawn(bundle).id();
    let read = |app: &App| {
        let entity = app.world().entity(entity);
        (
            entity.get::<ShownFrame>().unwrap().clone(),
            entity.get::<CartogramStatus>().unwrap().clone(),
        )
    };
    let started = Instant::now();
    while !read(app).0.is_current() && read(app).1.error().is_none() {
        assert!(started.elapsed() < Duration::from_secs(300), "the solve hangs");
        app.update();
    }
    app.update();
    assert_eq!(app.should_exit(), None);
    let outcome = read(app);
    app.world_mut().despawn(entity);
    outcome
}

#[test]
fn a_whole_solve_through_the_plugin_agrees_with_the_cpu() {
    let mut app = app();
    let (dataset, values) = example(0.7);
    for method in [Method::Paper, Method::Shape] {
        let (shown, status) = solve_in(&mut app, &dataset, settings(method), Backend::Gpu);
        assert_eq!((status.error(), status.backend()), (None, Some(Backend::Gpu)));
        assert!(status.adapter().is_some_and(|name| !name.is_empty()));

        let on_gpu = shown.frame().unwrap();
        let mut cpu = Solver::new(&dataset, &settings(method)).unwrap();
        let on_cpu = cpu.frame(0.0).unwrap();
        assert!(
            on_gpu.work().iterations > 0
                && on_gpu.work().iterations.abs_diff(on_cpu.work().iterations) <= 1
        );
        assert!(maps::error(on_gpu, &values) < 0.01 && on_gpu.is_unfolded());
        // A thousandth of the width is two pixels of a film, and allows for one iteration more.
        assert!(maps::distance(&cpu.plain(), on_gpu, &on_cpu) < 1e-3);
    }
}

#[test]
fn a_density_is_solved_in_the_render_graph_as_on_the_cpu() {
    let dataset = example_with_towns();
    let (shown, status) = solve_in(&mut app(), &dataset, settings(Method::Paper), Backend::Gpu);
    assert_eq!((status.error(), status.backend()), (None, Some(Backend::Gpu)));
    let on_gpu = shown.frame().unwrap();
    let mut cpu = Solver::new(&dataset, &settings(Method::Paper)).unwrap();
    let on_cpu = cpu.frame(0.0).unwrap();
    assert!(maps::error(on_gpu, &[3.0, 2.0]) < 0.01 && on_gpu.is_unfolded());
    assert!(maps::hausdorff(&cpu.plain(), on_gpu, &on_cpu) < 5e-3);
}

/// An app whose shaders were compiled for a device that can run none of them.
fn app_with_rejected_shaders() -> App {
    let mut app = app();
    app.update();
    let world = app.sub_app_mut(bevy::render::RenderApp).world_mut();
    let required_limits = wgpu::Limits { max_compute_workgroup_size_x: 1, ..default() };
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..default() };
    let adapter = world.resource::<bevy::render::renderer::RenderAdapter>();
    let (device, _) = bevy::tasks::block_on(adapter.request_device(&descriptor)).unwrap();
    let compiled = super::pipelines::Pipelines::compile(&device);
    world.resource_mut::<super::node::GpuJobs>().compilation =
        super::node::Compilation::Done(compiled);
    app
}

#[test]
fn a_rejected_pipeline_or_buffer_leaves_the_app_running_and_the_cpu_takes_over() {
    let no_room_for_a_raster = wgpu::Limits { max_buffer_size: 4 << 20, ..default() };
    let (dataset, values) = example(0.3);
    let mut settings = settings(Method::Paper);
    settings.grid = Some(1024);
    for (mut app, cause) in [
        (app_with_rejected_shaders(), "rejected a shader"),
        (app_with(no_room_for_a_raster), "gave no buffer"),
    ] {
        let (_, status) = solve_in(&mut app, &dataset, settings.clone(), Backend::Gpu);
        let error = status.error().unwrap().to_string();
        assert!(error.contains(cause), "{error}");

        let (shown, status) = solve_in(&mut app, &dataset, settings.clone(), Backend::Auto);
        assert_eq!((status.error(), status.backend()), (None, Some(Backend::Cpu)));
        assert!(maps::error(shown.frame().unwrap(), &values) < 0.01);
    }
}

#[test]
fn a_renderer_that_has_stopped_is_not_waited_for() {
    // It is never updated.
    let app = app();
    let adapter = app.world().resource::<GpuLink>().0.clone().unwrap();
    let patience = Duration::from_millis(20);
    let job = job(&example(0.7).0, &settings(Method::Paper));

    let mut automatic = FasterOfBoth::new(adapter.clone(), patience);
    assert_eq!(automatic.run(&job).unwrap().nodes, CpuTransform.run(&job).unwrap().nodes);
    assert_eq!(automatic.adapter(), None);
    let error = OnlyGpu { adapter, patience }.run(&job).unwrap_err();
    assert!(error.to_string().contains("the renderer has stopped"), "{error}");
}

/// How many of some jobs go to a GPU that claims to need so many seconds, and whether it is named afterwards.
fn jobs_sent(jobs: &[&TransformJob], seconds: f64) -> (usize, bool) {
    let (requests, queue) = std::sync::mpsc::channel();
    let adapter = GpuAdapter { name: "mock".into(), is_hardware: true, requests };
    let gpu = std::thread::spawn(move || {
        let mut count = 0;
        for request in queue {
            count += 1;
            let outcome = CpuTransform.run(&request.job).unwrap();
            request.answer(Ok(TimedOutcome { outcome, seconds }));
        }
        count
    });
    let mut backend = GpuLink(Ok(adapter)).backend(Backend::Auto).unwrap();
    for job in jobs {
        assert_eq!(backend.run(job).unwrap().nodes, CpuTransform.run(job).unwrap().nodes);
    }
    let is_named = backend.adapter().is_some();
    drop(backend);
    (gpu.join().unwrap(), is_named)
}

#[test]
fn auto_gives_the_gpu_only_the_jobs_that_it_wins() {
    let dataset = example(0.7).0;
    let long = job(&dataset, &settings(Method::Paper));
    let warm = TransformJob { min_iterations: 1, ..long.clone() };
    let opening = job(&dataset, &settings(Method::Shape));
    assert_eq!(jobs_sent(&[&opening, &warm], 0.0), (0, false));
    assert_eq!(jobs_sent(&[&long, &warm, &long], 0.0), (2, true));
    assert_eq!(jobs_sent(&[&long, &long, &long], 1e6), (1, false));
}

#[test]
fn a_batch_grows_or_shrinks_to_half_a_frame() {
    for (seconds_each, settled) in [(1e-4, 79..=80), (1.9e-3, 4..=4), (0.5, 1..=1)] {
        let next = |size: u32, _| batch::next_size(size, f64::from(size) * seconds_each);
        assert!(settled.contains(&(0..3).fold(batch::first_size(1024), next)));
    }
}

#[test]
fn batches_are_timed_on_the_device() {
    let mut app = app();
    let mut job = job(&example(1.0).0, &settings(Method::Paper));
    job.tolerance = 0.0;
    job.max_iterations = batch::first_size(job.grid) + 1;
    let mut backend = app.world().resource::<GpuLink>().backend(Backend::Gpu).unwrap();
    std::thread::scope(|scope| {
        let solving = scope.spawn(|| backend.run(&job).unwrap());
        while !solving.is_finished() {
            app.update();
        }
    });
    let jobs = app.sub_app(RenderApp).world().resource::<GpuJobs>();
    assert!(jobs.slots[0].timed_size.is_some());
}

#[test]
fn the_structs_have_the_layout_that_the_shaders_declare() {
    // Every field is one word, so its offset is its place in the list.
    let fields = |name: &str| -> Vec<&str> {
        let body = include_str!("../../shaders/common.wgsl")
            .split_once(&format!("struct {name} {{"))
            .unwrap()
            .1;
        let lines = body
            .split_once('}')
            .unwrap()
            .0
            .lines()
            .map(str::trim)
            .filter(|line| !line.starts_with("//"));
        lines.filter_map(|line| Some(line.split_once(':')?.0)).collect()
    };
    macro_rules! same {
        ($wgsl:literal, $rust:ty: $($field:ident)*) => {
            assert_eq!(4 * fields($wgsl).len(), size_of::<$rust>());
            $(assert_eq!(fields($wgsl)[offset_of!($rust, $field) / 4], stringify!($field));)*
        };
    }
    same!("Job", Parameters: nodes triangles regions edges grid min_iterations max_iterations patience
        mends binds_total tolerance window crushed restored margin at_triangles);
    same!("Control", ControlBlock: generation done iteration started best_at best max_error stride
        background fixed_scale suspect refused);
}
