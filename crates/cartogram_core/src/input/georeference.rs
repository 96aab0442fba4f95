//! Where the cells of a raster lie.

use glam::DAffine2;

use super::CoordinateSystem;
use crate::base::geometry::DVec2;

/// The radius in metres of a sphere with the Earth's area.
const EARTH_RADIUS: f64 = 6_371_007.2;

/// A *cell* here is a column and a row with fractions, from the raster's first corner.
#[derive(Clone, Debug)]
pub(crate) struct Georeference {
    pub to_coordinates: DAffine2,
    to_cell: DAffine2,
    /// `Unknown` stands for degrees, and `Planar` for the map's own coordinates.
    pub system: CoordinateSystem,
    /// The x of the raster's middle.
    middle: f64,
}

impl Georeference {
    pub fn new(to_coordinates: DAffine2, size: DVec2, system: CoordinateSystem) -> Self {
        let middle = to_coordinates.transform_point2(size / 2.0).x;
        Self { to_coordinates, to_cell: to_coordinates.inverse(), system, middle }
    }

    /// For a picture of the whole globe, with the north at the top.
    pub fn of_the_globe(size: DVec2) -> Self {
        let scale = DVec2::new(360.0, -180.0) / size;
        let to_coordinates =
            DAffine2::from_scale_angle_translation(scale, 0.0, DVec2::new(-180.0, 90.0));
        Self::new(to_coordinates, size, CoordinateSystem::Unknown)
    }

    pub fn is_on_the_earth(&self) -> bool {
        matches!(self.system, CoordinateSystem::Unknown | CoordinateSystem::Projected(_))
    }

    /// `None` off the globe, and for a raster that is not on the Earth.
    pub fn degrees_at(&self, cell: DVec2) -> Option<DVec2> {
        let point = self.to_coordinates.transform_point2(cell);
        match &self.system {
            CoordinateSystem::Unknown => Some(point.with_y(point.y.clamp(-90.0, 90.0))),
            CoordinateSystem::Projected(crs) => crs.to_degrees(point),
            _ => None,
        }
    }

    /// Takes degrees, unless the raster is not on the Earth.
    pub fn cell_at(&self, place: DVec2) -> Option<DVec2> {
        let point = match &self.system {
            // Some rasters run from 0° to 360°.
            CoordinateSystem::Unknown => {
                place.with_x(place.x - 360.0 * ((place.x - self.middle) / 360.0).round())
            }
            CoordinateSystem::Projected(crs) => crs.project(place)?,
            _ => place,
        };
        Some(self.to_cell.transform_point2(point))
    }

    /// That of the cell with this first corner, in square metres or else in the raster's own units.
    pub fn area_at(&self, corner: DVec2) -> f64 {
        if !self.is_on_the_earth() {
            return self.to_coordinates.matrix2.determinant().abs();
        }
        let on_a_unit_sphere = |offset: [f64; 2]| {
            let radians = self.degrees_at(corner + DVec2::from(offset))?.map(f64::to_radians);
            let ((sine, cosine), height) = (radians.x.sin_cos(), radians.y.sin());
            Some(glam::DVec3::new(cosine * radians.y.cos(), sine * radians.y.cos(), height))
        };
        let [Some(left), Some(right), Some(top), Some(bottom)] =
            [[0.0, 0.5], [1.0, 0.5], [0.5, 0.0], [0.5, 1.0]].map(on_a_unit_sphere)
        else {
            return 0.0;
        };
        (right - left).cross(bottom - top).length() * EARTH_RADIUS * EARTH_RADIUS
    }
}
