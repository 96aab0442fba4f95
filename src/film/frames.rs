//! Draws a film's frames one by one. Its clock is the frame number, and each frame waits for its solve.

use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use cartogram_core::{Frame, Result};

use super::{FilmFormat, OffscreenTarget, renderer};
use crate::camera::CartogramCamera;
use crate::components::{CartogramStatus, Playback, ShownFrame};
use crate::draw::{Canvas, FilmClock};
use crate::schedule::CartogramSystems;

/// Frames that are drawn and thrown away first, while meshes, materials and glyphs reach the GPU.
const WARM_UP: usize = 3;
/// The pause between updates while a frame is being solved. It leaves the cores to the solver.
const POLL: Duration = Duration::from_millis(3);

#[derive(Resource, Default)]
struct Capture {
    /// The frame that was wanted, if it was ready in this update.
    frame: Option<Frame>,
    /// Whether anything has changed since the last picture. While a story rests, nothing is drawn.
    is_stale: bool,
    warmed: usize,
}

pub(super) struct RenderedFrame {
    pub frame: Frame,
    /// Rows of RGBA from the top.
    pub pixels: Arc<Vec<u8>>,
}

/// An app with one cartogram, and a camera that draws it into memory.
pub(super) struct FrameRenderer {
    app: App,
    cartogram: Entity,
    target: OffscreenTarget,
    pixels: Arc<Vec<u8>>,
}

impl FrameRenderer {
    pub fn new(cartogram: impl Bundle, format: FilmFormat) -> Result<Self> {
        let mut app = renderer::headless(|app| {
            app.add_systems(Update, draw_only_the_wanted_frame.after(CartogramSystems::Annotate));
        })?;
        let target = OffscreenTarget::new(app.world_mut(), format.size);
        let mut camera = CartogramCamera::default();
        camera.transparent = format.is_transparent;
        app.world_mut().spawn((camera, target.target()));
        app.insert_resource(FilmClock(0.0)).init_resource::<Capture>();
        // The camera learns its size in its first update, and no label may be placed before.
        renderer::update(&mut app)?;
        let cartogram = app.world_mut().spawn(cartogram).id();
        Ok(Self { app, cartogram, target, pixels: default() })
    }

    pub fn status(&self) -> CartogramStatus {
        self.app.world().get::<CartogramStatus>(self.cartogram).cloned().unwrap_or_default()
    }

    /// Asks for the frame so many seconds into the story.
    pub fn seek(&mut self, seconds: f64) {
        let world = self.app.world_mut();
        world.insert_resource(FilmClock(seconds));
        if let Some(mut playback) = world.get_mut::<Playback>(self.cartogram) {
            playback.seek_story(seconds);
        }
    }

    /// Runs one update. Returns the frame that the playback asks for, if that was ready.
    pub fn update(&mut self) -> Result<Option<RenderedFrame>> {
        renderer::update(&mut self.app)?;
        if let Some(error) = self.status().error {
            return Err(error);
        }
        let mut capture = self.app.world_mut().resource_mut::<Capture>();
        let Some(frame) = capture.frame.take() else {
            std::thread::sleep(POLL);
            return Ok(None);
        };
        if std::mem::take(&mut capture.is_stale) {
            self.pixels = self.target.read(&self.app)?.into();
        }
        Ok(Some(RenderedFrame { frame, pixels: self.pixels.clone() }))
    }
}

/// All that a film's picture depends on.
type Redrawn = Or<(Changed<ShownFrame>, Changed<Canvas>, Changed<Transform>)>;

fn draw_only_the_wanted_frame(
    mut capture: ResMut<Capture>,
    mut camera: Single<&mut Camera>,
    shown: Query<&ShownFrame>,
    redrawn: Query<(), Redrawn>,
) {
    let frame = shown.iter().find(|shown| shown.is_current()).and_then(ShownFrame::frame);
    capture.is_stale |= !redrawn.is_empty();
    camera.is_active = frame.is_some() && capture.is_stale;
    if capture.warmed < WARM_UP {
        capture.warmed += usize::from(frame.is_some());
    } else {
        capture.frame = frame.cloned();
    }
}
