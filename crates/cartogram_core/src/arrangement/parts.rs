//! The map as it is solved: its parts, with the loose pieces at their hinges.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::piece::{trimmed, welded};
use super::{Land, LoosePiece, Spread};
use crate::base::geometry::{Bounds, Polygon, Ring, encloses, polygon_area};
use crate::dataset::Era;

/// The seams are open once the morph from the plain map has got this far. A piece is then out of
/// the way before its neighbours have swollen much.
const OPEN_BY: f64 = 0.7;

/// All that is chosen about an arrangement. The rest follows from the map.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ArrangementPlan {
    /// Each polygon's value for each unit of area, over its parcel's. Empty if they are all 1.
    pub densities: Vec<f64>,
    /// Each gives way to the fixed land, and to the pieces before it.
    pub pieces: Vec<LoosePiece>,
    pub sea: SeaGive,
}

/// How the solver treats the sea.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum SeaGive {
    /// It keeps the land in place.
    #[default]
    Firm,
    /// It gives way to the land, as the room that a loose piece has left must.
    Soft,
    /// It also shrinks between separate lands.
    Narrowing,
}

/// Polygons of one parcel that share a scale.
#[derive(Debug)]
pub(crate) struct Part {
    pub parcel: usize,
    pub polygons: Vec<usize>,
    /// Its share of its parcel's value. A [`Spread`] has one for each date instead.
    pub share: f64,
    /// Its area as it is arranged.
    pub area: f64,
}

#[derive(Debug)]
pub(crate) struct Arrangement {
    pub land: Arc<Land>,
    pub plan: ArrangementPlan,
    /// In the order of their parcels.
    pub parts: Vec<Part>,
    /// How the values lie within the parts, unless that is evenly.
    pub spread: Option<Spread>,
    /// The polygons of the loose pieces, at their hinges.
    pub(super) loose_shapes: BTreeMap<usize, Polygon>,
    pub(super) piece_of_polygon: BTreeMap<usize, usize>,
}

impl Arrangement {
    /// The plain map, with one part for each parcel.
    #[cfg(test)]
    pub fn plain(dataset: &crate::dataset::Dataset) -> Arc<Self> {
        Self::new(Land::of(dataset), ArrangementPlan::default())
    }

    pub fn new(land: Arc<Land>, plan: ArrangementPlan) -> Arc<Self> {
        let mut piece_of_polygon = BTreeMap::new();
        for (index, piece) in plan.pieces.iter().enumerate() {
            piece_of_polygon.extend(piece.polygons.iter().map(|&polygon| (polygon, index)));
        }
        let mut arrangement = Self {
            land,
            plan,
            parts: Vec::new(),
            spread: None,
            loose_shapes: BTreeMap::new(),
            piece_of_polygon,
        };
        arrangement.loose_shapes = arrangement.loose_shapes_at(1.0);
        for parcel in 0..arrangement.land.parcel_count() {
            arrangement.parts.extend(arrangement.divide(parcel));
        }
        let density = arrangement.land.density.as_ref();
        arrangement.spread = density.map(|density| Spread::new(&arrangement, density));
        Arc::new(arrangement)
    }

    pub fn density(&self, polygon: usize) -> f64 {
        self.plan.densities.get(polygon).copied().unwrap_or(1.0)
    }

    /// A part for each density and each piece. An islet that other land has covered is in none.
    fn divide(&self, parcel: usize) -> Vec<Part> {
        let mut parts: BTreeMap<(Option<usize>, u64), Part> = BTreeMap::new();
        let mut total = 0.0;
        for polygon in self.land.of_parcel(parcel) {
            let piece = self.piece_of(polygon);
            let plain_area = self.land.polygons[polygon].area;
            let area = match (piece, self.loose_shapes.get(&polygon)) {
                (None, _) => plain_area,
                (Some(_), Some(shape)) => polygon_area(shape),
                (Some(_), None) => continue,
            };
            let empty = || Part { parcel, polygons: Vec::new(), share: 0.0, area: 0.0 };
            let part = parts.entry((piece, self.density(polygon).to_bits())).or_insert_with(empty);
            part.polygons.push(polygon);
            part.area += area;
            part.share += plain_area * self.density(polygon);
            total += plain_area * self.density(polygon);
        }
        parts.into_values().map(|part| Part { share: part.share / total, ..part }).collect()
    }

    /// The index of the loose piece that a polygon is in.
    pub fn piece_of(&self, polygon: usize) -> Option<usize> {
        self.piece_of_polygon.get(&polygon).copied()
    }

    /// A polygon as it is arranged. `None` for an islet that other land has covered.
    pub fn shape(&self, polygon: usize) -> Option<&Polygon> {
        match self.piece_of(polygon) {
            Some(_) => self.loose_shapes.get(&polygon),
            None => Some(self.land.shape(polygon)),
        }
    }

    pub fn shapes_of(&self, part: usize) -> impl Iterator<Item = &Polygon> + Clone {
        self.parts[part].polygons.iter().filter_map(|&polygon| self.shape(polygon))
    }

    /// The highest density within any of a parcel's parts, over that part's mean.
    pub fn peak_density(&self, parcel: usize) -> f64 {
        let rasters = self.spread.iter().flat_map(|spread| &spread.rasters[self.parts_of(parcel)]);
        rasters.flatten().map(|raster| raster.peak()).fold(1.0, f64::max)
    }

    /// The polygon that gets the most of a parcel's value.
    pub fn main_polygon(&self, parcel: usize) -> usize {
        let value = |polygon: &usize| self.land.polygons[*polygon].area * self.density(*polygon);
        self.land.of_parcel(parcel).max_by(|a, b| value(a).total_cmp(&value(b))).unwrap_or(0)
    }

    /// The indices of a parcel's parts.
    pub fn parts_of(&self, parcel: usize) -> std::ops::Range<usize> {
        let first = self.parts.partition_point(|part| part.parcel < parcel);
        first..self.parts.partition_point(|part| part.parcel <= parcel)
    }

    /// A part's share of its parcel's value at a density time.
    pub fn share_in_its_parcel(&self, part: usize, density_time: f64) -> f64 {
        self.spread
            .as_ref()
            .map_or(self.parts[part].share, |spread| spread.share_of(part, density_time))
    }

    /// Each part's share of the land as it is arranged.
    pub fn part_shares(&self) -> Vec<f64> {
        let total: f64 = self.parts.iter().map(|part| part.area).sum();
        self.parts.iter().map(|part| part.area / total).collect()
    }

    /// The plain map's area over that of the arranged land.
    pub fn shrinkage(&self) -> f64 {
        if self.plan.pieces.is_empty() {
            return 1.0;
        }
        self.land.area / self.parts.iter().map(|part| part.area).sum::<f64>()
    }

    /// Adds up a number that each part has, for each parcel.
    pub fn summed_by_parcel(&self, of_parts: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.land.parcel_count()];
        for (part, number) in self.parts.iter().zip(of_parts) {
            sums[part.parcel] += number;
        }
        sums
    }

    /// The same for each region, by the parcels that it holds in an era.
    pub fn summed_by_region(&self, of_parts: &[f64], era: &Era) -> Vec<f64> {
        era.summed_by_region(&self.summed_by_parcel(of_parts))
    }

    /// How far the seams are open when a morph from the plain map has got so far. Both run from 0 to 1.
    pub fn opening(&self, morphed: f64) -> f64 {
        if self.plan.pieces.is_empty() {
            return 1.0;
        }
        // It slows to a stop, while the morph goes on.
        1.0 - (1.0 - (morphed / OPEN_BY).clamp(0.0, 1.0)).powi(2)
    }

    /// The polygons of the loose pieces once the seams are so far open, less what other land covers.
    pub fn loose_shapes_at(&self, opening: f64) -> BTreeMap<usize, Polygon> {
        let mut shapes: BTreeMap<usize, Polygon> = BTreeMap::new();
        for piece in &self.plan.pieces {
            let earlier = shapes.clone();
            for &polygon in &piece.polygons {
                let plain = self.land.shape(polygon);
                if opening == 0.0 {
                    shapes.insert(polygon, plain.clone());
                    continue;
                }
                let moved = piece.moved_polygon(plain, opening);
                // An islet may lie in a sliver of water that was filled in at the hinge.
                let body = shapes.get(&piece.polygons[0]).filter(|_| opening == 1.0);
                if body.is_some_and(|body| encloses(body, moved[0][0])) {
                    continue;
                }
                let others = self.rings_around(Bounds::of(&moved[0]), &earlier);
                let is_at_its_hinge = opening == 1.0 && polygon == piece.polygons[0];
                let left =
                    if is_at_its_hinge { welded(moved, &others) } else { trimmed(moved, &others) };
                shapes.extend(left.map(|shape| (polygon, shape)));
            }
        }
        shapes
    }

    /// The rings of the fixed land and of some `loose` shapes that may reach into a box.
    fn rings_around(&self, bounds: Bounds, loose: &BTreeMap<usize, Polygon>) -> Vec<Ring> {
        let mut rings = Vec::new();
        for (polygon, facts) in self.land.polygons.iter().enumerate() {
            if facts.bounds.gap(bounds) == 0.0 && self.piece_of(polygon).is_none() {
                rings.extend_from_slice(self.land.shape(polygon));
            }
        }
        for shape in loose.values().filter(|shape| Bounds::of(&shape[0]).gap(bounds) == 0.0) {
            rings.extend_from_slice(shape);
        }
        rings
    }
}
