//! Sets each map's labels and outlines.

use bevy::prelude::*;

use super::map::{FilmClock, Labelled};
use super::{Canvas, Drawn};
use crate::components::{ShownFrame, Solid};

pub(super) fn annotate(
    mut maps: Query<(&mut Drawn, Has<Solid>)>,
    mut canvases: Query<&mut Canvas>,
    frames: Query<&ShownFrame>,
    time: Res<Time<Real>>,
    film: Option<Res<FilmClock>>,
) {
    let second = film.as_ref().map_or(time.elapsed_secs_f64(), |clock| clock.0);
    for (mut drawn, is_solid) in &mut maps {
        if is_solid {
            if drawn.labelled.is_some()
                && let Ok(mut canvas) = canvases.get_mut(drawn.label_canvas)
            {
                *canvas = Canvas::new(default(), &drawn.posed.resolved);
                drawn.labelled = None;
            }
            continue;
        }
        // While a film waits for a solve, its clock has moved on and its map has not.
        if film.is_some() && !frames.get(drawn.cartogram).is_ok_and(ShownFrame::is_current) {
            continue;
        }
        let Some(seconds) = seconds_to_fade(&drawn, film.as_deref(), time.delta_secs()) else {
            continue;
        };
        let Ok(mut canvas) = canvases.get_mut(drawn.label_canvas) else { continue };
        let viewport = drawn.viewport;
        let (marks, is_fading) = drawn.posed.marks(viewport, seconds);
        canvas.set_if_neq(Canvas::new(marks, &drawn.posed.resolved));
        drawn.labelled = Some(Labelled { viewport, second, is_fading });
    }
}

/// For how long the labels fade in this update, or `None` if they stay as they are.
fn seconds_to_fade(drawn: &Drawn, film: Option<&FilmClock>, delta: f32) -> Option<f32> {
    // The first labels appear at once.
    let Some(last) = drawn.labelled else { return Some(f32::INFINITY) };
    let has_new_viewport = last.viewport != drawn.viewport;
    match film {
        // A film's frame is labelled once, however many updates it waits for.
        Some(FilmClock(now)) => {
            Some((now - last.second) as f32).filter(|&seconds| seconds > 0.0 || has_new_viewport)
        }
        None => (last.is_fading || has_new_viewport || drawn.has_moved).then_some(delta),
    }
}
