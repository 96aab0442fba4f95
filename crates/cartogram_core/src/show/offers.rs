//! The statistics that a kiosk's visitors can choose from.

use serde::{Deserialize, Serialize};

use super::{Show, Style};
use crate::base::Result;
use crate::dataset::Dataset;
use crate::input::same_name;

/// A longer list would not fit a menu. A table with more columns than this needs a curator's choice.
const MOST_UNASKED: usize = 8;

/// One of the table's statistics, with the words that go with it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OfferedStatistic {
    /// Its name in the table.
    pub name: String,
    /// The heading while it is shown, and its name in the menu. Unset, its name in the table.
    pub title: Option<String>,
    /// Its [unit](Style::unit). Unset, it has the show's if the story shows it, and otherwise none.
    pub unit: Option<String>,
    /// Its [factor](Style::factor). Unset, likewise.
    pub factor: Option<f64>,
}

impl OfferedStatistic {
    /// With no words of its own.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(super) fn validate(&self) -> Result<()> {
        Style { factor: self.factor.unwrap_or(1.0), ..Style::default() }.validate()
    }
}

impl Show {
    /// Its own statistic, which is that of `dataset`, and then the others to choose from.
    #[doc(hidden)]
    pub fn offered_statistics(&self, dataset: &Dataset) -> Vec<OfferedStatistic> {
        let mut offers = self.statistics.clone();
        if offers.is_empty() {
            offers.extend(dataset.statistics().into_iter().map(OfferedStatistic::new));
            offers.retain(|offer| !self.style.names_the_column(&offer.name));
        }
        let name = dataset.series().name();
        let listed = offers.iter().position(|offer| same_name(&offer.name, name));
        let own = listed.map_or_else(|| OfferedStatistic::new(name), |index| offers.remove(index));
        offers.insert(0, own);
        if self.statistics.is_empty() {
            offers.truncate(MOST_UNASKED);
        }
        offers
    }

    /// The same map with another statistic. The story and the headings would be untrue of that, and go.
    #[doc(hidden)]
    #[must_use]
    pub fn of_statistic(&self, offer: &OfferedStatistic) -> Self {
        let mut told = self.story.iter().flat_map(|scene| &scene.statistic);
        let is_in_the_story = told.any(|name| same_name(name, &offer.name));
        let alike = if is_in_the_story { self.style.clone() } else { Style::default() };
        let mut show = self.without_its_story();
        show.reading.value = Some(offer.name.clone());
        show.style.title.clone_from(&offer.title);
        show.style.subtitle = None;
        show.style.unit = offer.unit.clone().unwrap_or(alike.unit);
        show.style.factor = offer.factor.unwrap_or(alike.factor);
        show
    }
}

impl Style {
    /// Whether a column serves as names or groups, and so holds no amounts even if it holds numbers.
    fn names_the_column(&self, column: &str) -> bool {
        let named = [&self.names, &self.abbreviations, &self.groups];
        named.into_iter().flatten().any(|name| same_name(name, column))
    }
}
