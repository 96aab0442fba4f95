//! What a story or an app asks of single regions.

use std::collections::BTreeMap;

use crate::show::{RegionChange, Rgba, ShownNote, StoryMoment, Style};

/// The regions that are drawn unlike the rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Emphasis {
    /// Those that a story picks out. All others are dimmed.
    pub highlight: RegionChange,
    /// A story's notes.
    pub notes: Vec<ShownNote>,
    /// Those that are only outlined.
    pub outlined: Vec<usize>,
    /// Those with a fill of the app's own.
    pub colors: Vec<(usize, Rgba)>,
    /// Those that the app has put in a group, with its name.
    pub groups: Vec<(usize, String)>,
    /// Those with a label of the app's own.
    pub labels: BTreeMap<usize, OwnLabel>,
    /// Those with an outline of the app's own.
    pub outlines: BTreeMap<usize, OwnOutline>,
}

/// What an app makes of a region's label.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OwnLabel {
    /// What stands for its name. Empty, there is no label.
    pub text: Option<String>,
    /// Whether its value is kept off the page.
    pub hides_value: bool,
}

/// A line around a region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OwnOutline {
    /// Its colour.
    pub color: Rgba,
    /// In pixels of a picture 1080 high.
    pub width: f32,
}

impl OwnOutline {
    /// With the nearest width that a style could have. NaN is none.
    pub fn new(color: Rgba, width: f32) -> Self {
        let width = if width > 0.0 { width.min(Style::WIDEST_LINE) } else { 0.0 };
        Self { color, width }
    }
}

impl Emphasis {
    /// What a story asks for at one moment.
    pub fn of(moment: &StoryMoment) -> Self {
        Self { highlight: moment.highlight.clone(), notes: moment.notes.clone(), ..Self::default() }
    }

    /// What the app calls a region, if it has said.
    pub fn name_of(&self, region: usize) -> Option<&str> {
        self.labels.get(&region)?.text.as_deref()
    }

    /// Whether the app keeps a region's value off the page.
    pub fn hides_value_of(&self, region: usize) -> bool {
        self.labels.get(&region).is_some_and(|label| label.hides_value)
    }
}
