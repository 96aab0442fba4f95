//! How far a solve lets the shapes settle. The areas are made true in any case.

use super::Settings;
use super::relax::StopRule;
use crate::mesh::Coverage;

/// A solve keeps this share of the tolerance, and leaves the rest to the blends between frames.
const SHARE_OF_TOLERANCE: f64 = 5.0;
/// A sketch is corrected on the fine mesh anyway, so the user's tolerance does not matter to it.
const SKETCH_TOLERANCE: f64 = 0.01;
/// The most nodes times steps that one solve spends on shapes. On a very large mesh, the last
/// steps move no region by a pixel and take most of the time.
const SHAPING_BUDGET: usize = 250_000;
/// With a density, those steps also give the land within the regions its areas.
const BUDGETS_FOR_A_DENSITY: usize = 3;
/// Even the largest mesh gets this many steps, which take out the worst of the opening's bends.
const LEAST_SHAPING_STEPS: usize = 6;

/// A mesh of up to this many nodes may take every step that the settings allow, and a larger one
/// fewer in proportion. A world map that cannot be solved then gives up within seconds.
const NODES_WITH_EVERY_STEP: f64 = 7000.0;
/// But any mesh may take this many, which is three times what a large map usually needs.
const LEAST_STEPS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SolveQuality {
    /// On the coarse mesh, whose answer is only a start.
    Sketch,
    Still,
    /// A frame that other frames, solved apart from it, must meet without a visible step.
    Anchor,
    /// A frame of a series. What it leaves unsettled, the next one takes up.
    Frame,
    /// A frame between two shown ones, or one that a live viewer is waiting for.
    Passing,
    /// A frame that is fitted between two poses.
    Tween,
    /// The shapes stay as they are.
    AreasOnly,
}

impl SolveQuality {
    /// When to stop on a mesh.
    pub(super) fn stop_rule(self, settings: &Settings, coverage: &Coverage) -> StopRule {
        let nodes = coverage.mesh.rest().len();
        let budget = match self {
            // Enough to find a small map's best minimum. A large map does that on the fine mesh.
            Self::Sketch => SHAPING_BUDGET / 5,
            // Many frames take their shapes from each anchor.
            Self::Anchor => 2 * SHAPING_BUDGET,
            _ => SHAPING_BUDGET,
        };
        let budget = if coverage.has_a_density() { BUDGETS_FOR_A_DENSITY * budget } else { budget };
        let affordable = (budget / nodes).max(LEAST_SHAPING_STEPS) as u32;
        StopRule {
            tolerance: if self == Self::Sketch {
                SKETCH_TOLERANCE
            } else {
                settings.tolerance / SHARE_OF_TOLERANCE
            },
            settled: self.settled(),
            shaping: self.shaping_steps().min(affordable),
            may_concede: self != Self::Sketch,
            max_steps: most_steps(settings.max_iterations, nodes),
        }
    }

    /// The longest step that land may still want to take, as a share of the map's width.
    fn settled(self) -> f64 {
        match self {
            // Under half a pixel of a map 2,000 wide.
            Self::Sketch | Self::Still => 2e-4,
            Self::Frame => 1.5e-4,
            Self::Tween => 2e-4,
            // Well below a frame's, so that a segment's last frame lies where those before it lead.
            Self::Anchor => 3e-5,
            // A few pixels, on a map that is moving.
            Self::Passing | Self::AreasOnly => 2e-3,
        }
    }

    /// A cold start needs tens of steps, and a warm one a few. These only bound the hard cases.
    fn shaping_steps(self) -> u32 {
        match self {
            Self::Still | Self::Anchor => 150,
            Self::Sketch => 60,
            Self::Frame => 14,
            Self::Tween => 8,
            Self::Passing => 2,
            Self::AreasOnly => 0,
        }
    }
}

/// The budget of one solve, which bounds its nodes times its steps.
fn most_steps(max_iterations: u32, nodes: usize) -> u32 {
    let affordable = (f64::from(max_iterations) * NODES_WITH_EVERY_STEP / nodes as f64) as u32;
    affordable.max(LEAST_STEPS).min(max_iterations)
}
