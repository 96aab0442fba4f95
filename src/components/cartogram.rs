//! What an app spawns and sets.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use bevy::prelude::*;
use cartogram_core::internal::story::StoryOutline;
use cartogram_core::{
    Beside, Dataset, Map, Reading, Scene, Settings, Show, Source, Style, Table, Timing,
};

use super::{CartogramStatus, Playback, ShownFrame};
use crate::assets::{BakedAsset, MapAsset, TableAsset};

/// A map and its values. Spawn one to get an animated cartogram.
///
/// The plain map is centred on the entity, and its longer side is [`Cartogram::SIZE`] units long.
/// Replacing this component, or changing an asset that it uses, solves again; the old picture stays
/// until the new one is ready.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_cartogram::cartogram_core::{Dataset, Map, MapShape};
/// use bevy_cartogram::prelude::*;
///
/// let square = |x: f64| [[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]];
/// let map = Map::from_polygons([MapShape::new("West", square(0.0)), MapShape::new("East", square(1.0))])?;
/// let dataset = Dataset::from_values(map, "People", &[1.0, 1.0])?;
///
/// let mut app = App::new();
/// app.add_plugins((MinimalPlugins, AssetPlugin::default(), CartogramPlugin));
/// let entity = app.world_mut().spawn((Cartogram::from_dataset(dataset), LiveValues::new(vec![1.0, 3.0]))).id();
/// while !app.world().get::<CartogramStatus>(entity).unwrap().has_caught_up() {
///     app.update();
/// }
///
/// let shown = app.world().get::<ShownFrame>(entity).unwrap();
/// let areas = shown.frame().unwrap().areas();
/// assert!((areas[1] / areas[0] - 3.0).abs() < 0.06);
/// assert_eq!(shown.region_at(shown.center(1).unwrap()), Some(1));
/// # Ok::<(), BevyError>(())
/// ```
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
        Self(Style::default().with_title(title))
    }
}

/// What a [`Cartogram`] tells as it plays, and what it shows besides its own statistic. Changing it solves
/// again if it then has other statistics, or other morphs.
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

    pub(crate) fn outline<'a>(&'a self, timing: &'a Timing) -> StoryOutline<'a> {
        StoryOutline {
            scenes: &self.scenes,
            loops: self.loops,
            beside: self.beside.as_ref(),
            timing,
        }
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

/// Frames that `cartogram bake` solved for a [`Cartogram`], loaded as an asset. It plays them and solves nothing.
///
/// Frames of other data or settings are not used. The cartogram then warns, and solves its own.
#[derive(Component, Clone, Debug, PartialEq, Deref)]
pub struct CartogramBaked(Handle<BakedAsset>);

impl CartogramBaked {
    /// `CartogramBaked::new(assets.load("world.baked"))`
    pub fn new(frames: Handle<BakedAsset>) -> Self {
        Self(frames)
    }
}

/// While this resource is there, new solvers start no thread. They work on the CPU for a slice of each
/// frame. On the web it is there from the start.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CartogramSlices {
    /// For all cartograms together. A slice ends with the first piece of work that passes this.
    pub each_frame: Duration,
}

impl CartogramSlices {
    /// Slices of this length.
    pub fn new(each_frame: Duration) -> Self {
        Self { each_frame }
    }
}

impl Default for CartogramSlices {
    fn default() -> Self {
        // Half of a frame at 60 Hz.
        Self::new(Duration::from_millis(8))
    }
}

/// Marks a cartogram that is drawn as solids, and not by a 2D camera.
#[derive(Component, Default)]
pub(crate) struct Solid;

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
/// statistic morphs to it, and removing the component morphs back. If the [`Cartogram`] is replaced, each
/// region that keeps its key goes on from the size that it has.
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

    /// Sets [`doublings_per_second`](Self::doublings_per_second).
    #[must_use]
    pub fn with_doublings_per_second(self, doublings_per_second: f64) -> Self {
        Self { doublings_per_second, ..self }
    }
}
