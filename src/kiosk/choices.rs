//! What a visitor has chosen to see of a show.

use bevy::prelude::*;
use cartogram_core::{OfferedStatistic, Show};

/// They last until a show ends with nobody there, or its visitor has walked away from it.
#[derive(Resource, Clone, Debug, Default, PartialEq)]
pub(super) struct VisitorChoices {
    /// Unless it is the show's own.
    pub statistic: Option<OfferedStatistic>,
    /// Unless it is the show's own. It holds for every show that has it.
    pub language: Option<String>,
    /// Whether the text has the other size than the kiosk starts with.
    pub has_other_text_size: bool,
}

impl VisitorChoices {
    pub fn applied_to(&self, show: &Show) -> Show {
        let mut chosen = match &self.statistic {
            Some(offer) => show.of_statistic(offer),
            None => show.clone(),
        };
        chosen.style = chosen.style.in_language(self.language_of(show));
        chosen
    }

    /// The code of the language that a show is in.
    pub fn language_of<'a>(&self, show: &'a Show) -> &'a str {
        let mut offered = show.style.languages().into_iter();
        offered.find(|code| Some(*code) == self.language.as_deref()).unwrap_or(&show.style.language)
    }
}
