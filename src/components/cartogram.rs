//! What an app spawns and sets.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::{Beside, Dataset, Map, Reading, Scene, Settings, Show, Source, Style, Table};

use super::{CartogramStatus, Playback, ShownFrame};
use crate::assets::{MapAsset, TableAsset};

/// A map and its values. Spawn one to get an animated cartogram.
///
/// The plain map is centred on the entity, and its longer side is [`Cartogram::SIZE`] units long.
/// Replacing this component, or changing an asset that it uses, solves again; the old picture stays
/// until the new one is ready.
#[derive(Component, Clone, Debug)]
#[require(
    CartogramSettings,
    CartogramStyle,
    CartogramStory,
    CartogramStatus,
    ShownFrame,
    Playback,
    Highlight,
    Pointed,
    Transform,
    Visibility
)]
pub struct Cartogram {
    pub(crate) data: CartogramData,
    pub(crate) reading: Reading,
}

/// Where a cartogram's map and table come from.
#[derive(Clone, Debug)]
pub(crate) enum CartogramData {
    Assets(Handle<MapAsset>, Handle<TableAsset>),
    InMemory(Arc<(Map, Table)>),
    Joined(Dataset),
    /// The files of a show, which are yet to be read.
    Files {
        map: Option<Source>,
        table: Option<Source>,
    },
    /// A show that is yet to be loaded.
    Awaited,
}

impl Cartogram {
    /// The length of the plain map's longer side, in the entity's own units.
    pub const SIZE: f32 = cartogram_core::internal::picture::SIZE;

    /// From files: `Cartogram::new(assets.load("map.geojson"), assets.load("values.csv"))`.
    pub fn new(map: Handle<MapAsset>, table: Handle<TableAsset>) -> Self {
        Self::of(CartogramData::Assets(map, table))
    }

    /// From a map and a table in memory.
    pub fn from_data(map: Map, table: Table) -> Self {
        Self::of(CartogramData::InMemory(Arc::new((map, table))))
    }

    /// From a map that is already joined to its values.
    pub fn from_dataset(dataset: Dataset) -> Self {
        Self::of(CartogramData::Joined(dataset))
    }

    /// The population of the world's countries from 1950 to 2100. [`CartogramShow::demo`](crate::CartogramShow::demo)
    /// has its style and its story too.
    pub fn demo() -> Self {
        Self::of_show(&cartogram_core::demo::show())
    }

    /// Says which numbers to take from the table. A [`Dataset`] has been read already.
    #[must_use]
    pub fn with_reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    pub(crate) fn of(data: CartogramData) -> Self {
        Self { data, reading: default() }
    }

    pub(crate) fn of_show(show: &Show) -> Self {
        let data = CartogramData::Files { map: show.map.clone(), table: show.table.clone() };
        Self { data, reading: show.reading.clone() }
    }

    /// Whether it has a show's files, and reads them as that show does.
    pub(crate) fn is_of_show(&self, show: &Show) -> bool {
        let CartogramData::Files { map, table } = &self.data else { return false };
        *map == show.map && *table == show.table && self.reading == show.reading
    }
}

/// How a [`Cartogram`] is solved: the method, its parameters and the back end. Changing it solves again.
#[derive(Component, Clone, Debug, Default, PartialEq, Deref, DerefMut, Reflect)]
#[reflect(Component, Default)]
pub struct CartogramSettings(Settings);

impl From<Settings> for CartogramSettings {
    fn from(settings: Settings) -> Self {
        Self(settings)
    }
}

/// How a [`Cartogram`] and the page around it look. Changing it does not solve again.
#[derive(Component, Clone, Debug, Default, PartialEq, Deref, DerefMut, Reflect)]
#[reflect(Component, Default)]
pub struct CartogramStyle(Style);

impl From<Style> for CartogramStyle {
    fn from(style: Style) -> Self {
        Self(style)
    }
}

impl CartogramStyle {
    /// The usual style, under a heading.
    pub fn titled(title: impl Into<String>) -> Self {
        let mut style = Style::default();
        style.title = Some(title.into());
        Self(style)
    }
}

/// What a [`Cartogram`] tells as it plays, and what it shows besides its own statistic. Changing it solves again.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CartogramStory {
    /// Without any, it plays from the first step to the last.
    pub scenes: Vec<Scene>,
    /// Whether it ends by morphing back to its start.
    pub loops: bool,
    /// A second map, which a [`CartogramCamera`](crate::CartogramCamera) shows beside the first.
    pub beside: Option<Beside>,
}

impl CartogramStory {
    pub(crate) fn of_show(show: &Show) -> Self {
        Self { scenes: show.story.clone(), loops: show.loops, beside: show.beside.clone() }
    }
}

/// A folder in which a [`Cartogram`]'s solved frames are baked, so that it starts at once the next time.
#[derive(Component, Clone, Debug, PartialEq, Deref)]
pub struct CartogramCache(PathBuf);

impl CartogramCache {
    /// The folder is made if it is not there. Several cartograms may share one.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into())
    }
}

/// The regions of a [`Cartogram`] that are outlined, by their [index](crate::CartogramRegion::index).
#[derive(Component, Clone, Debug, Default, PartialEq, Deref, DerefMut, Reflect)]
#[reflect(Component, Default)]
pub struct Highlight(Vec<usize>);

/// The regions of a cartogram that a camera's mouse points at. They are outlined too.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Pointed(pub Vec<usize>);

/// Values that replace a [`Cartogram`]'s series for as long as this component is there.
///
/// Change them at any moment, and the map follows from where it is. Setting them to another
/// statistic morphs to it, and removing the component morphs back.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[non_exhaustive]
pub struct LiveValues {
    /// One for each of the [dataset's regions](Dataset::regions). NaN is no data.
    pub values: Vec<f64>,
    /// How many times a region's area may double, or halve, in a second.
    pub doublings_per_second: f64,
}

impl LiveValues {
    /// Values that the map follows at once, unless they jump.
    pub fn new(values: Vec<f64>) -> Self {
        // A tenfold jump then takes a third of a second, which the eye still sees as motion.
        Self { values, doublings_per_second: 10.0 }
    }
}
