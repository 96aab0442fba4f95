//! Draws a film's frames one by one. Its clock is the frame number, and each frame waits for its solve.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use cartogram_core::{Frame, Result};

use super::encode::Reel;
use super::renderer;
use crate::draw::FilmClock;
use crate::{CartogramCamera, CartogramStatus, CartogramSystems, Playback, ShownFrame};

/// Frames that are drawn and thrown away first, while meshes, materials and glyphs reach the GPU.
const WARM_UP: usize = 3;

/// The frame that is wanted, and the one that was taken in this update.
#[derive(Resource)]
struct Shutter {
    wanted: Option<usize>,
    taken: Option<Frame>,
    warmed: usize,
    target: Handle<Image>,
    pictures: Sender<(usize, Vec<u8>)>,
}

/// An app with one cartogram, and a camera that draws it into memory.
pub(super) struct Shoot {
    app: App,
    cartogram: Entity,
    pictures: Receiver<(usize, Vec<u8>)>,
    /// Pictures arrive in any order.
    early: BTreeMap<usize, Vec<u8>>,
    delivered: usize,
}

impl Shoot {
    pub fn new(cartogram: impl Bundle, reel: Reel) -> Result<Self> {
        let (sender, pictures) = channel();
        let mut app = renderer::headless(|app| {
            _ = app.add_systems(Update, release.after(CartogramSystems::Annotate))
        })?;
        let (target, mut camera) =
            (renderer::target(app.world_mut(), reel.size), CartogramCamera::default());
        camera.transparent = reel.is_transparent;
        app.world_mut().spawn((camera, RenderTarget::from(target.clone())));
        app.insert_resource(FilmClock(0.0)).insert_resource(Shutter {
            wanted: None,
            taken: None,
            warmed: 0,
            target,
            pictures: sender,
        });
        // The camera learns its size in its first update, and no label may be placed before.
        renderer::update(&mut app)?;
        Ok(Self {
            cartogram: app.world_mut().spawn(cartogram).id(),
            app,
            pictures,
            early: BTreeMap::new(),
            delivered: 0,
        })
    }

    pub fn status(&self) -> CartogramStatus {
        self.app.world().get::<CartogramStatus>(self.cartogram).cloned().unwrap_or_default()
    }

    /// Asks for a frame: so many seconds into the story, or wherever the playback is.
    pub fn aim(&mut self, number: usize, seconds: Option<f64>) {
        let world = self.app.world_mut();
        world.resource_mut::<Shutter>().wanted = Some(number);
        if let Some((mut playback, seconds)) =
            world.get_mut::<Playback>(self.cartogram).zip(seconds)
        {
            playback.seek_story(seconds);
            world.insert_resource(FilmClock(seconds));
        }
    }

    /// Runs one update. Returns the frame that was asked for, if that was ready to be drawn.
    pub fn update(&mut self) -> Result<Option<Frame>> {
        renderer::update(&mut self.app)?;
        self.status().error().map_or(Ok(()), |error| Err(error.clone()))?;
        self.early.extend(self.pictures.try_iter());
        let taken = self.app.world_mut().resource_mut::<Shutter>().taken.take();
        if taken.is_none() {
            std::thread::sleep(Duration::from_millis(3));
        }
        Ok(taken)
    }

    /// The next picture in order, if it has arrived.
    pub fn picture(&mut self) -> Option<Vec<u8>> {
        self.early.remove(&self.delivered).inspect(|_| self.delivered += 1)
    }

    /// How many pictures have been handed on.
    pub fn delivered(&self) -> usize {
        self.delivered
    }
}

/// Draws only once the wanted frame is the shown one.
fn release(
    mut commands: Commands,
    mut shutter: ResMut<Shutter>,
    mut camera: Single<&mut Camera>,
    shown: Query<&ShownFrame>,
) {
    let frame = shown.iter().find(|shown| shown.is_current()).and_then(ShownFrame::frame);
    let wanted = shutter.wanted.zip(frame);
    camera.is_active = wanted.is_some();
    let Some((number, frame)) = wanted else { return };
    if shutter.warmed < WARM_UP {
        shutter.warmed += 1;
        return;
    }
    let pictures = shutter.pictures.clone();
    // Nobody listens once recording has failed.
    let send = move |mut taken: On<ScreenshotCaptured>| {
        _ = pictures.send((number, taken.image.data.take().unwrap_or_default()))
    };
    commands.spawn(Screenshot::image(shutter.target.clone())).observe(send);
    (shutter.wanted, shutter.taken) = (None, Some(frame.clone()));
}
