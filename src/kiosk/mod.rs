//! An exhibit that runs unattended: a list of shows in a loop, which visitors can touch.

mod card;
mod card_picture;
mod choices;
mod controls;
mod entry;
mod heartbeat;
mod icons;
mod input;
mod loading;
mod menu;
mod notices;
mod offers;
mod overlay;
mod playlist;
mod screen;
mod signage;
mod visitor;

use std::path::PathBuf;

use bevy::prelude::*;

use crate::camera::CartogramCamera;
use crate::plugin::CartogramPlugin;
use crate::schedule::CartogramSystems;
pub use controls::{Control, Controls, Menu};
pub use loading::KioskShow;
pub use screen::leave_monitor;

/// Plays a list of shows in a loop on the primary window, full screen and with no cursor.
///
/// It spawns a camera and the cartograms, takes up files that change, and logs those that are
/// broken while the last good data plays on. While no show can play, it shows a calm screen. Only Ctrl+Q, or closing the window, quits.
#[derive(Resource, Clone)]
#[non_exhaustive]
pub struct KioskPlugin {
    /// What it plays.
    pub shows: Vec<KioskShow>,
    /// The monitor to fill. `None` leaves the window as it is.
    pub monitor: Option<MonitorSelection>,
    /// Whether visitors can touch it. Keys work either way.
    pub touch: bool,
    /// Whether the text is large until a visitor changes that.
    pub large_text: bool,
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
    /// Shows the card of the next smaller region, or at first of the largest.
    NextRegion,
    /// Shows that of the next larger one.
    PreviousRegion,
    /// Goes to the show's next statistic.
    Statistic,
    /// Goes to the show's next language.
    Language,
    /// Makes the text large, or as it was.
    LargeText,
}

impl KioskPlugin {
    /// Long enough to read a region's card, and short enough that the next visitor sees the start.
    #[doc(hidden)]
    pub const USUAL_IDLE: f64 = 45.0;

    /// A kiosk on the primary monitor. Space plays, the arrows step and change the show, and Home starts it again.
    pub fn new(shows: impl IntoIterator<Item: Into<KioskShow>>) -> Self {
        let keys = vec![
            (KeyCode::Space, KioskAction::Play),
            (KeyCode::ArrowLeft, KioskAction::Back),
            (KeyCode::ArrowRight, KioskAction::Forward),
            (KeyCode::Home, KioskAction::Restart),
            (KeyCode::ArrowDown, KioskAction::Next),
            (KeyCode::ArrowUp, KioskAction::Previous),
        ];
        Self {
            shows: shows.into_iter().map(Into::into).collect(),
            monitor: Some(MonitorSelection::Primary),
            touch: true,
            large_text: false,
            idle: Self::USUAL_IDLE,
            keys,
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
        camera.interactive = self.touch;
        camera.has_a_pointer = false;
        // It must not pick a cartogram for itself before the playlist gives it one.
        camera.cartogram = Some(Entity::PLACEHOLDER);
        let camera = app.world_mut().spawn((Name::new("kiosk"), camera)).id();
        overlay::spawn(app.world_mut(), camera);
        let before_solving = (
            screen::fill_monitor,
            playlist::load_changed_shows,
            playlist::try_new_versions,
            input::quit_on_request,
            (input::read_keys, input::read_touches, visitor::keep_time, visitor::act).chain(),
            playlist::prepare_the_next_show,
            playlist::change_shows,
        );
        let after_posing = (overlay::draw, card_picture::show, heartbeat::beat)
            .chain()
            .after(CartogramSystems::Deform);
        app.insert_resource(self.clone())
            .insert_resource(playlist::Playlist::new(self, camera))
            .init_resource::<visitor::Visitor>()
            .init_resource::<choices::VisitorChoices>()
            .init_resource::<Controls>()
            .add_message::<visitor::VisitorRequest>()
            .add_observer(screen::leave_monitor)
            .add_systems(Update, before_solving.chain().before(CartogramSystems::Load))
            .add_systems(Update, after_posing.before(CartogramSystems::Annotate));
    }
}
