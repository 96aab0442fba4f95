//! The main thread's time for each frame that is played, beside that of an empty app.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::time::TimeUpdateStrategy;
use bevy_cartogram::internal::{OffscreenTarget, renderer};
use bevy_cartogram::prelude::*;
use cartogram_core::{Show, Source, demo};

const FRAMES: usize = 240;

pub fn run(data: Option<&Path>, baseline: Option<&Path>) {
    let earlier = baseline.map(|baseline| table_of(baseline, data)).unwrap_or_default();
    let counties = data.map(|data| {
        let file = |name: &str| Some(Source::new(data.join("static/us-counties").join(name)));
        // It has one date, so what is played is the morph from the plain map.
        let mut show = Show::new(file("map.geojson"), file("values.csv"));
        show.timing.intro = FRAMES as f64 / 60.0;
        ("us-counties", show, 0.0, None)
    });
    let mean = |times: &[[f64; 2]], which: usize| {
        times.iter().map(|time| time[which]).sum::<f64>() / times.len() as f64
    };
    println!(
        "\nMain thread at 1080p, in ms\nshow         our systems  ÷ empty  whole frame  ÷ empty  empty app"
    );
    let of_the_demo =
        |name: &'static str, solid: Option<Cartogram3d>| (name, demo::show(), 12.0, solid);
    let demos = [
        of_the_demo("demo", None),
        of_the_demo("solids", Some(Cartogram3d::default())),
        of_the_demo("globe", Some(Cartogram3d::globe())),
    ];
    for (name, show, start, solid) in demos.into_iter().chain(counties) {
        let empty = milliseconds(None, None);
        let played = milliseconds(Some((show, start)), solid);
        let empty = mean(&empty, 1);
        let [ours, whole] = [0, 1].map(|which| mean(&played, which));
        println!(
            "{name:<12} {ours:>11.2} {:>8.2} {whole:>12.2} {:>8.2} {empty:>10.2}",
            ours / empty,
            whole / empty
        );
        let row = earlier.lines().find_map(|line| line.strip_prefix(name));
        if let Some(theirs) = row.and_then(|row| row.split_whitespace().next()?.parse::<f64>().ok())
        {
            println!("  our systems take {:.2} of the baseline's {theirs:.2}", ours / theirs);
        }
    }
}

/// What another build of this benchmark prints.
fn table_of(baseline: &Path, data: Option<&Path>) -> String {
    let mut command = std::process::Command::new(baseline);
    if let Some(data) = data {
        command.arg("--data").arg(data);
    }
    String::from_utf8(command.arg("frames").output().unwrap().stdout).unwrap()
}

/// When the plugin's sets began and ended in this frame.
#[derive(Resource)]
struct Marks([Instant; 2]);

/// For each frame, the plugin's sets, and all of the main schedules with the extraction. It plays
/// at 60 frames a second from so far into the story.
fn milliseconds(show: Option<(Show, f64)>, solid: Option<Cartogram3d>) -> Vec<[f64; 2]> {
    let mut app = App::new();
    app.add_plugins(renderer::plugins().unwrap());
    if solid.is_some() {
        app.add_plugins((bevy::light::LightPlugin, bevy::pbr::PbrPlugin::default()));
    }
    app.add_plugins(CartogramPlugin).finish();
    app.cleanup();
    // Taking the world keeps them on the main thread, so that waking another is not timed.
    let mark = |which: usize| {
        move |world: &mut World| world.resource_mut::<Marks>().0[which] = Instant::now()
    };
    app.insert_resource(Marks([Instant::now(); 2])).add_systems(
        Update,
        (mark(0).before(CartogramSystems::Load), mark(1).after(CartogramSystems::Annotate)),
    );
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    let extracted = Arc::new(Mutex::new(Instant::now()));
    let render = app.sub_app_mut(RenderApp);
    let mut extract = render.take_extract().unwrap();
    let stamp = extracted.clone();
    render.set_extract(move |main, render| {
        extract(main, render);
        *stamp.lock().unwrap() = Instant::now();
    });
    let target = OffscreenTarget::new(app.world_mut(), UVec2::new(1920, 1080)).target();
    let mut camera = app.world_mut().spawn(target);
    let camera = match solid {
        Some(_) => camera
            .insert((Camera3d::default(), Tonemapping::None, Transform::from_xyz(0.0, 0.0, 1400.0)))
            .id(),
        None => camera.insert(Camera2d).id(),
    };
    let cartogram = show.map(|(show, start)| {
        let world = app.world_mut();
        let cartogram = world.spawn((CartogramShow::from(show), Playback::once())).id();
        if solid.is_none() {
            world.entity_mut(camera).insert(CartogramCamera::default());
        }
        // It is played through once unseen, so that no solver runs beside what is measured.
        app.world_mut().get_mut::<Camera>(camera).unwrap().is_active = false;
        while app.world().get::<Playback>(cartogram).unwrap().playing {
            renderer::update(&mut app).unwrap();
        }
        // Any earlier, and solids would be made for each unseen frame too, which takes minutes.
        if let Some(solid) = solid {
            app.world_mut().entity_mut(cartogram).insert(solid);
        }
        app.world_mut().get_mut::<Camera>(camera).unwrap().is_active = true;
        let mut playback = app.world_mut().get_mut::<Playback>(cartogram).unwrap();
        playback.seek_story(start);
        playback.playing = true;
        (cartogram, start)
    });
    let frame = |_| {
        let started = Instant::now();
        renderer::update(&mut app).unwrap();
        let [began, ended] = app.world().resource::<Marks>().0;
        [ended - began, *extracted.lock().unwrap() - started].map(|time| time.as_secs_f64() * 1e3)
    };
    let times = (0..FRAMES).map(frame).collect::<Vec<_>>().split_off(10);
    if let Some((cartogram, start)) = cartogram {
        let seconds = app.world().get::<Playback>(cartogram).unwrap().story_seconds().unwrap();
        assert!(seconds - start > (FRAMES - 2) as f64 / 60.0, "it waited for the solver");
    }
    times
}
