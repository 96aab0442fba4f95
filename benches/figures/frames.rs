//! The main thread's time for each frame that is played, beside that of an empty app.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::time::TimeUpdateStrategy;
use bevy_cartogram::internal::renderer;
use bevy_cartogram::prelude::*;
use cartogram_core::{Show, Source, demo};

const FRAMES: usize = 400;

pub fn run(data: Option<&Path>) {
    let counties = data.map(|data| {
        let file = |name: &str| Some(Source::new(data.join("static/us-counties").join(name)));
        // It has one date, so what is played is the morph from the plain map.
        let mut show = Show::new(file("map.geojson"), file("values.csv"));
        show.timing.intro = FRAMES as f64 / 60.0;
        ("us-counties", show, 0.0)
    });
    let empty = milliseconds(None);
    let mean = |times: &[f64]| times.iter().sum::<f64>() / times.len() as f64;
    println!("\nMain thread at 1080p, in ms. An empty app takes {:.2}.", mean(&empty));
    println!("show          ours  ours / empty  whole frame, 99th percentile");
    for (name, show, start) in [("demo", demo::show(), 12.0)].into_iter().chain(counties) {
        let mut times = milliseconds(Some((show, start)));
        times.sort_by(f64::total_cmp);
        let ours = mean(&times) - mean(&empty);
        println!(
            "{name:<12} {ours:>5.2} {:>13.2} {:>12.2}",
            ours / mean(&empty),
            times[FRAMES * 99 / 100]
        );
    }
}

/// Each frame's main schedules and extraction, at 60 frames a second from so far into the story.
fn milliseconds(show: Option<(Show, f64)>) -> Vec<f64> {
    let mut app = renderer::headless(|_| {}).unwrap();
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    let (extracted, render) = (Arc::new(Mutex::new(Instant::now())), app.sub_app_mut(RenderApp));
    let (mut extract, stamp) = (render.take_extract().unwrap(), extracted.clone());
    render.set_extract(move |main, render| {
        extract(main, render);
        *stamp.lock().unwrap() = Instant::now();
    });
    let target = RenderTarget::from(renderer::target(app.world_mut(), UVec2::new(1920, 1080)));
    let camera = app.world_mut().spawn((Camera2d, target)).id();
    if let Some((show, start)) = show {
        app.world_mut().entity_mut(camera).insert(CartogramCamera::default());
        let cartogram =
            app.world_mut().spawn((CartogramShow::from(show), Playback::default())).id();
        while app.world().get::<CartogramStatus>(cartogram).unwrap().progress() < 1.0 {
            renderer::update(&mut app).unwrap();
            std::thread::sleep(Duration::from_millis(300));
        }
        let mut playback = app.world_mut().get_mut::<Playback>(cartogram).unwrap();
        playback.seek_story(start);
        playback.playing = true;
    }
    let frame = |_| {
        let started = Instant::now();
        renderer::update(&mut app).unwrap();
        (*extracted.lock().unwrap() - started).as_secs_f64() * 1e3
    };
    (0..FRAMES + 10).map(frame).collect::<Vec<_>>().split_off(10)
}
