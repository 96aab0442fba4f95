//! What an app spawns, sets and reads.

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::{Dataset, Error, Frame, Map, Reading, Settings, Table};

use crate::{MapAsset, Playback, TableAsset};

/// A map and its values. Spawn one to get an animated cartogram.
///
/// The plain map is centred on the entity, and its longer side is [`Cartogram::SIZE`] units long.
/// Replacing this component, or changing an asset that it uses, solves again; the old picture stays
/// until the new one is ready.
#[derive(Component, Clone, Debug)]
#[require(
    CartogramSettings,
    CartogramStyle,
    CartogramStatus,
    ShownFrame,
    Playback,
    Transform,
    Visibility
)]
pub struct Cartogram {
    pub(crate) source: Source,
    pub(crate) reading: Reading,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Assets(Handle<MapAsset>, Handle<TableAsset>),
    Data(Arc<(Map, Table)>),
    Dataset(Dataset),
}

impl Cartogram {
    /// The length of the plain map's longer side, in the entity's own units.
    pub const SIZE: f32 = 1000.0;

    /// From files: `Cartogram::new(assets.load("map.geojson"), assets.load("values.csv"))`.
    pub fn new(map: Handle<MapAsset>, table: Handle<TableAsset>) -> Self {
        Self { source: Source::Assets(map, table), reading: default() }
    }

    /// From a map and a table in memory.
    pub fn from_data(map: Map, table: Table) -> Self {
        Self { source: Source::Data(Arc::new((map, table))), reading: default() }
    }

    /// From a map that is already joined to its values.
    pub fn from_dataset(dataset: Dataset) -> Self {
        Self { source: Source::Dataset(dataset), reading: default() }
    }

    /// The population of the world's countries from 1950 to 2100.
    pub fn demo() -> Self {
        Self::from_data(cartogram_core::demo::map(), cartogram_core::demo::table())
    }

    /// Says which numbers to take from the table. A [`Dataset`] has been read already.
    #[must_use]
    pub fn with_reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }
}

/// Where the density-equalizing transform runs. Relaxing always runs on the CPU.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// On a hardware GPU if the app renders with one, and otherwise on the CPU.
    #[default]
    Auto,
    /// On the CPU.
    Cpu,
    /// On the renderer's adapter, even a software one. Fails if there is none.
    Gpu,
}

/// How a [`Cartogram`] is solved. Changing it solves again.
#[derive(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CartogramSettings {
    /// The method and its parameters.
    pub solver: Settings,
    /// Where the transform runs.
    pub backend: Backend,
}

impl CartogramSettings {
    /// These settings on this back end.
    pub fn new(solver: Settings, backend: Backend) -> Self {
        Self { solver, backend }
    }
}

/// How a [`Cartogram`] looks.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CartogramStyle {
    /// The colour of borders and coasts.
    pub border_color: Color,
    /// Their width in physical pixels, at any zoom.
    pub border_width: f32,
    /// Whether regions that are large enough show their names.
    pub labels: bool,
    /// The colour of those names.
    pub label_color: Color,
}

impl Default for CartogramStyle {
    fn default() -> Self {
        let label_color = crate::draw::color(cartogram_core::internal::INK);
        Self {
            border_color: Color::srgb(0.33, 0.35, 0.38),
            border_width: 0.8,
            labels: true,
            label_color,
        }
    }
}

/// Values that replace a [`Cartogram`]'s series for as long as this component is there.
///
/// Change them at any moment, and the map follows from where it is. Setting them to another
/// statistic morphs to it, and removing the component morphs back.
#[derive(Component, Clone, Debug, PartialEq)]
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
        Self { values, doublings_per_second: 10.0 }
    }
}

/// How solving a [`Cartogram`] is going.
#[derive(Component, Clone, Debug, Default, PartialEq)]
pub struct CartogramStatus {
    pub(crate) progress: f64,
    pub(crate) backend: Option<Backend>,
    pub(crate) adapter: Option<String>,
    pub(crate) error: Option<Error>,
}

impl CartogramStatus {
    /// The share of the series that is solved and stored, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.progress
    }

    /// Which back end did the work, once any has: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Option<Backend> {
        self.backend
    }

    /// The name of the GPU adapter that did the work, if one did.
    pub fn adapter(&self) -> Option<&str> {
        self.adapter.as_deref()
    }

    /// Why the latest data or settings could not be used.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }
}

/// The frame that a [`Cartogram`] shows now.
#[derive(Component, Clone, Debug, Default)]
pub struct ShownFrame {
    pub(crate) frame: Option<Frame>,
    pub(crate) is_current: bool,
}

impl ShownFrame {
    /// The frame, once there is one.
    pub fn frame(&self) -> Option<&Frame> {
        self.frame.as_ref()
    }

    /// Whether it is the instant that the [`Playback`] asks for, and not a stand-in for it.
    pub fn is_current(&self) -> bool {
        self.is_current
    }
}

/// A child of a [`Cartogram`] for each region. Its [`Transform`] follows the region's middle, so
/// its own children ride along.
#[derive(Component, Clone, Copy, Debug)]
#[require(Transform, Visibility)]
pub struct CartogramRegion {
    pub(crate) index: usize,
}

impl CartogramRegion {
    /// Its place among the [dataset's regions](Dataset::regions).
    pub fn index(&self) -> usize {
        self.index
    }
}

/// Says that a [`Cartogram`] could not be loaded or solved.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct CartogramFailed {
    /// The cartogram.
    pub entity: Entity,
    /// The cause and the remedy.
    pub error: Error,
}

/// The phases of a frame. They run in this order, in [`Update`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CartogramSystems {
    /// Starts solving what is new or changed. Change a cartogram or its settings before this.
    Load,
    /// Trades orders and results with the solvers' threads. Set [`LiveValues`] before this.
    Solve,
    /// Moves the [`Playback`] and picks the [`ShownFrame`]. Seek before this.
    Advance,
    /// Writes the vertices, and moves each [`CartogramRegion`].
    Deform,
    /// Moves the camera, and sets labels and captions.
    Annotate,
}
