//! Builds the one mesh that a solver's frames share.
//!
//! The shape method first solves the most different dates on a coarse mesh. That shows where the
//! mesh cannot express a target, where its facets would be seen, and how far the map will reach.

use std::sync::Arc;

use super::arranging::arrange;
use super::dates::{MeshedDate, every_date, most_different};
use super::mass_refining::refined_by_mass;
use super::probes::{coarse_coverage, solve_probes};
use super::{AreaRule, Backends, Dates, Engine, Method, Model, Settings, Shares, State};
use crate::base::Result;
use crate::base::geometry::{Bounds, DVec2};
use crate::base::slicing::pause;
use crate::mesh::{Coverage, kinks};

/// The most dates that are probed. Each costs a coarse solve before the first picture.
const PROBES: usize = 5;
/// With a density, the final mesh divides the land into at least this many equal masses. Each is then
/// about eight pixels wide.
const FINE_MASSES: f64 = 8000.0;
/// The paper's method has no probes, and is expected to spread a map by up to a fifth.
const PAPER_SPREAD: f64 = 1.2;

/// The first statistic is the model's own, and the mesh suits the others too.
pub(crate) async fn prepare(
    backends: Backends,
    statistics: &[Dates<'_>],
    settings: &Settings,
) -> Result<(Model, Engine)> {
    let rules: Vec<AreaRule> = statistics
        .iter()
        .map(|dates| AreaRule::new(dates.dataset, settings))
        .collect::<Result<_>>()?;
    let dataset = statistics[0].dataset;
    let mut dates = every_date(statistics, &rules, settings);
    let largest_growth = dates.iter().map(MeshedDate::growth).fold(0.0, f64::max);
    if dates.iter().any(MeshedDate::is_typical) {
        dates.retain(MeshedDate::is_typical);
    }
    let arrangement = arrange(dataset, &dates, settings).await?;
    let largest_scale = (largest_growth * arrangement.shrinkage()).sqrt();

    let coarse = coarse_coverage(&arrangement, &dates, settings).await;
    pause().await;
    let mut engine = Engine::new(backends, settings, &rules[0], coarse.clone());
    let mut model = Model {
        dataset: dataset.clone(),
        settings: settings.clone(),
        coverage: coarse,
        area: rules[0],
        reach: Bounds::EMPTY,
        previews: [].into(),
        morph: None,
    };
    if settings.method == Method::Paper {
        let size = model.coverage.bounds(model.mesh().rest()).size() * largest_scale;
        let corner = (size * (PAPER_SPREAD / 2.0)).min(DVec2::ONE);
        model.reach = Bounds { min: -corner, max: corner };
        return Ok((model, engine));
    }

    let probes = most_different(&arrangement, &dates, PROBES);
    fit_to_probes(&mut model, &mut engine, &probes, largest_scale).await?;
    if statistics[0].only.is_some() {
        engine.free_coarse();
    }
    engine.measure_from_rest(&model.coverage).await;
    Ok((model, engine))
}

/// Gives a model its final mesh, its reach and its previews.
async fn fit_to_probes(
    model: &mut Model,
    engine: &mut Engine,
    probes: &[Shares],
    largest_scale: f64,
) -> Result<()> {
    let solved = solve_probes(engine, probes, &model.settings).await?;
    let frames: Vec<&[DVec2]> = solved.iter().map(State::nodes).collect();
    let coarse = engine.coarse();
    let reach = frames.iter().map(|nodes| coarse.bounds(nodes)).fold(Bounds::EMPTY, Bounds::union);
    pause().await;
    let levels = kinks(coarse, &frames);
    pause().await;
    let fine = coarse.mesh.refined(&levels);
    let fine = refined_by_mass(
        Arc::new(Coverage::new(fine, &coarse.arrangement).await),
        probes,
        FINE_MASSES,
    )
    .await;
    model.reach = Bounds { min: reach.min * largest_scale, max: reach.max * largest_scale };
    model.previews = frames.iter().map(|nodes| fine.mesh.tree.prolonged(nodes)).collect();
    model.coverage = fine;
    Ok(())
}
