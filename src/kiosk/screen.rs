//! Keeps the window on its monitor, even after that has slept or been unplugged.

use bevy::prelude::*;
use bevy::window::{CursorOptions, Monitor, OnMonitor, PrimaryMonitor, PrimaryWindow, WindowMode};

use super::KioskPlugin;

/// Bevy despawns a monitor that goes away, and with it every window that is known to be on it.
pub fn leave_monitor(placed: On<Insert, OnMonitor>, mut commands: Commands) {
    commands.entity(placed.entity).try_remove::<OnMonitor>();
}

pub(super) fn fill_monitor(
    kiosk: Res<KioskPlugin>,
    window: Single<(&mut Window, &mut CursorOptions), With<PrimaryWindow>>,
    monitors: Query<(Entity, Ref<Monitor>, Has<PrimaryMonitor>)>,
) {
    let (mut window, cursor) = window.into_inner();
    cursor.map_unchanged(|cursor| &mut cursor.visible).set_if_neq(false);
    let Some(selection) = kiosk.monitor else { return };
    let mut all: Vec<_> = monitors.iter().collect();
    all.sort_by_key(|(_, monitor, _)| monitor.physical_position.to_array());
    let chosen = match selection {
        MonitorSelection::Index(index) => all.get(index),
        MonitorSelection::Entity(chosen) => all.iter().find(|(entity, ..)| *entity == chosen),
        _ => None,
    };
    let Some((entity, monitor, _)) =
        chosen.or(all.iter().find(|(.., is_primary)| *is_primary)).or(all.first())
    else {
        return;
    };
    // A monitor that comes back is a new entity, so the mode is set again.
    let mode = WindowMode::BorderlessFullscreen(MonitorSelection::Entity(*entity));
    if window.mode != mode {
        // Without a window manager, nothing else would move or resize it.
        window.position = WindowPosition::At(monitor.physical_position);
        window.resolution.set_physical_resolution(monitor.physical_width, monitor.physical_height);
        window.mode = mode;
    }
}
