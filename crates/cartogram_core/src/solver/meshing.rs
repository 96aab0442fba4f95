//! Builds the one mesh that a solver's frames share.
//!
//! The shape method first solves the most different dates on a coarse mesh. That shows where the
//! mesh cannot express a target, where its facets would be seen, and how far the map will reach.

use std::sync::Arc;

use super::engine::Probe;
use super::{
    AreaRule, Backends, Engine, Method, Model, Settings, Shares, State, Strategy, Targets,
};
use crate::base::Result;
use crate::base::geometry::{Bounds, DVec2};
use crate::dataset::Dataset;
use crate::mesh::{AreaChange, Coverage, Fineness, Mesh, Placement, kinks};

/// The most dates that are probed. Each costs a coarse solve before the first picture.
const PROBES: usize = 5;
/// Dates nearer than this, in squared Hellinger distance, need the same mesh.
const ALIKE: f64 = 0.01;
/// The most times that the coarse mesh is refined for the probes. Each can make a region's
/// triangles four times as many.
const REFINEMENTS: usize = 6;
/// A probe usually goes on from where it stuck. One that this many refinements have not freed is held
/// by slivers that it made on the way, and starts again from the plain map.
const REFINEMENTS_BEFORE_A_FRESH_START: usize = 2;
/// It may add this many nodes for each iteration that the settings allow. By default that is about
/// what a world map starts with. A map that needs more has regions that no mesh suits.
const NODES_PER_ITERATION: usize = 40;
/// A probe aims at 1%, so a region that is twice as far off lacks triangles.
const MESH_AT_FAULT: f64 = 0.02;
/// A region with less than this share of the worst miss is only held up by the worst.
const HELD_UP: f64 = 0.5;
/// Two bisections halve a triangle's sides.
const LEVELS_PER_REFINEMENT: u8 = 2;
/// The paper's method has no probes, and is expected to spread a map by up to a fifth.
const PAPER_SPREAD: f64 = 1.2;

/// The published field varies inside a region, and needs an even, fine mesh to show it.
const FOR_PAPER: Fineness =
    Fineness { per_region: 16.0, per_map: 3000.0, inland: 1.0, per_square: 1000.0 };

/// Relaxing makes the inside of a region smooth by itself, so its mesh is coarse but for the borders.
fn for_shape(regions: usize) -> Fineness {
    // With tens of thousands of regions each is a few pixels wide, and needs only its area.
    let per_region = 9.0 * (3000.0 / regions as f64).sqrt().clamp(0.3, 1.0);
    Fineness { per_region, per_map: 110.0, inland: 16.0, per_square: 8.0 }
}

/// The dates of one statistic that a mesh must suit.
#[derive(Clone, Copy)]
pub(crate) struct Dates<'a> {
    pub dataset: &'a Dataset,
    /// One time, or else every step.
    pub only: Option<f64>,
}

impl Dates<'_> {
    fn times(self, settings: &Settings) -> Vec<f64> {
        match self.only {
            // The cumulative strategy reaches any time through all those before it.
            Some(time) if settings.strategy() != Strategy::Cumulative => vec![time],
            _ => (0..self.dataset.series().steps()).map(|step| step as f64).collect(),
        }
    }
}

/// One time of one statistic that a mesh must suit.
#[derive(Clone, Copy)]
struct MeshedDate<'a> {
    dataset: &'a Dataset,
    area: &'a AreaRule,
    time: f64,
}

impl MeshedDate<'_> {
    fn shares(&self) -> Shares {
        Shares::of(self.dataset, self.dataset.series(), self.area, self.time)
    }

    /// A date on which most regions are slivers would make the mesh fine everywhere, for little.
    fn is_typical(&self) -> bool {
        let counted = self.dataset.series().counted(self.time);
        2 * counted.iter().filter(|counted| **counted).count() > counted.len()
    }
}

/// Where a dataset's mesh lies.
pub(crate) fn placement(dataset: &Dataset, settings: &Settings) -> Placement {
    Placement::fitting(dataset.bounds(), settings.map_span())
}

/// The first statistic is the model's own, and the mesh suits the others too.
pub(crate) fn prepare(
    backends: Backends,
    statistics: &[Dates],
    settings: &Settings,
) -> Result<(Model, Engine)> {
    let rules: Vec<AreaRule> = statistics
        .iter()
        .map(|dates| AreaRule::new(dates.dataset, settings))
        .collect::<Result<_>>()?;
    let dataset = statistics[0].dataset;
    let mut dates = every_date(statistics, &rules, settings);
    let largest_scale = dates.iter().map(|date| date.shares().growth.sqrt()).fold(0.0, f64::max);
    if dates.iter().any(MeshedDate::is_typical) {
        dates.retain(MeshedDate::is_typical);
    }

    let fineness = if settings.method == Method::Paper {
        FOR_PAPER
    } else {
        for_shape(dataset.regions().len())
    };
    let changes = area_changes(&dataset.plain_shares(), &dates);
    let mesh = Mesh::sized_for(dataset, placement(dataset, settings), &changes, fineness);
    let coarse = Arc::new(Coverage::new(mesh, dataset));
    let mut engine = Engine::new(backends, settings, &rules[0], coarse.clone());
    let mut model = Model {
        dataset: dataset.clone(),
        settings: settings.clone(),
        coverage: coarse,
        area: rules[0],
        reach: Bounds::EMPTY,
        previews: [].into(),
        morph_ends: None,
    };
    if settings.method == Method::Paper {
        let size = model.coverage.bounds(model.mesh().rest()).size() * largest_scale;
        let corner = (size * (PAPER_SPREAD / 2.0)).min(DVec2::ONE);
        model.reach = Bounds { min: -corner, max: corner };
        return Ok((model, engine));
    }

    fit_to_probes(&mut model, &mut engine, &most_different(&dates), largest_scale)?;
    if statistics[0].only.is_some() {
        engine.free_coarse();
    }
    engine.measure_from_rest(&model.coverage);
    Ok((model, engine))
}

fn every_date<'a>(
    statistics: &[Dates<'a>],
    rules: &'a [AreaRule],
    settings: &Settings,
) -> Vec<MeshedDate<'a>> {
    let mut dates = Vec::new();
    for (statistic, area) in statistics.iter().zip(rules) {
        let dataset = statistic.dataset;
        dates.extend(statistic.times(settings).into_iter().map(|time| MeshedDate {
            dataset,
            area,
            time,
        }));
    }
    dates
}

/// What becomes of each region over some dates.
fn area_changes(plain: &[f64], dates: &[MeshedDate]) -> Vec<AreaChange> {
    let mut changes = vec![AreaChange { growth: 1.0, withering: 0.0 }; plain.len()];
    for date in dates {
        for (region, share) in date.shares().shares.into_iter().enumerate() {
            let change = &mut changes[region];
            change.growth = change.growth.max(share / plain[region]);
            change.withering += (plain[region] / share).ln().max(0.0) / dates.len() as f64;
        }
    }
    changes
}

/// The first date, and then each date that is farthest from those chosen, while any is far.
fn most_different(dates: &[MeshedDate]) -> Vec<Shares> {
    let mut chosen = vec![dates[0].shares()];
    let mut distances = vec![f64::INFINITY; dates.len()];
    while chosen.len() < PROBES.min(dates.len()) {
        let newest = &chosen[chosen.len() - 1];
        for (distance, date) in distances.iter_mut().zip(dates) {
            *distance = distance.min(hellinger_distance(newest, &date.shares()));
        }
        match distances.iter().zip(dates).max_by(|a, b| a.0.total_cmp(b.0)) {
            Some((&distance, date)) if distance > ALIKE => chosen.push(date.shares()),
            _ => break,
        }
    }
    chosen
}

/// Squared. It compares the regions' widths rather than their areas, as the eye does.
fn hellinger_distance(a: &Shares, b: &Shares) -> f64 {
    a.shares.iter().zip(&b.shares).map(|(a, b)| (a.sqrt() - b.sqrt()).powi(2)).sum()
}

/// Gives a model its final mesh, its reach and its previews.
fn fit_to_probes(
    model: &mut Model,
    engine: &mut Engine,
    probes: &[Shares],
    largest_scale: f64,
) -> Result<()> {
    let solved = solve_probes(model, engine, probes)?;
    let frames: Vec<&[DVec2]> = solved.iter().map(State::nodes).collect();
    let coarse = engine.coarse();
    let reach = frames.iter().map(|nodes| coarse.bounds(nodes)).fold(Bounds::EMPTY, Bounds::union);
    let fine = coarse.mesh.refined(&kinks(coarse, &frames));
    model.reach = Bounds { min: reach.min * largest_scale, max: reach.max * largest_scale };
    model.previews = frames.iter().map(|nodes| fine.tree.prolonged(nodes)).collect();
    model.coverage = Arc::new(Coverage::new(fine, &model.dataset));
    Ok(())
}

/// Solves the probes, and refines the engine's mesh around the regions that get stuck, until none
/// does or the budget is spent.
fn solve_probes(model: &Model, engine: &mut Engine, probes: &[Shares]) -> Result<Vec<State>> {
    let most_nodes = engine.coarse().mesh.rest().len()
        + NODES_PER_ITERATION * model.settings.max_iterations as usize;
    let mut refinements = 0;
    loop {
        let coverage = engine.coarse().clone();
        let mut levels = vec![0; coverage.mesh.triangles.len()];
        let mut solved = Vec::new();
        for probe in probes {
            let targets = probe.clone().targets(Method::Shape, &coverage);
            let Probe { state, has_steps_left } =
                engine.probe(&targets, refinements == REFINEMENTS_BEFORE_A_FRESH_START)?;
            // A solve that ran out of steps says nothing of the mesh.
            if has_steps_left {
                mark_borders_that_miss(&coverage, &state, &targets, &mut levels);
            }
            solved.push(state);
        }
        if refinements == REFINEMENTS || levels.iter().all(|&level| level == 0) {
            return Ok(solved);
        }
        let finer = coverage.mesh.refined(&levels);
        if finer.rest().len() > most_nodes {
            return Ok(solved);
        }
        refinements += 1;
        engine.set_coarse(Arc::new(Coverage::new(finer, &model.dataset)));
    }
}

fn mark_borders_that_miss(
    coverage: &Coverage,
    state: &State,
    targets: &Targets,
    levels: &mut [u8],
) {
    let areas = coverage.areas(state.nodes());
    let misses: Vec<f64> =
        areas.iter().zip(&targets.areas).map(|(area, target)| (area / target).ln().abs()).collect();
    let worst = misses.iter().copied().fold(0.0, f64::max);
    for (outline, &miss) in coverage.outlines.iter().zip(&misses) {
        if miss > MESH_AT_FAULT.max(HELD_UP * worst) {
            for run in &outline.runs.items {
                levels[run.triangle as usize] = LEVELS_PER_REFINEMENT;
            }
        }
    }
}
