//! The entities of regions, and entities that ride the deformation.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;

/// A child of a [`Cartogram`](crate::Cartogram) for each region. Its [`Transform`] follows the
/// region's middle, so its own children ride along. It gets Bevy's pointer events, which bubble up
/// to the cartogram, and it lasts for as long as the map has the same regions. Where borders change,
/// it is hidden while its region does not exist.
#[derive(Component, Clone, Copy, Debug)]
#[require(Transform, Visibility)]
pub struct CartogramRegion {
    pub(crate) index: usize,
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

/// Puts a [`CartogramRegion`] in a group, such as that of its owner, in place of any that the style gives it.
/// The groups' borders, labels and colours follow at once, and nothing is solved again.
#[derive(Component, Clone, Debug, PartialEq, Deref, DerefMut, Reflect)]
#[reflect(Component)]
pub struct RegionGroup(String);

impl RegionGroup {
    /// The group that is labelled with this name. An empty name is no group.
    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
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
    /// In the map file's own coordinates, usually a longitude and a latitude. Those also do on a
    /// projected map that names its system.
    pub place: [f64; 2],
}

impl CartogramPlace {
    /// The place at a longitude and a latitude, or at an x and a y of a planar map.
    pub fn new(x: f64, y: f64) -> Self {
        Self { place: [x, y] }
    }
}
