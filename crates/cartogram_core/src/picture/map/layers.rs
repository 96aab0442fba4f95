//! Lines and points that deform with the map: a grid, a graticule, and the user's own.

use glam::Vec2;
use rayon::prelude::*;

use super::{MapGeometry, MeshPoint};
use crate::base::Result;
use crate::base::geometry::{Bounds, DVec2};
use crate::dataset::Dataset;
use crate::geo::{Plane, PlaneLayout, cannot_place_degrees};
use crate::input::LayerShapes;
use crate::picture::round_numbers::round_below;
use crate::picture::{Box2, ThemeColors};
use crate::show::{Grid, Layer, Rgba};

/// A graticule wider than this many degrees is of the world, and has a line for each hour.
const WORLD_WIDTH: f64 = 200.0;
const DEGREES_IN_AN_HOUR: f64 = 15.0;
/// Any other has at least this many lines along the map's longer side. Squares are finer, since
/// they are there to show the deformation.
const GRATICULE_LINES: f64 = 8.0;
const SQUARES: f64 = 32.0;
/// The sides of one of those lines, which is enough for it to look curved.
const SIDES_OF_A_LINE: u8 = 96;
const GRID_WIDTH: f32 = 0.7;
/// A point is this many times as wide as a line of its layer.
const POINT_WIDTH: f32 = 4.0;

/// Lines of one colour and width.
pub(crate) struct LayerLines {
    pub name: String,
    pub lines: Vec<LayerLine>,
    pub color: Rgba,
    pub width: f32,
}

pub(crate) struct LayerLine {
    pub points: Vec<MeshPoint>,
    /// The parcel that it comes and goes with, if it lies on one alone.
    pub parcel: Option<usize>,
}

/// Points of one colour and width, with their labels.
pub(crate) struct LayerPoints {
    pub points: Vec<MeshPoint>,
    /// One for each point. It may be empty.
    pub labels: Vec<String>,
    pub color: Rgba,
    pub width: f32,
}

/// All that the mesh covers, but for a hair that keeps rounding off its rim.
fn mesh_box(geometry: &MapGeometry) -> Box2 {
    Box2::around(Vec2::ZERO, Vec2::splat(1.999 * geometry.scale as f32))
}

/// The parts of some lines on the map's plane that lie on the mesh.
fn attach(geometry: &MapGeometry, lines: Vec<Vec<DVec2>>) -> Vec<LayerLine> {
    let mut inside = Vec::new();
    for line in lines {
        mesh_box(geometry)
            .clip(line.into_iter().map(|point| geometry.to_local(point.into())), &mut inside);
    }
    let mut attached = Vec::new();
    for line in inside {
        let on_the_plane: Vec<DVec2> =
            line.iter().map(|&at| geometry.to_plane(at).into()).collect();
        let arrangement = geometry.arrangement();
        for (piece, points) in arrangement.torn_at_the_seams(&on_the_plane) {
            attached.push(LayerLine {
                points: geometry.carrier(piece).line(points.into_iter()),
                parcel: None,
            });
        }
    }
    attached.retain(|line| line.points.len() > 1);
    attached
}

/// Squares or a graticule, over land and sea.
pub(crate) fn grid(
    grid: Grid,
    dataset: &Dataset,
    geometry: &MapGeometry,
    colors: &ThemeColors,
) -> LayerLines {
    let lines = match (grid, &dataset.origin.plane_layout.main) {
        (Grid::Graticule, Some(plane)) => graticule(plane),
        _ => squares(dataset.bounds()),
    };
    // Light lines on dark paper show far more strongly.
    let opacity = if colors.is_dark() { 0.09 } else { 0.3 };
    LayerLines {
        name: "grid".into(),
        lines: attach(geometry, lines),
        color: colors.text.faded(opacity),
        width: GRID_WIDTH,
    }
}

fn squares(bounds: Bounds) -> Vec<Vec<DVec2>> {
    let step = bounds.size().max_element() / SQUARES;
    lines_across(rounded_out(bounds, step), step)
}

fn graticule(plane: &Plane) -> Vec<Vec<DVec2>> {
    let side = plane.extent.size().max_element();
    let step =
        if side > WORLD_WIDTH { DEGREES_IN_AN_HOUR } else { round_below(side / GRATICULE_LINES) };
    let Bounds { min, max } = rounded_out(plane.extent, step);
    let middle = DVec2::X * plane.extent.centre().x;
    let half_the_globe = DVec2::new(180.0, 90.0);
    let on_the_globe =
        Bounds { min: min.max(middle - half_the_globe), max: max.min(middle + half_the_globe) };
    let mut lines = lines_across(on_the_globe, step);
    for point in lines.iter_mut().flatten() {
        *point = plane.project(*point);
    }
    lines
}

fn rounded_out(bounds: Bounds, step: f64) -> Bounds {
    Bounds { min: (bounds.min / step).floor() * step, max: (bounds.max / step).ceil() * step }
}

/// A line across the box at each multiple of `step`, on both axes.
fn lines_across(Bounds { min, max }: Bounds, step: f64) -> Vec<Vec<DVec2>> {
    // Rounding must not lose a line on the edge.
    const SLACK: f64 = 1e-9;
    let mut lines = Vec::new();
    for axis in 0..2 {
        for multiple in
            (min[axis] / step - SLACK).ceil() as i64..=(max[axis] / step + SLACK).floor() as i64
        {
            let mut line = Vec::new();
            for side in 0..=SIDES_OF_A_LINE {
                let mut point = min.lerp(max, f64::from(side) / f64::from(SIDES_OF_A_LINE));
                point[axis] = multiple as f64 * step;
                line.push(point);
            }
            lines.push(line);
        }
    }
    lines
}

/// A layer's lines and points. What lies beyond the mesh is left out.
pub(crate) fn read(
    layer: &Layer,
    dataset: &Dataset,
    geometry: &MapGeometry,
    colors: &ThemeColors,
) -> Result<(LayerLines, LayerPoints)> {
    let mut shapes = LayerShapes::read(&layer.file, layer.label.as_deref())?;
    let layout = &dataset.origin.plane_layout;
    let points = shapes.points.iter_mut().map(|(point, _)| point);
    if layout.locate_all(points.chain(shapes.lines.iter_mut().flatten())).is_none() {
        return Err(cannot_place_degrees(layer.file.path().display()));
    }
    for line in &mut shapes.lines {
        line.retain(|point| point.is_finite());
    }
    let lines =
        attach(geometry, shapes.lines.iter().flat_map(|line| project_line(line, layout)).collect());
    let mut places = Vec::new();
    let mut labels = Vec::new();
    for (point, label) in shapes.points {
        let place = layout.project(point).into();
        if mesh_box(geometry).contains(geometry.to_local(place)) {
            places.push(place);
            labels.push(label);
        }
    }
    let points: Vec<MeshPoint> =
        places.into_par_iter().map(|place| geometry.mesh_point(place)).collect();
    if points.is_empty() && lines.is_empty() {
        let remedy =
            "Give them in degrees with the longitude first, or in the map's own coordinates.";
        return Err(layer.file.refusal("none of its points or lines lie on the map", remedy));
    }
    let name = layer.file.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok((
        LayerLines { name, lines, color: layer.color.unwrap_or(colors.water), width: layer.width },
        LayerPoints {
            points,
            labels,
            color: layer.color.unwrap_or(colors.text),
            width: POINT_WIDTH * layer.width,
        },
    ))
}

/// A side that is straight in degrees is a curve on the plane, and gets a point for each degree.
/// One across the map's seam is not drawn, so the line comes in parts.
fn project_line(line: &[DVec2], layout: &PlaneLayout) -> Vec<Vec<DVec2>> {
    let Some(plane) = &layout.main else {
        return vec![line.iter().map(|&point| layout.project(point)).collect()];
    };
    let degrees: Vec<DVec2> = line.iter().map(|&point| plane.nearest_turn(point)).collect();
    let mut parts = Vec::new();
    for unbroken in degrees.chunk_by(|a, b| a.distance(*b) < 180.0) {
        let mut part = vec![layout.project(unbroken[0])];
        for [from, to] in unbroken.array_windows() {
            let sides = from.distance(*to).ceil().max(1.0);
            part.extend(
                (1..=sides as u8)
                    .map(|side| layout.project(from.lerp(*to, f64::from(side) / sides))),
            );
        }
        parts.push(part);
    }
    parts
}
