//! Cartograms in a 3D scene.

use bevy::camera::{RenderTarget, ScalingMode};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings};
use bevy::picking::hover::HoverMap;
use bevy::picking::pointer::{Location, PointerId, PointerLocation};
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowRef};
use bevy_cartogram::internal::{OffscreenTarget, renderer};
use bevy_cartogram::prelude::*;
use cartogram_core::{Dataset, Projection as Plane, Reading, Settings, Style};

use crate::host::{Host, SIZE, cartogram};
use crate::maps;
use crate::pixels::{fills, is};
use crate::soak::counts;
use crate::workshop::{COLORS, assert_proportional, eventually, steps};

/// A host whose camera sees 1 unit as 1 pixel.
fn host(viewpoint: Transform) -> Host {
    let mut app = App::new();
    let in_3d = (
        bevy::light::LightPlugin,
        bevy::pbr::PbrPlugin::default(),
        bevy::picking::InteractionPlugin,
    );
    app.add_plugins((renderer::plugins().unwrap(), in_3d, CartogramPlugin));
    let strict = ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() };
    app.edit_schedule(Update, |schedule| _ = schedule.set_build_settings(strict.clone()));
    app.finish();
    app.cleanup();
    let target = OffscreenTarget::new(app.world_mut(), SIZE);
    app.world_mut().spawn((camera(viewpoint), target.target()));
    Host { app, target }
}

fn camera(viewpoint: Transform) -> impl Bundle {
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: SIZE.y as f32 };
    let lens = Projection::from(OrthographicProjection {
        scaling_mode,
        ..OrthographicProjection::default_3d()
    });
    (Camera3d::default(), lens, Tonemapping::None, DebandDither::Disabled, viewpoint)
}

fn from_above() -> Transform {
    Transform::from_xyz(0.0, 0.0, 500.0)
}

/// A region's triangles in its cartogram's space, each with the normal of its first vertex.
fn triangles(host: &mut Host, region: usize) -> Vec<([Vec3; 3], Vec3)> {
    let entity = host.region(region);
    let world = host.app.world();
    let stand = world.get::<Transform>(entity).unwrap();
    let mesh = world.resource::<Assets<Mesh>>().get(world.get::<Mesh3d>(entity).unwrap()).unwrap();
    let normals = mesh.attribute(Mesh::ATTRIBUTE_NORMAL).unwrap().as_float3().unwrap();
    let normals = mesh
        .indices()
        .unwrap()
        .iter()
        .step_by(3)
        .map(|first| stand.rotation * Vec3::from(normals[first]));
    let corners = mesh
        .triangles()
        .unwrap()
        .map(|triangle| triangle.vertices.map(|at| stand.transform_point(at)));
    corners.zip(normals).collect()
}

fn twice_the_area([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

#[test]
fn each_solid_has_the_volume_of_its_area_and_height_and_faces_outwards() {
    let mut host = host(from_above());
    host.spawn((cartogram(0.0), Cartogram3d::default().with_height(20.0)));
    let tall = host.region(1);
    host.change(tall, RegionHeight::new(90.0));
    host.wait(2);
    let mut areas = Vec::new();
    for region in 0..6 {
        let triangles = triangles(&mut host, region);
        assert!(
            triangles.iter().all(|(corners, normal)| twice_the_area(*corners).dot(*normal) > -0.1)
        );
        // By the divergence theorem. The missing floor lies in a plane through the origin, and adds nothing.
        let volume: f32 = triangles.iter().map(|([a, b, c], _)| a.dot(b.cross(*c)) / 6.0).sum();
        areas.push(f64::from(volume) / if region == 1 { 90.0 } else { 20.0 });
    }
    assert_proportional(&areas, &steps()[0], 0.01);
    assert_eq!(host.app.world().get::<Transform>(tall).unwrap().translation.z, 90.0);
}

/// Gives each region a material of the app's own, in its colour from the workshop.
fn paint(host: &mut Host) {
    for (index, color) in COLORS.into_iter().enumerate() {
        let [_, red, green, blue] = color.to_be_bytes();
        let material = StandardMaterial { unlit: true, ..Color::srgb_u8(red, green, blue).into() };
        let handle = host.app.world_mut().resource_mut::<Assets<StandardMaterial>>().add(material);
        let region = host.region(index);
        host.change(region, MeshMaterial3d(handle));
    }
}

#[test]
fn solids_are_drawn_with_borders_and_with_labels_that_face_the_camera() {
    // From the north, where text on the map would stand on its head.
    let mut host = host(Transform::from_xyz(0.0, 300.0, 400.0).looking_at(Vec3::ZERO, Vec3::Z));
    let entity =
        host.spawn((cartogram(0.0), Cartogram3d::default().with_height(0.0).with_own_materials()));
    paint(&mut host);
    assert_proportional(&fills(&host.picture()), &steps()[0], 0.06);

    let [magenta, cyan] = [0xff00ff, 0x00ffff].map(cartogram_core::Rgba::hex);
    let style = Style::default()
        .with_labels(cartogram_core::Labels::None)
        .with_text(cyan)
        .with_coast_width(0.0);
    let large = Transform::from_scale(Vec3::splat(0.5));
    host.change(
        entity,
        (CartogramStyle::from(style.with_border(magenta).with_border_width(9.0)), large),
    );
    let region = host.region(1);
    host.change(region, RegionLabel::new("T"));
    let is_text = |pixel: &[u8; 4]| pixel[0] < 60 && pixel[1] > 230 && pixel[2] > 230;
    let pixels =
        eventually("the label", || Some(host.picture()).filter(|all| all.iter().any(is_text)));
    assert!(pixels.iter().filter(|pixel| is(pixel, 0xff00ff)).count() > 500);
    let pixels = eventually("all of it", || {
        let before = host.picture();
        (host.picture() == before).then_some(before)
    });
    let rows =
        pixels.chunks(SIZE.x as usize).map(|row| row.iter().filter(|pixel| is_text(pixel)).count());
    let widths: Vec<usize> = rows.filter(|width| *width > 0).collect();
    assert!(widths[0] > 2 * widths[widths.len() - 1], "the T is not upright: {widths:?}");
}

#[test]
fn the_pointer_picks_a_tall_region_in_front_of_its_neighbour() {
    let viewpoint = Transform::from_xyz(0.0, -400.0, 300.0).looking_at(Vec3::ZERO, Vec3::Z);
    let mut host = host(viewpoint);
    let entity = host.spawn((cartogram(0.0), Cartogram3d::default()));
    let world = host.app.world_mut();
    let window = world.spawn((Window { resolution: SIZE.into(), ..default() }, PrimaryWindow)).id();
    let camera = world.spawn((camera(viewpoint), Camera { order: 1, ..default() })).id();
    let pointer = world.spawn(PointerId::Mouse).id();
    host.wait(3);
    let world = host.app.world();
    let behind = world.get::<ShownFrame>(entity).unwrap().center(4).unwrap().extend(0.0) / 4.0;
    let position =
        world.get::<Camera>(camera).unwrap().world_to_viewport(&viewpoint.into(), behind).unwrap();
    let target = RenderTarget::Window(WindowRef::Entity(window)).normalize(None).unwrap();
    host.change(pointer, PointerLocation::new(Location { target, position }));
    let picked = [5.0, 900.0].map(|height| {
        let in_front = host.region(1);
        host.change(in_front, RegionHeight::new(height));
        host.wait(4);
        let world = host.app.world();
        let hovered = world.resource::<HoverMap>()[&PointerId::Mouse].keys();
        hovered
            .map(|&entity| world.get::<CartogramRegion>(entity).unwrap().index())
            .collect::<Vec<_>>()
    });
    assert_eq!(picked, [[4], [1]]);
}

/// The solid angles of the regions' tops, by Van Oosterom and Strackee's formula.
fn solid_angles(host: &mut Host, regions: usize) -> Vec<f64> {
    let angle = |(corners, _): ([Vec3; 3], Vec3)| {
        let [a, b, c] = corners.map(|corner| corner.as_dvec3().normalize());
        2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    (0..regions).map(|region| triangles(host, region).into_iter().map(angle).sum()).collect()
}

fn on_a_globe(dataset: &Dataset) -> (Host, Entity) {
    let mut host = host(from_above());
    let first_step = dataset.with_steps([("", &dataset.series().values_at(0.0)[..])]).unwrap();
    let settings = CartogramSettings::from(Settings::default().with_frames_per_step(1));
    let globe = Cartogram3d::globe().with_height(0.0);
    let entity = host.spawn((Cartogram::from_dataset(first_step), globe, settings));
    host.wait(3);
    (host, entity)
}

#[test]
fn the_world_has_true_areas_on_the_globe() {
    for plane in [Plane::EqualEarth, Plane::Mollweide] {
        let dataset = maps::demo_with(Reading::default().with_projection(plane)).unwrap();
        let (mut host, entity) = on_a_globe(&dataset);
        let angles = solid_angles(&mut host, dataset.regions().len());
        let values = dataset.series().values_at(0.0);
        // Outlines are simplified to a fraction of a pixel, which a speck's area shows.
        let is_seen = |region: &usize| values[*region] > 2e-3 * dataset.series().total(0.0);
        let seen =
            |all: &[f64]| (0..all.len()).filter(is_seen).map(|one| all[one]).collect::<Vec<_>>();
        assert_proportional(&seen(&angles), &seen(&values), 0.02);

        let lagos =
            host.app.world_mut().spawn((CartogramPlace::new(3.4, 6.5), ChildOf(entity))).id();
        host.change(entity, Playback::paused_at(-1.0));
        eventually("the plain map", || {
            host.wait(2);
            (host.app.world().get::<ShownFrame>(entity)?.frame()?.time() == -1.0).then_some(())
        });
        let at = host.app.world().get::<Transform>(lagos).unwrap().translation
            / Cartogram3d::GLOBE_RADIUS;
        let degrees = vec2(at.x.atan2(at.z), at.y.asin()).map(f32::to_degrees);
        assert!(degrees.distance(vec2(3.4, 6.5)) < 0.1, "{degrees}");
        let brazil = solid_angles(&mut host, dataset.regions().len())
            [dataset.region_named("Brazil").unwrap()];
        assert!((brazil * 6371f64.powi(2) / 8.5e6 - 1.0).abs() < 0.01, "{brazil}");
    }
}

#[test]
fn a_map_that_no_globe_suits_says_so_and_stays_flat() {
    let mut host = host(from_above());
    let entity = host.spawn(cartogram(0.0));
    host.change(entity, Cartogram3d::globe());
    host.wait(3);
    let error =
        host.app.world().get::<CartogramStatus>(entity).unwrap().error().unwrap().to_string();
    assert!(error.contains("cannot be wrapped on a globe"), "{error}");
    assert!(triangles(&mut host, 0).iter().all(|(corners, _)| corners[0].z < 10.0));
}

#[test]
fn a_cartogram_goes_into_3d_and_back_and_frees_its_solids() {
    let mut host = host(from_above());
    host.app.world_mut().spawn((Camera2d, Camera { order: 1, ..default() }, host.target.target()));
    let entity = host.spawn(cartogram(0.0));
    let flat = host.picture();
    let mut visit = || {
        host.change(entity, Cartogram3d::default());
        host.wait(6);
        assert_eq!(fills(&host.picture()), [0.0; 6]);
        host.app.world_mut().entity_mut(entity).remove::<Cartogram3d>();
        host.wait(6);
        assert!(host.picture() == flat);
        (counts(&host.app), host.app.world().resource::<Assets<StandardMaterial>>().len())
    };
    assert_eq!(visit(), visit());
}
