//! Follows each mark from one sample to the next, so that the page can move it smoothly between them.

use serde::Serialize;

use super::curve::{Changes, Curve, CurveFitter};

/// An actor's numbers may be wrong by this many of their own units.
const TOLERANCE: f64 = 0.75;
/// A place is counted in so many parts of a pixel.
pub(super) const PARTS_OF_A_PIXEL: f32 = 8.0;
/// A mark that has moved by more pixels than this since the last sample is taken for another.
const FARTHEST_MOVE: f32 = 100.0;

/// What stays the same while an actor is on. `player/painter.js` lists the numbers of each kind.
#[derive(Clone, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum ActorRole {
    /// The fills, lines and dots of a pane. It says which sheet of facts goes with it.
    Map { motion: i32, strata: Vec<usize> },
    /// Paths of the map, around regions that stand out.
    Outline { paths: Vec<i32> },
    /// Rings or lines, with so many points in each.
    Shape { stroked: bool, lengths: Vec<usize> },
    /// It says which line it is. The share `align` of that lies to the left of its place.
    Text { align: f32 },
}

/// A mark in one sample.
pub(super) struct Appearance {
    /// The index of its pane, or for the page's own marks the number of panes.
    pub layer: usize,
    pub role: ActorRole,
    /// Its colours, widths and the like.
    pub looks: Vec<f32>,
    /// Its points, in parts of a pixel.
    pub places: Vec<f32>,
    pub says: i32,
    /// Whether it is still the same mark when it says something else, as a running number is.
    pub may_change: bool,
}

/// A mark from its first sample to its last.
#[derive(Serialize)]
pub(super) struct Actor {
    layer: usize,
    #[serde(flatten)]
    role: ActorRole,
    first: u32,
    last: u32,
    /// Its looks, and then its places.
    numbers: Curve,
    says: Changes,
}

struct ActorOnStage {
    actor: Actor,
    fitter: CurveFitter,
    may_change: bool,
}

impl ActorOnStage {
    fn new(appearance: &Appearance, first: u32) -> Self {
        let actor = Actor {
            layer: appearance.layer,
            role: appearance.role.clone(),
            first,
            last: first,
            numbers: Curve::default(),
            says: Changes::default(),
        };
        Self { actor, fitter: CurveFitter::new(TOLERANCE), may_change: appearance.may_change }
    }

    /// Whether it would have to say something else, and how far it would move, if this could be it.
    fn cost_of(&self, next: &Appearance) -> Option<(bool, u32)> {
        let changes = self.actor.says.latest() != Some(next.says);
        let may_be_it = self.actor.layer == next.layer
            && (!changes || (self.may_change && next.may_change))
            && self.actor.role == next.role;
        if !may_be_it {
            return None;
        }
        let places = &self.fitter.latest()[next.looks.len()..];
        let moves = places.iter().zip(&next.places).map(|(from, to)| (to - from).abs());
        let farthest = moves.fold(0.0, f32::max);
        (farthest <= FARTHEST_MOVE * PARTS_OF_A_PIXEL).then_some((changes, farthest as u32))
    }

    fn go_on(&mut self, sample: u32, appearance: &Appearance) {
        let since = sample - self.actor.first;
        self.actor.last = sample;
        self.actor.says.add(since, appearance.says);
        self.fitter.add(since, &[&appearance.looks[..], &appearance.places].concat());
    }

    fn leave(self) -> Actor {
        Actor { numbers: self.fitter.finish(), ..self.actor }
    }
}

/// The actors of one layout in one reel.
#[derive(Default)]
pub(super) struct Cast {
    on_stage: Vec<ActorOnStage>,
    gone: Vec<Actor>,
}

impl Cast {
    /// Each mark goes on from the nearest one of the sample before that could be it. A wrong guess shows
    /// only between two samples, since both are stored as they are.
    pub fn add(&mut self, sample: u32, appearances: &[Appearance]) {
        let mut pairs = Vec::new();
        for (earlier, actor) in self.on_stage.iter().enumerate() {
            for (next, appearance) in appearances.iter().enumerate() {
                pairs.extend(actor.cost_of(appearance).map(|cost| (cost, earlier, next)));
            }
        }
        pairs.sort_unstable();
        let mut unpaired: Vec<Option<ActorOnStage>> = self.on_stage.drain(..).map(Some).collect();
        let mut paired: Vec<Option<ActorOnStage>> = appearances.iter().map(|_| None).collect();
        for (_, earlier, next) in pairs {
            if paired[next].is_none() {
                paired[next] = unpaired[earlier].take();
            }
        }
        self.gone.extend(unpaired.into_iter().flatten().map(ActorOnStage::leave));
        for (actor, appearance) in paired.into_iter().zip(appearances) {
            let mut actor = actor.unwrap_or_else(|| ActorOnStage::new(appearance, sample));
            actor.go_on(sample, appearance);
            self.on_stage.push(actor);
        }
    }

    pub fn finish(mut self) -> Vec<Actor> {
        self.gone.extend(self.on_stage.into_iter().map(ActorOnStage::leave));
        self.gone
    }
}
