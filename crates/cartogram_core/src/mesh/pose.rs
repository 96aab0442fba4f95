//! A deformed mesh as the shapes of its triangles, in a form that can be mixed and never flips one.
//!
//! With points as complex numbers, a triangle is the image of a standard one under ζ ↦ z (ζ + μ ζ̄).
//! The logarithm of z is its size and its turn. Its skew μ lies in the unit disc unless it is flipped.

use rayon::prelude::*;

use super::Coverage;
use crate::base::geometry::{DVec2, conjugate, pick};

/// Triangles are shared among threads in runs of at least this many.
const TRIANGLES_PER_TASK: usize = 2048;

/// From a triangle's first corner to the other two.
pub(crate) type Legs = [DVec2; 2];

#[derive(Clone, Copy)]
struct TriangleShape {
    log_size: f64,
    turn: f64,
    skew: DVec2,
}

impl TriangleShape {
    /// `rest` is the same triangle undeformed. No map turns one by half a circle, so its angle is never in doubt.
    fn of([u, v]: Legs, rest: Legs) -> Self {
        let z = (u - v.perp()) / 2.0;
        let w = (u + v.perp()) / 2.0;
        Self { log_size: z.length().ln(), turn: rest[0].angle_to(z), skew: quotient(w, z) }
    }

    fn legs(self, rest: Legs) -> Legs {
        let z = rest[0].normalize().rotate(DVec2::from_angle(self.turn)) * self.log_size.exp();
        let w = z.rotate(self.skew);
        [z + w, (z - w).perp()]
    }

    fn area(self) -> f64 {
        (2.0 * self.log_size).exp() * (1.0 - self.skew.length_squared()) / 2.0
    }

    fn toward(self, other: Self, along: f64) -> Self {
        Self {
            log_size: self.log_size + (other.log_size - self.log_size) * along,
            turn: self.turn + (other.turn - self.turn) * along,
            skew: self.skew.lerp(other.skew, along),
        }
    }

    /// Changes it as `before` changes into `after`.
    fn changed_like(self, before: Self, after: Self) -> Self {
        Self {
            log_size: self.log_size + after.log_size - before.log_size,
            turn: self.turn + after.turn - before.turn,
            skew: sum_in_the_disc(self.skew, sum_in_the_disc(-before.skew, after.skew)),
        }
    }
}

fn quotient(a: DVec2, b: DVec2) -> DVec2 {
    a.rotate(conjugate(b)) / b.length_squared()
}

/// Möbius's sum, which never leaves the unit disc.
fn sum_in_the_disc(a: DVec2, b: DVec2) -> DVec2 {
    quotient(a + b, DVec2::X + conjugate(a).rotate(b))
}

fn legs_of(corners: [u32; 3], nodes: &[DVec2]) -> Legs {
    let [a, b, c] = pick(nodes, corners);
    [b - a, c - a]
}

/// A shape for each triangle. Those of a mix need not fit together.
#[derive(Clone)]
pub(crate) struct MeshPose {
    shapes: Vec<TriangleShape>,
}

impl MeshPose {
    pub fn of(coverage: &Coverage, nodes: &[DVec2]) -> Self {
        let mesh = &coverage.mesh;
        let shape = |&corners: &[u32; 3]| {
            TriangleShape::of(legs_of(corners, nodes), legs_of(corners, mesh.rest()))
        };
        Self {
            shapes: mesh.triangles.par_iter().with_min_len(TRIANGLES_PER_TASK).map(shape).collect(),
        }
    }

    /// Makes this `share` of the change from one pose to another.
    pub fn change_like(&mut self, before: &Self, after: &Self, share: f64) {
        for ((shape, before), after) in
            self.shapes.iter_mut().zip(&before.shapes).zip(&after.shapes)
        {
            *shape = shape.changed_like(*before, before.toward(*after, share));
        }
    }

    /// The triangles so far along the way to another pose, scaled so that the regions have about these areas.
    pub fn toward(
        &self,
        other: &Self,
        along: f64,
        coverage: &Coverage,
        areas: &[f64],
    ) -> Vec<Legs> {
        let mesh = &coverage.mesh;
        let mixed = |index: usize| {
            let [from, to] = [self, other].map(|pose| pose.shapes[index]);
            let shape = from.toward(to, along);
            let legs = shape.legs(legs_of(mesh.triangles[index], mesh.rest()));
            if !coverage.has_a_density() || coverage.land(index) == 0.0 {
                return legs;
            }
            // The people in a triangle change evenly, as those in a region do, and not by a steady factor.
            let area = from.area() + (to.area() - from.area()) * along;
            scaled(legs, (area / shape.area()).sqrt())
        };
        let indices = (0..self.shapes.len()).into_par_iter();
        let mut triangles: Vec<Legs> =
            indices.with_min_len(TRIANGLES_PER_TASK).map(mixed).collect();
        scale_to_areas(&mut triangles, coverage, areas);
        triangles
    }
}

/// Gives each triangle the mean scale of the regions in it. The open sea stays as it is.
fn scale_to_areas(triangles: &mut [Legs], coverage: &Coverage, areas: &[f64]) {
    let part = |&(triangle, share): &(u32, f64)| {
        let [u, v] = triangles[triangle as usize];
        share * u.perp_dot(v) / 2.0
    };
    let scale = |(shares, wanted): (&[(u32, f64)], &f64)| {
        (wanted / shares.iter().map(part).sum::<f64>().max(f64::MIN_POSITIVE)).sqrt()
    };
    let scales: Vec<f64> = coverage.shares.iter().zip(areas).map(scale).collect();
    for (legs, owners) in triangles.iter_mut().zip(coverage.owners.iter()) {
        let mut sum = 0.0;
        let mut land = 0.0;
        for &(region, share) in owners.iter().filter(|(_, share)| *share > 0.0) {
            sum += share * scales[region as usize];
            land += share;
        }
        if land > 0.0 {
            *legs = scaled(*legs, sum / land);
        }
    }
}

/// Multiplies a triangle's area by the square of `scale`. A thin one that grows gets wider before it
/// gets longer, or a ribbon that swells would push its ends apart.
fn scaled([u, v]: Legs, scale: f64) -> Legs {
    let w = (u + v.perp()) / 2.0 * scale.min(1.0);
    let z =
        (u - v.perp()).normalize() * (w.length_squared() + scale * scale * u.perp_dot(v)).sqrt();
    [z + w, (z - w).perp()]
}
