//! Everything that may get a label, with its text shaped once.

use std::sync::Arc;

use glam::Vec2;

use crate::base::Result;
use crate::base::slicing::pause;
use crate::dataset::Dataset;
use crate::picture::map::MeshPoint;
use crate::picture::map::layers::LayerPoints;
use crate::picture::text::{Groups, Names, ShapedLine, broken};
use crate::picture::{Face, ResolvedStyle, Typesetter};
use crate::show::{Labels, Style};

/// Something that may be labelled.
pub(crate) struct Label {
    pub(super) owner: LabelOwner,
    pub(super) name: TextBlock,
    pub(super) short: TextBlock,
    /// How far the style moves it, in pixels of a picture 1080 high.
    pub(super) offset: Option<Vec2>,
}

pub(super) enum LabelOwner {
    /// A point of a layer, which is drawn this wide.
    Point {
        point: MeshPoint,
        width: f32,
    },
    Group(usize),
    Region(usize),
}

/// Lines of text, and the width of the widest. Most labels are ruled out by that alone.
#[derive(Default)]
pub(super) struct TextBlock {
    pub lines: Vec<Arc<ShapedLine>>,
    pub width: f32,
}

impl TextBlock {
    fn new(fonts: &Typesetter, lines: &[&str], face: Face) -> Self {
        let lines: Vec<Arc<ShapedLine>> = lines
            .iter()
            .filter(|line| !line.is_empty())
            .map(|line| fonts.line(line, face))
            .collect();
        Self { width: lines.iter().map(|line| line.width).fold(0.0, f32::max), lines }
    }
}

impl Label {
    /// In their order of precedence: the layers' points, the groups from the largest, and the regions.
    /// Every region has one, which may be blank, so that an app can name it.
    pub async fn all(
        style: &Style,
        names: &Names,
        layers: &[LayerPoints],
        dataset: &Dataset,
        region_sizes: &[f64],
        fonts: &Typesetter,
    ) -> Result<Vec<Self>> {
        let mut labels: Vec<Self> =
            layers.iter().flat_map(|layer| of_points(layer, fonts)).collect();
        for group in largest_first(&names.groups, region_sizes) {
            labels.extend(Self::of_a_group(group, &names.groups.names[group], style, fonts));
        }
        let face = face_of_regions(style, names);
        let mut offsets = vec![None; names.labels.len()];
        for (name, edit) in style.label.iter().filter(|_| style.labels != Labels::None) {
            offsets[dataset.region_named(name)?] = edit.offset.map(Vec2::from);
        }
        for (region, (name, short)) in names.labels.iter().zip(&names.short).enumerate() {
            pause().await;
            let [name, short] = match (style.labels, name.is_empty()) {
                (Labels::None, _) => ["", ""],
                (_, true) => [short.as_str(), ""],
                (_, false) => [name.as_str(), short.as_str()],
            };
            labels.push(Self {
                owner: LabelOwner::Region(region),
                name: TextBlock::new(fonts, &broken(name), face),
                short: TextBlock::new(fonts, &[short], face),
                offset: offsets[region],
            });
        }
        Ok(labels)
    }

    /// A region's label with an app's text, which may have several lines.
    pub(in crate::picture::map) fn renamed(
        region: usize,
        text: &str,
        resolved: &ResolvedStyle,
    ) -> Self {
        let lines: Vec<&str> = text.lines().flat_map(broken).collect();
        let face = face_of_regions(&resolved.style, &resolved.names);
        Self {
            owner: LabelOwner::Region(region),
            name: TextBlock::new(&resolved.fonts, &lines, face),
            short: TextBlock::default(),
            offset: None,
        }
    }

    /// The region that it names, if it names one.
    pub(in crate::picture::map) fn region(&self) -> Option<usize> {
        match self.owner {
            LabelOwner::Region(region) => Some(region),
            LabelOwner::Point { .. } | LabelOwner::Group(_) => None,
        }
    }

    /// `None` if the style gives groups no labels.
    pub(in crate::picture::map) fn of_a_group(
        group: usize,
        name: &str,
        style: &Style,
        fonts: &Typesetter,
    ) -> Option<Self> {
        (style.group_labels && style.labels != Labels::None).then(|| Self {
            owner: LabelOwner::Group(group),
            name: TextBlock::new(fonts, &broken(&name.to_uppercase()), Face::Bold),
            short: TextBlock::default(),
            offset: None,
        })
    }
}

/// Regions give way to the groups, if those are labelled.
fn face_of_regions(style: &Style, names: &Names) -> Face {
    if style.group_labels && names.groups.of_region.is_some() { Face::Regular } else { Face::Bold }
}

fn of_points(layer: &LayerPoints, fonts: &Typesetter) -> impl Iterator<Item = Label> {
    layer.points.iter().zip(&layer.labels).filter(|(_, name)| !name.is_empty()).map(
        |(point, name)| Label {
            owner: LabelOwner::Point { point: *point, width: layer.width },
            name: TextBlock::new(fonts, &[name], Face::Regular),
            short: TextBlock::default(),
            offset: None,
        },
    )
}

/// By the sizes of their regions over all steps. Group 0 is left out, since it holds those that are in none.
fn largest_first(groups: &Groups, region_sizes: &[f64]) -> Vec<usize> {
    let mut sizes = vec![0.0; groups.names.len()];
    let members = groups.of_region.iter().flat_map(|field| &field.cells);
    for (&group, size) in members.zip(region_sizes.iter().cycle()) {
        sizes[group as usize] += size;
    }
    let mut order: Vec<usize> = (1..sizes.len()).collect();
    order.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    order
}
