//! Draws a film's frames one by one. Its clock is the frame number, and each frame waits for its solve.

use std::time::Duration;

use bevy::prelude::*;
use cartogram_core::{Backend, Frame, Result};

use super::cpu::CpuPainter;
use super::pixels::PendingPixels;
use super::{FilmFormat, OffscreenTarget, Renderer, renderer};
use crate::camera::CartogramCamera;
use crate::components::{CartogramStatus, Playback, ShownFrame};
use crate::draw::{Canvas, FilmClock};
use crate::schedule::CartogramSystems;

/// Frames that are drawn and thrown away first, while meshes, materials and glyphs reach the GPU.
const WARM_UP: usize = 3;
/// The pause between updates while a frame is being solved. It leaves the cores to the solver.
const POLL: Duration = Duration::from_millis(10);

#[derive(Resource, Default)]
struct Capture {
    /// The frame that was wanted, if it was ready in this update.
    frame: Option<Frame>,
    /// Whether anything has changed since the last picture. While a story rests, nothing is drawn.
    is_stale: bool,
    wants_a_picture: bool,
    warmed: usize,
}

/// Marks a camera that Bevy draws for.
#[derive(Component)]
struct DrawnByBevy;

/// What turns a camera's picture into pixels.
enum FramePainter {
    Gpu(OffscreenTarget),
    Cpu(CpuPainter),
}

pub(super) struct RenderedFrame {
    pub frame: Frame,
    pub pixels: PendingPixels,
}

/// An app with one cartogram, and a camera that draws it into memory.
pub(super) struct FrameRenderer {
    app: App,
    cartogram: Entity,
    painter: FramePainter,
    is_transparent: bool,
}

impl FrameRenderer {
    /// `backend` is the one that the cartogram's settings ask for.
    pub fn new(
        cartogram: impl Bundle,
        format: FilmFormat,
        choice: Renderer,
        backend: Backend,
    ) -> Result<Self> {
        let is_on_the_gpu =
            choice == Renderer::Gpu || (choice == Renderer::Auto && renderer::has_hardware());
        let setup = |app: &mut App| {
            let systems = (capture_the_wanted_frame, draw_only_that_frame);
            app.add_systems(Update, systems.chain().after(CartogramSystems::Annotate));
        };
        let mut app = if is_on_the_gpu || backend == Backend::Gpu {
            renderer::headless(setup)?
        } else {
            renderer::without_a_renderer(setup)
        };
        let mut camera = CartogramCamera::default();
        camera.transparent = format.is_transparent;
        let painter = if is_on_the_gpu {
            let target = OffscreenTarget::new(app.world_mut(), format.size);
            app.world_mut().spawn((camera, target.target(), DrawnByBevy));
            FramePainter::Gpu(target)
        } else {
            let painter = CpuPainter::new(format);
            app.world_mut().spawn((camera, painter.camera()));
            FramePainter::Cpu(painter)
        };
        app.insert_resource(FilmClock(0.0)).init_resource::<Capture>();
        // The camera learns its size in its first update, and no label may be placed before.
        renderer::update(&mut app)?;
        let cartogram = app.world_mut().spawn(cartogram).id();
        Ok(Self { app, cartogram, painter, is_transparent: format.is_transparent })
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
        let pixels = if std::mem::take(&mut capture.is_stale) {
            self.paint()?
        } else {
            PendingPixels::Unchanged
        };
        Ok(Some(RenderedFrame { frame, pixels }))
    }

    fn paint(&mut self) -> Result<PendingPixels> {
        match &mut self.painter {
            FramePainter::Cpu(painter) => painter.paint(self.app.world_mut()),
            FramePainter::Gpu(target) => {
                let mut pixels = target.read(&self.app)?;
                if self.is_transparent {
                    pixels.as_chunks_mut().0.iter_mut().for_each(straighten);
                }
                Ok(PendingPixels::Drawn(pixels))
            }
        }
    }
}

/// All that a film's picture depends on.
type Redrawn = Or<(Changed<ShownFrame>, Changed<Canvas>, Changed<Transform>)>;

fn capture_the_wanted_frame(
    mut capture: ResMut<Capture>,
    shown: Query<&ShownFrame>,
    redrawn: Query<(), Redrawn>,
) {
    let frame = shown.iter().find(|shown| shown.is_current()).and_then(ShownFrame::frame);
    capture.is_stale |= !redrawn.is_empty();
    capture.wants_a_picture = frame.is_some() && capture.is_stale;
    if capture.warmed < WARM_UP {
        capture.warmed += usize::from(frame.is_some());
    } else {
        capture.frame = frame.cloned();
    }
}

fn draw_only_that_frame(capture: Res<Capture>, mut camera: Single<&mut Camera, With<DrawnByBevy>>) {
    camera.is_active = capture.wants_a_picture;
}

/// Drawing on nothing leaves a colour multiplied by its opacity, in linear light. Files want it apart.
fn straighten(pixel: &mut [u8; 4]) {
    let [.., alpha] = *pixel;
    if alpha == 0 || alpha == u8::MAX {
        return;
    }
    let drawn = LinearRgba::from(Srgba::from_u8_array(*pixel));
    *pixel = Srgba::from(LinearRgba { alpha: drawn.alpha, ..drawn / drawn.alpha }).to_u8_array();
}
