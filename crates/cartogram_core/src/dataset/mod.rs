//! Joins a table to a map, and makes a value for every region at every step.
//!
//! | Step | Files |
//! |---|---|
//! | Choose a bundled map, if none was given | `inputs` |
//! | Bring the table to rows of regions, and match its keys with the map's | `reshape`, `join` |
//! | Keep the regions that were asked for, and lay them out | `prepare`, `selectors` |
//! | Find the dates and the numbers | `selection`, `layout`, `steps`, `observations` |
//! | Fill the gaps | `series`, `gaps` |
//! | Say what was done | `summary`, `leftovers`, `rates` |

mod columns;
mod data;
mod gaps;
mod inputs;
mod join;
mod layout;
mod leftovers;
mod observations;
mod prepare;
mod rates;
mod region;
mod reshape;
mod selection;
mod selectors;
mod series;
mod steps;
mod summary;

pub(crate) use columns::{RegionField, RegionTexts};
pub use data::Dataset;
pub(crate) use inputs::Inputs;
pub use region::Region;
pub use series::{Series, Status};
pub use summary::Summary;
