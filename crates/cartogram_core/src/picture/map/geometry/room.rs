//! Works out from a model's previews how much room its map will ever need.

use glam::Vec2;

use super::{MapGeometry, SIZE, local_box};
use crate::dataset::Era;
use crate::picture::Box2;
use crate::picture::map::extent::{self, Coast, Extent, REGION_THAT_MATTERS};
use crate::picture::map::strata::Border;
use crate::solver::Model;

/// A region with less than this share of the land may be nothing but islets.
const SMALL_REGION: f32 = 2e-3;
/// The previews are rough, so the view leaves this much room around them.
const PREVIEW_MARGIN: f32 = 0.005 * SIZE;

impl MapGeometry {
    /// `previews` are the model's, in local units.
    pub(super) fn expected_extent(&self, model: &Model, previews: &[Vec<Vec2>]) -> Extent {
        let land = self.land_area();
        let is_ever_an_edge = |border: &&Border| {
            self.borders().eras.iter().any(|era| self.contacts.is_an_edge(border.contact, era))
        };
        let edges = self.lines_between_parcels(0, true).filter(is_ever_an_edge);
        let coasts = extent::coasts_worth_seeing(edges, previews, land);
        if previews.is_empty() || coasts.is_empty() {
            return Extent::filling(coasts, local_box(model.reach, self.scale));
        }
        let mut seen = Vec::new();
        for (nodes, on_the_mesh) in previews.iter().zip(model.previews.iter()) {
            let areas = self.parcel_areas(on_the_mesh, self.scale);
            let step = step_of_a_preview(model, &areas);
            let era = model.dataset.series().era(step);
            let coasts: Vec<&Coast> = self.edges_in(&coasts, era).collect();
            let middle = extent::bounds_of(coasts.iter().copied(), nodes).centre();
            let mut points: Vec<Vec2> = coasts
                .iter()
                .flat_map(|coast| &coast.points)
                .map(|point| point.at(nodes))
                .collect();
            points.extend(self.small_regions_and_insets(era, nodes, &areas));
            let scale = self.largest_scale * scale_for_unheld_land(model, step);
            seen.extend(points.into_iter().map(|point| (point - middle) * scale));
        }
        seen.retain(|point| point.is_finite());
        Extent::new(coasts, &seen, PREVIEW_MARGIN)
    }

    /// The corners of those of one preview. `areas` are the parcels'.
    fn small_regions_and_insets(&self, era: &Era, nodes: &[Vec2], areas: &[f64]) -> Vec<Vec2> {
        let land = self.land_area();
        let mut points = Vec::new();
        for (region, area) in era.summed_by_region(areas).into_iter().enumerate() {
            // A larger region has a coast that is seen anyway.
            if let Some(territory) = era.territory_of(region)
                && (REGION_THAT_MATTERS..SMALL_REGION).contains(&(area as f32 / land))
            {
                points.extend(self.label_anchors[territory].bounds(nodes).corners());
            }
        }
        points.extend(self.inset_boxes(nodes, era).flat_map(Box2::corners));
        points
    }
}

/// The step whose parcels have most nearly these `areas`. Where borders are fixed, any will do.
fn step_of_a_preview(model: &Model, areas: &[f64]) -> usize {
    let series = model.dataset.series();
    if series.borders.are_fixed() {
        return 0;
    }
    let likeness = |step: usize| {
        series
            .shares(step as f64)
            .iter()
            .zip(areas)
            .map(|(share, area)| (share * area).sqrt())
            .sum::<f64>()
    };
    (0..series.steps()).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b))).unwrap_or(0)
}

/// What the mesh is enlarged by at a step, because some of its land is not drawn.
fn scale_for_unheld_land(model: &Model, step: usize) -> f32 {
    model.dataset.series().over_the_drawn(step as f64).sqrt() as f32
}

pub(super) fn largest_scale(model: &Model) -> f32 {
    let scale = |step: usize| {
        model.shares(step as f64).scale(model.settings.method) as f32
            / scale_for_unheld_land(model, step)
    };
    (0..model.dataset.series().steps()).map(scale).fold(0.0, f32::max)
}
