//! What happens to a kiosk: fingers, buttons, months of running, and hardware that goes away.

use std::time::Duration;

use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use bevy::window::{CursorOptions, Monitor, OnMonitor, WindowMode};
use bevy_cartogram::KioskAction;
use bevy_cartogram::internal::{Control, Controls, Menu};
use bevy_cartogram::prelude::*;

use crate::exhibit::{Exhibit, TICK};
use crate::hall::{Hall, SIZE};
use crate::soak::{COUNTED, soak};
use crate::workshop::eventually;

#[test]
fn a_visitor_scrubs_taps_and_pinches_and_the_show_goes_on_when_they_leave() {
    use TouchPhase::{Ended, Moved, Started};
    let mut hall = Hall::new(&[3]);
    assert!(hall.says("Touch the map to explore"));
    let [start, end] = hall.controls().track();
    let middle = start.midpoint(end).x;
    let foot = |x: f32| Vec2::new(x, SIZE.y - 30.0);
    hall.touch(
        0,
        &[(Started, foot(300.0)), (Moved, foot(middle) - Vec2::Y * 200.0), (Ended, foot(middle))],
    );
    assert!((hall.playback().time - 1.0).abs() < 0.01 && !hall.playback().playing);
    assert_eq!(hall.exhibit.camera().pan, Vec2::ZERO);

    let spot = Vec2::new(SIZE.x / 2.0, 290.0);
    hall.tap(spot);
    let region = hall.exhibit.get::<Highlight>().unwrap()[0];
    assert!(hall.says(&format!("r{region}")) && hall.says("/ 6") && !hall.says("Touch the map"));

    hall.touch(1, &[(Started, spot)]);
    hall.touch(
        2,
        &[
            (Started, spot + Vec2::X * 50.0),
            (Moved, spot + Vec2::X * 150.0),
            (Ended, spot + Vec2::X * 150.0),
        ],
    );
    hall.touch(1, &[(Ended, spot)]);
    assert!((hall.exhibit.camera().zoom - 3.0).abs() < 0.01);

    hall.wait(95);
    assert!(!hall.playback().playing);
    hall.wait(10);
    assert!(
        hall.playback().playing && hall.playback().time < 0.5 && hall.exhibit.camera().zoom == 1.0
    );
    assert!(hall.says("Touch the map to explore") && !hall.says("/ 6"));
}

#[test]
fn every_control_is_large_and_in_the_lower_half() {
    for size in [SIZE, Vec2::new(1080.0, 1920.0), Vec2::new(3840.0, 2160.0)] {
        let controls = Controls::new(size, true, &[Menu::Shows, Menu::Statistics, Menu::Languages]);
        let points =
            (0..200 * 200).map(|at| Vec2::new((at % 200) as f32, (at / 200) as f32) / 200.0 * size);
        let found: Vec<_> = points.filter_map(|point| Some((point, controls.at(point)?))).collect();
        assert!(found.iter().all(|(point, _)| point.y < size.y / 2.0));
        for button in [
            Control::Button(KioskAction::Play),
            Control::Button(KioskAction::LargeText),
            Control::Menu(Menu::Shows),
        ] {
            let area = found.iter().filter(|(_, control)| *control == button).count() as f32
                * size.x
                * size.y
                / 40_000.0;
            assert!(area.sqrt() > 0.08 * size.min_element(), "{button:?} on {size}");
        }
    }
}

#[test]
fn the_shows_take_turns_and_only_bound_keys_do_anything() {
    let mut hall = Hall::new(&[3, 4, 5]);
    let is_on = |regions: usize| {
        move |exhibit: &Exhibit| exhibit.showing().is_some_and(|(count, _)| count == regions)
    };
    for regions in [8, 10, 6] {
        hall.until("the next show", is_on(regions));
    }
    hall.press(KeyCode::Space);
    let paused = hall.playback().clone();
    for key in [KeyCode::Escape, KeyCode::KeyQ, KeyCode::Enter] {
        hall.press(key);
    }
    assert!(
        !paused.playing && *hall.playback() == paused && hall.exhibit.app.should_exit().is_none()
    );
    hall.press(KeyCode::ArrowRight);
    assert_eq!(hall.playback().time, paused.time.floor() + 1.0);
    hall.press(KeyCode::ArrowUp);
    hall.until("another show", |exhibit| !is_on(6)(exhibit));
    assert!(is_on(10)(&hall.exhibit));
}

#[test]
fn after_180_days_each_frame_moves_as_far_as_on_the_first() {
    let mut hall = Hall::new(&[3]);
    let times = |hall: &mut Hall| -> Vec<f64> {
        hall.press(KeyCode::Home);
        let time = |_| {
            hall.wait(1);
            hall.exhibit.get::<ShownFrame>().unwrap().frame().unwrap().time()
        };
        (0..40).map(time).collect()
    };
    let first = times(&mut hall);
    let months = Duration::from_secs(180 * 86_400);
    let world = hall.exhibit.app.world_mut();
    world.resource_mut::<Time<Virtual>>().advance_by(months);
    world.resource_mut::<Time<Real>>().advance_by(months);
    assert_eq!(times(&mut hall), first);
    assert!(hall.exhibit.app.world().resource::<Time>().elapsed() > months);
    assert!(
        first.windows(2).all(|pair| (pair[1] - pair[0] - TICK.as_secs_f64() / 0.5).abs() < 1e-9),
        "{first:?}"
    );
}

#[test]
fn the_window_outlives_its_monitor_and_fills_it_again() {
    let mut hall = Hall::new(&[3]);
    for width in [1920, 2560] {
        let monitor = Monitor {
            name: None,
            physical_height: 1080,
            physical_width: width,
            physical_position: IVec2::ZERO,
            refresh_rate_millihertz: None,
            scale_factor: 1.0,
            video_modes: Vec::new(),
        };
        let world = hall.exhibit.app.world_mut();
        let monitor = world.spawn(monitor).id();
        world.entity_mut(hall.window).insert(OnMonitor(monitor));
        hall.wait(2);
        let window = hall.exhibit.app.world().entity(hall.window);
        assert_eq!(
            window.get::<Window>().unwrap().mode,
            WindowMode::BorderlessFullscreen(MonitorSelection::Entity(monitor))
        );
        assert!(
            window.get::<Window>().unwrap().physical_width() == width
                && !window.get::<CursorOptions>().unwrap().visible
        );
        hall.exhibit.app.world_mut().despawn(monitor);
        hall.wait(2);
        assert!(
            hall.exhibit.app.world().get::<Window>(hall.window).is_some()
                && hall.playback().playing
        );
    }
}

#[test]
fn a_lost_gpu_ends_it_with_an_error() {
    let mut hall = Hall::new(&[3]);
    hall.exhibit.draw_at(UVec2::new(160, 90));
    hall.wait(3);
    let device = hall.exhibit.app.world().resource::<RenderDevice>().clone();
    device.wgpu_device().destroy();
    let exit = eventually("it to exit", || {
        _ = device.poll(wgpu::PollType::Poll);
        hall.exhibit.app.update();
        hall.exhibit.app.should_exit()
    });
    assert!(exit.is_error());
}

#[test]
fn a_short_soak_leaves_the_counts_flat() {
    let mut parts = Vec::new();
    soak(1500, 18, 3, |part| parts.push(part));
    // How many old and new things are there at once depends on when the solvers finish.
    let most = |name: usize| parts[0].counts[name].max(parts[1].counts[name]);
    (0..7).for_each(|name| {
        assert!(parts[2].counts[name] <= most(name) + 4, "{}: {parts:?}", COUNTED[name])
    });
}
