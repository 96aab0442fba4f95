//! The plugin and the command, in one binary, since each one links all of Bevy.

mod choices;
mod command;
#[cfg(target_os = "linux")]
mod desktop;
#[cfg(target_os = "linux")]
mod examples;
mod exhibit;
#[cfg(target_os = "linux")]
mod files;
mod films;
mod guest;
mod hall;
mod history;
mod host;
#[cfg(target_os = "linux")]
mod kiosk;
#[cfg(target_os = "linux")]
mod limits;
mod live;
mod looks;
#[cfg(target_os = "linux")]
mod manual;
#[path = "../../crates/cartogram_core/tests/suite/maps.rs"]
mod maps;
mod pixels;
mod plugin;
mod published;
#[path = "../../crates/cartogram_core/tests/suite/rasters.rs"]
mod rasters;
mod reference;
mod renderers;
mod soak;
#[cfg(feature = "3d")]
mod solids;
mod sound;
mod stage;
mod structure;
#[cfg(target_os = "linux")]
mod studio;
mod visitors;
#[cfg(target_os = "linux")]
mod web_page;
mod workshop;
