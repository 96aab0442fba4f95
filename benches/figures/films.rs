//! Recording the demo at 1080p, beside recording nothing with the same adapter and encoder.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::sync_channel;
use std::time::Instant;

use bevy::prelude::*;
use bevy_cartogram::Recording;
use bevy_cartogram::internal::{Encoder, FilmFormat, OffscreenTarget, renderer};
use cartogram_core::{Film, demo};

use crate::megabytes;

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("film.mp4");
    let before = empty(&path, 200);
    let started = Instant::now();
    let recording = Recording::new(demo::show(), &path).unwrap();
    let frames = recording.frames();
    let mut memory = [0.0f64; 4];
    // The frames on which the map moves, and their seconds. On others a story may rest, and nothing is drawn.
    let mut moving = (0.0, 0.0);
    let mut last = (f64::NAN, started);
    let watch = |progress: bevy_cartogram::Progress| {
        let most = &mut memory[4 * progress.drawn / (frames + 1)];
        *most = most.max(megabytes("self", "VmRSS"));
        if let Some(frame) = progress.frame {
            if frame.time() != last.0 {
                moving = (moving.0 + 1.0, moving.1 + last.1.elapsed().as_secs_f64());
            }
            last = (frame.time(), Instant::now());
        }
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
    let count = moving.0;
    let rate = moving.0 / moving.1;
    println!("On the {count} frames on which the map moves: {rate:.1}, or {:.2}", rate / empty);
    println!("Most memory in each quarter of its {frames} frames: {memory:.0?} MB");
}

/// Frames a second, each drawn, read back and encoded as in a recording.
fn empty(path: &Path, frames: usize) -> f64 {
    let started = Instant::now();
    let (sender, pictures) = sync_channel::<Vec<u8>>(2);
    let mut encoder = Encoder::new(path, FilmFormat::new(path, &Film::default()).unwrap()).unwrap();
    let encoding = std::thread::spawn(move || {
        for pixels in pictures.iter() {
            encoder.push(&pixels).unwrap();
        }
        encoder.finish().unwrap();
    });
    let mut app = renderer::headless(|_| {}).unwrap();
    let target = OffscreenTarget::new(app.world_mut(), UVec2::new(1920, 1080));
    app.world_mut().spawn((Camera2d, target.target()));
    for _ in 0..frames {
        renderer::update(&mut app).unwrap();
        sender.send(target.read(&app).unwrap()).unwrap();
    }
    drop(sender);
    encoding.join().unwrap();
    frames as f64 / started.elapsed().as_secs_f64()
}
