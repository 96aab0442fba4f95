//! Everything that may get a label, with its text shaped once.

use std::sync::Arc;

use glam::Vec2;

use crate::base::Result;
use crate::dataset::{Dataset, Series};
use crate::picture::map::layers::LayerPoints;
use crate::picture::map::{MapGeometry, MeshPoint};
use crate::picture::text::{Groups, Names, ShapedLine, broken};
use crate::picture::{Face, Typesetter};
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
    /// Its label sits in its `central` region.
    Group {
        members: Vec<usize>,
        central: usize,
    },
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
    pub fn all(
        style: &Style,
        names: &Names,
        layers: &[LayerPoints],
        dataset: &Dataset,
        geometry: &MapGeometry,
        fonts: &Typesetter,
    ) -> Result<Vec<Self>> {
        let mut labels: Vec<Self> =
            layers.iter().flat_map(|layer| of_points(layer, fonts)).collect();
        if style.labels == Labels::None {
            return Ok(labels);
        }
        let labelled_groups = names.groups.as_ref().filter(|_| style.group_labels);
        if let Some(groups) = labelled_groups {
            labels.extend(of_groups(groups, dataset.series(), geometry, fonts));
        }
        let face = if labelled_groups.is_some() { Face::Regular } else { Face::Bold };
        let mut offsets = vec![None; names.labels.len()];
        for (name, edit) in &style.label {
            offsets[dataset.region_named(name)?] = edit.offset.map(Vec2::from);
        }
        for (region, (name, short)) in names.labels.iter().zip(&names.short).enumerate() {
            let (name, short) = if name.is_empty() {
                (short.as_str(), "")
            } else {
                (name.as_str(), short.as_str())
            };
            if !name.is_empty() {
                labels.push(Self {
                    owner: LabelOwner::Region(region),
                    name: TextBlock::new(fonts, &broken(name), face),
                    short: TextBlock::new(fonts, &[short], face),
                    offset: offsets[region],
                });
            }
        }
        Ok(labels)
    }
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

fn of_groups(
    groups: &Groups,
    series: &Series,
    geometry: &MapGeometry,
    fonts: &Typesetter,
) -> Vec<Label> {
    let mut members = vec![Vec::new(); groups.names.len()];
    for (region, &group) in groups.of_region.iter().enumerate() {
        members[group as usize].push(region);
    }
    // Group 0 holds the regions that are in none.
    let mut order: Vec<usize> =
        (1..members.len()).filter(|&group| !members[group].is_empty()).collect();
    order.sort_by(|&a, &b| {
        group_size(series, &members[b]).total_cmp(&group_size(series, &members[a]))
    });

    let mut labels = Vec::new();
    for group in order {
        let name = &groups.names[group];
        let members = std::mem::take(&mut members[group]);
        labels.push(Label {
            owner: LabelOwner::Group {
                central: central_member(&members, series, geometry),
                members,
            },
            name: TextBlock::new(fonts, &broken(&name.to_uppercase()), Face::Bold),
            short: TextBlock::default(),
            offset: None,
        });
    }
    labels
}

/// Summed over the start, the middle and the end of the series.
fn region_size(series: &Series, region: usize) -> f64 {
    [0.0, 0.5, 1.0].map(|share| series.weight(share * series.end(), region)).iter().sum()
}

fn group_size(series: &Series, members: &[usize]) -> f64 {
    members.iter().map(|&region| region_size(series, region)).sum()
}

/// The member nearest to the group's centre of mass on the plain map.
fn central_member(members: &[usize], series: &Series, geometry: &MapGeometry) -> usize {
    let place = |region: usize| geometry.label_anchors[region].position(&geometry.rest, 0.0);
    let size = group_size(series, members);
    let middle: Vec2 = members
        .iter()
        .map(|&region| place(region) * (region_size(series, region) / size) as f32)
        .sum();
    let nearest = members
        .iter()
        .min_by(|&&a, &&b| place(a).distance(middle).total_cmp(&place(b).distance(middle)));
    nearest.copied().unwrap_or(0)
}
