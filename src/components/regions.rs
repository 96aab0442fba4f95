//! The entities of regions, and entities that ride the deformation.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::prelude::*;
use cartogram_core::internal::picture::OwnLabel;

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

/// Changes what the page says of a [`CartogramRegion`], in its label and in the ranking. It takes effect at once.
///
/// ```
/// # use bevy_cartogram::prelude::*;
/// let in_the_fog = RegionLabel::hidden();
/// let scouted = RegionLabel::default().without_value();
/// let occupied = RegionLabel::new("Occupied");
/// assert_eq!(occupied.text.as_deref(), Some("Occupied"));
/// assert!(in_the_fog.hides_value && scouted.hides_value && !occupied.hides_value);
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct RegionLabel {
    /// What stands for its name, even if the style has no labels. It may have several lines. Empty, there is no label.
    pub text: Option<String>,
    /// Whether its value is left out.
    pub hides_value: bool,
}

impl RegionLabel {
    /// This text in place of its name.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), hides_value: false }
    }

    /// Neither a name nor a value.
    pub fn hidden() -> Self {
        Self::new("").without_value()
    }

    /// The same without the value.
    #[must_use]
    pub fn without_value(self) -> Self {
        Self { hides_value: true, ..self }
    }

    pub(crate) fn as_drawn(&self) -> OwnLabel {
        OwnLabel { text: self.text.clone(), hides_value: self.hides_value }
    }
}

/// Draws a line around a [`CartogramRegion`], over its borders.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[non_exhaustive]
pub struct RegionOutline {
    /// Its colour.
    pub color: Color,
    /// In pixels of a picture 1080 high, as a style's widths are. It is drawn at most 100 wide.
    pub width: f32,
}

impl RegionOutline {
    /// A line of this colour and width.
    pub fn new(color: impl Into<Color>, width: f32) -> Self {
        Self { color: color.into(), width }
    }
}

/// Gives a [`CartogramRegion`] a [`Mesh2d`] in place of its fill, to draw with any
/// [`MeshMaterial2d`] that the app adds. Its texture coordinates span the plain map's box, and its
/// triangles face +Z.
#[derive(Component, Clone, Copy, Debug, Default)]
#[require(Mesh2d, NoFrustumCulling)]
#[non_exhaustive]
pub struct RegionMesh {}

/// Makes a child of a [`Cartogram`](crate::Cartogram) follow a place as the map deforms. Only the
/// x and y of its translation are set, unless the map is on a globe.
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
