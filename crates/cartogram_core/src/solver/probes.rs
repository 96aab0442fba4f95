//! Solves a few dates on a coarse mesh, and refines that mesh wherever they get stuck.

use std::sync::Arc;

use super::dates::{MeshedDate, area_changes, most_different};
use super::engine::Probe;
use super::mass_refining::refined_by_mass;
use super::{Engine, Method, Settings, Shares, State, Targets};
use crate::arrangement::Arrangement;
use crate::base::Result;
use crate::base::slicing::end_the_slice;
use crate::mesh::{Coverage, Fineness, Mesh};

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

/// With a density, the land is divided into at least this many equal masses: roughly, to find where the
/// cities go, or for the paper's method once and for all. So many of the dates are weighed for that.
const COARSE_MASSES: f64 = 1500.0;
const MASSES_FOR_PAPER: f64 = 12_000.0;
const WEIGHED_DATES: usize = 5;

/// The published field varies inside a region, and needs an even, fine mesh to show it.
const FOR_PAPER: Fineness =
    Fineness { per_region: 16.0, per_map: 3000.0, inland: 1.0, per_square: 1000.0 };

/// Relaxing makes the inside of a region smooth by itself, so its mesh is coarse but for the borders.
fn for_shape(regions: usize) -> Fineness {
    // With tens of thousands of regions each is a few pixels wide, and needs only its area.
    let per_region = 9.0 * (3000.0 / regions as f64).sqrt().clamp(0.3, 1.0);
    Fineness { per_region, per_map: 110.0, inland: 16.0, per_square: 8.0 }
}

/// The first mesh for some dates, with the land on it.
pub(super) async fn coarse_coverage(
    arrangement: &Arc<Arrangement>,
    dates: &[MeshedDate<'_>],
    settings: &Settings,
) -> Arc<Coverage> {
    let fineness = match settings.method {
        Method::Paper => FOR_PAPER,
        Method::Shape => for_shape(arrangement.parts.len()),
    };
    let changes = area_changes(arrangement, dates);
    end_the_slice().await;
    let mesh =
        Mesh::sized_for(arrangement, settings.placement(&arrangement.land), &changes, fineness);
    let coverage = Arc::new(Coverage::new(mesh, arrangement).await);
    if !coverage.has_a_density() {
        return coverage;
    }
    let count = if settings.method == Method::Paper { MASSES_FOR_PAPER } else { COARSE_MASSES };
    let refined =
        refined_by_mass(coverage, &most_different(arrangement, dates, WEIGHED_DATES), count).await;
    Arc::new(Coverage::new(refined.mesh.as_first_sized(), arrangement).await)
}

/// Solves the probes, and refines the engine's mesh around the regions that get stuck, until none
/// does or the budget is spent.
pub(super) async fn solve_probes(
    engine: &mut Engine,
    probes: &[Shares],
    settings: &Settings,
) -> Result<Vec<State>> {
    let most_nodes =
        engine.coarse().mesh.rest().len() + NODES_PER_ITERATION * settings.max_iterations as usize;
    let mut refinements = 0;
    loop {
        let coverage = engine.coarse().clone();
        let mut levels = vec![0; coverage.mesh.triangles.len()];
        let mut solved = Vec::new();
        for probe in probes {
            let targets = probe.clone().targets(Method::Shape, &coverage);
            let Probe { state, has_steps_left } =
                engine.probe(&targets, refinements == REFINEMENTS_BEFORE_A_FRESH_START).await?;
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
        engine.set_coarse(Arc::new(Coverage::new(finer, &coverage.arrangement).await));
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
