//! Joins a table to a map, and makes a value for every region at every step.
//!
//! | Step | Files |
//! |---|---|
//! | Judge each column by its heading and its cells | `hints` |
//! | Bring the table to rows of regions, and score the ways to join it | `reshape`, `join`, `own_values` |
//! | Choose a bundled map by those scores, if none was given | `inputs`, `bundled_choice`, `province_index` |
//! | Keep the regions that were asked for, and lay them out | `prepare`, `selectors` |
//! | Give each column its role, and choose the dates and the numbers | `selection`, `roles`, `time_column`, `steps`, `layout` |
//! | Read the numbers | `observations`, `cells`, `units`, `value_grid`, `totals` |
//! | Find who holds which land on each date | `borders` |
//! | Find where within the regions the values lie | `density` |
//! | Take changes, gather, smooth, fill the gaps, and size the land | `adjustments`, `chosen_steps`, `series`, `gaps`, `weights` |
//! | Say what was done | `summary`, `leftovers`, `sums`, `rates`, `preview` |

mod adjustments;
mod borders;
mod bundled_choice;
mod cells;
mod chosen_steps;
mod columns;
mod data;
mod density;
mod gaps;
mod hints;
mod inputs;
mod join;
mod layout;
mod leftovers;
mod numbers;
mod observations;
mod own_values;
mod prepare;
mod preview;
mod province_index;
mod rates;
mod region;
mod reshape;
mod roles;
mod selection;
mod selectors;
mod series;
mod steps;
mod summary;
mod sums;
mod time_column;
mod totals;
mod units;
mod value_grid;
mod weights;

pub(crate) use borders::{Borders, Era, Territory};
pub(crate) use columns::{RegionField, RegionTexts};
pub use data::Dataset;
pub(crate) use density::{
    COASTAL_REACH, Census, CensusSource, Density, Deposit, NamedPlace, layers_at, named_towns,
    relative_densities,
};
pub(crate) use inputs::Inputs;
pub(crate) use numbers::VALUES_IN_CODE;
pub use preview::{PreviewColumn, TablePreview};
pub use region::Region;
pub use roles::Role;
pub use series::{Series, Status};
pub use summary::Summary;
