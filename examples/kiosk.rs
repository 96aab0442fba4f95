//! An exhibit of two shows, with one physical button. Ctrl+Q quits.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Theme, demo};
use bevy_cartogram::{KioskAction, KioskPlugin};

fn main() -> AppExit {
    let mut at_night = demo::show();
    at_night.style.theme = Theme::Dark;
    // For shows on the disk, which reload when they change: KioskShow::file("show.toml")
    let mut kiosk = KioskPlugin::new([demo::show(), at_night]);
    kiosk.keys = vec![(KeyCode::Enter, KioskAction::Next)];
    App::new().add_plugins((DefaultPlugins, kiosk)).run()
}
