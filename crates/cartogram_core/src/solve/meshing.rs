//! Builds the one mesh that a solver's frames share.
//!
//! The shape method first solves the most different dates on a coarse mesh. That shows where the
//! mesh cannot express a target, where its facets would be seen, and how far the map will reach.

use std::sync::Arc;

use super::engine::Engine;
use super::total_area::AreaRule;
use super::{Model, Shares};
use crate::carrier::{Carrier, Fineness, Placement};
use crate::dataset::Dataset;
use crate::det::Backend;
use crate::error::Result;
use crate::geometry::{Bounds, DVec2};
use crate::metrics::relative_error;
use crate::model::{Method, Settings};
use crate::relax::kinks;
use crate::tune;

/// The share of the mesh's square that the map spans when it is relaxed: the pinned rim is far away.
const FIT: f64 = 0.175;
/// The opening's raster, of which the map then spans 0.7.
const WINDOW: f64 = 0.25;
/// The most dates that are probed, and the most times that the coarse mesh is refined for them.
const PROBES: usize = 5;
const REPAIRS: usize = 4;

/// The published field varies inside a region, and needs an even, fine mesh to show it.
const FOR_PAPER: Fineness =
    Fineness { per_region: 16.0, per_map: 3000.0, inland: 1.0, per_square: 1000.0 };

fn for_shape(regions: usize) -> Fineness {
    // With thousands of regions each is a few pixels wide, and needs only its area.
    let per_region = tune!("PR", 9.0)
        * (tune!("MANY", 3000.0) / regions as f64).powf(0.5).clamp(tune!("FEWEST", 0.5), 1.0);
    Fineness {
        per_region,
        per_map: tune!("PM", 110.0),
        inland: tune!("INLAND", 16.0),
        per_square: 8.0,
    }
}

pub(super) fn prepare(
    backend: Box<dyn Backend>,
    dataset: &Dataset,
    settings: &Settings,
    only: Option<f64>,
) -> Result<(Arc<Model>, Engine)> {
    let (area, method) = (AreaRule::new(dataset, settings)?, settings.method);
    let shares = |time: f64| Shares::of(dataset, dataset.series(), &area, time);
    let times = only.map_or_else(
        || (0..dataset.series().steps()).map(|s| s as f64).collect(),
        |time| vec![time],
    );
    let (plain, mut growth, mut scale) =
        (dataset.plain_shares(), vec![[1.0f64; 2]; dataset.regions().len()], 0.0f64);
    for wanted in times.iter().map(|&time| shares(time)) {
        growth
            .iter_mut()
            .zip(wanted.shares.iter().zip(&plain))
            .for_each(|(g, (s, p))| *g = [g[0].min(s / p), g[1].max(s / p)]);
        scale = scale.max(wanted.growth.sqrt());
    }
    let (fit, window, fineness) = match method {
        Method::Paper => (settings.fit, 1.0, FOR_PAPER),
        Method::Shape => (FIT, WINDOW, for_shape(plain.len())),
    };
    let mut carrier =
        Arc::new(Carrier::new(dataset, Placement::fitting(dataset, fit), &growth, fineness));
    let mut engine = Engine::new(backend, settings, area.is_binding(), carrier.clone(), window);
    let mut reach = Bounds::EMPTY;
    if method == Method::Paper {
        let half = (carrier.bounds(carrier.mesh.rest()).size() * scale * 0.6).min(DVec2::ONE);
        reach = Bounds { min: -half, max: half };
    } else {
        let probes: Vec<Shares> = most_different(&times, shares).into_iter().map(shares).collect();
        let mut solved = Vec::new();
        for round in 0..=REPAIRS {
            let mut levels = vec![0; carrier.mesh.triangles.len()];
            solved.clear();
            for probe in &probes {
                let targets = probe.clone().targets(method, &carrier);
                solved.push(engine.probe(&targets)?);
                mark_misses(
                    &carrier,
                    solved[solved.len() - 1].nodes(),
                    &targets.areas,
                    &mut levels,
                );
            }
            // Running out of steps is not the mesh's fault.
            if round == REPAIRS
                || levels.iter().all(|&level| level == 0)
                || settings.max_iterations < 100
            {
                break;
            }
            carrier = Arc::new(carrier.refined(dataset, &levels));
            engine = engine.rebased(carrier.clone());
        }
        let mut levels = vec![0; carrier.mesh.triangles.len()];
        for state in &solved {
            levels
                .iter_mut()
                .zip(kinks(&carrier, state.nodes()))
                .for_each(|(level, own)| *level = own.max(*level));
            let Bounds { min, max } = carrier.bounds(state.nodes());
            reach = reach.union(Bounds { min: min * scale, max: max * scale });
        }
        carrier = Arc::new(carrier.refined(dataset, &levels));
        if only.is_some() {
            engine.free_coarse();
        }
        engine.measure_from(&carrier, carrier.mesh.rest());
    }
    Ok((
        Arc::new(Model {
            dataset: dataset.clone(),
            settings: settings.clone(),
            carrier,
            area,
            reach,
        }),
        engine,
    ))
}

/// The first time, and then each time that is farthest from those chosen, while any is far.
fn most_different(times: &[f64], shares: impl Fn(f64) -> Shares) -> Vec<f64> {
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

/// Marks the triangles that each region which missed its target shares with others or the sea.
fn mark_misses(carrier: &Carrier, nodes: &[DVec2], targets: &[f64], levels: &mut [u8]) {
    for ((area, &target), outline) in
        carrier.areas(nodes).into_iter().zip(targets).zip(&carrier.outlines)
    {
        if relative_error(area, target) > 0.02 {
            outline.runs.items.iter().for_each(|run| levels[run.triangle as usize] = 2);
        }
    }
}
