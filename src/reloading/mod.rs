//! Taking up files that change, without losing what worked. The kiosk and the studio share it.

mod last_good;
mod watcher;

pub use last_good::LastGood;
pub use watcher::Watcher;
