//! How a point in the map file's coordinates reaches the plane, and how it comes back.

use super::Plane;
use crate::base::geometry::{Bounds, DVec2};
use crate::base::{Error, counted};
#[cfg(feature = "images")]
use crate::input::Georeference;
use crate::input::{Crs, could_be_degrees};

/// A point belongs to an inset up to this share of its size beyond its box, so that a town on the
/// coast goes with its land.
const INSET_MARGIN: f64 = 0.05;

/// A planar map with a longer side is in metres or feet, and a layer within ±360 is not in its units.
const LARGEST_DRAWING: f64 = 20_000.0;

/// The main map's plane, and those of its insets.
#[derive(Debug)]
pub(crate) struct PlaneLayout {
    /// `None` if the map came projected.
    pub main: Option<Plane>,
    pub(crate) insets: Vec<Inset>,
    pub(super) file: FileCoordinates,
    /// The box around the map as it is laid out.
    pub(super) bounds: Bounds,
}

/// How the map file's coordinates relate to those that [`PlaneLayout::project`] takes.
#[derive(Debug)]
pub(super) enum FileCoordinates {
    Unchanged,
    /// Their y grew downwards.
    Flipped,
    /// They are unchanged, and have a known place on the Earth.
    EqualArea(Crs),
    /// They were in this system, and became degrees.
    Unprojected(Crs),
}

#[derive(Debug)]
pub(crate) struct Inset {
    pub plane: Option<Plane>,
    /// The box around it on its own plane.
    pub bounds: Bounds,
    /// How far it was moved from there.
    pub shift: DVec2,
}

impl Inset {
    fn holds(&self, point: DVec2) -> bool {
        self.bounds.gap(Bounds::of([&point])) <= INSET_MARGIN * self.bounds.size().max_element()
    }
}

impl PlaneLayout {
    /// Brings a point in the map file's coordinates to those that [`project`](Self::project) takes. On
    /// a projected map it may be in degrees instead, if that puts it on the map.
    pub fn locate(&self, point: DVec2) -> DVec2 {
        let as_degrees = self.locate_degrees(point).filter(|_| could_be_degrees(point));
        let on_the_map = as_degrees.filter(|located| self.bounds.contains(self.project(*located)));
        on_the_map.unwrap_or_else(|| self.locate_own(point))
    }

    /// The same for a point that is surely in the file's coordinates.
    fn locate_own(&self, point: DVec2) -> DVec2 {
        match &self.file {
            FileCoordinates::Unchanged | FileCoordinates::EqualArea(_) => point,
            FileCoordinates::Flipped => DVec2::new(point.x, -point.y),
            FileCoordinates::Unprojected(crs) => crs.to_degrees(point).unwrap_or(DVec2::NAN),
        }
    }

    /// The same for a longitude and a latitude. `None` if the map's place on the Earth is not known.
    fn locate_degrees(&self, degrees: DVec2) -> Option<DVec2> {
        match &self.file {
            FileCoordinates::EqualArea(crs) => Some(crs.project(degrees).unwrap_or(DVec2::NAN)),
            _ => self.main.as_ref().map(|_| degrees),
        }
    }

    /// Locates the points of one layer, which are in degrees if most could be. The others then have no
    /// place, and become NaN. `None` if they seem to be, and the map's place on the Earth is not known.
    pub fn locate_all<'a>(&self, points: impl Iterator<Item = &'a mut DVec2>) -> Option<()> {
        let points: Vec<&mut DVec2> = points.collect();
        let strays = points.iter().filter(|point| !could_be_degrees(***point)).count();
        let seem_degrees = 2 * strays < points.len();
        let is_placed = self.locate_degrees(DVec2::ZERO).is_some();
        let are_degrees =
            seem_degrees && (is_placed || self.bounds.size().max_element() > LARGEST_DRAWING);
        for point in points {
            *point = match (are_degrees, could_be_degrees(*point)) {
                (true, true) => self.locate_degrees(*point)?,
                (true, false) => DVec2::NAN,
                (false, _) => self.locate_own(*point),
            };
        }
        Some(())
    }

    /// Where a point of the plane lies in the map file's coordinates. `None` if it is off the globe.
    pub fn in_the_file(&self, point: DVec2) -> Option<DVec2> {
        let located = self.unproject(point)?;
        match &self.file {
            FileCoordinates::Unprojected(crs) => crs.project(located),
            _ => Some(self.locate_own(located)),
        }
    }

    /// Whether the plane has a known place on the Earth.
    pub fn is_on_the_earth(&self) -> bool {
        self.main.is_some() || matches!(self.file, FileCoordinates::EqualArea(_))
    }

    /// The longitude and latitude of a point of the main map's plane, if it has them to itself.
    pub(super) fn degrees_at(&self, point: DVec2) -> Option<DVec2> {
        match (&self.main, &self.file) {
            (Some(plane), _) => {
                plane.unproject(point).filter(|degrees| plane.is_within_one_turn(*degrees))
            }
            (None, FileCoordinates::EqualArea(crs)) => crs.to_degrees(point),
            (None, _) => None,
        }
    }

    /// Where a longitude and a latitude lie on the plane. `None` if the map's place on the Earth is not known.
    pub fn place_degrees(&self, degrees: DVec2) -> Option<DVec2> {
        Some(self.project(self.locate_degrees(degrees)?))
    }

    /// Where a raster's cell lies on the plane. It is not finite if the cell is off the globe.
    #[cfg(feature = "images")]
    pub fn place_cell(&self, raster: &Georeference, cell: DVec2) -> DVec2 {
        if raster.is_on_the_earth() && self.is_on_the_earth() {
            return raster
                .degrees_at(cell)
                .and_then(|degrees| self.place_degrees(degrees))
                .unwrap_or(DVec2::NAN);
        }
        self.project(self.locate_own(raster.to_coordinates.transform_point2(cell)))
    }

    /// The inverse of [`place_cell`](Self::place_cell).
    #[cfg(feature = "images")]
    pub fn cell_at(&self, raster: &Georeference, point: DVec2) -> Option<DVec2> {
        if !(raster.is_on_the_earth() && self.is_on_the_earth()) {
            return Some(
                raster.to_coordinates.inverse().transform_point2(self.in_the_file(point)?),
            );
        }
        let located = self.unproject(point)?;
        match &self.file {
            FileCoordinates::EqualArea(crs) => raster.cell_at(crs.to_degrees(located)?),
            _ => raster.cell_at(located),
        }
    }

    /// Takes degrees, unless the map came on a plane and stayed there.
    pub fn project(&self, point: DVec2) -> DVec2 {
        for inset in &self.insets {
            let projected = forward(inset.plane.as_ref(), point);
            if inset.holds(projected) {
                return projected + inset.shift;
            }
        }
        forward(self.main.as_ref(), point)
    }

    /// The index of the inset that a point of the plane lies in.
    pub fn inset_at(&self, point: DVec2) -> Option<usize> {
        self.insets.iter().position(|inset| inset.holds(point - inset.shift))
    }

    /// `None` for a point that is off the globe.
    pub fn unproject(&self, point: DVec2) -> Option<DVec2> {
        match self.inset_at(point).map(|index| &self.insets[index]) {
            Some(inset) => backward(inset.plane.as_ref(), point - inset.shift),
            None => backward(self.main.as_ref(), point),
        }
    }

    /// Such as `Equal Earth, with 2 insets`.
    pub fn description(&self) -> String {
        let plane = self.main.as_ref().map_or("planar, as given", Plane::name);
        let plane = match &self.file {
            FileCoordinates::Unchanged => plane.to_owned(),
            FileCoordinates::Flipped => "planar, with y turned upwards".to_owned(),
            FileCoordinates::EqualArea(crs) => format!("{:?}, as given", crs.name()),
            FileCoordinates::Unprojected(crs) => format!("{plane}, from {:?}", crs.name()),
        };
        match self.insets.len() {
            0 => plane,
            count => format!("{plane}, with {}", counted(count, "inset")),
        }
    }
}

fn forward(plane: Option<&Plane>, point: DVec2) -> DVec2 {
    plane.map_or(point, |plane| plane.project(plane.nearest_turn(point)))
}

fn backward(plane: Option<&Plane>, point: DVec2) -> Option<DVec2> {
    plane.map_or(Some(point), |plane| plane.unproject(point))
}

/// The refusal of a file in longitude and latitude, for a map that is not known to lie on the earth.
pub(crate) fn cannot_place_degrees(file: impl std::fmt::Display) -> Error {
    let cause =
        "it is in degrees, but the map is projected and names no coordinate system that is known";
    Error::input(cause, "Give it in the map's own coordinates, or give the map its .prj.")
        .in_file(file)
}
