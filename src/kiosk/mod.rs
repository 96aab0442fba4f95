//! An exhibit that runs unattended: a list of shows in a loop, which visitors can touch.

mod heartbeat;
mod loading;
mod playlist;
mod screen;
mod visitor;
mod watcher;

use std::path::PathBuf;

use bevy::prelude::*;

use crate::{CartogramCamera, CartogramPlugin, CartogramSystems};
pub use loading::KioskShow;
pub use watcher::Watcher;

/// Plays a list of shows in a loop on the primary window, full screen and with no cursor.
///
/// It spawns a camera and the cartograms, takes up files that change, and logs those that are
/// broken while the last good data plays on. Only Ctrl+Q, or closing the window, quits.
#[derive(Resource, Clone)]
#[non_exhaustive]
pub struct KioskPlugin {
    /// What it plays.
    pub shows: Vec<KioskShow>,
    /// The monitor to fill. `None` leaves the window as it is.
    pub monitor: Option<MonitorSelection>,
    /// Whether visitors can touch it. Keys work either way.
    pub touch: bool,
    /// The seconds after a visitor's last touch at which the show starts again.
    pub idle: f64,
    /// What keys do, for physical buttons. Any other key does nothing.
    pub keys: Vec<(KeyCode, KioskAction)>,
    /// A file that is rewritten every second while frames advance.
    pub heartbeat: Option<PathBuf>,
    /// A folder for baked frames, and for a copy of each show's last good files.
    pub cache: Option<PathBuf>,
}

/// What a key of a [`KioskPlugin`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KioskAction {
    /// Plays or pauses.
    Play,
    /// Pauses on the step before.
    Back,
    /// Pauses on the step after.
    Forward,
    /// Starts the show again.
    Restart,
    /// Goes to the next show.
    Next,
    /// Goes to the show before.
    Previous,
}

impl KioskPlugin {
    /// A kiosk on the primary monitor. Space plays, the arrows step and change the show, and Home starts it again.
    pub fn new(shows: impl IntoIterator<Item: Into<KioskShow>>) -> Self {
        use KioskAction::{Back, Forward, Next, Play, Previous, Restart};
        let keys = [
            KeyCode::Space,
            KeyCode::ArrowLeft,
            KeyCode::ArrowRight,
            KeyCode::Home,
            KeyCode::ArrowDown,
            KeyCode::ArrowUp,
        ];
        Self {
            shows: shows.into_iter().map(Into::into).collect(),
            monitor: Some(MonitorSelection::Primary),
            touch: true,
            idle: 45.0,
            keys: keys.into_iter().zip([Play, Back, Forward, Restart, Next, Previous]).collect(),
            heartbeat: None,
            cache: None,
        }
    }
}

impl Plugin for KioskPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<CartogramPlugin>() {
            app.add_plugins(CartogramPlugin);
        }
        let mut camera = CartogramCamera::default();
        (camera.interactive, camera.cartogram) = (self.touch, Some(Entity::PLACEHOLDER));
        let camera = app.world_mut().spawn((Name::new("kiosk"), camera)).id();
        let visitor = visitor::Visitor::spawn(app.world_mut(), camera);
        app.insert_resource(self.clone())
            .insert_resource(playlist::Playlist::new(self, camera))
            .insert_resource(visitor)
            .add_observer(screen::leave_monitor)
            .add_systems(
                Update,
                (
                    (
                        screen::fill_monitor,
                        playlist::load,
                        playlist::judge,
                        visitor::act,
                        playlist::turn,
                    )
                        .chain()
                        .before(CartogramSystems::Load),
                    (visitor::draw, heartbeat::beat)
                        .chain()
                        .after(CartogramSystems::Deform)
                        .before(CartogramSystems::Annotate),
                ),
            );
    }
}
