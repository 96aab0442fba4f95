//! The bundled example: the population of the world's countries from 1950 to 2100.
//!
//! Its statistics are `Population`, `Under 15` and `65 and over`, every five years.

use super::Show;
use crate::dataset::Dataset;

/// The example as a show, with its story.
pub fn show() -> Show {
    Show::from_toml("the demo", include_str!("../../assets/demo.toml"))
        .expect("the demo is tested to be valid")
}

/// The world map joined to the population.
pub fn dataset() -> Dataset {
    show().dataset().expect("the demo is tested to be valid")
}
