//! What shows a density: a fine grid on the land, and the largest places.

use rayon::prelude::*;

use super::MapGeometry;
use super::layers::{LayerLine, LayerLines, LayerPoints};
use crate::base::geometry::{Bounds, DVec2, Polygon, spans_at};
use crate::base::{Error, Result, Setting};
use crate::dataset::{Dataset, NamedPlace, named_towns};
use crate::geo::SortedPoints;
use crate::picture::ThemeColors;
use crate::picture::round_numbers::round_below;

/// A cell's side is a round number of at most this share of the root of the land's area. Empty land
/// then still has paper between its lines.
const LARGEST_CELL: f64 = 0.017;
const LINE_WIDTH: f32 = 0.6;
const LINE_OPACITY: f32 = 0.3;
const PLACE_WIDTH: f32 = 5.0;
/// As shares of that root: a place this near to a larger one is its suburb, and one this far from the
/// land is on the coast.
const SUBURBS: f64 = 0.012;
const OFF_THE_COAST: f64 = 0.002;

/// The side of a cell, on the plane.
pub(crate) fn side_of_a_cell(dataset: &Dataset) -> f64 {
    round_below(LARGEST_CELL * dataset.borders().area().sqrt())
}

pub(crate) fn cell_lines(
    dataset: &Dataset,
    geometry: &MapGeometry,
    colors: &ThemeColors,
) -> LayerLines {
    let arrangement = geometry.arrangement();
    let side = side_of_a_cell(dataset);
    let on_a_polygon = |polygon: usize| {
        let piece = arrangement.piece_of(polygon);
        let to_its_hinge = move |point: DVec2| {
            piece.map_or(point, |one| arrangement.plan.pieces[one].moved(point, 1.0))
        };
        let parcel = Some(arrangement.land.polygons[polygon].parcel);
        let chords = chords_of(arrangement.land.shape(polygon), side).into_iter();
        chords.map(move |ends| LayerLine {
            points: geometry.carrier(piece).line(ends.map(to_its_hinge).into_iter()),
            parcel,
        })
    };
    let mut lines: Vec<LayerLine> =
        (0..arrangement.land.polygons.len()).into_par_iter().flat_map_iter(on_a_polygon).collect();
    lines.retain(|line| line.points.len() > 1);
    // Fills are lighter than the text of a light page, and than the paper of a dark one.
    let ink = if colors.is_dark() { colors.solid_paper() } else { colors.text };
    LayerLines { name: "cells".into(), lines, color: ink.faded(LINE_OPACITY), width: LINE_WIDTH }
}

/// The stretches of the grid's lines that lie on a polygon.
fn chords_of(polygon: &Polygon, side: f64) -> Vec<[DVec2; 2]> {
    let mirrored = |point: DVec2| DVec2::new(point.y, point.x);
    let on_its_side: Polygon =
        polygon.iter().map(|ring| ring.iter().copied().map(mirrored).collect()).collect();
    let mut chords = level_chords(polygon, side);
    chords.extend(level_chords(&on_its_side, side).into_iter().map(|ends| ends.map(mirrored)));
    chords
}

fn level_chords(polygon: &Polygon, side: f64) -> Vec<[DVec2; 2]> {
    let bounds = Bounds::of(&polygon[0]);
    let mut chords = Vec::new();
    for line in (bounds.min.y / side).ceil() as i64..=(bounds.max.y / side).floor() as i64 {
        let y = line as f64 * side;
        chords.extend(spans_at(polygon, y).into_iter().map(|span| span.map(|x| DVec2::new(x, y))));
    }
    chords
}

/// So many of the largest places on the land, from the largest.
pub(crate) fn largest_places(
    count: usize,
    dataset: &Dataset,
    geometry: &MapGeometry,
    colors: &ThemeColors,
) -> Result<LayerPoints> {
    let width = dataset.borders().area().sqrt();
    let mut candidates = places_on_the_land(dataset, OFF_THE_COAST * width);
    if candidates.is_empty() {
        let remedy = message![
            "Give ",
            Setting::Density,
            " a table of points with names, or leave the places out."
        ];
        return Err(
            Error::input("no place with a name lies on the map", remedy).about(Setting::Places)
        );
    }
    candidates.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    let mut chosen: Vec<NamedPlace> = Vec::new();
    for candidate in candidates {
        let is_apart =
            |larger: &NamedPlace| larger.place.distance(candidate.place) > SUBURBS * width;
        if chosen.len() < count && chosen.iter().all(is_apart) {
            chosen.push(candidate);
        }
    }
    Ok(LayerPoints {
        points: chosen.iter().map(|place| geometry.mesh_point(place.place.into())).collect(),
        labels: chosen.into_iter().map(|place| place.name).collect(),
        color: colors.text,
        width: PLACE_WIDTH,
    })
}

fn places_on_the_land(dataset: &Dataset, reach: f64) -> Vec<NamedPlace> {
    let places = match &dataset.series().density {
        Some(density) if !density.places.is_empty() => density.places.clone(),
        _ => named_towns(&dataset.origin.plane_layout),
    };
    let points: Vec<DVec2> = places.iter().map(|place| place.place).collect();
    let polygons: Vec<&Polygon> = dataset.borders().land.polygons().collect();
    let owners = SortedPoints::new(&points).nearest_among(&polygons, reach);
    places.into_iter().zip(owners).filter_map(|(place, owner)| owner.map(|_| place)).collect()
}
