//! Draws a film's frames one by one. Its clock is the frame number, and each frame waits for its solve.

use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use cartogram_core::{Frame, Result};

use super::encode::Reel;
use super::{Plate, renderer};
use crate::draw::{Canvas, FilmClock};
use crate::{CartogramCamera, CartogramStatus, CartogramSystems, Playback, ShownFrame};

/// Frames that are drawn and thrown away first, while meshes, materials and glyphs reach the GPU.
const WARM_UP: usize = 3;

#[derive(Resource, Default)]
struct Shutter {
    /// The frame that was wanted, if it was ready in this update.
    taken: Option<Frame>,
    /// Whether anything has changed since the last picture. While a story rests, nothing is drawn.
    is_stale: bool,
    warmed: usize,
}

/// An app with one cartogram, and a camera that draws it into memory.
pub(super) struct Shoot {
    app: App,
    cartogram: Entity,
    plate: Plate,
    picture: Arc<Vec<u8>>,
}

impl Shoot {
    pub fn new(cartogram: impl Bundle, reel: Reel) -> Result<Self> {
        let mut app = renderer::headless(|app| {
            _ = app.add_systems(Update, release.after(CartogramSystems::Annotate))
        })?;
        let (plate, mut camera) =
            (Plate::new(app.world_mut(), reel.size), CartogramCamera::default());
        camera.transparent = reel.is_transparent;
        app.world_mut().spawn((camera, plate.target()));
        app.insert_resource(FilmClock(0.0)).init_resource::<Shutter>();
        // The camera learns its size in its first update, and no label may be placed before.
        renderer::update(&mut app)?;
        let cartogram = app.world_mut().spawn(cartogram).id();
        Ok(Self { app, cartogram, plate, picture: default() })
    }

    pub fn status(&self) -> CartogramStatus {
        self.app.world().get::<CartogramStatus>(self.cartogram).cloned().unwrap_or_default()
    }

    /// Asks for the frame so many seconds into the story.
    pub fn aim(&mut self, seconds: f64) {
        let world = self.app.world_mut();
        world.insert_resource(FilmClock(seconds));
        if let Some(mut playback) = world.get_mut::<Playback>(self.cartogram) {
            playback.seek_story(seconds);
        }
    }

    /// Runs one update. Returns the frame that the playback asks for and its picture, if that was ready.
    pub fn update(&mut self) -> Result<Option<(Frame, Arc<Vec<u8>>)>> {
        renderer::update(&mut self.app)?;
        self.status().error().map_or(Ok(()), |error| Err(error.clone()))?;
        let mut shutter = self.app.world_mut().resource_mut::<Shutter>();
        let Some(frame) = shutter.taken.take() else {
            std::thread::sleep(Duration::from_millis(3));
            return Ok(None);
        };
        if std::mem::take(&mut shutter.is_stale) {
            self.picture = self.plate.read(&self.app)?.into();
        }
        Ok(Some((frame, self.picture.clone())))
    }
}

/// All that a film's picture depends on.
type Redrawn = Or<(Changed<ShownFrame>, Changed<Canvas>, Changed<Transform>)>;

/// Draws only once the wanted frame is the shown one.
fn release(
    mut shutter: ResMut<Shutter>,
    mut camera: Single<&mut Camera>,
    shown: Query<&ShownFrame>,
    redrawn: Query<(), Redrawn>,
) {
    let frame = shown.iter().find(|shown| shown.is_current()).and_then(ShownFrame::frame);
    shutter.is_stale |= !redrawn.is_empty();
    camera.is_active = frame.is_some() && shutter.is_stale;
    if shutter.warmed < WARM_UP {
        shutter.warmed += usize::from(frame.is_some());
    } else {
        shutter.taken = frame.cloned();
    }
}
