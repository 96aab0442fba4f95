//! Counts the people on each polygon.

use rayon::prelude::*;

use super::Land;
use crate::base::geometry::{DVec2, Polygon};
use crate::dataset::{COASTAL_REACH, Census, Density};
use crate::geo::{PlaneLayout, SortedPoints};
use crate::input::bundled;

/// Those of the bundled towns. The map must have come in degrees.
pub(crate) fn census_of_towns(land: &Land, layout: &PlaneLayout) -> Vec<Census> {
    let towns = bundled::towns();
    let places: Vec<DVec2> = towns.par_iter().map(|town| layout.project(town.degrees)).collect();
    let shapes: Vec<&Polygon> = (0..land.polygons.len()).map(|one| land.shape(one)).collect();
    let owners = SortedPoints::new(&places).nearest_among(&shapes, COASTAL_REACH);
    let mut census = vec![Census::default(); land.polygons.len()];
    for (town, owner) in towns.iter().zip(owners) {
        if let Some(owner) = owner {
            census[owner.polygon as usize].add(Census::of_one(town.people));
        }
    }
    census
}

/// Those of all of a density's layers together.
pub(crate) fn census_of_a_density(land: &Land, density: &Density) -> Vec<Census> {
    let mut census = vec![Census::default(); land.polygons.len()];
    for layer in &density.layers {
        for (polygon, census) in census.iter_mut().enumerate() {
            census.add(layer.census_of(polygon));
        }
    }
    census
}
