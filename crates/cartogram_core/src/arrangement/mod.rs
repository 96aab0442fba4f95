//! Arranges a dataset's land for solving: divides parcels into parts, and opens seams.
//!
//! Where borders never change, each [parcel](crate::dataset::Borders) is a region. A *part* is some polygons of one parcel that share a scale. The solver gives each part its area.
//! A *loose piece* is a large polygon, with its islands, that lets go of most of its neighbours.
//! It is shrunk about a hinge before solving, and the room that it leaves is sea.
//!
//! | Step | Files |
//! |---|---|
//! | Number the polygons | `land` |
//! | Share each parcel's value between its polygons | `towns`, `sharing` |
//! | Find what borders on what | `land_grid`, `survey` |
//! | Keep the land together while some of it lets go | `loosening` |
//! | Choose a hinge, and fit a piece to it | `hinge`, `fitting`, `piece` |
//! | Put it all together | `parts` |
//! | Spread a value within each part, by a density | `spread`, `smoothing` |
//! | Follow a place of the plain map | `places` |

mod fitting;
mod hinge;
mod land;
mod land_grid;
mod loosening;
mod parts;
mod piece;
mod places;
mod sharing;
mod smoothing;
mod spread;
mod survey;
mod towns;

pub(crate) use hinge::fit_pieces;
pub(crate) use land::Land;
pub(crate) use loosening::Loosening;
pub(crate) use parts::{Arrangement, ArrangementPlan, Part, SeaGive};
pub(crate) use piece::LoosePiece;
pub(crate) use sharing::densities_by_people;
pub(crate) use spread::{Spread, SpreadMoment};
pub(crate) use survey::Survey;
pub(crate) use towns::{census_of_a_density, census_of_towns};
