//! Chooses how the land is arranged, by the settings.

use std::sync::{Arc, LazyLock};

use super::dates::MeshedDate;
use super::{Seams, Settings, Within, seams};
use crate::arrangement::{
    Arrangement, ArrangementPlan, Land, SeaGive, Survey, census_of_a_density, census_of_towns,
    densities_by_people,
};
use crate::base::Result;
use crate::dataset::Dataset;

/// A mainland whose box takes this share of the map's has no sea to narrow, and is solved as it is.
const FILLS_THE_MAP: f64 = 0.75;

/// One arrangement for all the dates.
pub(super) async fn arrange(
    dataset: &Dataset,
    dates: &[MeshedDate<'_>],
    settings: &Settings,
) -> Result<Arc<Arrangement>> {
    let land = Land::of(dataset);
    let survey = LazyLock::new(|| Survey::of(&land));
    let layout = &dataset.origin.plane_layout;
    let mut plan = ArrangementPlan::default();
    if let Some(density) = &land.density {
        plan.densities = densities_by_people(&land, &census_of_a_density(&land, density));
    } else if settings.within_for(dataset) == Within::Parts && layout.main.is_some() {
        plan.densities = densities_by_people(&land, &census_of_towns(&land, layout));
    }
    if settings.seams_for(dataset) == Seams::Auto {
        let contiguous = Arrangement::new(land.clone(), plan.clone());
        plan.pieces = seams::loose_pieces(dataset, &contiguous, &survey, dates, settings).await?;
    }
    if settings.narrows_the_sea() && survey.share_of_the_mainland(&land) < FILLS_THE_MAP {
        plan.sea = SeaGive::Narrowing;
    } else if !plan.pieces.is_empty() {
        plan.sea = SeaGive::Soft;
    }
    Ok(Arrangement::new(land.clone(), plan))
}
