//! The plugin in someone else's app, with a renderer.

use bevy::camera::RenderTarget;
use bevy::camera::visibility::RenderLayers;
use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings};
use bevy::picking::pointer::{Location, PointerId, PointerLocation};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::settings::{WgpuSettings, WgpuSettingsPriority};
use bevy::window::{PrimaryWindow, WindowRef};
use bevy_cartogram::internal::{Canvas, OffscreenTarget, renderer};
use bevy_cartogram::prelude::*;
use bevy_prototype_lyon::plugin::ShapePlugin;
use cartogram_core::{Backend, Labels, Method, TotalArea};

use crate::host::{Host, SIZE, cartogram};
use crate::maps;
use crate::pixels::{Pixel, colorful, fills, is, middle};
use crate::soak::counts;
use crate::workshop::{COLORS, MAP, assert_proportional, eventually, steps};

#[test]
fn it_spawns_nothing_and_its_systems_have_one_order() {
    use CartogramSystems::{Advance, Annotate, Deform, Load, Solve};
    #[derive(Resource, Default)]
    struct Visits(Vec<CartogramSystems>);
    let mut app = renderer::headless(|app| {
        for set in [Deform, Load, Annotate, Advance, Solve] {
            let visit = move |mut visits: ResMut<Visits>| visits.0.push(set);
            app.init_resource::<Visits>().add_systems(Update, visit.in_set(set));
        }
        let strict = ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() };
        app.edit_schedule(Update, |schedule| _ = schedule.set_build_settings(strict.clone()));
    })
    .unwrap();
    renderer::update(&mut app).unwrap();
    let world = app.world_mut();
    assert_eq!(world.resource::<Visits>().0, [Load, Solve, Advance, Deform, Annotate]);
    assert_eq!(
        world
            .query_filtered::<(), Or<(With<Camera>, With<Window>, With<Transform>)>>()
            .iter(world)
            .count(),
        0
    );
    let registry = world.resource::<AppTypeRegistry>().read();
    assert!(
        ["CartogramSettings", "CartogramStyle", "Playback", "Settings", "Style"]
            .iter()
            .all(|name| registry.get_with_short_type_path(name).is_some())
    );
}

#[test]
fn each_cartogram_obeys_its_transform_visibility_and_layers() {
    let mut host = Host::new(|app| {
        app.add_plugins((ShapePlugin, bevy_egui::EguiPlugin::default()))
            .add_systems(bevy_egui::EguiPrimaryContextPass, || {});
    });
    let left = host.spawn(cartogram(-160.0));
    let right = host.spawn((cartogram(160.0), Playback::paused_at(2.0)));
    let both = host.halves();
    // So small a picture loses much to the borders.
    assert_proportional(&both[0], &steps()[0], 0.05);
    assert_proportional(&both[1], &steps()[2], 0.05);
    host.change(left, Visibility::Hidden);
    assert_eq!(host.halves(), [[0.0; 6], both[1]]);
    host.change(right, RenderLayers::layer(3));
    let nothing = host.picture();
    assert!(nothing.iter().all(|pixel| *pixel == nothing[0]));
    host.change(
        left,
        (Visibility::Inherited, Transform::from_xyz(160.0, 0.0, 0.0).with_scale(Vec3::splat(0.25))),
    );
    let moved = host.halves();
    assert_eq!(moved[0], [0.0; 6]);
    assert_proportional(&moved[1], &both[0], 0.01);
}

#[test]
fn despawning_frees_everything_and_a_paused_one_changes_nothing() {
    let mut host = Host::new(|_| {});
    let visit = |host: &mut Host| {
        let entity = host.spawn(cartogram(0.0));
        host.change(entity, (CartogramStyle::default(), Playback::paused_at(0.5)));
        host.wait(80);
        let held = counts(&host.app);
        let world = host.app.world();
        let since = world.read_change_tick();
        let mut events = world.resource::<Messages<AssetEvent<Mesh>>>().get_cursor_current();
        for _ in 0..5 {
            host.wait(1);
            assert_eq!(events.read(host.app.world().resource()).count(), 0);
        }
        let shown = host.app.world().entity(entity).get_ref::<ShownFrame>().unwrap().last_changed();
        assert!(!shown.is_newer_than(since, host.app.world().read_change_tick()));
        host.app.world_mut().despawn(entity);
        host.wait(6);
        (held, counts(&host.app))
    };
    host.wait(6);
    let before = counts(&host.app);
    let (held, after) = visit(&mut host);
    let (_, after_another) = visit(&mut host);
    assert!(held[1] > before[1] && held[5] > before[5]);
    assert_eq!((&after[1..4], &after[5..], after_another), (&before[1..4], &before[5..], after));
}

#[test]
fn a_region_takes_the_apps_colour_or_material() {
    let mut host = Host::new(|_| {});
    host.spawn(cartogram(0.0));
    let before = fills(&host.picture());
    let material = host
        .app
        .world_mut()
        .resource_mut::<Assets<ColorMaterial>>()
        .add(Color::srgb(0.0, 1.0, 1.0));
    let second = host.region(1);
    let third = host.region(2);
    host.change(second, RegionColor::new(Color::srgb(1.0, 0.0, 1.0)));
    host.change(third, (RegionMesh::default(), MeshMaterial2d(material)));
    let pixels = host.picture();
    let count = |color: u32| pixels.iter().filter(|pixel| is(pixel, color)).count() as f64;
    assert_proportional(&[COLORS[0], 0xff00ff, 0x00ffff].map(count), &before[..3], 0.01);
    assert_eq!(fills(&pixels)[1..3], [0.0; 2]);
}

#[test]
fn a_region_changes_its_group_at_once_and_with_no_new_solve() {
    let mut host = Host::new(|_| {});
    let map = MAP.dataset(&steps());
    let entity =
        host.spawn((Cartogram::from_dataset(map), Transform::from_scale(Vec3::splat(0.4))));
    let regions = [0, 1, 2, 3, 4, 5].map(|index| host.region(index));
    let frame = |host: &Host| host.app.world().get::<ShownFrame>(entity).unwrap().frame().cloned();
    let before = frame(&host).unwrap();
    // The pixels of the commonest fill, which is the larger group's.
    let mut largest_fill = |owners: [&str; 6]| {
        for (region, owner) in regions.into_iter().zip(owners) {
            host.change(region, RegionGroup::new(owner));
        }
        let mut counts = std::collections::HashMap::<Pixel, f64>::new();
        for pixel in host.picture().into_iter().filter(|pixel| colorful(&[*pixel]) == 1) {
            *counts.entry(pixel).or_default() += 1.0;
        }
        counts.into_values().fold(0.0, f64::max)
    };
    let all = largest_fill(["Red"; 6]);
    let all_but_one = largest_fill(["Red", "Red", "Red", "Red", "Red", "Blue"]);
    let total: f64 = steps()[0].iter().sum();
    assert_proportional(&[all, all_but_one], &[total, total - steps()[0][5]], 0.03);
    assert_eq!(frame(&host).unwrap().rings(5), before.rings(5));
    assert_eq!(host.app.world().get::<CartogramStatus>(entity).unwrap().progress(), 1.0);
}

#[test]
fn a_region_is_hidden_while_it_does_not_exist() {
    let mut host = Host::new(|_| {});
    let dataset = maps::dataset(maps::three_strips(), maps::CENSUSES);
    let entity = host.spawn(Cartogram::from_dataset(dataset.clone()));
    let regions =
        ["Old", "West", "Coast"].map(|name| host.region(dataset.region_named(name).unwrap()));
    for (time, expected) in
        [(0.0, [true, false, true]), (1.0, [false, true, true]), (0.0, [true, false, true])]
    {
        host.change(entity, Playback::paused_at(time));
        host.wait(4);
        let is_shown = |region| host.app.world().get::<InheritedVisibility>(region).unwrap().get();
        assert_eq!(regions.map(is_shown), expected, "at {time}");
    }
}

#[test]
fn the_pointer_picks_the_region_that_is_drawn_under_it() {
    #[derive(Resource, Default)]
    struct Picked(Vec<usize>);
    let mut host = Host::new(|app| {
        _ = app.add_plugins(bevy::picking::InteractionPlugin).init_resource::<Picked>()
    });
    let entity = host.spawn(cartogram(100.0));
    let pixels = host.picture();
    let world = host.app.world_mut();
    world.entity_mut(entity).observe(
        |over: On<Pointer<Over>>, regions: Query<&CartogramRegion>, mut picked: ResMut<Picked>| {
            picked.0.push(regions.get(over.original_event_target()).unwrap().index())
        },
    );
    let window = world.spawn((Window { resolution: SIZE.into(), ..default() }, PrimaryWindow)).id();
    world.spawn((Camera2d, Camera { order: 1, ..default() }));
    let pointer = world.spawn(PointerId::Mouse).id();
    let target = RenderTarget::Window(WindowRef::Entity(window)).normalize(None).unwrap();
    for color in COLORS {
        let position = Vec2::from(middle(&pixels, SIZE.x as usize, color).map(|at| at as f32));
        host.change(pointer, PointerLocation::new(Location { target: target.clone(), position }));
        host.wait(3);
    }
    assert_eq!(host.app.world().resource::<Picked>().0, [0, 1, 2, 3, 4, 5]);
}

#[test]
fn an_adapter_without_compute_solves_on_the_cpu_and_still_draws() {
    let limits = wgpu::Limits::downlevel_webgl2_defaults();
    let old = WgpuSettings { priority: WgpuSettingsPriority::WebGL2, limits, ..default() };
    let render = RenderPlugin {
        render_creation: old.into(),
        synchronous_pipeline_compilation: true,
        ..default()
    };
    let mut app = App::new();
    app.add_plugins((renderer::plugins().unwrap().set(render), CartogramPlugin));
    app.finish();
    app.cleanup();
    let mut host = Host::of(app);
    let mut settings = CartogramSettings::default();
    settings.method = Method::Paper;
    settings.grid = Some(128);
    settings.frames_per_step = 1;
    let entity = host.spawn((cartogram(0.0), settings));
    assert_eq!(
        host.app.world().get::<CartogramStatus>(entity).unwrap().backend(),
        Some(Backend::Cpu)
    );
    assert_proportional(&fills(&host.picture()), &steps()[0], 0.05);
}

#[test]
fn the_legends_square_has_the_pixels_of_its_value_at_any_date_and_zoom() {
    const WIDTH: usize = 1600;
    let mut app = renderer::headless(|_| {}).unwrap();
    let target = OffscreenTarget::new(app.world_mut(), UVec2::new(WIDTH as u32, 1200));
    let camera = app.world_mut().spawn((CartogramCamera::default(), target.target())).id();
    let mut host = Host { app, target };
    let mut settings = CartogramSettings::default();
    let mut style = CartogramStyle::default();
    settings.area = TotalArea::Proportional;
    style.labels = Labels::None;
    style.unit = "cats".into();
    style.border_width = Some(0.0);
    style.coast_width = 0.0;
    let entity = host.spawn((cartogram(0.0), settings));
    host.change(entity, style);
    for (step, zoom) in [(0, 1.0), (1, 1.0), (2, 0.6)] {
        host.change(entity, Playback::paused_at(step as f64));
        host.app.world_mut().get_mut::<CartogramCamera>(camera).unwrap().zoom = zoom;
        let value = eventually("the legend", || {
            host.wait(2);
            let world = host.app.world_mut();
            let mut canvases = world.query::<&Canvas>();
            let texts = canvases.iter(world).flat_map(|canvas| &canvas.marks().texts);
            texts
                .filter_map(|text| text.words().strip_suffix("cats")?.trim().parse::<f64>().ok())
                .next()
        });
        let pixels = host.picture();
        let grey = 0xa3a5a5;
        let corner = (0..pixels.len())
            .rev()
            .find(|&at| [at, at - 9, at - 9 * WIDTH].iter().all(|&at| is(&pixels[at], grey)));
        let inside = corner.unwrap() - 4 * (WIDTH + 1);
        let paper = f64::from(pixels[0][1]);
        // The square is small, so a pixel on its edge counts by how much of it is covered.
        let reach = |step: isize| {
            let green =
                |count: isize| f64::from(pixels[inside.wrapping_add_signed(count * step)][1]);
            (1..)
                .map(|count| (paper - green(count)) / (paper - 165.0))
                .take_while(|cover| *cover > 0.01)
                .sum::<f64>()
        };
        let square =
            [1, WIDTH as isize].map(|step| 1.0 + reach(step) + reach(-step)).iter().product();
        assert_proportional(
            &[&fills(&pixels)[..], &[square]].concat(),
            &[&steps()[step][..], &[value]].concat(),
            0.02,
        );
    }
}
