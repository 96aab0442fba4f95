//! Builds the one mesh that a solver's frames share.
//!
//! The shape method first solves the most different dates on a coarse mesh. That shows where the
//! mesh cannot express a target, where its facets would be seen, and how far the map will reach.

use std::sync::Arc;

use super::engine::Engine;
use super::total_area::AreaRule;
use super::{Model, Shares};
use crate::carrier::{Carrier, Change, Fineness, Placement, kinks};
use crate::dataset::Dataset;
use crate::det::Backend;
use crate::error::Result;
use crate::geometry::{Bounds, DVec2};
use crate::metrics::relative_error;
use crate::model::{Method, Settings};
use crate::relax::State;

/// The share of the mesh's square that the map spans when it is relaxed: the pinned rim is far away.
const FIT: f64 = 0.175;
/// The opening's raster, of which the map then spans 0.7.
const WINDOW: f64 = 0.25;
/// The most dates that are probed, and the most times that the coarse mesh is refined for them.
const PROBES: usize = 5;
const REPAIRS: usize = 4;
/// With fewer steps than this allowed, a miss is not the mesh's fault.
const ENOUGH_STEPS: u32 = 100;

/// The published field varies inside a region, and needs an even, fine mesh to show it.
const FOR_PAPER: Fineness =
    Fineness { per_region: 16.0, per_map: 3000.0, inland: 1.0, per_square: 1000.0 };

fn for_shape(regions: usize) -> Fineness {
    // With tens of thousands of regions each is a few pixels wide, and needs only its area.
    let per_region = 9.0 * (3000.0 / regions as f64).sqrt().clamp(0.3, 1.0);
    Fineness { per_region, per_map: 110.0, inland: 16.0, per_square: 8.0 }
}

/// The first of `datasets` is the model's own. The mesh suits the others too.
pub(super) fn prepare(
    backend: Box<dyn Backend>,
    datasets: &[Dataset],
    settings: &Settings,
    only: Option<f64>,
) -> Result<(Arc<Model>, Engine)> {
    let rules: Vec<_> =
        datasets.iter().map(|one| AreaRule::new(one, settings)).collect::<Result<_>>()?;
    let (dataset, area) = (&datasets[0], rules[0]);
    let shares = |(which, time): Date| {
        Shares::of(&datasets[which], datasets[which].series(), &rules[which], time)
    };
    let dates_of =
        |which: usize| (0..datasets[which].series().steps()).map(move |step| (which, step as f64));
    let mut times: Vec<Date> = only
        .map_or_else(|| (0..datasets.len()).flat_map(dates_of).collect(), |time| vec![(0, time)]);
    let scale = times.iter().map(|&time| shares(time).growth.sqrt()).fold(0.0, f64::max);
    // A date on which most regions are slivers would make the mesh fine everywhere, for little.
    let is_typical = |&(which, time): &Date| {
        2 * datasets[which].series().counted(time).into_iter().filter(|c| *c).count()
            > dataset.regions().len()
    };
    if times.iter().any(is_typical) {
        times.retain(is_typical);
    }
    let (fit, window) = frame_of(settings);
    let fineness = if settings.method == Method::Paper {
        FOR_PAPER
    } else {
        for_shape(dataset.regions().len())
    };
    let changes = changes(&dataset.plain_shares(), times.iter().map(|&time| shares(time)));
    let mut carrier =
        Arc::new(Carrier::new(dataset, Placement::fitting(dataset, fit), &changes, fineness));
    let mut engine = Engine::new(backend, settings, area.is_binding(), carrier.clone(), window);
    let mut previews = Vec::new();
    let reach = if settings.method == Method::Paper {
        let half = (carrier.bounds(carrier.mesh.rest()).size() * scale * 0.6).min(DVec2::ONE);
        Bounds { min: -half, max: half }
    } else {
        let probes: Vec<Shares> = most_different(&times, shares).into_iter().map(shares).collect();
        let repairs = if settings.max_iterations < ENOUGH_STEPS { 0 } else { REPAIRS };
        let solved = probe(dataset, &probes, repairs, &mut carrier, &mut engine)?;
        let frames: Vec<&[DVec2]> = solved.iter().map(State::nodes).collect();
        let reach =
            frames.iter().map(|nodes| carrier.bounds(nodes)).fold(Bounds::EMPTY, Bounds::union);
        carrier = Arc::new(carrier.refined(dataset, &kinks(&carrier, &frames)));
        previews.extend(frames.iter().map(|nodes| carrier.mesh.tree.prolonged(nodes)));
        if only.is_some() {
            engine.free_coarse();
        }
        engine.measure_from(&carrier, carrier.mesh.rest());
        Bounds { min: reach.min * scale, max: reach.max * scale }
    };
    Ok((
        Arc::new(Model {
            dataset: dataset.clone(),
            settings: settings.clone(),
            carrier,
            area,
            reach,
            previews: previews.into(),
            bridge: None,
        }),
        engine,
    ))
}

/// The share of the mesh's square that the map spans, and that the raster does.
pub(crate) fn frame_of(settings: &Settings) -> (f64, f64) {
    if settings.method == Method::Paper { (settings.fit, 1.0) } else { (FIT, WINDOW) }
}

/// Which dataset, and a time in it.
type Date = (usize, f64);

/// What becomes of each region over some dates.
fn changes(plain: &[f64], dates: impl ExactSizeIterator<Item = Shares>) -> Vec<Change> {
    let (count, mut changes) =
        (dates.len() as f64, vec![Change { growth: 1.0, withering: 0.0 }; plain.len()]);
    for date in dates {
        for (change, (share, plain)) in changes.iter_mut().zip(date.shares.iter().zip(plain)) {
            change.growth = change.growth.max(share / plain);
            change.withering += (plain / share).ln().max(0.0) / count;
        }
    }
    changes
}

/// Solves the probes, and refines the mesh around each region that misses until none does.
fn probe(
    dataset: &Dataset,
    probes: &[Shares],
    mut repairs: usize,
    carrier: &mut Arc<Carrier>,
    engine: &mut Engine,
) -> Result<Vec<State>> {
    loop {
        let (mut levels, mut solved) = (vec![0; carrier.mesh.triangles.len()], Vec::new());
        for targets in probes.iter().map(|probe| probe.clone().targets(Method::Shape, carrier)) {
            let state = engine.probe(&targets)?;
            let regions =
                carrier.areas(state.nodes()).into_iter().zip(targets.areas).zip(&carrier.outlines);
            for (_, outline) in
                regions.filter(|&((area, target), _)| relative_error(area, target) > 0.02)
            {
                outline.runs.items.iter().for_each(|run| levels[run.triangle as usize] = 2);
            }
            solved.push(state);
        }
        if repairs == 0 || levels.iter().all(|&level| level == 0) {
            return Ok(solved);
        }
        (*carrier, repairs) = (Arc::new(carrier.refined(dataset, &levels)), repairs - 1);
        engine.rebase(carrier.clone());
    }
}

/// The first time, and then each time that is farthest from those chosen, while any is far.
fn most_different(times: &[Date], shares: impl Fn(Date) -> Shares) -> Vec<Date> {
    const FAR: f64 = 0.01;
    let (mut chosen, mut nearest) = (vec![times[0]], vec![f64::INFINITY; times.len()]);
    while chosen.len() < PROBES.min(times.len()) {
        let last = shares(chosen[chosen.len() - 1]).shares;
        for (nearest, &time) in nearest.iter_mut().zip(times) {
            let apart = |(a, b): (&f64, &f64)| (a.sqrt() - b.sqrt()).powi(2);
            *nearest = nearest.min(last.iter().zip(&shares(time).shares).map(apart).sum());
        }
        match nearest.iter().zip(times).max_by(|a, b| a.0.total_cmp(b.0)) {
            Some((&distance, &time)) if distance > FAR => chosen.push(time),
            _ => break,
        }
    }
    chosen
}
