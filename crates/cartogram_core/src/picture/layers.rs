//! Lines and points that deform with the map: a grid, a graticule, and the user's own.

use glam::Vec2;

use super::scale::round_below;
use super::{Artwork, Colors, Rect, Rider};
use crate::dataset::Dataset;
use crate::error::Result;
use crate::geometry::{Bounds, DVec2};
use crate::model::{Grid, Layer, Rgba};
use crate::read::Overlay;

/// Lines of one colour and width.
pub(super) struct Strokes {
    pub name: String,
    pub lines: Vec<Vec<Rider>>,
    pub color: Rgba,
    pub width: f32,
}

/// Points of one colour and width, with their labels.
pub(super) struct Places {
    pub points: Vec<(Rider, String)>,
    pub color: Rgba,
    pub width: f32,
}

/// The parts of some lines on the map's plane that lie in a box of local units.
fn ride(
    artwork: &Artwork,
    within: Rect,
    lines: impl Iterator<Item = Vec<DVec2>>,
) -> Vec<Vec<Rider>> {
    let mut inside = Vec::new();
    lines.for_each(|line| {
        within.clip(line.into_iter().map(|point| artwork.to_local(point.into())), &mut inside)
    });
    let riders = |line: Vec<Vec2>| {
        Rider::line(&artwork.carrier, line.into_iter().map(|point| artwork.to_plane(point).into()))
    };
    inside.into_iter().map(riders).filter(|line| line.len() > 1).collect()
}

/// All that the mesh covers.
fn square(artwork: &Artwork) -> Rect {
    Rect::around(Vec2::ZERO, Vec2::splat(1.999 * artwork.scale as f32))
}

pub(super) fn grid(
    grid: Grid,
    dataset: &Dataset,
    artwork: &Artwork,
    colors: &Colors,
) -> Option<Strokes> {
    let plane = dataset.origin.chart.main.as_ref().filter(|_| grid == Grid::Graticule);
    let Bounds { min, max } = plane.map_or_else(|| dataset.bounds(), |plane| plane.extent);
    let side = (max - min).max_element();
    let step = match plane {
        _ if grid == Grid::None => return None,
        Some(_) if side > 200.0 => 15.0,
        Some(_) => round_below(side / 8.0),
        None => side / 32.0,
    };
    let (mut min, mut max) = ((min / step).floor() * step, (max / step).ceil() * step);
    if let Some(plane) = plane {
        let (middle, half) = (DVec2::X * plane.extent.centre().x, DVec2::new(180.0, 90.0));
        (min, max) = (min.max(middle - half), max.min(middle + half));
    }
    let line = |axis: usize, index: i64| -> Vec<DVec2> {
        let point = |at: u8| {
            let mut point = min.lerp(max, f64::from(at) / 96.0);
            point[axis] = index as f64 * step;
            plane.map_or(point, |plane| plane.project(point))
        };
        (0..=96).map(point).collect()
    };
    let across = |axis: usize| {
        ((min[axis] / step - 1e-9).ceil() as i64..=(max[axis] / step + 1e-9).floor() as i64)
            .map(move |index| line(axis, index))
    };
    let lines = ride(artwork, square(artwork), across(0).chain(across(1)));
    Some(Strokes {
        name: "grid".into(),
        lines,
        color: colors.text.faded(if colors.is_dark() { 0.09 } else { 0.3 }),
        width: 0.7,
    })
}

/// A layer's lines and points. What lies beyond the mesh is left out.
pub(super) fn read(
    layer: &Layer,
    dataset: &Dataset,
    artwork: &Artwork,
    colors: &Colors,
) -> Result<(Strokes, Places)> {
    let Overlay { points, lines } = Overlay::read(&layer.file, layer.label.as_deref())?;
    let (plane, within) = (dataset.origin.chart.main.as_ref(), square(artwork));
    let mut projected: Vec<Vec<DVec2>> = Vec::new();
    for line in lines {
        let mut before: Option<DVec2> = None;
        for point in
            line.into_iter().map(|point| plane.map_or(point, |plane| plane.nearest_turn(point)))
        {
            match (plane, before.replace(point), projected.last_mut()) {
                (None, Some(_), Some(line)) => line.push(dataset.origin.chart.project(point)),
                // A side that is straight in degrees is a curve on the plane. One across the map's seam is not drawn.
                (Some(_), Some(from), Some(line)) if from.distance(point) < 180.0 => {
                    let parts = from.distance(point).ceil().max(1.0);
                    line.extend((1..=parts as u8).map(|part| {
                        dataset.origin.chart.project(from.lerp(point, f64::from(part) / parts))
                    }));
                }
                _ => projected.push(vec![dataset.project(point.into()).into()]),
            }
        }
    }
    let placed = points.into_iter().map(|(point, label)| (dataset.project(point.into()), label));
    let points: Vec<_> = placed
        .filter(|(point, _)| within.contains(artwork.to_local(*point)))
        .map(|(point, label)| (artwork.rider(point), label))
        .collect();
    let lines = ride(artwork, within, projected.into_iter());
    if points.is_empty() && lines.is_empty() {
        return Err(layer.file.refusal(
            "none of its points or lines lie on the map",
            "Give them in the map's own coordinates, with the longitude first.",
        ));
    }
    let name = layer.file.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let strokes =
        Strokes { name, lines, color: layer.color.unwrap_or(colors.water), width: layer.width };
    Ok((
        strokes,
        Places { points, color: layer.color.unwrap_or(colors.text), width: 4.0 * layer.width },
    ))
}
