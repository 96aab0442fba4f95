//! The plugin and the command, in one binary, since each one links all of Bevy.

mod command;
mod films;
#[path = "../../crates/cartogram_core/tests/suite/maps.rs"]
mod maps;
mod plugin;
mod reference;
#[cfg(target_os = "linux")]
mod window;
mod workshop;
