//! An app with the examples' features of Bevy, and no cartogram.

use bevy::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins(DefaultPlugins).run()
}
