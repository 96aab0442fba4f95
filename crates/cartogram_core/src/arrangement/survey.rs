//! Finds what each polygon borders on.

use std::collections::BTreeMap;

use super::Land;
use super::land_grid::LandGrid;
use crate::base::geometry::{Bounds, DVec2};

/// The cells along the map's longer side. On a world map one is 35 km wide.
const CELLS: usize = 1000;

/// What lies around each polygon.
pub(crate) struct Survey {
    pub surroundings: Vec<Surroundings>,
}

#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    /// Evenly spaced points on the border with each polygon of another parcel.
    pub borders: BTreeMap<usize, Vec<DVec2>>,
    /// How many such points the coast would have.
    pub coast: usize,
}

impl Surroundings {
    /// The share of the outline that lies on the sea, or on these polygons.
    pub fn open_share(&self, is_loose: impl Fn(usize) -> bool) -> f64 {
        let mut open = self.coast;
        let mut all = self.coast;
        for (&neighbour, points) in &self.borders {
            all += points.len();
            open += if is_loose(neighbour) { points.len() } else { 0 };
        }
        // An islet that falls between the cells has neither.
        if all == 0 { 1.0 } else { open as f64 / all as f64 }
    }
}

impl Survey {
    pub fn of(land: &Land) -> Self {
        // A margin of sea gives the land on the edge its coast.
        let margin = 2.0 * land.bounds.size().max_element() / CELLS as f64;
        let mut grid = LandGrid::over(land.bounds.grown(margin), CELLS);
        for polygon in 0..land.polygons.len() {
            grid.fill(land.shape(polygon), polygon);
        }
        let mut survey = Self { surroundings: vec![Surroundings::default(); land.polygons.len()] };
        for (column, row) in grid.cells() {
            let here = grid.owner(column, row);
            for (next_column, next_row) in [(column + 1, row), (column, row + 1)] {
                let next = grid.owner(next_column, next_row);
                if here != next && !are_one_parcel(land, here, next) {
                    let between =
                        grid.middle(column, row).midpoint(grid.middle(next_column, next_row));
                    survey.add_contact(here, next, between);
                    survey.add_contact(next, here, between);
                }
            }
        }
        survey
    }

    /// For each polygon, the lowest number among those that it is joined to by land, once some are
    /// taken away.
    pub fn landmasses(&self, is_taken_away: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut landmass: Vec<usize> = (0..self.surroundings.len()).collect();
        for first in (0..landmass.len()).filter(|&polygon| !is_taken_away(polygon)) {
            let mut pending = if landmass[first] == first { vec![first] } else { Vec::new() };
            while let Some(polygon) = pending.pop() {
                for &next in self.surroundings[polygon].borders.keys() {
                    if landmass[next] > first && !is_taken_away(next) {
                        landmass[next] = first;
                        pending.push(next);
                    }
                }
            }
        }
        landmass
    }

    /// The share of the map's box that the box of its largest landmass takes.
    pub fn share_of_the_mainland(&self, land: &Land) -> f64 {
        let mut areas = vec![0.0; land.polygons.len()];
        let mut boxes = vec![Bounds::EMPTY; land.polygons.len()];
        for (polygon, landmass) in land.polygons.iter().zip(self.landmasses(|_| false)) {
            areas[landmass] += polygon.area;
            boxes[landmass] = boxes[landmass].union(polygon.bounds);
        }
        let mainland = (0..areas.len()).max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0);
        boxes[mainland].size().element_product() / land.bounds.size().element_product()
    }

    fn add_contact(&mut self, polygon: Option<usize>, other: Option<usize>, point: DVec2) {
        let Some(polygon) = polygon else { return };
        let surroundings = &mut self.surroundings[polygon];
        match other {
            Some(other) => surroundings.borders.entry(other).or_default().push(point),
            None => surroundings.coast += 1,
        }
    }
}

fn are_one_parcel(land: &Land, first: Option<usize>, second: Option<usize>) -> bool {
    first.zip(second).is_some_and(|(a, b)| land.polygons[a].parcel == land.polygons[b].parcel)
}
