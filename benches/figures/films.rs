//! Recording the demo at 1080p, beside recording nothing with the same adapter and encoder.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::sync_channel;
use std::time::Instant;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy_cartogram::Recording;
use bevy_cartogram::internal::{Encoder, Reel, renderer};
use cartogram_core::{Film, demo};

use crate::megabytes;

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("film.mp4");
    let before = empty(&path, 200);
    let (started, recording) = (Instant::now(), Recording::new(demo::show(), &path).unwrap());
    let (frames, mut memory) = (recording.frames(), [0.0f64; 4]);
    let watch = |progress: bevy_cartogram::Progress| {
        let most = &mut memory[4 * progress.drawn / (frames + 1)];
        *most = most.max(megabytes("self", "VmRSS"));
        ControlFlow::Continue(())
    };
    recording.run_with(watch).unwrap();
    let demo = frames as f64 / started.elapsed().as_secs_f64();
    // The machine's speed drifts.
    let empty = (before + empty(&path, 200)) / 2.0;
    println!(
        "\nRecording MP4 at 1080p: {demo:.1} frames a second, {:.2} of an empty scene's {empty:.1}",
        demo / empty
    );
    println!("Most memory in each quarter of its {frames} frames: {memory:.0?} MB");
}

/// Frames a second, with drawing and encoding overlapped as in a recording.
fn empty(path: &Path, frames: usize) -> f64 {
    let (started, (sender, pictures)) = (Instant::now(), sync_channel::<Vec<u8>>(4));
    let mut encoder = Encoder::new(path, Reel::new(path, &Film::default()).unwrap()).unwrap();
    let encoding = std::thread::spawn(move || {
        pictures.iter().take(frames).for_each(|pixels| encoder.push(pixels).unwrap());
        encoder.finish().unwrap();
    });
    let mut app = renderer::headless(|_| {}).unwrap();
    let target = renderer::target(app.world_mut(), UVec2::new(1920, 1080));
    app.world_mut().spawn((Camera2d, RenderTarget::from(target.clone())));
    for number in 0.. {
        if encoding.is_finished() {
            break;
        } else if number < frames + 3 {
            let sender = sender.clone();
            let send = move |mut taken: On<ScreenshotCaptured>| {
                _ = sender.send(taken.image.data.take().unwrap())
            };
            app.world_mut().spawn(Screenshot::image(target.clone())).observe(send);
        }
        renderer::update(&mut app).unwrap();
    }
    frames as f64 / started.elapsed().as_secs_f64()
}
