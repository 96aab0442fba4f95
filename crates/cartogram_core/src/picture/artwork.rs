//! The parts of a picture that never change while a mesh is in use.

use std::sync::Arc;

use glam::Vec2;
use rayon::prelude::*;

use super::Rect;
use super::borders::{self, Stretch};
use super::seat::Seat;
use crate::carrier::{Carrier, Outline, Spot};
use crate::dataset::Dataset;
use crate::frames::Frame;
use crate::geometry::{DVec2, Ring, ring_area};
use crate::metrics::shape;
use crate::rows::Rows;
use crate::show::Plot;

/// The length of the plain map's longer side, in local units.
pub const SIZE: f32 = 1000.0;

/// For each level of detail, the most pixels that the plain map's longer side may span.
const LEVELS: [f32; 4] = [1000.0, 2000.0, 4000.0, 40_000.0];
/// The most pixels by which a simplified border is out of place.
const ERROR: f32 = 0.4;
/// An island is a speck if it is always smaller than a square with a side of so many local units.
pub(super) const SPECK: f32 = 3.0;

/// A point that rides the deformation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rider {
    /// The nodes of its triangle.
    pub nodes: [u32; 3],
    /// How far it lies from the first node towards the second, and towards the third.
    pub along: Vec2,
}

impl Rider {
    pub(super) fn on(carrier: &Carrier, spot: Spot) -> Self {
        Self { nodes: carrier.mesh.triangles[spot.triangle as usize], along: spot.along.as_vec2() }
    }

    /// The rider of a point on the map's plane.
    pub(super) fn under(carrier: &Carrier, point: DVec2) -> Self {
        Self::on(
            carrier,
            carrier.mesh.locate(carrier.placement.to_mesh(point).clamp(DVec2::NEG_ONE, DVec2::ONE)),
        )
    }

    /// A line on the map's plane, with a rider wherever it may bend.
    pub(super) fn line(carrier: &Carrier, points: impl Iterator<Item = DVec2>) -> Vec<Self> {
        Outline::open(&carrier.mesh, carrier.placement, points)
            .into_iter()
            .map(|spot| Self::on(carrier, spot))
            .collect()
    }

    /// Where it is.
    #[inline(always)]
    pub fn at(&self, nodes: &[Vec2]) -> Vec2 {
        let [a, b, c] = [
            nodes[self.nodes[0] as usize],
            nodes[self.nodes[1] as usize],
            nodes[self.nodes[2] as usize],
        ];
        a + (b - a) * self.along.x + (c - a) * self.along.y
    }
}

/// The map at one level of detail.
pub struct Detail {
    /// Each region's rings on the map's plane.
    rings: Vec<Vec<Ring>>,
    /// Open lines that cover every border once, each with the regions on its sides.
    pub(super) borders: Vec<([u32; 2], Vec<Rider>)>,
}

/// A map cut along its mesh, for drawing.
pub struct Artwork {
    pub(super) carrier: Arc<Carrier>,
    /// From the coarsest to the finest.
    pub details: Vec<Detail>,
    pub(super) seats: Vec<Seat>,
    pub(super) neighbours: Rows<u32>,
    /// Local units for one of the mesh's.
    pub(super) scale: f64,
    /// The nodes of the plain map.
    pub(super) rest: Vec<Vec2>,
    /// The box around the plain map, and the one that the series is expected to stay in.
    pub(super) plain: Rect,
    pub(super) reach: Rect,
    /// The coasts that are kept in view. Specks far out at sea would only make the map small.
    pub(super) coasts: Vec<Rider>,
}

impl Artwork {
    /// The artwork for a frame's mesh, fine enough for every statistic of the plot.
    pub fn new(frame: &Frame, plot: &Plot) -> Self {
        let (dataset, model, carrier) = (frame.dataset(), &frame.model, &*frame.model.carrier);
        let (regions, side) = (dataset.regions().len(), dataset.bounds().size().max_element());
        let scale = f64::from(SIZE) * carrier.placement.scale / side;
        let local = |nodes: &[DVec2]| -> Vec<Vec2> {
            nodes.iter().map(|&node| (node * scale).as_vec2()).collect()
        };
        let (rest, mut previews) = (
            local(carrier.mesh.rest()),
            model.previews.iter().map(|nodes| local(nodes)).collect::<Vec<_>>(),
        );
        if previews.is_empty() {
            previews.push(local(&frame.nodes));
        }
        let split = borders::split(dataset, &magnifications(plot));
        let detail = |pixels: &f32| Detail::new(carrier, &split, side * f64::from(ERROR / pixels));
        let pairs = carrier.neighbours();
        let both_ways = pairs.iter().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]);
        let plain = dataset.bounds();
        let corners = |min: DVec2, max: DVec2| Rect {
            min: (min * scale).as_vec2(),
            max: (max * scale).as_vec2(),
        };
        let details: Vec<Detail> = LEVELS.par_iter().map(detail).collect();
        let bounds =
            |line: &[Rider], nodes: &[Vec2]| Rect::of(line.iter().map(|rider| rider.at(nodes)));
        let is_speck = |line: &[Rider]| {
            let area = |nodes: &[Vec2]| {
                ring_area(&line.iter().map(|rider| rider.at(nodes).as_dvec2()).collect::<Ring>())
            };
            let is_island = line[0].at(&rest) == line[line.len() - 1].at(&rest);
            is_island
                && !model.previews.is_empty()
                && previews.iter().all(|nodes| area(nodes).abs() < f64::from(SPECK * SPECK))
        };
        let coasts = details[0]
            .borders
            .iter()
            .filter(|([_, other], line)| *other == borders::SEA && !is_speck(line));
        let coasts: Vec<Rider> = coasts.flat_map(|(_, line)| line).copied().collect();
        let (mut reach, seen) = (
            corners(model.reach.min, model.reach.max),
            previews.iter().map(|nodes| bounds(&coasts, nodes)).fold(Rect::EMPTY, Rect::union),
        );
        if !model.previews.is_empty() && !coasts.is_empty() {
            let scales = (0..dataset.series().steps())
                .map(|step| model.shares(step as f64).scale(model.settings.method) as f32);
            let (seen, most) = (seen.grown(0.01 * SIZE), scales.fold(0.0, f32::max));
            reach =
                Rect { min: reach.min.max(seen.min * most), max: reach.max.min(seen.max * most) };
        }
        Self {
            details,
            coasts,
            reach,
            seats: (0..regions)
                .into_par_iter()
                .map(|region| Seat::new(carrier, dataset, region, &rest, &previews))
                .collect(),
            neighbours: Rows::grouped(regions, both_ways),
            plain: corners(
                carrier.placement.to_mesh(plain.min),
                carrier.placement.to_mesh(plain.max),
            ),
            carrier: model.carrier.clone(),
            scale,
            rest,
        }
    }

    /// The coarsest level of detail that looks right at so many pixels for each local unit.
    pub fn level(pixels: f32) -> usize {
        LEVELS.iter().position(|&most| pixels * SIZE <= most).unwrap_or(LEVELS.len() - 1)
    }

    /// Whether a frame is on this artwork's mesh.
    pub fn carries(&self, frame: &Frame) -> bool {
        Arc::ptr_eq(&self.carrier, &frame.model.carrier)
    }

    /// From the map's plane to local units.
    pub fn to_local(&self, point: [f64; 2]) -> Vec2 {
        (self.carrier.placement.to_mesh(point.into()) * self.scale).as_vec2()
    }

    /// From local units to the map's plane.
    pub fn to_plane(&self, point: Vec2) -> [f64; 2] {
        self.carrier.placement.to_map(point.as_dvec2() / self.scale).into()
    }

    /// The rider of a point of the plain map's plane.
    pub fn rider(&self, point: [f64; 2]) -> Rider {
        Rider::under(&self.carrier, point.into())
    }

    /// Where a rider lies on the plain map, from (0, 0) at its upper left to (1, 1) at its lower right.
    pub fn texture_place(&self, rider: &Rider) -> Vec2 {
        let share = (rider.at(&self.rest) - self.plain.min) / self.plain.size();
        Vec2::new(share.x, 1.0 - share.y)
    }

    /// The parts of a region that lie in single triangles: the nodes, and rings to fill by the
    /// non-zero rule, as a [`Rider`]'s `along`.
    pub fn pieces(
        &self,
        detail: &Detail,
        region: usize,
    ) -> impl Iterator<Item = ([u32; 3], Vec<Vec<Vec2>>)> {
        let narrowed = |rings: Vec<Ring>| {
            rings.iter().map(|ring| ring.iter().map(|point| point.as_vec2()).collect()).collect()
        };
        self.carrier
            .pieces(&detail.rings[region])
            .into_iter()
            .map(move |piece| (piece.nodes, narrowed(piece.rings)))
    }

    /// The paper's shape distortion of each region's largest part, roughly enough to follow a film.
    pub(super) fn distortions(&self, frame: &Frame) -> Vec<f64> {
        let nodes: Vec<Vec2> = frame.nodes.iter().map(|node| node.as_vec2()).collect();
        let of = |seat: &Seat| {
            let rings = |nodes: &[Vec2]| -> Vec<Ring> {
                seat.rings
                    .iter()
                    .map(|ring| ring.iter().map(|rider| rider.at(nodes).as_dvec2()).collect())
                    .collect()
            };
            shape::distortion(&rings(&self.rest), &rings(&nodes), 20.0)
        };
        self.seats.par_iter().map(of).collect()
    }
}

impl Detail {
    fn new(carrier: &Carrier, split: &[Vec<Vec<Stretch>>], error: f64) -> Self {
        let of_region = |(region, own): (usize, &Vec<Vec<Stretch>>)| {
            let (mut rings, mut lines) = (Vec::new(), Vec::new());
            for stretches in own {
                let ring = borders::simplified(stretches, error);
                // An islet that has shrunk to nothing has no coast, but a neighbour still has its border.
                let drawn = stretches.iter().filter(|stretch| {
                    stretch.other > region as u32
                        && (ring.is_some() || stretch.other != borders::SEA)
                });
                lines.extend(drawn.map(|stretch| {
                    ([region as u32, stretch.other], Rider::line(carrier, stretch.kept(error)))
                }));
                rings.extend(ring);
            }
            lines.retain(|(_, line)| line.len() > 1);
            (rings, lines)
        };
        let (rings, borders): (Vec<_>, Vec<_>) =
            split.par_iter().enumerate().map(of_region).unzip();
        Self { rings, borders: borders.into_iter().flatten().collect() }
    }
}

/// How many times longer than on the plain map each region is ever drawn. Live values may make any as large as it was.
fn magnifications(plot: &Plot) -> Vec<f64> {
    let plain = plot.dataset(0).plain_shares();
    let mut most = vec![1.0f64; plain.len()];
    for series in plot.statistics().map(|(_, dataset)| Dataset::series(dataset)) {
        for weights in (0..series.steps()).map(|step| series.weights(step as f64)) {
            let total: f64 = weights.iter().sum();
            most.iter_mut()
                .zip(weights.iter().zip(&plain))
                .for_each(|(most, (weight, plain))| *most = most.max(weight / total / plain));
        }
    }
    most.into_iter().map(f64::sqrt).collect()
}
