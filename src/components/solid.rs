//! What makes a cartogram part of a 3D scene.

use bevy::prelude::*;

use super::{Cartogram, Solid};

/// Draws a [`Cartogram`] for a [`Camera3d`]. Each [region](crate::CartogramRegion) gets a [`Mesh3d`] with
/// normals and texture coordinates, and a [`StandardMaterial`] in the colour of its fill.
///
/// A region's entity stands on its top, with +Z up, and so do its children. Borders and labels keep
/// their size on the screen, and the labels face the camera. There is no page.
///
/// ```
/// # use bevy_cartogram::prelude::*;
/// let globe = Cartogram3d::globe().with_height(10.0).with_sea(None);
/// assert!(globe.is_a_globe && globe.height == 0.02 * Cartogram3d::GLOBE_RADIUS);
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[require(Solid)]
#[non_exhaustive]
pub struct Cartogram3d {
    /// Whether it is wrapped on a globe. Otherwise it lies in the entity's XY plane, and rises towards +Z.
    pub is_a_globe: bool,
    /// That of a region with no [`RegionHeight`], in the entity's own units.
    pub height: f32,
    /// The colour of a globe's sea. With `None`, the app draws that itself.
    pub sea: Option<Color>,
    /// Whether the app gives each region its [`MeshMaterial3d`], which may then be of any type.
    pub has_own_materials: bool,
}

impl Default for Cartogram3d {
    fn default() -> Self {
        // Enough for a coast to catch the light, and too little to hide a neighbour.
        let height = 0.006 * Cartogram::SIZE;
        Self {
            is_a_globe: false,
            height,
            sea: Some(Color::srgb(0.13, 0.24, 0.38)),
            has_own_materials: false,
        }
    }
}

impl Cartogram3d {
    /// The radius of a globe's sea, in the entity's own units.
    pub const GLOBE_RADIUS: f32 = Cartogram::SIZE / 2.0;

    /// A map of the world on a globe around the entity, with north at +Y and the meridian of Greenwich at +Z.
    /// The regions' areas at sea level are in the same proportions as on the plane.
    pub fn globe() -> Self {
        Self { is_a_globe: true, ..default() }
    }

    /// Sets [`height`](Self::height).
    #[must_use]
    pub fn with_height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// Sets [`sea`](Self::sea).
    #[must_use]
    pub fn with_sea(self, sea: Option<Color>) -> Self {
        Self { sea, ..self }
    }

    /// Leaves the regions' materials to the app.
    #[must_use]
    pub fn with_own_materials(self) -> Self {
        Self { has_own_materials: true, ..self }
    }
}

/// How high a region of a [`Cartogram3d`] rises, in the cartogram's own units.
#[derive(Component, Clone, Copy, Debug, PartialEq, Deref, DerefMut, Reflect)]
#[reflect(Component)]
pub struct RegionHeight(f32);

impl RegionHeight {
    /// One below zero counts as zero.
    pub fn new(height: f32) -> Self {
        Self(height)
    }
}
