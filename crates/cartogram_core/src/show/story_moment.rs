//! What a story shows at one moment.

use glam::Vec2;

use super::TrackTime;

/// What a story shows at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StoryMoment {
    /// The track to show, and the time in it.
    pub at: TrackTime,
    /// The index of the scene, unless it is before or after them all.
    pub scene: Option<usize>,
    /// The words under the map.
    pub caption: Caption,
    /// The words that point at the map.
    pub notes: Vec<ShownNote>,
    /// The regions that are picked out.
    pub highlight: RegionChange,
    /// Where the camera looks.
    pub focus: FocusChange,
}

impl StoryMoment {
    /// Outside any story.
    pub fn at(at: TrackTime) -> Self {
        Self { at, ..Self::default() }
    }

    /// For a frame that only stands in for this moment's, and of which its words would be untrue.
    #[must_use]
    pub fn without_words(self) -> Self {
        Self { caption: Caption::default(), notes: Vec::new(), ..self }
    }
}

/// A caption while it fades in or out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Caption {
    /// What it says.
    pub text: String,
    /// From 0 to 1.
    pub opacity: f32,
}

/// A note while it fades in or out.
#[derive(Clone, Debug, PartialEq)]
pub struct ShownNote {
    /// What it says.
    pub text: String,
    /// What it points at.
    pub target: NoteTarget,
    /// From 0 to 1.
    pub opacity: f32,
}

/// What a note points at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoteTarget {
    /// The region with this index.
    Region(usize),
    /// A point of the plain map's plane.
    Point([f64; 2]),
}

/// One set of regions that is giving way to another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegionChange {
    /// The regions before.
    pub from: Vec<usize>,
    /// The regions after.
    pub to: Vec<usize>,
    /// How far the change has got, from 0 to 1.
    pub along: f32,
}

/// A flight of the camera.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FocusChange {
    /// Where it looked.
    pub from: Shot,
    /// Where it will look.
    pub to: Shot,
    /// How far it has got, from 0 to 1.
    pub along: f32,
}

/// Where a camera looks.
#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    /// The regions that it fits and follows. Without any, it fits the whole map.
    pub regions: Vec<usize>,
    /// How many times closer it is than that.
    pub zoom: f32,
    /// How far it is from the middle of that, in the map's local units.
    pub pan: Vec2,
}

impl Default for Shot {
    fn default() -> Self {
        Self { regions: Vec::new(), zoom: 1.0, pan: Vec2::ZERO }
    }
}
