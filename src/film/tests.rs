//! What a film must not depend on: how far the solver has got when a frame is asked for.

use std::ops::ControlFlow;

use cartogram_core::{Backend, demo};

use super::{FrameRenderer, Recording, Renderer, wait_for_a_picture};

/// The pixels of the frames at these seconds, and the number of updates that waited for a solve.
fn record(seconds: &[f64], is_solved_first: bool) -> (Vec<Vec<u8>>, usize) {
    let mut show = demo::show();
    show.story.clear();
    show.film.size = Some([640, 360]);
    let recording = Recording::new(show, "unwritten.gif").unwrap();
    let mut renderer =
        FrameRenderer::new(recording.cartogram(), recording.format, Renderer::Cpu, Backend::Cpu)
            .unwrap();
    renderer.seek(0.0);
    wait_for_a_picture(&mut renderer, 0, &mut |_| ControlFlow::Continue(())).unwrap();
    while is_solved_first && renderer.status().progress() < 1.0 {
        renderer.update().unwrap();
    }
    let mut waits = 0;
    let mut pictures = Vec::new();
    let mut pixels = Vec::new();
    for &second in seconds {
        renderer.seek(second);
        let picture = wait_for_a_picture(&mut renderer, 0, &mut |progress| {
            waits += usize::from(progress.frame.is_none());
            ControlFlow::Continue(())
        });
        picture.unwrap().replace(&mut pixels);
        pictures.push(pixels.clone());
    }
    (pictures, waits)
}

#[test]
fn a_frame_that_waited_for_its_solve_looks_like_one_that_did_not() {
    let seconds = [20.0, 20.1, 30.0, 30.1];
    let (ready, no_waits) = record(&seconds, true);
    let (awaited, waits) = record(&seconds, false);
    assert!(no_waits == 0 && waits > 0, "{no_waits} and {waits} waits");
    assert!(!ready[0].is_empty() && ready[0] != ready[2]);
    assert!(ready == awaited);
}
