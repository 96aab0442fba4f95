//! Every polygon of a dataset, under one number.

use std::sync::Arc;

use crate::base::geometry::{Bounds, Polygon, Ring, polygon_area, ring_area};
use crate::dataset::{Borders, Dataset, Density};

/// The polygons of the plain map. They are numbered by parcel, and within a parcel by feature.
#[derive(Debug)]
pub(crate) struct Land {
    pub borders: Arc<Borders>,
    /// Where on them the values lie, if that is known.
    pub density: Option<Arc<Density>>,
    pub polygons: Vec<LandPolygon>,
    /// The area of them all.
    pub area: f64,
    pub bounds: Bounds,
}

#[derive(Debug)]
pub(crate) struct LandPolygon {
    pub parcel: usize,
    /// The index of its feature in the parcels' map, and its own in the feature.
    pub feature: usize,
    index: usize,
    pub area: f64,
    pub bounds: Bounds,
    /// The index of the inset that it lies in.
    pub inset: Option<usize>,
}

impl Land {
    pub fn of(dataset: &Dataset) -> Arc<Self> {
        let mut polygons = Vec::new();
        let borders = dataset.series.borders.clone();
        for (parcel, own) in borders.parcels.iter().enumerate() {
            for &feature in &own.features {
                for (index, shape) in borders.land.features[feature].polygons.iter().enumerate() {
                    let area = polygon_area(shape);
                    let bounds = Bounds::of(&shape[0]);
                    let inset = dataset.origin.plane_layout.inset_at(shape[0][0]);
                    polygons.push(LandPolygon { parcel, feature, index, area, bounds, inset });
                }
            }
        }
        let bounds = polygons.iter().fold(Bounds::EMPTY, |all, polygon| all.union(polygon.bounds));
        let area = polygons.iter().map(|polygon| polygon.area).sum();
        Arc::new(Self { borders, density: dataset.series.density.clone(), polygons, area, bounds })
    }

    pub fn shape(&self, polygon: usize) -> &Polygon {
        let LandPolygon { feature, index, .. } = self.polygons[polygon];
        &self.borders.land.features[feature].polygons[index]
    }

    /// The numbers of a parcel's polygons.
    pub fn of_parcel(&self, parcel: usize) -> std::ops::Range<usize> {
        let first = self.polygons.partition_point(|polygon| polygon.parcel < parcel);
        first..self.polygons.partition_point(|polygon| polygon.parcel <= parcel)
    }

    pub fn parcel_count(&self) -> usize {
        self.borders.parcels.len()
    }

    /// Whether another parcel lies in one of a polygon's holes.
    pub fn has_an_enclave(&self, polygon: usize) -> bool {
        let parcel = self.polygons[polygon].parcel;
        let holds_land = |hole: &Ring| {
            // An enclave's box may stick out of the hole's where their borders do not quite match.
            let around = Bounds::of(hole).grown(0.1 * ring_area(hole).abs().sqrt());
            let lies_in_it = |other: &LandPolygon| around.union(other.bounds) == around;
            self.polygons.iter().any(|other| other.parcel != parcel && lies_in_it(other))
        };
        self.shape(polygon)[1..].iter().any(holds_land)
    }

    /// The largest of some polygons.
    pub fn largest(&self, polygons: impl IntoIterator<Item = usize>) -> Option<usize> {
        let area = |polygon: &usize| self.polygons[*polygon].area;
        polygons.into_iter().max_by(|a, b| area(a).total_cmp(&area(b)))
    }
}
