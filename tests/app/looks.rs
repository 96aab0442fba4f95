//! How single regions look, and how our ink suits a host's camera.

use bevy::camera::CompositingSpace;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy_cartogram::internal::Canvas;
use bevy_cartogram::prelude::*;
use cartogram_core::internal::picture::Page;
use cartogram_core::{Labels, Rgba, Style};

use crate::host::{Host, SIZE, cartogram};
use crate::pixels::{Pixel, is};

fn count(pixels: &[Pixel], color: u32) -> f64 {
    pixels.iter().filter(|pixel| is(pixel, color)).count() as f64
}

fn restyle(host: &mut Host, entity: Entity, style: Style) {
    host.change(entity, CartogramStyle::from(style));
    crate::workshop::eventually("the style", || {
        host.wait(1);
        host.app.world().get::<CartogramStatus>(entity).unwrap().has_caught_up().then_some(())
    });
}

/// All that the maps and the pages say, after one more frame.
fn words(host: &mut Host) -> Vec<String> {
    host.wait(1);
    let world = host.app.world_mut();
    let mut canvases = world.query::<&Canvas>();
    let texts = canvases.iter(world).flat_map(|canvas| &canvas.marks().texts);
    texts.map(|text| text.words().to_owned()).collect()
}

#[test]
fn a_label_is_hidden_or_replaced_at_once_on_the_map_and_in_the_ranking() {
    let mut host = Host::new(|_| {});
    host.app.world_mut().spawn((
        CartogramCamera::default(),
        Camera { order: 1, ..default() },
        host.target.target(),
    ));
    let entity = host.spawn(cartogram(0.0));
    host.change(
        entity,
        (Transform::IDENTITY, LiveValues::new(vec![110.0, 120.0, 130.0, 140.0, 150.0, 160.0])),
    );
    restyle(&mut host, entity, Style::default().with_labels(Labels::Values).with_ranking(6));
    host.wait(60);
    let times = |words: &[String], wanted: [&str; 8]| {
        wanted.map(|one| words.iter().filter(|word| *word == one).count())
    };
    let wanted = ["r0", "110", "r1", "120", "r2", "130", "Ours", "r3"];
    assert_eq!(times(&words(&mut host), wanted), [2, 2, 2, 2, 2, 2, 0, 2]);

    let regions = [0, 1, 2].map(|index| host.region(index));
    let labels =
        [RegionLabel::hidden(), RegionLabel::default().without_value(), RegionLabel::new("Ours")];
    regions.into_iter().zip(labels).for_each(|(region, label)| host.change(region, label));
    assert_eq!(times(&words(&mut host), wanted), [0, 0, 1, 0, 0, 2, 2, 2]);

    restyle(&mut host, entity, Style::default().with_labels(Labels::None).with_ranking(0));
    assert_eq!(times(&words(&mut host), wanted), [0, 0, 0, 0, 0, 0, 1, 0]);
}

/// In pixels, on a cartogram of a quarter of the usual size.
fn perimeter(host: &Host, entity: Entity, region: usize) -> f64 {
    let ring = host.app.world().get::<ShownFrame>(entity).unwrap().polygons(region)[0][0].clone();
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    sides.map(|(a, b)| f64::from(a.distance(*b)) / 4.0).sum()
}

#[test]
fn an_outline_and_the_groups_borders_have_their_own_colour_and_width() {
    let mut host = Host::new(|_| {});
    let entity = host.spawn(cartogram(0.0));
    let region = host.region(1);
    let length = perimeter(&host, entity, 1);
    let wider_by = 9.0 * f64::from(Page::unit_for(SIZE.as_vec2()) / 10.0);
    let outlined = [9.0, 18.0].map(|width| {
        host.change(region, RegionOutline::new(Color::srgb(1.0, 0.0, 1.0), width));
        count(&host.picture(), 0xff00ff)
    });
    assert!(
        ((outlined[1] - outlined[0]) / length / wider_by - 1.0).abs() < 0.1,
        "{outlined:?} along {length}"
    );
    host.app
        .world_mut()
        .entity_mut(region)
        .remove::<RegionOutline>()
        .insert(RegionGroup::new("Rebels"));

    let grouped = [9.0, 18.0].map(|width| {
        let style =
            Style::default().with_labels(Labels::None).with_group_border(Rgba::hex(0x00ffff));
        restyle(&mut host, entity, style.with_group_border_width(width));
        let pixels = host.picture();
        assert_eq!(count(&pixels, 0xff00ff), 0.0);
        count(&pixels, 0x00ffff)
    });
    // One of the region's four sides is coast.
    assert!(
        (0.6..0.9).contains(&((grouped[1] - grouped[0]) / length / wider_by)),
        "{grouped:?} along {length}"
    );
}

#[test]
fn our_grey_is_that_of_a_color_material_under_any_camera() {
    let grey = Color::srgb_u8(128, 128, 128);
    for (space, tonemapping) in [
        (CompositingSpace::Linear, Tonemapping::None),
        (CompositingSpace::Srgb, Tonemapping::None),
        (CompositingSpace::Oklab, Tonemapping::None),
        (CompositingSpace::Linear, Tonemapping::Reinhard),
        (CompositingSpace::Srgb, Tonemapping::AcesFitted),
    ] {
        let mut host = Host::new(|_| {});
        let world = host.app.world_mut();
        let camera = world.query_filtered::<Entity, With<Camera>>().single(world).unwrap();
        let square = Mesh2d(world.resource_mut::<Assets<Mesh>>().add(Rectangle::new(40.0, 40.0)));
        let material = MeshMaterial2d(world.resource_mut::<Assets<ColorMaterial>>().add(grey));
        world.spawn((square, material, Transform::from_xyz(-250.0, 0.0, 0.0)));
        host.change(camera, (space, tonemapping));
        let entity = host.spawn(cartogram(0.0));
        let region = host.region(1);
        host.change(region, RegionColor::new(grey));
        let centre = host.app.world().get::<ShownFrame>(entity).unwrap().center(1).unwrap() / 4.0;
        let pixels = host.picture();
        let at = |point: Vec2| {
            let pixel = (SIZE.as_vec2() / 2.0 + point * vec2(1.0, -1.0)).as_uvec2();
            pixels[(pixel.y * SIZE.x + pixel.x) as usize]
        };
        let [ours, theirs] = [centre, vec2(-250.0, 0.0)].map(at);
        assert!(
            (0..3).all(|one| ours[one].abs_diff(theirs[one]) <= 1),
            "{ours:?} {theirs:?} in {space:?}"
        );
        assert_eq!(
            theirs[0].abs_diff(128) <= 2,
            tonemapping == Tonemapping::None,
            "{theirs:?} in {space:?}"
        );
    }
}

#[test]
fn a_regions_mesh_faces_the_camera() {
    let mut host = Host::new(|_| {});
    host.spawn(cartogram(0.0));
    let region = host.region(4);
    host.change(region, RegionMesh::default());
    host.wait(2);
    let world = host.app.world();
    let mesh = world.resource::<Assets<Mesh>>().get(world.get::<Mesh2d>(region).unwrap()).unwrap();
    let area = |Triangle3d { vertices: [a, b, c] }| (b - a).cross(c - a).z / 2.0;
    let areas: Vec<f32> = mesh.triangles().unwrap().map(area).collect();
    assert!(areas.iter().all(|area| *area > -1e-2) && areas.iter().sum::<f32>() > 1e4);
}
