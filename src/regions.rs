//! An entity for each region, and entities that ride the deformation.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;

use crate::ShownFrame;
use crate::draw::{Drawn, Part};
use crate::solving::Solving;

/// Above the borders and below the labels, or for a region that draws itself, below the borders.
const HEIGHTS: [f32; 2] = [0.2, 0.05];

/// A child of a [`Cartogram`](crate::Cartogram) for each region. Its [`Transform`] follows the
/// region's middle, so its own children ride along. It gets Bevy's pointer events, which bubble up
/// to the cartogram, and it lasts for as long as the map has the same regions.
#[derive(Component, Clone, Copy, Debug)]
#[require(Transform, Visibility)]
pub struct CartogramRegion {
    index: usize,
}

impl CartogramRegion {
    /// Its place among the [dataset's regions](cartogram_core::Dataset::regions).
    pub fn index(&self) -> usize {
        self.index
    }
}

/// Gives a [`CartogramRegion`] a fill of the app's own.
#[derive(Component, Clone, Copy, Debug, PartialEq, Deref, DerefMut, Reflect)]
#[reflect(Component)]
pub struct RegionColor(Color);

impl RegionColor {
    /// A fill of this colour.
    pub fn new(color: impl Into<Color>) -> Self {
        Self(color.into())
    }
}

/// Gives a [`CartogramRegion`] a [`Mesh2d`] in place of its fill, to draw with any
/// [`MeshMaterial2d`] that the app adds. Its texture coordinates span the plain map's box.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Mesh2d, NoFrustumCulling)]
#[non_exhaustive]
pub struct RegionMesh {}

/// Makes a child of a [`Cartogram`](crate::Cartogram) follow a place as the map deforms. Only the
/// x and y of its translation are set.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[require(Transform)]
#[non_exhaustive]
pub struct CartogramPlace {
    /// In the map file's own coordinates, usually a longitude and a latitude.
    pub place: [f64; 2],
}

impl CartogramPlace {
    /// The place at a longitude and a latitude, or at an x and a y of a planar map.
    pub fn new(x: f64, y: f64) -> Self {
        Self { place: [x, y] }
    }
}

/// A cartogram's regions' entities, with their keys.
#[derive(Component, Deref)]
pub(crate) struct Regions(Vec<(Entity, String)>);

/// Gives a new solver's regions their entities, unless they have the keys of the last one's.
pub(crate) fn spawn(
    inserted: On<Insert, Solving>,
    mut commands: Commands,
    cartograms: Query<(&Solving, &ShownFrame, Option<&Regions>)>,
) {
    let entity = inserted.entity;
    let Ok((solving, shown, old)) = cartograms.get(entity) else { return };
    let (regions, old) = (solving.ready.plain.dataset().regions(), old.map_or(&[][..], |old| old));
    if old.iter().map(|(_, key)| key.as_str()).eq(regions.iter().map(|region| region.key())) {
        return;
    }
    old.iter().for_each(|(region, _)| commands.entity(*region).try_despawn());
    let spawn = |(index, region): (usize, &cartogram_core::Region)| {
        let name = shown.look.as_ref().map_or(region.name(), |look| look.name(index));
        let bundle =
            (CartogramRegion { index }, Name::new(name.to_owned()), Part(entity), ChildOf(entity));
        (commands.spawn(bundle).id(), region.key().to_owned())
    };
    let spawned = Regions(regions.iter().enumerate().map(spawn).collect());
    commands.entity(entity).insert(spawned);
}

pub(crate) fn follow_regions(
    cartograms: Query<(&Drawn, &Regions)>,
    mut regions: Query<(&mut Transform, Has<RegionMesh>), With<CartogramRegion>>,
) {
    for (drawn, own) in cartograms.iter().filter(|(drawn, _)| drawn.has_moved) {
        for ((entity, _), anchor) in own.iter().zip(&drawn.sheet.anchors) {
            if let Ok((mut transform, draws_itself)) = regions.get_mut(*entity) {
                transform.translation = anchor.extend(HEIGHTS[usize::from(draws_itself)]);
            }
        }
    }
}

pub(crate) fn follow_places(
    cartograms: Query<Ref<ShownFrame>>,
    mut places: Query<(Ref<CartogramPlace>, Ref<ChildOf>, &mut Transform)>,
) {
    for (place, parent, mut transform) in &mut places {
        let shown = cartograms
            .get(parent.parent())
            .ok()
            .filter(|shown| shown.is_changed() || place.is_changed() || parent.is_changed());
        if let Some(local) = shown.and_then(|shown| shown.to_local(place.place)) {
            transform.translation = local.extend(transform.translation.z);
        }
    }
}
